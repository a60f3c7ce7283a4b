//! The health record that the address names, and the addresses of its screens.
//!
//! A reload sends an address to the server, so it names a measure or a resource only by a keyed hash.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{
    Problem,
    fhir::{self, Resource},
    health::{Chart, Scope, Shelf, Version},
    random,
    vault::{Contents, SideKey},
};
use sealmark_verifier::{digest::Digest, errors};

use super::{PATIENTS, RECORD};
use crate::{
    api::route,
    failure::{Result, failures},
    sealed::Pins,
    session::Desk,
    ui::{Navigation, Notice, Remote, Screen, Tone},
};

errors! {
    enum SaveError {
        Unchanged => "You have changed nothing yet.",
    }
}
failures!(SaveError);

#[derive(Clone)]
pub(super) struct Open {
    pub chart: Chart<Desk>,
    /// Whether it is the person's own.
    pub is_own: bool,
    /// The shelf that the address names, which has been read.
    pub shelf: Option<Shelf>,
}

/// Shows `ready` once the record is checked, and its summaries and any shelf that the address names are read.
pub(super) fn screen(
    wallet: Contents,
    ready: impl Fn(Open, Remote<Open>) -> AnyView + Clone + Send + Sync + 'static,
) -> AnyView {
    screen_of(wallet, None, ready)
}

/// A [`screen`] that needs `more` of the record to have been read.
pub(super) fn screen_of(
    wallet: Contents,
    more: Option<Scope>,
    ready: impl Fn(Open, Remote<Open>) -> AnyView + Clone + Send + Sync + 'static,
) -> AnyView {
    let (desk, navigation) = (Desk::get(), Navigation::get());
    let (id, shelf) = (navigation.param("id"), navigation.param("shelf"));
    let own_back = if navigation.path.get_untracked() == RECORD { super::ACCESS } else { RECORD };
    let (title, back) =
        if id.is_none() { (t!("My record"), own_back) } else { (t!("Health record"), PATIENTS) };
    let remote =
        Remote::new(move || Open::load(desk, wallet.clone(), id.clone(), shelf.clone(), more.clone()));
    remote.screen(title, back, move |open| ready(open, remote))
}

impl Open {
    async fn load(
        desk: Desk,
        wallet: Contents,
        id: Option<String>,
        shelf: Option<String>,
        more: Option<Scope>,
    ) -> Result<Self> {
        let (is_own, mut chart) = (id.is_none(), Chart::open(desk.device(wallet).await?, id).await?);
        if let Some(patient) = chart.rekeyed_patient()
            && Pins::new(chart.device()).trusts(&patient, true).await?
        {
            chart.confirm_patient(patient.id);
        }
        chart.read_overview().await?;
        chart.share().await?;
        let mut open = Self { chart, is_own, shelf: None };
        open.shelf =
            open.chart.shelves().into_iter().find(|known| Some(open.hide(&known.key)) == shelf).cloned();
        // A prescription may name its medicine only by a reference.
        let with_medicines = |shelf: &Shelf| {
            let medicines = shelf.kind().starts_with("Medication").then(|| "Medication".to_owned());
            Scope::Shelves([shelf.key.clone()].into_iter().chain(medicines).collect())
        };
        if let Some(scope) = more.or_else(|| open.shelf.as_ref().map(with_medicines)) {
            open.chart.read(&scope).await?;
        }
        Ok(open)
    }

    fn scope(&self) -> Scope {
        Scope::Shelves(self.shelf.iter().map(|shelf| shelf.key.clone()).collect())
    }

    /// What is on its shelf, newest first.
    pub fn entries(&self) -> Vec<Arc<Version>> {
        self.chart.entries(&self.scope())
    }

    pub fn hide(&self, name: &str) -> String {
        SideKey::of(&self.chart.device().wallet).hide(&format!("{} {name}", self.chart.record().id))
    }

    /// Whose it is, for a doctor.
    pub fn patient(&self) -> String {
        self.chart.record().patient.as_ref().map(|patient| patient.name.clone()).unwrap_or_default()
    }

    /// The name that a note is written under.
    pub fn author(&self) -> String {
        self.chart.device().me().full_name()
    }

    /// The screen for an address that names nothing in this record.
    pub fn gone(&self) -> AnyView {
        let (lead, back) = (self.lead(), self.home());
        view! {
            <Screen title=t!("Not in this record") lead=lead back=back>
                <Notice tone=Tone::Plain text=t!("It may have been withdrawn, or its import undone. The link may also be cut short.") />
            </Screen>
        }
        .into_any()
    }

    pub fn lead(&self) -> String {
        if self.is_own { t!("My record") } else { self.patient() }
    }

    pub fn path(&self, screen: &str, params: &[(&str, &str)]) -> String {
        let id = (!self.is_own).then(|| ("id", self.chart.record().id.as_str()));
        route(screen, &[id.as_slice(), params].concat()).trim_end_matches('?').to_owned()
    }

    pub fn home(&self) -> String {
        self.path(RECORD, &[])
    }

    pub fn shelf_path(&self, shelf: &str) -> String {
        self.path("/desk/shelf", &[("shelf", &self.hide(shelf))])
    }

    pub fn entry_path(&self, shelf: &str, id: &str) -> String {
        self.path("/desk/entry", &[("shelf", &self.hide(shelf)), ("entry", &self.hide(id))])
    }

    pub fn subject(&self) -> serde_json::Value {
        serde_json::json!({"reference": format!("Patient/{}", self.chart.record().id)})
    }

    /// Stores `json`, in place of `old` if there is one, and turns to its shelf.
    pub async fn save(
        mut self,
        mut json: serde_json::Value,
        old: Option<Arc<Version>>,
        navigation: Navigation,
    ) -> Result<()> {
        if old.as_ref().is_some_and(|old| *old.entry.resource.json() == json) {
            return Err(SaveError::Unchanged.into());
        }
        // The narrative would now say something else.
        fhir::set(&mut json, "text", None);
        let resource = Resource::check(json).map_err(Problem::from)?;
        let (path, scope) = (self.shelf_path(&resource.shelf()), Scope::Shelves(vec![resource.shelf()]));
        match old {
            Some(old) => self.chart.revise(&old, resource, Some(old.number)).await?,
            None => self.chart.write(&scope, vec![resource.into()], |_| Ok(())).await?,
        };
        navigation.replace(&path);
        Ok(())
    }
}

/// A form keeps one for all its tries, so that a lost answer cannot add a resource twice.
pub(super) fn new_id() -> String {
    Digest::of(random::token().unwrap_or_default()).to_hex().chars().take(24).collect()
}
