//! The bundle that a locker's third party gets. It has the locker's beginning and their own grants, and nothing about
//! anybody else who asked for access or had it.

use sealmark_store::Result;
use sealmark_verifier::{
    bundle::Bundle,
    identity::SigningKey,
    json::{self, JsonError, Limits},
    locker::Locker,
    log::{Content, Entry},
    person::RoleCredential,
};

/// `bundle`, which is that of `locker`, cut down for `person` and sealed again.
pub(super) fn for_third_party(
    bundle: &str,
    locker: &Locker,
    person: &str,
    operator: &SigningKey,
) -> Result<String, JsonError> {
    let mut bundle: Bundle = json::read(&json::parse(bundle.as_bytes(), Limits::FILE)?)?;
    let (mut shown, mut revocations, mut is_theirs) = (Vec::new(), Vec::new(), true);
    for proven in &bundle.entries {
        match json::read::<Entry>(&proven.entry)?.content {
            Content::Statement(entry) => {
                // Every statement from the one that begins a grant belongs to it, until the next begins.
                let hash = json::digest(&entry.statement)?;
                if let Some(grant) = locker.grants.iter().find(|grant| grant.id == hash) {
                    is_theirs = grant.holder.person == person;
                }
                if is_theirs {
                    shown.extend(entry.basis.into_iter().chain([proven.index]));
                }
            }
            Content::Revocation(revocation) => revocations.push((revocation.licence, proven.index)),
            Content::Roles(token) => {
                // One that no statement cites can show that a closed account is open again.
                let subject = RoleCredential::verify(&token).ok().map(|held| held.subject().person.clone());
                let takes_part =
                    subject.is_some_and(|subject| locker.participants().any(|other| other == subject));
                shown.extend(takes_part.then_some(proven.index));
            }
            _ => shown.push(proven.index),
        }
    }
    revocations.retain(|(credential, _)| shown.contains(credential));
    shown.extend(revocations.into_iter().map(|(_, index)| index));
    bundle.entries.retain(|proven| shown.contains(&proven.index));
    Ok(bundle.seal_excerpt(operator)?.to_string())
}
