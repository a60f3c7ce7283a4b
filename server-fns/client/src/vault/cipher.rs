//! Argon2id and AES-256-GCM, as the vault uses them.

use aes_gcm::{
    Aes256Gcm, KeyInit,
    aead::{Aead, Payload},
};
use argon2::{Algorithm, Argon2, Params, Version};
use sealmark_verifier::digest::{base64url, from_base64url};
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use zeroize::Zeroizing;

use super::VaultError;
use crate::random::{self, RandomError};

const NONCE_BYTES: usize = 12;
const MEMORY_KIB: u32 = 64 * 1024;
const PASSES: u32 = 3;

/// How a key is derived from a password.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Kdf {
    algorithm: String,
    #[serde(rename = "memoryKiB")]
    memory_kib: u32,
    passes: u32,
    lanes: u32,
    salt: String,
}

impl Kdf {
    const ALGORITHM: &str = "argon2id";

    /// Argon2id at 64 MiB and three passes, with a new salt.
    pub fn new() -> Result<Self, RandomError> {
        random::token().map(Self::with_salt)
    }

    #[doc(hidden)]
    pub fn with_salt(salt: String) -> Self {
        Self { algorithm: Self::ALGORITHM.to_owned(), memory_kib: MEMORY_KIB, passes: PASSES, lanes: 1, salt }
    }

    /// Whether it costs no less than a new one. A server must not be able to make guessing cheap.
    pub fn is_strong(&self) -> bool {
        self.is_sane() && self.memory_kib >= MEMORY_KIB && self.passes >= PASSES
    }

    /// A file must not be able to make a phone run out of memory, or work for an hour.
    pub(super) fn is_sane(&self) -> bool {
        self.algorithm == Self::ALGORITHM
            && self.memory_kib <= 256 * 1024
            && self.passes <= 10
            && self.lanes <= 8
    }

    /// The slow part. `password` must be in Unicode form NFKC, so that every keyboard agrees.
    pub fn derive(&self, password: &str) -> Result<SecretKey, VaultError> {
        let derive = || {
            let params = Params::new(self.memory_kib, self.passes, self.lanes, None).ok()?;
            let mut key = SecretKey(Zeroizing::new([0; 32]));
            Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
                .hash_password_into(password.as_bytes(), &from_base64url(&self.salt)?, key.0.as_mut_slice())
                .ok()?;
            Some(key)
        };
        derive().ok_or(VaultError::DamagedVault)
    }
}

/// An AES-256 key. It is wiped from memory when dropped.
#[derive(Clone)]
pub struct SecretKey(Zeroizing<[u8; 32]>);

impl SecretKey {
    #[cfg(feature = "server")]
    #[doc(hidden)]
    pub fn new(bytes: Zeroizing<[u8; 32]>) -> Self {
        Self(bytes)
    }

    /// The key for one `purpose`, from a secret that cannot be guessed.
    pub(crate) fn derived(secret: &[u8], purpose: &str) -> Self {
        let mut key = Zeroizing::new([0; 32]);
        // It fails only for an empty secret or an empty key.
        let _ = concat_kdf::derive_key_into::<Sha256>(secret, purpose.as_bytes(), key.as_mut_slice());
        Self(key)
    }

    pub(crate) fn random() -> Result<Self, RandomError> {
        random::bytes().map(|bytes| Self(Zeroizing::new(bytes)))
    }

    /// The key in these bytes, if there are 32.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        bytes.try_into().ok().map(|bytes| Self(Zeroizing::new(bytes)))
    }

    /// The 32 bytes.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_slice()
    }

    /// A random nonce and the ciphertext, in base64url.
    #[doc(hidden)]
    pub fn encrypt(&self, plain: &[u8], purpose: &str) -> Result<String, VaultError> {
        let nonce: [u8; NONCE_BYTES] = random::bytes()?;
        let sealed = self.cipher().encrypt(&nonce.into(), Payload { msg: plain, aad: purpose.as_bytes() });
        Ok(base64url([nonce.as_slice(), &sealed.map_err(|_| VaultError::DamagedVault)?].concat()))
    }

    #[doc(hidden)]
    pub fn decrypt(&self, sealed: &str, purpose: &str) -> Option<Zeroizing<Vec<u8>>> {
        let sealed = from_base64url(sealed)?;
        let (nonce, msg) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        self.cipher().decrypt(nonce.into(), Payload { msg, aad: purpose.as_bytes() }).ok().map(Zeroizing::new)
    }

    pub(crate) fn cipher(&self) -> Aes256Gcm {
        Aes256Gcm::new((&*self.0).into())
    }
}
