//! Portal mode: signing in, the frame, and which screen is where.

mod home;
mod menu;
mod scheme;
mod sign_in;

use leptos::prelude::*;
use menu::menu;
pub use scheme::scheme_screens;
use sealmark_client::Space;

use crate::{
    account,
    api::Client,
    approval, health, ledger, person,
    product::Catalogue,
    session::Staff,
    site::site,
    ui::{Frame, Icon, LazyScreens, MoreMenu, Navigation, Notice, Screen, Tone, language_screen, not_found},
};

pub fn mode(scheme: LazyScreens) -> AnyView {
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
        <div hidden=move || staff.needs_sign_in()>{move || who.get().map(|(user, admin)| untrack(|| frame(staff, user, admin, scheme)))}</div>
    }
    .into_any()
}

fn screen(path: &str, admin: bool, scheme: LazyScreens) -> AnyView {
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
        "/more" => view! { <MoreMenu menu=menu(admin, Staff::get().is_officer()) /> }.into_any(),
        path if site().has(Space::Batches) => scheme.screen(path, t!("Portal"), "/portal"),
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

fn frame(staff: Staff, user: String, admin: bool, scheme: LazyScreens) -> AnyView {
    let navigation = Navigation::get();
    let screen = move || {
        let path = navigation.screen();
        untrack(|| screen(&path, admin, scheme))
    };
    let bar = view! {
        <div class="who"><strong>{site().operator.name.to_string()}</strong> <span>{t!("Portal · {user}", user = user)}</span></div>
        <button class="leave" on:click=move |_| staff.sign_out()>{Icon::Lock.view()} {t!("Sign out")}</button>
    };
    view! { <Frame bar=bar.into_any() menu=Signal::stored(menu(admin, staff.is_officer())) more="/portal/more">{screen}</Frame> }
        .into_any()
}
