//! A deployment's settings.

use std::{path::PathBuf, time::Duration};

use clap::ValueEnum;
use sealmark_client::Space;
use sealmark_service::{
    mirror::ebsi::Ebsi,
    outbox::{Mailer, SmsGateway},
    time_zone::TimeZone,
};
use sealmark_system::{address::PublicUrl, channel::Channel, witness::Witness};
use sealmark_verifier::{name::Label, time::Date};

use crate::{Assets, Proxies};

/// What the flags of `sealmark serve` say. `docs/running.md` describes each.
#[derive(Clone)]
#[expect(missing_docs, reason = "each is the flag of the same name")]
pub struct Config {
    pub data: PathBuf,
    pub database: Option<String>,
    pub files: Option<String>,
    pub spaces: Vec<Space>,
    pub public_url: PublicUrl,
    pub name: Label,
    pub time_zone: TimeZone,
    pub require_signed_details: bool,
    pub require_second_factor: bool,
    pub timeout: Duration,
    pub mail: Option<Mailer>,
    pub sms: Option<SmsGateway>,
    pub witnesses: Vec<Witness>,
    pub ebsi: Option<Ebsi>,
    pub fabric: Option<Channel>,
    pub trusted_proxies: Proxies,
    pub metrics_token: Option<String>,
    pub certificate: Option<PathBuf>,
    pub known_issuers: Vec<String>,
    pub mend_clock: Option<Date>,
    pub assets: Assets,
}

impl Config {
    /// For a command that works on the data, and that nobody reaches.
    pub fn for_cli(data: PathBuf, database: Option<String>) -> anyhow::Result<Self> {
        Ok(Self {
            data,
            database,
            files: None,
            spaces: Space::value_variants().to_vec(),
            public_url: PublicUrl::parse("http://localhost").map_err(anyhow::Error::msg)?,
            name: Label::parse("Sealmark")?,
            time_zone: TimeZone::utc(),
            require_signed_details: false,
            require_second_factor: false,
            timeout: Duration::from_secs(60),
            mail: None,
            sms: None,
            witnesses: Vec::new(),
            ebsi: None,
            fabric: None,
            trusted_proxies: Proxies::default(),
            metrics_token: None,
            certificate: None,
            known_issuers: Vec::new(),
            mend_clock: None,
            assets: Assets::NONE,
        })
    }
}
