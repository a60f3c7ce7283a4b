//! A health record as one device has checked and opened it.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use sealmark_verifier::{
    bundle,
    digest::Digest,
    errors,
    health::{Act, Health, Reading, Update},
    identity::Did,
    json,
    person::RoleCredential,
    private::Signing,
    time::Timestamp,
};
use serde_json::Value;

use super::{
    ChartError, MAX_WANTED, READ, Read, RecordView, Released, Scope, Version,
    shelf::{self, Line, Summary},
};
use crate::{
    Problem, calls,
    device::{Device, Wire},
    problem, random,
    vault::SecretKey,
};

errors! {
    enum FormatError {
        NewerRecord => "This record was written by a newer version of Sealmark. Reload the page, or update the program.",
    }
}
problem::local!(FormatError);

/// How often a statement is signed afresh because somebody else's came first.
const TRIES: usize = 8;

#[derive(Clone)]
pub(super) struct Opened {
    pub key: SecretKey,
    pub summary: Arc<Summary>,
}

/// A record, with as much of its content as has been read. What was signed but does not open is `None` in it.
#[derive(Clone)]
pub struct Chart<W> {
    pub(super) device: Device<W>,
    pub(super) view: Arc<RecordView>,
    pub(super) record: Arc<Health>,
    pub(super) as_of: Timestamp,
    /// A new key of the patient's, which this doctor has confirmed.
    pub(super) confirmed: Option<Did>,
    /// By their summaries' digests.
    pub(super) updates: BTreeMap<Digest, Option<Opened>>,
    pub(super) pages: BTreeMap<Digest, Option<Vec<Arc<Version>>>>,
}

impl<W: Wire> Chart<W> {
    /// Checks the record `id`, or else the person's own. None of its content is read yet.
    pub async fn open(device: Device<W>, id: Option<String>) -> Result<Self, Problem> {
        let view = device.call(calls::OpenRecord { id: id.clone() }).await?;
        let (record, as_of) = checked(&device, &view, id.as_deref().unwrap_or(&view.id))?;
        let (updates, pages) = (BTreeMap::new(), BTreeMap::new());
        Ok(Self { device, view: view.into(), record, as_of, confirmed: None, updates, pages })
    }

    pub(super) async fn reload(&mut self) -> Result<(), Problem> {
        let view = self.device.call(calls::OpenRecord { id: Some(self.record.id.clone()) }).await?;
        (self.record, self.as_of) = checked(&self.device, &view, &self.record.id)?;
        self.view = view.into();
        // Its key may have been shared since.
        self.updates.retain(|_, opened| opened.is_some());
        Ok(())
    }

    /// Whose device it is.
    pub fn device(&self) -> &Device<W> {
        &self.device
    }

    /// Its state.
    pub fn record(&self) -> &Health {
        &self.record
    }

    /// The time that its state holds for.
    pub fn as_of(&self) -> Timestamp {
        self.as_of
    }

    pub(super) fn sign(&self, act: Act) -> Result<Value, Problem> {
        self.device.sign(&act.after(&self.record.id, self.record.last, random::token()?))
    }

    /// `None`, after catching up, if `outcome` only means that this device was behind and it has `tries` left.
    pub(super) async fn unless_behind<T>(
        &mut self,
        outcome: Result<T, Problem>,
        tries: &mut usize,
    ) -> Result<Option<T>, Problem> {
        *tries += 1;
        match outcome.as_ref().err().filter(|_| *tries < TRIES).map(|problem| problem.code.as_str()) {
            Some("RecordMoved") => self.reload().await?,
            // An admin has corrected their name or their roles.
            Some("RevokedLicence") => {
                self.device.credential =
                    RoleCredential::verify(&self.device.call(calls::MyCredential {}).await?)?
            }
            _ => return outcome.map(Some),
        }
        Ok(None)
    }

    /// Has a read logged, and fetches whatever it lacks of `scope`. So it is refused, and current, even if it lacks nothing.
    pub async fn read(&mut self, scope: &Scope) -> Result<(), Problem> {
        self.fetch(scope, true).await
    }

    pub(super) async fn fetch(&mut self, scope: &Scope, mut must_log: bool) -> Result<(), Problem> {
        let mut tries = 0;
        loop {
            let summaries = self.record.updates.iter().rev().map(|update| update.content.summary);
            let summaries: Vec<Digest> =
                summaries.filter(|digest| !self.updates.contains_key(digest)).take(MAX_WANTED).collect();
            let is_overview =
                !summaries.is_empty() || matches!(scope, Scope::Shelves(keys) if keys.is_empty());
            let wanted = if is_overview { summaries } else { self.missing_pages(scope) };
            if self.record.updates.is_empty() || wanted.is_empty() && !must_log {
                return Ok(());
            }
            let outcome =
                self.release(if is_overview { Reading::Overview } else { Reading::Entries }, wanted).await;
            if let Some(released) = self.unless_behind(outcome, &mut tries).await? {
                if is_overview {
                    self.open_summaries(&released)?
                } else {
                    self.open_pages(&released)
                }
                (must_log, tries) = (false, 0);
            }
        }
    }

