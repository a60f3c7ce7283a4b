//! An outsider's check of a whole log. It needs only the public routes and the operator's DID.

mod books;
mod facts;
mod replay;
mod source;
mod state;

use std::path::Path;

use anyhow::{Context, bail, ensure};
use facts::PublicFacts;
use replay::Replay;
use sealmark_system::{
    address::PublicUrl,
    channel::Channel,
    frontier,
    log_copy::{Line, LogCopy},
    witness::{Witness, checkpoint_route},
};
use sealmark_verifier::{
    identity::Did,
    log::{Checkpoint, Hash, Tree},
};
use source::{Disclosures, Identity, Served, Source};
use state::State;

pub use self::state::Counts;

/// An audit under way.
pub struct Audit {
    source: Source,
    identity: Identity,
    state: State,
    /// Trees that the log must extend, each with where it is from.
    expected: Vec<(Tree, String)>,
    copy: Option<LogCopy>,
    disclosures: Option<Disclosures>,
}

impl Audit {
    /// Each operator has its own file in `folder`. Its URL plays no part: a server that moves keeps its history.
    pub async fn open(url: PublicUrl, trust: &Did, folder: &Path) -> anyhow::Result<Self> {
        let source = Source::new(url);
        let identity = source.identity(trust).await?;
        let state = State::open(folder, trust, &identity.dids).await?;
        let signed = Checkpoint::read_unverified(&state.progress.checkpoint).ok();
        let expected =
            signed.map(|(_, tree)| (tree, "the checkpoint that it gave the last audit".to_owned()));
        Ok(Self {
            source,
            identity,
            expected: expected.into_iter().collect(),
            state,
            copy: None,
            disclosures: None,
        })
    }

    /// An audit that replays the confidential parts too, which the staff `token` gives. It cannot go on from one that has
    /// not, so it remembers in a folder of its own inside `folder`.
    pub async fn open_as_staff(
        url: PublicUrl,
        trust: &Did,
        folder: &Path,
        token: String,
    ) -> anyhow::Result<Self> {
        let disclosures = Some(Disclosures::new(url.clone(), token));
        let Self { mut expected, .. } = Self::open(url.clone(), trust, folder).await?;
        let mut audit = Self::open(url, trust, &folder.join("confidential")).await?;
        expected.append(&mut audit.expected);
        Ok(Self { expected, disclosures, ..audit })
    }

    /// Has what is checked from now on added to `copy`.
    pub fn keep_copy(&mut self, copy: LogCopy) {
        self.copy = Some(copy);
    }

    fn add_to_copy(&mut self, lines: &[Line]) -> anyhow::Result<()> {
        self.copy.as_mut().map_or(Ok(()), |copy| copy.add(lines))
    }

    /// How many entries have been checked, in this audit and earlier ones.
    pub fn checked(&self) -> u64 {
        self.state.progress.size
    }

    /// Has the log held to a checkpoint that somebody saved. `from` says who, for the report.
    pub fn expect_checkpoint(&mut self, note: &str, from: String) -> anyhow::Result<()> {
        let (origin, tree) = Checkpoint::read_unverified(note)?;
        ensure!(origin == self.identity.log_key.origin(), "it is of another log");
        // The first key of a log that has changed keys is no longer published.
        let is_signed = Checkpoint::verify(note, &self.identity.log_key).is_ok();
        ensure!(is_signed || self.identity.dids.len() > 1, "it is not signed by the operator's log");
        self.expected.push((
            tree,
            if is_signed { from } else { format!("{from}, which its present key did not sign") },
        ));
        Ok(())
    }

    /// Has the log held to what a witness last cosigned.
    pub async fn expect_witness(&mut self, Witness { key, url }: &Witness) -> anyhow::Result<()> {
        let origin = self.identity.log_key.origin();
        let note = Source::new(url.clone()).text_if_any(&checkpoint_route(origin)).await?;
        let note = note.with_context(|| format!("no witness at {url} has cosigned this log"))?;
        let cosigned = key.verify(&note, origin).ok();
        let (tree, _) =
            cosigned.with_context(|| format!("the witness at {url} does not sign with that key"))?;
        self.expected.push((tree, format!("what the witness {} cosigned", key.name())));
        Ok(())
    }

    /// Has the log held to what a Fabric channel has of it, and gives how many entries that is.
    pub async fn expect_channel(&mut self, channel: &Channel) -> anyhow::Result<u64> {
        let tree = channel.latest().await?.tree;
        ensure!(tree.size > 0, "it has no entry of any log yet");
        self.expected.push((tree, format!("what the Fabric channel {} has", channel.name())));
        Ok(tree.size)
    }

    /// The log's checkpoint, which extends all of `earlier`.
    async fn extending(&self, earlier: &[(Tree, String)]) -> anyhow::Result<(Tree, String)> {
        let trees: Vec<Tree> = earlier.iter().map(|(tree, _)| *tree).collect();
        let answer = self.source.consistency(&trees).await?;
        let (now, lost) = answer.check(&self.identity.log_key, &trees)?;
        if let Some((then, from)) = lost.and_then(|at| earlier.get(at)) {
            bail!(
                "FAILED: the log has been rewritten. With {} entries now, it does not extend {from} ({} entries, root {}). Its checkpoint now:\n{}",
                now.size,
                then.size,
                then.root,
                answer.checkpoint.trim_end()
            );
        }
        Ok((now, answer.checkpoint))
    }

    /// Checks the log as far as it reaches now. What is saved after each step has been proved to be in it.
    pub async fn run(&mut self, mut show: impl FnMut(u64, u64)) -> anyhow::Result<Counts> {
        let (mut signed, checkpoint) = self.extending(&self.expected).await?;
        self.add_to_copy(&[Line::Checkpoint { checkpoint }])?;
        let (goal, mut replay) = (
            signed.size,
            Replay { facts: PublicFacts::resume(&mut self.state, &self.identity).await?, parts: None },
        );
        while self.checked() < goal {
            let entries = self.source.entries(self.checked(), goal - self.checked()).await?;
            if let Some(disclosures) = &self.disclosures {
                replay.parts = Some(disclosures.fetch(self.checked(), entries.len()).await?);
            }
            let mut progress = self.state.progress.clone();
            for served in &entries {
                frontier::grow(&mut progress.size, &mut progress.frontier, Hash::of_leaf(served.digest))?;
            }
            let grown = Tree { size: progress.size, root: frontier::root(&progress.frontier) };
            let served = format!("the entries that it serves up to {}", grown.size);
            (signed, progress.checkpoint) = self
                .extending(&[(signed, "its checkpoint of a moment ago".to_owned()), (grown, served)])
                .await?;

            self.state.begin(progress).await?;
            let mut lines: Vec<Line> =
                entries.iter().filter(|_| self.copy.is_some()).map(Served::line).collect();
            for served in entries {
                let index = served.index;
                replay
                    .take(&mut self.state, &self.source, served)
                    .await
                    .with_context(|| format!("FAILED at entry {index}"))?;
            }
            lines.append(&mut replay.facts.revealed);
            self.add_to_copy(&lines)?;
            self.state.commit().await?;
            show(self.checked(), goal);
        }
        books::require_none_owed(&mut self.state).await.context("FAILED")?;
        replay.facts.finish(&self.source, &self.identity).await.context("FAILED")?;
        Ok(self.state.progress.counts)
    }
}
