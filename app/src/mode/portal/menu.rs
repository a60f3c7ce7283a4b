//! The portal's menu, grouped by job. It has only what this deployment offers, and what this account may do.

use sealmark_client::Space;

use crate::{
    site::site,
    ui::{Icon, MenuItem},
};

fn group(name: String, items: Vec<Option<MenuItem>>) -> impl Iterator<Item = MenuItem> {
    items.into_iter().flatten().map(move |item| MenuItem { group: name.clone(), ..item })
}

pub(super) fn menu(admin: bool, officer: bool) -> Vec<MenuItem> {
    let (has, item) = (|space| site().has(space), |path, icon, label| Some(MenuItem::new(path, icon, label)));
    let tab = |item: Option<MenuItem>, label| item.map(|item| item.tab(label));
    let check = item("/portal/check", Icon::Scan, t!("Check a licence"));
    let register = vec![
        tab(item("/portal/businesses", Icon::People, t!("Businesses")), t!("Businesses")),
        item("/portal/licences", Icon::Licence, t!("Licences")),
        item("/portal/issue", Icon::Plus, t!("Issue licence")).filter(|_| admin),
        if admin { check } else { tab(check, t!("Check")) },
        item("/portal/revoke", Icon::Stop, t!("Revoke licence")).filter(|_| officer),
    ];
    let in_progress = item("/portal/in-progress", Icon::Clock, t!("Batches in progress"));
    let batches = vec![
        if admin { tab(in_progress, t!("Batches")) } else { in_progress },
        item("/portal/completed", Icon::Check, t!("Completed batches")),
        item("/portal/withdrawn", Icon::Inbox, t!("Recalled and cancelled")),
        item("/portal/trace", Icon::Alert, t!("Trace and recall")),
        item("/portal/products", Icon::Box, t!("Products")),
        item("/portal/materials", Icon::Sliders, t!("Materials")),
    ];
    let inspect = item("/portal/inspect", Icon::Qr, t!("Inspect"));
    let control = vec![
        item("/portal/figures", Icon::Sliders, t!("Figures")),
        item("/portal/alerts", Icon::Bell, t!("Alerts")),
        if admin { inspect } else { tab(inspect, t!("Inspect")) },
        item("/portal/recalls", Icon::Stop, t!("Holds and recall notices")),
    ];
    let tab_if_free = |item, label| if has(Space::Batches) { item } else { tab(item, label) };
    let chains = tab_if_free(item("/portal/chains", Icon::Licence, t!("Approval chains")), t!("Chains"));
    let records = vec![
        chains.filter(|_| admin && has(Space::Approvals)),
        item("/portal/audit", Icon::Heart, t!("Health audit")).filter(|_| admin && has(Space::Health)),
    ];
    let running = vec![
        tab_if_free(item("/portal/people", Icon::People, t!("People")), t!("People")).filter(|_| admin),
        item("/portal/accounts", Icon::Key, t!("Portal accounts")).filter(|_| admin),
        item("/portal/ledgers", Icon::Copy, t!("Witnesses and mirror")),
        item("/portal/me", Icon::Person, t!("My account")),
        item("/portal/language", Icon::Globe, t!("Language")),
    ];
    let scheme = group(t!("Register"), register)
        .chain(group(t!("Batches"), batches))
        .chain(group(t!("Control"), control))
        .filter(|_| has(Space::Batches));
    let home = MenuItem::new("/portal", Icon::Home, t!("Needs attention")).tab(t!("Home"));
    [home]
        .into_iter()
        .chain(scheme)
        .chain(group(t!("Private records"), records))
        .chain(group(t!("Settings"), running))
        .collect()
}
