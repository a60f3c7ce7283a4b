//! The server. Each subject has a folder with its routes, operations and queries; `log` and
//! `record` are the parts that they all write through.

pub(crate) mod account;
pub(crate) mod batch;
pub(crate) mod check;
pub(crate) mod cli;
mod clock;
mod config;
mod db;
pub(crate) mod demo;
mod files;
pub(crate) mod http;
mod issuance;
mod keys;
pub(crate) mod licence;
mod log;
pub(crate) mod product;
mod record;
#[cfg(test)]
mod tests;
mod throttle;
mod token;

use std::{ops::Deref, sync::Arc};

use anyhow::Context;
use sealmark_verifier::{bundle::Operator, time::Timestamp};

use self::{clock::Clock, config::Config, db::Database, keys::Keys, licence::StatusCache};
use crate::Site;

/// A running deployment. Cloning it is cheap.
#[derive(Clone)]
pub(crate) struct Server(Arc<Parts>);

pub(crate) struct Parts {
    config: Config,
    site: Site,
    keys: Keys,
    db: Database,
    clock: Clock,
    status_cache: StatusCache,
}

impl Deref for Server {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

impl Server {
    /// Opens the deployment in `config.data`, making its keys and database if it is new.
    async fn open(config: Config, clock: Clock) -> anyhow::Result<Self> {
        files::create_private_dir(&config.data)?;
        let db = Database::open(&config).await?;
        let keys = Keys::open(&config.data, log::is_empty(&db).await?)?;
        let site = Site {
            operator: Operator {
                did: keys.operator.did().clone(),
                name: config.name.clone(),
                log_key: keys.log.key().clone(),
            },
            public_url: config.public_url.to_string(),
            base: config.public_url.path().to_owned(),
            assets: http::assets::path(config.public_url.path()),
            demo: demo::is_in(&config.data),
        };
        let server =
            Self(Arc::new(Parts { config, site, keys, db, clock, status_cache: StatusCache::default() }));
        server.start_log().await.context("cannot use the database")?;
        Ok(server)
    }

    async fn start_log(&self) -> http::Result<()> {
        let mut log = log::Writer::begin(self).await?;
        if log.next().index == 0 {
            product::define_built_in(&mut log).await?;
        }
        log::record_public_url(&mut log, &self.site.public_url).await?;
        log.commit().await
    }

    fn now(&self) -> Timestamp {
        self.clock.now()
    }

    fn page_site(&self) -> sealmark_page::Site<'_> {
        let Site { base, assets, operator, demo, .. } = &self.site;
        sealmark_page::Site { base, assets, operator: &operator.did, demo: *demo }
    }

    /// The public URL of a route.
    fn url(&self, route: &str) -> String {
        format!("{}{route}", self.site.public_url)
    }
}
