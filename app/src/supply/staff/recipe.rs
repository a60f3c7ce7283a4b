//! What a product draws from stores: its limits and its yields.

use leptos::prelude::*;
use sealmark_client::supply::RecipeChange;
use sealmark_verifier::{
    name::{Key, Label, ProductName},
    product::{Amount, Limit, Product, Slot},
    supply::{Ingredient, Material, Recipe},
    time::Date,
};
use serde_json::Value;

use super::material::starting_values;
use crate::{
    language::say,
    product::{Catalogue, named, options, path, quantity},
    session::Staff,
    supply::parts::{all, material, material_label, or_nothing, typed},
    ui::{Fact, Form, Input, Job, Link, Navigation, Repeated, Screen, Select, TextField},
};

/// For a product's page.
pub fn recipe_card(product: &Product) -> AnyView {
    let text = if product.has_recipe() { t!("Edit what it draws") } else { t!("Have it draw from stores") };
    let edit = (untrack(|| Staff::get().is_admin()) && product.events().len() == 1)
        .then(|| view! { <Link to=path("recipe", product.name()) text=text /> });
    let Some(recipe) = Recipe::of(product) else { return edit.into_any() };
    let unit = recipe.unit(product).map_or("", Label::as_str);
    let ingredient = |Ingredient { material: name, limited, limits, yields }: &Ingredient| {
        let material = material(name);
        let kind = |kind: &str| material.label_of(kind).text();
        let limit = |Limit { from, most }: &Limit| {
            let most = t!("{share}%", share = most);
            let value = from.map_or_else(
                || t!("At most {most}", most = most),
                |date| t!("At most {most} from {date}", most = most, date = date),
            );
            view! { <Fact label=t!("Share of {kind}", kind = kind(limited.as_ref().map_or("", Key::as_str))) value=value /> }
        };
        let most = |(of, most): (&String, &Amount)| {
            view! { <Fact label=t!("Yield of {amount}: {kind}", amount = material.say(Amount::HUNDRED), kind = kind(of)) value=t!("{amount} {unit}", amount = most, unit = unit) /> }
        };
        view! { <h3>{material_label(name)}</h3> <dl class="facts">{limits.iter().map(limit).collect_view()} {yields.iter().map(most).collect_view()}</dl> }
    };
    view! { <section class="card"><h2>{t!("Drawn from stores")}</h2> {recipe.draws.iter().map(ingredient).collect_view()} {starting_values()} {edit}</section> }.into_any()
}

#[derive(Clone, Copy)]
struct Fields {
    material: Input,
    limited: Input,
    /// Each a first day and a percentage.
    limits: Repeated<(Input, Input)>,
    /// One for each kind of each material.
    yields: StoredValue<Vec<(ProductName, Material, Vec<Input>)>>,
}

fn blank_limit() -> (Input, Input) {
    (Input::empty(), Input::empty())
}

impl Fields {
    fn new(materials: &[Product], before: Option<&Ingredient>) -> Self {
        let limit = |limit: &Limit| {
            (
                Input::new(limit.from.map(|date| date.to_string()).unwrap_or_default()),
                Input::new(typed(limit.most)),
            )
        };
        let limits = Vec::from_iter(before.iter().flat_map(|it| &it.limits).map(limit));
        let yields = |product: &Product| {
            let (material, own) =
                (Material::of(product)?, before.filter(|it| it.material == *product.name()));
            let inputs = material
                .kinds
                .iter()
                .map(|kind| {
                    Input::new(
                        own.and_then(|it| it.yields.get(&kind.kind.key()))
                            .copied()
                            .map(typed)
                            .unwrap_or_default(),
                    )
                })
                .collect();
            Some((product.name().clone(), material, inputs))
        };
        Self {
            material: Input::new(before.map_or("", |it| it.material.as_str())),
            limited: Input::new(before.and_then(|it| it.limited.as_ref()).map_or("", Key::as_str)),
            limits: Repeated::new(if limits.is_empty() { vec![blank_limit()] } else { limits }),
            yields: StoredValue::new(materials.iter().filter_map(yields).collect()),
        }
    }

    fn chosen(self) -> Option<(ProductName, Material, Vec<Input>)> {
        let name = ProductName::parse(&self.material.value.get()).ok()?;
        self.yields.get_value().into_iter().find(|(known, ..)| *known == name)
    }

