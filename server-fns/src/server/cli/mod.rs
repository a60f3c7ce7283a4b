//! The command line.

mod serve;
mod verify;

use std::{io::Write, process::ExitCode};

use clap::Parser;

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
}

/// Runs the `sealmark` command with this process's arguments.
pub fn run() -> ExitCode {
    let result = match Command::parse() {
        Command::Serve(flags) => block_on(serve::serve(flags)),
        Command::Demo(flags) => block_on(serve::demo(flags)),
        Command::Verify(flags) => return verify::verify(&flags),
    };
    result.map_or_else(
        |error| {
            eprintln!("sealmark: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn block_on(work: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false).init();
    tokio::runtime::Runtime::new()?.block_on(work)
}

/// Prints a line. Unlike `println!` it does not panic when the reader has gone, as `head` does.
fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}
