//! The operator's keys, which live outside the database.

use std::{fs, path::Path};

use anyhow::{Context, bail, ensure};
use hmac::{Hmac, Mac};
use sealmark_verifier::{
    digest::{base64url, from_base64url},
    identity::{Algorithm, SigningKey},
    json::{self, Limits},
    log::LogSigner,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::Sha256;
use zeroize::Zeroizing;

use super::files;
use crate::random;

pub(crate) const FILE: &str = "keys.json";
const VERSION: u32 = 1;

pub(crate) struct Keys {
    /// Signs licences, the status list and bundles.
    pub operator: SigningKey,
    /// Signs checkpoints.
    pub log: LogSigner,
    /// Signs tokens that only this server reads.
    pub tokens: SigningKey,
    pub secret: Secret,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stored {
    version: u32,
    operator_key: Value,
    log_seed: String,
    secret: String,
}

impl Keys {
    /// Reads the keys in `data`. They are made only for a new log: an old one needs its own.
    pub fn open(data: &Path, log_is_new: bool) -> anyhow::Result<Self> {
        let path = data.join(FILE);
        if !path.exists() {
            ensure!(
                log_is_new,
                "the database is in use but {} is missing: restore it from a backup",
                path.display()
            );
            files::create_private(&path, &generate()?)?;
        }
        let read = || Self::parse(&Zeroizing::new(fs::read(&path)?));
        read().with_context(|| format!("cannot read the keys in {}", path.display()))
    }

    fn parse(file: &[u8]) -> anyhow::Result<Self> {
        let stored: Stored = json::read(&json::parse(file, Limits::BODY)?)?;
        if stored.version != VERSION {
            bail!("they were written by a newer Sealmark");
        }
        let bytes = |text: &str| -> anyhow::Result<[u8; 32]> {
            from_base64url(text)
                .and_then(|bytes| bytes.try_into().ok())
                .context("a key is not 32 bytes of base64url")
        };
        let secret = Secret(Hmac::new_from_slice(&bytes(&stored.secret)?)?);
        Ok(Self {
            operator: SigningKey::from_jwk(&stored.operator_key)?,
            log: LogSigner::new(&bytes(&stored.log_seed)?)?,
            tokens: SigningKey::new(Algorithm::EdDSA, &secret.derive(&["token key"]))?,
            secret,
        })
    }
}

fn generate() -> anyhow::Result<Zeroizing<Vec<u8>>> {
    let stored = Stored {
        version: VERSION,
        operator_key: SigningKey::new(Algorithm::ES256, &random::bytes()?)?.to_jwk(),
        log_seed: base64url(random::bytes::<32>()?),
        secret: base64url(random::bytes::<32>()?),
    };
    Ok(Zeroizing::new(serde_json::to_vec_pretty(&stored)?))
}

/// Keys every hash that someone with only the database must not be able to guess or to forge.
pub(crate) struct Secret(Hmac<Sha256>);

impl Secret {
    /// The first part says what the result is for, so that no two uses can collide.
    pub fn derive(&self, parts: &[&str]) -> [u8; 32] {
        self.over(parts).finalize().into_bytes().into()
    }

    pub fn mac(&self, parts: &[&str]) -> String {
        base64url(self.derive(parts))
    }

    /// Compares in constant time.
    pub fn matches(&self, parts: &[&str], mac: &str) -> bool {
        from_base64url(mac).is_some_and(|mac| self.over(parts).verify_slice(&mac).is_ok())
    }

    fn over(&self, parts: &[&str]) -> Hmac<Sha256> {
        parts.iter().fold(self.0.clone(), |mac, part| {
            mac.chain_update((part.len() as u64).to_be_bytes()).chain_update(part)
        })
    }
}
