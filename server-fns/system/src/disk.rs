//! Files that only their owner can read.

use std::{
    fs::{DirBuilder, File, OpenOptions},
    io::{self, Write},
    path::Path,
};

use anyhow::Context;
use tempfile::{NamedTempFile, PersistError};

/// Creates a folder, and any above it that are missing.
pub fn create_private_dir(path: &Path) -> anyhow::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder
        .recursive(true)
        .create(path)
        .with_context(|| format!("cannot create the folder {}", path.display()))
}

/// Makes the names in a folder durable. Only Unix has a way to.
pub fn sync_dir(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}

/// Opens a file for appending, and creates it if it is missing.
pub fn open_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.append(true).create(true).open(path)
}

/// Keeps other processes out for as long as the result is held.
pub fn lock(path: &Path) -> anyhow::Result<File> {
    let file = open_private(path).with_context(|| format!("cannot create {}", path.display()))?;
    file.try_lock().ok().with_context(|| format!("another process holds {}", path.display()))?;
    Ok(file)
}

/// Creates a file whole or not at all, durably, and never over an existing one.
pub fn create_private(path: &Path, contents: &[u8]) -> anyhow::Result<()> {
    let mut draft = Draft::of(path)?;
    draft.write_all(contents).with_context(|| format!("cannot write {}", path.display()))?;
    draft.create()
}

/// Writes a file whole or not at all, durably, in place of any existing one.
pub fn replace_private(path: &Path, contents: &[u8]) -> anyhow::Result<()> {
    let mut draft = Draft::of(path)?;
    draft.write_all(contents).with_context(|| format!("cannot write {}", path.display()))?;
    draft.finish(|file| file.persist(path))
}

/// A private file that gets its name only when it is whole and on the disk. Dropping it removes it.
pub struct Draft<'a> {
    file: NamedTempFile,
    path: &'a Path,
}

impl<'a> Draft<'a> {
    /// One that will be called `path`.
    pub fn of(path: &'a Path) -> anyhow::Result<Self> {
        let file = NamedTempFile::with_suffix_in(".partial", path.with_file_name("."));
        Ok(Self { file: file.with_context(|| format!("cannot create {}", path.display()))?, path })
    }

    /// Never takes the place of an existing file.
    pub fn create(self) -> anyhow::Result<()> {
        let path = self.path;
        self.finish(|file| file.persist_noclobber(path))
    }

    fn finish(self, name: impl FnOnce(NamedTempFile) -> Result<File, PersistError>) -> anyhow::Result<()> {
        let finish = || -> io::Result<()> {
            self.file.as_file().sync_all()?;
            name(self.file)?;
            sync_dir(&self.path.with_file_name("."))
        };
        finish().with_context(|| format!("cannot create {}", self.path.display()))
    }
}

impl Write for Draft<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
