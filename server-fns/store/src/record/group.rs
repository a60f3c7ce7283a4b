//! Checks several statements by their records' rules, and logs them in one transaction.
//!
//! What they need is fetched for all of them at once. Each is then judged as if it had come alone,
//! after those before it.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use sealmark_verifier::{
    digest::Digest,
    log::{Receipt, RecordRef, StatementEntry},
    record::{Record, Refusal, SignatureRefusal, admit},
};

use super::{
    Pending, Submission, Table,
    entry_index::{EntryIndex, Mark, used_loose},
    facts::LoggedFacts,
    states::{Standing, StateCache},
    submission::refuse,
};
use crate::{
    Error, Result,
    log::{self, Inclusion, Log, PackedPresentation, Writer, distinct},
};

/// A statement for a record, with all that can be worked out before the log's lock is taken.
pub(super) struct Request {
    id: String,
    action: &'static str,
    submission: Submission,
    signed: bool,
    fingerprint: String,
    licence_digest: String,
    packed: Option<PackedPresentation>,
}

impl Request {
    /// `must_sign` refuses a presentation that does not sign its statement.
    pub fn new(id: &str, action: &'static str, submission: Submission, must_sign: bool) -> Result<Self> {
        let presentation = &submission.presentation;
        let signed = presentation.signs(&submission.statement).map_err(|refusal| refuse(&refusal))?;
        if !signed && must_sign {
            return Err(refuse(&SignatureRefusal::UnsignedDetails));
        }
        Ok(Self {
            id: id.to_owned(),
            action,
            signed,
            fingerprint: presentation.fingerprint().to_string(),
            licence_digest: Digest::of(presentation.unverified_licence()).to_string(),
            packed: PackedPresentation::new(&submission.token, presentation),
            submission,
        })
    }

    fn mark<T: Table>(&self) -> Mark<'_> {
        Mark { fingerprint: &self.fingerprint, is_loose: !self.signed || T::is_access(self.action) }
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

/// The state of a statement's record, and when it was logged.
pub(super) type Outcome<T> = Result<(Arc<<T as Table>::Record>, Logged)>;

/// Gives each request's outcome once all are durable. An error of the whole means that none need be.
pub(super) async fn log<T: Table>(
    mut write: Writer<'_>,
    cache: &mut StateCache<T>,
    requests: &[Request],
) -> Result<Vec<Outcome<T>>> {
    let (mut group, mut outcomes) = (Group::begin(&mut write, cache, requests).await?, Vec::new());
    for request in requests {
        match group.add(&mut write, request).await {
            Err(cause) if cause.is_fault() => return Err(cause),
            outcome => outcomes.push(outcome),
        }
    }
    if outcomes.iter().any(|outcome| matches!(outcome, Ok((_, Logged::Now(_))))) {
        write.commit().await?;
    }
    cache.keep(group.records);
    Ok(outcomes)
}

/// Logs one request as part of the caller's transaction.
pub(super) async fn log_in<T: Table>(write: &mut Writer<'_>, request: &Request) -> Outcome<T> {
    let mut group =
        Group::<T>::begin(write, &mut StateCache::default(), std::slice::from_ref(request)).await?;
    group.add(write, request).await
}

pub(super) fn refusal_of<T: Table>(refusal: Refusal<<T::Record as Record>::Refusal>) -> Error {
    match refusal {
        Refusal::Signature(refusal) => refuse(&refusal),
        Refusal::Rule(refusal) => T::refuse(&refusal),
    }
}

fn each_once<'a>(texts: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    texts.map(String::as_str).collect::<BTreeSet<_>>().into_iter().collect()
}

struct Group<'a, T: Table> {
    table: T,
    /// Each record as the transaction has it so far. One that is missing here is read again.
    records: HashMap<&'a str, Standing<T>>,
    /// Those of the requests' loose fingerprints that have been used.
    used_loose: HashSet<String>,
    facts: LoggedFacts,
}

