//! The queue of alerts.

use leptos::prelude::*;
use sealmark_client::supply::{AlertClosing, AlertView};
use sealmark_verifier::json;

use super::decision;
use crate::{
    api::route,
    language::{locale, say},
    session::Staff,
    ui::{Badge, Empty, Icon, Link, Navigation, Remote, Screen, Tone, paged},
};

fn alert_kind(kind: &str) -> (Tone, String) {
    match kind {
        "recall" => (Tone::Bad, t!("Unanswered recall")),
        "inspection" => (Tone::Bad, t!("Failed inspection")),
        "batch" => (Tone::Bad, t!("Outside its rules")),
        "hold" => (Tone::Bad, t!("Unanswered hold")),
        "yield" => (Tone::Bad, t!("Odd yield")),
        "shortfall" => (Tone::Bad, t!("Shortfall")),
        "dispute" => (Tone::Bad, t!("Disputed")),
        "report" => (Tone::Warn, t!("Reported pack")),
        "scans" => (Tone::Warn, t!("Perhaps copied")),
        "returned" => (Tone::Warn, t!("Corrected")),
        "rise" => (Tone::Warn, t!("Sudden rise")),
        _ => (Tone::Warn, t!("In doubt")),
    }
}

pub fn alerts() -> AnyView {
    let (staff, is_closed) = (Staff::get(), Navigation::get().param("status").is_some());
    let list = Remote::new(move || {
        staff.page::<AlertView>(route(
            "/alerts",
            &[("status", if is_closed { "closed" } else { "open" }), ("limit", "50")],
        ))
    });
    let card = move |AlertView {
                         id: own,
                         kind,
                         business_id,
                         name,
                         document_id: id,
                         lines,
                         note,
                         time,
                         ..
                     }: AlertView| {
        let link = |path, id: &str, text| view! { <Link to=route(path, &[("id", id)]) text=text /> };
        let (tone, what) = alert_kind(&kind);
        let more = match kind.as_str() {
            "doubt" | "dispute" | "rise" => link("/portal/round", id.as_str(), t!("See the round")),
            "shortfall" | "returned" | "yield" => {
                link("/portal/supply", &business_id, t!("Its rounds and stores"))
            }
            "inspection" if id == own => link("/portal/business", &business_id, t!("Business")),
            _ => link("/portal/batch", id.as_str(), t!("See the batch")),
        };
        let words = [
            t!("Close this alert"),
            t!("Close it? That changes nothing else: whatever is doubtful or on hold stays so."),
            t!("Yes, close it"),
        ];
        let closing = move |note| json::write(&AlertClosing { id: own.clone(), note });
        let close = (!is_closed).then(|| decision(words, "/close_alert", closing, move || list.reload()));
        let note = note
            .or((lines.is_empty()).then(|| t!("Nothing is wrong any more.")))
            .map(|note| view! { <p class="note">{note}</p> });
        view! {
            <li class="card">
                <div class="spread"><h2>{name.to_string()}</h2> <Badge tone=tone text=what /></div>
                <p class="muted">{format!("{business_id} · {}", locale().time(time))}</p>
                <ul class="bullets">{lines.iter().take(5).map(|line| view! { <li>{say(line)}</li> }).collect_view()}</ul>
                {(lines.len() > 5).then(|| view! { <details><summary>{t!("And {count} more.", count = lines.len() - 5)}</summary> <ul class="bullets">{lines.iter().skip(5).map(|line| view! { <li>{say(line)}</li> }).collect_view()}</ul></details> })}
                {note}
                <div class="actions">{more}</div>
                {close}
            </li>
        }
        .into_any()
    };
    let empty = || {
        view! { <Empty icon=Icon::Check title=t!("No alerts") text=t!("Whatever needs looking into appears here, worst first.") /> }.into_any()
    };
    let (title, other, text) = if is_closed {
        (t!("Closed alerts"), "/portal/alerts", t!("Open alerts"))
    } else {
        (t!("Alerts"), "/portal/alerts?status=closed", t!("Closed alerts"))
    };
    view! { <Screen title=title>{list.view(move |page| paged(staff.client(), page, card, empty))} <Link to=other text=text /></Screen> }.into_any()
}
