//! The status list, and the status of one licence.

use std::sync::{Arc, Mutex, PoisonError};

use axum::{extract::State, http::header, response::IntoResponse};
use sealmark_verifier::{
    credential::StatusEntry,
    digest::Digest,
    licence::{Status, StatusList, VerifiedLicence},
    log::{Content, Revocation},
};
use serde_json::Value;

use crate::{
    licence::Standing,
    server::{
        Server,
        db::{Connection, sql},
        http::{Error, Json, JsonValue, Params, Result},
        log::{Head, Revocations, Writer},
    },
};

const ROUTE: &str = "/status/1";

/// The last list that was built, with the counts in the head that it was built for. A revocation
/// changes the head, so no stale list is ever served.
#[derive(Default)]
pub(crate) struct StatusCache(Mutex<Option<(u64, Revocations, Arc<StatusList>)>>);

async fn status_list(server: &Server, db: &mut Connection, head: &Head) -> Result<Arc<StatusList>> {
    let cache = || server.status_cache.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((licences, revocations, list)) = &*cache()
        && (*licences, revocations) == (head.licences, &head.revocations)
    {
        return Ok(Arc::clone(list));
    }
    let revoked = revoked(db, head.size).await?;
    let mut revocations = Revocations::default();
    revoked.iter().for_each(|index| revocations.add(*index));
    if revocations != head.revocations {
        return Err(Error::damaged("the stored revocations are not those that were logged"));
    }
    let list = Arc::new(StatusList::new(head.licences, revoked)?);
    *cache() = Some((head.licences, revocations, Arc::clone(&list)));
    Ok(list)
}

/// The status indexes that were revoked before `size`, in log order.
async fn revoked(db: &mut Connection, size: u64) -> Result<Vec<u64>> {
    let mut rows: Vec<(i64, i64)> = Vec::new();
    for query in [
        sql!("SELECT revocation_index, status_index FROM licences WHERE revocation_index < $1", size),
        sql!("SELECT revocation_index, status_index FROM role_credentials WHERE revocation_index < $1", size),
    ] {
        rows.extend(query.all::<(i64, i64)>(db).await?);
    }
    rows.sort_unstable();
    Ok(rows.into_iter().map(|(_, index)| index.cast_unsigned()).collect())
}

/// Gives out the list's next bit.
pub(crate) fn new_status(server: &Server, write: &mut Writer<'_>) -> StatusEntry {
    let index = write.head().licences;
    write.head().licences += 1;
    StatusEntry { list: server.url(ROUTE), index }
}

/// Logs the end of the credential with this `status_index`, and gives the position of that.
pub(crate) fn log_revocation(
    write: &mut Writer<'_>,
    revocation: Revocation,
    status_index: u64,
) -> Result<u64> {
    let index = write.append(Content::Revocation(revocation))?;
    write.head().amended = index;
    write.head().revocations.add(status_index);
    Ok(index)
}

pub(crate) async fn signed_status_list(server: &Server, db: &mut Connection, head: &Head) -> Result<String> {
    Ok(status_list(server, db, head).await?.sign(&server.keys.operator, &server.url(ROUTE), head.now(server)))
}

/// Gives the signed status list.
#[utoipa::path(get, path = ROUTE, responses((status = OK, body = String, content_type = "application/jwt")))]
pub(super) async fn list(State(server): State<Server>) -> Result<impl IntoResponse> {
    let mut db = server.db.read().await?;
    let head = Head::read(&server.keys, &mut db).await?;
    Ok(([(header::CONTENT_TYPE, "application/jwt")], signed_status_list(&server, &mut db, &head).await?))
}

/// Gives a licence's status.
#[utoipa::path(get, path = "/verifyvc", params(("vcJwt" = String, Query)), responses((status = OK, body = Standing)))]
pub(super) async fn verify_query(State(server): State<Server>, params: Params) -> Result<Json<Standing>> {
    standing(&server, params.get("vcJwt")).await
}

/// Gives the status of the licence in the body's `vcJwt`.
#[utoipa::path(post, path = "/verifyvc", request_body = Object, responses((status = OK, body = Standing)))]
pub(super) async fn verify_body(
    State(server): State<Server>,
    JsonValue(body): JsonValue,
) -> Result<Json<Standing>> {
    standing(&server, body.get("vcJwt").and_then(Value::as_str)).await
}

async fn standing(server: &Server, token: Option<&str>) -> Result<Json<Standing>> {
    let token = token.ok_or_else(|| Params::missing("vcJwt"))?;
    let status = match VerifiedLicence::verify(token.trim()) {
        Ok(licence) => status_of(server, &licence).await?,
        Err(_) => Status::Invalid,
    };
    Ok(Json(Standing { status }))
}

pub(crate) async fn status_of(server: &Server, licence: &VerifiedLicence) -> Result<Status> {
    let terms = licence.terms();
    let Some(entry) = terms.status.as_ref().filter(|_| server.site.operator.has_been(licence.issuer()))
    else {
        return Ok(Status::Invalid);
    };
    let mut db = server.db.read().await?;
    // A good signature is not enough: an old key may be stolen, and a restored log gives status indexes out again.
    let logged = sql!("SELECT log_index FROM licences WHERE token_digest = $1", Digest::of(licence.token()));
    if logged.indexes(&mut db).await?.is_empty() {
        return Ok(Status::Invalid);
    }
    let head = Head::read(&server.keys, &mut db).await?;
    let revoked = status_list(server, &mut db, &head).await?.is_revoked(entry.index);
    Ok(revoked.map_or(Status::Invalid, |revoked| Status::at(head.now(server), terms.valid_until, revoked)))
}