    fn read(self) -> Option<Ingredient> {
        self.material.required()?;
        let ((name, material, inputs), percent) = (untrack(|| self.chosen())?, Label::from_name("%"));
        let limited = material.kind(&self.limited.text()).map(|kind| kind.kind.clone());
        let limit = |(from, most): (Input, Input)| {
            Some(Limit { from: Date::parse(&from.text()).ok(), most: quantity(most, &percent)? })
        };
        let limits = all(untrack(|| self.limits.get()).into_iter().filter(|_| limited.is_some()).map(limit))?;
        let yields = all(inputs.iter().map(|input| or_nothing(*input, &percent)))?;
        let mut ingredient = Ingredient { material: name, limited, limits, yields: Default::default() };
        for (kind, most) in material.kinds.iter().zip(yields).filter(|(_, most)| *most > Amount::ZERO) {
            ingredient.yields.insert(kind.kind.key(), most);
        }
        Some(ingredient)
    }

    fn view(self, materials: Vec<(String, String)>) -> AnyView {
        let limit = |(from, most): (Input, Input)| {
            view! { <div class="pair"><TextField label=t!("At most") input=most keyboard="decimal" unit="%" /> <TextField label=t!("From") hint=t!("It holds until the next begins. The first has no date.") input=from kind="date" /></div> }.into_any()
        };
        let of_material = move || {
            let (_, material, inputs) = self.chosen()?;
            let kinds = Vec::from_iter(
                [(String::new(), t!("None"))]
                    .into_iter()
                    .chain(material.kinds.iter().map(|kind| (kind.kind.key(), say(&kind.label.text())))),
            );
            let yields = material.kinds.iter().zip(inputs).map(|(kind, input)| view! { <TextField label=say(&kind.label.text()) input=input keyboard="decimal" /> });
            Some(view! {
                <fieldset class="field">
                    <legend>{t!("The most that {amount} can yield", amount = material.say(Amount::HUNDRED))}</legend>
                    <div class="shares">{yields.collect_view()}</div>
                    <p class="message">{t!("In the unit of the batch's weight. A kind that is left blank yields nothing.")}</p>
                </fieldset>
                <Select label=t!("The kind that is limited") input=self.limited options=kinds />
            })
        };
        view! {
            <Select label=t!("Material") input=self.material options=materials />
            {of_material}
            <div hidden=move || self.limited.value.read().is_empty()>{self.limits.view(|number| t!("Limit {number}", number = number), limit, t!("Add a limit"), blank_limit)}</div>
        }
        .into_any()
    }
}

pub fn recipe() -> AnyView {
    named(|product| {
        let (staff, navigation, job, before) =
            (Staff::get(), Navigation::get(), Job::new(), Recipe::of(&product));
        let materials = StoredValue::new(Vec::from_iter(
            untrack(|| Catalogue::get().0.get()).into_iter().flatten().filter(Product::is_material),
        ));
        let detail = |slot: Slot, chosen: Option<&Key>| {
            let details = product
                .events()
                .iter()
                .flat_map(|event| &event.details)
                .filter(|detail| slot.takes(&detail.kind));
            let options =
                Vec::from_iter(details.map(|detail| (detail.key.to_string(), say(&detail.label.text()))));
            (
                Input::new(
                    chosen
                        .map(Key::to_string)
                        .or(options.first().map(|(key, _)| key.clone()))
                        .unwrap_or_default(),
                ),
                options,
            )
        };
        let ((weight, weights), (date, dates)) = (
            detail(Slot::Quantity, before.as_ref().map(|it| &it.weight)),
            detail(Slot::Date, before.as_ref().map(|it| &it.date)),
        );
        let blank = move || Fields::new(&materials.get_value(), None);
        let draws = Repeated::new(before.map_or_else(
            || vec![blank()],
            |it| it.draws.iter().map(|one| Fields::new(&materials.get_value(), Some(one))).collect(),
        ));
        let (product_name, back) = (product.name().clone(), path("product", product.name()));
        let submit = move || {
            let (Some(weight), Some(date), Some(draws)) = (
                weight.parse(Key::parse),
                date.parse(Key::parse),
                all(untrack(|| draws.get()).into_iter().map(Fields::read)),
            ) else {
                return;
            };
            let change =
                RecipeChange { product_name: product_name.clone(), recipe: Recipe { weight, date, draws } };
            job.run(async move {
                staff.send::<Value>("PUT", "/productRecipe", &change).await?;
                navigation.replace(&format!("{}&saved=1", path("product", &change.product_name)));
                Ok(())
            });
        };
        let lead = t!(
            "Shares and yield of {product} are worked out from what each batch draws. A change applies to every batch that is finished after it.",
            product = product.label().text()
        );
        view! {
            <Screen title=t!("Drawn from stores") lead=lead back=back>
                <Form job=job action=t!("Save") submit=submit>
                    <div class="pair"><Select label=t!("How much was made") input=weight options=weights /> <Select label=t!("When it was made") input=date options=dates /></div>
                    {draws.view(|number| t!("Material {number}", number = number), move |fields| fields.view(options(&materials.get_value())), t!("Add a material"), blank)}
                </Form>
            </Screen>
        }
        .into_any()
    })
}
