//! What anybody may read of the log, as the server gives it and the audit takes it.

use sealmark_verifier::{digest::Digest, identity::Did, log::Handover};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The type of the token in which the operator names its log.
pub const KEY_TYPE: &str = "sealmark-log-key+jwt";

/// An entry of the log. It has either `entry` or `digest`.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Listed {
    /// Its position.
    pub index: u64,
    /// A public entry, exactly as logged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry: Option<Value>,
    /// All that is shown of any other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<Digest>,
}

/// The DIDs that `handovers` lead from, one to the next, to `current`. `None` if one is not signed, or they lead elsewhere.
pub fn former_dids(handovers: &[String], current: &Did) -> Option<Vec<Did>> {
    let chain: Vec<Handover> =
        handovers.iter().map(|token| Handover::verify(token).ok()).collect::<Option<_>>()?;
    let successors = chain.iter().skip(1).map(|next| &next.from).chain([current]);
    let is_unbroken = chain.iter().zip(successors).all(|(one, next)| one.to == *next);
    is_unbroken.then(|| chain.into_iter().map(|handover| handover.from).collect())
}
