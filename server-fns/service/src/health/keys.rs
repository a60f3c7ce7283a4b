//! Updates' keys, each wrapped for one reader.

use std::collections::BTreeMap;

use sealmark_client::health::Wrapped;
use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::{
        Log, Writer,
        rekey::{ROWS_AT_ONCE, Rekeying, rewrite},
    },
};
use sealmark_verifier::{digest::Digest, health::Health, identity::Did, person::Role, time::Timestamp};

use super::access;
use crate::{
    identity::{
        Member,
        person::{self, Directory, Known},
    },
    sealed::keyring::{MAX_KEY_BYTES, not_to_be_shared},
};

/// The record's patient, and the doctors whose requests are open.
pub(super) async fn people(
    log: &Log,
    db: &mut Connection,
    record: &Health,
    now: Timestamp,
) -> Result<Directory> {
    let doctors = record.grants.iter().filter(|grant| grant.is_open(now)).map(|grant| &grant.holder);
    let ids: Vec<&str> = doctors.chain(&record.patient).map(|party| party.person.as_str()).collect();
    person::directory(log, db, &ids).await
}

/// The DID under which `person` reads the record, if they do.
pub(super) fn reader<'a>(record: &Health, person: &str, known: &'a Known, now: Timestamp) -> Option<&'a Did> {
    let is_granted =
        |did| known.details.roles.contains(&Role::Doctor) && record.live_grant(person, did, now).is_some();
    known.did().filter(|did| record.belongs_to(person) || is_granted(did))
}

/// Stores `keys`, less any for somebody who has just lost access. One that a reader has stays, so that nobody can spoil it.
pub(super) async fn add(log: &Log, write: &mut Writer<'_>, record: &Health, keys: &[Wrapped]) -> Result<()> {
    let now = write.next().time;
    let people = people(log, write.db(), record, now).await?;
    for Wrapped { person, update, key } in keys {
        if key.len() > MAX_KEY_BYTES
            || record.updates.iter().rev().all(|known| known.content.summary != *update)
        {
            return Err(not_to_be_shared());
        }
        let Some(did) = people.get(person).and_then(|known| reader(record, person, known, now)) else {
            continue;
        };
        let mac = log.keys.secret.mac(&["health key", &record.id, person, &update.to_string(), key]);
        let row = "INSERT INTO health_keys (record_id, person, summary, did, wrapped, mac) VALUES …
            ON CONFLICT (record_id, person, summary) DO UPDATE SET did = excluded.did, wrapped = excluded.wrapped, mac = excluded.mac
            WHERE health_keys.did <> excluded.did";
        write.db().upsert(3, sql!(row, record.id, person, update, did, key, mac));
    }
    Ok(())
}

/// Gives `keys` to readers of the record `id`.
pub async fn share(log: &Log, member: &Member, id: &str, keys: &[Wrapped]) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let record = access::admitted(log, write.db(), member, id).await?;
    add(log, &mut write, &record, keys).await?;
    write.commit().await
}

/// Those that `person` has under `did`, by their updates. `None` if one was altered.
pub(super) async fn held(
    log: &Log,
    db: &mut Connection,
    record: &str,
    person: &str,
    did: &Did,
) -> Result<Option<BTreeMap<Digest, String>>> {
    let query = sql!(
        "SELECT summary, wrapped, mac FROM health_keys WHERE record_id = $1 AND person = $2 AND did = $3",
        record,
        person,
        did
    );
    let checked = |(update, key, mac): (String, String, String)| {
        let is_whole = log.keys.secret.matches(&["health key", record, person, &update, &key], &mac);
        Digest::parse(&update).ok().filter(|_| is_whole).map(|update| (update, key))
    };
    Ok(query.all(db).await?.into_iter().map(checked).collect())
}

/// Whether they lack the newest key, which opens the rest, or the oldest, which shows that they were given the rest.
pub(super) async fn waits(db: &mut Connection, record: &Health, person: &str, did: &Did) -> Result<bool> {
    for update in record.updates.first().into_iter().chain(record.updates.last()) {
        let query = sql!(
            "SELECT did FROM health_keys WHERE record_id = $1 AND person = $2 AND summary = $3",
            record.id,
            person,
            update.content.summary
        );
        if query.optional(db).await? != Some((did.to_string(),)) {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) async fn withdraw(db: &mut Connection, record: &str, person: &str) -> Result<()> {
    sql!("DELETE FROM health_keys WHERE record_id = $1 AND person = $2", record, person)
        .run(db)
        .await
        .map(drop)
}

/// Puts the MAC of every reader's key under the new secret.
pub(crate) async fn rekey(db: &mut Connection, Rekeying { old, new, .. }: &Rekeying<'_>) -> Result<()> {
    type Row = (String, String, String, String, String);
    let after = |last: Option<&Row>| {
        let (record, person, update, ..) = last.cloned().unwrap_or_default();
        let query = "SELECT record_id, person, summary, wrapped, mac FROM health_keys
            WHERE (record_id, person, summary) > ($1, $2, $3) ORDER BY record_id, person, summary LIMIT $4";
        sql!(query, record, person, update, ROWS_AT_ONCE)
    };
    let update = |(record, person, update, key, mac): &Row| {
        let (parts, query) = (
            ["health key", record, person, update, key],
            "UPDATE health_keys SET mac = $4 WHERE record_id = $1 AND person = $2 AND summary = $3",
        );
        Ok(old.matches(&parts, mac).then(|| sql!(query, record, person, update, new.mac(&parts))))
    };
    rewrite(db, after, update).await
}
