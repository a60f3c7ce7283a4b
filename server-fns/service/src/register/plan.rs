//! What some rows would do to the register. Nothing here reads or writes a database.

use std::collections::{BTreeMap, HashMap, HashSet};

use sealmark_client::register::BusinessStatus;
use sealmark_verifier::{
    errors,
    product::Amount,
    record::Position,
    text,
    text::{Text, ToText},
};
use serde::Serialize;

use super::patch::{Patch, RowError, tidy};
use crate::{
    business::{Business, Change, Entitlement, Field, Products, id_key},
    licence::{DEFAULT_VALIDITY, IssueError},
    time_zone::TimeZone,
};

errors! {
    enum PlanError {
        Repeated { id: String, first: usize } => "{id} is also in row {first}.",
        MergedAway { id: String } => "{id} has been merged into another business. Remove this row.",
        PrefixTaken { prefix: String, other: String, id: String } => "{prefix} overlaps {other}, which is the prefix of {id}.",
        ClosedForGood => "A business that is closed stays closed.",
    }
}

/// How many rows added a business, changed one, or found it as it was.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Counts {
    /// New businesses.
    pub added: usize,
    /// Known ones with something changed.
    pub changed: usize,
    /// The rest.
    pub unchanged: usize,
}

/// What is wrong with a row.
#[derive(Clone)]
pub struct Fault {
    /// Its number, from 1.
    pub row: usize,
    /// The member at fault, or empty.
    pub field: String,
    /// What people call that.
    pub heading: Option<Text>,
    /// Why.
    pub cause: Text,
}

impl Fault {
    pub(super) fn new(row: usize, field: Field, cause: &dyn ToText) -> Self {
        Self { row, field: field.key(), heading: Some(field.heading()), cause: cause.to_text() }
    }
}

impl ToText for Fault {
    fn to_text(&self) -> Text {
        match &self.heading {
            Some(column) => {
                text!("Row {row}, {column}: {cause}", row = self.row, column = column, cause = self.cause)
            }
            None => text!("Row {row}: {cause}", row = self.row, cause = self.cause),
        }
    }
}

/// What a row is judged by.
pub(super) struct Rules<'a> {
    pub products: &'a Products,
    pub zone: &'a TimeZone,
    pub at: Position,
    /// A sheet may be an old one, so it undoes nothing that an officer has decided.
    pub is_sheet: bool,
}

/// A business as a row leaves it.
pub(super) struct Outcome {
    pub business: Business,
    pub changes: Vec<Change>,
    /// What the row says that is not followed.
    pub notes: Vec<(Field, Text)>,
}

impl Rules<'_> {
    /// `known` is the business that has `patch`'s id. A new one gets `number`.
    pub fn apply(&self, patch: &Patch, known: Option<&Business>, number: u64) -> Result<Outcome, Box<Fault>> {
        let fault = |field, cause: &dyn ToText| Box::new(Fault::new(patch.row, field, cause));
        let business = match (known, &patch.name) {
            (Some(known), _) if known.merged_into.is_some() => {
                return Err(fault(Field::BusinessId, &PlanError::MergedAway { id: known.id.clone() }));
            }
            (Some(known), _) => known.clone(),
            (None, Some(name)) => Business::new(number, patch.id.clone(), name.clone()),
            (None, None) => return Err(fault(Field::LegalName, &RowError::Missing)),
        };
        let mut outcome = Outcome {
            business,
            changes: Vec::from_iter(known.is_none().then_some(Change::Added)),
            notes: Vec::new(),
        };
        outcome.set_details(patch);
        outcome.set_holdings(patch, self.at);
        let had_district = known.is_none_or(|known| !known.detail(Field::District).is_empty());
        if had_district
            && outcome.business.detail(Field::District).is_empty()
            && !outcome.business.is_provisional()
        {
            return Err(fault(Field::District, &RowError::Missing));
        }
        self.set_licences(&mut outcome, patch).map_err(|cause| fault(Field::Licences, &cause))?;
        match patch.status.filter(|status| *status != outcome.business.status()) {
            None => {}
            Some(_) if self.is_sheet && known.is_some() => {
                outcome
                    .notes
                    .push((Field::Status, text!("Left as it is. Change a business's status on its page.")));
            }
            Some(_) if outcome.business.status() == BusinessStatus::Closed => {
                return Err(fault(Field::Status, &PlanError::ClosedForGood));
            }
            Some(status) => outcome.changes.push(outcome.business.set_status(status, "", self.at)),
        }
        Ok(outcome)
    }

    fn set_licences(
        &self,
        Outcome { business, changes, notes }: &mut Outcome,
        patch: &Patch,
    ) -> Result<(), Text> {
        let now = self.at.time;
        for (scope, end) in &patch.licences {
            let held = business.licence(scope, self.products);
            // A program may send the same rows every night, so only a new end gives a revoked licence again.
            let is_same = |held: &Entitlement| end.is_some_and(|end| end.is_that_of(held.until, self.zone));
            if held.is_some_and(|held| held.is_revoked() && (self.is_sheet || end.is_none() || is_same(held)))
            {
                notes.push((
                    Field::Licences,
                    text!("A revoked licence stays revoked. Give it again on the business's page."),
                ));
                continue;
            }
            let has_ended =
                |held: &Entitlement| held.scope == *scope && held.ended.is_some() && is_same(held);
            if self.is_sheet && business.entitlements.iter().any(has_ended) {
                notes.push((
                    Field::Licences,
                    text!("It has been ended since. Give it again on the business's page."),
                ));
                continue;
            }
            let until = match (end, held.filter(|held| held.ended.is_none())) {
                (None, Some(_)) => continue,
                (Some(_), Some(held)) if is_same(held) => continue,
                // Else an old export would undo a renewal.
                (Some(end), Some(held)) if self.is_sheet && end.as_end(self.zone) < held.until => {
                    notes.push((
                        Field::Licences,
                        text!("It has been renewed since, and keeps its later end."),
                    ));
                    continue;
                }
                (Some(end), _) => end.as_end(self.zone),
                (None, None) => now.plus(DEFAULT_VALIDITY),
            };
            if until <= now && !self.is_sheet {
                return Err(IssueError::EndsInThePast.to_text());
            }
            changes.extend(business.entitle(scope, until, self.products, self.at));
        }
        let is_left_out =
            |scope: &_| patch.has_all_licences && patch.licences.iter().all(|(listed, _)| listed != scope);
        let given_up =
            business.licences(self.products).filter(|held| held.ended.is_none() && is_left_out(&held.scope));
        let given_up = Vec::from_iter(given_up.map(|held| held.scope.clone()));
        if !self.is_sheet {
            changes.extend(given_up.iter().filter_map(|scope| business.give_up(scope, self.at)));
        } else if !given_up.is_empty() {
            notes.push((
                Field::Licences,
                text!("It keeps its other licences. End one on the business's page."),
            ));
        }
        Ok(())
    }
}

