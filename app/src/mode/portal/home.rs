//! What needs the ministry's attention.

use leptos::prelude::*;
use sealmark_client::{
    Space,
    calls::{self, Concerns},
    register::RegisterConcerns,
};

use crate::{
    approval::Attention,
    batch, control,
    failure::Result,
    ledger, licence, person,
    session::Staff,
    site::site,
    ui::{Empty, Icon, Link, Notice, Remote, Screen, Tone},
};

pub fn home() -> AnyView {
    let staff = Staff::get();
    let concerns = Remote::new(move || {
        let concerns = staff.call(calls::Attention {});
        async move {
            Ok((
                concerns.await?,
                Attention::fetch(staff).await?,
                ledger::fetch(staff).await?,
                staff.call(calls::register::RegisterConcerns {}).await?,
                has_alerts(staff).await?,
            ))
        }
    });
    let concerns = concerns.view(move |(Concerns { stalled, uncollected, .. }, of_chains, ledgers, register, has_alerts)| {
        let (of_ledgers, of_register) = (ledger::concern(&ledgers), of_register(register, staff.is_admin()));
        let alerts = has_alerts.then(|| view! { <Notice tone=Tone::Warn text=t!("There are open alerts.")><Link to="/portal/alerts" text=t!("See to them") /></Notice> });
        if alerts.is_none() && stalled.is_empty() && uncollected.is_empty() && of_register.is_empty() && of_chains.is_empty() && of_ledgers.is_none() {
            if !site().has(Space::Batches) {
                return view! { <Empty icon=Icon::Check title=t!("All is in order") text=t!("No file has failed a check.") /> }.into_any();
            }
            if register.businesses == 0 && staff.is_admin() {
                return view! {
                    <Empty icon=Icon::People title=t!("Begin with your register") text=t!("Import the spreadsheet of your farms, hauliers and dairies. Then invite them all at once.")>
                        <Link to="/portal/import-businesses" text=t!("Import a spreadsheet") main=true />
                    </Empty>
                }
                .into_any();
            }
            let (to, text) = if staff.is_admin() { ("/portal/businesses", t!("Businesses")) } else { ("/portal/check", t!("Check a licence")) };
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
            {alerts}
            {of_register}
            {of_chains.view()}
            {section(t!("Stalled batches"), quiet, stalled.into_iter().map(batch::staff_row).collect())}
            {section(t!("Licences not collected"), t!("If a PIN is lost, open the licence to make a new one."), uncollected.into_iter().map(licence::row).collect())}
        }
        .into_any()
    });
    let charts = site().has(Space::Batches).then(|| control::country_charts(|| ().into_any()));
    view! { <Screen title=t!("Needs attention")>{staff.is_admin().then(person::message_troubles)} <div class="stack unprinted">{concerns}</div> {charts}</Screen> }.into_any()
}

async fn has_alerts(staff: Staff) -> Result<bool> {
    Ok(site().has(Space::Batches)
        && !staff.page::<serde_json::Value>("/alerts?limit=1".to_owned()).await?.items.is_empty())
}

fn of_register(
    RegisterConcerns { undelivered, to_print, ending, .. }: RegisterConcerns,
    is_admin: bool,
) -> Vec<AnyView> {
    let invite = |filter| {
        if is_admin { "/portal/invite".to_owned() } else { format!("/portal/businesses?wallet={filter}") }
    };
    let concerns = [
        (
            ending,
            t!("Licences about to expire: {count}.", count = ending),
            "/portal/licences?state=ending".to_owned(),
        ),
        (
            undelivered,
            t!("Invitations that could not be delivered: {count}.", count = undelivered),
            invite("undelivered"),
        ),
        (to_print, t!("Letters that wait to be printed: {count}.", count = to_print), invite("toPrint")),
    ];
    let notice = |(_, text, to): (usize, String, String)| {
        view! { <Notice tone=Tone::Warn text=text><Link to=to text=t!("See to them") /></Notice> }.into_any()
    };
    concerns.into_iter().filter(|(count, ..)| *count > 0).map(notice).collect()
}

fn section(title: String, advice: String, rows: Vec<AnyView>) -> Option<AnyView> {
    let more = (rows.len() as u64 >= Concerns::LIMIT).then(
        || view! { <p class="muted">{t!("Only the first {count} are shown.", count = Concerns::LIMIT)}</p> },
    );
    (!rows.is_empty()).then(|| {
        view! { <section class="stack"><div><h2>{title}</h2> <p class="muted">{advice}</p></div> <ul class="rows">{rows}</ul> {more}</section> }.into_any()
    })
}
