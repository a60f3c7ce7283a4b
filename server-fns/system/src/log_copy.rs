//! The files in which others keep what a log has shown them: an auditor's copy, and a saved checkpoint.

use std::{
    fs::{File, OpenOptions},
    io::{BufRead, BufReader, Read, Write},
    path::Path,
};

use anyhow::{Context, ensure};
use sealmark_verifier::{digest::Digest, json};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const FORMAT: &str = "sealmark-log-copy";
const VERSION: u64 = 1;
const LONGEST_HEADER: u64 = 1024;

/// A line of a copy, after the first.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
#[expect(missing_docs, reason = "each member is what its variant says")]
pub enum Line {
    /// A public entry. One that was private at first comes again later.
    Entry { index: u64, entry: Value },
    /// All that is shown of any other.
    Digest { index: u64, digest: Digest },
    /// A checkpoint that the entries lead to.
    Checkpoint { checkpoint: String },
}

/// Reads the first line, and says whether it is that of a copy.
pub fn is_copy(file: &mut impl BufRead) -> anyhow::Result<bool> {
    let mut line = Vec::new();
    file.take(LONGEST_HEADER).read_until(b'\n', &mut line)?;
    let header = serde_json::from_slice::<Value>(&line).ok();
    let Some(header) = header.filter(|header| header.get("format") == Some(&FORMAT.into())) else {
        return Ok(false);
    };
    ensure!(header.get("version") == Some(&VERSION.into()), "it was written by a newer Sealmark");
    Ok(true)
}

/// The lines after the first. One that an audit left unfinished is passed over, since its next run writes that again.
pub fn lines(file: impl BufRead) -> impl Iterator<Item = anyhow::Result<Line>> {
    let read = |line: Vec<u8>| match serde_json::from_slice(&line) {
        Err(cause) if cause.is_eof() => Ok(None),
        line => line.map(Some).context("a line of it is damaged"),
    };
    file.split(b'\n').filter_map(move |line| line.map_err(Into::into).and_then(read).transpose())
}

/// A copy that is being added to.
pub struct LogCopy(File);

impl LogCopy {
    /// Makes it if need be. Any other file is left alone.
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(path)?;
        if file.metadata()?.len() == 0 {
            writeln!(file, "{}", serde_json::json!({"format": FORMAT, "version": VERSION}))?;
        } else {
            ensure!(is_copy(&mut BufReader::new(&file))?, "it exists, and is no copy of a log");
            // The last run may have been cut short in a line.
            writeln!(file)?;
        }
        Ok(Self(file))
    }

    /// Returns once `lines` are on the disk.
    pub fn add(&mut self, lines: &[Line]) -> anyhow::Result<()> {
        let mut text = Vec::new();
        for line in lines {
            serde_json::to_writer(&mut text, line)?;
            text.push(b'\n');
        }
        self.0.write_all(&text).and_then(|()| self.0.sync_data()).context("cannot write the copy")
    }
}

/// The checkpoint in a file, which may have come by way of Windows, or of an email.
pub fn checkpoint_in(file: &[u8]) -> anyhow::Result<String> {
    Ok(str::from_utf8(&json::as_utf8(file)?)?
        .trim()
        .lines()
        .map(|line| format!("{}\n", line.trim()))
        .collect())
}
