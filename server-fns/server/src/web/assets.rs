//! The web files, which the program that runs the server has embedded.

/// One file.
pub struct Asset {
    /// Its name, with its ending.
    pub name: &'static str,
    /// Its bytes.
    pub plain: &'static [u8],
    /// Its bytes, compressed with Brotli.
    pub brotli: &'static [u8],
    /// Its bytes, compressed with gzip.
    pub gzip: &'static [u8],
}

/// One version of them all.
#[derive(Clone, Copy)]
pub struct Assets {
    /// A hash of the files.
    pub version: &'static str,
    /// The files.
    pub files: &'static [Asset],
}

impl Assets {
    /// For a server that has only its API.
    pub const NONE: Self = Self { version: "none", files: &[] };

    /// Where they are served. The path changes whenever any of them does.
    pub(crate) fn path(self, base: &str) -> String {
        format!("{base}/assets/{}", self.version)
    }

    pub(crate) fn find(self, name: &str) -> Option<&'static Asset> {
        self.files.iter().find(|asset| asset.name == name)
    }
}
