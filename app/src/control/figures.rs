//! The country's figures in the portal, and a producer's own in its wallet.

use leptos::prelude::*;

use crate::{
    chart,
    session::{Staff, Wallet},
    supply::as_wallet,
    ui::{Empty, Icon, Screen},
};

fn none_yet() -> AnyView {
    view! { <Empty icon=Icon::Inbox title=t!("No figures yet") text=t!("They appear here once a round has been received.") /> }.into_any()
}

pub fn country_charts(empty: fn() -> AnyView) -> AnyView {
    let staff = Staff::get();
    chart::overview(move |path| Box::pin(staff.bytes(path)), true, empty)
}

pub fn country_figures() -> AnyView {
    view! { <Screen title=t!("Figures") back="/portal">{country_charts(none_yet)}</Screen> }.into_any()
}

pub fn own_figures() -> AnyView {
    let wallet = Wallet::get();
    let charts = chart::overview(
        move |path| {
            Box::pin(async move { as_wallet(wallet, false, async |client| client.bytes(&path).await).await })
        },
        false,
        none_yet,
    );
    view! { <Screen title=t!("Our figures") back="/">{charts}</Screen> }.into_any()
}
