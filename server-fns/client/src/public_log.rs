//! What anybody may read of the log, as the server gives it and the audit takes it.

use sealmark_verifier::{
    batch::Batch,
    digest::Digest,
    identity::Did,
    log::{Content, Doubt, Handover, Order, StatementEntry},
    record::Record,
    supply::{Act, Deed},
};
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

/// Whether entries of this kind are public. The server still holds back a licence until it has been collected, and the
/// revocation of a role.
pub fn may_be_public(content: &Content) -> bool {
    match content {
        Content::PublicUrl(_)
        | Content::Product(_)
        | Content::ProductDeleted(_)
        | Content::Handover(_)
        | Content::Licence(_)
        | Content::Revocation(_) => true,
        Content::Order(order) if order.is_clock_correction() || Doubt::in_order(order).is_some() => true,
        Content::Statement(StatementEntry { record, action, .. }) if record.kind == Deed::KIND => {
            action != Act::Answer.name()
        }
        Content::Roles(_) => false,
        Content::Statement(_) | Content::Order(_) => batch_of(content).is_some(),
    }
}

/// The id of the batch that an entry is of.
pub fn batch_of(content: &Content) -> Option<&str> {
    let (Content::Statement(StatementEntry { record, .. }) | Content::Order(Order { record, .. })) = content
    else {
        return None;
    };
    (record.kind == Batch::KIND).then_some(&record.id)
}

/// The DIDs that `handovers` lead from, one to the next, to `current`. `None` if one is not signed, or they lead elsewhere.
pub fn former_dids(handovers: &[String], current: &Did) -> Option<Vec<Did>> {
    let chain: Vec<Handover> =
        handovers.iter().map(|token| Handover::verify(token).ok()).collect::<Option<_>>()?;
    let successors = chain.iter().skip(1).map(|next| &next.from).chain([current]);
    let is_unbroken = chain.iter().zip(successors).all(|(one, next)| one.to == *next);
    is_unbroken.then(|| chain.into_iter().map(|handover| handover.from).collect())
}
