//! Finishes a batch. Its weight is held to the yield, and its packs to the weight, before it is signed.

use leptos::prelude::*;
use sealmark_client::supply::{BatchSecrets, VatView};
use sealmark_verifier::{
    batch::Gtin,
    json,
    licence::VerifiedLicence,
    name::Label,
    product::{Amount, DetailValue, EventDefinition, Product, Reading},
    supply::{Recipe, statement::Packs},
    text,
    time::DAY,
};
use serde_json::{Map, Value};

use super::{
    draw::{limits, margins, warning_of_caution},
    in_hand, recipe_of,
};
use crate::{
    api::route,
    batch::{DetailsForm, audience, veiled},
    browser,
    language::say,
    session::{Wallet, wallet::NUMBER},
    supply::{
        books::{self, with_plant},
        parts::{all, level, material, material_label, peek, positive, small_unit, typed},
        signing::{Signed, Signing},
    },
    ui::{Form, Input, Link, Navigation, Screen, TextField, not_found},
};

/// One size of pack: what it holds, and how many there are.
#[derive(Clone)]
struct Size(Gtin, Input, Input);

impl Size {
    fn packs(&self, grams: Option<Amount>) -> Option<Packs> {
        Some(Packs { gtin: self.0.clone(), grams: grams?, count: self.2.value.get().trim().parse().ok()? })
    }

    /// `None` after marking a field. A size with no count was not packed.
    fn read(&self, unit: &Label) -> Option<Option<Packs>> {
        if self.2.text().trim().is_empty() {
            return Some(None);
        }
        self.2.parse(|typed| typed.trim().parse::<u32>().map_err(|_| text!("Write a whole number.")))?;
        untrack(|| self.packs(positive(self.1, unit))).map(Some)
    }
}

pub fn finish(licence: VerifiedLicence) -> AnyView {
    let navigation = Navigation::get();
    let (Some((product, recipe)), id) = (recipe_of(&licence), navigation.param("id").unwrap_or_default())
    else {
        return not_found("/");
    };
    with_plant(t!("Batch"), move |plant| {
        let (open, plant) = (plant.vats.clone(), in_hand(plant, &licence));
        let shared = (licence.clone(), product.clone(), recipe.clone(), plant.last.first().cloned());
        match plant.vats.into_iter().chain(open).find(|vat| vat.document_id.as_str() == id) {
            Some(vat) => form(shared, vat),
            None => books::once(route("/supply/batch", &[("id", &id)]), false).screen(
                t!("Batch"),
                "/",
                move |BatchSecrets { vat, .. }| {
                    vat.map_or_else(|| not_found("/"), |vat| form(shared.clone(), vat))
                },
            ),
        }
    })
}

/// The dates of `last`, as many days later as today is.
fn dates_like(last: &VatView, recipe: &Recipe) -> Option<Vec<Reading>> {
    let readings = &last.finish.as_ref()?.readings;
    let days = browser::today()
        .days_after(readings.iter().find(|reading| reading.key == recipe.date)?.value.date()?);
    let later = |reading: &Reading| {
        Some(Reading {
            value: DetailValue::Date(reading.value.date()?.start().plus(days * DAY).date()),
            ..reading.clone()
        })
    };
    Some(readings.iter().filter_map(later).collect())
}

fn entered(signing: Signing, event: &EventDefinition) -> Option<Vec<Reading>> {
    let mut sent: Map<String, Value> = signing.entered("/eventDetails")?;
    sent.extend(signing.entered::<Map<String, Value>>("/confidential/eventDetails")?);
    event.read(&sent).ok()
}

