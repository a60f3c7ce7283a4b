//! Screens that most wallets seldom open, and download when one is first opened. Those who work by rounds and stores keep them.

use leptos::prelude::*;
use sealmark_verifier::licence::VerifiedLicence;

use super::{reminders, screen_and_id};
use crate::{
    batch, browser, control, credential, licence,
    session::Wallet,
    supply::{self, Trade},
    wallet,
};

/// The screen at `path`, if it is one of those.
pub fn extra_screens(path: &str) -> Option<AnyView> {
    let ((screen, id), licence) = (screen_and_id(path), untrack(|| Wallet::get().licence()));
    if let Some(screen) = licence.clone().and_then(|licence| of_trade(screen, licence)) {
        browser::offline::keep_screens("extra");
        return Some(screen);
    }
    Some(match screen {
        "/new-batch" => batch::new_batch(licence?),
        "/codes" => batch::codes(licence?),
        "/code" => batch::code(&id, control::own_marks(&id)),
        "/batch" => {
            view! { {batch::own_progress(&licence?, &id, control::own_shipping)} {supply::own_secrets(&id)} }
                .into_any()
        }
        "/labels" => control::labels(licence?, &id),
        "/dispatch" => control::dispatch(licence?, &id),
        "/correct" => batch::correct(licence?, &id),
        "/manage" => batch::manage(licence?, &id),
        "/credentials" => credential::list(),
        "/credential" => credential::page(&id),
        licence::OFFER_SCREEN => credential::offer(use_context()?),
        licence::REQUEST_SCREEN => credential::request(use_context()?),
        "/others" => wallet::others(),
        _ => return None,
    })
}

/// A screen of another trade leads home, since the licence in use has just been changed.
fn of_trade(screen: &str, licence: VerifiedLicence) -> Option<AnyView> {
    let above = |refresh| view! { {batch::unsent()} {batch::news(refresh)} {reminders()} }.into_any();
    Some(match (untrack(|| Trade::of(&licence))?, screen) {
        (Trade::Carrier, "/supply/round") => supply::round_form(licence),
        (Trade::Producer, "/supply/receive") => supply::receive(licence),
        (Trade::Producer, "/supply/draw" | "/new-batch") => supply::draw(licence),
        (Trade::Producer, "/supply/finish") => supply::finish(licence),
        (Trade::Producer, "/supply/event") => supply::store_event(licence),
        (Trade::Producer, "/supply/figures") => control::own_figures(),
        (Trade::Producer, "/supply/history") => supply::history(licence),
        (Trade::Carrier | Trade::Producer, "/supply/signed") => supply::signed_round(licence),
        (Trade::Carrier | Trade::Producer, "/supply/file") => supply::import(),
        (_, screen) if !matches!(screen, "" | "/") && !screen.starts_with("/supply/") => return None,
        (Trade::Supplier, _) => supply::deliveries(licence, above),
        (Trade::Carrier, _) => supply::rounds(licence, above),
        (Trade::Producer, _) => supply::plant(licence, above),
    })
}
