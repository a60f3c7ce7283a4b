//! Who holds which licence.

use std::collections::BTreeMap;

use sealmark_client::{
    calls::Concerns,
    licence::{ActiveActor, LicenceRecord, LicenceView},
};
use sealmark_store::{
    Result,
    db::{Connection, Param, Sql, containing, from_json, sql},
    log::Log,
};
use sealmark_verifier::{
    identity::Did,
    licence::{RENEWAL_NOTICE, Status, Subject},
    name::ProductName,
    time::Timestamp,
};

use super::records::{self, licences};
use crate::{
    identity::Staff,
    paging::{Page, Paging},
};

/// Held licences, the newest for each DID and event, of one product or of all. `search` is a part of a name or a DID.
pub async fn actors(
    log: &Log,
    _: &Staff,
    product: Option<ProductName>,
    search: Option<&str>,
    paging: Paging,
) -> Result<Page<LicenceRecord>> {
    let (rows, search) = (paging.rows_to_fetch(), containing(search));
    let query = match product {
        Some(product) => licences!(
            current "product = $4 AND log_index < $1 AND collected_at IS NOT NULL AND search LIKE $3 ESCAPE '!' AND NOT EXISTS (
               SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
                 AND n.log_index > l.log_index AND n.collected_at IS NOT NULL)
             ORDER BY log_index DESC LIMIT $2",
            paging.before, rows, search, product
        ),
        None => licences!(
            current "log_index < $1 AND collected_at IS NOT NULL AND search LIKE $3 ESCAPE '!' AND NOT EXISTS (
               SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
                 AND n.log_index > l.log_index AND n.collected_at IS NOT NULL)
             ORDER BY log_index DESC LIMIT $2",
            paging.before, rows, search
        ),
    };
    let found = records::find(log, query).await?;
    Ok(paging.page(found.into_iter().map(|record| (record.index.cast_signed(), record)).collect()))
}

/// The newest active licence of each active business for each event, among those that meet a condition.
macro_rules! of_businesses {
    ($condition:literal $(, $value:expr)*) => {
        sql!(
            concat!(
                "SELECT l.log_index, l.subject, l.on_behalf_of FROM licences l WHERE ", $condition, " AND l.log_index < $1
                   AND l.collected_at IS NOT NULL AND l.revocation_index IS NULL AND l.replaced_at IS NULL AND l.expires_at > $3
                   AND l.log_index >= COALESCE((SELECT p.licences_from FROM products p WHERE p.product = l.product), 0)
                   AND (SELECT b.status FROM businesses b WHERE b.number = l.business) = 0
                   AND NOT EXISTS (SELECT 1 FROM licences n WHERE n.business = l.business AND n.log_index > l.log_index
                     AND n.product || '' = l.product AND n.event = l.event AND n.collected_at IS NOT NULL
                     AND n.revocation_index IS NULL AND n.replaced_at IS NULL AND n.expires_at > $3)
                 ORDER BY l.log_index DESC LIMIT $2"
            )
            $(, $value)*
        )
    };
}

async fn businesses(log: &Log, query: Sql, paging: Paging) -> Result<Page<ActiveActor>> {
    let rows: Vec<(i64, String, String)> = query.all(&mut log.db.read().await?).await?;
    let actor = |(index, subject, on_behalf_of): &(i64, String, String)| {
        let Subject { id, legal_name, allowed_event, .. } = from_json(subject)?;
        let actor_did = on_behalf_of.split(' ').flat_map(Did::parse).next().unwrap_or(id);
        Ok((*index, ActiveActor { actor_did, legal_name, allowed_event }))
    };
    Ok(paging.page(rows.iter().map(actor).collect::<Result<_>>()?))
}

/// The businesses that a producer can assign, each by its address.
pub async fn active_actors(log: &Log, product: &ProductName, paging: Paging) -> Result<Page<ActiveActor>> {
    let query = of_businesses!(
        "l.product = $4 AND l.last_in_chain = 0",
        paging.before,
        paging.rows_to_fetch(),
        log.now(),
        product
    );
    businesses(log, query, paging).await
}

/// The producers that a maker can name as users of its batch: a row for each of their last-in-chain events.
pub async fn producers(log: &Log, paging: Paging) -> Result<Page<ActiveActor>> {
    let query = of_businesses!(
        "l.last_in_chain = 1 AND EXISTS (SELECT 1 FROM products p WHERE p.product = l.product)",
        paging.before,
        paging.rows_to_fetch(),
        log.now()
    );
    businesses(log, query, paging).await
}

async fn plain(log: &Log, query: Sql) -> Result<Vec<LicenceView>> {
    Ok(records::find(log, query).await?.into_iter().map(|record| record.licence).collect())
}

/// The JWTs that `holder`'s wallet should have: for each event the newest active licence that it has collected.
pub async fn held(log: &Log, holder: &Did) -> Result<Vec<String>> {
    held_in(&mut log.db.read().await?, holder, log.now()).await
}

pub(crate) async fn held_in(db: &mut Connection, holder: &Did, now: Timestamp) -> Result<Vec<String>> {
    let mut records = records::read(db, licences!("WHERE holder = $1", holder), now).await?;
    records.retain(|LicenceRecord { licence, .. }| {
        licence.collected && !licence.replaced && licence.status == Status::Active
    });
    let is_newest = |record: &&LicenceRecord| {
        !records.iter().any(|other| other.index > record.index && other.licence.has_role_of(&record.licence))
    };
    let indexes: Vec<u64> = records.iter().filter(is_newest).map(|record| record.index).collect();
    Ok(tokens(db, &indexes).await?.into_values().collect())
}

pub(crate) async fn uncollected(log: &Log) -> Result<Vec<LicenceView>> {
    let query = licences!(
        current "collected_at IS NULL AND revocation_index IS NULL AND issued_at > 0 AND replaced_at IS NULL AND expires_at > $1
           AND NOT EXISTS (SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
             AND n.log_index > l.log_index AND n.revocation_index IS NULL)
         ORDER BY issued_at DESC, log_index DESC LIMIT $2",
        log.now(), Concerns::LIMIT
    );
    plain(log, query).await
}

/// One that has run out stays on the list for as long again.
pub(crate) async fn expiring(log: &Log) -> Result<Vec<LicenceView>> {
    let query = licences!(
        current "expires_at BETWEEN $1 AND $2 AND collected_at IS NOT NULL AND revocation_index IS NULL AND replaced_at IS NULL
           AND NOT EXISTS (SELECT 1 FROM licences n WHERE n.holder = l.holder AND n.product = l.product AND n.event = l.event
             AND n.log_index > l.log_index AND n.revocation_index IS NULL)
         ORDER BY expires_at, log_index LIMIT $3",
        log.now().plus(-RENEWAL_NOTICE), log.now().plus(RENEWAL_NOTICE), Concerns::LIMIT
    );
    plain(log, query).await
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
