//! The confidential side of a batch, under its public one.

use leptos::prelude::*;
use sealmark_client::supply::{BatchSecrets, VatView};
use sealmark_verifier::{
    product::{Labelled, Reading},
    supply::{
        Recipe,
        statement::{Draw, Packs},
    },
    text,
};

use super::{
    books,
    parts::{level, material, material_label, small_unit},
};
use crate::{
    api::route,
    language::say,
    product::Catalogue,
    session::{Staff, Wallet},
    ui::{Fact, Link, Navigation, Notice, Remote, Tone},
};

pub fn own_secrets(id: &str) -> AnyView {
    let licence = untrack(|| Wallet::get().licence());
    let product =
        licence.and_then(|licence| untrack(|| Catalogue::get().product(&licence.subject().product_name)));
    if product.is_none_or(|product| !product.has_recipe() && product.sourcing().confidential.is_empty()) {
        return ().into_any();
    }
    books::once(route("/supply/batch", &[("id", id)]), false).view(|secrets: BatchSecrets| {
        let links = secrets.vat.as_ref().filter(|vat| !vat.draws.is_empty()).map(|vat| {
            let id = vat.document_id.as_str();
            let finish = if vat.finish.is_some() { t!("Correct my step") } else { t!("Finish the batch") };
            view! { <div class="actions"><Link to=route("/wallet/supply/finish", &[("id", id)]) text=finish /> <Link to=route("/wallet/supply/draw", &[("correct", id)]) text=t!("Correct what was drawn") /></div> }
        });
        view! { {card(secrets)} {links} }.into_any()
    })
}

pub fn staff_secrets() -> AnyView {
    let (staff, path) =
        (Staff::get(), route("/supply/batch", &[("id", &Navigation::get().param("id").unwrap_or_default())]));
    let secrets = Remote::new(move || {
        let (client, path) = (staff.client(), path.clone());
        async move { client.get::<BatchSecrets>(&path).await }
    });
    // Most batches have none, and a wait or an unknown batch is shown above.
    (move || secrets.get().map(card)).into_any()
}

fn card(BatchSecrets { events, vat }: BatchSecrets) -> Option<AnyView> {
    let mut readings: Vec<Reading> = events.into_iter().flat_map(|event| event.readings).collect();
    vat.iter().for_each(|vat| readings.mark_own_labels(&vat.product_name));
    let facts: Vec<_> = readings
        .iter()
        .map(|reading| view! { <Fact label=say(&reading.label.text()) value=say(&reading.value) /> })
        .collect();
    (!facts.is_empty() || vat.is_some()).then(|| {
        view! { <section class="card"><h2>{t!("Confidential")}</h2> <dl class="facts">{facts}</dl> {vat.map(drawn)}</section> }.into_any()
    })
}

fn drawn(VatView { draws, goods, packs, breaches, product_name, .. }: VatView) -> AnyView {
    let product = untrack(|| Catalogue::get().product(&product_name));
    let unit = product.as_ref().and_then(|product| Recipe::of(product)?.unit(product)).map_or("", small_unit);
    let draw = |draw: &Draw| view! { <Fact label=t!("From {store}", store = draw.store) value=say(&material(&draw.material).say_exactly(draw.quantity)) /> };
    let size = |packs: &Packs| view! { <Fact label=format!("GTIN {}", packs.gtin) value=t!("{count} packs of {size}", count = packs.count, size = text!("{amount} {unit}", amount = packs.grams, unit = unit)) /> };
    view! {
        {breaches.iter().map(|breach| view! { <Notice tone=Tone::Bad text=say(breach) /> }).collect_view()}
        <dl class="facts">{draws.iter().map(draw).collect_view()} {packs.iter().map(size).collect_view()}</dl>
        {goods.iter().map(|(name, mix)| level(material_label(name), mix, &material(name))).collect_view()}
    }
    .into_any()
}
