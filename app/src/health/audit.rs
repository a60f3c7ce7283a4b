//! What an admin sees of health records: alerts and the trail, never the content.

use leptos::prelude::*;
use sealmark_client::{calls, health::Alert};

use super::history::listed;
use crate::{
    language::{locale, say},
    session::Staff,
    ui::{Notice, Remote, Screen, Tone, older},
};

pub fn audit() -> AnyView {
    let staff = Staff::get();
    let alert = |Alert { time, what, times }| {
        let when = t!("Times that day: {times}. Last: {time}", times = times, time = locale().time(time));
        view! { <li><Notice tone=Tone::Warn text=say(&what)><p>{when}</p></Notice></li> }
    };
    let alerts = Remote::new(move || staff.call(calls::AuditAlerts {})).view(move |alerts| match alerts.is_empty() {
        true => view! { <Notice tone=Tone::Good text=t!("No failed sign-in, refused read, unusual reading or altered record in the last 90 days.") /> }.into_any(),
        false => view! { <ul class="rows alerts">{alerts.into_iter().map(alert).collect_view()}</ul> }.into_any(),
    });
    let trail = older(move |before| staff.call(calls::AuditTrail { before }), listed);
    view! {
        <Screen title=t!("Health audit") lead=t!("Who did what in which record. Nobody here can open what the records say.")>
            <h2>{t!("Alerts")}</h2> {alerts} <h2>{t!("Trail")}</h2> {trail}
        </Screen>
    }
    .into_any()
}
