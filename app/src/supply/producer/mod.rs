//! A producer's day: rounds to receive, stores, and vats to draw and to finish.

mod draw;
mod event;
mod finish;
mod receive;
mod store_field;

pub use draw::draw;
pub use event::{history, store_event};
pub use finish::finish;
use leptos::prelude::*;
pub use receive::receive;
use sealmark_client::supply::{Plant, RoundView, StoreView, VatView};
use sealmark_verifier::{
    json,
    licence::VerifiedLicence,
    product::{Amount, Product},
    supply::{Recipe, statement::StoreAct},
    text::Text,
};
use serde::{Deserialize, Serialize};

use super::{
    Above, Queue, Trade,
    books::{self, PLANT},
    parts::{level, material, material_label, round_row},
    signing::queue_view,
};
use crate::{
    api::route,
    batch::list_screen,
    browser,
    language::say,
    product::Catalogue,
    ui::{Empty, Icon, Link, Notice, Row, Tone},
};

/// What a statement that waits will do, by the wallet's own reckoning, so that the day can go on with no signal.
#[derive(Default, Serialize, Deserialize)]
struct Effects {
    vat: Option<VatView>,
    stores: Vec<StoreView>,
}

/// The product that `licence` is for, and what it draws.
fn recipe_of(licence: &VerifiedLicence) -> Option<(Product, Recipe)> {
    let product = untrack(|| Catalogue::get().product(&licence.subject().product_name))?;
    Some((product.clone(), Recipe::of(&product)?))
}

/// `plant` as it will be once the queue has been sent, as far as that says what there is to do. Only what `licence` can
/// work with is left in it.
fn in_hand(mut plant: Plant, licence: &VerifiedLicence) -> Plant {
    for item in Queue::get().items.get_untracked() {
        let named = |member: &str| item.body.get(member).and_then(|id| id.as_str());
        plant.incoming.retain(|round| named("round") != Some(round.document_id.as_str()));
        plant.vats.retain(|vat| {
            item.route != "/update_batch" || named("documentId") != Some(vat.document_id.as_str())
        });
        let Effects { vat, stores } = json::read(&item.about).unwrap_or_default();
        plant
            .vats
            .extend(vat.filter(|vat| plant.vats.iter().all(|known| known.document_id != vat.document_id)));
        for store in stores {
            match plant
                .stores
                .iter_mut()
                .find(|known| (&known.name, &known.material) == (&store.name, &store.material))
            {
                Some(known) => *known = store,
                None => plant.stores.push(store),
            }
        }
    }
    let (product, recipe) = (&licence.subject().product_name, recipe_of(licence).map(|(_, recipe)| recipe));
    let place = |material| recipe.as_ref()?.draws.iter().position(|one| one.material == material);
    plant.stores.retain(|store| place(store.material.clone()).is_some());
    plant.stores = sealmark_verifier::order::sorted_by_key(plant.stores, |store| {
        (place(store.material.clone()), store.name.to_string())
    });
    plant.incoming.retain(|round| place(round.material.clone()).is_some());
    plant.vats.retain(|vat| vat.product_name == *product);
    plant.last.retain(|vat| vat.product_name == *product);
    plant
}

fn is_stale(store: &StoreView) -> bool {
    store.fresh_until.is_some_and(|until| until < browser::now())
}

/// A store's level and shares, with any `action`.
pub(super) fn store_card(store: &StoreView, action: Option<AnyView>) -> AnyView {
    let state = match store.fresh_until {
        _ if is_stale(store) => Some(view! { <Notice tone=Tone::Bad text=t!("It has held goods for too long. Clean it before a batch draws from it.") /> }.into_any()),
        until => until.map(|until| view! { <p class="muted">{format!("{} · {}", material_label(&store.material), t!("Use by {time}", time = until))}</p> }.into_any()),
    };
    view! { <section class="card">{level(store.name.to_string(), &store.mix, &material(&store.material))} {state} {action}</section> }.into_any()
}

pub fn plant(licence: VerifiedLicence, above: Above) -> AnyView {
    list_screen(Trade::Producer.title(), move |refresh| {
        let day = books::live(PLANT.to_owned(), refresh).view(move |plant| {
            let Plant { stores, incoming, vats, .. } = in_hand(plant, &licence);
            let round = |round: &RoundView| round_row(round, route("/wallet/supply/receive", &[("id", round.document_id.as_str())]));
            let vat = |vat: &VatView| {
                let drawn = Text::List(vat.goods.iter().map(|(name, mix)| material(name).say(mix.total())).collect());
                view! { <Row to=route("/wallet/supply/finish", &[("id", vat.document_id.as_str())]) title=t!("Batch {id}", id = vat.batch_id)><p class="muted">{say(&drawn)}</p></Row> }.into_any()
            };
            let store = |store: &StoreView| {
                let act = if store.mix.total() == Amount::ZERO || is_stale(store) { json::write(&StoreAct::Cleaned) } else { "".into() };
                let to = route("/wallet/supply/event", &[("material", store.material.as_str()), ("store", store.name.as_str()), ("act", act.as_str().unwrap_or_default())]);
                store_card(store, Some(view! { <Link to=to text=t!("Clean, move or sell") /> }.into_any()))
            };
            let list = |title: String, rows: Vec<AnyView>| (!rows.is_empty()).then(|| view! { <h2>{title}</h2> <ul class="rows">{rows}</ul> });
            let stores = match stores.as_slice() {
                [] => view! { <Empty icon=Icon::Inbox title=t!("No stores yet") text=t!("When a driver signs a round for you, it appears here. Receiving it makes your first store.") /> }.into_any(),
                stores => view! {
                    <Link to="/wallet/supply/draw" text=t!("Draw a batch") main=true />
                    <h2>{t!("Stores")}</h2>
                    <div class="pair">{stores.iter().map(store).collect_view()}</div>
                }
                .into_any(),
            };
            view! {
                {list(t!("To receive"), incoming.iter().map(round).collect())}
                {list(t!("To finish"), vats.iter().map(vat).collect())}
                {stores}
                <Link to="/wallet/supply/figures" text=t!("Our figures") />
                <Link to="/wallet/supply/history" text=t!("History and settings") />
            }
            .into_any()
        });
        view! { {queue_view()} {above(refresh)} {day} }.into_any()
    })
}
