//! `sealmark businesses import` and `export`.

use std::{
    io::{IsTerminal, stderr},
    path::PathBuf,
    sync::Arc,
};

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use sealmark_client::register::{ImportReport, Matching, Query, Scope, SheetOptions};
use sealmark_server::Server;
use sealmark_service::{
    register::{self, Commit, Register},
    time_zone::TimeZone,
};
use sealmark_store::log::Log;
use sealmark_system::{disk, terminal::say};
use sealmark_verifier::name::{Key, ProductName};
use serde_json::json;

use super::{maintenance::Deployment, sheet_file};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Add and update the businesses in a spreadsheet, or with any faulty row none, and print the counts as JSON
    Import(Import),
    /// Write the register to a spreadsheet that imports again unchanged
    Export(Export),
}

#[derive(clap::Args)]
struct Place {
    #[command(flatten)]
    deployment: Deployment,
    /// Where a licence's last day ends, as for `serve` [default: the system's]
    #[arg(long, env = "SEALMARK_TIME_ZONE", value_name = "ZONE", value_parser = TimeZone::parse)]
    time_zone: Option<TimeZone>,
}

#[derive(clap::Args)]
pub(super) struct Import {
    /// An .xlsx, .xls, .ods or .csv file with the columns Business ID, Name and District, and optionally Email, Phone,
    /// Sheep, Goat, Cow and others
    file: PathBuf,
    #[command(flatten)]
    place: Place,
    /// Check the file and say what would change, but store nothing
    #[arg(long, env = "SEALMARK_DRY_RUN", value_parser = BoolishValueParser::new())]
    dry_run: bool,
    /// The country code, such as 357, of phone numbers that have none
    #[arg(long, env = "SEALMARK_COUNTRY_CODE", value_name = "CODE")]
    country_code: Option<String>,
    /// License every row for this, for a year. Repeat it for several
    #[arg(long, env = "SEALMARK_LICENCE", value_name = "PRODUCT:EVENT", value_parser = scope)]
    licence: Vec<Scope>,
    /// Read a column as a member such as legalName or holdings.sheep, or with none leave it out. Repeat it for several
    #[arg(long, env = "SEALMARK_COLUMN", value_name = "HEADING=MEMBER", value_parser = matching)]
    column: Vec<Matching>,
}

#[derive(clap::Args)]
pub(super) struct Export {
    /// The file to write, whose name ends in .xlsx or .csv
    file: PathBuf,
    #[command(flatten)]
    place: Place,
}

fn scope(text: &str) -> anyhow::Result<Scope> {
    let (product, event) = text.rsplit_once(':').context("write it as HALLOUMI:milk_loaded_to_track")?;
    Ok(Scope { product_name: ProductName::parse(product)?, allowed_event: Key::parse(event)? })
}

pub(super) fn matching(text: &str) -> anyhow::Result<Matching> {
    let (column, field) = text.rsplit_once('=').context("write it as Owner=legalName")?;
    Ok(Matching { column: column.to_owned(), field: field.trim().to_owned() })
}

pub(super) async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Import(flags) => import(flags).await,
        Command::Export(flags) => export(flags).await,
    }
}

/// Does `work` on the register in `log`, and closes that.
async fn with_register<T>(
    log: Log,
    zone: Option<TimeZone>,
    work: impl AsyncFnOnce(&Register) -> sealmark_store::Result<T>,
) -> anyhow::Result<T> {
    let register = Register::new(Arc::new(log), zone.unwrap_or_else(TimeZone::system));
    let outcome = work(&register).await;
    register.log.db.close().await;
    Ok(outcome?)
}

fn show_progress(stored: usize, all: usize) {
    if stderr().is_terminal() {
        eprint!("\rStored {stored} of {all}.{}", if stored == all { "\n" } else { "" });
    } else if stored.is_multiple_of(1000) {
        eprintln!("Stored {stored} of {all}.");
    }
}

async fn import(
    Import { file, place, dry_run, country_code, licence, column }: Import,
) -> anyhow::Result<()> {
    let (bytes, Place { deployment, time_zone }) = (sheet_file::read(&file)?, place);
    let options =
        SheetOptions { country_code: country_code.unwrap_or_default(), matched: column, licences: licence };
    let run = async |log: Log, commit: Commit<'_>| {
        let import = async |register: &Register| {
            register::import(register, bytes.clone(), options.clone(), commit).await
        };
        with_register(log, time_zone.clone(), import).await.with_context(|| file.display().to_string())
    };
    let accept = |report: &ImportReport| {
        report.faults.iter().for_each(|line| eprintln!("{line}"));
        ensure!(report.faults.is_empty(), "nothing was imported: mend those rows of {}", file.display());
        Ok(())
    };
    // Everything is said before anything is stored. A new deployment is made only for a file that is sound.
    let scratch = tempfile::tempdir()?;
    let trial = if deployment.exists() {
        deployment.clone().open().await
    } else {
        Server::open_for_cli(scratch.path().to_owned(), None).await
    };
    let mut report = run(trial?, Commit::Not).await?;
    report.notes.iter().for_each(|line| eprintln!("{line}"));
    accept(&report)?;
    if dry_run {
        for (business, changes) in &report.first {
            eprintln!(
                "{business}: {}",
                changes.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
            );
        }
    } else {
        report = run(deployment.open().await?, Commit::Command(&show_progress)).await?;
        accept(&report)?;
    }
    say(json!({"added": report.added, "changed": report.changed, "unchanged": report.unchanged}));
    Ok(())
}

async fn export(Export { file, place: Place { deployment, time_zone } }: Export) -> anyhow::Result<()> {
    let format = sheet_file::format(&file)?;
    ensure!(deployment.exists(), "there is no deployment in that folder: name yours with --data");
    let export = async |register: &Register| register::export(register, Query::default(), None, format).await;
    let (count, bytes) = with_register(deployment.open().await?, time_zone, export).await?;
    disk::replace_private(&file, &bytes)?;
    say(format_args!("Wrote {count} businesses to {}.", file.display()));
    Ok(())
}
