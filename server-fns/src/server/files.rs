//! Files that only their owner can read.

use std::{
    fs::{self, DirBuilder, File, OpenOptions},
    io::{self, Write},
    path::Path,
};

use anyhow::Context;

pub(crate) fn create_private_dir(path: &Path) -> anyhow::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder
        .recursive(true)
        .create(path)
        .with_context(|| format!("cannot create the folder {}", path.display()))
}

/// Opens a file for appending, and creates it if it is missing.
pub(crate) fn open_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.append(true).create(true).open(path)
}

/// Creates a file whole or not at all, durably, and never over an existing one.
pub(crate) fn create_private(path: &Path, contents: &[u8]) -> anyhow::Result<()> {
    let partial = path.with_extension(format!("{}.partial", crate::random::token()?));
    let create = || {
        let mut file = open_private(&partial)?;
        file.write_all(contents)?;
        file.sync_all()?;
        fs::hard_link(&partial, path)
    };
    let created = create().and(fs::remove_file(&partial));
    #[cfg(unix)]
    let created = created.and_then(|()| File::open(path.with_file_name("."))?.sync_all());
    created.with_context(|| format!("cannot create {}", path.display()))
}
