//! What a private record's bundle must say of its signers, beyond the credentials that they signed under.

use sealmark_store::{
    Result,
    db::{Connection, Param, sql},
    log::Log,
};
use sealmark_verifier::{
    digest::Digest,
    json,
    log::{Content, Entry},
    person::RoleCredential,
};
use serde_json::Value;

use crate::identity::person;

/// The log positions of today's credentials of those whose accounts `facts` show as closed, and who are back.
pub(crate) async fn reinstatements(
    log: &Log,
    db: &mut Connection,
    facts: &[(u64, Value)],
) -> Result<Vec<u64>> {
    let (mut tokens, mut closed) = (Vec::new(), Vec::new());
    for (index, entry) in facts {
        match json::read::<Entry>(entry)?.content {
            Content::Roles(token) => tokens.push((*index, token)),
            Content::Revocation(revocation) if !revocation.superseded => closed.push(revocation.licence),
            _ => {}
        }
    }
    if closed.is_empty() {
        return Ok(Vec::new());
    }
    let mut people = Vec::new();
    for (_, token) in tokens.iter().filter(|(index, _)| closed.contains(index)) {
        people.push(RoleCredential::verify(token)?.subject().person.clone());
    }
    let people = person::directory(log, db, &Vec::from_iter(people.iter().map(String::as_str))).await?;
    let held = people.into_values().filter_map(|known| known.keys);
    let digests = held.map(|(_, recipient)| Param::from(&Digest::of(&recipient.credential)));
    sql!("SELECT log_index FROM role_credentials WHERE token_digest IN (…)").among(digests).indexes(db).await
}
