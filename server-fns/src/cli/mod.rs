//! The command line.

mod assets;
mod audit;
mod businesses;
mod fabric;
mod fhir;
mod maintenance;
mod people;
mod resolve;
mod serve;
mod sheet_file;
mod submit;
mod wallet_file;
mod witness;

use std::{
    io::{IsTerminal, stderr},
    process::ExitCode,
    thread::available_parallelism,
};

use anyhow::Context;
use clap::Parser;
use sealmark_system::channel::ChaincodeFlags;
use sealmark_tools::verify;
use tokio::{net::TcpListener, runtime::Builder};
use tracing_subscriber::{
    filter::{LevelFilter, Targets},
    prelude::*,
};

/// Signed, checkable records of who did what.
#[derive(Parser)]
#[command(name = "sealmark", version)]
enum Command {
    /// Run the server
    Serve(serve::Flags),
    /// Run the server with a made-up Halloumi chain to play with
    Demo(serve::Flags),
    /// Check a bundle, trusting nothing but the operator's DID
    ///
    /// Exits with 0 if verified, 1 if failed, 2 if unreadable, 3 for caution.
    Verify(verify::Flags),
    /// Replay a server's public entries and check its whole log, going on from the last audit
    ///
    /// Exits with 0 if all holds, and 1 if not.
    Audit(audit::Flags),
    /// Sign and send the rounds, receptions and batches in a spreadsheet. What is recorded already is left alone
    ///
    /// Exits with 0 if all of it is recorded, and 1 if not.
    Submit(submit::Flags),
    /// Cosign a server's log for as long as it only grows
    Witness(witness::Flags),
    /// Run the chaincode that keeps a server's log on a Hyperledger Fabric channel, as a service for your peer
    Chaincode(ChaincodeFlags),
    /// Print the keys that a did:ebsi issues with, as DIDs for --trust
    Resolve(resolve::Flags),
    /// Serve the health records that a doctor may read as FHIR R4, under /fhir
    Fhir(fhir::Flags),
    /// Import or export the register of businesses
    #[command(subcommand)]
    Businesses(businesses::Command),
    /// Import or export the list of people
    #[command(subcommand)]
    People(people::Command),
    /// Save a deployment to one file, while it serves
    Backup(maintenance::Backup),
    /// Fill an empty database from a backup, and check its log
    Restore(maintenance::Restore),
    /// Take back the entries that a restored log has lost, from auditors' copies and saved bundles
    Recover(maintenance::Recover),
    /// Move a deployment from SQLite to PostgreSQL
    Migrate(maintenance::Migrate),
    /// Replace the operator's signing keys, by a statement that the old key signs
    RotateKeys(maintenance::Data),
    /// Print the request by which a certificate authority can certify the operator's key, for --certificate
    CertificateRequest(maintenance::CertificateRequest),
}

/// Runs the `sealmark` command with this process's arguments.
pub fn run() -> ExitCode {
    let result = match Command::parse() {
        Command::Serve(flags) => block_on(serve::serve(flags)),
        Command::Demo(flags) => block_on(serve::demo(flags)),
        Command::Verify(flags) => return verify::verify(&flags, fabric::connect),
        Command::Audit(flags) => block_on(audit::audit(flags)),
        Command::Submit(flags) => block_on(submit::submit(flags)),
        Command::Witness(flags) => block_on(witness::serve(flags)),
        Command::Chaincode(flags) => block_on(fabric::chaincode(flags)),
        Command::Resolve(flags) => resolve::resolve(&flags),
        Command::Fhir(flags) => block_on(fhir::serve(flags)),
        Command::Businesses(command) => block_on(businesses::run(command)),
        Command::People(command) => block_on(people::run(command)),
        Command::Backup(flags) => block_on(maintenance::backup(flags)),
        Command::Restore(flags) => block_on(maintenance::restore(flags)),
        Command::Recover(flags) => block_on(maintenance::recover(flags)),
        Command::Migrate(flags) => block_on(maintenance::migrate(flags)),
        Command::RotateKeys(flags) => maintenance::rotate_keys(&flags),
        Command::CertificateRequest(flags) => maintenance::certificate_request(&flags),
    };
    result.map_or_else(
        |error| {
            // A cause may quote another server, which must not be able to drive the terminal.
            eprintln!(
                "sealmark: {}",
                format!("{error:#}").replace(|c: char| c.is_control() && c != '\n', " ")
            );
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn block_on(work: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    // A log that cannot be written, as on a full disk, must not stop the server.
    let log = tracing_subscriber::fmt().with_writer(stderr).with_target(false).log_internal_errors(false);
    // That module would quote what it does not understand in a URL or a password file.
    let wanted = Targets::new()
        .with_default(LevelFilter::INFO)
        .with_target("sqlx_postgres::options", LevelFilter::OFF);
    if stderr().is_terminal() {
        log.finish().with(wanted).init()
    } else {
        log.json().flatten_event(true).finish().with(wanted).init()
    }
    // These threads compute, so more of them than cores would only take memory. One spare looks up names.
    let threads = available_parallelism().map_or(1, usize::from) + 1;
    let runtime = Builder::new_multi_thread().enable_all().max_blocking_threads(threads).build()?;
    runtime.block_on(work)
}

async fn bind(address: &str) -> anyhow::Result<TcpListener> {
    TcpListener::bind(address)
        .await
        .with_context(|| format!("cannot listen on {address} (choose another with --listen)"))
}

/// Listens from the call on, so that no signal can come between the start and the first poll.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
