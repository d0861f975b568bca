//! The look and behaviour of a site: its style sheet, its script and the frame of a page.

use std::fmt::Write;

use crate::product::{Content, Product};

/// Where the theme's files go, below the root of a site.
pub const FOLDER: &str = "assets";

/// The parts of a page, each as HTML.
pub struct Frame<'a> {
    pub title: &'a str,
    /// What the bar at the top shows.
    pub banner: &'a str,
    pub sidebar: &'a str,
    pub main: &'a str,
    /// The way from the page to the root of the site: empty, or ending in `/`.
    pub root: &'a str,
}

/// Something that the search can find.
pub struct Findable {
    /// Relative to the root of the site.
    pub address: String,
    pub title: String,
    /// Where it is, in words.
    pub context: String,
    pub text: String,
}

/// The files that every site needs.
pub fn files(findables: &[Findable]) -> Vec<Product> {
    let rows: Vec<[&str; 4]> = findables
        .iter()
        .map(|item| [&*item.address, &*item.title, &*item.context, &*item.text])
        .collect();
    // A script, since a page opened from a file may not fetch data.
    let index = format!("window.searchIndex = {};\n", serde_json::json!(rows));
    vec![
        asset("style.css", include_bytes!("../theme/style.css")),
        asset("site.js", include_bytes!("../theme/site.js")),
        asset("search-index.js", index.as_bytes()),
    ]
}

/// The font for formulas, which many systems lack, and its licence.
pub(crate) fn math_font() -> [Product; 2] {
    [
        asset(
            "latinmodern-math.woff2",
            include_bytes!("../theme/latinmodern-math.woff2"),
        ),
        asset(
            "latinmodern-math.txt",
            include_bytes!("../theme/latinmodern-math.txt"),
        ),
    ]
}

fn asset(name: &str, bytes: &[u8]) -> Product {
    Product {
        name: format!("{FOLDER}/{name}"),
        content: Content::Bytes(bytes.to_vec()),
    }
}

impl Frame<'_> {
    pub fn page(&self) -> String {
        let Frame {
            title,
            banner,
            sidebar,
            main,
            root,
        } = self;
        let mut page = String::with_capacity(main.len() + sidebar.len() + 2048);
        let _ = write!(
            page,
            include_str!("../theme/page.html"),
            title = title,
            banner = banner,
            sidebar = sidebar,
            main = main,
            root = root,
        );
        page
    }
}

/// Appends text so that it stays text, in an element or in an attribute.
pub fn push_escaped(html: &mut String, text: &str) {
    let mut start = 0;
    for (at, byte) in text.bytes().enumerate() {
        let entity = match byte {
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'&' => "&amp;",
            b'"' => "&quot;",
            0..=8 | 11..=31 => " ",
            _ => continue,
        };
        html.extend([&text[start..at], entity]);
        start = at + 1;
    }
    html.push_str(&text[start..]);
}

pub fn escaped(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    push_escaped(&mut html, text);
    html
}
