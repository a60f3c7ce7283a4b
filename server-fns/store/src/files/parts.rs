//! Where files' parts are kept: a folder, or an S3 bucket.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, ensure};
use sealmark_system::{disk, threads::on_own_thread};

use super::s3::Bucket;
use crate::{Error, Result};

/// A folder or a bucket. Cloning it is cheap.
#[derive(Clone)]
pub struct FileStore(Arc<Place>);

enum Place {
    Folder(PathBuf),
    S3(Box<Bucket>),
}

/// An id becomes a folder's name, and whoever has the database can write any.
fn name(file: &str, part: u64) -> anyhow::Result<String> {
    let is_plain =
        !file.is_empty() && file.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    ensure!(is_plain, "{file:?} is not a file's id");
    Ok(format!("{file}/{part}"))
}

impl FileStore {
    /// `location` is an `s3://` URL or a folder. Without one, the files are in `data`.
    pub fn new(data: &Path, location: Option<&str>) -> anyhow::Result<Self> {
        Ok(Self(Arc::new(match location {
            Some(url) if url.contains("://") => Place::S3(Bucket::new(url)?.into()),
            Some(folder) => Place::Folder(folder.into()),
            None => Place::Folder(data.join("files")),
        })))
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Place) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T> {
        let place = Arc::clone(&self.0);
        on_own_thread(move || work(&place)).await?.map_err(|cause| Error::of_file_store(&cause))
    }

    /// It is durable, and whole, when this returns.
    pub async fn put(&self, file: &str, part: u64, bytes: Vec<u8>) -> Result<()> {
        let name = name(file, part);
        self.run(move |place| match place {
            Place::S3(bucket) => bucket.put(&name?, &bytes),
            Place::Folder(root) => {
                let path = root.join(name?);
                disk::create_private_dir(path.parent().context("a part is in a folder")?)?;
                disk::replace_private(&path, &bytes)?;
                // The file's folder, and the one for all files, may be new.
                let parents = [Some(root.as_path()), root.parent().filter(|parent| parent.is_dir())];
                Ok(parents.into_iter().flatten().filter(|_| part == 0).try_for_each(disk::sync_dir)?)
            }
        })
        .await
    }

    /// `None` if it is not there.
    pub async fn get(&self, file: &str, part: u64) -> Result<Option<Vec<u8>>> {
        let name = name(file, part);
        self.run(move |place| match place {
            Place::S3(bucket) => bucket.get(&name?),
            Place::Folder(root) => Ok(unless_missing(fs::read(root.join(name?)))?),
        })
        .await
    }

    /// Removes whichever of the first `parts` are there.
    pub async fn remove(&self, file: &str, parts: u64) -> Result<()> {
        let file = file.to_owned();
        self.run(move |place| match place {
            Place::S3(bucket) => (0..parts).try_for_each(|part| bucket.delete(&name(&file, part)?)),
            Place::Folder(root) => name(&file, 0)
                .and_then(|_| Ok(unless_missing(fs::remove_dir_all(root.join(file))).map(drop)?)),
        })
        .await
    }
}

fn unless_missing<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    outcome
        .map(Some)
        .or_else(|cause| if cause.kind() == io::ErrorKind::NotFound { Ok(None) } else { Err(cause) })
}
