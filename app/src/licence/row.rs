//! One wallet's licence, as the portal lists it.

use leptos::prelude::*;
use sealmark_client::licence::LicenceView;
use sealmark_verifier::licence::Status;

use super::status_badge;
use crate::{
    api::route,
    language::locale,
    product::Catalogue,
    ui::{Badge, Row, Tone},
};

/// The page of the business that has this number, or this wallet.
pub fn business_path(id: &str) -> String {
    route("/portal/business", &[("id", id)])
}

pub fn row(licence: LicenceView) -> AnyView {
    let summary = summary(&licence);
    view! { <Row to=business_path(licence.actor_did.as_str()) title=licence.legal_name.to_string()>{summary}</Row> }.into_any()
}

/// What a licence allows, and where it stands.
pub fn summary(licence: &LicenceView) -> AnyView {
    let (catalogue, product, event) =
        (Catalogue::get(), licence.product_name.clone(), licence.allowed_event.clone());
    let badge = |shown: bool, tone, text| shown.then(|| view! { <Badge tone=tone text=text /> });
    let until = t!("Valid until {date}", date = locale().day(licence.valid_until));
    view! {
        <p class="role">{move || catalogue.role(&product, &event)}</p>
        <p class="badges">
            {status_badge(licence.status)}
            {badge(!licence.collected, Tone::Warn, t!("Not collected"))}
            {badge(licence.replaced, Tone::Warn, t!("Wallet lost"))}
            {badge(licence.last_in_chain, Tone::Plain, t!("Last in chain"))}
            {(licence.status != Status::Revoked).then(|| view! { <span class="muted">{until}</span> })}
        </p>
    }
    .into_any()
}
