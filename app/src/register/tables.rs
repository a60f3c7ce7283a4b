//! The tables of businesses and of licences.

use leptos::prelude::*;
use sealmark_client::{
    calls::register as calls,
    register::{BusinessRow, BusinessStatus, LicenceRow, LicenceState, Onboarding},
};
use sealmark_verifier::json;
use serde::Serialize;

use super::{actions, invite, scope_options, status_name};
use crate::{
    language::locale,
    licence::business_path,
    product::Catalogue,
    session::Staff,
    table::{Action, Cell, Filter, Line, Table},
    ui::{Empty, Icon, Link, Remote, Screen, Tone},
};

fn onboarding_name(onboarding: Onboarding) -> (Tone, String) {
    match onboarding {
        Onboarding::NotInvited => (Tone::Plain, t!("Not invited")),
        Onboarding::Undelivered => (Tone::Bad, t!("Not delivered")),
        Onboarding::ToPrint => (Tone::Warn, t!("Letter to print")),
        Onboarding::Invited => (Tone::Plain, t!("Invited")),
        Onboarding::Joined => (Tone::Good, t!("Has a wallet")),
    }
}

fn state_name(state: LicenceState) -> (Tone, String) {
    match state {
        LicenceState::Active => (Tone::Good, t!("Active")),
        LicenceState::Ending => (Tone::Warn, t!("Ends soon")),
        LicenceState::Expired => (Tone::Warn, t!("Expired")),
        LicenceState::Suspended => (Tone::Warn, t!("Suspended")),
        LicenceState::Closed => (Tone::Plain, t!("Closed")),
        LicenceState::Revoked => (Tone::Bad, t!("Revoked")),
    }
}

fn badge((tone, text): (Tone, String)) -> Cell {
    Cell::Badge(tone, text)
}

fn options<T: Copy + Serialize>(
    values: &[T],
    name: fn(T) -> (Tone, String),
) -> Signal<Vec<(String, String)>> {
    Signal::stored(
        values
            .iter()
            .map(|value| (json::write(value).as_str().unwrap_or_default().to_owned(), name(*value).1))
            .collect(),
    )
}

fn district_filter(staff: Staff) -> (Filter, AnyView) {
    let districts = Remote::new(move || staff.call(calls::Districts {}));
    let options = Signal::derive(move || {
        districts.get().into_iter().flatten().map(|name| (name.clone(), name)).collect()
    });
    (("district", t!("District"), options), districts.failure())
}

fn for_admins(staff: Staff, actions: Vec<Action>) -> Vec<Action> {
    if staff.is_admin() { actions } else { Vec::new() }
}

pub fn businesses() -> AnyView {
    use BusinessStatus::{Active, Closed, Suspended};
    use Onboarding::{Invited, Joined, NotInvited, ToPrint, Undelivered};
    let (staff, catalogue, scopes) = (Staff::get(), Catalogue::get(), scope_options());
    let line = move |BusinessRow { id, name, district, scopes, status, onboarding }| {
        let scopes: Vec<String> =
            scopes.iter().map(|scope| catalogue.role(&scope.product_name, &scope.allowed_event)).collect();
        let texts = [id.clone(), district, scopes.join("\n")].map(Cell::Text);
        let cells = texts.into_iter().chain([badge(status_name(status)), badge(onboarding_name(onboarding))]);
        Line { path: business_path(&id), id, title: name.to_string(), cells: cells.collect() }
    };
    let (district, failure) = district_filter(staff);
    let table = Table {
        name: "businesses",
        search_hint: t!("A name, a number, a place or a phone."),
        columns: vec![
            ("name", t!("Name")),
            ("id", t!("Business ID")),
            ("district", t!("District")),
            ("", t!("Licences")),
            ("status", t!("Status")),
            ("wallet", t!("Wallet")),
        ],
        filters: vec![
            district,
            (
                "licence",
                t!("Licence"),
                Signal::derive(move || [vec![("none".to_owned(), t!("No licence"))], scopes.get()].concat()),
            ),
            ("status", t!("Status"), options(&[Active, Suspended, Closed], status_name)),
            (
                "wallet",
                t!("Wallet"),
                options(&[NotInvited, Invited, ToPrint, Undelivered, Joined], onboarding_name),
            ),
        ],
        fixed: None,
        actions: for_admins(
            staff,
            vec![
                (t!("Invite"), invite::form),
                (t!("Print letters"), invite::letters_form),
                (t!("Add a licence"), actions::license),
                (t!("Renew"), actions::renew),
                (t!("Suspend"), actions::suspend),
                (t!("Lift suspension"), actions::lift),
            ],
        ),
        empty: || {
            view! { <Empty icon=Icon::People title=t!("The register is empty") text=t!("An admin imports the ministry's spreadsheet, or adds businesses one by one.") /> }.into_any()
        },
    };
    let links = staff.is_admin().then(|| {
        view! {
            <div class="actions">
                <Link to="/portal/import-businesses" text=t!("Import a spreadsheet") main=true />
                <Link to="/portal/edit-business" text=t!("Add a business") />
            </div>
        }
    });
    view! { <Screen title=t!("Businesses")>{links} {failure} {table.view(move |query| staff.call(calls::BusinessTable { query }), line)}</Screen> }.into_any()
}

pub fn licences() -> AnyView {
    use LicenceState::{Active, Closed, Ending, Expired, Revoked, Suspended};
    let (staff, catalogue) = (Staff::get(), Catalogue::get());
    let line = move |LicenceRow { id, business, name, scope, until, state }| {
        let texts = [
            business.clone(),
            catalogue.role(&scope.product_name, &scope.allowed_event),
            locale().day(until),
        ]
        .map(Cell::Text);
        Line {
            id,
            path: business_path(&business),
            title: name.to_string(),
            cells: texts.into_iter().chain([badge(state_name(state))]).collect(),
        }
    };
    let (district, failure) = district_filter(staff);
    let table = Table {
        name: "licences",
        search_hint: t!("A name, a number, a place or a phone."),
        columns: vec![
            ("name", t!("Name")),
            ("id", t!("Business ID")),
            ("licence", t!("Licence")),
            ("until", t!("Valid until")),
            ("state", t!("Status")),
        ],
        filters: vec![
            district,
            ("licence", t!("Licence"), scope_options()),
            (
                "state",
                t!("Status"),
                options(&[Active, Ending, Expired, Suspended, Closed, Revoked], state_name),
            ),
        ],
        fixed: None,
        actions: for_admins(staff, vec![(t!("Renew"), actions::renew)]),
        empty: || {
            view! { <Empty icon=Icon::Licence title=t!("No licences yet") text=t!("A business gets them when it is imported, or on its page.") /> }.into_any()
        },
    };
    view! { <Screen title=t!("Licences")>{failure} {table.view(move |query| staff.call(calls::LicenceTable { query }), line)}</Screen> }.into_any()
}
