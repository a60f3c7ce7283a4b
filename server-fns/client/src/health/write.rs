//! Adding to a record. Each update has a key of its own, so whoever has lost access can open nothing newer.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use sealmark_verifier::{
    digest::Digest,
    health::{Act, Content},
    private::{SealedFile, Signing},
    text::Text,
};
use serde_json::json;

use super::{
    Chart, ChartError, Scope, Shelf, Version, Write,
    access::wrap,
    chart::Opened,
    list,
    shelf::{self, ImportMark, Line, Origin, Summary},
};
use crate::{
    Problem,
    device::Wire,
    fhir::{Entry, Resource, derived_id},
    vault::SecretKey,
};

/// A page is closed once it has this many bytes, and an update at the next.
const PAGE_BYTES: usize = 128 * 1024;
const UPDATE_BYTES: usize = 512 * 1024;

/// A new resource, or a new version of one.
#[derive(Clone, Debug)]
pub struct Change {
    /// The resource, which has an id.
    pub entry: Entry,
    /// The version that it was made from, if it must not replace any other.
    pub base: Option<u32>,
}

impl From<Resource> for Change {
    fn from(resource: Resource) -> Self {
        Self { entry: Entry { full_url: None, resource }, base: None }
    }
}

/// What became of some changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Written {
    /// How many are new resources.
    pub added: usize,
    /// How many are new versions.
    pub changed: usize,
    /// How many the record had already.
    pub same: usize,
}

impl Written {
    /// All three.
    pub fn total(self) -> usize {
        self.added + self.changed + self.same
    }
}

/// A [`Change`] with all that its version will need.
#[derive(Clone, Debug)]
pub(super) struct Put {
    pub entry: Entry,
    /// The entry that it is a version of. Without one, its id and its source decide.
    pub key: Option<String>,
    /// The version that it must follow, if it matters. 0 is none at all.
    pub base: Option<u32>,
    pub origin: Option<Origin>,
}

impl From<Change> for Put {
    fn from(Change { entry, base }: Change) -> Self {
        Self { entry, key: None, base, origin: None }
    }
}

/// An update, before it is sealed.
struct Draft {
    pages: Vec<Vec<Arc<Version>>>,
    shelves: Vec<Shelf>,
    written: Written,
}

/// A new version, and the shelf that its entry was on before.
type Drafted = (Arc<Version>, Option<String>);

/// The latest version of each entry, by its type and key.
type Heads = BTreeMap<(String, String), Arc<Version>>;

fn name_of(version: &Version) -> (String, String) {
    (version.entry.resource.kind().to_owned(), version.key().to_owned())
}

/// The key of `entry` in a record: its id, unless that is the key of an entry from another source.
fn key_of(entry: &Entry, heads: &Heads) -> String {
    let (kind, id) = (entry.resource.kind(), entry.resource.id());
    let holder = heads.get(&(kind.to_owned(), id.to_owned()));
    match (entry.source(), holder.and_then(|holder| holder.entry.source())) {
        (Some(own), Some(other)) if own != other => sourced_key(own, id),
        _ => id.to_owned(),
    }
}

pub(super) fn sourced_key(source: &str, id: &str) -> String {
    derived_id(&format!("{source} {id}"))
}

/// `items`, cut wherever their `size` has reached `limit`.
fn pack<T>(items: impl IntoIterator<Item = T>, size: impl Fn(&T) -> usize, limit: usize) -> Vec<Vec<T>> {
    let (mut packs, mut bytes) = (Vec::<Vec<T>>::new(), limit);
    for item in items {
        if bytes >= limit {
            packs.push(Vec::new());
            bytes = 0;
        }
        bytes += size(&item);
        packs.last_mut().into_iter().zip([item]).for_each(|(pack, item)| pack.push(item));
    }
    packs
}

fn size(entry: &Entry) -> usize {
    entry.resource.json().to_string().len() + entry.full_url.as_ref().map_or(0, String::len)
}