    pub(super) async fn release(&self, reading: Reading, pages: Vec<Digest>) -> Result<Released, Problem> {
        let read = Read { signed: self.sign(Act::Read(reading))?, pages };
        let released: Released = self.device.send(READ, json::write(&read)).await?;
        let given: Vec<Digest> = released.pages.iter().map(Digest::of).collect();
        let is_as_signed = read.pages.starts_with(&given) && given.is_empty() == read.pages.is_empty();
        if is_as_signed { Ok(released) } else { Err(ChartError::RecordAltered.into()) }
    }

    /// They come newest first, so each may hold the key to the next.
    fn open_summaries(&mut self, released: &Released) -> Result<(), Problem> {
        let own = self.device.sealing_key();
        let mut inherited: BTreeMap<Digest, String> =
            self.opened().filter_map(|(_, opened)| opened.summary.earlier.clone()).collect();
        for sealed in &released.pages {
            let digest = Digest::of(sealed);
            let open = |key: SecretKey| {
                Some(Opened { summary: Arc::new(shelf::open(&key, sealed, shelf::SUMMARY)?), key })
            };
            let opened = inherited.get(&digest).and_then(|key| open(shelf::read_key(key)?));
            let opened = opened.or_else(|| {
                open(own.unwrap(&digest.to_string(), released.keys.get(&digest)?)?.secret().clone())
            });
            if opened.as_ref().is_some_and(|opened| opened.summary.format > shelf::FORMAT) {
                return Err(FormatError::NewerRecord.into());
            }
            inherited.extend(opened.as_ref().and_then(|opened| opened.summary.earlier.clone()));
            self.updates.insert(digest, opened);
        }
        Ok(())
    }

    fn open_pages(&mut self, released: &Released) {
        let sealed: BTreeMap<Digest, &String> =
            released.pages.iter().map(|page| (Digest::of(page), page)).collect();
        let mut pages = Vec::new();
        for (update, opened) in self.opened() {
            for (digest, sealed) in
                update.content.pages.iter().filter_map(|digest| sealed.get_key_value(digest))
            {
                let version = |line| Arc::new(Version::new(line, update.by.clone()));
                let lines = shelf::open::<Vec<Line>>(&opened.key, sealed, shelf::PAGE);
                pages.push((*digest, lines.map(|lines| lines.into_iter().map(version).collect())));
            }
        }
        // A page that a later update names again stays its first writer's.
        for (digest, versions) in pages {
            self.pages.entry(digest).or_insert(versions);
        }
    }

    /// The updates that have opened, oldest first.
    pub(super) fn opened(&self) -> impl DoubleEndedIterator<Item = (&Update, &Opened)> {
        self.record
            .updates
            .iter()
            .filter_map(|update| Some((update, self.updates.get(&update.content.summary)?.as_ref()?)))
    }

    pub(super) fn missing_pages(&self, scope: &Scope) -> Vec<Digest> {
        let mut wanted = BTreeSet::new();
        for (update, opened) in self.opened() {
            let places = opened
                .summary
                .shelves
                .iter()
                .filter(|shelf| scope.has(&shelf.key))
                .flat_map(|shelf| &shelf.pages);
            wanted.extend(places.filter_map(|place| update.content.pages.get(*place)).copied());
        }
        wanted.into_iter().filter(|digest| !self.pages.contains_key(digest)).take(MAX_WANTED).collect()
    }

    /// Every version that has been read, oldest first.
    pub fn versions(&self) -> impl Iterator<Item = &Arc<Version>> {
        let mut seen = BTreeSet::new();
        let pages = self.record.updates.iter().flat_map(|update| &update.content.pages);
        pages
            .filter(move |digest| seen.insert(**digest))
            .filter_map(|digest| self.pages.get(digest)?.as_ref())
            .flatten()
    }

    /// Who signed each update that does not open with this person's keys.
    pub fn unreadable(&self) -> Vec<&Signing> {
        let is_shut = |update: &&Update| {
            matches!(self.updates.get(&update.content.summary), Some(None))
                || update.content.pages.iter().any(|page| matches!(self.pages.get(page), Some(None)))
        };
        self.record.updates.iter().filter(is_shut).map(|update| &update.by).collect()
    }
}

fn checked<W: Wire>(
    device: &Device<W>,
    view: &RecordView,
    id: &str,
) -> Result<(Arc<Health>, Timestamp), Problem> {
    let Some(file) = &view.bundle else {
        return Ok((Health { id: id.to_owned(), ..Health::default() }.into(), device.wire.now()));
    };
    let checked = bundle::check::<Health>(file.as_bytes(), &device.operator.did, Some(id))?;
    Ok((checked.record.into(), checked.as_of))
}
