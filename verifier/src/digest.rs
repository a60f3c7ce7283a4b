//! SHA-256 digests and the base64url that JOSE writes them in.

use std::fmt;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use sha2::{Digest as _, Sha256};

use crate::{as_string::serde_as_string, errors};

errors! {
    /// Why text is no digest.
    pub enum DigestError {
        NotADigest => "A hash is “sha256:” and 43 characters of base64url.",
    }
}

/// Unpadded base64url, as in RFC 7515.
pub fn base64url(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

/// The reverse of [`base64url`]. Strict, so that no two texts give the same bytes.
pub fn from_base64url(text: &str) -> Option<Vec<u8>> {
    BASE64_URL_SAFE_NO_PAD.decode(text).ok()
}

/// A SHA-256 digest, written as `sha256:` and base64url.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Digest([u8; 32]);

impl Digest {
    /// What the written form starts with.
    pub const PREFIX: &str = "sha256:";

    /// Hashes `bytes`.
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    /// Reads the written form.
    pub fn parse(text: &str) -> Result<Self, DigestError> {
        let bytes = text.strip_prefix(Self::PREFIX).and_then(from_base64url);
        bytes.and_then(|bytes| bytes.try_into().ok()).map(Self).ok_or(DigestError::NotADigest)
    }

    /// The digest of all that `hasher` was given.
    pub fn finish(hasher: Sha256) -> Self {
        Self(hasher.finalize().into())
    }

    /// The 32 bytes.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }

    /// Lower-case hexadecimal.
    pub fn to_hex(self) -> String {
        let digits = self.0.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", Self::PREFIX, base64url(self.0))
    }
}

serde_as_string!(Digest);
