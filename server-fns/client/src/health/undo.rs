//! Undoing an import. Nothing signed is rewritten, so that adds versions too.

use std::{collections::BTreeMap, sync::Arc};

use sealmark_verifier::private::Signing;

use super::{
    Chart, Scope, Version, Written,
    shelf::{ImportMark, Origin},
    write::Put,
};
use crate::{Problem, device::Wire};

/// A file that was imported.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// Its id in this record.
    pub id: String,
    /// The file's name.
    pub name: String,
    /// Who imported it, and when.
    pub by: Signing,
    /// Whether it has been undone.
    pub is_undone: bool,
}

/// What undoing an import does.
#[derive(Clone, Debug, Default)]
pub struct Undo {
    /// The entries that it added, which go.
    pub removed: Vec<Arc<Version>>,
    /// The versions that it replaced, which come back.
    pub restored: Vec<Arc<Version>>,
    /// The entries that have been changed since, which stay as they are.
    pub kept: Vec<Arc<Version>>,
    puts: Vec<Put>,
}

/// One entry's versions.
#[derive(Default)]
pub(super) struct History<'a> {
    /// The number of the latest.
    pub number: u32,
    /// Oldest first, as if what was undone had never happened.
    pub standing: Vec<&'a Arc<Version>>,
}

impl<W: Wire> Chart<W> {
    /// The history of each entry that has been read, by its type and key.
    pub(super) fn histories(&self) -> BTreeMap<(&str, &str), History<'_>> {
        let mut histories = BTreeMap::<_, History<'_>>::new();
        for version in self.versions() {
            let history = histories.entry(version.name()).or_default();
            history.number = version.number;
            match version.origin {
                Some(Origin::Restored | Origin::Removed) => drop(history.standing.pop()),
                _ => history.standing.push(version),
            }
        }
        histories
    }

    /// Its imports, the latest first.
    pub fn imports(&self) -> Vec<Import> {
        let mut imports = Vec::<Import>::new();
        for (update, opened) in self.opened() {
            let Some(ImportMark { id, name, is_undone }) = opened.summary.import.clone() else { continue };
            match imports.iter_mut().find(|known| known.id == id) {
                Some(known) => known.is_undone = is_undone,
                None => imports.insert(0, Import { id, name, by: update.by.clone(), is_undone }),
            }
        }
        imports
    }

    /// What undoing `import` would do. All of the record must have been read.
    pub fn plan_undo(&self, import: &Import) -> Undo {
        let (mut undo, origin) = (Undo::default(), Some(Origin::Import(import.id.clone())));
        for History { number, standing } in self.histories().into_values() {
            let Some((latest, earlier)) = standing.split_last() else { continue };
            if latest.origin != origin {
                undo.kept.extend(
                    earlier.iter().any(|version| version.origin == origin).then(|| Arc::clone(latest)),
                );
                continue;
            }
            let (list, version, origin) = match earlier.last() {
                Some(before) => (&mut undo.restored, before, Origin::Restored),
                None => (&mut undo.removed, latest, Origin::Removed),
            };
            list.push(Arc::clone(version));
            let (entry, key) = (version.entry.clone(), Some(version.key().to_owned()));
            undo.puts.push(Put { entry, key, base: Some(number), origin: Some(origin) });
        }
        undo
    }

    /// Undoes `import` as planned. `progress` is as for [`Self::write`].
    pub async fn undo(
        &mut self,
        import: &Import,
        plan: &Undo,
        progress: impl Fn(Written) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let mark = ImportMark { id: import.id.clone(), name: import.name.clone(), is_undone: true };
        self.put(&Scope::All, plan.puts.clone(), Some(mark), progress).await.map(drop)
    }
}