impl Outcome {
    fn set_details(&mut self, patch: &Patch) {
        let Self { business, changes, .. } = self;
        if let Some(name) = patch.name.as_ref().filter(|name| name.as_str() != tidy(business.name.as_str())) {
            changes.push(Change::Detail(Field::LegalName, business.name.to_string(), name.to_string()));
            business.name = name.clone();
        }
        for (field, value) in &patch.details {
            if value != business.detail(*field) {
                let was = business.details.remove(field).unwrap_or_default();
                business.details.extend((!value.is_empty()).then(|| (*field, value.clone())));
                changes.push(Change::Detail(*field, was, value.clone()));
            }
        }
        if let Some(prefixes) =
            patch.gs1_prefixes.as_ref().filter(|prefixes| **prefixes != business.gs1_prefixes)
        {
            changes.push(Change::Detail(
                Field::Gs1Prefixes,
                business.gs1_prefixes.join(", "),
                prefixes.join(", "),
            ));
            business.gs1_prefixes.clone_from(prefixes);
        }
    }

    fn set_holdings(&mut self, patch: &Patch, at: Position) {
        let before = self.business.kept().clone();
        let mut after = if patch.has_all_holdings { BTreeMap::new() } else { before.clone() };
        after.extend(patch.holdings.clone());
        after.retain(|_, count| *count != Amount::ZERO);
        for kind in before.keys().chain(after.keys().filter(|kind| !before.contains_key(*kind))) {
            let [was, is] = [&before, &after].map(|holdings| holdings.get(kind).copied().unwrap_or_default());
            self.changes.extend((was != is).then(|| Change::Holding(kind.clone(), was, is)));
        }
        self.business.holdings.extend((after != before).then_some((at.time, after)));
    }
}

/// A fault for each row whose business an earlier row has too.
pub(super) fn repeats(patches: &[Patch]) -> Vec<Fault> {
    let mut seen = HashMap::new();
    let repeat = |patch: &Patch| {
        let first = *seen.entry(id_key(&patch.id)).or_insert(patch.row);
        (first != patch.row).then(|| {
            Fault::new(patch.row, Field::BusinessId, &PlanError::Repeated { id: patch.id.clone(), first })
        })
    };
    patches.iter().filter_map(repeat).collect()
}

/// A fault for each of `patches` that would leave a GTIN under the prefixes of two businesses. `stored` is each prefix
/// with its business's id.
pub(super) fn prefix_clashes(patches: &[Patch], stored: Vec<(String, String)>) -> Vec<Fault> {
    let setting = || patches.iter().filter_map(|patch| Some((patch, patch.gs1_prefixes.as_ref()?)));
    let replaced: HashSet<String> = setting().map(|(patch, _)| id_key(&patch.id)).collect();
    let mut owners: BTreeMap<String, String> =
        stored.into_iter().filter(|(_, id)| !replaced.contains(id)).collect();
    let mut faults = Vec::new();
    for (patch, prefix) in
        setting().flat_map(|(patch, prefixes)| prefixes.iter().map(move |prefix| (patch, prefix)))
    {
        let shorter = (1..prefix.len()).filter_map(|length| owners.get_key_value(prefix.get(..length)?));
        let longer = owners.range(prefix.clone()..).take_while(|(other, _)| other.starts_with(prefix));
        let own = id_key(&patch.id);
        match shorter.chain(longer).find(|(_, id)| **id != own) {
            Some((other, id)) => {
                let clash =
                    PlanError::PrefixTaken { prefix: prefix.clone(), other: other.clone(), id: id.clone() };
                faults.push(Fault::new(patch.row, Field::Gs1Prefixes, &clash));
            }
            None => drop(owners.insert(prefix.clone(), own)),
        }
    }
    faults
}
