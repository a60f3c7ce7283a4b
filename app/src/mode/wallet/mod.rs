//! Wallet mode: the way in, the frame, and which screen is where.

mod extra;

pub use extra::extra_screens;
use leptos::prelude::*;
use sealmark_verifier::licence::VerifiedLicence;

use crate::{
    batch, browser, ledger, licence,
    product::Catalogue,
    session::Wallet,
    site::site,
    supply::{Queue, Trade},
    ui::{Frame, Icon, LazyScreens, MenuItem, MoreMenu, Navigation, Screen, language_screen, not_found},
    wallet,
};

pub fn mode(extra: LazyScreens) -> AnyView {
    browser::offline::keep_for_offline();
    let wallet = Wallet::get();
    let unlocked = Memo::new(move |_| wallet.did().is_some());
    (move || if unlocked.get() { untrack(|| frame(wallet, extra)) } else { untrack(wallet::entrance) })
        .into_any()
}

/// What the home screen says besides its tasks.
fn reminders() -> AnyView {
    view! { {ledger::warning()} {licence::expiry_warnings()} {wallet::backup_reminder()} }.into_any()
}

/// In place of a screen that needs a licence from this operator.
fn no_licence() -> AnyView {
    view! { <Screen title=t!("Welcome")>{batch::unsent()} {reminders()} {licence::how_to_get_one()}</Screen> }
        .into_any()
}

/// `/task/0x12` is the screen `/task` of the batch `0x12`.
fn screen_and_id(path: &str) -> (&str, String) {
    let (screen, id) = path.rsplit_once("/0x").unwrap_or((path, ""));
    (screen, format!("0x{id}"))
}

fn frame(wallet: Wallet, extra: LazyScreens) -> AnyView {
    Catalogue::provide(wallet.client());
    wallet.keep_choice_of_licence();
    batch::Outbox::provide(wallet);
    Queue::provide(wallet);
    let navigation = Navigation::get();
    // Only this operator's licences can sign here. The licence screens show the others too.
    let licence =
        Memo::new(move |_| wallet.licence().filter(|licence| site().operator.has_been(licence.issuer())));
    let held = Memo::new(move |_| {
        let licences = wallet.licences().into_iter().enumerate();
        licences
            .filter(|(_, licence)| site().operator.has_been(licence.issuer()) && Trade::of(licence).is_none())
            .collect::<Vec<_>>()
    });
    let trade = Memo::new(move |_| Trade::of(&licence.get()?));
    let menu = Signal::derive(move || {
        menu(licence.get().map(|licence| licence.subject().last_in_chain), trade.get())
    });
    let screen = move || {
        let path = navigation.screen();
        let path = path.trim_start_matches("/wallet");
        let (screen, id) = screen_and_id(path);
        let download = || {
            extra.screen(
                path,
                if path == screen || screen == "/credential" { t!("Wallet") } else { t!("Batch") },
                "/",
            )
        };
        let licensed = |screen: &dyn Fn(VerifiedLicence) -> AnyView| {
            let licence = licence.get();
            untrack(|| licence.map_or_else(no_licence, screen))
        };
        let is_home = matches!(screen, "" | "/") || screen.starts_with("/supply/");
        match screen {
            _ if (is_home || screen == "/new-batch") && trade.get().is_some() => licensed(&|_| download()),
            _ if is_home && !held.read().is_empty() => {
                // The tasks of the licence in use come first.
                licence.track();
                untrack(|| batch::pending_tasks(held.get(), reminders))
            }
            _ if is_home => untrack(no_licence),
            "/task" => licensed(&|licence| batch::task(licence, &id)),
            "/done" => licensed(&batch::completed_tasks),
            "/new-batch" | "/codes" | "/batch" | "/correct" | "/manage" | "/labels" | "/dispatch" => {
                licensed(&|_| download())
            }
            "/more" => view! { <MoreMenu menu=menu.get() /> }.into_any(),
            _ => untrack(|| match screen {
                "/code" | "/others" | "/credentials" | "/credential" => download(),
                "/licence" => licence::my_licence(reminders),
                "/request" => licence::request(),
                "/join" => licence::join(),
                "/scan" => licence::scan(),
                "/open" => licence::open(extra),
                "/me" => wallet::my_wallet(),
                "/password" => wallet::change_password(),
                "/passkey" => wallet::passkey(),
                "/key" => wallet::private_key(),
                "/language" => language_screen(),
                _ => not_found("/"),
            }),
        }
    };
    view! { <Frame bar=bar(wallet) menu=menu more="/wallet/more">{screen}</Frame> }.into_any()
}

