//! Takes lost entries back, each at its old position and with its old time, because later ones cite both.
//!
//! Of a private entry only the digest can be had, which keeps the tree as it was. A position of which nothing is known
//! gets a random digest, and from there on the log is a second history.

use std::path::PathBuf;

use anyhow::{Context, bail};
use sealmark_client::random;
use sealmark_verifier::{
    digest::Digest,
    json,
    log::{Content, Entry, Hash},
    record::Position,
};

use super::{Head, Log, Writer, erasure, found::Found, loss, status};
use crate::{Result, db::sql};

/// The most positions that one tombstone lists.
const BURIED_AT_ONCE: usize = 4096;

/// What became of the entries that the log lacked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Recovered {
    /// They are back as they were.
    pub entries: u64,
    /// Only their digests are back.
    pub private: u64,
    /// No file had them.
    pub missing: u64,
    /// Whether the log still fails to extend a checkpoint that it once signed.
    pub is_forked: bool,
}

/// A recovery under way. Nothing of it is stored before [`Self::finish`].
pub struct Recovery<'a> {
    /// For the rows that go with each entry.
    pub write: Writer<'a>,
    found: Found,
    end: u64,
    gone: Vec<u64>,
    counts: Recovered,
}

impl<'a> Recovery<'a> {
    /// Reads `files`. If they show a loss, the log is out of use from now on until a recovery is finished.
    pub async fn begin(log: &'a Log, files: &[PathBuf], accept_loss: bool) -> anyhow::Result<Self> {
        let (mut found, mut db) = (Found::default(), log.db.read().await?);
        let before = Head::read_as_it_is(&log.keys, &mut db).await?;
        for path in files {
            found
                .read(log, &mut db, &before, path)
                .await
                .with_context(|| format!("cannot use {}", path.display()))?;
        }
        drop(db);
        for tree in &found.trees {
            loss::notice(log, tree).await?;
        }
        let (mut write, behind) = Writer::begin_recovery(log).await?;
        // Without a loss, these files' entries may have been logged here meanwhile.
        if behind.is_none() {
            found = Found::default();
        } else if write.head().size != before.size {
            bail!("a server has logged more meanwhile: stop it, and restore again");
        }
        found.trees.extend(behind);
        let (size, end) = (write.head().size, found.trees.iter().map(|tree| tree.size).max().unwrap_or(0));
        let missing = end.saturating_sub(size).saturating_sub(found.leaves.len() as u64);
        if missing > 0 && !accept_loss {
            bail!(
                "the log had {end} entries and has {size}, and {missing} of the rest are in no file that was given: add an auditor's copy or saved bundles, or --accept-loss"
            );
        }
        Ok(Self {
            write,
            found,
            end,
            gone: Vec::new(),
            counts: Recovered { missing, ..Recovered::default() },
        })
    }

    /// Logs all up to the next whole entry, and gives that for the caller to index.
    pub async fn next(&mut self) -> Result<Option<(Position, Content)>> {
        while self.write.head().size < self.end {
            let index = self.write.head().size;
            let digest = match self.found.leaves.remove(&index) {
                Some((digest, Some(stored))) => {
                    let Entry { time, content, .. } = json::read(&stored)?;
                    self.write.store(stored.to_string(), Hash::of_leaf(digest))?;
                    self.counts.entries += 1;
                    let at = Position { index, time };
                    self.note(at, &content).await?;
                    return Ok(Some((at, content)));
                }
                Some((digest, None)) => {
                    self.counts.private += 1;
                    digest
                }
                None => Digest::of(random::bytes::<32>()?),
            };
            self.write.store(erasure::in_place_of(digest).to_string(), Hash::of_leaf(digest))?;
            self.gone.push(index);
        }
        Ok(None)
    }

    /// What the log itself keeps of an entry.
    async fn note(&mut self, Position { index, time }: Position, content: &Content) -> Result<()> {
        let head = self.write.head();
        (head.time, head.amended) = (Some(time), index);
        match content {
            Content::Licence(_) => head.licences += 1,
            Content::Handover(_) => head.handovers.push(index),
            Content::Order(order) if order.is_clock_correction() => {
                head.clock_corrections.push((index, time))
            }
            Content::PublicUrl(url) => {
                sql!("INSERT INTO public_urls (url, log_index) VALUES ($1, $2)", url, index)
                    .run(self.write.db())
                    .await?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Commits it, which puts the log back in use.
    pub async fn finish(mut self, accept_loss: bool) -> anyhow::Result<Recovered> {
        if self.found.trees.is_empty() {
            return Ok(self.counts);
        }
        let head = self.write.head().clone();
        for tree in &self.found.trees {
            self.counts.is_forked |= !loss::extends(self.write.db(), &head, tree).await?;
        }
        if self.counts.is_forked && !accept_loss {
            bail!(
                "the log has gone on with other entries than it once signed: restore again, or go on so with --accept-loss"
            );
        }
        for some in self.gone.chunks(BURIED_AT_ONCE) {
            erasure::bury(&mut self.write, some)?;
        }
        let head = self.write.head();
        head.settled = head.size;
        status::retire_bits(head, self.gone.len() as u64);
        self.write.commit_with_head().await?;
        Ok(self.counts)
    }
}
