//! The index of who was asked for what, which lists and traces go by.

use std::slice;

use sealmark_store::{
    Result,
    db::{Connection, sql},
};
use sealmark_verifier::{
    batch::{Batch, Event, Task},
    identity::Did,
    time::Date,
};

use super::news;

/// These are over 128 bits of a key, and an actor has shown that it holds the key's other half.
const ACTOR_CHARS: usize = 24;

/// What stands for `did` in a column `actor`. A whole DID can have 190 characters, and would be in every index.
pub(super) fn actor_key(did: &Did) -> &str {
    did.as_str().get(did.as_str().len().saturating_sub(ACTOR_CHARS)..).unwrap_or(did.as_str())
}

/// 1 for done, 2 for never to be done, and 0 for awaited.
pub(super) fn progress(batch: &Batch, done: bool) -> i64 {
    if done { 1 } else { 2 * i64::from(batch.closed.is_some()) }
}

/// The days that a task counts for in a trace. The day of signing is UTC's here, so that the index outlasts a change of
/// time zone.
fn days<'a>(batch: &'a Batch, task: &'a Task) -> impl Iterator<Item = Date> + 'a {
    let days = |event: &Event| batch.stated_day(event).into_iter().chain([event.signing.time.date()]);
    task.corrected.iter().chain(&task.event).flat_map(days)
}

/// Brings the index up to the entry at `index`.
pub(super) async fn save(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
    let signed =
        batch.tasks.iter().find(|task| task.event.as_ref().is_some_and(|event| event.signing.index == index));
    if signed.is_none() && batch.opened.index != index {
        // Tasks may have been given to others, or dropped.
        news::note(db, batch, index).await?;
        sql!("DELETE FROM tasks WHERE batch_index = $1", batch.opened.index).run(db).await?;
    }
    let written = |day: Option<Date>| day.as_ref().map_or_else(String::new, Date::to_string);
    for task in signed.map_or(batch.tasks.as_slice(), slice::from_ref) {
        let row = sql!(
            "INSERT INTO tasks (batch_index, event, actor, product, done, first_day, last_day) VALUES …
             ON CONFLICT (batch_index, event, actor) DO UPDATE SET done = excluded.done, first_day = excluded.first_day, last_day = excluded.last_day",
            batch.opened.index,
            task.definition.name,
            actor_key(&task.actor.did),
            batch.product.name(),
            progress(batch, task.event.is_some()),
            written(days(batch, task).min()),
            written(days(batch, task).max())
        );
        db.upsert(3, row);
    }
    Ok(())
}
