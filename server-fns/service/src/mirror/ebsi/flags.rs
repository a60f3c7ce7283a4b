//! The flags that set up EBSI.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use sealmark_system::address::PublicUrl;
use sealmark_verifier::{
    digest::from_base64url,
    identity::SigningKey,
    json::{self, Limits},
};
use serde_json::Value;
use zeroize::Zeroizing;

use super::{registry::EbsiDid, transaction::Account};

/// They are part of those of `sealmark serve`.
#[derive(clap::Args)]
#[group(id = "mirror")]
#[command(next_help_heading = "EBSI")]
pub struct Flags {
    /// Copy batches to Track and Trace at this API, such as https://api-pilot.ebsi.eu
    #[arg(long, env = "SEALMARK_EBSI", value_name = "URL", value_parser = PublicUrl::parse, requires_all = ["ebsi_did", "ebsi_keys"])]
    ebsi: Option<PublicUrl>,
    /// The operator's did:ebsi
    #[arg(long, env = "SEALMARK_EBSI_DID", value_name = "DID", value_parser = EbsiDid::parse, requires = "ebsi")]
    ebsi_did: Option<EbsiDid>,
    /// A JWK set with that DID's private secp256k1 and P-256 keys
    #[arg(long, env = "SEALMARK_EBSI_KEYS", value_name = "FILE", requires = "ebsi")]
    ebsi_keys: Option<PathBuf>,
    /// Issue licences under that DID, which must list the operator's key as an assertion method
    #[arg(long, env = "SEALMARK_EBSI_LICENCES", value_parser = BoolishValueParser::new(), requires = "ebsi")]
    ebsi_licences: bool,
}

/// The operator's place on one EBSI network.
#[derive(Clone)]
pub struct Ebsi {
    pub(super) url: PublicUrl,
    pub(super) did: EbsiDid,
    /// Signs transactions.
    pub(super) account: Account,
    /// Signs for access tokens.
    pub(super) key: SigningKey,
    pub(super) issues_licences: bool,
}

impl Ebsi {
    /// Another network, or another DID, is copied to from the start.
    pub(super) fn network(&self) -> String {
        format!("{} {}", self.url, self.did)
    }
}

impl Flags {
    /// The network and the keys, if they are named.
    pub fn ebsi(self) -> anyhow::Result<Option<Ebsi>> {
        let (Some(url), Some(did), Some(path)) = (self.ebsi, self.ebsi_did, self.ebsi_keys) else {
            return Ok(None);
        };
        ensure!(!url.is_exposed(), "--ebsi must be HTTPS, since access tokens go there");
        let (account, key) =
            read_keys(&path).with_context(|| format!("cannot use the EBSI keys in {}", path.display()))?;
        Ok(Some(Ebsi { url, did, account, key, issues_licences: self.ebsi_licences }))
    }
}

fn read_keys(path: &Path) -> anyhow::Result<(Account, SigningKey)> {
    let set = json::parse(&Zeroizing::new(fs::read(path)?), Limits::BODY)?;
    let keys = set.get("keys").and_then(Value::as_array).context("it must be a JWK set: {\"keys\": […]}")?;
    let private = |curve: &str| {
        let found = keys
            .iter()
            .find(|key| key.get("crv").is_some_and(|named| named == curve) && key.get("d").is_some());
        found.with_context(|| format!("it has no private key with the “crv” {curve}"))
    };
    let secret =
        Zeroizing::new(private("secp256k1")?.get("d").and_then(Value::as_str).and_then(from_base64url));
    let account = secret.as_deref().and_then(Account::new).context("its secp256k1 key is damaged")?;
    Ok((account, SigningKey::from_jwk(private("P-256")?).ok().context("its P-256 key is damaged")?))
}
