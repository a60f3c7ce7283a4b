//! Desk mode, for people whom an admin has invited: the frame, and which screen is where.

mod keys;
mod session;
mod unlock;

pub use keys::{new_keys, unlocker};
use leptos::prelude::*;
use sealmark::{Space, calls};
pub use session::Desk;
use unlock::with_keys;

use crate::{
    approval, language, notice, person,
    site::site,
    ui::{Frame, Icon, MenuItem, MoreMenu, Navigation, Remote, not_found},
};

pub const HOME: &str = "/desk";
pub const PROFILE: &str = "/desk/profile";

pub fn mode() -> AnyView {
    let (desk, navigation) = (Desk::get(), Navigation::get());
    let signed_in = Memo::new(move |_| desk.is_signed_in());
    let screen = move || {
        if let Some(code) = desk.recovery_code.get() {
            return untrack(|| person::show_recovery_code(code));
        }
        let (path, signed_in) = (navigation.screen(), signed_in.get());
        untrack(|| match path.trim_start_matches(HOME) {
            "/join" => person::join(),
            "/recover" if !signed_in => person::recover(),
            "/help" => person::ask_for_help(),
            _ if !signed_in => person::sign_in(),
            path => frame(desk, path),
        })
    };
    screen.into_any()
}

fn menu(unseen: usize) -> Vec<MenuItem> {
    let count = |label: String| if unseen == 0 { label } else { format!("{label} ({unseen})") };
    let chains = site()
        .has(Space::Approvals)
        .then(|| MenuItem::new(HOME, Icon::Inbox, t!("My chains")).tab(t!("Chains")));
    let others = [
        MenuItem::new("/desk/notifications", Icon::Bell, count(t!("Notifications"))).tab(count(t!("News"))),
        MenuItem::new(PROFILE, Icon::Person, t!("Profile")).tab(t!("Profile")),
        MenuItem::new("/desk/settings", Icon::Sliders, t!("Settings")),
        MenuItem::new("/desk/password", Icon::Lock, t!("Change password")),
        MenuItem::new("/desk/codes", Icon::Scan, t!("Sign-in codes")),
        MenuItem::new("/desk/recovery-code", Icon::Key, t!("Recovery code")),
        MenuItem::new("/desk/language", Icon::Globe, t!("Language")),
    ];
    chains.into_iter().chain(others).collect()
}

fn frame(desk: Desk, path: &str) -> AnyView {
    let screen = match path {
        "" if site().has(Space::Approvals) => approval::my_chains(),
        "" | "/profile" => person::profile(),
        "/chain" => approval::own_chain(),
        "/thread" => with_keys(approval::thread),
        "/review" => with_keys(approval::review),
        "/log" => with_keys(approval::log),
        "/notifications" => notice::list(),
        "/settings" => notice::settings(),
        "/password" => person::new_password(),
        "/codes" => person::new_factor(),
        "/recovery-code" => person::new_recovery_code(),
        "/language" => language::screen(),
        "/more" => view! { <MoreMenu menu=menu(0) /> }.into_any(),
        _ => not_found(HOME),
    };
    let is_reading = path == "/notifications";
    let unseen = Remote::new(move || async move {
        if is_reading { Ok(0) } else { desk.call(calls::UnseenNotices {}).await }
    });
    let bar = view! {
        <div class="who"><strong>{site().operator.name.to_string()}</strong> <span>{t!("My desk")}</span></div>
        <button class="leave" on:click=move |_| desk.sign_out()>{Icon::Lock.view()} {t!("Sign out")}</button>
    };
    view! { <Frame bar=bar.into_any() menu=Signal::derive(move || menu(unseen.get().unwrap_or_default())) more="/desk/more">{screen}</Frame> }
        .into_any()
}
