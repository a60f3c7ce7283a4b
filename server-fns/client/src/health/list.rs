//! A record's entries, in the one order that every screen and summary has.

use std::{cmp::Reverse, collections::BTreeMap, sync::Arc};

use super::{Chart, Listed, Scope, Shelf, Version};
use crate::{Problem, device::Wire, fhir::Detail};

/// How many conditions a summary shows. Of any other shelf it shows one resource.
const RECENT_CONDITIONS: usize = 8;

/// The latest version of each entry that `versions` leave in the record. They come oldest first.
///
/// Of two with the same date, the one that was first written later comes first. So a correction moves nothing.
pub(super) fn in_order<'a>(versions: impl Iterator<Item = &'a Arc<Version>>) -> Vec<Arc<Version>> {
    let mut heads = BTreeMap::new();
    for (at, version) in versions.enumerate() {
        heads.entry(version.name()).or_insert((at, version)).1 = version;
    }
    let mut sorted = BTreeMap::new();
    sorted.extend(heads.into_values().map(|(first, version)| ((version.order, Reverse(first)), version)));
    sorted.into_values().filter(|version| !version.is_removal()).cloned().collect()
}

impl<W: Wire> Chart<W> {
    /// Has a read logged, and fetches what [`Self::recent`] needs. That is the summaries, and pages only where those are too old.
    pub async fn read_overview(&mut self) -> Result<(), Problem> {
        self.read(&Scope::Shelves(Vec::new())).await?;
        let outdated = self.outdated_shelves().map(|shelf| shelf.key.clone()).collect();
        self.fetch(&Scope::Shelves(outdated), false).await
    }

    /// Every shelf that has anything on it.
    pub fn shelves(&self) -> Vec<&Shelf> {
        let mut latest = BTreeMap::new();
        latest.extend(
            self.opened()
                .flat_map(|(_, opened)| &opened.summary.shelves)
                .map(|shelf| (shelf.key.as_str(), shelf)),
        );
        latest.into_values().filter(|shelf| shelf.count > 0).collect()
    }

    /// The shelves of the overview whose summaries are of the first format, which could misstate and misorder them.
    pub(super) fn outdated_shelves(&self) -> impl Iterator<Item = &Shelf> {
        let shelves = self.shelves().into_iter();
        shelves.filter(|shelf| shelf.listed.is_none() && ["Condition", "Observation"].contains(&shelf.kind()))
    }

    /// The first conditions, or a measure's latest result that stands.
    pub fn recent(&self, shelf: &Shelf) -> Vec<Listed> {
        let rebuilt = || self.shelf(&shelf.key, &in_order(self.versions()), Vec::new()).listed;
        shelf.listed.clone().or_else(rebuilt).unwrap_or_default()
    }

    /// The summary of the shelf `key`, out of all the record's `entries` in order.
    pub(super) fn shelf(&self, key: &str, entries: &[Arc<Version>], pages: Vec<usize>) -> Shelf {
        let own = || entries.iter().filter(|version| version.shelf == key);
        let rows = || own().map(|version| self.listed(version));
        let listed: Vec<Listed> = match key {
            "Condition" => rows().take(RECENT_CONDITIONS).collect(),
            _ => rows()
                .find(|row| !row.outline.brief.is_void())
                .or_else(|| rows().next())
                .into_iter()
                .collect(),
        };
        let recent = listed.iter().map(|row| row.outline.brief.clone()).collect();
        Shelf { key: key.to_owned(), count: own().count(), recent, pages, listed: Some(listed) }
    }

    /// The latest version of each resource in `scope`, which must have been read.
    ///
    /// The newest comes first, but a condition or a medicine that is over comes after those that are not.
    pub fn entries(&self, scope: &Scope) -> Vec<Arc<Version>> {
        let mut entries = in_order(self.versions());
        entries.retain(|version| scope.has(&version.shelf));
        entries
    }

    /// `version` as a list shows it. A medicine that it refers to is named if that has been read.
    pub fn listed(&self, version: &Version) -> Listed {
        let (resource, mut outline) = (&version.entry.resource, version.entry.resource.outline());
        if outline.brief.title.is_empty() && !resource.medicine().is_empty() {
            let named = self.resolve(version, resource.medicine());
            outline.brief.title = named.unwrap_or_else(|| resource.medicine().to_owned());
        }
        let changed_by = (version.number > 1).then(|| version.by.name.clone());
        Listed { key: version.key().to_owned(), outline, changed_by }
    }

    /// All that `version` says, with numbers written with `decimal_mark`.
    pub fn details(&self, version: &Version, decimal_mark: char) -> Vec<Detail> {
        version.entry.resource.details(decimal_mark, &|reference| self.resolve(version, reference))
    }

    /// The title of what `reference` in `from` leads to, if that has been read and only one entry can be meant.
    fn resolve(&self, from: &Version, reference: &str) -> Option<String> {
        let kind = reference.rsplit('/').nth(1);
        let may_be_meant = |other: &&Arc<Version>| {
            kind.is_none_or(|kind| kind == other.entry.resource.kind() || kind == "_history")
                && from.entry.refers_to(reference, &other.entry)
        };
        let mut targets: Vec<_> = self.versions().filter(may_be_meant).collect();
        // Files that name no source can each have their own `Medication/1`.
        if targets.iter().any(|target| target.origin == from.origin) {
            targets.retain(|target| target.origin == from.origin);
        }
        let latest =
            targets.last().filter(|latest| targets.iter().all(|target| target.key() == latest.key()))?;
        Some(latest.entry.resource.title()).filter(|title| !title.is_empty())
    }
}
