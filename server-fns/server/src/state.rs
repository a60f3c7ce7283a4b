//! Puts a deployment together. A route takes only the parts that it needs, through `FromRef`.

use std::{ops::Deref, path::PathBuf, sync::Arc};

use anyhow::{Context, ensure};
use axum::extract::FromRef;
use sealmark_client::{Site, Space};
use sealmark_service::{
    alert::Alerts,
    approval::Approvals,
    batch::{Batches, scan::RecentScans},
    control::Control,
    health::HealthRecords,
    identity::{account::Accounts, person::People},
    licence::{self, Licences},
    locker::Lockers,
    mirror::{
        ebsi::{EbsiMirror, registry},
        fabric::FabricMirror,
    },
    outbox::Outbox,
    product,
    register::{Register, Registrar},
    supply::Supply,
    time_zone::TimeZone,
    workflow::{self, files::SealedFiles},
};
use sealmark_store::{
    db::{Database, Location},
    files::FileStore,
    keys::Keys,
    log::{self, Disagreement, Log, Writer},
    record::Sequencer,
};
use sealmark_system::{clock::Clock, disk};
use sealmark_verifier::{licence::Subject, time::Date};

use crate::{
    Config,
    cast::{self, Cast},
    web::{Limits, MetricsToken},
};

/// A running deployment. Cloning it is cheap.
#[derive(Clone)]
pub struct Server(Arc<Parts>);

macro_rules! parts {
    ($($name:ident: $type:ty,)*) => {
        /// What a deployment is made of.
        pub struct Parts {
            pub config: Config,
            $(pub $name: $type,)*
        }

        $(impl FromRef<Server> for $type {
            fn from_ref(server: &Server) -> Self {
                server.$name.clone()
            }
        })*
    };
}

parts! {
    site: Arc<Site>,
    time_zone: TimeZone,
    limits: Arc<Limits>,
    metrics_token: MetricsToken,
    log: Arc<Log>,
    outbox: Arc<Outbox>,
    accounts: Arc<Accounts>,
    people: Arc<People>,
    licences: Arc<Licences>,
    register: Arc<Register>,
    registrar: Arc<Registrar>,
    batches: Arc<Batches>,
    supply: Arc<Supply>,
    control: Arc<Control>,
    approvals: Arc<Approvals>,
    lockers: Arc<Lockers>,
    health: Arc<HealthRecords>,
    sealed_files: Arc<SealedFiles>,
    ebsi: Option<Arc<EbsiMirror>>,
    fabric: Option<Arc<FabricMirror>>,
    cast: Arc<Cast>,
}

impl<A: FromRef<Server>, B: FromRef<Server>> FromRef<Server> for (A, B) {
    fn from_ref(server: &Server) -> Self {
        (A::from_ref(server), B::from_ref(server))
    }
}

impl Deref for Server {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

impl Server {
    /// Opens the deployment in `config.data`, making its keys and database if it is new.
    pub async fn open(config: Config, clock: Clock) -> anyhow::Result<Self> {
        let files = FileStore::new(&config.data, config.files.as_deref())?;
        let log = open_log(&config, clock).await?;
        if workflow::rekey(&log).await.context("cannot use the database")? {
            tracing::warn!("the database was under a former secret, and is now under the present one");
        }
        notice_loss(&log, &config).await?;
        log.compare_clocks().await.context("cannot use the database")?;
        if let Some(today) = config.mend_clock {
            mend_clock(&log, today, &config.time_zone).await?;
        }
        start_log(&log, true).await.context("cannot use the database")?;
        let key_id = registry::licence_key(&log, config.ebsi.clone()).await;
        let key_id = key_id.context("cannot issue licences under --ebsi-did")?;
        let certificate = |path: &PathBuf| {
            let read = || licence::certificate::Chain::read(&std::fs::read(path)?, &log.operator.did);
            read().with_context(|| format!("cannot use --certificate {}", path.display()))
        };
        let (certificate, known_issuers) =
            (config.certificate.as_ref().map(certificate).transpose()?, config.known_issuers.clone());
        Ok(Self(Arc::new(assemble(
            config,
            Licences { log: log.into(), key_id, certificate, known_issuers },
            files,
        ))))
    }

    /// Opens only the log, for a command that serves nothing. It logs nothing that would disturb a running deployment.
    pub async fn open_for_cli(data: PathBuf, database: Option<String>) -> anyhow::Result<Log> {
        let log = Self::open_as_it_is(data, database).await?;
        start_log(&log, false).await.context("cannot use the database")?;
        Ok(log)
    }

