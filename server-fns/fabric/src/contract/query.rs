//! What any member may ask.

use anyhow::Context;
use sealmark_system::{
    channel::{
        Page, ProvenEntry,
        segment::{self, Line},
    },
    frontier::Growth,
};
use sealmark_verifier::{
    batch::DocumentId,
    log::{Hash, Tree},
};

use super::state::{self, Segment};
use crate::world::{Pair, World};

/// Each is unpacked and hashed, and the peer's time for a call is limited.
const SEGMENTS_AT_ONCE: u16 = 32;
const ENTRIES_AT_ONCE: usize = 256;
/// gRPC clients commonly take up to 4 MB, and the proofs come on top.
const FULL_BYTES: usize = 2 * 1024 * 1024;

/// What is stored under `prefix` for the segments that have the position `from`, or later ones.
async fn from_on(world: &impl World, prefix: &str, from: u64, limit: u16) -> anyhow::Result<Vec<Pair>> {
    world.range(&state::key(prefix, from.saturating_add(1)), &state::key(prefix, u64::MAX), limit).await
}

/// The segment that has the position `index`, and the text of its entries.
async fn load(world: &impl World, index: u64) -> anyhow::Result<Option<(Segment, String)>> {
    let Some((_, segment)) = from_on(world, state::SEGMENTS, index, 1).await?.pop() else { return Ok(None) };
    let segment: Segment = state::read(&segment)?;
    let entries = world.get(&state::key(state::ENTRIES, segment.end)).await?;
    Ok(Some((segment, segment::unpack(&entries.context("a segment's entries are missing")?)?)))
}

fn growth(segment: &Segment, lines: &[Line<'_>]) -> anyhow::Result<Growth> {
    Ok(Growth::new(segment.start, segment.frontier.clone(), lines.iter().map(Line::leaf))?)
}

/// The root of the first `size` entries.
pub(super) async fn root(world: &impl World, size: u64) -> anyhow::Result<Hash> {
    let Some(last) = size.checked_sub(1) else { return Ok(Tree::EMPTY.root) };
    let (segment, text) =
        load(world, last).await?.with_context(|| format!("the channel has fewer than {size} entries"))?;
    Ok(growth(&segment, &segment::lines(&text)?)?.root_at(size)?)
}

/// A page that is being filled.
#[derive(Default)]
struct Filling {
    page: Page,
    bytes: usize,
}

impl Filling {
    /// Adds a segment's entries at `indexes`. False if one did not fit.
    fn add(
        &mut self,
        (segment, text): &(Segment, String),
        indexes: impl IntoIterator<Item = u64>,
    ) -> anyhow::Result<bool> {
        let lines = segment::lines(text)?;
        let growth = growth(segment, &lines)?;
        for index in indexes {
            if self.page.entries.len() >= ENTRIES_AT_ONCE || self.bytes >= FULL_BYTES {
                return Ok(false);
            }
            let place = index.checked_sub(segment.start).and_then(|place| usize::try_from(place).ok());
            let line = place.and_then(|place| lines.get(place)).context("an entry is not in its segment")?;
            self.bytes += line.text.map_or(0, str::len);
            self.page.next = Some(index + 1);
            self.page.entries.push(ProvenEntry {
                index,
                entry: line.text.map(serde_json::from_str).transpose()?,
                digest: line.text.is_none().then_some(line.digest),
                proof: growth.prove(index)?,
                checkpoint: segment.checkpoint.clone(),
            });
        }
        Ok(true)
    }

    fn into_last(self) -> Page {
        Page { next: None, ..self.page }
    }
}

/// The log's entries from the position `from` on.
pub(super) async fn entries(world: &impl World, mut from: u64) -> anyhow::Result<Page> {
    let mut filling = Filling::default();
    for _ in 0..SEGMENTS_AT_ONCE {
        let Some(loaded) = load(world, from).await? else { return Ok(filling.into_last()) };
        if !filling.add(&loaded, from..loaded.0.end)? {
            break;
        }
        from = loaded.0.end;
    }
    Ok(filling.page)
}

/// A batch's entries from the position `from` on.
pub(super) async fn batch(world: &impl World, id: &DocumentId, from: u64) -> anyhow::Result<Page> {
    let lists = from_on(world, &state::of_batch(id.as_str()), from, SEGMENTS_AT_ONCE).await?;
    let mut filling = Filling::default();
    for (_, list) in &lists {
        let indexes: Vec<u64> =
            state::read::<Vec<u64>>(list)?.into_iter().filter(|index| *index >= from).collect();
        let Some(first) = indexes.first() else { continue };
        if !filling.add(&load(world, *first).await?.context("a batch's segment is missing")?, indexes)? {
            return Ok(filling.page);
        }
    }
    Ok(if lists.len() < SEGMENTS_AT_ONCE.into() { filling.into_last() } else { filling.page })
}
