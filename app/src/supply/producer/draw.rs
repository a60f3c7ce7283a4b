//! Draws a batch from the stores, and says beforehand whether it would be within its limit.

use leptos::prelude::*;
use sealmark_client::supply::{BatchSecrets, Plant, StoreView, VatView};
use sealmark_verifier::{
    batch::{DocumentId, Gtin},
    json,
    licence::VerifiedLicence,
    name::{BatchId, ProductName},
    product::{Amount, Product},
    supply::{
        Material, Mix, Recipe,
        statement::{Draw, DrawPart},
    },
    text,
    time::Date,
};
use serde_json::Value;

use super::{Effects, in_hand, is_stale, recipe_of};
use crate::{
    api::route,
    browser,
    session::{Wallet, wallet::NUMBER},
    supply::{
        books::{self, with_plant},
        parts::{all, material, material_label, or_nothing, peek, typed},
        signing::{Signed, Signing},
    },
    ui::{Form, Input, Navigation, Notice, Screen, TextField, Tone, not_found},
};

/// Whether `goods` keep to each limit for a batch that is `made` on some day, with the words that say so.
pub(super) fn limits(recipe: &Recipe, goods: &[(ProductName, Mix)], made: Date) -> Vec<(bool, String)> {
    let limit = |(name, mix): &(ProductName, Mix)| {
        let ingredient = recipe.ingredient(name)?;
        let (kind, most) = (
            material(name).label_of(&ingredient.limited.as_ref()?.key()).text(),
            ingredient.limit(made, browser::today())?,
        );
        let share = ingredient.limited_share(mix).shown();
        let kind = if mix.doubtful > Amount::ZERO {
            text!("{kind}, with what is in doubt", kind = kind)
        } else {
            kind
        };
        Some(match ingredient.is_within(mix, most) {
            true => (
                true,
                t!(
                    "{kind}: {share}%. That is within the limit of {most}%.",
                    kind = kind,
                    share = share,
                    most = most
                ),
            ),
            false => (
                false,
                t!(
                    "{kind}: {share}%. That is over the limit of {most}%, so the batch cannot be finished.",
                    kind = kind,
                    share = share,
                    most = most
                ),
            ),
        })
    };
    goods.iter().filter_map(limit).collect()
}

pub(super) fn margins(margins: Vec<(bool, String)>) -> AnyView {
    let margin =
        |(holds, text)| view! { <p class=if holds { "notice good" } else { "notice bad" }>{text}</p> };
    let is_empty = margins.is_empty();
    view! { <div class="stack" role="status" hidden=is_empty>{margins.into_iter().map(margin).collect_view()}</div> }.into_any()
}

/// For the correction of a finished batch.
pub(super) fn warning_of_caution() -> AnyView {
    view! { <Notice tone=Tone::Warn text=t!("A correction is always recorded. If the batch then breaks its rules, its page warns shoppers and the ministry is told.") /> }.into_any()
}

/// The stores once `draws` are taken, and what those come to.
fn take(stores: &[StoreView], draws: &[Draw]) -> (Vec<StoreView>, Vec<(ProductName, Mix)>) {
    let (mut stores, mut goods) = (stores.to_vec(), Vec::<(ProductName, Mix)>::new());
    for draw in draws {
        let store =
            stores.iter_mut().find(|store| (&store.name, &store.material) == (&draw.store, &draw.material));
        let taken =
            store.map(|store| store.mix.take(draw.quantity.min(store.mix.total()))).unwrap_or_default();
        match goods.iter_mut().find(|(name, _)| *name == draw.material) {
            Some((_, mix)) => mix.add(&taken),
            None => goods.push((draw.material.clone(), taken)),
        }
    }
    (stores, goods)
}

/// Today's date, and the next number after those of today's batches.
fn next_lot(plant: &Plant) -> String {
    let day = format!("{}-", browser::today().to_string().replace('-', ""));
    let numbers = plant
        .vats
        .iter()
        .chain(&plant.last)
        .filter_map(|vat| vat.batch_id.as_str().strip_prefix(&day)?.parse::<u32>().ok());
    format!("{day}{}", numbers.max().unwrap_or(0).saturating_add(1))
}

