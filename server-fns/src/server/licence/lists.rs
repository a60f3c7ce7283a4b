//! Who holds which licence.

use std::collections::BTreeMap;

use axum::extract::State;
use sealmark_verifier::{
    digest::Digest,
    identity::Did,
    licence::{RENEWAL_NOTICE, Status, Subject},
    name::{Key, Label, ProductName},
    time::Timestamp,
};

use crate::{
    calls::Concerns,
    licence::{ActiveActor, LicenceView},
    server::{
        Server,
        account::Staff,
        db::{Connection, Param, Sql, containing, from_json, searchable, sql},
        http::{Page, Paging, Params, Result},
    },
};

/// A query for the columns that `views` reads.
macro_rules! licences {
    ($rest:literal $(, $value:expr)*) => {
        sql!(
            concat!("SELECT log_index, subject, issued_at, expires_at, collected_at, revocation_index, replaced_at FROM licences l ", $rest)
            $(, $value)*
        )
    };
}

async fn views(server: &Server, query: Sql) -> Result<Vec<(i64, LicenceView)>> {
    type Row = (i64, String, i64, i64, Option<i64>, Option<i64>, Option<i64>);
    let view = |(index, subject, issued_at, expires_at, collected_at, revocation, replaced_at): Row| {
        let subject: Subject = from_json(&subject)?;
        let valid_until = Timestamp::from_unix(expires_at);
        let view = LicenceView {
            actor_did: subject.id,
            legal_name: subject.legal_name,
            product_name: subject.product_name,
            allowed_event: subject.allowed_event,
            last_in_chain: subject.last_in_chain,
            status: Status::at(server.now(), valid_until, revocation.is_some()),
            issued_at: Timestamp::from_unix(issued_at),
            valid_until,
            collected: collected_at.is_some(),
            replaced: replaced_at.is_some(),
        };
        Ok((index, view))
    };
    query.all(&mut server.db.read().await?).await?.into_iter().map(view).collect()
}

/// Lists held licences, the newest for each DID and event. `q` is a part of a name or a DID.
#[utoipa::path(get, path = "/actors", params(("productName" = String, Query), ("q" = Option<String>, Query), Paging), responses((status = OK, body = [LicenceView])), security(("bearer" = [])))]
pub(super) async fn actors(
    State(server): State<Server>,
    _: Staff,
    params: Params,
    paging: Paging,
) -> Result<Page<LicenceView>> {
    let query = licences!(
        "WHERE product = $1 AND log_index < $2 AND collected_at IS NOT NULL AND search LIKE $4 ESCAPE '!' AND NOT EXISTS (
           SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
             AND n.log_index > l.log_index AND n.collected_at IS NOT NULL)
         ORDER BY log_index DESC LIMIT $3",
        params.required("productName", ProductName::parse)?,
        paging.before,
        paging.rows_to_fetch(),
        containing(params.get("q"))
    );
    Ok(paging.page(views(&server, query).await?))
}

