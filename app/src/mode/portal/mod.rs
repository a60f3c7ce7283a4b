//! Portal mode: signing in, the frame, and which screen is where.

mod home;
mod sign_in;

use leptos::prelude::*;
use sealmark_client::Space;

use crate::{
    account,
    api::Client,
    approval,
    batch::{self, Stage},
    health, ledger, licence, person,
    product::{self, Catalogue},
    session::Staff,
    site::site,
    ui::{Frame, Icon, MenuItem, MoreMenu, Navigation, Notice, Screen, Tone, language_screen, not_found},
};

pub fn mode() -> AnyView {
    let staff = Staff::get();
    Catalogue::provide(Client::default());
    let who = Memo::new(move |_| {
        staff
            .session()
            .filter(|session| !session.must_enrol)
            .map(|session| (session.user_id, staff.is_admin()))
    });
    let enrolling = Memo::new(move |_| !staff.needs_sign_in() && who.read().is_none());
    // When a session runs out the screen stays, hidden, so that nothing typed in it is lost.
    view! {
        {move || staff.needs_sign_in().then(|| untrack(sign_in::sign_in))}
        {move || enrolling.get().then(|| untrack(sign_in::must_enrol))}
        <div hidden=move || staff.needs_sign_in()>{move || who.get().map(|(user, admin)| untrack(|| frame(staff, user, admin)))}</div>
    }
    .into_any()
}

fn menu(admin: bool) -> Vec<MenuItem> {
    let for_admins = |item: MenuItem| admin.then_some(item);
    let check = MenuItem::new("/portal/check", Icon::Scan, t!("Check a licence"));
    let home = Some(MenuItem::new("/portal", Icon::Home, t!("Needs attention")).tab(t!("Home")));
    let of_batches = [
        for_admins(MenuItem::new("/portal/issue", Icon::Licence, t!("Issue licence")).tab(t!("Issue"))),
        Some(if admin { check } else { check.tab(t!("Check")) }),
        Some(MenuItem::new("/portal/revoke", Icon::Stop, t!("Revoke licence"))),
        Some(MenuItem::new("/portal/actors", Icon::People, t!("Actors")).tab(t!("Actors"))),
        Some(MenuItem::new("/portal/in-progress", Icon::Clock, t!("Batches in progress"))),
        Some(MenuItem::new("/portal/completed", Icon::Check, t!("Completed batches"))),
        Some(MenuItem::new("/portal/trace", Icon::Alert, t!("Trace and recall"))),
        Some(MenuItem::new("/portal/withdrawn", Icon::Inbox, t!("Recalled and cancelled"))),
        Some(MenuItem::new("/portal/products", Icon::Box, t!("Products"))),
    ];
    let chains = MenuItem::new("/portal/chains", Icon::Licence, t!("Approval chains"));
    let people = MenuItem::new("/portal/people", Icon::People, t!("People"));
    let (chains, people) = if site().has(Space::Batches) {
        (chains, people)
    } else {
        (chains.tab(t!("Chains")), people.tab(t!("People")))
    };
    let others = [
        for_admins(chains).filter(|_| site().has(Space::Approvals)),
        for_admins(people),
        for_admins(MenuItem::new("/portal/audit", Icon::Heart, t!("Health audit")))
            .filter(|_| site().has(Space::Health)),
        Some(MenuItem::new("/portal/ledgers", Icon::Copy, t!("Witnesses and mirror"))),
        for_admins(MenuItem::new("/portal/accounts", Icon::Key, t!("Portal accounts"))),
        Some(MenuItem::new("/portal/me", Icon::Person, t!("My account"))),
        Some(MenuItem::new("/portal/language", Icon::Globe, t!("Language"))),
    ];
    let of_batches = of_batches.into_iter().filter(|_| site().has(Space::Batches));
    [home].into_iter().chain(of_batches).chain(others).flatten().collect()
}

fn screen(path: &str, admin: bool) -> AnyView {
    let for_admins = |screen| only_if(admin, screen);
    match path.trim_start_matches("/portal") {
        "" => home::home(),
        "/chains" => for_admins(|| person::with_second_factor(approval::all_chains)),
        "/chain" => for_admins(|| person::with_second_factor(approval::inspect_chain)),
        "/edit-chain" => for_admins(|| person::with_second_factor(approval::editor)),
        "/people" => for_admins(|| person::with_second_factor(person::list)),
        "/person" => for_admins(|| person::with_second_factor(person::page)),
        "/edit-person" => for_admins(|| person::with_second_factor(person::edit)),
        "/import-people" => for_admins(|| person::with_second_factor(person::import)),
        "/audit" if site().has(Space::Health) => for_admins(|| person::with_second_factor(health::audit)),
        "/ledgers" => ledger::standings(),
        "/accounts" => for_admins(account::accounts),
        "/account" => for_admins(account::edit),
        "/me" => account::mine(),
        "/language" => language_screen(),
        "/more" => view! { <MoreMenu menu=menu(admin) /> }.into_any(),
        path if site().has(Space::Batches) => batch_screen(path, admin),
        _ => not_found("/portal"),
    }
}

fn batch_screen(path: &str, admin: bool) -> AnyView {
    let for_admins = |screen| only_if(admin, screen);
    match path {
        "/issue" => for_admins(licence::issue),
        "/check" => licence::check(),
        "/revoke" => licence::revoke(),
        "/actors" => licence::actors(),
        "/business" => licence::business(),
        "/replace" => for_admins(licence::replace),
        "/in-progress" => batch::batches(Stage::InProgress),
        "/completed" => batch::batches(Stage::Completed),
        "/withdrawn" => batch::batches(Stage::Withdrawn),
        "/trace" => batch::trace(),
        "/batch" => batch::staff_progress(),
        "/products" => product::products(),
        "/product" => product::product(),
        "/new-product" => for_admins(product::new_product),
        "/event-details" => for_admins(product::event_details),
        "/rules" => for_admins(product::rules),
        _ => not_found("/portal"),
    }
}

fn only_if(admin: bool, screen: fn() -> AnyView) -> AnyView {
    if admin {
        screen()
    } else {
        view! { <Screen title=t!("For admins") back="/portal"><Notice tone=Tone::Plain text=t!("Only an admin may do this.") /></Screen> }.into_any()
    }
}

fn frame(staff: Staff, user: String, admin: bool) -> AnyView {
    let navigation = Navigation::get();
    let screen = move || {
        let path = navigation.screen();
        untrack(|| screen(&path, admin))
    };
    let bar = view! {
        <div class="who"><strong>{site().operator.name.to_string()}</strong> <span>{t!("Portal · {user}", user = user)}</span></div>
        <button class="leave" on:click=move |_| staff.sign_out()>{Icon::Lock.view()} {t!("Sign out")}</button>
    };
    view! { <Frame bar=bar.into_any() menu=Signal::stored(menu(admin)) more="/portal/more">{screen}</Frame> }
        .into_any()
}