pub fn draw(licence: VerifiedLicence) -> AnyView {
    let (Some((product, recipe)), corrected) = (recipe_of(&licence), Navigation::get().param("correct"))
    else {
        return not_found("/");
    };
    with_plant(t!("Draw a batch"), move |plant| {
        let shared = (in_hand(plant, &licence), licence.clone(), product.clone(), recipe.clone());
        let form = move |vat| form(shared.clone(), vat);
        match &corrected {
            Some(id) => books::once(route("/supply/batch", &[("id", id)]), false).screen(
                t!("Batch"),
                "/",
                move |BatchSecrets { vat, .. }| form(vat),
            ),
            None => form(None),
        }
    })
}

fn form(
    (plant, licence, product, recipe): (Plant, VerifiedLicence, Product, Recipe),
    corrected: Option<VatView>,
) -> AnyView {
    let (signing, producer, is_correction) =
        (Signing::new(licence.clone()), licence.business().clone(), corrected.is_some());
    let before: Vec<Draw> = signing
        .entered("/confidential/draws")
        .or(corrected.as_ref().map(|vat| vat.draws.clone()))
        .unwrap_or_default();
    let drawn = |store: &StoreView| {
        let own = before.iter().filter(|draw| {
            draw.material == store.material
                && draw.store.as_str().to_uppercase() == store.name.as_str().to_uppercase()
        });
        Some(own.map(|draw| draw.quantity).sum()).filter(|quantity| *quantity > Amount::ZERO)
    };
    let offered = plant
        .stores
        .iter()
        .filter(|store| is_correction || drawn(store).is_some() || store.mix.total() > Amount::ZERO);
    let lines = StoredValue::new(Vec::from_iter(offered.map(|store| {
        (store.clone(), material(&store.material), Input::new(drawn(store).map(typed).unwrap_or_default()))
    })));
    let sizes: Vec<Gtin> = signing
        .entered("/gtins")
        .or(plant
            .vats
            .iter()
            .rev()
            .chain(&plant.last)
            .map(|vat| vat.gtins.clone())
            .find(|gtins| !gtins.is_empty()))
        .unwrap_or_default();
    let (lot, gtins) = (
        Input::new(signing.entered("/batchId").unwrap_or_else(|| next_lot(&plant))),
        Input::new(Vec::from_iter(sizes.iter().map(Gtin::to_string)).join("\n")),
    );
    let draft = format!("draw {} {}", product.name(), corrected.as_ref().map_or(0, |vat| vat.index));
    let quantities = lines
        .get_value()
        .into_iter()
        .map(|(store, _, input)| (format!("{NUMBER}{} {}", store.material, store.name), input));
    Wallet::get().keep_draft(
        draft.clone(),
        quantities.chain([("lot".to_owned(), lot), ("gtins".to_owned(), gtins)]).collect(),
    );

    let field = move |(store, material, input): (StoreView, Material, Input)| {
        let held = t!(
            "{material}: it holds {amount}.",
            material = material_label(&store.material),
            amount = material.say(store.mix.total())
        );
        let hint = if is_stale(&store) {
            t!("It has held goods for too long. Clean it before a batch draws from it.")
        } else {
            held
        };
        let hint = if is_correction { String::new() } else { hint };
        view! { <TextField label=store.name.to_string() input=input keyboard="decimal" unit=material.unit.to_string() hint=hint /> }
    };
    let (stores, for_preview, unit) = (
        StoredValue::new(plant.stores),
        recipe.clone(),
        recipe.unit(&product).map(ToString::to_string).unwrap_or_default(),
    );
    let finish = corrected.as_ref().and_then(|vat| vat.finish.as_ref());
    let weight = finish.and_then(|finish| {
        finish.readings.iter().find(|reading| reading.key == recipe.weight)?.value.quantity()
    });
    let (weight, is_finished) = (weight.map_or(Amount::ZERO, |(weight, _)| weight), finish.is_some());
    let held = corrected.as_ref().map(|vat| vat.goods.clone());
    let preview = move || {
        let draw = |(store, material, input): (StoreView, Material, Input)| {
            Some(Draw {
                quantity: peek(input, &material.unit).filter(|amount| *amount > Amount::ZERO)?,
                material: store.material,
                store: store.name,
            })
        };
        let draws = Vec::from_iter(lines.get_value().into_iter().filter_map(draw));
        // The stores have moved on since, so a correction is reckoned by what the batch holds.
        let resized = |(name, mix): &(ProductName, Mix)| {
            (
                name.clone(),
                mix.resized(
                    draws.iter().filter(|draw| draw.material == *name).map(|draw| draw.quantity).sum(),
                ),
            )
        };
        let goods = held
            .as_ref()
            .map_or_else(|| take(&stores.get_value(), &draws).1, |held| held.iter().map(resized).collect());
        let (mut all, most) = (
            limits(&for_preview, &goods, browser::today()),
            for_preview.yield_of(goods.iter().map(|(name, mix)| (name, mix))),
        );
        all.extend((!goods.is_empty()).then(|| {
            (
                Recipe::allows(weight, most),
                t!("It can yield at most {amount} {unit}.", amount = most.shown(), unit = unit),
            )
        }));
        margins(all)
    };
    let is_empty = RwSignal::new(false);
    let submit = move || {
        let draw = |(store, material, input): (StoreView, Material, Input)| {
            Some(Draw {
                quantity: or_nothing(input, &material.unit)?,
                material: store.material,
                store: store.name,
            })
        };
        let sizes = if gtins.text().trim().is_empty() {
            Some(Vec::new())
        } else {
            gtins.parse(|typed| {
                typed.lines().filter(|line| !line.trim().is_empty()).map(Gtin::parse).collect()
            })
        };
        let (Some(batch_id), Some(gtins), Some(mut draws)) =
            (lot.parse(BatchId::parse_lot), sizes, all(lines.get_value().into_iter().map(draw)))
        else {
            return;
        };
        draws.retain(|draw| draw.quantity > Amount::ZERO);
        is_empty.set(draws.is_empty());
        if draws.is_empty() {
            return;
        }
        let id = corrected.as_ref().map_or(&batch_id, |vat| &vat.batch_id);
        let title = text!(
            "Batch {id}, drawn from {stores}",
            id = id,
            stores = Vec::from_iter(draws.iter().map(|draw| &draw.store))
        );
        let (part, draft) = (json::write(&DrawPart { draws: draws.clone() }), draft.clone());
        if let Some(vat) = &corrected {
            let public = json::object([
                ("documentId", json::write(&vat.document_id)),
                ("eventDetails", json::object::<&str, Value>([])),
            ]);
            return signing.send(Signed {
                title,
                route: "/correct_event",
                public,
                part,
                corrects: Some(vat.index),
                about: Value::Null,
                draft,
            });
        }
        let (product_name, (stores, goods)) = (product.name().clone(), take(&stores.get_value(), &draws));
        let members = [
            ("productName", json::write(&product_name)),
            ("batchId", json::write(&batch_id)),
            ("requiredActions", Value::Array(Vec::new())),
            ("gtins", json::write(&gtins)),
        ];
        let (document_id, drawn_on) =
            (DocumentId::derive(&product_name, &producer, &batch_id), browser::today());
        let vat = VatView {
            document_id,
            batch_id,
            product_name,
            index: 0,
            drawn_on,
            gtins,
            draws,
            goods,
            finish: None,
            packs: Vec::new(),
            breaches: Vec::new(),
        };
        let about = json::write(&Effects { vat: Some(vat), stores });
        signing.send(Signed {
            title,
            route: "/init_new_batch",
            public: json::object(members),
            part,
            corrects: None,
            about,
            draft,
        });
    };
    let (title, action) = if is_correction {
        (t!("Correct what was drawn"), t!("Sign the correction"))
    } else {
        (t!("Draw a batch"), t!("Sign the draw"))
    };
    view! {
        <Screen title=title back="/">
            {signing.refusal()}
            <Form job=signing.job action=action submit=submit>
                {(!is_correction).then(|| view! { <TextField label=t!("Batch number") input=lot /> })}
                <div class="pair">{lines.get_value().into_iter().map(field).collect_view()}</div>
                {preview}
                {move || is_empty.get().then(|| view! { <Notice tone=Tone::Bad text=t!("Type how much is drawn from one store at least.") /> })}
                {if is_correction {
                    view! { {signing.reason_field(true)} {is_finished.then(warning_of_caution)} }.into_any()
                } else {
                    view! { <TextField label=t!("GTINs (optional)") hint=t!("One on each line, for each size of pack. They are kept for the next batch.") input=gtins kind="lines" /> }.into_any()
                }}
            </Form>
        </Screen>
    }
    .into_any()
}
