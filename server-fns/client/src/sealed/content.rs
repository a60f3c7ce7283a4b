//! A file's content under [STREAM](https://eprint.iacr.org/2015/189) with AES-256-GCM, which notices a part that
//! is changed, moved or cut off.

use aes_gcm::{
    Aes256Gcm,
    aead::stream::{NewStream, StreamBE32, StreamPrimitive},
};
use sealmark_verifier::{
    digest::Digest,
    json::{self, Limits},
    private::{SealedFile, salted_hasher},
};
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use super::{SealError, check_size, parts};
use crate::{random, vault::SecretKey};

const MAX_NAME_CHARS: usize = 200;
/// A label's length is a multiple of this, so that it tells little of the name's.
const LABEL_BLOCK: usize = 128;

/// The key of one file.
#[derive(Clone)]
pub struct FileKey {
    pub(super) id: String,
    pub(super) key: SecretKey,
}

/// What is sealed beside a file's content.
#[derive(Clone, Serialize, Deserialize)]
pub struct FileLabel {
    /// Its name.
    pub name: String,
    /// The salt of its signed hash.
    pub salt: String,
}

impl FileKey {
    /// The most characters in a reason.
    pub const MAX_REASON_CHARS: usize = 350;

    pub(crate) fn new(id: String, key: SecretKey) -> Self {
        Self { id, key }
    }

    pub(crate) fn secret(&self) -> &SecretKey {
        &self.key
    }

    fn notes(&self) -> SecretKey {
        SecretKey::derived(self.key.as_bytes(), "sealmark-file 1 notes")
    }

    /// The label of `file`, if `sealed` is the one that its uploader signed.
    pub fn open_label(&self, file: &SealedFile, sealed: &str) -> Result<FileLabel, SealError> {
        let plain = self.notes().decrypt(sealed, "label").filter(|_| Digest::of(sealed) == file.label);
        plain
            .and_then(|plain| json::read(&json::parse(&plain, Limits::BODY).ok()?).ok())
            .ok_or(SealError::FileAltered)
    }

    /// Why the file is declined, for its readers only.
    pub fn seal_reason(&self, reason: &str) -> Result<String, SealError> {
        Ok(self.notes().encrypt(reason.as_bytes(), "reason")?)
    }

    /// The reverse.
    pub fn open_reason(&self, sealed: &str) -> Option<String> {
        String::from_utf8(self.notes().decrypt(sealed, "reason")?.to_vec()).ok()
    }
}

struct Stream {
    cipher: StreamBE32<Aes256Gcm>,
    hasher: Sha256,
    next: u32,
    count: usize,
}

impl Stream {
    fn new(key: &FileKey, salt: &str, size: u64) -> Self {
        let cipher = SecretKey::derived(key.key.as_bytes(), "sealmark-file 1 content").cipher();
        // The key encrypts nothing else, so the nonce needs only the part's number.
        Self {
            cipher: StreamBE32::from_aead(cipher, &Default::default()),
            hasher: salted_hasher(salt),
            next: 0,
            count: parts(size).count(),
        }
    }

    /// The next part's number, and whether it is the last.
    fn advance(&mut self) -> (u32, bool) {
        self.next += 1;
        (self.next - 1, self.next as usize == self.count)
    }
}

/// Encrypts a new file, part by part. It makes its own key, so no key ever seals two contents.
pub struct Sealer {
    stream: Stream,
    key: FileKey,
    label: FileLabel,
    size: u64,
}

impl Sealer {
    /// For the file `id`, which has `size` bytes.
    pub fn new(id: &str, name: &str, size: u64) -> Result<Self, SealError> {
        check_size(size)?;
        let key = FileKey { id: id.to_owned(), key: SecretKey::random()? };
        let label = FileLabel {
            name: name.chars().filter(|c| !c.is_control()).take(MAX_NAME_CHARS).collect(),
            salt: random::token()?,
        };
        Ok(Self { stream: Stream::new(&key, &label.salt, size), key, label, size })
    }

    /// Encrypts the next of its [`parts`].
    pub fn seal(&mut self, plain: &[u8]) -> Result<Vec<u8>, SealError> {
        let (number, is_last) = self.stream.advance();
        self.stream.hasher.update(plain);
        self.stream.cipher.encrypt(number, is_last, plain).map_err(|_| SealError::FileAltered)
    }

    /// What to sign, the sealed label, and the key.
    pub fn finish(self) -> Result<(SealedFile, String, FileKey), SealError> {
        let mut label = json::write(&self.label).to_string().into_bytes();
        label.resize(label.len().next_multiple_of(LABEL_BLOCK), b' ');
        let label = self.key.notes().encrypt(&label, "label")?;
        let file = SealedFile {
            id: self.key.id.clone(),
            size: self.size,
            hash: Digest::finish(self.stream.hasher),
            label: Digest::of(&label),
        };
        Ok((file, label, self.key))
    }
}

/// Decrypts a file, part by part. Nothing that it gives is to be shown before [`Self::finish`] succeeds.
pub struct Opener {
    stream: Stream,
    hash: Digest,
}

impl Opener {
    /// For `file`, as it was signed.
    pub fn new(key: &FileKey, file: &SealedFile, label: &FileLabel) -> Result<Self, SealError> {
        check_size(file.size)?;
        Ok(Self { stream: Stream::new(key, &label.salt, file.size), hash: file.hash })
    }

    /// Decrypts the next part.
    pub fn open(&mut self, sealed: &[u8]) -> Result<Vec<u8>, SealError> {
        let (number, is_last) = self.stream.advance();
        let plain =
            self.stream.cipher.decrypt(number, is_last, sealed).map_err(|_| SealError::FileAltered)?;
        self.stream.hasher.update(&plain);
        Ok(plain)
    }

    /// Checks the whole against the signed hash.
    pub fn finish(self) -> Result<(), SealError> {
        if Digest::finish(self.stream.hasher) == self.hash { Ok(()) } else { Err(SealError::FileAltered) }
    }
}

/// Tells whether some content, given part by part, is that of a file which is already signed.
pub struct Comparison {
    hasher: Sha256,
    hash: Digest,
}

impl Comparison {
    /// With `file`, as it was signed.
    pub fn new(file: &SealedFile, label: &FileLabel) -> Self {
        Self { hasher: salted_hasher(&label.salt), hash: file.hash }
    }

    /// Takes the next part.
    pub fn update(&mut self, plain: &[u8]) {
        self.hasher.update(plain);
    }

    /// Whether the parts were that file.
    pub fn is_same(self) -> bool {
        Digest::finish(self.hasher) == self.hash
    }
}
