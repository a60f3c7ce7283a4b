//! A driver's rounds.

mod form;
mod lookup;

pub use form::round_form;
use leptos::prelude::*;
pub(super) use lookup::business_field;
use sealmark_client::supply::RoundView;
use sealmark_verifier::{licence::VerifiedLicence, name::Label};

use super::{
    Above, Trade, books,
    parts::{round_cards, round_lead, round_row, round_title},
    signing::queue_view,
};
use crate::{
    api::route,
    batch::list_screen,
    language::say,
    ui::{Empty, Icon, Link, Navigation, Screen},
};

/// The latest, which are also kept for use with no signal.
const RECENT: &str = "/supply/rounds?as=carrier&limit=20";

/// Those of the licence's material.
fn own(mut rounds: Vec<RoundView>, licence: &VerifiedLicence) -> Vec<RoundView> {
    rounds.retain(|round| round.material == licence.subject().product_name);
    rounds
}

pub fn rounds(licence: VerifiedLicence, above: Above) -> AnyView {
    list_screen(Trade::Carrier.title(), move |refresh| {
        let list = books::live(RECENT.to_owned(), refresh).view(move |rounds| {
            let (rounds, mut names) = (own(rounds, &licence), Vec::<&Label>::new());
            if rounds.is_empty() {
                return view! {
                    <Empty icon=Icon::Inbox title=t!("No rounds yet") text=t!("Add the farms once. After that a round starts from the last one, and needs no signal.")>
                        <Link to="/wallet/supply/round" text=t!("Start a round") main=true />
                    </Empty>
                }
                .into_any();
            }
            for name in rounds.iter().filter_map(|round| round.round_id.as_ref()) {
                names.extend((!names.contains(&name) && names.len() < 10).then_some(name));
            }
            // The one that was driven longest ago is likely to be next.
            names.reverse();
            let start = |(place, name): (usize, &&Label)| {
                view! { <Link to=route("/wallet/supply/round", &[("like", name.as_str())]) text=t!("Start “{name}”", name = name) main=place == 0 /> }
            };
            let row = |round: &RoundView| round_row(round, route("/wallet/supply/signed", &[("id", round.document_id.as_str())]));
            view! {
                <div class="actions">{names.iter().enumerate().map(start).collect_view()} <Link to="/wallet/supply/round" text=t!("Start another round") /></div>
                <h2>{t!("Latest rounds")}</h2>
                <ul class="rows">{rounds.iter().map(row).collect_view()}</ul>
            }
            .into_any()
        });
        view! { {queue_view()} {above(refresh)} {list} }.into_any()
    })
}

/// A round as it is recorded, for its carrier or its producer.
pub fn signed_round(licence: VerifiedLicence) -> AnyView {
    let id = Navigation::get().param("id").unwrap_or_default();
    books::once(route("/supply/round", &[("id", &id)]), false).screen(t!("Round"), "/", move |round: RoundView| {
        let (form, text) = match Trade::of(&licence) {
            Some(Trade::Carrier) => ("/wallet/supply/round", t!("Correct this round")),
            _ => ("/wallet/supply/receive", t!("Correct the reception")),
        };
        let correct = (form.ends_with("round") || round.reception.is_some()).then(|| view! { <Link to=route(form, &[("correct", &id)]) text=text /> });
        let cards = round_cards(&round, |_| None);
        view! { <Screen title=say(&round_title(&round)) lead=round_lead(&round) back="/">{cards} {correct}</Screen> }.into_any()
    })
}