    /// Opens a log that may be behind, for a recovery.
    pub async fn open_as_it_is(data: PathBuf, database: Option<String>) -> anyhow::Result<Log> {
        let mut log = open_log(&Config::for_cli(data, database)?, Clock::default()).await?;
        let mut db = log.db.read().await?;
        log.keys = log::rekey::as_used_in(log.keys, &mut db).await.context("cannot use the database")?;
        Ok(log)
    }
}

/// It comes before anything is logged, which would make a second history.
async fn notice_loss(log: &Log, config: &Config) -> anyhow::Result<()> {
    log::loss::notice_from_folder(log, &config.data).await?;
    for witness in &config.witnesses {
        sealmark_service::witness::notice_loss(log, witness).await?;
    }
    if let Some(channel) = &config.fabric {
        sealmark_service::mirror::fabric::notice_loss(log, channel).await?;
    }
    Ok(())
}

async fn open_log(config: &Config, clock: Clock) -> anyhow::Result<Log> {
    disk::create_private_dir(&config.data)?;
    let db = Database::open(&Location::new(&config.data, config.database.as_deref())?).await?;
    let db = db.for_requests(config.timeout);
    let keys = Keys::open(&config.data, log::is_empty(&db).await?)?;
    let witnesses = config.witnesses.iter().map(|witness| witness.key.clone()).collect();
    Ok(Log::new(db, keys, clock, config.name.clone(), config.public_url.to_string(), witnesses))
}

/// The operator names the day, so that a clock which is itself wrong cannot take the log back with it.
async fn mend_clock(log: &Log, today: Date, zone: &TimeZone) -> anyhow::Result<()> {
    if !matches!(log.check_clock(&*log::latest(log).await?), Err(Disagreement::Log(_))) {
        return Ok(());
    }
    let by_clock = zone.day(log.now());
    ensure!(today == by_clock, "--mend-clock says that today is {today}, but by the clock it is {by_clock}");
    for licence in workflow::mend_clock(log).await?.into_iter().flatten() {
        let Subject { id, legal_name, product_name, allowed_event, .. } = licence;
        tracing::warn!(%legal_name, %product_name, %allowed_event, %id, "a misdated licence is revoked: issue it again");
    }
    tracing::warn!("the log goes on from the clock's time");
    Ok(())
}

async fn start_log(log: &Log, serving: bool) -> sealmark_store::Result<()> {
    let mut write = Writer::begin(log).await?;
    let before = write.next();
    if before.index == 0 {
        product::define_built_in(&mut write).await?;
    }
    if serving {
        log::record_handovers(&mut write, &log.keys.handovers).await?;
        log::record_public_url(&mut write, &log.public_url).await?;
        product::upgrade_built_in(&mut write).await?;
    }
    let has_adopted = licence::adopt(&mut write).await?;
    // Most starts write nothing, and so succeed on a full disk.
    if write.next() == before && !has_adopted { Ok(()) } else { write.commit().await }
}

fn assemble(config: Config, licences: Licences, files: FileStore) -> Parts {
    let shared = Arc::clone(&licences.log);
    let Config { require_signed_details: signed_only, require_second_factor, timeout, .. } = config;
    let (log, time_zone) = (|| Arc::clone(&shared), || config.time_zone.clone());
    let site = Arc::new(Site {
        operator: shared.operator.clone(),
        public_url: shared.public_url.clone(),
        base: config.public_url.path().to_owned(),
        assets: config.assets.path(config.public_url.path()),
        demo: cast::is_in(&config.data),
        spaces: config.spaces.clone(),
    });
    let outbox = Arc::new(Outbox::new(log(), config.mail.clone(), config.sms.clone()));
    let alerts = Arc::new(Alerts { log: log(), are_kept: site.has(Space::Health), time_zone: time_zone() });
    let (alerts, issues_licences) = (|| Arc::clone(&alerts), site.has(Space::Batches));
    let (licences, register) = (Arc::new(licences), Arc::new(Register::new(log(), time_zone())));
    let batches = Arc::new(Batches {
        log: log(),
        register: Arc::clone(&register),
        sequencer: Sequencer::new(log(), signed_only),
        recent_scans: RecentScans::default(),
        prover: Default::default(),
        files: files.clone(),
        time_zone: time_zone(),
    });
    let supply = Arc::new(Supply {
        batches: Arc::clone(&batches),
        sequencer: Sequencer::new(log(), true),
        outbox: Arc::clone(&outbox),
    });
    Parts {
        accounts: Accounts { log: log(), alerts: alerts(), require_second_factor }.into(),
        people: People { log: log(), outbox: Arc::clone(&outbox), alerts: alerts(), time_zone: time_zone() }
            .into(),
        registrar: Registrar {
            register: Arc::clone(&register),
            licences: Arc::clone(&licences),
            outbox: Arc::clone(&outbox),
        }
        .into(),
        licences,
        register,
        control: Control::new(Arc::clone(&supply)).into(),
        supply,
        batches,
        approvals: Approvals { log: log(), sequencer: Sequencer::new(log(), signed_only), issues_licences }
            .into(),
        lockers: Lockers { log: log(), sequencer: Sequencer::new(log(), signed_only) }.into(),
        health: HealthRecords { log: log(), sequencer: Sequencer::new(log(), signed_only), alerts: alerts() }
            .into(),
        sealed_files: SealedFiles { log: log(), files, alerts: alerts(), spaces: config.spaces.clone() }
            .into(),
        ebsi: config.ebsi.clone().map(|ebsi| EbsiMirror::new(log(), ebsi, timeout).into()),
        fabric: config.fabric.clone().map(|channel| FabricMirror::new(log(), channel).into()),
        cast: Cast { data: config.data.clone(), site: Arc::clone(&site) }.into(),
        limits: Limits::new(log(), timeout, config.trusted_proxies.clone()).into(),
        metrics_token: MetricsToken::new(config.metrics_token.as_deref()),
        time_zone: time_zone(),
        log: log(),
        outbox,
        site,
        config,
    }
}
