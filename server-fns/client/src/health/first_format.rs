//! For tests: an update whose summary has only what the first format had.

use std::sync::Arc;

use super::{
    Chart, Scope, Shelf, Version,
    shelf::{Line, Summary},
};
use crate::{
    Problem,
    device::Wire,
    fhir::{Entry, Resource},
};

impl<W: Wire> Chart<W> {
    /// Stores `resources`, which are all of one shelf, and lists the first eight in its summary.
    pub async fn write_in_first_format(&mut self, resources: Vec<Resource>) -> Result<(), Problem> {
        self.read(&Scope::All).await?;
        let (Some(first), Some(update)) = (resources.first(), self.record.updates.first()) else {
            return Err(Problem::unexpected(400));
        };
        let recent = resources.iter().take(8).map(Resource::brief).collect();
        let shelf =
            Shelf { key: first.shelf(), count: resources.len(), recent, pages: vec![0], listed: None };
        let version = |resource| {
            let line =
                Line { version: 1, entry: Entry { full_url: None, resource }, key: None, origin: None };
            Arc::new(Version::new(line, update.by.clone()))
        };
        let page = resources.into_iter().map(version).collect();
        let summary = Summary { shelves: vec![shelf], ..Summary::default() };
        self.store(summary, vec![page], Vec::new()).await.map(drop)
    }
}