impl<'a, T: Table> Group<'a, T> {
    async fn begin(
        write: &mut Writer<'_>,
        cache: &mut StateCache<T>,
        requests: &'a [Request],
    ) -> Result<Self> {
        let (time, log) = (write.next().time, write.log());
        let licences = each_once(requests.iter().map(|request| &request.licence_digest));
        let mut facts = LoggedFacts::of_signers::<T>(write.db(), &log.public_url, &licences).await?;
        // Anybody can sign, so nothing more is looked up for a stranger.
        let licensed =
            || requests.iter().filter(|request| facts.signers.contains_key(&request.licence_digest));
        let records = cache.take(write, &each_once(licensed().map(|request| &request.id))).await?;
        let (db, loose) = (write.db(), licensed().filter(|request| request.mark::<T>().is_loose));
        let used_loose = used_loose(db, &each_once(loose.map(|request| &request.fingerprint))).await?;
        let pending = Vec::from_iter(licensed().map(|Request { id, action, submission, .. }| Pending {
            id,
            state: records.get(id.as_str()).and_then(|standing| standing.state.as_deref()),
            signer: submission.presentation.holder(),
            action,
            statement: &submission.statement,
        }));
        let mut table = T::default();
        let mut cited = table.look_up(db, &pending, time).await?;
        cited.extend(facts.signers.values().chain(&facts.public_url));
        facts.fetch::<T>(write, &cited).await?;
        Ok(Self { table, records, used_loose: used_loose.into_iter().collect(), facts })
    }

    async fn add(&mut self, write: &mut Writer<'_>, request: &'a Request) -> Outcome<T> {
        let Self { table, records, used_loose, facts } = self;
        let Request { id, submission: Submission { statement, token, presentation, .. }, .. } = request;
        let (log, mark) = (write.log(), request.mark::<T>());
        let licence = facts.signers.get(&request.licence_digest).copied();
        let mut standing = match licence.map(|_| records.remove(id.as_str())) {
            Some(Some(standing)) => standing,
            Some(None) => Standing::read(log, write.db(), id).await?,
            // A stranger is refused before the record's own rules are asked.
            None => Standing { state: None, entries: EntryIndex::default(), fingerprints: Vec::new() },
        };
        // Its sender may never have seen the first answer, so this comes before freshness.
        match (standing.position_of(mark.fingerprint), &standing.state) {
            (Some(index), Some(state)) if request.signed => {
                return Ok((Arc::clone(state), Logged::Before(index)));
            }
            (None, _) if !used_loose.contains(mark.fingerprint) => {}
            _ => return Err(refuse(&SignatureRefusal::PresentationReused)),
        }

        // The rules would blame the signer's clock.
        write.check_clock()?;
        let (at, state) = (write.next(), standing.state.take().map(Arc::unwrap_or_clone));
        let mut entry = StatementEntry {
            record: RecordRef { kind: T::Record::KIND.to_owned(), id: id.clone() },
            action: request.action.to_owned(),
            statement: statement.clone(),
            presentation: token.clone(),
            basis: licence.into_iter().chain(facts.public_url).collect(),
        };
        let mut others = Vec::new();
        if licence.is_some() {
            let cited = table.basis(write.db(), state.as_ref(), &entry, at).await?;
            entry.basis = distinct([entry.basis, cited].concat());
            others = T::others(write.db(), &entry).await?;
        }
        let basis = facts.basis::<T>(write, &entry.basis).await?;
        let amends = state.as_ref().is_some_and(T::is_settled);
        let record =
            Arc::new(admit(state, &entry, presentation, at, &basis, &others).map_err(refusal_of::<T>)?);
        table.allow(write.db(), presentation.holder()).await?;

        if T::is_access(request.action) {
            EntryIndex::add_access(write.db(), id, at.index, mark.fingerprint);
        } else {
            T::afford(write.db(), &record, &entry, at.index).await?;
            table.save(write.db(), &record, at.index).await?;
            standing.entries.add(log, write.db(), id, at.index, mark);
            standing.fingerprints.push(request.fingerprint.clone());
            standing.state = Some(Arc::clone(&record));
            if standing.cached_bytes().is_some() {
                records.insert(id, standing);
            }
        }
        let inclusion = write.append_statement(entry, request.packed.as_ref().zip(licence))?;
        used_loose.extend(mark.is_loose.then(|| request.fingerprint.clone()));
        if amends {
            write.head().amended = at.index;
        }
        Ok((record, Logged::Now(inclusion)))
    }
}
