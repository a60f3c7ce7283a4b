//! What collecting a licence stores. An offer's code, a proof's nonce and a DPoP proof each work once.

use sealmark_client::licence::SD_JWT_CONFIGURATION;
use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{digest::Digest, identity::VerifiedJwt, licence::TYPE, time::Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    licence::{self, Licences},
    token::Token,
};

/// Whether an offer's code has been used.
pub async fn is_spent(log: &Log, token: &VerifiedJwt) -> Result<bool> {
    let query = sql!("SELECT expires_at FROM spent_nonces WHERE nonce = $1", token.fingerprint());
    Ok(query.optional::<(i64,)>(&mut log.db.read().await?).await?.is_some())
}

/// Uses an offer's code. False if another request has done so meanwhile.
pub async fn spend_code(log: &Log, code: &VerifiedJwt) -> Result<bool> {
    let mut write = Writer::begin(log).await?;
    if !spend(write.db(), Token::OfferCode, code, log.now()).await? {
        return Ok(false);
    }
    write.commit().await.map(|()| true)
}

/// What came of asking for a licence.
pub enum Handover {
    /// Its JWT.
    Licence(String),
    /// The proof's nonce has been used before.
    StaleNonce,
    /// It has been revoked, or its wallet reported lost.
    Withdrawn,
}

/// Hands over the licence at `index`, for a proof that has `nonce`.
pub async fn hand_over(licences: &Licences, index: u64, nonce: &VerifiedJwt) -> Result<Handover> {
    let log = &licences.log;
    let mut write = Writer::begin(log).await?;
    if !spend(write.db(), Token::ProofNonce, nonce, log.now()).await? {
        return Ok(Handover::StaleNonce);
    }
    let Some(licence) = licence::collect(licences, &mut write, index).await? else {
        return Ok(Handover::Withdrawn);
    };
    write.commit().await.map(|()| Handover::Licence(licence))
}

/// Notes that a DPoP proof with this `id` is used, for so many `seconds`. False if one had been before.
pub async fn spend_proof(log: &Log, id: Digest, seconds: i64) -> Result<bool> {
    let mut db = log.db.write().await?;
    let is_new = note_use(&mut db, id, log.now(), seconds).await?;
    db.commit().await.map(|()| is_new)
}

/// Notes that `token` is used, for as long as one of its `kind` lasts. False if it had been used before.
pub(crate) async fn spend(
    db: &mut Connection,
    kind: Token,
    token: &VerifiedJwt,
    now: Timestamp,
) -> Result<bool> {
    note_use(db, token.fingerprint(), now, kind.lifetime()).await
}

async fn note_use(db: &mut Connection, id: Digest, now: Timestamp, seconds: i64) -> Result<bool> {
    sql!("DELETE FROM spent_nonces WHERE expires_at < $1", now).run(db).await?;
    let insert = sql!(
        "INSERT INTO spent_nonces (nonce, expires_at) VALUES ($1, $2) ON CONFLICT (nonce) DO NOTHING",
        id,
        now.plus(seconds)
    );
    Ok(insert.run(db).await? == 1)
}

/// The forms that a licence is issued in.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    /// The one that is logged, and that signs batches.
    #[default]
    #[serde(rename = "jwt_vc_json")]
    Jwt,
    /// An SD-JWT VC.
    #[serde(rename = "dc+sd-jwt")]
    SdJwt,
}

impl Format {
    /// The id of its configuration in the issuer's metadata.
    pub fn configuration(self) -> &'static str {
        match self {
            Self::Jwt => TYPE,
            Self::SdJwt => SD_JWT_CONFIGURATION,
        }
    }

    /// The one whose configuration has this `id`.
    pub fn configured(id: &str) -> Option<Self> {
        [Self::Jwt, Self::SdJwt].into_iter().find(|format| format.configuration() == id)
    }
}
