//! Wallet mode: the way in, the frame, and which screen is where.

mod create;
mod entrance;
mod my_wallet;
mod session;
mod store;

use leptos::prelude::*;
pub use my_wallet::Address;
use sealmark_verifier::licence::VerifiedLicence;
pub use session::Wallet;

use crate::{
    batch, licence,
    product::Catalogue,
    site::site,
    ui::{Empty, Frame, Icon, Link, MenuItem, MoreMenu, Navigation, Screen},
};

#[component]
pub fn WalletMode() -> impl IntoView {
    let wallet = Wallet::get();
    let unlocked = Memo::new(move |_| wallet.did().is_some());
    move || if unlocked.get() { untrack(|| frame(wallet)) } else { entrance::Entrance().into_any() }
}

fn frame(wallet: Wallet) -> AnyView {
    let path = Navigation::get().path;
    // Only this operator's licences can sign here. The licence screens show the others too.
    let licence =
        Memo::new(move |_| wallet.licence().filter(|licence| *licence.issuer() == site().operator.did));
    let menu =
        Signal::derive(move || menu(licence.get().is_some_and(|licence| licence.subject().last_in_chain)));
    let screen = move || {
        let path = path.get();
        let (screen, id) = path
            .trim_start_matches("/wallet")
            .rsplit_once("/0x")
            .map_or((path.trim_start_matches("/wallet"), ""), |(screen, id)| (screen, id));
        let id = format!("0x{id}");
        let licensed = |screen: &dyn Fn(VerifiedLicence) -> AnyView| {
            licence.get().map_or_else(licence::no_licence, |licence| untrack(|| screen(licence)))
        };
        match screen {
            "/" | "" => licensed(&batch::pending_tasks),
            "/task" => licensed(&|licence| batch::task(licence, &id)),
            "/done" => licensed(&batch::completed_tasks),
            "/new-batch" => licensed(&batch::new_batch),
            "/codes" => licensed(&batch::codes),
            "/code" => untrack(|| batch::code(&id)),
            "/batch" => untrack(|| batch::progress(&id, "/wallet/done")),
            "/licence" => untrack(licence::my_licence),
            "/request" => untrack(licence::request),
            "/me" => untrack(my_wallet::my_wallet),
            "/more" => view! { <MoreMenu menu=menu.get() /> }.into_any(),
            _ => not_found("/"),
        }
    };
    view! { <Frame bar=bar(wallet) menu=menu more="/wallet/more">{screen}</Frame> }.into_any()
}

fn menu(producer: bool) -> Vec<MenuItem> {
    let done = MenuItem::new("/wallet/done", Icon::Check, t!("Completed tasks"));
    let licence = MenuItem::new("/wallet/licence", Icon::Licence, t!("My licence"));
    let mut menu = vec![MenuItem::new("/", Icon::Inbox, t!("Pending tasks")).tab(t!("Tasks"))];
    if producer {
        menu.push(MenuItem::new("/wallet/new-batch", Icon::Plus, t!("New batch")).tab(t!("New batch")));
        menu.push(MenuItem::new("/wallet/codes", Icon::Qr, t!("QR codes")).tab(t!("QR codes")));
        menu.extend([done, licence]);
    } else {
        menu.extend([done.tab(t!("Done")), licence.tab(t!("Licence"))]);
    }
    menu.push(MenuItem::new("/wallet/request", Icon::Download, t!("Request licence")));
    menu.push(MenuItem::new("/wallet/me", Icon::Wallet, t!("My wallet")));
    menu
}

/// Who the wallet is acting as. Every screen follows the selector.
fn bar(wallet: Wallet) -> AnyView {
    let catalogue = Catalogue::get();
    let role = move |licence: &VerifiedLicence| {
        let subject = licence.subject();
        let (product, event) = (
            catalogue.product_label(&subject.product_name),
            catalogue.event_label(&subject.product_name, &subject.allowed_event),
        );
        let last = if subject.last_in_chain { format!(" · {}", t!("Last in chain")) } else { String::new() };
        format!("{product} · {event}{last}")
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

pub fn not_found(home: &'static str) -> AnyView {
    view! {
        <Screen title=t!("Page not found")>
            <Empty icon=Icon::Stop title=t!("There is nothing at this address") text=t!("The link may be old, or cut short.")>
                <Link to=home text=t!("Go to the start") main=true />
            </Empty>
        </Screen>
    }
    .into_any()
}
