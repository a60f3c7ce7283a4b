//! What each person has in their menu: by the spaces that are on, and by their roles.

use leptos::prelude::*;
use sealmark_client::{Space, calls};
use sealmark_verifier::person::Role;

use crate::{
    health, locker,
    session::{
        Desk,
        desk::{PROFILE, chains, in_health},
    },
    site::site,
    ui::{Icon, MenuItem, Remote},
};

/// How many of a person's own screens the phone's bottom bar has room for.
const TABS: usize = 2;

/// Whether somebody who is no longer listed as a patient still has a record.
#[derive(Clone, Copy)]
struct FormerPatient(Remote<bool>);

/// Doctors go on reading such a record, so its owner must keep the screens that show and end that.
pub(super) fn watch_record(desk: Desk, signed_in: Memo<bool>) {
    provide_context(FormerPatient(Remote::new(move || {
        let must_ask = signed_in.get() && site().has(Space::Health) && !desk.has_role(Role::Patient);
        async move { if must_ask { desk.call(calls::HasRecord {}).await } else { Ok(false) } }
    })));
}

fn has_record(desk: Desk) -> bool {
    in_health(desk, Role::Patient)
        || use_context().is_some_and(|FormerPatient(has_record)| has_record.get() == Some(true))
}

pub(super) fn menu(desk: Desk, unseen: usize) -> Vec<MenuItem> {
    let (doctor, patient) = (in_health(desk, Role::Doctor), has_record(desk));
    let item = |shown: bool, path, icon, label, tab| shown.then(|| MenuItem::new(path, icon, label).tab(tab));
    let accesses = if patient { t!("My accesses") } else { t!("History") };
    let own = [
        item(doctor, health::PATIENTS, Icon::People, t!("My patients"), t!("Patients")),
        item(patient, health::RECORD, Icon::Heart, t!("My record"), t!("Record")),
        item(patient, health::ACCESS, Icon::Key, t!("Access"), t!("Access")),
        item(patient, "/desk/history", Icon::Clock, t!("History"), t!("History")),
        item(doctor, "/desk/accesses", Icon::Clock, accesses.clone(), accesses),
        item(site().has(Space::Approvals), chains(desk), Icon::Inbox, t!("My chains"), t!("Chains")),
        item(site().has(Space::Lockers), locker::LIST, Icon::Box, t!("Lockers"), t!("Lockers")),
    ];
    let mut menu: Vec<MenuItem> = own.into_iter().flatten().collect();
    menu.iter_mut().skip(TABS).for_each(|item| item.tab = None);
    let count = |label: String| if unseen == 0 { label } else { format!("{label} ({unseen})") };
    let profile = MenuItem::new(PROFILE, Icon::Person, t!("Profile"));
    menu.extend([
        MenuItem::new("/desk/notifications", Icon::Bell, count(t!("Notifications"))).tab(count(t!("News"))),
        if menu.len() < TABS { profile.tab(t!("Profile")) } else { profile },
        MenuItem::new("/desk/settings", Icon::Sliders, t!("Settings")),
        MenuItem::new("/desk/password", Icon::Lock, t!("Change password")),
        MenuItem::new("/desk/codes", Icon::Scan, t!("Sign-in codes")),
        MenuItem::new("/desk/recovery-code", Icon::Key, t!("Recovery code")),
        MenuItem::new("/desk/language", Icon::Globe, t!("Language")),
    ]);
    menu
}
