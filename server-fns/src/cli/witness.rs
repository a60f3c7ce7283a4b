//! `sealmark witness`.

use std::{path::PathBuf, time::Duration};

use sealmark_server::Proxies;
use sealmark_system::terminal::say;
use sealmark_tools::witness::Node;
use sealmark_verifier::log::LogKey;

use super::{bind, stop_signal};

const TIMEOUT: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(after_help = "It prints its key. The operator adds that to “sealmark serve” as --witness KEY@URL.")]
pub(super) struct Flags {
    /// The key of a log to follow, which is “logKey” at the server's /.well-known/sealmark. May be repeated
    #[arg(long, env = "SEALMARK_LOG", value_name = "KEY", value_delimiter = ',', value_parser = log_key)]
    log: Vec<LogKey>,
    /// What shoppers see it called, such as dairy.example.org. The first start fixes it [default: a random one]
    #[arg(long, env = "SEALMARK_WITNESS_NAME")]
    name: Option<String>,
    /// The folder for its key, and for what it has cosigned
    #[arg(long, env = "SEALMARK_WITNESS_DATA", value_name = "DIR", default_value = "sealmark-witness")]
    data: PathBuf,
    /// The address and port to listen on; port 0 picks a free one
    #[arg(long, env = "SEALMARK_WITNESS_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8070")]
    listen: String,
}

fn log_key(text: &str) -> Result<LogKey, &'static str> {
    LogKey::parse(text.trim())
        .map_err(|_| "that is not a log's key as “sealmark serve” prints it: NAME+ID+KEY")
}

pub(super) async fn serve(Flags { log, name, data, listen }: Flags) -> anyhow::Result<()> {
    let listener = bind(&listen).await?;
    if log.is_empty() {
        tracing::warn!("without --log it cosigns nothing");
    }
    let (node, stop) = (Node::open(&data, name.as_deref(), log)?, stop_signal()?);
    say(format_args!("Witness key     {}", node.key()));
    say(format_args!("Listening on {}. Stop with Ctrl-C.", listener.local_addr()?));
    sealmark_server::listen(node.router(), listener, TIMEOUT, &Proxies::default(), stop).await;
    Ok(())
}
