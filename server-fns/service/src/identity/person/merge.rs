//! Two admins' edits of one person, put together.

use sealmark_client::person::{Column, Details, Typed};
use sealmark_store::Result;
use sealmark_verifier::person::Role;

/// `stored`, with the changes that lead from `before` to `after`. It fails with each column that has meanwhile been
/// changed to something else, and what that is.
pub(super) fn merge(
    before: &Details,
    after: &Details,
    stored: &Details,
) -> Result<Typed, Vec<(Column, String)>> {
    // Each role is a detail of its own, so that adding one never gives back another.
    let keeps = |role: &Role| {
        let is_changed = before.roles.contains(role) != after.roles.contains(role);
        if is_changed { after } else { stored }.roles.contains(role)
    };
    let mut merged =
        Details { roles: Role::ALL.into_iter().filter(keeps).collect(), ..stored.clone() }.typed();
    let (edits, mut conflicts) = (before.typed().into_iter().zip(after.typed()), Vec::new());
    for ((column, value), (before, after)) in Column::ALL.into_iter().zip(&mut merged).zip(edits) {
        if column == Column::Roles || after == before || after == *value {
            continue;
        }
        if *value == before { *value = after } else { conflicts.push((column, value.clone())) }
    }
    if conflicts.is_empty() { Ok(merged) } else { Err(conflicts) }
}
