//! Files that are encrypted on a person's device, each under a key of its own. `docs/formats.md` describes them.

mod content;
mod note;
mod recipient;
mod sharing;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use content::{Comparison, FileKey, FileLabel, Opener, Sealer};
pub use note::MAX_NOTE_CHARS;
pub use recipient::{Addressee, Recipient, SealingKey, VerifiedRecipient};
use sealmark_verifier::errors;
pub use sharing::{BlockedFile, FileView, Names, Sharing, part_route};

use crate::{random::RandomError, vault::VaultError};

/// The largest file, in bytes.
pub const MAX_FILE_BYTES: u64 = 200 * 1024 * 1024;
/// A file travels and is stored in parts of this many bytes, so that nobody holds it whole.
const PART_BYTES: u64 = 512 * 1024;

errors! {
    /// Why a file cannot be sealed or opened.
    pub enum SealError {
        FileTooLarge { megabytes: u64 } => "That file is larger than the limit of {megabytes} MB.",
        EmptyFile => "That file is empty.",
        FileAltered => "This file is not the one that was signed.",
        UnsoundRecipient => "A reader's key does not check, so nothing was shared with them.",
        NoteTooLong { most: usize } => "Use at most {most} characters.",
        Cipher { cause: VaultError } => "{cause}",
    }
}

impl From<VaultError> for SealError {
    fn from(cause: VaultError) -> Self {
        Self::Cipher { cause }
    }
}

impl From<RandomError> for SealError {
    fn from(cause: RandomError) -> Self {
        VaultError::from(cause).into()
    }
}

/// Refuses a file that cannot be stored, before any of it is sent.
pub fn check_size(size: u64) -> Result<(), SealError> {
    match size {
        0 => Err(SealError::EmptyFile),
        1..=MAX_FILE_BYTES => Ok(()),
        _ => Err(SealError::FileTooLarge { megabytes: MAX_FILE_BYTES >> 20 }),
    }
}

/// Where each part of a file of `size` bytes lies in it.
pub fn parts(size: u64) -> impl Iterator<Item = Range<u64>> {
    (0..size.div_ceil(PART_BYTES)).map(move |part| part * PART_BYTES..size.min((part + 1) * PART_BYTES))
}

/// The media type of a file that begins with `start`, if it is one that a browser shows without running script.
/// What a file's name or its sender claims is never used.
pub fn harmless_type(start: &[u8]) -> Option<&'static str> {
    match start {
        [b'%', b'P', b'D', b'F', b'-', ..] => Some("application/pdf"),
        [0x89, b'P', b'N', b'G', ..] => Some("image/png"),
        [0xff, 0xd8, 0xff, ..] => Some("image/jpeg"),
        [b'G', b'I', b'F', b'8', ..] => Some("image/gif"),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some("image/webp"),
        _ => None,
    }
}
