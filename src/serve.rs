//! `transcas serve`: a preview on loopback, rebuilt when a source changes.
//!
//! The site is held in memory and requests never reach the disk, so nothing else can be served.

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use percent_encoding::percent_decode_str;
use tiny_http::{Header, Method, Request, Response, Server};
use transcas_book::{Content, Output, Problem, theme};

use crate::books::{self, Disk};
use crate::products;
use crate::report::{self, Status};
use crate::weave::Books;

const PAUSE: Duration = Duration::from_millis(150);
const VERSION_PATH: &str = ".version";
const LOOPBACK_NAMES: [&str; 2] = ["127.0.0.1", "localhost"];
const FORBIDDEN: &str = "This preview answers only to localhost.";
const NOT_FOUND: &str =
    "<!DOCTYPE html><main>\n<p>There is no such page. <a href=\"/\">Contents</a></main>";

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    books: Books,
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, default_value_t = 3000)]
    port: u16,
}

#[derive(Default)]
struct Site {
    files: HashMap<String, Vec<u8>>,
    /// Why the last build failed, as HTML. The pages are then those of the build before.
    failure: String,
    version: String,
    watched: Vec<(PathBuf, Stamp)>,
}

type Stamp = Option<(SystemTime, u64)>;

pub(crate) fn serve(options: &Options) -> Result<(), Status> {
    let mut site = Site::default();
    site.build(&options.books)?;
    let server = Server::http((Ipv4Addr::LOCALHOST, options.port)).map_err(|error| {
        let message = format!("cannot listen on port {}: {error}", options.port);
        report::wrong_call(message, "choose another with `--port`")
    })?;
    report::output(format!("Serving at http://{}/\n", server.server_addr()).as_bytes())?;
    let mut last_look = Instant::now();
    loop {
        if let Some(request) = server.recv_timeout(PAUSE).map_err(report::faulty_input)? {
            let response = site.response(&request);
            // A slow reader must not hold up the others.
            std::thread::spawn(move || request.respond(response));
        }
        if last_look.elapsed() >= PAUSE {
            if site.watched.iter().any(|(path, seen)| stamp(path) != *seen) {
                let built = site.build(&options.books);
                report::note(if built.is_ok() {
                    "Rebuilt."
                } else {
                    "Not rebuilt."
                });
            }
            last_look = Instant::now();
        }
    }
}

fn stamp(path: &Path) -> Stamp {
    let found = path.metadata().ok()?;
    Some((found.modified().ok()?, found.len()))
}

impl Site {
    fn build(&mut self, books: &Books) -> Result<(), Status> {
        // Stamps from before the reading, so that a save during a build brings another.
        let before: HashMap<PathBuf, Stamp> = self
            .watched
            .drain(..)
            .map(|(path, _)| (path.clone(), stamp(&path)))
            .collect();
        let disk = Disk::default();
        let outcome = self.weave(books, &disk);
        for path in disk.used().into_iter().chain(books.paths.clone()) {
            let seen = before.get(&path).copied().unwrap_or_else(|| stamp(&path));
            self.watched.push((path, seen));
        }
        self.version = SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_nanos()
            .to_string();
        outcome
    }

    fn weave(&mut self, books: &Books, disk: &Disk) -> Result<(), Status> {
        self.failure = "The book cannot be read.".to_owned();
        let books = disk.read_books(&books.paths, books.markup())?;
        let problems = transcas_book::check(&books);
        let rendered =
            |problem: &Problem| theme::escaped(&problem.diagnostic.render(&problem.source, false));
        self.failure = problems
            .iter()
            .filter(|problem| problem.is_error())
            .map(rendered)
            .collect();
        books::report_all(problems)?;
        self.files.clear();
        for product in transcas_book::weave(&books, Output::Html).0 {
            if let Content::Copy(image) = &product.content {
                disk.note([image.clone()]);
            }
            let bytes = products::bytes(&product.content).map_err(report::faulty_input)?;
            self.files.insert(product.name, bytes.into_owned());
        }
        Ok(())
    }

    fn response(&self, request: &Request) -> Response<std::io::Cursor<Vec<u8>>> {
        let path = request.url().split('?').next().unwrap_or_default();
        let mut name = percent_decode_str(path.trim_start_matches('/'))
            .decode_utf8_lossy()
            .into_owned();
        if name.is_empty() || name.ends_with('/') {
            name += "index.html";
        }
        let (status, kind, body) = match self.files.get(&name) {
            _ if !is_addressed_to_loopback(request) => (403, "txt", FORBIDDEN.into()),
            _ if !matches!(request.method(), Method::Get | Method::Head) => {
                (405, "txt", Vec::new())
            }
            _ if name == VERSION_PATH => (200, "txt", self.version.clone().into_bytes()),
            Some(page) if name.ends_with(".html") => {
                (200, "html", self.reloading(&String::from_utf8_lossy(page)))
            }
            Some(file) => (
                200,
                name.rsplit('.').next().unwrap_or_default(),
                file.clone(),
            ),
            None => (404, "html", self.reloading(NOT_FOUND)),
        };
        let headers = [
            ("Content-Type", media_type(kind)),
            ("Cache-Control", "no-store"),
        ];
        let headers = headers
            .into_iter()
            .flat_map(|(name, value)| Header::from_bytes(name, value));
        headers.fold(
            Response::from_data(body).with_status_code(status),
            Response::with_header,
        )
    }

    /// A page that shows the last failure, and loads itself again after each build.
    fn reloading(&self, page: &str) -> Vec<u8> {
        let Site {
            version, failure, ..
        } = self;
        let mut addition = format!(
            "<main>\n<script>setInterval(() => fetch('/{VERSION_PATH}').then((reply) => reply.text())\
             .then((version) => version === '{version}' || location.reload(), () => {{}}), 400)</script>\n"
        );
        if !failure.is_empty() {
            addition += &format!("<pre role=\"alert\">{failure}</pre>\n");
        }
        page.replacen("<main>\n", &addition, 1).into_bytes()
    }
}

/// Another site could otherwise point its own name at loopback, and read the preview.
fn is_addressed_to_loopback(request: &Request) -> bool {
    let mut hosts = request
        .headers()
        .iter()
        .filter(|header| header.field.equiv("Host"));
    hosts.all(|host| {
        LOOPBACK_NAMES.contains(&host.value.as_str().split(':').next().unwrap_or_default())
    })
}

fn media_type(extension: &str) -> &'static str {
    match extension {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        "woff2" => "font/woff2",
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "svg" => "image/svg+xml",
        "webp" => "image/webp",
        "avif" => "image/avif",
        _ => "text/plain; charset=utf-8",
    }
}
