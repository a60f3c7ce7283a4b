//! Doubt on what was signed under a licence that has ended.

use super::{Order, RecordRef};
use crate::{json, time::Timestamp};

const KIND: &str = "licence";
const ACTION: &str = "doubted";

/// The operator's word that what was signed under a licence, from some time on, is not to be relied on.
///
/// A licence is revoked once, and that says only whether all its past is in doubt. This is for a cause that has a date,
/// and for one that comes to light after the licence has ended, such as that of a lost wallet.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// The position of the entry that issued the licence.
    pub licence: u64,
    /// What was signed earlier is not in doubt.
    pub from: Timestamp,
    /// Why, or empty.
    pub reason: String,
}

impl Doubt {
    /// The entry that says it.
    pub fn into_order(self) -> Order {
        Order {
            record: RecordRef { kind: KIND.to_owned(), id: self.licence.to_string() },
            action: ACTION.to_owned(),
            reason: self.reason,
            body: json::object([("from", self.from.unix())]),
        }
    }

    /// The doubt that `order` casts, if it is such an order.
    pub fn in_order(order: &Order) -> Option<Self> {
        (order.record.kind == KIND && order.action == ACTION).then_some(())?;
        Some(Self {
            licence: order.record.id.parse().ok()?,
            from: Timestamp::from_unix(order.body.get("from").and_then(json::double)? as i64),
            reason: order.reason.clone(),
        })
    }
}
