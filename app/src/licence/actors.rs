//! The portal lists who holds a product's licences.

use leptos::prelude::*;
use sealmark_client::licence::{LicenceRecord, LicenceView};
use sealmark_verifier::licence::Status;

use super::{business, revocation, status_badge};
use crate::{
    language::locale,
    product::{Catalogue, by_product},
    ui::{Badge, Empty, Icon, Row, Screen, Tone},
};

pub fn actors() -> AnyView {
    let empty = || {
        view! { <Empty icon=Icon::People title=t!("No actors yet") text=t!("A business appears here once it has collected its licence.") /> }.into_any()
    };
    view! { <Screen title=t!("Actors")>{by_product("/actors", t!("A name, or a wallet address."), record_row, empty)}</Screen> }.into_any()
}

pub fn row(licence: LicenceView) -> AnyView {
    row_with(&licence, None)
}

fn record_row(record: LicenceRecord) -> AnyView {
    row_with(&record.licence, record.revocation.as_ref().map(revocation))
}

fn row_with(licence: &LicenceView, more: Option<AnyView>) -> AnyView {
    let summary = summary(licence);
    view! { <Row to=business::path(&licence.actor_did) title=licence.legal_name.to_string()>{summary} {more}</Row> }.into_any()
}

/// What a licence allows, and where it stands.
pub(super) fn summary(licence: &LicenceView) -> AnyView {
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
