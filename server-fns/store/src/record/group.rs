//! Checks several statements by their records' rules, and logs them in one transaction.
//!
//! What they need is fetched for all of them at once. Each is then judged as if it had come alone,
//! after those before it.

use std::collections::HashMap;

use sealmark_verifier::{
    digest::Digest,
    log::{Content, Receipt, RecordRef, StatementEntry},
    record::{Record, Refusal, SignatureRefusal, admit},
};

use super::{
    Sequencer, Submission, Table, distinct, entry_index::EntryIndex, facts::LoggedFacts, submission::refuse,
};
use crate::{
    Error, Result,
    db::{Param, sql},
    log::{self, Inclusion, Log, Writer},
};

/// A statement for a record, with all that can be worked out before the log's lock is taken.
pub(super) struct Request {
    id: String,
    action: &'static str,
    submission: Submission,
    signed: bool,
    fingerprint: String,
    licence_digest: String,
}

impl Request {
    pub fn new<T: Table>(
        sequencer: &Sequencer<T>,
        id: &str,
        action: &'static str,
        submission: Submission,
    ) -> Result<Self> {
        let presentation = &submission.presentation;
        let signed = presentation.signs(&submission.statement).map_err(|refusal| refuse(&refusal))?;
        if !signed && sequencer.require_signed_details {
            return Err(refuse(&SignatureRefusal::UnsignedDetails));
        }
        let fingerprint = presentation.fingerprint().to_string();
        let licence_digest = Digest::of(presentation.unverified_licence()).to_string();
        Ok(Self { id: id.to_owned(), action, submission, signed, fingerprint, licence_digest })
    }
}

/// When a statement was logged.
pub enum Logged {
    /// By this request.
    Now(Inclusion),
    /// It has been sent again. This is its position.
    Before(u64),
}

impl Logged {
    /// Its transaction must have been committed.
    pub async fn into_receipt(self, log: &Log) -> Result<Receipt> {
        match self {
            Self::Now(inclusion) => inclusion.into_receipt(log),
            Self::Before(index) => log::receipt(log, index).await,
        }
    }
}

/// Gives each request's outcome once all are durable. An error of the whole means that none need be.
pub(super) async fn log<T: Table>(
    sequencer: &Sequencer<T>,
    requests: &[Request],
) -> Result<Vec<Result<(T::Record, Logged)>>> {
    let prefetched = Prefetched::read(&sequencer.log, requests).await?;
    let mut write = Writer::begin(&sequencer.log).await?;
    let mut group = Group::<T>::begin(sequencer, &mut write, requests, prefetched).await?;
    let mut outcomes = Vec::new();
    for request in requests {
        match group.add(request).await {
            Err(cause) if cause.is_fault() => return Err(cause),
            outcome => outcomes.push(outcome),
        }
    }
    if outcomes.iter().any(|outcome| matches!(outcome, Ok((_, Logged::Now(_))))) {
        write.commit().await?;
    }
    Ok(outcomes)
}

/// Logs one request as part of the caller's transaction.
pub(super) async fn log_in<T: Table>(
    sequencer: &Sequencer<T>,
    write: &mut Writer<'_>,
    request: &Request,
) -> Result<(T::Record, Logged)> {
    let nothing = Prefetched { entry_indexes: HashMap::new(), states: HashMap::new() };
    Group::begin(sequencer, write, std::slice::from_ref(request), nothing).await?.add(request).await
}

pub(super) fn refusal_of<T: Table>(refusal: Refusal<<T::Record as Record>::Refusal>) -> Error {
    match refusal {
        Refusal::Signature(refusal) => refuse(&refusal),
        Refusal::Rule(refusal) => T::refuse(&refusal),
    }
}

fn ids(requests: &[Request]) -> Vec<&str> {
    requests.iter().map(|request| request.id.as_str()).collect()
}

/// States are large, so they are read while another group has the lock. One is still good under
/// the lock if its record's entry index is what it was before.
struct Prefetched<T: Table> {
    entry_indexes: HashMap<String, EntryIndex>,
    states: HashMap<String, T::Record>,
}

impl<T: Table> Prefetched<T> {
    async fn read(log: &Log, requests: &[Request]) -> Result<Self> {
        let (mut db, ids) = (log.db.read().await?, ids(requests));
        let entry_indexes = EntryIndex::read_all(log, &mut db, &ids).await?;
        let states =
            T::load_all(&mut db, &ids).await?.into_iter().map(|record| (record.id(), record)).collect();
        Ok(Self { entry_indexes, states })
    }
}

