//! Checkpoints ([C2SP tlog-checkpoint](https://c2sp.org/tlog-checkpoint)) as
//! [signed notes](https://c2sp.org/signed-note).

use std::fmt;

use base64::{Engine, prelude::BASE64_STANDARD};
use serde::{Deserialize, Serialize};
use signed_note::{Note, Signer, StandardSigner};
use zeroize::Zeroizing;

use super::{Hash, LogError, Tree};
use crate::{digest::Digest, identity::PublicKey};

/// Signed notes put this byte before an Ed25519 key.
const ED25519: u8 = 1;

/// The public key of a log, in signed-note form. Its name is the log's origin.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LogKey(String);

impl LogKey {
    /// Its name, its id and its key.
    fn parts(&self) -> Option<(&str, u32, PublicKey)> {
        let (name, rest) = self.0.split_once('+')?;
        let (id, key) = rest.split_once('+')?;
        let key = PublicKey::ed25519(BASE64_STANDARD.decode(key).ok()?.strip_prefix(&[ED25519])?).ok()?;
        Some((name, u32::from_str_radix(id, 16).ok()?, key))
    }
}

impl fmt::Display for LogKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A tree that a log has signed.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint(Tree);

impl Checkpoint {
    /// Reads a checkpoint that `key` signed. Signatures by others are passed over.
    ///
    /// `signed_note` writes these, but its reader would be a twentieth of the consumer page's download.
    pub fn verify(note: &str, key: &LogKey) -> Result<Self, LogError> {
        let (name, id, key) = key.parts().ok_or(LogError::InvalidLogKey)?;
        let (text, signatures) = note.rsplit_once("\n\n").ok_or(LogError::InvalidCheckpoint)?;
        let is_signature = |line: &str| {
            let signed = BASE64_STANDARD
                .decode(line.strip_prefix("— ")?.strip_prefix(name)?.strip_prefix(' ')?)
                .ok()?;
            Some(key.verifies(format!("{text}\n").as_bytes(), signed.strip_prefix(&id.to_be_bytes())?))
        };
        let mut lines = text.split('\n');
        if signatures.split('\n').find_map(is_signature) != Some(true) || lines.next() != Some(name) {
            return Err(LogError::UnsignedCheckpoint);
        }
        let size = lines.next().and_then(|size| size.parse().ok()).ok_or(LogError::InvalidCheckpoint)?;
        Ok(Self(Tree { size, root: Hash::parse(lines.next().unwrap_or_default())? }))
    }

    /// What was signed.
    pub fn tree(&self) -> &Tree {
        &self.0
    }
}

/// The private key of a log.
#[derive(Clone)]
pub struct LogSigner {
    signer: StandardSigner,
    key: LogKey,
}

impl LogSigner {
    /// The key that 32 random bytes stand for.
    ///
    /// The log is named after its first key, not its URL, so that it stays one log when the server moves.
    pub fn new(seed: &[u8; 32]) -> Result<Self, LogError> {
        let public = ed25519_dalek::SigningKey::from_bytes(seed).verifying_key();
        let tag: String = Digest::of(public.as_bytes()).to_hex().chars().take(16).collect();
        Self::named(&format!("sealmark/{tag}"), seed)
    }

    /// A later key of the log whose origin is `name`.
    pub fn named(name: &str, seed: &[u8; 32]) -> Result<Self, LogError> {
        let public = ed25519_dalek::SigningKey::from_bytes(seed).verifying_key();
        let typed = |key: &[u8; 32]| Zeroizing::new([&[ED25519], key.as_slice()].concat());
        let id = signed_note::key_id(name, &typed(public.as_bytes()));
        let private =
            Zeroizing::new(format!("PRIVATE+KEY+{name}+{id:08x}+{}", BASE64_STANDARD.encode(typed(seed))));
        Ok(Self {
            signer: StandardSigner::new(&private).map_err(|_| LogError::InvalidLogKey)?,
            key: LogKey(signed_note::new_ed25519_verifier_key(name, &public)),
        })
    }

    /// The name of its log.
    pub fn origin(&self) -> &str {
        self.signer.name()
    }

    /// Its public key.
    pub fn key(&self) -> &LogKey {
        &self.key
    }

    /// Signs `tree` as a checkpoint. The same tree always gives the same text.
    pub fn sign(&self, tree: &Tree) -> Result<String, LogError> {
        let sign = || {
            let body = tlog_tiles::Checkpoint::new(self.signer.name(), tree.size, tree.root.0, "").ok()?;
            let mut note = Note::new(&body.to_bytes(), &[]).ok()?;
            note.add_sigs(&[&self.signer]).ok()?;
            String::from_utf8(note.to_bytes()).ok()
        };
        sign().ok_or(LogError::InvalidCheckpoint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkpoint_holds_only_unchanged_and_for_its_own_log() {
        let [log, other] = [1, 2].map(|seed| LogSigner::new(&[seed; 32]).unwrap());
        let tree = Tree { size: 12, root: Hash(tlog_tiles::record_hash(b"x")) };
        let note = log.sign(&tree).unwrap();
        assert_eq!(Checkpoint::verify(&note, log.key()).unwrap().tree(), &tree);
        assert_eq!(Checkpoint::verify(&note, other.key()).unwrap_err(), LogError::UnsignedCheckpoint);
        let cosigned = note
            .replace("\n\n", &format!("\n\n{}", other.sign(&tree).unwrap().split_once("\n\n").unwrap().1));
        assert!(Checkpoint::verify(&cosigned, log.key()).is_ok());
        let grown = note.replace("\n12\n", "\n13\n");
        assert_eq!(Checkpoint::verify(&grown, log.key()).unwrap_err(), LogError::UnsignedCheckpoint);
    }
}
