//! Spreadsheets that a command reads and writes.

use std::{fs::File, io::Read, path::Path};

use anyhow::Context;
use sealmark_client::person::MAX_SHEET_BYTES;
use sealmark_service::sheet::Format;

pub(super) fn read(file: &Path) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // One byte past the limit is enough for it to be refused by name.
    let read =
        File::open(file).and_then(|file| file.take(MAX_SHEET_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {}", file.display())).map(|_| bytes)
}

/// What `file` is to be written as.
pub(super) fn format(file: &Path) -> anyhow::Result<Format> {
    let format = file.extension().and_then(|ending| Format::of(ending.to_str()?));
    format.with_context(|| format!("the name of {} must end in .xlsx or .csv", file.display()))
}