/// Lists the businesses that a producer can assign.
#[utoipa::path(get, path = "/active_actors", params(("product" = String, Query), Paging), responses((status = OK, body = [ActiveActor])))]
pub(super) async fn active_actors(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<ActiveActor>> {
    let name = if params.get("productName").is_some() { "productName" } else { "product" };
    let query = licences!(
        "WHERE product = $1 AND log_index < $2 AND last_in_chain = 0 AND replaced_at IS NULL
           AND collected_at IS NOT NULL AND revocation_index IS NULL AND expires_at > $4 AND NOT EXISTS (
           SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
             AND n.log_index > l.log_index AND n.collected_at IS NOT NULL AND n.revocation_index IS NULL AND n.expires_at > $4)
         ORDER BY log_index DESC LIMIT $3",
        params.required(name, ProductName::parse)?,
        paging.before,
        paging.rows_to_fetch(),
        server.now()
    );
    let actors = views(&server, query).await?.into_iter().map(
        |(index, LicenceView { actor_did, legal_name, allowed_event, .. })| {
            (index, ActiveActor { actor_did, legal_name, allowed_event })
        },
    );
    Ok(paging.page(actors.collect()))
}

pub(crate) async fn of_holder(server: &Server, holder: &Did) -> Result<Vec<LicenceView>> {
    let mut licences = views(server, licences!("WHERE holder = $1", holder)).await?;
    licences.sort_by_key(|(index, _)| std::cmp::Reverse(*index));
    Ok(licences.into_iter().map(|(_, licence)| licence).collect())
}

async fn plain(server: &Server, query: Sql) -> Result<Vec<LicenceView>> {
    Ok(views(server, query).await?.into_iter().map(|(_, licence)| licence).collect())
}

/// Every wallet that was ever licensed, under its latest name.
pub(crate) async fn businesses(server: &Server) -> Result<Vec<(Did, Label)>> {
    let rows: Vec<(String, String)> = sql!("SELECT holder, subject FROM licences ORDER BY log_index")
        .all(&mut server.db.read().await?)
        .await?;
    let latest: BTreeMap<String, String> = rows.into_iter().collect();
    let mut all = latest
        .values()
        .map(|subject| from_json(subject).map(|Subject { id, legal_name, .. }| (id, legal_name)))
        .collect::<Result<Vec<_>>>()?;
    all.sort_by_cached_key(|(_, name)| searchable(name.as_str()));
    Ok(all)
}

pub(crate) async fn by_token(server: &Server, token: &str) -> Result<Option<LicenceView>> {
    Ok(plain(server, licences!("WHERE token_digest = $1", Digest::of(token))).await?.pop())
}

pub(crate) async fn uncollected(server: &Server) -> Result<Vec<LicenceView>> {
    let query = licences!(
        "WHERE collected_at IS NULL AND revocation_index IS NULL AND issued_at > 0 AND replaced_at IS NULL AND expires_at > $1
           AND NOT EXISTS (SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
             AND n.log_index > l.log_index)
         ORDER BY issued_at DESC LIMIT $2",
        server.now(), Concerns::LIMIT
    );
    plain(server, query).await
}

/// One that has run out stays on the list for as long again.
pub(crate) async fn expiring(server: &Server) -> Result<Vec<LicenceView>> {
    let query = licences!(
        "WHERE expires_at BETWEEN $1 AND $2 AND collected_at IS NOT NULL AND revocation_index IS NULL AND replaced_at IS NULL
           AND NOT EXISTS (SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
             AND n.log_index > l.log_index AND n.revocation_index IS NULL)
         ORDER BY expires_at LIMIT $3",
        server.now().plus(-RENEWAL_NOTICE), server.now().plus(RENEWAL_NOTICE), Concerns::LIMIT
    );
    plain(server, query).await
}

/// The log position of the newest licence that `holder` holds for `event` and that is active.
pub(crate) async fn newest_active(
    db: &mut Connection,
    holder: &Did,
    product: &ProductName,
    event: &Key,
    now: Timestamp,
) -> Result<Option<u64>> {
    let query = sql!(
        "SELECT log_index FROM licences WHERE holder = $1 AND product = $2 AND event = $3
           AND collected_at IS NOT NULL AND revocation_index IS NULL AND expires_at > $4
         ORDER BY log_index DESC LIMIT 1",
        holder,
        product,
        event,
        now
    );
    Ok(query.indexes(db).await?.pop())
}

/// The JWTs of the licences at some log positions.
pub(crate) async fn tokens(db: &mut Connection, indexes: &[u64]) -> Result<BTreeMap<u64, String>> {
    let query = sql!("SELECT log_index, token FROM licences WHERE log_index IN (…)")
        .among(indexes.iter().map(Param::from));
    Ok(query
        .all::<(i64, String)>(db)
        .await?
        .into_iter()
        .map(|(index, token)| (index.cast_unsigned(), token))
        .collect())
}
