//! Desk mode, for people whom an admin has invited: the frame, and which screen is where.

mod menu;
mod records;
mod unlock;

use leptos::prelude::*;
use menu::menu;
pub use records::record_screens;
use sealmark_client::{Space, calls};
use unlock::with_keys;

use crate::{
    approval, notice, person,
    session::{
        Desk,
        desk::{HOME, start},
    },
    site::site,
    ui::{Entry, Frame, Icon, LazyScreens, MoreMenu, Navigation, Remote, language_screen, not_found},
};

pub fn mode(records: LazyScreens) -> AnyView {
    let (desk, navigation) = (Desk::get(), Navigation::get());
    let signed_in = Memo::new(move |_| desk.is_signed_in());
    menu::watch_record(desk, signed_in);
    let (locked, reminded) =
        (Memo::new(move |_| desk.is_locked()), Memo::new(move |_| desk.reminder.read().is_some()));
    let screen = move || {
        let (path, signed_in) = (navigation.screen(), signed_in.get());
        match path.trim_start_matches(HOME) {
            "/join" => untrack(person::join),
            "/recover" => untrack(person::recover),
            "/help" => untrack(person::ask_for_help),
            _ if !signed_in => untrack(person::sign_in),
            _ if locked.get() => untrack(|| alone(desk, unlock::form(desk))),
            _ if reminded.get() => untrack(|| alone(desk, with_keys(person::show_recovery_code))),
            path => untrack(|| frame(desk, path, records)),
        }
    };
    screen.into_any()
}

/// A screen that stands before all the others, and so has no menu.
fn alone(desk: Desk, screen: AnyView) -> AnyView {
    view! {
        <Entry>
            {screen}
            <div class="alternatives"><button class="quiet" on:click=move |_| desk.sign_out()>{t!("Sign out")}</button></div>
        </Entry>
    }
    .into_any()
}

fn of_approvals(path: &str) -> Option<AnyView> {
    let screen: fn() -> AnyView = match path {
        "" | "/chains" => approval::my_chains,
        "/chain" => approval::own_chain,
        "/thread" => || with_keys(approval::thread),
        "/review" => || with_keys(approval::review),
        "/log" => || with_keys(approval::log),
        _ => return None,
    };
    site().has(Space::Approvals).then(screen)
}

fn frame(desk: Desk, path: &str, records: LazyScreens) -> AnyView {
    let start = start(desk);
    if path.is_empty() && start != HOME {
        Navigation::get().rename(start);
    }
    let path = if path.is_empty() { start.trim_start_matches(HOME) } else { path };
    let screen = match path {
        "/profile" => person::profile(),
        "/notifications" => notice::list(),
        "/settings" => notice::settings(),
        "/password" => person::new_password(),
        "/codes" => person::new_factor(),
        "/recovery-code" => person::new_recovery_code(),
        "/language" => language_screen(),
        "/more" => view! { <MoreMenu menu=menu(desk, 0) /> }.into_any(),
        path => of_approvals(path).unwrap_or_else(|| {
            match site().has(Space::Lockers) || site().has(Space::Health) {
                true => records.screen(path, t!("My desk"), HOME),
                false => not_found(HOME),
            }
        }),
    };
    let is_reading = path == "/notifications";
    let unseen = Remote::new(move || async move {
        if is_reading { Ok(0) } else { desk.call(calls::UnseenNotices {}).await }
    });
    let navigation = Navigation::get();
    let sign_out = move |_| {
        desk.sign_out();
        navigation.replace(HOME);
    };
    let bar = view! {
        <div class="who"><strong>{site().operator.name.to_string()}</strong> <span>{desk.name()}</span></div>
        <button class="leave" on:click=sign_out>{Icon::Lock.view()} {t!("Sign out")}</button>
    };
    view! { <Frame bar=bar.into_any() menu=Signal::derive(move || menu(desk, unseen.get().unwrap_or_default())) more="/desk/more">{screen}</Frame> }
        .into_any()
}