impl<W: Wire> Chart<W> {
    /// Starts the person's own record with their `Patient`, unless it has been started.
    pub async fn create(&mut self) -> Result<(), Problem> {
        if !self.record.updates.is_empty() {
            return Ok(());
        }
        let me = self.device.me();
        let name = json!([{"family": me.family_name, "given": [me.given_name]}]);
        let patient =
            Resource::check(json!({"resourceType": "Patient", "id": self.record.id, "name": name}))?;
        self.write(&Scope::Kind("Patient".to_owned()), vec![patient.into()], |_| Ok(())).await.map(drop)
    }

    /// Stores `changes`. `scope` must cover the shelves that they go on, and any that they leave.
    ///
    /// Many changes take several updates, and `progress` hears of each. It can stop them: what was written stays.
    pub async fn write(
        &mut self,
        scope: &Scope,
        changes: Vec<Change>,
        progress: impl Fn(Written) -> Result<(), Problem>,
    ) -> Result<Written, Problem> {
        self.put(scope, changes.into_iter().map(Put::from).collect(), None, progress).await
    }

    /// Stores `resource` as a new version of the entry of `old`. `base` is as in a [`Change`].
    pub async fn revise(
        &mut self,
        old: &Version,
        resource: Resource,
        base: Option<u32>,
    ) -> Result<Written, Problem> {
        let scope = Scope::Shelves(vec![old.shelf.clone(), resource.shelf()]);
        let entry = Entry { full_url: old.entry.full_url.clone(), resource };
        self.put(
            &scope,
            vec![Put { entry, key: Some(old.key().to_owned()), base, origin: None }],
            None,
            |_| Ok(()),
        )
        .await
    }

    pub(super) async fn put(
        &mut self,
        scope: &Scope,
        puts: Vec<Put>,
        import: Option<ImportMark>,
        progress: impl Fn(Written) -> Result<(), Problem>,
    ) -> Result<Written, Problem> {
        let mut by_shelf = BTreeMap::<String, Vec<Put>>::new();
        for put in puts {
            by_shelf.entry(put.entry.resource.shelf()).or_default().push(put);
        }
        let mut all = Written::default();
        let updates = pack(by_shelf.into_values().flatten(), |put| size(&put.entry), UPDATE_BYTES);
        for (at, puts) in updates.iter().enumerate() {
            progress(all)?;
            // An import is undone only once the last of it is.
            let is_last = at + 1 == updates.len();
            let import =
                import.clone().map(|mark| ImportMark { is_undone: mark.is_undone && is_last, ..mark });
            let Written { added, changed, same } = self.commit(scope, puts, import).await?;
            all = Written { added: all.added + added, changed: all.changed + changed, same: all.same + same };
        }
        Ok(all)
    }

    async fn commit(
        &mut self,
        scope: &Scope,
        puts: &[Put],
        import: Option<ImportMark>,
    ) -> Result<Written, Problem> {
        let mut tries = 0;
        loop {
            self.fetch(scope, false).await?;
            let Draft { pages, shelves, written } = self.draft(puts)?;
            if pages.is_empty() {
                return Ok(written);
            }
            let summary = Summary { shelves, import: import.clone(), ..Summary::default() };
            let outcome = self.store(summary, pages, Vec::new()).await;
            if self.unless_behind(outcome, &mut tries).await?.is_some() {
                return self.reload().await.map(|()| written);
            }
        }
    }

