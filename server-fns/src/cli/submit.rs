//! `sealmark submit`.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use sealmark_client::{
    register::{Matching, Scope},
    supply::SheetOptions,
};
use sealmark_service::supply::sheet::{self, Signer};
use sealmark_system::{address::PublicUrl, terminal::say};
use sealmark_tools::submit::Sender;
use sealmark_verifier::licence::Subject;
use serde_json::json;

use super::{businesses::matching, sheet_file, wallet_file};

#[derive(clap::Args)]
#[command(after_help = "The wallet's password is in SEALMARK_WALLET_PASSWORD, or is asked for.")]
pub(super) struct Flags {
    /// An .xlsx, .xls, .ods or .csv file with a column Date, and others such as Round, To, Supplier, Kind, Quantity, Store and Batch
    file: PathBuf,
    /// A backup of the business's wallet
    #[arg(long, env = "SEALMARK_WALLET", value_name = "BACKUP")]
    wallet: PathBuf,
    /// The server's public URL
    #[arg(long, env = "SEALMARK_SERVER", value_name = "URL", value_parser = PublicUrl::parse)]
    server: PublicUrl,
    /// Read the file and say what it holds, but sign nothing. Stores and limits are checked only when it is sent
    #[arg(long, env = "SEALMARK_DRY_RUN", value_parser = BoolishValueParser::new())]
    dry_run: bool,
    /// Read a column as one such as supplier or details.weight, or with none leave it out. Repeat it for several
    #[arg(long, env = "SEALMARK_COLUMN", value_name = "HEADING=COLUMN", value_parser = matching)]
    column: Vec<Matching>,
    /// What comes before decimals, where the file does not show it
    #[arg(long, env = "SEALMARK_DECIMAL_MARK", value_name = "MARK", value_parser = [".", ","])]
    decimal_mark: Option<String>,
    /// What comes first in a date such as 03/04/2026, where the file does not show it
    #[arg(long, env = "SEALMARK_DATE_ORDER", value_name = "FIRST", value_parser = ["day", "month"])]
    date_order: Option<String>,
}

pub(super) async fn submit(flags: Flags) -> anyhow::Result<()> {
    let (file, name) = (sheet_file::read(&flags.file)?, flags.file.display());
    let sender = Sender::connect(&flags.server, wallet_file::open(&flags.wallet)?).await?;
    let scope = |Subject { product_name, allowed_event, .. }: Subject| Scope { product_name, allowed_event };
    let signer = Signer {
        address: sender.licences().last().context("the wallet has no licence")?.business().clone(),
        licences: sender.licences().iter().map(|licence| scope(licence.subject().clone())).collect(),
    };
    let day_first = flags.date_order.map(|first| first == "day");
    let options = SheetOptions { matched: flags.column, decimal_mark: flags.decimal_mark, day_first };
    let mut plan =
        sheet::read(&file, &options, &sender.catalogue, &signer).with_context(|| name.to_string())?;
    sender.find_rounds(&mut plan).await?;
    plan.notes.iter().chain(&plan.faults).for_each(|line| eprintln!("{line}"));
    ensure!(
        plan.faults.is_empty(),
        "nothing was sent: mend {name}, or see --column, --decimal-mark and --date-order"
    );
    ensure!(!plan.steps.is_empty(), "{name} holds no round, reception, store's event or batch");

    let (mut recorded, mut before) = (0, 0);
    for step in &plan.steps {
        if flags.dry_run {
            eprintln!("{}", step.title);
            continue;
        }
        // What follows may rest on it, and would be recorded with the wrong goods.
        let stopped = || {
            format!(
                "stopped at “{}”, with {recorded} recorded: mend it, and submit the whole file again",
                step.title
            )
        };
        let is_new = sender.send(step).await.with_context(stopped)?;
        eprintln!("{}: {}", step.title, if is_new { "recorded" } else { "recorded before" });
        *if is_new { &mut recorded } else { &mut before } += 1;
    }
    say(json!({"statements": plan.steps.len(), "recorded": recorded, "unchanged": before}));
    Ok(())
}
