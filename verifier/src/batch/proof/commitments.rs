//! The commitments among a statement's public members, and what they are called.

use sealmark_range::Commitment;
use serde_json::Value;

use crate::{digest::from_base64url, name::ProductName, order::sorted_by_key, product::Amount};

/// The member that holds them.
pub const MEMBER: &str = "commitments";
/// Those of a batch's last step: what it weighs, and what its packs hold together.
pub const WEIGHT: &str = "weight";
pub const PACKS: &str = "packs";

/// Commitments are to thousandths of a unit, so that a tanker's load fits in 32 bits.
const MILLIONTHS: i64 = 1000;

/// A statement's commitments, in the order of their names.
pub type Commitments = Vec<(String, Commitment)>;

/// Those of `statement`, if it has any and they can be read.
pub fn read(statement: &Value) -> Option<Commitments> {
    let read = |(name, text): (&String, &Value)| {
        Some((name.clone(), Commitment(from_base64url(text.as_str()?)?.try_into().ok()?)))
    };
    let all: Commitments = statement.get(MEMBER)?.as_object()?.iter().map(read).collect::<Option<_>>()?;
    Some(sorted_by_key(all, |(name, _)| name.clone()))
}

/// The name of the commitment to one of a batch's draws.
pub fn of_draw(line: usize, material: &ProductName) -> String {
    format!("{line} {}", material.key())
}

pub(super) fn is_draw_of(name: &str, material: &ProductName) -> bool {
    name.split_once(' ').is_some_and(|(_, drawn)| drawn == material.key())
}

/// What is committed to for a quantity of goods. It is rounded up, and what is made of them down, so that no rounding
/// turns against a batch.
pub fn of_goods(quantity: Amount) -> i64 {
    quantity.millionths().saturating_add(MILLIONTHS - 1).div_euclid(MILLIONTHS)
}

/// What is committed to for a batch's weight, or that of its packs.
pub fn of_product(weight: Amount) -> i64 {
    weight.millionths().div_euclid(MILLIONTHS)
}