struct Group<'a, 'w, T: Table> {
    sequencer: &'a Sequencer<T>,
    write: &'a mut Writer<'w>,
    /// Each record as the transaction found it. One that is missing here, or needed a second time, is read again.
    records: HashMap<&'a str, (Option<T::Record>, EntryIndex)>,
    /// The position and record of each presentation that has been used, by its fingerprint.
    used: HashMap<String, (u64, String)>,
    facts: LoggedFacts,
}

impl<'a, 'w, T: Table> Group<'a, 'w, T> {
    async fn begin(
        sequencer: &'a Sequencer<T>,
        write: &'a mut Writer<'w>,
        requests: &'a [Request],
        prefetched: Prefetched<T>,
    ) -> Result<Self> {
        let (ids, Prefetched { entry_indexes: earlier_indexes, mut states }) = (ids(requests), prefetched);
        let (size, db) = (write.next().index, write.db());
        let mut entry_indexes = EntryIndex::read_all(&sequencer.log, db, &ids).await?;
        let unchanged: Vec<&str> =
            ids.into_iter().filter(|id| entry_indexes.get(*id) == earlier_indexes.get(*id)).collect();
        let mut records = HashMap::new();
        for id in unchanged {
            records
                .entry(id)
                .or_insert_with(|| (states.remove(id), entry_indexes.remove(id).unwrap_or_default()));
        }
        let used =
            sql!("SELECT presentation, log_index, record_id FROM statements WHERE presentation IN (…)")
                .among(requests.iter().map(|request| Param::from(&request.fingerprint)));
        let used = used.all::<(String, i64, String)>(db).await?.into_iter();
        let used = used.map(|(fingerprint, index, id)| (fingerprint, (index.cast_unsigned(), id))).collect();
        let facts = LoggedFacts::of_signers::<T>(
            &sequencer.log,
            db,
            requests.iter().map(|request| &request.licence_digest),
            size,
        )
        .await?;
        Ok(Self { sequencer, write, records, used, facts })
    }

    async fn add(&mut self, request: &Request) -> Result<(T::Record, Logged)> {
        let Self { sequencer, write, records, used, facts } = self;
        let Request { id, submission: Submission { statement, token, presentation }, .. } = request;
        let (state, entry_index) = match records.remove(id.as_str()) {
            Some(found) => found,
            None => (T::load(write.db(), id).await?, EntryIndex::read(&sequencer.log, write.db(), id).await?),
        };
        // Its sender may never have seen the first answer, so this comes before freshness.
        if let Some((index, used_for)) = used.get(&request.fingerprint) {
            return match state {
                Some(record) if request.signed && used_for == id => Ok((record, Logged::Before(*index))),
                _ => Err(refuse(&SignatureRefusal::PresentationReused)),
            };
        }

        // The rules would blame the signer's clock.
        write.check_clock()?;
        let at = write.next();
        let mut entry = StatementEntry {
            record: RecordRef { kind: T::Record::KIND.to_owned(), id: id.clone() },
            action: request.action.to_owned(),
            statement: statement.clone(),
            presentation: token.clone(),
            basis: Vec::new(),
        };
        let cited = T::basis(write.db(), state.as_ref(), &entry, at).await?;
        entry.basis = distinct(cited.into_iter().chain(facts.of_signer(&request.licence_digest)).collect());
        let basis = facts.basis(sequencer, write.db(), &entry.basis).await?;
        let others = T::others(write.db(), &entry).await?;
        let amends = state.as_ref().is_some_and(T::is_settled);
        let record = admit(state, &entry, presentation, at, &basis, &others).map_err(refusal_of::<T>)?;

        if T::is_access(request.action) {
            EntryIndex::add_access(write.db(), id, at.index, &request.fingerprint);
        } else {
            T::afford(write.db(), &record, &entry, at.index).await?;
            T::save(write.db(), &record, at.index).await?;
            entry_index.add(&sequencer.log, write.db(), id, at.index, &request.fingerprint);
        }
        let inclusion = write.append_with_proof(Content::Statement(entry))?;
        used.insert(request.fingerprint.clone(), (at.index, id.clone()));
        if amends {
            write.head().amended = at.index;
        }
        Ok((record, Logged::Now(inclusion)))
    }
}
