//! The benchmark's baseline for Hyperledger Fabric: one transaction for each event. Its chaincode stores the event under
//! a key of its own, and checks nothing, so that no two transactions conflict and the cost is Fabric's alone.

use std::{
    fs,
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, bail};
use clap::Parser;
use futures_util::{TryStreamExt, stream};
use sealmark_fabric::{
    gateway::Gateway,
    shim,
    world::{Contract, Outcome, World},
};
use sealmark_system::channel::{ChaincodeFlags, Flags};
use sealmark_verifier::digest::Digest;
use tokio::net::TcpListener;

#[derive(Parser)]
enum Command {
    /// Serves the chaincode
    Chaincode(ChaincodeFlags),
    /// Sends each line of a file, and prints how many were committed in a second
    Send {
        events: PathBuf,
        at_once: usize,
        #[command(flatten)]
        fabric: Flags,
    },
}

struct Store;

impl Contract for Store {
    async fn invoke(&self, _: &impl World, arguments: &[Vec<u8>]) -> anyhow::Result<Outcome> {
        let [_, event] = arguments else { bail!("give one event") };
        Ok(Outcome { writes: vec![(Digest::of(event).to_hex(), event.clone())], ..Outcome::default() })
    }
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Chaincode(flags) => {
            let listener = TcpListener::bind(&flags.listen).await?;
            println!("Listening on {}", listener.local_addr()?);
            shim::serve(Store, flags, listener)?.await;
        }
        Command::Send { events, at_once, fabric } => {
            let gateway = Gateway::new(fabric.settings(Duration::from_secs(60)).context("name a peer")?)?;
            let (connection, events, began) =
                (gateway.connect().await?, fs::read_to_string(events)?, Instant::now());
            let send = |event: &str| connection.submit(vec!["put".into(), event.into()]);
            stream::iter(events.lines().map(Ok)).try_for_each_concurrent(at_once, send).await?;
            println!("{}", events.lines().count() as f64 / began.elapsed().as_secs_f64());
        }
    }
    Ok(())
}
