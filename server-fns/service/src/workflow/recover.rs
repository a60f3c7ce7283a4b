//! Takes back what a restored log has lost, from other people's files, and indexes it again.

use std::path::PathBuf;

use anyhow::Context;
use sealmark_store::{
    Result,
    db::{Connection, Param, sql},
    log::{
        Log, Writer,
        recovery::{Recovered, Recovery},
        status,
    },
    record::{self, Table},
};
use sealmark_verifier::{
    batch::marks,
    batch::pack_gtins,
    licence::VerifiedLicence,
    log::{Content, Doubt},
    record::{Position, Record},
    supply::Deed,
};

use crate::{
    batch::stops,
    batch::{BatchTable, links},
    licence, product,
    supply::DeedTable,
};

/// Does all of it or nothing. Without `accept_loss` it must leave the log extending every checkpoint that is known.
pub async fn recover(log: &Log, files: &[PathBuf], accept_loss: bool) -> anyhow::Result<Recovered> {
    let mut recovery = Recovery::begin(log, files, accept_loss).await?;
    licence::adopt(&mut recovery.write).await?;
    while let Some((at, content)) = recovery.next().await? {
        let indexed = index(&mut recovery.write, at, content).await;
        indexed.with_context(|| format!("cannot take back entry {}", at.index))?;
    }
    recovery.finish(accept_loss).await
}

/// What the server asks only of new statements is not asked again, and their attachments may be gone.
async fn index(write: &mut Writer<'_>, at: Position, content: Content) -> Result<()> {
    let db = write.db();
    match content {
        Content::Product(product) => product::store(db, &product, at.index).await,
        Content::ProductDeleted(name) => {
            sql!("DELETE FROM products WHERE product = $1", name).run(db).await.map(drop)
        }
        Content::Licence(token) => {
            licence::store(db, at.index, VerifiedLicence::verify(&token)?.terms(), &token, 0).await?;
            mark_collected(db, &[at.index], at).await?;
            licence::adopt(write).await.map(drop)
        }
        Content::Revocation(revocation) => {
            let update = "UPDATE licences SET revocation_index = $1, pin_mac = NULL
                WHERE log_index = $2 AND revocation_index IS NULL RETURNING status_index";
            // There is no row if the licence itself is lost.
            for status_index in sql!(update, at.index, revocation.licence).indexes(db).await? {
                status::note_revocation(write.head(), at.index, status_index);
            }
            let harmless = revocation.superseded.then_some(revocation.reason.as_str());
            licence::note_recovered(write, revocation.licence, harmless, at).await
        }
        Content::Statement(entry) => {
            mark_collected(db, &entry.basis, at).await?;
            if entry.record.kind == Deed::KIND {
                let deed = record::readmit::<DeedTable>(write, at, &entry).await?;
                return DeedTable.save(write.db(), &deed, at.index).await;
            }
            let batch = record::readmit::<BatchTable>(write, at, &entry).await?;
            if batch.opened.index == at.index && batch.product.has_recipe() {
                links::add_sizes(write.db(), &batch, &pack_gtins(&entry.statement)?).await?;
            }
            if entry.action == marks::HOLD {
                stops::note_hold(write.db(), &batch, at.index).await?;
            }
            BatchTable::default().store(write.db(), &batch, at.index).await
        }
        Content::Order(order) if !order.is_clock_correction() => {
            if let Some(doubt) = Doubt::in_order(&order) {
                let query = sql!(
                    "SELECT status_index FROM licences WHERE log_index = $1 AND revocation_index IS NOT NULL",
                    doubt.licence
                );
                for status_index in query.indexes(db).await? {
                    status::note_doubt(write, at.index, &doubt, status_index);
                }
                return licence::note_recovered(write, doubt.licence, None, at).await;
            }
            let batch = record::obey_again::<BatchTable>(write, at, &order).await?;
            if order.action == marks::HELD {
                stops::note_hold(write.db(), &batch, at.index).await?;
            }
            BatchTable::default().store(write.db(), &batch, at.index).await
        }
        Content::Order(_) | Content::PublicUrl(_) | Content::Handover(_) | Content::Roles(_) => Ok(()),
    }
}

/// Collecting is not logged, but no licence is shown to anybody before that.
async fn mark_collected(db: &mut Connection, indexes: &[u64], at: Position) -> Result<()> {
    let update = sql!(
        "UPDATE licences SET collected_at = $1 WHERE collected_at IS NULL AND log_index IN (…)",
        at.time
    );
    update.among(indexes.iter().map(Param::from)).run(db).await.map(drop)
}
