//! `--fabric`: holds a bundle to what a consortium's channel has.

use std::time::Duration;

use anyhow::Context;
use sealmark_system::channel::{Channel, Connect, Flags};
use serde_json::json;
use tokio::{
    runtime::Builder,
    time::{Instant, sleep},
};

use super::{Report, Stop, TIMEOUT};

/// A bundle that was fetched just now can be ahead of the channel by a few blocks.
const CATCH_UP: Duration = Duration::from_secs(10);
const LOOK_EVERY: Duration = Duration::from_millis(500);

/// Fails `report` unless the channel has the very log that its bundle is from, if a channel is named.
pub(super) fn demand(flags: &Flags, connect: Connect, report: Report) -> Result<Report, Stop> {
    let ask = || {
        let Some(channel) = flags.clone().open(connect, TIMEOUT)? else { return Ok(Ok(report)) };
        let runtime = Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(compare(&channel, report)).context("cannot ask the Fabric channel")
    };
    ask().unwrap_or_else(|cause| Err(Stop::Unreadable(format!("{cause:#}"))))
}

async fn compare(channel: &Channel, mut report: Report) -> anyhow::Result<Result<Report, Stop>> {
    let (name, tree, end) = (channel.name(), report.tree, Instant::now() + CATCH_UP);
    let mut held = channel.tree().await?.size;
    while held < tree.size && Instant::now() < end {
        sleep(LOOK_EVERY).await;
        held = channel.tree().await?.size;
    }
    if held < tree.size {
        return Ok(Err(Stop::Failed(format!(
            "the bundle is from a log of {} entries, and the channel {name} has only {held}. The mirror can be behind, or the channel can have refused a log that was rewritten.",
            tree.size
        ))));
    }
    if channel.root(tree.size).await? != tree.root {
        return Ok(Err(Stop::Failed(format!(
            "the bundle is from another history than the one that the channel {name} has."
        ))));
    }
    // A server that is put back to before a recall gives a bundle that is true as far as it goes.
    for (id, batch) in &report.batches {
        if !channel.batch(id, tree.size).await?.entries.is_empty() {
            report.cautions.push(format!(
                "The channel has entries for batch {batch} that came after this bundle. One could be a recall."
            ));
        }
    }
    report.lines.push(format!("Agrees with the Fabric channel {name}"));
    report.set("channel", json!({"name": name, "size": held}));
    Ok(Ok(report))
}
