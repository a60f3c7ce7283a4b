//! `sealmark serve` and `sealmark demo`.

use std::{net::SocketAddr, path::PathBuf, time::Duration};

use anyhow::anyhow;
use clap::{ValueEnum, builder::BoolishValueParser};
use sealmark_client::{Space, random};
use sealmark_server::{Config, Proxies, Server, chores, demo, listen, router};
use sealmark_service::{
    identity::account::{FIRST_ADMIN, manage},
    mirror::ebsi,
    outbox,
    time_zone::TimeZone,
};
use sealmark_system::{
    address::PublicUrl,
    channel,
    clock::Clock,
    terminal::say,
    witness::{self, Witness},
};
use sealmark_verifier::{batch::Link, name::Label, time::Date};
use tokio::net::TcpListener;

use super::{assets, bind, fabric, stop_signal};

#[derive(clap::Args)]
#[command(after_help = "The first start creates the portal account `admin`, with the password in \
                        SEALMARK_ADMIN_PASSWORD or else a random one, which it prints.")]
pub(super) struct Flags {
    /// The folder for keys and database [default: sealmark-data, or sealmark-demo for the demo]
    #[arg(long, env = "SEALMARK_DATA", value_name = "DIR")]
    data: Option<PathBuf>,
    /// The address and port to listen on; port 0 picks a free one
    #[arg(long, env = "SEALMARK_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// Where people reach the server, which may include a path [default: http://ADDRESS]
    #[arg(long, env = "SEALMARK_PUBLIC_URL", value_name = "URL", value_parser = PublicUrl::parse)]
    public_url: Option<PublicUrl>,
    /// The database, such as postgres://user@host/sealmark [default: SQLite, in the data folder]
    #[arg(long, env = "SEALMARK_DATABASE", value_name = "URL", hide_env_values = true)]
    database: Option<String>,
    /// Where files are kept: a folder, or s3://BUCKET/PREFIX with the usual AWS_ variables [default: in the data folder]
    #[arg(long, env = "SEALMARK_FILES", value_name = "FOLDER|URL")]
    files: Option<String>,
    /// The kinds of record to offer [default: batches,approvals, or all for the demo]
    #[arg(long, env = "SEALMARK_SPACES", value_delimiter = ',')]
    spaces: Vec<Space>,
    /// The operator's name, as wallets and shoppers see it
    #[arg(long, env = "SEALMARK_NAME", value_parser = Label::parse)]
    name: Option<Label>,
    /// Where the deployment's days begin and end, such as Asia/Nicosia [default: the system's]
    #[arg(long, env = "SEALMARK_TIME_ZONE", value_name = "ZONE", value_parser = TimeZone::parse)]
    time_zone: Option<TimeZone>,
    /// Refuse presentations that do not sign their details, as TRACE4EU wallets send
    #[arg(long, env = "SEALMARK_REQUIRE_SIGNED_DETAILS", value_parser = BoolishValueParser::new())]
    require_signed_details: bool,
    /// Make every portal account enrol an authenticator app
    #[arg(long, env = "SEALMARK_REQUIRE_SECOND_FACTOR", value_parser = BoolishValueParser::new())]
    require_second_factor: bool,
    /// The longest that a request may take once its body has come, and that stopping waits for those begun
    #[arg(long, env = "SEALMARK_TIMEOUT", value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
    /// Start the account `admin` afresh, as the first start does, for when nobody can sign in
    #[arg(long, env = "SEALMARK_RESET_ADMIN", value_parser = BoolishValueParser::new())]
    reset_admin: bool,
    /// Have the log go on from the clock's time, after a clock that ran ahead has dated entries. Give today's date
    #[arg(long, env = "SEALMARK_MEND_CLOCK", value_name = "YYYY-MM-DD", value_parser = Date::parse)]
    mend_clock: Option<Date>,
    /// The proxies whose X-Forwarded-For names the client, such as 127.0.0.1,10.0.0.0/8
    #[arg(long, env = "SEALMARK_TRUSTED_PROXY", value_name = "ADDRESSES", value_parser = Proxies::parse)]
    trusted_proxy: Option<Proxies>,
    /// The bearer token that /metrics asks for [default: none, so anybody may read them]
    #[arg(long, env = "SEALMARK_METRICS_TOKEN", value_name = "TOKEN", hide_env_values = true)]
    metrics_token: Option<String>,
    /// The operator's X.509 certificate and its chain, in PEM form, for wallets that know issuers and verifiers by one
    #[arg(long, env = "SEALMARK_CERTIFICATE", value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Another issuer whose credentials wallets may call known, by its URL or its DID. May be repeated
    #[arg(long, env = "SEALMARK_KNOWN_ISSUER", value_name = "URL|DID", value_delimiter = ',', value_parser = issuer)]
    known_issuer: Vec<String>,
    /// A witness to gather cosignatures from. May be repeated
    #[arg(long, env = "SEALMARK_WITNESS", value_name = "KEY@URL", value_delimiter = ',', value_parser = Witness::parse)]
    witness: Vec<Witness>,
    #[command(flatten)]
    messages: outbox::Flags,
    #[command(flatten)]
    ebsi: ebsi::Flags,
    #[command(flatten)]
    fabric: channel::Flags,
}

fn issuer(text: &str) -> Result<String, String> {
    match text.trim() {
        did if did.starts_with("did:") => Ok(did.to_owned()),
        url => PublicUrl::parse(url).map(|url| url.to_string()),
    }
}

