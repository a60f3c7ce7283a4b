//! One page with all that is known of a business.

mod licences;
mod settings;
mod wallets;

use leptos::prelude::*;
use sealmark_client::{
    calls::register as calls,
    register::{BusinessPage, BusinessStatus, BusinessView, Invitation},
};
use sealmark_verifier::{product::Amount, text::Language};

use super::{LIST, kind_name, picker, status_name};
use crate::{
    api::route,
    failure::Result,
    language::{locale, say},
    session::Staff,
    ui::{Badge, Fact, Job, Link, Navigation, Notice, Remote, Screen, Tone, shorten},
    wallet,
};

/// What the page's parts share. It outlasts each reading of the business.
#[derive(Clone, Copy)]
struct Page {
    staff: Staff,
    remote: Remote<BusinessPage>,
    /// What the last change did.
    said: RwSignal<Option<String>>,
    /// One that has been made to be shown.
    invitation: RwSignal<Option<Invitation>>,
}

impl Page {
    fn is_admin(self) -> bool {
        untrack(|| self.staff.is_admin())
    }

    /// Reads the business again, and says `outcome` above it.
    fn changed(self, outcome: Option<String>) {
        self.invitation.set(None);
        self.said.set(outcome);
        self.remote.start_over();
    }

    fn change<T>(self, job: Job, work: impl Future<Output = Result<T>> + 'static, outcome: String) {
        job.run(async move { work.await.map(|_| self.changed(Some(outcome))) });
    }
}

pub fn business() -> AnyView {
    let (staff, navigation) = (Staff::get(), Navigation::get());
    let id = navigation.param("id").or(navigation.param("did")).unwrap_or_default();
    let remote = Remote::new(move || staff.call(calls::BusinessPage { id: id.clone() }));
    let page = Page { staff, remote, said: RwSignal::new(None), invitation: RwSignal::new(None) };
    remote.screen(t!("Business"), LIST, move |known| {
        let BusinessView { business_id: id, legal_name: name, status, .. } = known.business.clone();
        picker::note(&id, &name);
        let link = |path, param, text| view! { <Link to=route(path, &[param]) text=text /> };
        let (tone, state) = status_name(status);
        let contents = view! {
            <p class="badges"><Badge tone=tone text=state /> <span class="muted">{known.reason.clone()}</span></p>
            {move || page.said.get().map(|text| view! { <Notice tone=Tone::Good text=text /> })}
            {move || page.invitation.get().map(|made| view! { <section class="card">{wallet::invitation(made)}</section> })}
            <section class="card">
                <dl class="facts">{facts(&known.business)}</dl>
                <div class="actions">
                    {page.is_admin().then(|| link("/portal/edit-business", ("id", &id), t!("Edit")))}
                    {link("/portal/completed", ("q", name.as_str()), t!("Its batches"))}
                    {link("/portal/supply", ("id", &id), t!("Its rounds and stores"))}
                    {link("/portal/inspections", ("business", &id), t!("Inspections"))}
                    {link("/portal/trace", ("id", &id), t!("Trace and recall"))}
                </div>
            </section>
            {licences::section(page, &known)}
            {wallets::section(page, &known)}
            {(page.is_admin() && status != BusinessStatus::Closed).then(|| settings::section(page, &known))}
            {history(&known)}
        };
        let contents = contents.into_any();
        view! { <Screen title=name.to_string() back=LIST>{contents}</Screen> }.into_any()
    })
}

fn facts(business: &BusinessView) -> AnyView {
    let BusinessView {
        business_id,
        district,
        address,
        email,
        phone,
        language,
        gln,
        gs1_prefixes,
        holdings,
        ..
    } = business.clone();
    let details = [
        (t!("Business ID"), Some(business_id)),
        (t!("District"), district),
        (t!("Postal address"), address),
        (t!("Email"), email),
        (t!("Phone"), phone),
        (t!("Language"), language.map(|tag| Language::first_in(&tag).name().to_owned())),
        ("GLN".to_owned(), gln),
        (t!("GS1 prefixes"), Some(gs1_prefixes.join(", ")).filter(|prefixes| !prefixes.is_empty())),
    ];
    let kept = holdings.iter().map(|(kind, count)| {
        (kind_name(kind), Amount::parse(&count.to_string()).ok().map(|count| locale().number(count)))
    });
    details
        .into_iter()
        .chain(kept)
        .filter_map(|(label, value)| value.map(|value| view! { <Fact label=label value=value /> }))
        .collect_view()
        .into_any()
}

fn history(BusinessPage { history, .. }: &BusinessPage) -> Option<AnyView> {
    let entry = |(time, by, changes): &(_, String, Vec<_>)| {
        let by = if by.is_empty() { t!("the command line") } else { shorten(by) };
        let changes = changes.iter().map(|change| say(change)).collect::<Vec<_>>().join(" ");
        view! { <li><p>{changes}</p> <p class="muted">{format!("{} · {by}", locale().time(*time))}</p></li> }
    };
    let entries = history.iter().map(entry).collect_view();
    (!history.is_empty()).then(|| view! { <section class="card"><h2>{t!("History")}</h2> <ol class="timeline trail">{entries}</ol></section> }.into_any())
}
