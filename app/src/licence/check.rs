//! An inspector shows a code, and sees the licence that a wallet answers with.

use std::time::Duration;

use leptos::{prelude::*, task::spawn_local};
use sealmark_client::{
    calls,
    licence::{Check, LicenceView},
};
use sealmark_verifier::licence::Status;

use super::{business_path, revocation, summary};
use crate::{
    language::say,
    session::Staff,
    ui::{Button, Copyable, Link, Notice, QrCode, Remote, Screen, Tone},
};

const POLL: Duration = Duration::from_secs(1);

pub fn check() -> AnyView {
    let staff = Staff::get();
    let request = Remote::new(move || staff.call(calls::StartCheck {}));
    let view = request.view(move |(id, link)| {
        let (state, is_certified, asked) = (RwSignal::new(Check::Waiting), RwSignal::new(false), id.clone());
        let certified = Remote::new(move || staff.call(calls::CertifiedCheck { id: asked.clone() }));
        let link = Memo::new(move |_| certified.get().flatten().filter(|_| is_certified.get()).unwrap_or(link.clone()));
        let switch = move || {
            let text = if is_certified.get() { t!("Show the code for Sealmark's wallet") } else { t!("Show the code for an EU wallet") };
            certified.get().flatten().map(|_| view! { <Button text=text press=move || is_certified.update(|flag| *flag = !*flag) /> })
        };
        let poll = move || {
            if state.try_get_untracked() == Some(Check::Waiting) && !staff.lapsed.get_untracked() {
                let asking = staff.call(calls::CheckOutcome { id: id.clone() });
                // A poll that fails is made good by the next.
                spawn_local(async move { asking.await.into_iter().filter(|now| *now != Check::Waiting).for_each(|now| state.set(now)) });
            }
        };
        let timer = set_interval_with_handle(poll, POLL).ok();
        on_cleanup(move || timer.iter().for_each(IntervalHandle::clear));
        let step = move || match outcome(state.get()) {
            Some(outcome) => view! { {outcome} <Button text=t!("Check another") main=true press=move || request.reload() /> }.into_any(),
            None => { link.track(); view! {
                <section class="card">
                    <p>{t!("Ask them to scan this with their wallet, under “Scan a code”. Their answer appears here.")}</p>
                    <QrCode text=link.get() label=t!("QR code of the request") />
                    <Copyable value=link.get() label=t!("Copy the link") />
                    {switch}
                </section>
            }
            .into_any() }
        };
        step.into_any()
    });
    view! { <Screen title=t!("Check a licence")>{view}</Screen> }.into_any()
}

fn outcome(check: Check) -> Option<AnyView> {
    let (tone, text) = match &check {
        Check::Waiting => return None,
        Check::Lapsed => (Tone::Plain, t!("Nobody answered in time.")),
        Check::Declined => (Tone::Warn, t!("They declined to show a licence.")),
        Check::Refused(cause) => (Tone::Bad, say(cause)),
        Check::Shown(licence) if licence.replaced => {
            (Tone::Bad, t!("This licence is in a wallet that was reported lost."))
        }
        Check::Shown(licence) if licence.status == Status::Active => {
            (Tone::Good, t!("This licence is active, and the wallet that showed it is its holder."))
        }
        Check::Shown(_) => (Tone::Bad, t!("This licence is genuine, but no longer valid.")),
    };
    let card = match check {
        Check::Shown(licence) => Some(view! {
            <section class="card licence">
                <h2>{licence.legal_name.to_string()}</h2>
                {summary(&licence)}
                {(licence.status == Status::Revoked).then(|| why_revoked((*licence).clone()))}
                <Link to=business_path(licence.actor_did.as_str()) text=t!("All of its licences") />
            </section>
        }),
        _ => None,
    };
    Some(view! { <Notice tone=tone text=text /> {card} }.into_any())
}

fn why_revoked(shown: LicenceView) -> AnyView {
    let (staff, holder) = (Staff::get(), shown.actor_did.clone());
    Remote::new(move || staff.call(calls::LicenceRecords { holder: holder.clone() })).view(move |records| {
        let record = records.iter().find(|record| record.licence == shown);
        record.and_then(|record| record.revocation.as_ref()).map(revocation).into_any()
    })
}
