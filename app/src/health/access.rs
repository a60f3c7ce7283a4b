//! What a patient decides: who has access, and whether there is a record at all. Neither screen reads the record.

use leptos::prelude::*;
use sealmark_client::{health::Chart, vault::Contents};
use sealmark_verifier::{
    digest::Digest,
    health::Act,
    private::{Grant, Stage},
};

use super::RECORD;
use crate::{
    grant,
    sealed::fingerprint,
    session::Desk,
    ui::{Button, Confirm, Empty, Form, Icon, Input, Job, Link, Notice, Remote, Screen, Tone},
};

/// The person's own record, and the purposes of the requests that came before they had joined.
type Own = Remote<(Chart<Desk>, Vec<(Digest, String)>)>;

fn own(wallet: Contents) -> Own {
    let desk = Desk::get();
    Remote::new(move || {
        let device = desk.device(wallet.clone());
        async move {
            let chart = Chart::open(device.await?, None).await?;
            let purposes = chart.early_purposes().await?;
            Ok((chart, purposes))
        }
    })
}

/// What signs `act` when it is called, and then calls `done`.
fn deciding(
    job: Job,
    chart: &Chart<Desk>,
    act: Act,
    done: impl Fn() + Copy + 'static,
) -> impl Fn() + 'static {
    let chart = chart.clone();
    move || {
        let (mut chart, act) = (chart.clone(), act.clone());
        job.run(async move { Ok(chart.decide(act).await.map(|()| done())?) });
    }
}

pub fn access(wallet: Contents) -> AnyView {
    let remote = own(wallet);
    let grants = remote.view(move |(chart, purposes)| {
        let section = |title: String, wanted: &[Stage]| {
            let grants = chart.record().grants.iter().rev().filter(|grant| wanted.contains(&grant.stage(chart.as_of())));
            let cards: Vec<_> = grants.map(|grant| card(&chart, grant, &purposes, remote)).collect();
            (!cards.is_empty()).then(|| view! { <h2>{title}</h2> {cards} })
        };
        let nobody = chart.record().grants.is_empty().then(|| {
            view! { <Empty icon=Icon::Key title=t!("No doctor has asked yet") text=t!("Give your doctor the email that you sign in with. Their request then appears here.") /> }
        });
        view! {
            {nobody}
            {section(t!("Waiting for you"), &[Stage::Pending])}
            {section(t!("Doctors with access"), &[Stage::Approved])}
            {section(t!("Earlier"), &[Stage::Rejected, Stage::Revoked, Stage::Released, Stage::Expired])}
        }
        .into_any()
    });
    view! {
        <Screen title=t!("Access") lead=t!("A doctor with access reads all of your record, and can add to it.")>
            {grants}
            <Button text=t!("Refresh") press=move || remote.start_over() />
        </Screen>
    }
    .into_any()
}

fn card(chart: &Chart<Desk>, request: &Grant, purposes: &[(Digest, String)], remote: Own) -> AnyView {
    let (job, stage, reload) = (Job::new(), request.stage(chart.as_of()), move || remote.reload());
    let early = purposes
        .iter()
        .find(|(id, _)| *id == request.id)
        .map(|(_, words)| view! { <p class="note">{words.clone()}</p> });
    let about = view! { <h3>{request.holder.name.clone()}</h3> {grant::facts(&chart.device().sealing_key(), request, stage)} {early} }.into_any();
    if stage != Stage::Pending {
        let revoke = (stage == Stage::Approved).then(|| {
            let confirmed = deciding(job, chart, Act::Revoked { request: request.id }, reload);
            view! { <Confirm text=t!("Revoke") question=grant::no_taking_back() action=t!("Yes, revoke") job=job confirmed=confirmed /> }
        });
        return view! { <section class="card">{about} {revoke}</section> }.into_any();
    }
    let rekeyed = chart.is_rekeyed(request).then(|| {
        let code = fingerprint(&request.holder.did);
        view! { <Notice tone=Tone::Warn text=t!("This doctor has a new key. Before you approve, ask them for the fingerprint in their profile.")><code>{code}</code></Notice> }
    });
    let reject = UnsyncCallback::from(deciding(job, chart, Act::Rejected { request: request.id }, reload));
    let (end, chart, request) = (Input::empty(), chart.clone(), request.clone());
    let submit = move || {
        let (Some(until), mut chart, request) =
            (grant::read_optional_end(end), chart.clone(), request.clone())
        else {
            return;
        };
        job.run(async move { Ok(chart.approve(&request, until).await.map(|()| reload())?) });
    };
    view! { <div class="stack request"><Form job=job action=t!("Approve") submit=submit>{about} {rekeyed} {grant::end_field(end, false)}</Form> <Button text=t!("Reject") press=reject /></div> }.into_any()
}

pub fn erase(wallet: Contents) -> AnyView {
    let (remote, job, erased) = (own(wallet), Job::new(), RwSignal::new(false));
    let form = move |(chart, _): (Chart<Desk>, _)| {
        if chart.record().patient.is_none() {
            return view! { <Notice tone=Tone::Plain text=t!("You have no record to erase.") /> }.into_any();
        }
        let confirmed = deciding(job, &chart, Act::Erased, move || erased.set(true));
        view! {
            <section class="card">
                <ul class="bullets">
                    <li>{t!("Every entry, version and attachment is removed, with their keys and the history of who read them. All access ends.")}</li>
                    <li>{t!("The log keeps only hashes that lead to nobody. Your account stays, and you can start a new record.")}</li>
                    <li>{t!("It does not reach copies that doctors have made, or the operator's earlier backups.")}</li>
                    <li>{t!("To keep a copy, export your record first.")}</li>
                </ul>
            </section>
            <Confirm text=t!("Erase my record") question=t!("Erase it for good? Nobody can bring it back.") action=t!("Yes, erase") job=job confirmed=confirmed />
        }
        .into_any()
    };
    let step = move || {
        match erased.get() {
        true => view! { <Notice tone=Tone::Good text=t!("Your record has been erased.") /> <Link to=RECORD text=t!("My record") /> }.into_any(),
        false => untrack(|| remote.view(form)),
    }
    };
    view! { <Screen title=t!("Erase my record") back=RECORD>{step}</Screen> }.into_any()
}
