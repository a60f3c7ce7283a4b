//! The portal's view of its witnesses and its mirrors.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    ledger::{Ledgers, MirrorStanding, WitnessStanding},
};

use crate::{
    failure::Result,
    language::{locale, say},
    session::Staff,
    site::site,
    ui::{Badge, Button, Copyable, Fact, Link, Notice, Remote, Screen, Tone},
};

/// How the witnesses and EBSI keep up, and how Fabric does.
type Standings = (Ledgers, Option<MirrorStanding>);

pub fn fetch(staff: Staff) -> impl Future<Output = Result<Standings>> {
    // A call that is made at once is what has a screen load again after signing in.
    let ledgers = staff.call(calls::LedgerStandings {});
    async move { Ok((ledgers.await?, staff.call(calls::FabricStanding {}).await?)) }
}

/// For the home page, if something is wrong.
pub fn concern((Ledgers { witnesses, mirror, .. }, fabric): &Standings) -> Option<AnyView> {
    let is_held_up =
        |mirror: &Option<MirrorStanding>| mirror.as_ref().is_some_and(|mirror| mirror.trouble.is_some());
    let text = if witnesses.iter().any(|witness| witness.trouble.is_some()) {
        t!("A witness is not cosigning the log.")
    } else if is_held_up(mirror) {
        t!("The copy to EBSI is held up.")
    } else if is_held_up(fabric) {
        t!("The copy to the Fabric channel is held up.")
    } else {
        return None;
    };
    Some(view! { <Notice tone=Tone::Warn text=text><Link to="/portal/ledgers" text=t!("Witnesses and mirror") /></Notice> }.into_any())
}

fn badge(is_troubled: bool, is_behind: bool) -> AnyView {
    let (tone, text) = match (is_troubled, is_behind) {
        (true, _) => (Tone::Bad, t!("Held up")),
        (_, true) => (Tone::Warn, t!("Catching up")),
        _ => (Tone::Good, t!("Up to date")),
    };
    view! { <p class="badges"><Badge tone=tone text=text /></p> }.into_any()
}

fn witness(size: u64, WitnessStanding { name, cosigned, trouble }: WitnessStanding) -> AnyView {
    let badge = badge(trouble.is_some(), cosigned.is_none_or(|(seen, _)| seen < size));
    let last = match cosigned {
        // The present log may be another than the one that it saw, so the two sizes are not compared.
        Some((seen, time)) if trouble.is_some() => {
            t!("It last cosigned on {time}, at {seen} entries.", seen = seen, time = time)
        }
        Some((seen, time)) => {
            t!("Cosigned {seen} of {size} entries, on {time}.", seen = seen, size = size, time = time)
        }
        None => t!("It has cosigned nothing yet."),
    };
    let trouble = trouble.map(|cause| view! { <p class="note">{say(&cause)}</p> });
    view! { <section class="card"><h3>{name}</h3> {badge} <p>{last}</p> {trouble}</section> }.into_any()
}

fn mirror(MirrorStanding { network, backlog, oldest, copied, skipped, trouble }: MirrorStanding) -> AnyView {
    let badge = badge(trouble.is_some(), backlog > 0);
    let facts = [
        (t!("Waiting to be copied"), Some(backlog.to_string())),
        (t!("Oldest of those"), oldest.map(|time| locale().time(time))),
        (t!("Copied so far"), Some(copied.to_string())),
        (t!("Left out, since somebody else took their id"), (skipped > 0).then(|| skipped.to_string())),
    ];
    let facts = facts
        .into_iter()
        .filter_map(|(label, value)| Some(view! { <Fact label=label value=value? /> }))
        .collect_view();
    let trouble = trouble.map(|cause| view! { <p class="note">{t!("It keeps trying, and nothing is lost. The last failure: {cause}", cause = cause)}</p> });
    view! { <section class="card"><h3>{network}</h3> {badge} <dl class="facts">{facts}</dl> {trouble}</section> }.into_any()
}

pub fn standings() -> AnyView {
    let staff = Staff::get();
    let remote = Remote::new(move || fetch(staff));
    let none = |text: String| view! { <p class="muted">{text}</p> }.into_any();
    let contents = remote.view(move |(Ledgers { size, witnesses, mirror: copy }, fabric)| {
        let no_witness = witnesses.is_empty().then(|| none(t!("None is set up. A member company runs “sealmark witness” with the key below, and this server is then started with “--witness”.")));
        let witnesses = witnesses.into_iter().map(|standing| witness(size, standing)).collect_view();
        let copy = copy.map_or_else(|| none(t!("It is off. The server's flag “--ebsi” turns it on.")), mirror);
        let fabric = fabric.map_or_else(|| none(t!("It is off. The server's flag “--fabric” turns it on.")), mirror);
        view! { <h2>{t!("Witnesses")}</h2> {no_witness} {witnesses} <h2>{t!("Copy in EBSI Track and Trace")}</h2> {copy} <h2>{t!("Copy on a Hyperledger Fabric channel")}</h2> {fabric} }.into_any()
    });
    view! {
        <Screen title=t!("Witnesses and mirror") lead=t!("Others remember the log, so that nobody has to take this server's word for it.")>
            {contents}
            <Button text=t!("Refresh") press=move || remote.start_over() />
            <section class="card long"><h2>{t!("The log's key")}</h2> <Copyable value=site().operator.log_key.to_string() label=t!("Copy the key") whole=true /></section>
        </Screen>
    }
    .into_any()
}
