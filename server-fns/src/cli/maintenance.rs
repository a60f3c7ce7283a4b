//! `sealmark backup`, `restore`, `recover`, `migrate`, `rotate-keys` and `certificate-request`.

use std::{path::PathBuf, sync::Arc};

use clap::builder::BoolishValueParser;
use sealmark_server::Server;
use sealmark_service::{licence::certificate, workflow};
use sealmark_store::{
    backup,
    db::Location,
    files::FileStore,
    keys::{self, Keys},
    log::{Log, loss, recovery::Recovered},
};
use sealmark_system::{address::PublicUrl, terminal::say};

#[derive(Clone, clap::Args)]
pub(super) struct Data {
    /// The folder with the keys
    #[arg(long, env = "SEALMARK_DATA", value_name = "DIR", default_value = "sealmark-data")]
    data: PathBuf,
}

#[derive(Clone, clap::Args)]
pub(super) struct Deployment {
    #[command(flatten)]
    folder: Data,
    /// The database [default: SQLite, in the data folder]
    #[arg(long, env = "SEALMARK_DATABASE", value_name = "URL", hide_env_values = true)]
    database: Option<String>,
    /// Where files are kept [default: in the data folder]
    #[arg(long, env = "SEALMARK_FILES", value_name = "FOLDER|URL")]
    files: Option<String>,
}

impl Deployment {
    /// Whether it has been started, or something has been imported into it.
    pub fn exists(&self) -> bool {
        self.folder.data.join(keys::FILE).exists()
    }

    pub async fn open(self) -> anyhow::Result<Log> {
        Server::open_for_cli(self.folder.data, self.database).await
    }

    fn store(&self) -> anyhow::Result<FileStore> {
        FileStore::new(&self.folder.data, self.files.as_deref())
    }

    fn location(&self) -> anyhow::Result<Location> {
        Location::new(&self.folder.data, self.database.as_deref())
    }
}

#[derive(clap::Args)]
pub(super) struct Backup {
    /// The file to make
    file: PathBuf,
    #[command(flatten)]
    deployment: Deployment,
    /// Leave the operator's keys out. Restoring then needs a copy of keys.json
    #[arg(long, env = "SEALMARK_WITHOUT_KEYS", value_parser = BoolishValueParser::new())]
    without_keys: bool,
}

pub(super) async fn backup(Backup { file, deployment, without_keys }: Backup) -> anyhow::Result<()> {
    let from = deployment.location()?.existing()?;
    let size =
        backup::save(&deployment.folder.data, &from, &deployment.store()?, &file, !without_keys).await?;
    say(format_args!("Saved {size} log entries, and all that goes with them, to {}.", file.display()));
    say(match without_keys {
        true => "It cannot be restored without a copy of keys.json.",
        false => "It holds the operator's keys: keep it as safe as the data folder.",
    });
    Ok(())
}

#[derive(clap::Args)]
pub(super) struct Restore {
    /// A file that `sealmark backup` made
    file: PathBuf,
    #[command(flatten)]
    deployment: Deployment,
}

pub(super) async fn restore(Restore { file, deployment }: Restore) -> anyhow::Result<()> {
    let to = deployment.location()?;
    let size = backup::restore(&file, &deployment.folder.data, &to, &deployment.store()?).await?;
    say(format_args!("Restored to {to}. All {size} log entries check."));
    say(
        "What was signed after the backup is not in it. Before any server starts, take that back with “sealmark recover”.",
    );
    Ok(())
}

#[derive(clap::Args)]
pub(super) struct Recover {
    /// Auditors' copies, batches' saved bundles, and checkpoints
    files: Vec<PathBuf>,
    #[command(flatten)]
    folder: Data,
    /// The database [default: SQLite, in the data folder]
    #[arg(long, env = "SEALMARK_DATABASE", value_name = "URL", hide_env_values = true)]
    database: Option<String>,
    /// Go on even without some entries. The log is then a second history
    #[arg(long, env = "SEALMARK_ACCEPT_LOSS", value_parser = BoolishValueParser::new())]
    accept_loss: bool,
}

pub(super) async fn recover(
    Recover { files, folder: Data { data }, database, accept_loss }: Recover,
) -> anyhow::Result<()> {
    Location::new(&data, database.as_deref())?.existing()?;
    Keys::read(&data)?;
    let log = Arc::new(Server::open_as_it_is(data.clone(), database).await?);
    loss::notice_from_folder(&log, &data).await?;
    let recovered @ Recovered { entries, private, missing, is_forked } =
        workflow::recover(&log, &files, accept_loss).await?;
    log.db.close().await;
    if recovered == Recovered::default() {
        say("Nothing that was given shows an entry that the log lacks.");
        return Ok(());
    }
    say(format_args!("Taken back: {entries} entries. Only as hashes: {private}. Missing: {missing}."));
    if private > 0 {
        say(
            "Those hashes were private entries, or licences not yet in use. What they did must be done again.",
        );
    }
    say(match is_forked {
        true => {
            "The log is now a second history, which witnesses, auditors and wallets will report. Make any missing recalls and revocations again."
        }
        false => "The log extends every checkpoint that is known of it.",
    });
    Ok(())
}

#[derive(clap::Args)]
pub(super) struct Migrate {
    #[command(flatten)]
    folder: Data,
    /// The empty database to move to, such as postgres://user@host/sealmark
    #[arg(long, visible_alias = "to", env = "SEALMARK_DATABASE", value_name = "URL", hide_env_values = true)]
    database: String,
    /// The database to move from [default: SQLite, in the data folder]
    #[arg(long, env = "SEALMARK_FROM", value_name = "URL", hide_env_values = true)]
    from: Option<String>,
}

pub(super) async fn migrate(
    Migrate { folder: Data { data }, database, from }: Migrate,
) -> anyhow::Result<()> {
    let (from, to) =
        (Location::new(&data, from.as_deref())?.existing()?, Location::new(&data, Some(&database))?);
    let size = backup::moving::migrate(&data, &from, &to).await?;
    say(format_args!("Moved to {to}. All {size} log entries check."));
    say(format_args!(
        "Start each server with that --database and this keys.json. No server will use {from} again."
    ));
    Ok(())
}

pub(super) fn rotate_keys(Data { data }: &Data) -> anyhow::Result<()> {
    let keys = Keys::rotate(data)?;
    say(format_args!("Operator DID    {}", keys.operator.did()));
    say(format_args!("Log key         {}", keys.log.key()));
    say("Give that key to each witness, which cosigns nothing more until it is started with it as --log.");
    say("Copy keys.json to each other server and to your safe place, then restart them all.");
    say(
        "The first to start logs the handover, and puts the database under the new secret. Old licences, packs and DIDs keep working.",
    );
    Ok(())
}

#[derive(clap::Args)]
pub(super) struct CertificateRequest {
    #[command(flatten)]
    folder: Data,
    /// The server's public URL, which the certificate is to name
    #[arg(long, env = "SEALMARK_PUBLIC_URL", value_name = "URL", value_parser = PublicUrl::parse)]
    public_url: PublicUrl,
}

pub(super) fn certificate_request(
    CertificateRequest { folder, public_url }: &CertificateRequest,
) -> anyhow::Result<()> {
    say(certificate::request(&Keys::read(&folder.data)?.operator, &public_url.to_string())?.trim_end());
    Ok(())
}
