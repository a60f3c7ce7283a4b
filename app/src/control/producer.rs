//! A producer's own batch, once it is made: where it has gone, and holding it.

use leptos::prelude::*;
use sealmark_client::control::Shipping;
use sealmark_verifier::{batch::marks, json, licence::VerifiedLicence, supply::Recipe};
use serde_json::Value;

use super::parts::{self, shipping_route};
use crate::{
    api::route,
    language::say,
    product::Catalogue,
    session::Wallet,
    supply::{once, small_unit},
    ui::{Job, Link, Navigation, Notice, Tone},
};

/// The unit of a pack's contents, for the product of `licence`.
pub(super) fn pack_unit(licence: &VerifiedLicence) -> &'static str {
    let product = untrack(|| Catalogue::get().product(&licence.subject().product_name));
    product.as_ref().and_then(|product| Recipe::of(product)?.unit(product)).map_or("", small_unit)
}

/// A statement about a batch, which says what it is for.
pub(super) fn statement(shipping: &Shipping, act: &str, reason: String) -> Value {
    json::object([
        ("documentId", shipping.document_id.to_string()),
        (marks::ACT, act.to_owned()),
        ("reason", reason),
    ])
}

/// For a batch of `licence`'s own business.
pub fn own_shipping(licence: VerifiedLicence, id: &str) -> AnyView {
    let (wallet, remote) = (Wallet::get(), once::<Shipping>(shipping_route(id), false));
    let done = Navigation::get()
        .param("dispatched")
        .map(|what| {
            if what == "correction" {
                t!("The correction is recorded.")
            } else {
                t!("The dispatch is recorded.")
            }
        })
        .map(|text| view! { <Notice tone=Tone::Good text=text /> });
    let contents = remote.view(move |shipping| {
        let (id, licence, own) = (&shipping.document_id, licence.clone(), shipping.clone());
        let act = move |path: &'static str, reason, job: Job| {
            let (statement, licence) = (statement(&own, path.trim_start_matches('/'), reason), licence.clone());
            job.run(async move { wallet.submit(path, statement, &licence).await.map(|_| remote.start_over()) });
        };
        let form = format!("/wallet/dispatch/{id}");
        let correction = |dispatch: &sealmark_verifier::supply::Dispatch| Some(route(&form, &[("correct", dispatch.id.as_str())]));
        let add = view! { <Link to=form.clone() text=t!("Record a dispatch") main=!shipping.is_stopped /> }.into_any();
        let is_own_hold = shipping.hold.as_ref().is_some_and(|hold| !hold.by_operator);
        view! {
            {parts::hold(&shipping, (false, is_own_hold), act.clone())}
            {parts::notices(&shipping, ().into_any())}
            {shipping.is_finished.then(|| parts::dispatches(&shipping, correction, add))}
            {(!shipping.is_closed).then(|| view! { <Link to=format!("/wallet/labels/{id}") text=t!("Labels") /> })}
            {shipping.hold.is_none().then(|| parts::hold(&shipping, (true, false), act))}
        }.into_any()
    });
    view! { {done} {contents} }.into_any()
}

/// Whether the batch `id` is known to have numbered packs, and the warning of any hold on it.
pub fn own_marks(id: &str) -> Signal<(bool, Option<String>)> {
    let remote = once::<Shipping>(shipping_route(id), true);
    let marks = |it: Shipping| (it.is_numbered, it.hold.map(|hold| say(&hold.warning(&it.batch_id))));
    Signal::derive(move || remote.get().map(marks).unwrap_or_default())
}
