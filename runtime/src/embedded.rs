//! Puts the runtime's script files into the binary.

/// The name and the text of each file.
pub(crate) type Files = &'static [(&'static str, &'static str)];

/// `files!["folder": "a.ys", "b.ys"]`, for a folder at the top of the crate.
macro_rules! files {
    ($folder:literal: $($file:literal),* $(,)?) => {
        &[$((
            concat!($folder, "/", $file),
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $folder, "/", $file)),
        )),*]
    };
}

pub(crate) use files;
