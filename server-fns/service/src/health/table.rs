//! How a health record's state and its sealed pages are kept.

use std::{collections::BTreeMap, sync::Arc};

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Param, from_json, sql, to_json},
    log::{LoadedEntry, Log},
    record::Table,
};
use sealmark_verifier::{
    digest::Digest,
    health::{Act, Health, HealthRefusal, REFUSED},
};

use crate::sealed;

/// How many pages one query fetches.
pub(super) const PAGES_AT_ONCE: usize = 16;

/// How health records are kept.
#[derive(Default)]
pub struct HealthTable;

impl Table for HealthTable {
    type Record = Health;

    async fn load_all(db: &mut Connection, ids: &[&str]) -> Result<Vec<Health>> {
        let query =
            sql!("SELECT state FROM health_records WHERE id IN (…)").among(ids.iter().map(Param::from));
        query.all::<(String,)>(db).await?.iter().map(|(state,)| from_json(state)).collect()
    }

    async fn save(&mut self, db: &mut Connection, record: &Health, _: u64) -> Result<()> {
        let row = sql!(
            "INSERT INTO health_records (id, patient, blocked, state) VALUES …
             ON CONFLICT (id) DO UPDATE SET patient = excluded.patient, state = excluded.state",
            record.id,
            record.patient.as_ref().map_or("", |patient| &patient.name),
            false,
            to_json(record)?
        );
        db.upsert(1, row);
        Ok(())
    }

    async fn later_facts(log: &Log, db: &mut Connection, facts: &[Arc<LoadedEntry>]) -> Result<Vec<u64>> {
        sealed::reinstatements(log, db, facts).await
    }

    fn is_access(action: &str) -> bool {
        [Act::READ, REFUSED].contains(&action)
    }

    fn refuse(refusal: &HealthRefusal) -> Error {
        let status = match refusal {
            HealthRefusal::NoAccess | HealthRefusal::NotADoctor => ErrorKind::Forbidden,
            HealthRefusal::Unreadable { .. } | HealthRefusal::Misfiled => ErrorKind::Invalid,
            _ => ErrorKind::Conflict,
        };
        Error::new(status, refusal)
    }
}

pub(super) fn add_page(db: &mut Connection, record: &str, sealed: &str) {
    let row = "INSERT INTO health_pages (record_id, digest, sealed) VALUES … ON CONFLICT DO NOTHING";
    db.upsert(2, sql!(row, record, Digest::of(sealed), sealed));
}

/// The pages with these digests, in that order. `None` if one is missing or is not what was signed.
pub(super) async fn pages(
    db: &mut Connection,
    record: &str,
    digests: &[Digest],
) -> Result<Option<Vec<String>>> {
    let query = sql!("SELECT sealed FROM health_pages WHERE record_id = $1 AND digest IN (…)", record);
    let rows: Vec<(String,)> = query.among(digests.iter().map(Param::from)).all(db).await?;
    let found: BTreeMap<Digest, String> =
        rows.into_iter().map(|(sealed,)| (Digest::of(&sealed), sealed)).collect();
    Ok(digests.iter().map(|digest| found.get(digest).cloned()).collect())
}
