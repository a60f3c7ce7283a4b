//! [Signed notes](https://c2sp.org/signed-note) with Ed25519 keys.
//!
//! The crate `signed_note` is too large for the consumer page, so it only checks this module, in a test.

use base64::{Engine, prelude::BASE64_STANDARD};
use ed25519_dalek::{Signer, SigningKey};

use crate::{digest::Digest, identity::PublicKey};

/// `kind` is the byte before the key, which says what it signs.
fn key_id(name: &str, kind: u8, key: &[u8]) -> u32 {
    let [a, b, c, d, ..] = *Digest::of([name.as_bytes(), b"\n", &[kind], key].concat()).as_bytes();
    u32::from_be_bytes([a, b, c, d])
}

/// An Ed25519 verifier key, taken apart.
pub(super) struct NoteKey<'a> {
    pub name: &'a str,
    pub id: u32,
    pub key: PublicKey,
}

impl<'a> NoteKey<'a> {
    /// `kind` is the byte before the key, which says what it signs.
    pub fn parse(text: &'a str, kind: u8) -> Option<Self> {
        let (name, rest) = text.split_once('+')?;
        let (id, key) = rest.split_once('+')?;
        let key = PublicKey::ed25519(BASE64_STANDARD.decode(key).ok()?.strip_prefix(&[kind])?).ok()?;
        Some(Self { name, id: u32::from_str_radix(id, 16).ok()?, key })
    }

    /// Whether its name is allowed, and its id is the one that name and key give.
    pub fn is_well_formed(&self, kind: u8) -> bool {
        !self.name.is_empty()
            && !self.name.contains(|c: char| c.is_whitespace() || c.is_control())
            && self.id == key_id(self.name, kind, &self.key.compressed())
    }

    /// The text of `note` without its last newline, and what the first line that names this key holds after the id.
    pub fn signature_in<'n>(&self, note: &'n str) -> Option<(&'n str, Vec<u8>)> {
        let (text, lines) = note.rsplit_once("\n\n")?;
        let own = |line: &str| {
            let encoded = line.strip_prefix("— ")?.strip_prefix(self.name)?.strip_prefix(' ')?;
            Some(BASE64_STANDARD.decode(encoded).ok()?.strip_prefix(&self.id.to_be_bytes())?.to_vec())
        };
        Some((text, lines.split('\n').find_map(own)?))
    }
}

/// The private key behind a [`NoteKey`].
#[derive(Clone)]
pub(super) struct NoteSigner {
    name: String,
    kind: u8,
    secret: SigningKey,
}

impl NoteSigner {
    pub fn new(name: &str, kind: u8, seed: &[u8; 32]) -> Self {
        Self { name: name.to_owned(), kind, secret: SigningKey::from_bytes(seed) }
    }

    fn id(&self) -> u32 {
        key_id(&self.name, self.kind, self.secret.verifying_key().as_bytes())
    }

    /// Its verifier key, as `name+id+key`.
    pub fn verifier_key(&self) -> String {
        let typed = [&[self.kind], self.secret.verifying_key().as_bytes().as_slice()].concat();
        format!("{}+{:08x}+{}", self.name, self.id(), BASE64_STANDARD.encode(typed))
    }

    /// The line that signs `message`. `preamble` goes between the key's id and the signature.
    pub fn line(&self, preamble: &[u8], message: &[u8]) -> String {
        let signed =
            [self.id().to_be_bytes().as_slice(), preamble, &self.secret.sign(message).to_bytes()].concat();
        format!("— {} {}\n", self.name, BASE64_STANDARD.encode(signed))
    }
}
