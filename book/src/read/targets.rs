//! Tells what the address of a link or an image stands for, and refuses the unsafe ones.

use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::draft::Draft;
use crate::model::{Format, Inline, Link, Place, Target};

const SAFE_SCHEMES: [&str; 4] = ["http", "https", "ftp", "mailto"];
const IMAGE_EXTENSIONS: [&str; 7] = ["png", "jpg", "jpeg", "gif", "svg", "webp", "avif"];

impl Draft<'_> {
    pub(super) fn link(&self, text: Vec<Inline>, address: &str, place: Place) -> Inline {
        Inline::Link(Box::new(Link {
            text,
            target: self.target(address.trim()),
            written: address.trim().to_owned(),
            place,
        }))
    }

    /// A remote image becomes a link, since a site must work offline.
    pub(super) fn image(&mut self, text: String, address: &str, place: Place) -> Inline {
        if scheme(address).is_some() {
            let shown = if text.is_empty() {
                address.to_owned()
            } else {
                text
            };
            return self.link(vec![Inline::Text(shown)], address, place);
        }
        let path = self.beside(address);
        let fault = if !self.files.exists(&path) {
            "does not exist"
        } else if !self.files.is_inside(&path, &self.folder) {
            "is outside the book's folder"
        } else if !IMAGE_EXTENSIONS.contains(&extension(&path).as_str()) {
            "is not in a format that browsers show"
        } else {
            let key = (self.first_file, self.gathered.images.len());
            self.gathered.images.push((key, path));
            return Inline::Image(key, text);
        };
        self.warn(place, format!("the image `{address}` {fault}"), None);
        Inline::Text(text)
    }

    fn target(&self, address: &str) -> Target {
        if let Some(reference) = address.strip_prefix("yacasdoc://") {
            let malformed = Target::Broken("it is not `book/3/`, `book/3/2/` or `#anchor`");
            return numbered(reference).unwrap_or(malformed);
        }
        if let Some(scheme) = scheme(address) {
            return match SAFE_SCHEMES.contains(&scheme.to_ascii_lowercase().as_str()) {
                true => Target::Outside(address.to_owned()),
                false => Target::Broken("only http, https, ftp and mailto links are made"),
            };
        }
        let (file, fragment) = match address.split_once('#') {
            Some((file, fragment)) => (file, Some(decoded(fragment)).filter(|id| !id.is_empty())),
            None => (address, None),
        };
        match (&self.path, file) {
            (Some(path), "") => return Target::Page(path.clone(), fragment),
            (None, "") => return Target::Anchor(fragment.unwrap_or_default()),
            _ => {}
        }
        let path = self.beside(file);
        if !self.files.exists(&path) {
            Target::Broken("there is no such file")
        } else if Format::of(&path) == Some(Format::Markdown) {
            Target::Page(path, fragment)
        } else {
            Target::Outside(address.to_owned())
        }
    }

    fn beside(&self, address: &str) -> PathBuf {
        let folder = self.path.as_deref().and_then(Path::parent);
        normalised(&folder.unwrap_or(&self.folder).join(decoded(address)))
    }
}

/// What stands before a `:` that comes ahead of any `/`, `?` or `#`.
pub(super) fn scheme(address: &str) -> Option<&str> {
    let end = address.find([':', '/', '?', '#'])?;
    address[end..].starts_with(':').then(|| &address[..end])
}

pub(super) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

fn decoded(address: &str) -> String {
    percent_decode_str(address).decode_utf8_lossy().into_owned()
}

fn numbered(reference: &str) -> Option<Target> {
    let (path, anchor) = match reference.split_once('#') {
        Some((path, anchor)) => (path, Some(anchor.to_owned())),
        None => (reference, None),
    };
    let parts: Vec<&str> = path.split_terminator('/').collect();
    match parts[..] {
        [] => anchor.map(Target::Anchor),
        [book, chapter] | [book, chapter, _] => Some(Target::Numbered {
            book: book.to_owned(),
            chapter: chapter.parse().ok()?,
            section: parts.get(2).map(|number| number.parse()).transpose().ok()?,
            anchor,
        }),
        _ => None,
    }
}

/// The path without `.`, and without any `..` that can be cancelled.
pub(super) fn normalised(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}
