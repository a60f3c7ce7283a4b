//! Importing a file: first a plan that says what would become of each entry, and then exactly that.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use sealmark_verifier::{errors, json::excerpt, text::Text};

use super::{
    Chart, Scope, Version, Written,
    shelf::{ImportMark, Origin},
    undo::History,
    write::{Put, sourced_key},
};
use crate::{
    Problem,
    device::Wire,
    fhir::{self, Entry, File, Person, derived_id},
    problem, random,
};

errors! {
    enum ImportError {
        SeveralPatients { count: usize, names: Vec<Text> } => "This file is about {count} patients ({names}), and a record is one person's. Ask the clinic for a file about you alone.",
    }
}
problem::local!(ImportError);

/// How many of a file's patients a refusal names.
const NAMED: usize = 5;

/// What an import does with one entry of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is added.
    New,
    /// It is added, beside another entry that has the same id.
    Beside,
    /// The record has it already.
    Same,
    /// It is a later version of an entry, and takes its place.
    Newer,
    /// It is left out, because the record has a later version.
    Older,
    /// It is left out, because somebody has corrected the entry in the record.
    Corrected,
    /// It differs from the record's version, and nothing shows which is later. The person decides.
    Differs,
}

/// One entry of a file, and what is to become of it.
#[derive(Clone, Debug)]
pub struct Step {
    /// What.
    pub verdict: Verdict,
    /// The record's version of the same entry.
    pub old: Option<Arc<Version>>,
    put: Put,
}

impl Step {
    /// The entry as the file has it.
    pub fn entry(&self) -> &Entry {
        &self.put.entry
    }
}

/// All that an import would do.
#[derive(Clone, Debug)]
pub struct Plan {
    /// One for each entry, in the file's order.
    pub steps: Vec<Step>,
    /// Whom the file is about. Only a record's own export may have more than one, from the files that went into it.
    pub people: Vec<Person>,
    /// Whether it gives a name or a date of birth that is not the patient's.
    pub is_about_another: bool,
    mark: ImportMark,
}

/// An entry of the record that has the same type and id as one of the file's.
struct Namesake<'a> {
    history: History<'a>,
    latest: &'a Arc<Version>,
    exported_address: String,
    /// Whether one of the file's entries has been matched with it.
    is_claimed: bool,
}

impl Namesake<'_> {
    fn is_exported_as(&self, entry: &Entry) -> bool {
        entry.full_url.as_ref() == Some(&self.exported_address)
    }

    fn could_be(&self, entry: &Entry) -> bool {
        self.is_exported_as(entry)
            || entry.source().zip(self.latest.entry.source()).is_none_or(|(one, other)| one == other)
    }

    /// `None` if `entry`, which differs from it, is not a version of it at all.
    fn judge(&self, entry: &Entry) -> Option<Verdict> {
        let (new, latest) = (&entry.resource, self.latest);
        // Results of two measures are two entries, whatever their ids.
        if self.is_claimed
            || !self.could_be(entry)
            || new.shelf() != latest.shelf && new.title() != latest.entry.resource.title()
        {
            return None;
        }
        let versions = || self.history.standing.iter().map(|version| &version.entry);
        let was_here = versions().any(|old| old.resource.says_the_same_as(new));
        if !was_here && !self.is_exported_as(entry) && !versions().any(|old| entry.is_version_of(old)) {
            return None;
        }
        if latest.origin.is_none() && latest.number > 1 {
            let changed = fhir::span(new.text("/meta/lastUpdated")).filter(|_| !was_here);
            let is_later = changed.is_some_and(|changed| changed.start > latest.by.time.unix());
            return Some(if is_later { Verdict::Newer } else { Verdict::Corrected });
        }
        match new.is_newer_than(&latest.entry.resource) {
            Some(true) => Some(Verdict::Newer),
            Some(false) => Some(Verdict::Older),
            None if was_here => Some(Verdict::Older),
            None => Some(Verdict::Differs),
        }
    }

    fn claim(&mut self, verdict: Verdict, entry: &Entry, origin: &Origin) -> Step {
        self.is_claimed = true;
        let full_url = self
            .latest
            .entry
            .full_url
            .clone()
            .or_else(|| entry.full_url.clone().filter(|_| !self.is_exported_as(entry)));
        let entry = Entry { full_url, resource: entry.resource.clone() };
        let (key, base) = (Some(self.latest.key().to_owned()), Some(self.history.number));
        Step {
            verdict,
            old: Some(Arc::clone(self.latest)),
            put: Put { entry, key, base, origin: Some(origin.clone()) },
        }
    }
}

