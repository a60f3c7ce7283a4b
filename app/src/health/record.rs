//! A record's first screen, which comes from its summaries alone.

use leptos::prelude::*;
use sealmark_client::{health::Shelf, vault::Contents};
use sealmark_verifier::{health::Act, private::Stage};

use super::{
    ACCESS, PATIENTS, attachment, exchange,
    import::{self, Flow},
    open::{self, Open},
    rows, words,
};
use crate::{
    sealed,
    ui::{Confirm, Empty, Form, Icon, Job, Link, Navigation, Notice, Remote, Row, Screen, Tone},
};

pub fn record(wallet: Contents) -> AnyView {
    let flow = Flow { preview: RwSignal::new(None), report: RwSignal::new(None) };
    let screen = move || {
        let preview = flow.preview.get();
        untrack(|| {
            preview.map_or_else(|| overview(wallet.clone(), flow), |preview| import::screen(&preview, flow))
        })
    };
    screen.into_any()
}

fn overview(wallet: Contents, flow: Flow) -> AnyView {
    open::screen(wallet, move |open, remote| {
        let contents = match open.chart.record().updates.is_empty() {
            true => view! { {notices(&open, remote)} {start(&open, remote)} }.into_any(),
            false => view! {
                {notices(&open, remote)}
                {shelves(&open)}
                {attachment::list(&open, remote)}
                {open.is_own.then(|| exchange::view(&open, flow))}
                {leave(&open)}
            }
            .into_any(),
        };
        match open.is_own {
            true => view! { <Screen title=t!("My record")>{contents}</Screen> }.into_any(),
            false => {
                let (title, lead) =
                    (open.patient(), t!("The patient sees each time that you read or write here."));
                view! { <Screen title=title lead=lead back=PATIENTS>{contents}</Screen> }.into_any()
            }
        }
    })
}

fn start(open: &Open, remote: Remote<Open>) -> AnyView {
    let (job, chart) = (Job::new(), open.chart.clone());
    let submit = move || {
        let mut chart = chart.clone();
        job.run(async move { Ok(chart.create().await.map(|()| remote.reload())?) });
    };
    view! {
        <Form job=job action=t!("Start my record") submit=submit>
            <p>{t!("Your record is encrypted on your own device. A doctor reads it only if you say yes, and you see every time that they do.")}</p>
            <p class="muted">{t!("Keep your recovery code safe. Without it or your password, only a doctor who has access can give you the record back.")}</p>
        </Form>
    }
    .into_any()
}

fn notices(open: &Open, remote: Remote<Open>) -> AnyView {
    let chart = &open.chart;
    let pending = chart
        .record()
        .grants
        .iter()
        .filter(|grant| open.is_own && grant.stage(chart.as_of()) == Stage::Pending);
    let pending = pending.map(|grant| {
        view! { <Notice tone=Tone::Warn text=t!("{name} asks for access to your health record.", name = grant.holder.name)><Link to=ACCESS text=t!("Answer") /></Notice> }
    });
    let rekeyed = chart
        .rekeyed_patient()
        .map(|patient| sealed::confirm_key(chart.device(), &patient, move || remote.reload()));
    view! { {pending.collect_view()} {rekeyed} {incomplete(open)} }.into_any()
}

/// A record with a gap must never pass for a whole one.
pub(super) fn incomplete(open: &Open) -> Option<AnyView> {
    let count = Some(open.chart.unreadable().len()).filter(|count| *count > 0)?;
    let advice = match open.is_own {
        true => t!(
            "If you have a new key, a doctor who has access can share them: read them the fingerprint in your profile."
        ),
        false => t!(
            "They are shared with you when the patient next opens their record. If not, ask for access again."
        ),
    };
    Some(view! { <Notice tone=Tone::Warn text=t!("This is not the whole record. Updates that your keys do not open: {count}.", count = count)><p>{advice}</p></Notice> }.into_any())
}

fn section(title: String, rows: Vec<AnyView>) -> Option<AnyView> {
    (!rows.is_empty()).then(|| view! { <h2>{title}</h2> <ul class="rows">{rows}</ul> }.into_any())
}

fn shelves(open: &Open) -> AnyView {
    let all = open.chart.shelves();
    let of = |kind: &'static str| all.iter().copied().filter(move |shelf| shelf.kind() == kind);
    let counted = |shelf: &Shelf, title: String| {
        let count = t!("Entries: {count}", count = shelf.count);
        view! { <Row to=open.shelf_path(&shelf.key) title=title><p class="muted">{count}</p></Row> }
            .into_any()
    };
    let mut conditions = Vec::new();
    for shelf in of("Condition") {
        let recent = open.chart.recent(shelf);
        conditions.extend(recent.iter().map(|listed| rows::link(open, &shelf.key, shelf.kind(), listed)));
        conditions.extend((shelf.count > recent.len()).then(|| counted(shelf, t!("All conditions"))));
    }
    let measure = |shelf: &Shelf| {
        let latest = open.chart.recent(shelf).into_iter().next()?;
        let (title, facts) =
            (words::title(&latest.outline.brief, shelf.kind()), rows::facts(&latest, shelf.kind(), true));
        Some((
            title.to_lowercase(),
            view! { <Row to=open.shelf_path(&shelf.key) title=title>{facts}</Row> }.into_any(),
        ))
    };
    let measures =
        sealmark_verifier::order::sorted_by_key(of("Observation").filter_map(measure), |(title, _)| {
            title.clone()
        });
    let others = all.iter().filter(|shelf| !["Condition", "Observation"].contains(&shelf.kind()));
    let others = others.map(|shelf| counted(shelf, words::kind_name(shelf.kind()))).collect();
    let empty = (conditions.is_empty() && measures.is_empty())
        .then(|| view! { <Empty icon=Icon::Heart title=t!("Nothing is recorded yet") text=t!("Observations and conditions appear here once they are added.") /> });
    view! {
        {empty}
        {section(t!("Conditions"), conditions)}
        {section(t!("Observations"), measures.into_iter().map(|(_, row)| row).collect())}
        <div class="actions">
            <Link to=open.path("/desk/add-observation", &[]) text=t!("Add an observation") main=true />
            <Link to=open.path("/desk/add-condition", &[]) text=t!("Add a condition") />
        </div>
        {section(t!("Also in this record"), others)}
    }
    .into_any()
}

fn leave(open: &Open) -> AnyView {
    if open.is_own {
        return view! { <div class="actions"><Link to="/desk/erase" text=t!("Erase my record") /></div> }
            .into_any();
    }
    let (job, navigation, chart) = (Job::new(), Navigation::get(), open.chart.clone());
    let confirmed = move || {
        let mut chart = chart.clone();
        job.run(async move { Ok(chart.decide(Act::Released).await.map(|()| navigation.replace(PATIENTS))?) });
    };
    let question = t!("Give up your access? To read it again, you would have to ask.");
    view! { <Confirm text=t!("Release my access") question=question action=t!("Yes, release it") job=job confirmed=confirmed /> }.into_any()
}
