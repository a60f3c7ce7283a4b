//! A backup file: gzip of JSON lines. A header, the tables, the files, and a MAC over all before it.

use std::{
    fs::File,
    io::{BufRead, BufReader, BufWriter, Read, Write},
    path::Path,
};

use anyhow::{Context, ensure};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use sealmark_system::disk::Draft;
use sealmark_verifier::digest::base64url;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::{
    db::{Database, Line},
    keys::{Keys, Secret},
};

const FORMAT: &str = "sealmark-backup";
const VERSION: u32 = 1;
/// No row comes near this. Without it, a wrong file could be read into memory whole.
const MAX_LINE: u64 = 64 * 1024 * 1024;

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    format: String,
    version: u32,
    /// The last migration that the database had.
    pub schema: i64,
    pub keys: Option<Value>,
}

impl Header {
    pub fn new(schema: i64, keys: Option<Value>) -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, schema, keys }
    }
}

/// What a backup holds, between its header and its end.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Item {
    Line(Line),
    /// A part of a stored file, in base64url.
    Part {
        file: String,
        part: u64,
        bytes: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Next {
    Item(Item),
    End { mac: String },
}

pub(super) struct Writer<'a> {
    file: BufWriter<GzEncoder<Draft<'a>>>,
    digest: Sha256,
}

impl<'a> Writer<'a> {
    pub fn begin(path: &'a Path, header: &Header) -> anyhow::Result<Self> {
        let file = BufWriter::new(GzEncoder::new(Draft::of(path)?, Compression::fast()));
        let mut writer = Self { file, digest: Sha256::new() };
        writer.write(header).map(|()| writer)
    }

    pub fn write(&mut self, line: &impl Serialize) -> anyhow::Result<()> {
        let mut line = serde_json::to_vec(line)?;
        line.push(b'\n');
        self.digest.update(&line);
        self.file.write_all(&line).context("cannot write the backup")
    }

    pub fn finish(mut self, secret: &Secret) -> anyhow::Result<()> {
        self.write(&Next::End { mac: secret.mac(&["backup", &base64url(self.digest.clone().finalize())]) })?;
        let file = self.file.into_inner().map_err(|error| error.into_error()).and_then(GzEncoder::finish);
        file.context("cannot write the backup")?.create()
    }
}

pub(super) struct BackupReader {
    file: Box<dyn BufRead>,
    digest: Sha256,
}

impl BackupReader {
    /// Also takes a backup that somebody has unpacked.
    pub fn open(path: &Path) -> anyhow::Result<(Self, Header)> {
        let open = || -> std::io::Result<Box<dyn BufRead>> {
            let mut file = BufReader::new(File::open(path)?);
            let is_gzip = file.fill_buf()?.starts_with(&[0x1f, 0x8b]);
            Ok(if is_gzip { Box::new(BufReader::new(GzDecoder::new(file))) } else { Box::new(file) })
        };
        let file = open().with_context(|| format!("cannot read {}", path.display()))?;
        let mut reader = Self { file, digest: Sha256::new() };
        let header = reader.read::<Header>().ok().filter(|header| header.format == FORMAT);
        let header = header.with_context(|| {
            format!("{} is not a backup that “sealmark backup” made, or is damaged", path.display())
        })?;
        ensure!(
            header.version <= VERSION && header.schema <= Database::newest_schema(),
            "the backup was made by a newer Sealmark"
        );
        Ok((reader, header))
    }

    /// Gives `None` only at an end that vouches for all before it.
    pub fn next(&mut self, keys: &Keys) -> anyhow::Result<Option<Item>> {
        let before = self.digest.clone();
        match self.read().context("the backup is damaged or cut short")? {
            Next::Item(item) => Ok(Some(item)),
            Next::End { mac } => {
                let digest = base64url(before.finalize());
                let is_whole = keys.secrets().any(|secret| secret.matches(&["backup", &digest], &mac));
                ensure!(
                    is_whole,
                    "the backup has been changed, or belongs to other keys than those in the data folder"
                );
                Ok(None)
            }
        }
    }

    fn read<T: DeserializeOwned>(&mut self) -> anyhow::Result<T> {
        let mut line = Vec::new();
        (&mut self.file).take(MAX_LINE).read_until(b'\n', &mut line)?;
        self.digest.update(&line);
        Ok(serde_json::from_slice(&line)?)
    }
}
