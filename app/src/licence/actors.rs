//! The portal lists who holds a product's licences.

use leptos::prelude::*;
use sealmark::licence::LicenceView;
use sealmark_verifier::licence::Status;

use super::status_badge;
use crate::{
    api::route,
    language::locale,
    portal::{Staff, by_product},
    product::Catalogue,
    ui::{Badge, Copyable, Empty, Icon, Link, Remote, Screen, Tone, paged},
};

pub fn actors() -> AnyView {
    let (staff, catalogue) = (Staff::get(), Catalogue::get());
    let list = by_product(move |product| {
        let route = route("/actors", &[("productName", product.as_str())]);
        Remote::new(move || staff.page(route.clone())).view(move |page| {
            let empty = || view! { <Empty icon=Icon::People title=t!("No actors yet") text=t!("A business appears here once it has collected its licence.") /> }.into_any();
            paged(staff.client(), page, move |licence| row(&licence, catalogue), empty)
        })
    });
    view! { <Screen title=t!("Actors")>{list}</Screen> }.into_any()
}

fn row(licence: &LicenceView, catalogue: Catalogue) -> AnyView {
    let which = format!("{} {}", licence.product_name.key(), licence.allowed_event.key());
    let revoke = route("/portal/revoke", &[("did", licence.actor_did.as_str()), ("licence", &which)]);
    let until = t!("Valid until {date}", date = locale().day(licence.valid_until));
    view! {
        <li class="row spread">
            <div>
                <strong>{licence.legal_name.to_string()}</strong>
                <p>{catalogue.event_label(&licence.product_name, &licence.allowed_event)}</p>
                <p class="badges">
                    {status_badge(licence.status)}
                    {licence.last_in_chain.then(|| view! { <Badge tone=Tone::Plain text=t!("Last in chain") /> })}
                    {(licence.status != Status::Revoked).then(|| view! { <span class="muted">{until}</span> })}
                </p>
                <Copyable value=licence.actor_did.to_string() label=t!("Copy the wallet address") />
            </div>
            {(licence.status != Status::Revoked).then(|| view! { <Link to=revoke text=t!("Revoke") /> })}
        </li>
    }
    .into_any()
}