impl<W: Wire> Chart<W> {
    /// Works out what importing `file`, which is called `name`, would do. All of the record must have been read.
    pub fn plan_import(&self, file: &File, name: &str) -> Result<Plan, Problem> {
        let (people, is_export) =
            (file.people(), file.entries.iter().any(|entry| self.starts_a_record(entry)));
        if people.len() > 1 && !is_export {
            let name = |person: &Person| match person.name.as_str() {
                "" => sealmark_verifier::text!("one with no name"),
                name => Text::Verbatim(excerpt(name)),
            };
            let names = people.iter().take(NAMED).map(name).collect();
            return Err(ImportError::SeveralPatients { count: people.len(), names }.into());
        }
        let mark = ImportMark { id: derived_id(&random::token()?), name: excerpt(name), is_undone: false };
        let is_about_another = people.iter().any(|person| self.is_another(person));
        Ok(Plan { steps: self.steps(&file.entries, &mark.id), people, is_about_another, mark })
    }

    /// Whether `entry` is the `Patient` that a record starts with, as an export has it.
    fn starts_a_record(&self, entry: &Entry) -> bool {
        let (resource, url) = (&entry.resource, entry.full_url.as_deref().unwrap_or_default());
        let is_bare = resource.json().as_object().is_some_and(|members| {
            members.keys().all(|name| ["resourceType", "id", "name"].contains(&name.as_str()))
        });
        resource.id().len() == self.record.id.len()
            && url.ends_with(&format!("/fhir/Patient/{}", resource.id()))
            && (is_bare || url.starts_with(&self.export_base()))
    }

    fn is_another(&self, person: &Person) -> bool {
        let name = self
            .record
            .patient
            .as_ref()
            .map_or_else(|| self.device.me().full_name(), |patient| patient.name.clone());
        let known = self.entries(&Scope::Kind("Patient".to_owned()));
        let mut own = known
            .iter()
            .map(|version| Person::of(&version.entry.resource))
            .filter(|known| known.is_called(&name));
        !person.name.is_empty() && !person.is_called(&name) || own.any(|own| own.was_born_apart_from(person))
    }

    fn steps(&self, entries: &[Entry], import: &str) -> Vec<Step> {
        let (origin, mut namesakes) =
            (Origin::Import(import.to_owned()), BTreeMap::<_, Vec<Namesake<'_>>>::new());
        let mut taken = BTreeSet::new();
        for ((kind, key), history) in self.histories() {
            taken.insert((kind, key.to_owned()));
            let Some(&latest) = history.standing.last() else { continue };
            let namesake = Namesake {
                history,
                latest,
                exported_address: self.exported_address(latest),
                is_claimed: false,
            };
            namesakes.entry((kind, latest.entry.resource.id())).or_default().push(namesake);
        }
        // What is there already is matched first, so that nothing else in the file can replace it.
        let mut steps = Vec::new();
        for entry in entries {
            let mut known =
                namesakes.get_mut(&(entry.resource.kind(), entry.resource.id())).into_iter().flatten();
            let same = known.find(|old| {
                old.could_be(entry) && old.latest.entry.resource.says_the_same_as(&entry.resource)
            });
            steps.push(same.map(|old| old.claim(Verdict::Same, entry, &origin)));
        }
        // Any id may be in use in an update that does not open here.
        let is_whole = self.unreadable().is_empty();
        let mut all = Vec::new();
        for (at, (same, entry)) in steps.into_iter().zip(entries).enumerate() {
            let (kind, id) = (entry.resource.kind(), entry.resource.id());
            let known = namesakes.entry((kind, id)).or_default();
            let matched = same.or_else(|| {
                known
                    .iter_mut()
                    .find_map(|old| old.judge(entry).map(|verdict| old.claim(verdict, entry, &origin)))
            });
            all.push(matched.unwrap_or_else(|| {
                let preferred =
                    [id.to_owned()].into_iter().chain(entry.source().map(|source| sourced_key(source, id)));
                let free = preferred.filter(|_| is_whole).find(|key| taken.insert((kind, key.clone())));
                let key = Some(free.unwrap_or_else(|| derived_id(&format!("{import} {at}"))));
                let verdict = if known.is_empty() { Verdict::New } else { Verdict::Beside };
                Step {
                    verdict,
                    old: None,
                    put: Put { entry: entry.clone(), key, base: Some(0), origin: Some(origin.clone()) },
                }
            }));
        }
        all
    }

    /// Carries out `plan`. Entries that only [differ](Verdict::Differs) replace the record's if `take_differing` is set.
    ///
    /// It is refused where the record has changed since the plan was made. `progress` is as for [`Self::write`].
    pub async fn import(
        &mut self,
        plan: &Plan,
        take_differing: bool,
        progress: impl Fn(Written) -> Result<(), Problem>,
    ) -> Result<Written, Problem> {
        let puts = plan.stored(take_differing).map(|step| step.put.clone()).collect();
        self.put(&Scope::All, puts, Some(plan.mark.clone()), progress).await
    }
}

impl Plan {
    /// The steps that store something.
    pub fn stored(&self, take_differing: bool) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| match step.verdict {
            Verdict::New | Verdict::Beside | Verdict::Newer => true,
            Verdict::Differs => take_differing,
            Verdict::Same | Verdict::Older | Verdict::Corrected => false,
        })
    }
}