fn form(
    (licence, product, recipe, last): (VerifiedLicence, Product, Recipe, Option<VatView>),
    vat: VatView,
) -> AnyView {
    let (Some(event), Some(unit)) = (product.events().first().cloned(), recipe.unit(&product).cloned())
    else {
        return not_found("/");
    };
    let (signing, details, corrects) = (
        Signing::new(licence),
        DetailsForm::new(&event.details),
        vat.finish.as_ref().map(|finish| finish.index),
    );
    let stated = entered(signing, &event).or(vat.finish.as_ref().map(|finish| finish.readings.clone()));
    details.fill(&stated.or(last.as_ref().and_then(|last| dates_like(last, &recipe))).unwrap_or_default());
    let packed: Vec<Packs> = signing.entered("/confidential/packs").unwrap_or_else(|| vat.packs.clone());
    let size = |gtin: &Gtin| {
        let own = packed.iter().find(|packs| packs.gtin == *gtin);
        let grams = own
            .or(last.iter().flat_map(|last| &last.packs).find(|packs| packs.gtin == *gtin))
            .map(|packs| typed(packs.grams));
        Size(
            gtin.clone(),
            Input::new(grams.unwrap_or_default()),
            Input::new(own.map(|packs| packs.count.to_string()).unwrap_or_default()),
        )
    };
    let (sizes, draft) = (
        StoredValue::new(Vec::from_iter(vat.gtins.iter().map(size))),
        format!("finish {} {corrects:?}", vat.document_id),
    );
    let of_sizes = sizes
        .get_value()
        .into_iter()
        .flat_map(|Size(gtin, grams, count)| [(format!("{NUMBER}{gtin}"), grams), (gtin.to_string(), count)]);
    Wallet::get().keep_draft(draft.clone(), of_sizes.chain(details.inputs()).collect());

    let small = Label::from_name(small_unit(&unit));
    let small_name = small.as_str().to_lowercase();
    let size_fields = |Size(gtin, grams, count): Size| {
        view! {
            <fieldset class="field">
                <legend>{format!("GTIN {gtin}")}</legend>
                <div class="shares"><TextField label=t!("In a pack") input=grams keyboard="decimal" unit=small_name.clone() /> <TextField label=t!("Packs") input=count keyboard="numeric" /></div>
            </fieldset>
        }
    };
    let size_fields = sizes.get_value().into_iter().map(size_fields).collect_view();
    let shown = (details.clone(), recipe.clone(), vat.goods.clone(), unit.clone(), small.clone());
    let check = move || {
        let (details, recipe, goods, unit, small) = &shown;
        let say = |amount: Amount| DetailValue::Quantity(amount.shown(), unit.clone());
        let made = details.value(&recipe.date).and_then(|value| value.date()).unwrap_or_else(browser::today);
        let (mut all, most) =
            (limits(recipe, goods, made), recipe.yield_of(goods.iter().map(|(name, mix)| (name, mix))));
        let Some(weight) = details.value(&recipe.weight).and_then(|value| Some(value.quantity()?.0)) else {
            all.push((
                most > Amount::ZERO,
                t!("It can yield at most {amount} {unit}.", amount = most.shown(), unit = unit),
            ));
            return margins(all);
        };
        all.push(match Recipe::allows(weight, most) {
            true => (
                true,
                t!(
                    "That is within the {most} that it can yield, by {margin}.",
                    most = say(most),
                    margin = say(most - weight)
                ),
            ),
            false => (
                false,
                t!(
                    "That is {margin} over the {most} that it can yield.",
                    most = say(most),
                    margin = say(weight - most)
                ),
            ),
        });
        let packed = Packs::weight(&Vec::from_iter(
            sizes.get_value().iter().filter_map(|size| size.packs(peek(size.1, small))),
        ));
        all.extend((packed > Amount::ZERO).then(|| match packed <= weight {
            true => (
                true,
                t!(
                    "The packs hold {packed}, which leaves {margin}.",
                    packed = say(packed),
                    margin = say(weight - packed)
                ),
            ),
            false => (
                false,
                t!(
                    "The packs hold {packed}, which is {margin} more than was made.",
                    packed = say(packed),
                    margin = say(packed - weight)
                ),
            ),
        }));
        margins(all)
    };
    let goods =
        vat.goods.iter().map(|(name, mix)| level(material_label(name), mix, &material(name))).collect_view();
    let (fields, audience, title) =
        (details.view(), audience(Some(&product), &event), t!("Batch {id}", id = vat.batch_id));
    let (lead, page) =
        (say(&product.label().text()), (vat.index > 0).then(|| format!("/wallet/batch/{}", vat.document_id)));
    let submit = move || {
        let (Some(readings), Some(packs)) =
            (details.read(), all(sizes.get_value().iter().map(|size| size.read(&small))))
        else {
            return;
        };
        let stated =
            json::object(readings.iter().map(|reading| (reading.key.as_str(), reading.value.to_json())));
        let mut public = veiled(
            &json::object([("documentId", json::write(&vat.document_id)), ("eventDetails", stated)]),
            Some(&product),
            &event.name,
        );
        let hidden = public.pointer_mut("/confidential/eventDetails").map(Value::take).unwrap_or_default();
        let part = json::object([
            ("eventDetails", hidden),
            ("packs", json::write(&Vec::from_iter(packs.into_iter().flatten()))),
        ]);
        let weight = readings
            .iter()
            .find(|reading| reading.key == recipe.weight)
            .and_then(|reading| Some(reading.value.quantity()?.0));
        let title = text!(
            "Batch {id}, finished: {amount} {unit}",
            id = vat.batch_id,
            amount = weight.unwrap_or_default(),
            unit = unit
        );
        let route = if corrects.is_some() { "/correct_event" } else { "/update_batch" };
        signing.send(Signed {
            title,
            route,
            public,
            part,
            corrects,
            about: Value::Null,
            draft: draft.clone(),
        });
    };
    view! {
        <Screen title=title lead=lead back="/">
            {signing.refusal()}
            <Form job=signing.job action=if corrects.is_some() { t!("Sign the correction") } else { t!("Sign and finish") } submit=submit>
                {fields}
                {size_fields}
                {check}
                {corrects.map(|_| view! { {signing.reason_field(true)} {warning_of_caution()} })}
                <p class="muted">{audience}</p>
            </Form>
            <section class="card"><h2>{t!("What went into it")}</h2> {goods}</section>
            {page.map(|to| view! { <Link to=to text=t!("See the batch") /> })}
        </Screen>
    }
    .into_any()
}