    fn versions_for(&self, puts: &[Put], written: &mut Written) -> Result<Vec<Drafted>, ChartError> {
        let me = self.device.me();
        let by = Signing {
            person: me.person.clone(),
            name: Text::Verbatim(me.full_name()),
            time: self.device.wire.now(),
        };
        let (mut heads, mut new) = (Heads::new(), Vec::new());
        heads.extend(self.versions().map(|version| (name_of(version), Arc::clone(version))));
        for Put { entry, key, base, origin } in puts {
            let key = key.clone().unwrap_or_else(|| key_of(entry, &heads));
            let before = heads.get(&(entry.resource.kind().to_owned(), key.clone()));
            let number = before.map_or(0, |before| before.number);
            let is_there = before.is_some_and(|before| {
                before.entry.resource == entry.resource
                    && before.is_removal() == (*origin == Some(Origin::Removed))
            });
            // An earlier try got through, and only its answer was lost.
            let is_repeat = is_there
                && *base == number.checked_sub(1)
                && before.is_some_and(|before| before.by.person == by.person);
            match before {
                _ if base.is_some_and(|base| base != number) && !is_repeat => {
                    return Err(ChartError::Outdated);
                }
                _ if is_there => {
                    written.same += 1;
                    continue;
                }
                Some(before) if !before.is_removal() => written.changed += 1,
                _ => written.added += 1,
            }
            let key = Some(key).filter(|key| key != entry.resource.id());
            let line =
                Line { version: number.saturating_add(1), entry: entry.clone(), key, origin: origin.clone() };
            let version = Arc::new(Version::new(line, by.clone()));
            let left =
                heads.insert(name_of(&version), Arc::clone(&version)).map(|before| before.shelf.clone());
            new.push((version, left));
        }
        Ok(new)
    }

    fn draft(&self, puts: &[Put]) -> Result<Draft, ChartError> {
        let mut written = Written::default();
        let pages =
            pack(self.versions_for(puts, &mut written)?, |(version, _)| size(&version.entry), PAGE_BYTES);
        // Summaries of the first format are replaced as soon as that costs no further reading.
        let mut touched = BTreeMap::<&str, BTreeSet<usize>>::new();
        let is_read =
            |shelf: &&Shelf| self.missing_pages(&Scope::Shelves(vec![shelf.key.clone()])).is_empty();
        touched.extend(
            self.outdated_shelves().filter(is_read).map(|shelf| (shelf.key.as_str(), BTreeSet::new())),
        );
        for (place, page) in pages.iter().enumerate() {
            // A shelf that a resource leaves needs the page too, to learn that it has.
            for key in page.iter().flat_map(|(version, left)| left.iter().chain([&version.shelf])) {
                touched.entry(key).or_default().insert(place);
            }
        }
        let entries =
            list::in_order(self.versions().chain(pages.iter().flatten().map(|(version, _)| version)));
        let shelves =
            touched.into_iter().map(|(key, places)| self.shelf(key, &entries, places.into_iter().collect()));
        let shelves = shelves.collect();
        let pages = pages.into_iter().map(|page| page.into_iter().map(|(version, _)| version).collect());
        Ok(Draft { pages: pages.collect(), shelves, written })
    }

    /// Seals and sends one update.
    pub(super) async fn store(
        &mut self,
        summary: Summary,
        pages: Vec<Vec<Arc<Version>>>,
        files: Vec<SealedFile>,
    ) -> Result<(), Problem> {
        let key = SecretKey::random()?;
        let earlier = self
            .opened()
            .next_back()
            .map(|(update, opened)| (update.content.summary, shelf::write_key(&opened.key)));
        let summary = Summary { format: shelf::FORMAT, earlier, ..summary };
        let mut sealed = Vec::new();
        for page in &pages {
            let lines: Vec<Line> = page.iter().map(|version| version.line()).collect();
            sealed.push(shelf::seal(&key, &lines, shelf::PAGE)?);
        }
        let sealed_summary = shelf::seal(&key, &summary, shelf::SUMMARY)?;
        let content = Content {
            summary: Digest::of(&sealed_summary),
            pages: sealed.iter().map(Digest::of).collect(),
            files,
        };
        sealed.insert(0, sealed_summary);
        let keys = self
            .readers()?
            .iter()
            .map(|reader| wrap(reader, content.summary, &key))
            .collect::<Result<_, _>>()?;
        let act = if self.record.updates.is_empty() { Act::Created } else { Act::Updated };
        self.send(act(content.clone()), Write { pages: sealed, keys, ..Write::default() }).await?;
        self.updates.insert(content.summary, Some(Opened { key, summary: summary.into() }));
        self.pages.extend(content.pages.into_iter().zip(pages.into_iter().map(Some)));
        Ok(())
    }
}
