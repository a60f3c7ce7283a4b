//! What needs the ministry's attention.

use leptos::prelude::*;
use sealmark_client::{
    Space,
    calls::{self, Concerns},
};

use crate::{
    approval::Attention,
    batch, ledger, licence, person,
    session::Staff,
    site::site,
    ui::{Empty, Icon, Link, Remote, Screen},
};

pub fn home() -> AnyView {
    let staff = Staff::get();
    let concerns = Remote::new(move || {
        let concerns = staff.call(calls::Attention {});
        async move {
            Ok((
                concerns.await?,
                Attention::fetch(staff).await?,
                staff.call(calls::LedgerStandings {}).await?,
            ))
        }
    });
    let concerns = concerns.view(move |(Concerns { stalled, uncollected, expiring }, of_chains, ledgers)| {
        let of_ledgers = ledger::concern(&ledgers);
        if stalled.is_empty() && uncollected.is_empty() && expiring.is_empty() && of_chains.is_empty() && of_ledgers.is_none() {
            if !site().has(Space::Batches) {
                return view! { <Empty icon=Icon::Check title=t!("All is in order") text=t!("No file has failed a check.") /> }.into_any();
            }
            let (to, text) = if staff.is_admin() { ("/portal/issue", t!("Issue licence")) } else { ("/portal/check", t!("Check a licence")) };
            return view! {
                <Empty icon=Icon::Check title=t!("All is in order") text=t!("No batch has stalled, and no licence is waiting or about to expire.")>
                    <Link to=to text=text main=true />
                </Empty>
            }
            .into_any();
        }
        let quiet = t!("Nothing has been signed for {days} days or more.", days = Concerns::STALLED_DAYS);
        view! {
            {of_ledgers}
            {of_chains.view()}
            {section(t!("Stalled batches"), quiet, stalled.into_iter().map(batch::staff_row).collect())}
            {section(t!("Licences about to expire"), t!("Open one to renew it."), expiring.into_iter().map(licence::row).collect())}
            {section(t!("Licences not collected"), t!("If a PIN is lost, open the licence to make a new one."), uncollected.into_iter().map(licence::row).collect())}
        }
        .into_any()
    });
    view! { <Screen title=t!("Needs attention")>{staff.is_admin().then(person::message_troubles)} {concerns}</Screen> }.into_any()
}

fn section(title: String, advice: String, rows: Vec<AnyView>) -> Option<AnyView> {
    let more = (rows.len() as u64 >= Concerns::LIMIT).then(
        || view! { <p class="muted">{t!("Only the first {count} are shown.", count = Concerns::LIMIT)}</p> },
    );
    (!rows.is_empty()).then(|| {
        view! { <section class="stack"><div><h2>{title}</h2> <p class="muted">{advice}</p></div> <ul class="rows">{rows}</ul> {more}</section> }.into_any()
    })
}
