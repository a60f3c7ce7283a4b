//! Makes and keeps the range proofs that assessments promise.
//!
//! An assessment is logged with all that its proof needs already in the books, so the proof is made later, with no
//! transaction open. It is begun after the write, and any that a kill or a correction has left unmade is made by the first scan.

use std::{sync::Arc, time::Duration};

use sealmark_client::random;
use sealmark_range::{Generators, Opening};
use sealmark_store::{
    Result,
    compute::compute,
    db::sql,
    log::{self, Log, Writer},
    record::{self, BundleContents},
};
use sealmark_verifier::{
    batch::{
        Batch, DocumentId,
        assessment::{ASSESSED, Unproved},
    },
    bundle::Checked,
    digest::base64url,
    json,
};
use tokio::sync::Mutex;

use super::{BatchTable, Batches};
use crate::books::{self, fault};

/// Lets the write's answer, and the next few statements of a file, go first.
const REST: Duration = Duration::from_millis(200);

/// What a bundle needs.
pub(super) enum Proof {
    Needless,
    /// In base64url.
    Made(String),
    /// The batch has a newer assessment by now.
    Outdated,
}

/// Makes one proof at a time, so that they never take more than one core.
#[derive(Default)]
pub struct Prover {
    turn: Mutex<()>,
    /// Those that nobody waits for queue here first, so that a shopper waits behind at most one of them.
    unasked: Mutex<()>,
}

impl Prover {
    /// The proof for `contents`, which is made now if it has not been.
    pub(super) async fn proof(&self, log: &Log, contents: &Arc<BundleContents>) -> Result<Proof> {
        let Some(index) = contents.claimed_at() else { return Ok(Proof::Needless) };
        if let Some(proof) = stored(log, index).await? {
            return Ok(Proof::Made(proof));
        }
        let _turn = self.turn.lock().await;
        if let Some(proof) = stored(log, index).await? {
            return Ok(Proof::Made(proof));
        }
        let checked = record::preview::<BatchTable>(log, Arc::clone(contents)).await?;
        let Some(proof) = make(log, &checked).await? else {
            return disown(log, &checked, index).await.map(|()| Proof::Outdated);
        };
        // A full disk does not keep the proof from the shopper.
        if let Err(cause) = store(log, index, &proof).await {
            tracing::warn!(%cause, "a range proof is not kept");
        }
        Ok(Proof::Made(proof))
    }
}

/// Begins any proof that the batch `id` is owed, and does not wait for it.
pub fn begin(batches: &Arc<Batches>, id: DocumentId) {
    // A server that is shutting down is not kept alive for this.
    let batches = Arc::downgrade(batches);
    tokio::spawn(async move {
        tokio::time::sleep(REST).await;
        let Some(batches) = batches.upgrade() else { return };
        let (_unasked, log) = (batches.prover.unasked.lock().await, &batches.log);
        let made = async {
            let contents =
                BundleContents::read::<BatchTable>(log, &log::latest(log).await?, id.as_str(), &[]).await?;
            match contents.map(Arc::new) {
                Some(contents) => batches.prover.proof(log, &contents).await.map(drop),
                None => Ok(()),
            }
        };
        if let Err(cause) = made.await {
            tracing::warn!(%id, %cause, "a range proof is left for the first scan");
        }
    });
}

async fn stored(log: &Log, index: u64) -> Result<Option<String>> {
    let row = sql!("SELECT proof FROM range_proofs WHERE log_index = $1", index);
    Ok(row.optional(&mut log.db.read().await?).await?.map(|(proof,)| proof))
}

async fn store(log: &Log, index: u64, proof: &str) -> Result<()> {
    let (mut db, row) = (
        log.db.write().await?,
        "INSERT INTO range_proofs (log_index, proof) VALUES ($1, $2) ON CONFLICT (log_index) DO NOTHING",
    );
    sql!(row, index, proof).run(&mut db).await?;
    db.commit().await
}

/// Proves what a reader will demand of `checked`, if the books bear that out.
async fn make(log: &Log, checked: &Checked<Batch>) -> Result<Option<String>> {
    let Ok(Some(claim)) = checked.record.claim(&checked.annexes, &checked.exhibits) else { return Ok(None) };
    let mut db = log.db.read().await?;
    let secrets = books::open(log, &mut db)
        .secrets(&checked.record.document_id, &claim.unknowns)
        .await
        .map_err(fault)?;
    drop(db);
    let (relation, seed) = (claim.relation, random::bytes()?);
    let secrets =
        secrets.filter(|secrets| relation.holds(&Vec::from_iter(secrets.iter().map(|(amount, _)| *amount))));
    let Some(secrets) = secrets else { return Ok(None) };
    let openings = Vec::from_iter(secrets.into_iter().map(|(amount, blinding)| Opening { amount, blinding }));
    compute(move || Ok(Generators::new(relation.ranges()).prove(&relation, &openings, seed).map(base64url)))
        .await
}

/// Takes back the promise of a proof that the assessment at `index` made, unless a newer one has been logged.
///
/// A recovery brings back public entries, but not their openings. The batch is then the operator's word, and does not fail.
async fn disown(log: &Log, checked: &Checked<Batch>, index: u64) -> Result<()> {
    let (id, mut write) = (checked.record.document_id.as_str(), Writer::begin(log).await?);
    let later = Vec::from_iter(
        record::listed_entries(write.db(), id).await?.into_iter().filter(|entry| *entry > index),
    );
    let is_assessment = |(_, entry): &(u64, serde_json::Value)| {
        entry.pointer("/content/order/action").is_some_and(|action| action == ASSESSED)
    };
    let is_latest = !log::entries(write.db(), &later).await?.iter().any(is_assessment);
    let Some(assessment) = checked.record.assessment(&checked.annexes).ok().flatten().filter(|_| is_latest)
    else {
        return Ok(());
    };
    tracing::error!(id, "a batch's range proof cannot be made, so its figures are now the operator's word");
    record::annex::<Batch>(&mut write, id, ASSESSED, json::write(&assessment.without_proof(Unproved::Lost)))
        .await?;
    write.commit().await
}