/// `producer` is `None` for a wallet that has no licence here.
fn menu(producer: Option<bool>, trade: Option<Trade>) -> Vec<MenuItem> {
    let done = MenuItem::new("/wallet/done", Icon::Check, t!("Completed tasks"));
    let licence = MenuItem::new("/wallet/licence", Icon::Licence, t!("My licence"));
    let mut menu = vec![MenuItem::new("/", Icon::Inbox, t!("Pending tasks")).tab(t!("Tasks"))];
    let codes = MenuItem::new("/wallet/codes", Icon::Qr, t!("QR codes")).tab(t!("QR codes"));
    if let Some(trade) = trade {
        let home = MenuItem::new("/", Icon::Home, trade.title()).tab(trade.title());
        let file = MenuItem::new("/wallet/supply/file", Icon::Download, t!("Send a file")).tab(t!("File"));
        menu = match trade {
            Trade::Supplier => vec![home, licence.tab(t!("Licence"))],
            Trade::Carrier => vec![home, file, licence.tab(t!("Licence"))],
            Trade::Producer => vec![home, codes, file, licence],
        };
    } else if producer == Some(true) {
        menu.push(MenuItem::new("/wallet/new-batch", Icon::Plus, t!("New batch")).tab(t!("New batch")));
        menu.push(codes);
        menu.extend([done, licence]);
    } else {
        menu.extend([done.tab(t!("Done")), licence.tab(t!("Licence"))]);
    }
    menu.push(MenuItem::new("/wallet/scan", Icon::Scan, t!("Scan a code")));
    menu.push(MenuItem::new("/wallet/request", Icon::Download, t!("Request licence")));
    menu.push(MenuItem::new("/wallet/credentials", Icon::Licence, t!("Certificates")));
    menu.extend(producer.map(|_| MenuItem::new("/wallet/others", Icon::People, t!("Our wallets"))));
    menu.push(MenuItem::new("/wallet/me", Icon::Wallet, t!("My wallet")));
    menu.push(MenuItem::new("/wallet/language", Icon::Globe, t!("Language")));
    menu
}

/// Who the wallet is acting as. Every screen but the first follows the selector.
fn bar(wallet: Wallet) -> AnyView {
    let catalogue = Catalogue::get();
    let role = move |licence: &VerifiedLicence| {
        let subject = licence.subject();
        let last = if subject.last_in_chain { format!(" · {}", t!("Last in chain")) } else { String::new() };
        catalogue.role(&subject.product_name, &subject.allowed_event) + &last
    };
    let licences = Memo::new(move |_| wallet.licences());
    let name = move || {
        wallet
            .licence()
            .map_or_else(|| t!("No licence yet"), |licence| licence.subject().legal_name.to_string())
    };
    let roles = move || match licences.get().as_slice() {
        [] => view! { <span>{site().operator.name.to_string()}</span> }.into_any(),
        [only] => view! { <span>{role(only)}</span> }.into_any(),
        several => {
            let option = |(index, licence): (usize, _)| view! { <option prop:selected=move || wallet.chosen.get() == index value=index>{role(licence)}</option> };
            let choose =
                move |event| wallet.chosen.set(event_target_value(&event).parse().unwrap_or_default());
            view! { <select aria-label=t!("Licence in use") on:change=choose>{several.iter().enumerate().map(option).collect_view()}</select> }.into_any()
        }
    };
    view! {
        <div class="who"><strong>{name}</strong> {roles}</div>
        <button class="leave" on:click=move |_| wallet.lock()>{Icon::Lock.view()} {t!("Lock")}</button>
    }
    .into_any()
}
