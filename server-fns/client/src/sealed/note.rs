//! A few words for a few people, such as the purpose of a request.

use sealmark_verifier::{digest::Digest, private::Note};

use super::{Addressee, FileKey, SealError, SealingKey};
use crate::vault::SecretKey;

const PURPOSE: &str = "sealmark-note 1";
/// A note's length is a multiple of this, so that it tells little of the words.
const BLOCK: usize = 128;

/// The most characters in a note.
pub const MAX_NOTE_CHARS: usize = 300;

/// The key is wrapped for this one ciphertext.
fn id_of(text: &str) -> String {
    Digest::of(text).to_string()
}

impl SealingKey {
    /// `words`, for this wallet and for `other`.
    pub fn seal_note(&self, words: &str, other: &Addressee) -> Result<Note, SealError> {
        if words.trim().chars().count() > MAX_NOTE_CHARS {
            return Err(SealError::NoteTooLong { most: MAX_NOTE_CHARS });
        }
        let (key, mut plain) = (SecretKey::random()?, words.trim().as_bytes().to_vec());
        plain.resize(plain.len().next_multiple_of(BLOCK), b' ');
        let text = key.encrypt(&plain, PURPOSE)?;
        let key = FileKey::new(id_of(&text), key);
        Ok(Note { keys: vec![self.wrap(&key)?, other.wrap(&key)?], text })
    }

    /// The words, if they are for this wallet.
    pub fn open_note(&self, note: &Note) -> Option<String> {
        let id = id_of(&note.text);
        let key = note.keys.iter().take(2).find_map(|wrapped| self.unwrap(&id, wrapped))?;
        Some(str::from_utf8(&key.secret().decrypt(&note.text, PURPOSE)?).ok()?.trim_end().to_owned())
    }
}
