//! `sealmark audit`.

use std::{
    fs::File,
    io::{IsTerminal, Read, Write, stderr},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::Context;
use sealmark_system::{
    address::PublicUrl,
    channel,
    log_copy::{self, LogCopy},
    terminal::say,
    witness::Witness,
};
use sealmark_tools::audit::{Audit, Counts};
use sealmark_verifier::identity::Did;

use super::fabric;

const PEER_TIMEOUT: Duration = Duration::from_secs(60);
const MAX_CHECKPOINT_BYTES: u64 = 64 * 1024;

#[derive(clap::Args)]
#[command(after_help = "With a staff token in SEALMARK_TOKEN, it replays the confidential parts too.")]
pub(super) struct Flags {
    /// The server's public URL
    #[arg(value_parser = PublicUrl::parse)]
    url: PublicUrl,
    /// The operator's DID, from a source that you trust
    #[arg(long, env = "SEALMARK_TRUST", value_name = "DID", value_parser = Did::parse)]
    trust: Did,
    /// The folder that remembers what was checked, so that the next audit goes on from there
    #[arg(long, env = "SEALMARK_STATE", value_name = "DIR", default_value = "sealmark-audit")]
    state: PathBuf,
    /// Also demand that the log extends what this witness last cosigned. May be repeated
    #[arg(long, env = "SEALMARK_WITNESS", value_name = "KEY@URL", value_delimiter = ',', value_parser = Witness::parse)]
    witness: Vec<Witness>,
    /// Also demand that it extends this checkpoint, such as one that a wallet saved. May be repeated
    #[arg(long, env = "SEALMARK_CHECKPOINT", value_name = "FILE")]
    checkpoint: Vec<PathBuf>,
    /// Add each entry that is checked to this file, from which a restored server can take back what it has lost
    #[arg(long, env = "SEALMARK_COPY", value_name = "FILE")]
    copy: Option<PathBuf>,
    #[command(flatten)]
    fabric: channel::Flags,
}

fn read_checkpoint(path: &Path) -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_CHECKPOINT_BYTES).read_to_end(&mut bytes)?;
    log_copy::checkpoint_in(&bytes)
}

pub(super) async fn audit(flags: Flags) -> anyhow::Result<()> {
    let token = std::env::var("SEALMARK_TOKEN")
        .ok()
        .map(|token| token.trim().to_owned())
        .filter(|token| !token.is_empty());
    let (is_staff, channel) = (token.is_some(), flags.fabric.open(fabric::connect, PEER_TIMEOUT)?);
    let mut audit = match token {
        Some(token) => Audit::open_as_staff(flags.url, &flags.trust, &flags.state, token).await?,
        None => Audit::open(flags.url, &flags.trust, &flags.state).await?,
    };
    if let Some(path) = &flags.copy {
        audit.keep_copy(LogCopy::open(path).with_context(|| format!("cannot use {}", path.display()))?);
    }
    for path in &flags.checkpoint {
        let added = read_checkpoint(path)
            .and_then(|note| audit.expect_checkpoint(&note, format!("the checkpoint in {}", path.display())));
        added.with_context(|| format!("cannot use {}", path.display()))?;
    }
    for witness in &flags.witness {
        audit
            .expect_witness(witness)
            .await
            .with_context(|| format!("cannot ask the witness {}", witness.key.name()))?;
    }
    let on_channel = match &channel {
        Some(channel) => Some(audit.expect_channel(channel).await.context("cannot use the Fabric channel")?),
        None => None,
    };
    let before = audit.checked();
    say(match before {
        0 => format!(
            "Starting from the first entry: {} has no earlier audit of this log.",
            flags.state.display()
        ),
        _ => format!("Going on from entry {before}, where the last audit stopped."),
    });
    let (end, every) =
        if stderr().is_terminal() { ('\r', Duration::ZERO) } else { ('\n', Duration::from_secs(5)) };
    let mut shown: Option<Instant> = None;
    let progress = |done: u64, all: u64| {
        if shown.is_none_or(|last| last.elapsed() >= every) || done == all {
            shown = Some(Instant::now());
            let _ =
                write!(stderr(), "Checked {done} of {all} entries.{}", if done == all { '\n' } else { end });
        }
    };
    let Counts { batches, statements, licences, hidden, confidential } = audit.run(progress).await?;
    let has_past = before > 0 || !flags.checkpoint.is_empty() || !flags.witness.is_empty();
    let past = if has_past { ", and extends all that was seen of it before" } else { "" };
    say(format_args!("All holds. The log has {} entries{past}.", audit.checked()));
    if let Some(size) = on_channel {
        say(format_args!("The Fabric channel has the first {size} of those."));
    }
    say(format_args!("Replayed: {batches} batches, {statements} statements, {licences} licences."));
    if is_staff {
        say(format_args!("Confidential parts replayed: {confidential}."));
    }
    if hidden > 0 {
        say(format_args!(
            "Seen only as hashes: {hidden} entries, which are private or licences not yet collected."
        ));
    }
    Ok(())
}