impl Flags {
    /// Listens first, so that a port in use is found before anything is created.
    async fn listen(self, data: &str, name: &str, spaces: &[Space]) -> anyhow::Result<(TcpListener, Config)> {
        let (mail, sms) = (self.messages.mailer()?, self.messages.gateway()?);
        let timeout = Duration::from_secs(self.timeout);
        let fabric = self.fabric.open(fabric::connect, timeout)?;
        let (ebsi, listener) = (self.ebsi.ebsi()?, bind(&self.listen).await?);
        let config = Config {
            data: self.data.unwrap_or_else(|| data.into()),
            database: self.database,
            files: self.files,
            spaces: if self.spaces.is_empty() { spaces.to_vec() } else { self.spaces },
            public_url: match self.public_url {
                Some(url) => url,
                None => PublicUrl::of(listener.local_addr()?)
                    .map_err(|_| anyhow!("give this address a --public-url"))?,
            },
            name: self.name.map_or_else(|| Label::parse(name), Ok)?,
            time_zone: self.time_zone.unwrap_or_else(TimeZone::system),
            require_signed_details: self.require_signed_details,
            require_second_factor: self.require_second_factor,
            timeout,
            mail,
            sms,
            witnesses: witness::distinct(self.witness),
            ebsi,
            fabric,
            trusted_proxies: self.trusted_proxy.unwrap_or_default(),
            metrics_token: self
                .metrics_token
                .map(|token| token.trim().to_owned())
                .filter(|token| !token.is_empty()),
            certificate: self.certificate,
            known_issuers: self.known_issuer,
            mend_clock: self.mend_clock,
            assets: assets::EMBEDDED,
        };
        Ok((listener, config))
    }
}

fn chosen_password() -> Option<String> {
    std::env::var("SEALMARK_ADMIN_PASSWORD").ok().filter(|password| !password.is_empty())
}

pub(super) async fn serve(flags: Flags) -> anyhow::Result<()> {
    let reset_admin = flags.reset_admin;
    let (listener, config) =
        flags.listen("sealmark-data", "Sealmark", &[Space::Batches, Space::Approvals]).await?;
    let server = Server::open(config, Clock::default()).await?;
    let mut notes = Vec::new();
    if reset_admin || manage::list(&server.log).await?.is_empty() {
        let password = chosen_password().map_or_else(random::token, Ok)?;
        manage::set_first_admin(&server.log, &password).await?;
        if chosen_password().is_none() {
            notes.push(format!("Admin password  {password}  (user {FIRST_ADMIN}; shown only this once)"));
        }
    }
    run(&server, listener, &notes).await
}

pub(super) async fn demo(flags: Flags) -> anyhow::Result<()> {
    let (listener, config) =
        flags.listen("sealmark-demo", "Ministry of Agriculture", Space::value_variants()).await?;
    let (server, showcase) = demo::open(config).await?;
    let link = |id| Link::Long(id).url(&server.site.public_url);
    // Derived, so that every start can print it although it is stored nowhere.
    let password = chosen_password()
        .unwrap_or_else(|| server.log.keys.secret.mac(&["demo admin"]).chars().take(16).collect());
    manage::set_first_admin(&server.log, &password).await?;
    let mut notes = vec![format!("Admin password  {password}  (user {FIRST_ADMIN})")];
    let of_batches = [
        format!("Finished batch  {}", link(showcase.finished)),
        format!("Made from curd  {}", link(showcase.with_input)),
        format!("Recalled batch  {}", link(showcase.recalled)),
        format!(
            "Ready wallets   on the wallet's first screen, and in {} (password: {})",
            demo::folder(&server.config.data).display(),
            sealmark_client::demo::PASSWORD
        ),
    ];
    notes.extend(showcase.drawn.map(|id| format!("From a silo     {}", link(id))));
    notes.extend(showcase.oil.map(|id| format!("Olive oil       {}", link(id))));
    notes.extend(of_batches.into_iter().filter(|_| server.site.has(Space::Batches)));
    if !server.cast.people().is_empty() {
        notes.push("Ready people    on the desk's first screen".to_owned());
    }
    if server.site.has(Space::Health) {
        let wallet = demo::backup_path(&server.config.data, demo::health::WALLET);
        notes.push(format!(
            "Doctor's wallet {} (password: {}), for “sealmark fhir”",
            wallet.display(),
            sealmark_client::demo::PASSWORD
        ));
    }
    run(&server, listener, &notes).await
}

async fn run(server: &Server, listener: TcpListener, notes: &[String]) -> anyhow::Result<()> {
    let address: SocketAddr = listener.local_addr()?;
    if server.config.public_url.is_exposed() {
        tracing::warn!(
            "the public URL is not HTTPS, so passwords and PINs can be read on the way: put a TLS proxy in front"
        );
    }
    if server.config.files.is_none()
        && server.config.database.as_ref().is_some_and(|url| url.starts_with("postgres"))
    {
        tracing::warn!(
            "files are kept in this server's data folder: with several servers, give them all the same --files"
        );
    }
    let places = [
        format!("Portal          {}", server.log.url("/portal")),
        format!("People's desk   {}", server.log.url("/desk")),
        format!("Clock           {}", server.log.now()),
        format!("Operator DID    {}", server.site.operator.did),
        format!("Log key         {}", server.site.operator.log_key),
    ];
    let stop = stop_signal()?;
    let wallet = server.site.has(Space::Batches).then(|| format!("Wallet          {}", server.log.url("/")));
    wallet.iter().chain(&places).chain(notes).for_each(say);
    say(format_args!("Listening on {address}. Stop with Ctrl-C."));
    let chores = chores::start(server);
    let timeout = server.config.timeout;
    listen(router(server), listener, timeout, &server.config.trusted_proxies, stop).await;
    drop(chores);
    drop(tokio::time::timeout(timeout, server.log.db.close()).await);
    Ok(())
}
