//! `sealmark fhir`.

use std::{env, path::PathBuf};

use anyhow::ensure;
use sealmark_system::{address::PublicUrl, terminal::say};
use sealmark_tools::gateway::{self, Remote};
use sealmark_verifier::identity::Did;

use super::{bind, stop_signal, wallet_file};

const TOKEN: &str = "SEALMARK_FHIR_TOKEN";
/// A shorter token could be guessed, since nothing slows a guesser down.
const ADVISED_TOKEN_CHARS: usize = 16;

#[derive(clap::Args)]
#[command(after_help = "Clients send the bearer token in SEALMARK_FHIR_TOKEN. The wallet's password is in \
SEALMARK_WALLET_PASSWORD, or is asked for.")]
pub(super) struct Flags {
    /// The doctor's wallet, as saved under “My patients”
    #[arg(long, env = "SEALMARK_WALLET", value_name = "BACKUP")]
    wallet: PathBuf,
    /// The Sealmark server that keeps the records
    #[arg(long, env = "SEALMARK_SERVER", value_name = "URL", value_parser = PublicUrl::parse)]
    server: PublicUrl,
    /// The address and port to listen on; port 0 picks a free one
    #[arg(long, env = "SEALMARK_FHIR_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8090")]
    listen: String,
    /// Where clients reach the gateway, if through a proxy [default: as each request names it]
    #[arg(long, env = "SEALMARK_FHIR_PUBLIC_URL", value_name = "URL", value_parser = PublicUrl::parse)]
    public_url: Option<PublicUrl>,
    /// The operator's DID, from a source that you trust [default: as the server names it]
    #[arg(long, env = "SEALMARK_TRUST", value_name = "DID", value_parser = Did::parse)]
    trust: Option<Did>,
}

pub(super) async fn serve(flags: Flags) -> anyhow::Result<()> {
    let token = env::var(TOKEN).unwrap_or_default().trim().to_owned();
    ensure!(
        !token.is_empty() && token.is_ascii(),
        "set {TOKEN} to a long random token in ASCII, which clients then send"
    );
    let wallet = wallet_file::open(&flags.wallet)?;
    let listener = bind(&flags.listen).await?;
    let address = listener.local_addr()?;
    let device = Remote::connect(flags.server.to_string(), wallet, flags.trust.as_ref()).await?;
    if flags.server.is_exposed() {
        tracing::warn!("the server's URL is not HTTPS, so who is whose patient can be read on the way");
    }
    if !address.ip().is_loopback() {
        tracing::warn!("the gateway answers in plain HTTP, with records decrypted: put a TLS proxy in front");
    }
    if token.len() < ADVISED_TOKEN_CHARS {
        tracing::warn!("{TOKEN} is short enough to guess");
    }
    let stop = stop_signal()?;
    say(format_args!("Doctor          {}", device.me().full_name()));
    say(format_args!(
        "FHIR base       {}/fhir",
        flags.public_url.as_ref().map_or_else(|| format!("http://{address}"), PublicUrl::to_string)
    ));
    say(format_args!("Listening on {address}. Stop with Ctrl-C."));
    Ok(axum::serve(listener, gateway::router(device, &token, flags.public_url))
        .with_graceful_shutdown(stop)
        .await?)
}
