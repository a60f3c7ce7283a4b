//! A segment: consecutive entries of the log, which one transaction adds to the channel. `docs/formats.md` has its form.

use std::io::{self, Read, Write};

use anyhow::{Context, ensure};
use sealmark_verifier::{
    digest::Digest,
    identity::{Jwt, SigningKey},
    json,
    log::{Hash, LogKey, Proof},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The type of a segment's token.
pub const TYPE: &str = "sealmark-segment+jwt";
/// The version that this code writes and reads.
pub const VERSION: u32 = 1;

/// The most entries in one.
const MAX_ENTRIES: usize = 4_096;
/// A transaction holds the entries twice, as an argument and as a write, and orderers commonly take up to 10 MB.
const FULL_COMPRESSED_BYTES: usize = 1024 * 1024;
/// A query unpacks a whole segment.
const FULL_BYTES: usize = 8 * 1024 * 1024;
/// Leaves room for the entry that filled it.
const MAX_BYTES: usize = 2 * FULL_BYTES;

/// What the operator signs. Otherwise any member could send public entries as digests, and so keep them off the channel.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Header {
    /// The version of the format.
    pub version: u32,
    /// The key that signs `checkpoint`.
    pub log_key: LogKey,
    /// They lead from the operator's first key to the one that signs this.
    pub handovers: Vec<String>,
    /// The position of the first entry.
    pub start: u64,
    /// The log just after the last.
    pub checkpoint: String,
    /// The consistency proof from `start` to that.
    pub proof: Proof,
    /// The digest of the compressed entries.
    pub entries: Digest,
}

/// The arguments of `append`.
#[derive(Clone)]
pub struct Signed {
    /// The [`Header`], as a JWT.
    pub token: String,
    /// What a [`Packer`] gives.
    pub entries: Vec<u8>,
}

impl Header {
    /// Signs it as `operator`.
    pub fn sign(&self, operator: &SigningKey) -> String {
        let mut claims = json::write(self);
        claims.as_object_mut().map(|claims| claims.insert("iss".to_owned(), operator.did().as_str().into()));
        Jwt::sign(operator, TYPE, &claims)
    }
}

/// Writes a line for each entry, and compresses them. Every statement repeats its licence, so most of their bytes go.
pub struct Packer {
    encoder: zstd::Encoder<'static, Vec<u8>>,
    count: usize,
    bytes: usize,
}

impl Packer {
    /// An empty one.
    pub fn new() -> io::Result<Self> {
        Ok(Self { encoder: zstd::Encoder::new(Vec::new(), 0)?, count: 0, bytes: 0 })
    }

    /// Adds a public entry.
    pub fn push_entry(&mut self, entry: &Value) -> anyhow::Result<()> {
        Ok(self.push(&json::canonical(entry)?)?)
    }

    /// Adds an entry of which only the digest is shown.
    pub fn push_digest(&mut self, digest: Digest) -> io::Result<()> {
        self.push(&digest.to_string())
    }

    fn push(&mut self, line: &str) -> io::Result<()> {
        (self.count, self.bytes) = (self.count + 1, self.bytes + line.len() + 1);
        self.encoder.write_all(line.as_bytes())?;
        self.encoder.write_all(b"\n")
    }

    /// How many entries it has.
    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// Whether the next entry belongs in another segment.
    pub fn is_full(&self) -> bool {
        self.count >= MAX_ENTRIES
            || self.bytes >= FULL_BYTES
            || self.encoder.get_ref().len() >= FULL_COMPRESSED_BYTES
    }

    /// The compressed lines.
    pub fn finish(self) -> io::Result<Vec<u8>> {
        self.encoder.finish()
    }
}

/// One entry of a segment.
pub struct Line<'a> {
    /// What its leaf is the hash of.
    pub digest: Digest,
    /// The RFC 8785 form of a public entry.
    pub text: Option<&'a str>,
}

impl Line<'_> {
    /// Its leaf in the tree.
    pub fn leaf(&self) -> Hash {
        Hash::of_leaf(self.digest)
    }
}

/// The text that a [`Packer`] has compressed.
pub fn unpack(entries: &[u8]) -> anyhow::Result<String> {
    let mut text = String::new();
    zstd::Decoder::with_buffer(entries)?.take(MAX_BYTES as u64 + 1).read_to_string(&mut text)?;
    ensure!(text.len() <= MAX_BYTES, "they are more than {MAX_BYTES} bytes");
    Ok(text)
}

/// The entries in that text.
pub fn lines(text: &str) -> anyhow::Result<Vec<Line<'_>>> {
    ensure!(text.split_terminator('\n').nth(MAX_ENTRIES).is_none(), "they are more than {MAX_ENTRIES}");
    let lines = text.split_terminator('\n').map(|line| match line.starts_with('{') {
        true => Ok(Line { digest: Digest::of(line), text: Some(line) }),
        false => Ok(Line {
            digest: Digest::parse(line).ok().context("a line is no entry and no digest")?,
            text: None,
        }),
    });
    lines.collect()
}
