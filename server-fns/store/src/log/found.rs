//! What other people's files prove of the entries that a log has lost.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{BufRead, BufReader, Read, Seek},
    path::Path,
};

use anyhow::{Context, bail, ensure};
use sealmark_system::{
    frontier,
    log_copy::{self, Line},
};
use sealmark_verifier::{
    batch::Batch,
    bundle::{self, Bundle},
    digest::Digest,
    json::{self, Limits},
    log::{Checkpoint, Hash, Tree},
};
use serde_json::Value;

use super::{Head, Log, loss};
use crate::db::Connection;

const OTHER_HISTORY: &str = "it is of another history than this log's, or was changed. If the server has logged anything since the restore, restore again";

/// An entry's digest, and the entry unless it is private.
pub(super) type Leaf = (Digest, Option<Value>);

/// Everything here is proved by a signature of the operator's.
#[derive(Default)]
pub(super) struct Found {
    /// Those that come after the log's end.
    pub leaves: BTreeMap<u64, Leaf>,
    pub trees: Vec<Tree>,
}

impl Found {
    /// Reads an auditor's copy, a batch's bundle or a checkpoint.
    pub async fn read(
        &mut self,
        log: &Log,
        db: &mut Connection,
        head: &Head,
        path: &Path,
    ) -> anyhow::Result<()> {
        let mut file = BufReader::new(File::open(path)?);
        if log_copy::is_copy(&mut file)? {
            return self.read_copy(log, head, file);
        }
        let mut bytes = Vec::new();
        file.rewind()?;
        file.take(Limits::FILE.bytes as u64 + 1).read_to_end(&mut bytes)?;
        if json::as_utf8(&bytes)?.trim_ascii_start().starts_with(b"{") {
            return self.read_bundle(log, db, head, &bytes).await;
        }
        let note =
            log_copy::checkpoint_in(&bytes).ok().filter(|note| Checkpoint::read_unverified(note).is_ok());
        self.trees
            .push(signed(log, &note.context("it is neither an auditor's copy, a bundle nor a checkpoint")?)?);
        Ok(())
    }

    fn add(&mut self, index: u64, leaf: Leaf) -> anyhow::Result<()> {
        let known = self.leaves.entry(index).or_insert((leaf.0, None));
        ensure!(known.0 == leaf.0, "it has another entry {index} than was found before");
        known.1 = known.1.take().or(leaf.1);
        Ok(())
    }

    async fn read_bundle(
        &mut self,
        log: &Log,
        db: &mut Connection,
        head: &Head,
        bytes: &[u8],
    ) -> anyhow::Result<()> {
        let dids = log.operator.dids();
        let in_force = dids.get(head.handovers.len()..).unwrap_or_default();
        let checked = bundle::check::<Batch>(bytes, in_force.first().unwrap_or(&log.operator.did), None)?;
        ensure!(
            in_force.contains(&checked.operator.did),
            "it is signed by a key that is not this operator's"
        );
        let bundle: Bundle = json::read(&json::parse(bytes, Limits::FILE)?)?;
        let tree = *Checkpoint::verify(&bundle.checkpoint, &bundle.operator.log_key)?.tree();
        if tree.size <= head.size {
            // It has nothing to add. Up to a recovery's end it may be of the history that was given up.
            ensure!(tree.size <= head.settled || loss::extends(db, head, &tree).await?, OTHER_HISTORY);
            return Ok(());
        }
        for proven in bundle.entries {
            let digest = json::digest(&proven.entry)?;
            if proven.index >= head.size {
                self.add(proven.index, (digest, Some(proven.entry)))?;
            } else {
                let own = super::entries(db, &[proven.index]).await?;
                ensure!(
                    own.iter().all(|(_, own)| super::erasure::digest(own).is_ok_and(|own| own == digest)),
                    OTHER_HISTORY
                );
            }
        }
        self.trees.push(tree);
        Ok(())
    }

    /// Takes its entries as far as they lead from the log's end to a signed checkpoint.
    fn read_copy(&mut self, log: &Log, head: &Head, file: impl BufRead) -> anyhow::Result<()> {
        let (mut copy, mut notes) = (Self::default(), Vec::new());
        for line in log_copy::lines(file) {
            match line? {
                Line::Checkpoint { checkpoint }
                    if Checkpoint::read_unverified(&checkpoint)?.1.size > head.size =>
                {
                    notes.push(checkpoint)
                }
                Line::Entry { index, entry } if index >= head.size => {
                    copy.add(index, (json::digest(&entry)?, Some(entry)))?
                }
                Line::Digest { index, digest } if index >= head.size => copy.add(index, (digest, None))?,
                _ => {}
            }
        }
        // Earlier ones may be signed by a former key, and the last covers all that they do.
        let mut trees: Vec<Tree> = notes.iter().filter_map(|note| signed(log, note).ok()).collect();
        if trees.is_empty() && !notes.is_empty() {
            bail!("its checkpoints are not signed by the log's present key");
        }
        trees.sort_by_key(|tree| tree.size);
        let (mut size, mut grown, mut proved) = (head.size, head.frontier.clone(), head.size);
        for tree in &trees {
            while size < tree.size
                && let Some((digest, _)) = copy.leaves.get(&size)
            {
                frontier::grow(&mut size, &mut grown, Hash::of_leaf(*digest))?;
            }
            if size == tree.size {
                ensure!(frontier::root(&grown) == tree.root, OTHER_HISTORY);
                proved = size;
            }
        }
        self.trees.extend(trees.pop());
        copy.leaves
            .into_iter()
            .take_while(|(index, _)| *index < proved)
            .try_for_each(|(index, leaf)| self.add(index, leaf))
    }
}

fn signed(log: &Log, note: &str) -> anyhow::Result<Tree> {
    Ok(*Checkpoint::verify(note, log.keys.log.key())
        .ok()
        .context("it is not signed by the log's present key")?
        .tree())
}
