//! From one actor's work over some days, to every batch that it reached.

use std::collections::BTreeMap;

use axum::{extract::State, response::Response};
use sealmark_verifier::{
    batch::{Batch, Event},
    errors,
    identity::Did,
    time::Date,
};

use super::{spreadsheet, store::Row, view};
use crate::{
    batch::{BatchView, Reach, Suspect},
    server::{
        Server,
        account::Staff,
        db::{Connection, sql},
        http::{Error, Page, Paging, Params, Reader, Result, StatusCode, XLSX, download},
        log::Writer,
    },
};

/// The most batches that the portal lists. The spreadsheet and a recall take them all.
const SHOWN: usize = 100;

errors! {
    enum TraceError {
        BackwardRange => "The last day is before the first.",
        ReachChanged { count: usize } => "The list has changed, and now has {count} to recall. Look through it again.",
    }
}

/// A load counts for the day that it was signed and for the first date that it states, so that a
/// late signature hides nothing. So does each version that was corrected.
pub(super) fn note_activity(db: &mut Connection, batch: &Batch, event: &Event) {
    for day in batch.stated_day(event).into_iter().chain([event.signing.time.date()]) {
        db.insert(sql!(
            "INSERT INTO activity (actor, day, batch_index) VALUES … ON CONFLICT (actor, day, batch_index) DO NOTHING",
            event.signing.actor.did,
            day,
            batch.opened.index
        ));
    }
}

/// Newest first. A cancelled batch made nothing, and is left out.
async fn reached(db: &mut Connection, Suspect { actor, from, to }: &Suspect) -> Result<Vec<Row>> {
    if to < from {
        return Err(Error::bad_field("to", &TraceError::BackwardRange));
    }
    let mut found = BTreeMap::new();
    for query in [
        "SELECT b.state, b.withdrawn FROM activity a JOIN batches b ON b.log_index = a.batch_index
         WHERE a.actor = $1 AND a.day BETWEEN $2 AND $3",
        "SELECT b.state, b.withdrawn FROM activity a JOIN batches own ON own.log_index = a.batch_index
           JOIN sources s ON s.source = own.document_id JOIN batches b ON b.log_index = s.batch_index
         WHERE a.actor = $1 AND a.day BETWEEN $2 AND $3",
    ] {
        found.extend(
            Row::all(db, sql!(query, actor, from, to))
                .await?
                .into_iter()
                .map(|row| (row.batch.opened.index, row)),
        );
    }
    Ok(found
        .into_values()
        .rev()
        .filter(|row| row.batch.closed.as_ref().is_none_or(|closure| closure.recalled))
        .collect())
}

pub(crate) async fn reach(server: &Server, suspect: &Suspect) -> Result<Reach> {
    let rows = reached(&mut server.db.read().await?, suspect).await?;
    Ok(Reach {
        total: rows.len(),
        to_recall: rows.iter().filter(|row| row.batch.closed.is_none()).count(),
        batches: rows.iter().take(SHOWN).map(|row| view::batch(server, row, None)).collect(),
    })
}

/// Recalls them all or none, and only if they are as many as the person was shown.
pub(crate) async fn recall_reach(
    server: &Server,
    suspect: &Suspect,
    expected: usize,
    reason: &str,
) -> Result<()> {
    let mut write = Writer::begin(server).await?;
    let mut rows = reached(write.db(), suspect).await?;
    rows.retain(|row| row.batch.closed.is_none());
    if rows.len() != expected {
        return Err(Error::new(StatusCode::CONFLICT, &TraceError::ReachChanged { count: rows.len() }));
    }
    for Row { batch, .. } in rows {
        super::write::log_recall(server, &mut write, batch, reason).await?;
    }
    write.commit().await
}

#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[expect(dead_code, reason = "it describes what `asked_for` reads")]
struct Query {
    #[param(rename = "actorDID")]
    actor: String,
    /// The first day, as 2026-03-04.
    from: String,
    /// The last day.
    to: String,
}

async fn asked_for(server: &Server, params: &Params) -> Result<Vec<Row>> {
    let suspect = Suspect {
        actor: params.required("actorDID", Did::parse)?,
        from: params.required("from", Date::parse)?,
        to: params.required("to", Date::parse)?,
    };
    reached(&mut server.db.read().await?, &suspect).await
}

/// Lists every batch that an actor's work on some days went into, directly or through inputs.
#[utoipa::path(get, path = "/trace", params(Query, Paging), responses((status = OK, body = [BatchView])), security(("bearer" = [])))]
pub(super) async fn list(
    State(server): State<Server>,
    _: Staff,
    params: Params,
    paging: Paging,
) -> Result<Page<BatchView>> {
    let mut rows = asked_for(&server, &params).await?;
    rows.retain(|row| row.batch.opened.index < paging.before);
    rows.truncate(paging.rows_to_fetch() as usize);
    Ok(view::page(&server, paging, &rows, None))
}

/// Gives the same as a spreadsheet, with suppliers and quantities.
#[utoipa::path(
    get, path = "/trace.xlsx", params(Query, ("lang" = Option<String>, Query)),
    responses((status = OK, content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")), security(("bearer" = []))
)]
pub(super) async fn export(
    State(server): State<Server>,
    _: Staff,
    Reader(locale): Reader,
    params: Params,
) -> Result<Response> {
    let rows = asked_for(&server, &params).await?;
    let file =
        tokio::task::spawn_blocking(move || spreadsheet::write(&rows, &server.site.public_url, &locale))
            .await??;
    Ok(download(XLSX, "sealmark-trace.xlsx", file))
}
