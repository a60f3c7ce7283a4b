//! From the pack to the shelf, and the ministry's view of the whole scheme. `docs/control.md` has the rules.

pub mod certificate;
pub mod charts;
pub mod dispatch;
pub mod epcis;
pub mod holds;
pub mod inspections;
pub mod labels;
pub mod notice_page;
pub mod notices;
pub mod report;
pub mod resolver;
pub mod scans;
mod serials;
pub mod shipping;
pub mod statistics;
mod yields;

use std::sync::Arc;

use sealmark_store::{Error, ErrorKind, Result, db::Connection, log::Log};
use sealmark_verifier::{batch::Batch, digest::base64url, errors};

use crate::{
    books::months::MonthlyFigures,
    business::Business,
    supply::{Supply, read::Reader},
};

errors! {
    enum ControlError {
        NotYourBatch => "Only a batch's producer and the ministry can see this.",
        NoSuchLink => "This link is cut short, or out of date. Open it again from the latest message.",
    }
}

/// What it takes to follow packs, and to add them up.
pub struct Control {
    supply: Arc<Supply>,
    scans: scans::Pending,
    figures: MonthlyFigures,
    yields: yields::Compared,
}

impl Control {
    /// One that has counted nothing yet.
    pub fn new(supply: Arc<Supply>) -> Self {
        let (scans, figures, yields) = Default::default();
        Self { supply, scans, figures, yields }
    }
}

impl std::ops::Deref for Control {
    type Target = Supply;

    fn deref(&self) -> &Supply {
        &self.supply
    }
}

/// Does what no request waits for: sends notices, stores counts of scans, and compares yields. With none due it takes no lock.
pub async fn catch_up(control: &Control) -> Result<()> {
    let outcomes =
        [notices::send_due(control).await, scans::store(control).await, yields::compare(control).await];
    outcomes.into_iter().collect()
}

fn require_concerned(reader: &Reader, batch: &Batch) -> Result<()> {
    match reader.is_staff || reader.has_made(batch) {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::Forbidden, &ControlError::NotYourBatch)),
    }
}

async fn producer_of(db: &mut Connection, batch: &Batch) -> Result<Business> {
    Business::of_wallet(db, batch.producer())
        .await?
        .ok_or_else(|| Error::damaged("a batch's producer is not in the register"))
}

/// The part of a link that cannot be guessed. It is under the first secret, so that replacing the keys spoils no message.
fn link_key(log: &Log, parts: &[&str]) -> String {
    base64url(log.keys.first_secret().derive(parts).first_chunk::<15>().unwrap_or(&[0; 15]))
}

fn unknown_link() -> Error {
    Error::new(ErrorKind::NotFound, &ControlError::NoSuchLink)
}
