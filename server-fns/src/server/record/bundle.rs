//! Gathers everything that a reader needs to check a record offline.

use sealmark_verifier::{
    bundle::{Bundle, ProvenEntry},
    log::RecordRef,
};
use serde_json::Value;

use super::{Stored, distinct, roll, with_revocations};
use crate::server::{
    Server,
    http::Result,
    licence,
    log::{self, Head},
};

/// The record's sealed bundle, or `None` if there is no such record.
pub(crate) async fn bundle<R: Stored>(server: &Server, id: &str) -> Result<Option<Value>> {
    let mut db = server.db.read().await?;
    // The log only grows, so keeping to this head's size gives one consistent moment without a lock.
    let head = Head::read(server, &mut db).await?;
    let mut statements = roll::read(server, &mut db, id).await?;
    if statements.first().is_none_or(|first| *first >= head.size) {
        return Ok(None);
    }
    for source in R::load(&mut db, id).await?.iter().flat_map(R::sources) {
        statements.extend(roll::read(server, &mut db, &source).await?);
    }
    statements.retain(|index| *index < head.size);
    let mut entries = log::entries(&mut db, &statements).await?;
    let cited = entries.iter().filter_map(|(_, entry)| entry.pointer("/content/statement/basis")?.as_array());
    let cited = distinct(cited.flatten().filter_map(Value::as_u64).collect());
    let facts = with_revocations(&mut db, &cited, head.size).await?;
    entries.extend(log::entries(&mut db, &facts).await?);
    entries.sort_by_key(|(index, _)| *index);

    let indexes: Vec<u64> = entries.iter().map(|(index, _)| *index).collect();
    let proofs = log::inclusion_proofs(&mut db, &head, &indexes).await?;
    let bundle = Bundle {
        record: RecordRef { kind: R::KIND.to_owned(), id: id.to_owned() },
        issued_at: head.now(server),
        operator: server.site.operator.clone(),
        entries: entries
            .into_iter()
            .zip(proofs)
            .map(|((index, entry), proof)| ProvenEntry { index, entry, proof })
            .collect(),
        checkpoint: server.keys.log.sign(&head.tree())?,
        status_list: licence::signed_status_list(server, &mut db, &head).await?,
    };
    Ok(Some(bundle.seal(&server.keys.operator)?))
}
