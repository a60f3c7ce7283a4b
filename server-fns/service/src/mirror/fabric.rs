//! The copy of the whole log on a Hyperledger Fabric channel, with private entries as digests.
//!
//! Each step asks the channel how far it is, and sends what follows. So the stored place only says whether there is work.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use anyhow::{Context, ensure};
use sealmark_client::{ledger::MirrorStanding, public_log::Listed};
use sealmark_store::{
    Error, Result, compute,
    log::{self, Log, loss, public},
};
use sealmark_system::channel::{
    Channel, Latest,
    segment::{self, Header, Packer},
};
use sealmark_verifier::{digest::Digest, log::Tree};
use tokio::time::timeout;

use super::{Mirror, Progress};

const START_TIMEOUT: Duration = Duration::from_secs(3);
/// Either side can be put back, or the channel be added to, while the log stands still.
const COMPARE_EVERY: Duration = Duration::from_secs(5 * 60);

/// The copy on one channel.
pub struct FabricMirror {
    log: Arc<Log>,
    channel: Channel,
    memory: Mutex<Memory>,
}

struct Memory {
    /// When this process last found the channel to agree with the log.
    compared: Option<Instant>,
    /// The most entries to send at once. A proxy or an orderer may take less than a full segment, so a failure halves it.
    most: u64,
    /// A full segment that was packed while the one before it was being committed.
    ahead: Option<Packed>,
}

/// A segment that is ready to be sent.
struct Packed {
    start: u64,
    /// The log just after it.
    tree: Tree,
    is_full: bool,
    signed: segment::Signed,
}

impl FabricMirror {
    /// It asks nothing of the peer yet.
    pub fn new(log: Arc<Log>, channel: Channel) -> Self {
        Self { log, channel, memory: Mutex::new(Memory { compared: None, most: u64::MAX, ahead: None }) }
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How it keeps up.
    pub async fn standing(&self) -> Result<MirrorStanding> {
        let size = log::latest(&self.log).await?.size;
        let mut db = self.log.db.read().await?;
        let progress = Progress::read(&mut db, self).await?;
        let (backlog, next) = (size.saturating_sub(progress.position), progress.position);
        progress
            .standing(&mut db, self.channel.name().to_owned(), backlog, (backlog > 0).then_some(next))
            .await
    }

    /// As many entries from `start` on as fit. `None` if there are none.
    async fn pack(&self, start: u64) -> anyhow::Result<Option<Packed>> {
        let (log, most, mut packer) = (&self.log, self.memory().most, Packer::new()?);
        let size = log::latest(log).await?.size.min(start.saturating_add(most));
        while start + packer.count() < size && !packer.is_full() {
            let next = start + packer.count();
            let listed = public::listed(log, next, Some(size - next)).await?;
            ensure!(!listed.is_empty(), "the log has become shorter");
            packer = compute(move || Ok::<_, Error>(fill(packer, listed))).await??;
        }
        let end = start + packer.count();
        let Some(tree) = public::tree_at(log, end).await?.filter(|_| end > start) else { return Ok(None) };
        let (is_full, entries) = (packer.is_full(), packer.finish()?);
        let header = Header {
            version: segment::VERSION,
            log_key: log.keys.log.key().clone(),
            handovers: log.keys.handovers.clone(),
            start,
            checkpoint: log.keys.log.sign(&tree)?,
            proof: log::consistency_proofs(&mut log.db.read().await?, end, &[start]).await?.concat(),
            entries: Digest::of(&entries),
        };
        let signed = segment::Signed { token: header.sign(&log.keys.operator), entries };
        Ok(Some(Packed { start, tree, is_full, signed }))
    }

    /// The segment that begins at `start`.
    async fn next(&self, start: u64) -> anyhow::Result<Option<Packed>> {
        let ahead = self.memory().ahead.take();
        match ahead.filter(|ahead| ahead.start == start) {
            Some(ahead) if public::tree_at(&self.log, ahead.tree.size).await? == Some(ahead.tree) => {
                Ok(Some(ahead))
            }
            _ => self.pack(start).await,
        }
    }

    /// Has a segment committed, and gives the channel's size after it.
    async fn send(&self, Packed { start, tree, is_full, signed }: Packed) -> anyhow::Result<u64> {
        // If this fails, the next step packs anew and reports why.
        let ahead = async { if is_full { self.pack(tree.size).await.ok()? } else { None } };
        let (outcome, ahead) = tokio::join!(self.channel.append(signed), ahead);
        let mut memory = self.memory();
        memory.ahead = ahead.filter(|ahead| ahead.is_full);
        memory.most =
            if outcome.is_ok() { memory.most.saturating_mul(2) } else { (tree.size - start).div_ceil(2) };
        outcome.map(|()| tree.size)
    }
}

/// Holds the log to the channel, for a start. A peer that is away proves nothing, and the mirror will report it.
pub async fn notice_loss(log: &Log, channel: &Channel) -> Result<()> {
    match timeout(START_TIMEOUT, channel.latest()).await {
        Ok(Ok(latest)) => loss::notice_from_note(log, &latest.checkpoint).await,
        _ => Ok(()),
    }
}

fn fill(mut packer: Packer, listed: Vec<Listed>) -> anyhow::Result<Packer> {
    for Listed { entry, digest, .. } in listed {
        match entry {
            _ if packer.is_full() => break,
            Some(entry) => packer.push_entry(&entry)?,
            None => packer.push_digest(digest.context("an entry has no digest")?)?,
        }
    }
    Ok(packer)
}

impl Mirror for FabricMirror {
    type Work = ();

    fn log(&self) -> &Log {
        &self.log
    }

    fn network(&self) -> String {
        format!("fabric {}", self.channel.name())
    }

    async fn due(&self, progress: &Progress) -> Result<Option<()>> {
        let compared = self.memory().compared;
        let is_settled = compared.is_some_and(|time| time.elapsed() < COMPARE_EVERY)
            && progress.trouble.is_none()
            && progress.position == log::latest(&self.log).await?.size;
        Ok((!is_settled).then_some(()))
    }

    async fn copy(&self, (): (), _: &Progress) -> anyhow::Result<Progress> {
        let Latest { tree: held, checkpoint } = self.channel.latest().await?;
        loss::notice_from_note(&self.log, &checkpoint).await?;
        ensure!(
            public::tree_at(&self.log, held.size).await? == Some(held),
            "this log does not begin with the {} entries that the channel has. It has lost some, or is another history",
            held.size
        );
        let position = match self.next(held.size).await? {
            Some(packed) => self.send(packed).await?,
            None => held.size,
        };
        self.memory().compared = Some(Instant::now());
        Ok(Progress { position, copied: position, ..Progress::default() })
    }
}
