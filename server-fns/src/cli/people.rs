//! `sealmark people import` and `export`.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use sealmark_client::person::ImportReport;
use sealmark_service::{
    identity::person::{import, roster},
    sheet::numbering::CountryCode,
};
use sealmark_system::{disk, terminal::say};
use sealmark_verifier::text::Text;

use super::{maintenance::Deployment, sheet_file};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Add everybody in a spreadsheet, or nobody, and print them as JSON lines
    Import(Import),
    /// Write everybody to a spreadsheet
    Export(Export),
}

#[derive(clap::Args)]
pub(super) struct Import {
    /// An .xlsx, .xls, .ods or .csv file with the columns First name, Last name, Email and Phone, and
    /// optionally Company, Description and Roles
    file: PathBuf,
    #[command(flatten)]
    deployment: Deployment,
    /// Check the file and print its people, but store nothing
    #[arg(long, env = "SEALMARK_DRY_RUN", value_parser = BoolishValueParser::new())]
    dry_run: bool,
    /// The country code, such as 357, of phone numbers that have none
    #[arg(long, env = "SEALMARK_COUNTRY_CODE", value_name = "CODE", value_parser = CountryCode::parse)]
    country_code: Option<CountryCode>,
}

#[derive(clap::Args)]
pub(super) struct Export {
    /// The file to write, whose name ends in .xlsx or .csv
    file: PathBuf,
    #[command(flatten)]
    deployment: Deployment,
}

pub(super) async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Import(flags) => import(flags).await,
        Command::Export(flags) => export(flags).await,
    }
}

async fn import(Import { file, deployment, dry_run, country_code }: Import) -> anyhow::Result<()> {
    let bytes = sheet_file::read(&file)?;
    let list = roster::read(&bytes, country_code).with_context(|| file.display().to_string())?;
    let is_new = !deployment.exists();
    let accept = |report: ImportReport, notes: &[Text]| {
        notes.iter().chain(&report.faults).for_each(|line| eprintln!("{line}"));
        ensure!(report.faults.is_empty(), "nobody was imported: mend those rows of {}", file.display());
        Ok(report)
    };
    let announce = |report: ImportReport| accept(report.clone(), &report.notes);
    // Everything is said before anything is stored, and before a new deployment is made.
    let mut report = import::preview_alone(&list);
    if is_new {
        report = announce(report)?;
    }
    if !(is_new && dry_run) {
        let log = deployment.open().await?;
        let outcome = async {
            let preview = if is_new { report } else { announce(import::preview(&log, &list).await?)? };
            match dry_run {
                true => Ok(preview),
                false => accept(import::import(&log, None, &list).await?, &[]),
            }
        };
        let outcome = outcome.await;
        log.db.close().await;
        report = outcome?;
    }
    let place = if is_new { "a new deployment" } else { "the list" };
    let verb = if dry_run { "Would add" } else { "Added" };
    eprintln!("{verb} {} to {place}. There already: {}.", report.new, report.known);
    for (_, details) in &list.people {
        say(serde_json::to_string(details)?);
    }
    Ok(())
}

async fn export(Export { file, deployment }: Export) -> anyhow::Result<()> {
    let format = sheet_file::format(&file)?;
    ensure!(deployment.exists(), "there is no deployment in that folder: name yours with --data");
    let log = deployment.open().await?;
    let people = import::everybody(&log).await?;
    log.db.close().await;
    disk::replace_private(&file, &roster::write(&people, format)?)?;
    say(format_args!("Wrote {} people to {}.", people.len(), file.display()));
    Ok(())
}
