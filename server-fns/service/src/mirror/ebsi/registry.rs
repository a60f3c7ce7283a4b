//! [`did:ebsi`](https://hub.ebsi.eu/vc-framework/did/legal-entities), resolved through the DID Registry.

use std::{fmt, time::Duration};

use anyhow::{Context, ensure};
use sealmark_store::{
    db::sql,
    log::{Log, Writer},
};
use sealmark_system::{address::PublicUrl, outgoing, threads::on_own_thread};
use sealmark_verifier::identity::{Claims, Did, PublicKey};
use serde_json::Value;

use super::{Ebsi, api::Answer};

const TIMEOUT: Duration = Duration::from_secs(10);
const PIN: &str = "ebsi pin";
/// The relationship of a key that issues credentials.
pub const ASSERTION: &str = "assertionMethod";

/// A legal entity's DID.
#[derive(Clone)]
pub struct EbsiDid(String);

impl EbsiDid {
    /// Checks only its form.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let id = text
            .trim()
            .strip_prefix("did:ebsi:z")
            .filter(|id| !id.is_empty() && id.chars().all(|c| c.is_ascii_alphanumeric()));
        id.map(|_| Self(text.trim().to_owned())).ok_or("it must be “did:ebsi:z” and base58")
    }

    /// The Ed25519 and P-256 keys that its document has for `relationship`, each with its DID URL. This blocks.
    pub fn resolve(&self, api: &PublicUrl, relationship: &str) -> anyhow::Result<Vec<(String, PublicKey)>> {
        let url = format!("{api}/did-registry/v5/identifiers/{self}");
        let document = Answer::of(outgoing::agent(TIMEOUT, 0).get(url).call()).and_then(Answer::success);
        let document = Claims::from(document.with_context(|| format!("cannot resolve {self}"))?);
        ensure!(
            document.text("id") == Ok(&self.0),
            "the registry gave the document of another DID than {self}"
        );
        let key = |method: &Value| {
            let id = method
                .get("id")?
                .as_str()
                .filter(|id| id.split_once('#').is_some_and(|(did, _)| did == self.0))?;
            let key = PublicKey::from_jwk(method.get("publicKeyJwk")?).ok()?;
            document.texts(relationship).any(|listed| listed == id).then(|| (id.to_owned(), key))
        };
        Ok(document.items("verificationMethod").iter().filter_map(key).collect())
    }

    pub(super) fn name_of(
        &self,
        keys: Vec<(String, PublicKey)>,
        key: &Did,
        relationship: &str,
    ) -> anyhow::Result<String> {
        let found = keys.into_iter().find(|(_, listed)| listed == key.key()).map(|(id, _)| id);
        found.with_context(|| {
            format!("{self} does not list this key under “{relationship}”: {}", key.key().to_jwk())
        })
    }
}

impl fmt::Display for EbsiDid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The DID URL that licences are to name as their key, if they are issued under a `did:ebsi`.
///
/// It is resolved at each start and kept, so that a start does not depend on the registry.
pub async fn licence_key(log: &Log, ebsi: Option<Ebsi>) -> anyhow::Result<Option<String>> {
    let Some(ebsi) = ebsi.filter(|ebsi| ebsi.issues_licences) else { return Ok(None) };
    let (did, own) = (ebsi.did.clone(), log.keys.operator.did());
    let pin = format!("{} {own}", ebsi.network());
    let row = sql!("SELECT sealed FROM ebsi_pins WHERE pin = $1", pin)
        .optional::<(String,)>(&mut log.db.read().await?)
        .await?;
    let pinned: Option<String> = row.and_then(|(sealed,)| log.keys.secret.decrypt(PIN, &pin, &sealed));
    let id = match (on_own_thread(move || ebsi.did.resolve(&ebsi.url, ASSERTION)).await?, &pinned) {
        (Err(cause), Some(pinned)) => {
            tracing::warn!(cause = format!("{cause:#}"), "licences name the key as it was last resolved");
            pinned.clone()
        }
        (keys, _) => did.name_of(keys?, own, ASSERTION)?,
    };
    if pinned.as_ref() != Some(&id) {
        let (mut write, sealed) = (Writer::begin(log).await?, log.keys.secret.encrypt(PIN, &pin, &id)?);
        let row = sql!(
            "INSERT INTO ebsi_pins (pin, sealed) VALUES ($1, $2) ON CONFLICT (pin) DO UPDATE SET sealed = excluded.sealed",
            pin,
            sealed
        );
        row.run(write.db()).await?;
        write.commit().await?;
    }
    Ok(Some(id))
}
