//! What a private record's bundle must say of its signers, beyond the credentials that they signed under.

use std::sync::Arc;

use sealmark_store::{
    Result,
    db::{Connection, Param, sql},
    log::{LoadedEntry, Log},
};
use sealmark_verifier::{digest::Digest, log::Content, person::Subject};

use crate::identity::person;

/// The log positions of today's credentials of those whose accounts `facts` show as closed, and who are back.
pub(crate) async fn reinstatements(
    log: &Log,
    db: &mut Connection,
    facts: &[Arc<LoadedEntry>],
) -> Result<Vec<u64>> {
    let closed = |fact: &Arc<LoadedEntry>| match &fact.content {
        Content::Revocation(revocation) if !revocation.superseded => Some(revocation.licence),
        _ => None,
    };
    let closed: Vec<u64> = facts.iter().filter_map(closed).collect();
    if closed.is_empty() {
        return Ok(Vec::new());
    }
    let mut people = Vec::new();
    for fact in facts.iter().filter(|fact| closed.contains(&fact.at.index)) {
        people.extend(fact.credential::<Subject>()?.map(|held| held.subject().person.clone()));
    }
    let people = person::directory(log, db, &Vec::from_iter(people.iter().map(String::as_str))).await?;
    let held = people.into_values().filter_map(|known| known.keys);
    let digests = held.map(|(_, recipient)| Param::from(&Digest::of(&recipient.credential)));
    sql!("SELECT log_index FROM role_credentials WHERE token_digest IN (…)").among(digests).indexes(db).await
}
