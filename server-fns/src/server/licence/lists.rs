//! Who holds which licence.

use std::collections::BTreeMap;

use axum::extract::State;
use sealmark_verifier::{
    identity::Did,
    licence::{Status, Subject},
    name::{Key, ProductName},
    time::Timestamp,
};

use crate::{
    licence::{ActiveActor, LicenceView},
    server::{
        Server,
        account::Staff,
        db::{Connection, Param, Sql, from_json, sql},
        http::{Page, Paging, Params, Result},
    },
};

/// A query for the columns that `views` reads.
macro_rules! licences {
    ($rest:literal $(, $value:expr)*) => {
        sql!(
            concat!("SELECT log_index, subject, issued_at, expires_at, collected_at, revocation_index FROM licences l ", $rest)
            $(, $value)*
        )
    };
}

async fn views(server: &Server, query: Sql) -> Result<Vec<(i64, LicenceView)>> {
    type Row = (i64, String, i64, i64, Option<i64>, Option<i64>);
    let view = |(index, subject, issued_at, expires_at, collected_at, revocation): Row| {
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
        };
        Ok((index, view))
    };
    query.all(&mut *server.db.read().await?).await?.into_iter().map(view).collect()
}

pub(super) async fn actors(
    State(server): State<Server>,
    _: Staff,
    params: Params,
    paging: Paging,
) -> Result<Page<LicenceView>> {
    let query = licences!(
        "WHERE product = $1 AND log_index < $2 AND collected_at IS NOT NULL AND NOT EXISTS (
           SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
             AND n.log_index > l.log_index AND n.collected_at IS NOT NULL)
         ORDER BY log_index DESC LIMIT $3",
        params.required("productName", ProductName::parse)?,
        paging.before,
        paging.rows_to_fetch()
    );
    Ok(paging.page(views(&server, query).await?))
}

pub(super) async fn active_actors(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<ActiveActor>> {
    let name = if params.get("productName").is_some() { "productName" } else { "product" };
    let query = licences!(
        "WHERE product = $1 AND log_index < $2 AND last_in_chain = 0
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
