//! `--fabric`: holds a bundle to what a consortium's channel has.

use std::{collections::BTreeSet, time::Duration};

use anyhow::Context;
use sealmark_system::channel::Channel;
use sealmark_verifier::{
    bundle::Bundle,
    json,
    log::{Checkpoint, Tree},
    private::Export,
};
use serde_json::json;
use tokio::{
    runtime::Builder,
    time::{Instant, sleep},
};

use super::{Report, Stop};

/// A bundle that was fetched just now can be ahead of the channel by a few blocks.
const CATCH_UP: Duration = Duration::from_secs(10);
const LOOK_EVERY: Duration = Duration::from_millis(500);
const UNASKED: &str = "cannot ask the Fabric channel";

/// The tree of the bundle in `file`, and the positions of its entries.
fn contents(file: &[u8]) -> anyhow::Result<(Tree, BTreeSet<u64>)> {
    let bundle: Bundle = json::read(&Export::parse(file)?.bundle)?;
    let tree = *Checkpoint::verify(&bundle.checkpoint, &bundle.operator.log_key)?.tree();
    Ok((tree, bundle.entries.iter().map(|proven| proven.index).collect()))
}

/// Fails unless `channel` has the very log that `file` is from, and no more of its batches. `file` has been checked.
pub(super) fn demand(channel: &Channel, file: &[u8], report: &mut Report) -> Result<(), Stop> {
    let (tree, positions) = contents(file)?;
    Builder::new_current_thread().enable_all().build().context(UNASKED)?.block_on(async {
        let held = require_same_log(channel, &tree).await?;
        for (id, batch) in &report.batches {
            match channel.positions_of(id).await.context(UNASKED)?.difference(&positions).next() {
                None => {}
                Some(index) if *index < tree.size => {
                    return Err(Stop::Failed(format!(
                        "the bundle leaves out entry {index}, which the channel has for batch {batch}."
                    )));
                }
                // A server that is put back to before a recall gives a bundle that is true as far as it goes.
                Some(_) => report.cautions.push(format!(
                    "The channel has entries for batch {batch} that came after this bundle. One could be a recall."
                )),
            }
        }
        report.lines.push(format!("Agrees with the Fabric channel {}", channel.name()));
        report.set("channel", json!({"name": channel.name(), "size": held}));
        Ok(())
    })
}

/// Gives how many entries the channel has, if those begin with `tree`.
async fn require_same_log(channel: &Channel, tree: &Tree) -> Result<u64, Stop> {
    let (name, end) = (channel.name(), Instant::now() + CATCH_UP);
    let held = loop {
        let held = channel.latest().await.context(UNASKED)?.tree.size;
        if held >= tree.size {
            break held;
        }
        if Instant::now() >= end {
            return Err(Stop::Failed(format!(
                "the bundle is from a log of {} entries, and the channel {name} has only {held}. The mirror can be behind, or the channel can have refused a log that was rewritten.",
                tree.size
            )));
        }
        sleep(LOOK_EVERY).await;
    };
    match channel.root(tree.size).await.context(UNASKED)? == tree.root {
        true => Ok(held),
        false => Err(Stop::Failed(format!(
            "the bundle is from another history than the one that the channel {name} has."
        ))),
    }
}
