//! The operator's keys, which live outside the database.

use std::{fs, path::Path, sync::Arc};

use anyhow::{Context, bail, ensure};
use hmac::{Hmac, Mac};
use sealmark_client::{public_log::former_dids, random, vault::SecretKey};
use sealmark_system::disk;
use sealmark_verifier::{
    digest::{base64url, from_base64url},
    identity::{Algorithm, Did, SigningKey},
    json::{self, Limits},
    log::{Handover, LogSigner},
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::{Result, sealer::Sealer};

/// The name of the file in the data folder.
pub const FILE: &str = "keys.json";
/// A file without former secrets is written as version 1, which earlier releases read.
const VERSION: u32 = 2;

/// All of the operator's keys.
pub struct Keys {
    /// Signs licences, the status list and bundles.
    pub operator: SigningKey,
    /// Signs checkpoints.
    pub log: LogSigner,
    /// Signs tokens that only this server reads.
    pub tokens: SigningKey,
    /// Keys the MACs, and encrypts private rows.
    pub secret: Secret,
    /// The secrets before it, oldest first.
    pub(crate) former_secrets: Vec<Secret>,
    /// The signed statements that lead from the first keys to these.
    pub handovers: Vec<String>,
    /// The DIDs of the earlier keys, oldest first.
    pub former_dids: Vec<Did>,
    /// The operator's key again.
    pub(crate) sealer: Arc<Sealer>,
    stored: Stored,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stored {
    version: u32,
    operator_key: Value,
    log_seed: String,
    secret: String,
    /// Absent while the log has the key that it is named after.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    log_origin: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    handovers: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    former_secrets: Vec<String>,
}

impl Stored {
    fn generate() -> anyhow::Result<Self> {
        Ok(Self {
            version: 1,
            operator_key: SigningKey::new(Algorithm::ES256, &random::bytes()?)?.to_jwk(),
            log_seed: base64url(random::bytes::<32>()?),
            secret: base64url(random::bytes::<32>()?),
            log_origin: None,
            handovers: Vec::new(),
            former_secrets: Vec::new(),
        })
    }
}

impl Keys {
    /// Reads the keys in `data`. They are made only for a new log: an old one needs its own.
    pub fn open(data: &Path, log_is_new: bool) -> anyhow::Result<Self> {
        let path = data.join(FILE);
        if !path.exists() {
            ensure!(
                log_is_new,
                "the database is in use but {} is missing: copy it from another of its servers, or restore it from a backup",
                path.display()
            );
            Self::from_stored(Stored::generate()?)?.create(data)?;
        }
        Self::read(data)
    }

    /// Reads the keys in `data`, which must have some.
    pub fn read(data: &Path) -> anyhow::Result<Self> {
        let path = data.join(FILE);
        let read = || Self::from_json(&json::parse(&Zeroizing::new(fs::read(&path)?), Limits::BODY)?);
        read().with_context(|| format!("cannot read the keys in {}", path.display()))
    }

    /// Reads what [`Self::to_json`] gives.
    pub fn from_json(file: &Value) -> anyhow::Result<Self> {
        Self::from_stored(json::read(file)?)
    }

    /// The contents of their file.
    pub fn to_json(&self) -> Value {
        json::write(&self.stored)
    }

    /// Writes them to `data`, which must have none.
    pub fn create(&self, data: &Path) -> anyhow::Result<()> {
        disk::create_private(&data.join(FILE), &Zeroizing::new(serde_json::to_vec_pretty(&self.stored)?))
    }

    /// Puts new keys and a new secret in place of those in `data`, with a handover that both keys sign. The next start
    /// logs that, and puts what is stored under the new secret.
    pub fn rotate(data: &Path) -> anyhow::Result<Self> {
        let old = Self::read(data)?;
        let fresh = Self::from_stored(Stored {
            log_origin: Some(old.log.origin().to_owned()),
            ..Stored::generate()?
        })?;
        let handover = Handover::sign_by_both(&old.operator, &fresh.operator, fresh.log.key());
        let new = Self::from_stored(Stored {
            version: VERSION,
            handovers: [old.handovers, vec![handover]].concat(),
            former_secrets: [old.stored.former_secrets, vec![old.stored.secret]].concat(),
            ..fresh.stored
        })?;
        disk::replace_private(&data.join(FILE), &Zeroizing::new(serde_json::to_vec_pretty(&new.stored)?))?;
        Ok(new)
    }

    /// Every secret so far, oldest first.
    pub fn secrets(&self) -> impl Iterator<Item = &Secret> {
        self.former_secrets.iter().chain([&self.secret])
    }

    /// For what must never change: ids, decoys, and the inner hashes of passwords and PINs. It vouches for nothing.
    pub fn first_secret(&self) -> &Secret {
        self.former_secrets.first().unwrap_or(&self.secret)
    }

    /// Whether the secret is no longer the first.
    pub fn has_new_secret(&self) -> bool {
        !self.former_secrets.is_empty()
    }

    /// As they were when the secret had been replaced this many `times`.
    pub(crate) fn with_secret_after(mut self, times: usize) -> Self {
        if let Some(secret) = self.former_secrets.drain(times.min(self.former_secrets.len())..).next() {
            self.secret = secret;
        }
        self
    }

    fn from_stored(stored: Stored) -> anyhow::Result<Self> {
        if !(1..=VERSION).contains(&stored.version) {
            bail!("they were written by a newer Sealmark");
        }
        let bytes = |text: &str| -> anyhow::Result<[u8; 32]> {
            from_base64url(text)
                .and_then(|bytes| bytes.try_into().ok())
                .context("a key is not 32 bytes of base64url")
        };
        let (operator, seed) = (SigningKey::from_jwk(&stored.operator_key)?, bytes(&stored.log_seed)?);
        let read_secret = |text: &String| anyhow::Ok(Secret(Hmac::new_from_slice(&bytes(text)?)?));
        let secret = read_secret(&stored.secret)?;
        Ok(Self {
            log: stored
                .log_origin
                .as_ref()
                .map_or_else(|| LogSigner::new(&seed), |name| LogSigner::named(name, &seed))?,
            // It changes with the signing keys, so that old keys open no session.
            tokens: SigningKey::new(Algorithm::EdDSA, &secret.derive(&["token key", &stored.log_seed]))?,
            former_dids: former_dids(&stored.handovers, operator.did())
                .context("the handovers do not lead to the present key")?,
            handovers: stored.handovers.clone(),
            former_secrets: stored.former_secrets.iter().map(read_secret).collect::<anyhow::Result<_>>()?,
            sealer: Sealer::new(operator.clone()).into(),
            operator,
            secret,
            stored,
        })
    }
}

/// Keys every hash that someone with only the database must not be able to guess or to forge.
pub struct Secret(Hmac<Sha256>);

impl Secret {
    /// The first part says what the result is for, so that no two uses can collide.
    pub fn derive(&self, parts: &[&str]) -> [u8; 32] {
        self.over(parts).finalize().into_bytes().into()
    }

    /// The key that encrypts one kind of thing.
    pub fn key(&self, purpose: &str) -> SecretKey {
        SecretKey::new(Zeroizing::new(self.derive(&[purpose])))
    }

    /// `value`, for the row `id` of those that are encrypted for `purpose`.
    pub fn encrypt(&self, purpose: &str, id: &str, value: &impl Serialize) -> Result<String> {
        Ok(self.key(purpose).encrypt(&serde_json::to_vec(value)?, id)?)
    }

    /// `None` if the row was altered.
    pub fn decrypt<T: DeserializeOwned>(&self, purpose: &str, id: &str, encrypted: &str) -> Option<T> {
        serde_json::from_slice(&self.key(purpose).decrypt(encrypted, id)?).ok()
    }

    /// `encrypted`, under `new` in place of this. `None` if it was altered.
    pub fn encrypt_anew(
        &self,
        new: &Self,
        purpose: &str,
        id: &str,
        encrypted: &str,
    ) -> Result<Option<String>> {
        let plain = self.key(purpose).decrypt(encrypted, id);
        Ok(plain.map(|plain| new.key(purpose).encrypt(&plain, id)).transpose()?)
    }

    /// What [`Self::derive`] gives, as text for a column.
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
