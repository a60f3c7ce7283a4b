//! The materials, and the form that defines one.

use leptos::prelude::*;
use sealmark_client::supply::MaterialChange;
use sealmark_verifier::{
    name::{Key, Label, ProductName},
    product::{Amount, Product},
    supply::{Ceiling, Kind, Material, Period},
    text,
    text::Text,
};
use serde_json::Value;

use crate::{
    api::route,
    language::say,
    product::{Catalogue, key_from},
    session::Staff,
    supply::parts::{all, or_nothing, typed},
    ui::{
        Confirm, Empty, Fact, Form, Icon, Input, Job, Link, Navigation, Notice, Repeated, Screen, Select,
        TextField, Tone,
    },
};

const LIST: &str = "/portal/materials";

pub(super) fn starting_values() -> AnyView {
    view! { <Notice tone=Tone::Plain text=t!("The ceilings and yields that come with Sealmark are starting values, not measurements. Set your own.") /> }.into_any()
}

fn card(product: &Product, is_admin: bool) -> Option<AnyView> {
    let material = Material::of(product)?;
    let kind = |kind: &Kind| {
        let value = match kind.ceiling {
            Some(Ceiling { most, per: Period::Day }) => {
                t!("At most {most} a day from one head or tree", most = material.say_exactly(most))
            }
            Some(Ceiling { most, per: Period::Year }) => {
                t!("At most {most} a year from one head or tree", most = material.say_exactly(most))
            }
            None if kind.mix_of.is_empty() => t!("No ceiling"),
            None => t!(
                "Shares the ceilings of: {kinds}",
                kinds = Text::List(
                    kind.mix_of.iter().map(|part| material.label_of(part.as_str()).text()).collect()
                )
            ),
        };
        view! { <Fact label=say(&kind.label.text()) value=value /> }
    };
    let edit = is_admin.then(|| view! { <Link to=route("/portal/material", &[("name", product.name().as_str())]) text=t!("Edit") /> });
    Some(
        view! {
            <section class="card">
                <h2>{say(&product.label().text())}</h2>
                <dl class="facts">{material.kinds.iter().map(kind).collect_view()} <Fact label=t!("Kept at most") value=t!("{hours} hours", hours = material.keeps_hours) /></dl>
                {edit}
            </section>
        }
        .into_any(),
    )
}

pub fn materials() -> AnyView {
    let is_admin = Staff::get().is_admin();
    let list = Catalogue::get().fresh().view(move |products| match Vec::from_iter(products.iter().filter_map(|product| card(product, is_admin))) {
        cards if cards.is_empty() => view! { <Empty icon=Icon::Box title=t!("No materials") text=t!("A material is raw goods, such as milk, that rounds collect and stores hold.") /> }.into_any(),
        cards => cards.into_any(),
    });
    let new = is_admin.then(|| view! { <Link to="/portal/material" text=t!("New material") main=true /> });
    view! { <Screen title=t!("Materials")>{starting_values()} {list} {new}</Screen> }.into_any()
}

#[derive(Clone, Copy)]
struct KindFields {
    /// It does not change, since stores and holdings go by it.
    key: StoredValue<Option<Key>>,
    label: Input,
    most: Input,
    per: Input,
    mix_of: Input,
}

impl KindFields {
    fn new(kind: Option<&Kind>) -> Self {
        let ceiling = kind.and_then(|kind| kind.ceiling);
        Self {
            key: StoredValue::new(kind.map(|kind| kind.kind.clone())),
            label: Input::new(kind.map_or("", |kind| kind.label.as_str())),
            most: Input::new(ceiling.map(|ceiling| typed(ceiling.most)).unwrap_or_default()),
            per: Input::new(if ceiling.is_some_and(|ceiling| ceiling.per == Period::Year) {
                "year"
            } else {
                "day"
            }),
            mix_of: Input::new(
                Vec::from_iter(kind.iter().flat_map(|kind| &kind.mix_of).map(Key::as_str)).join(", "),
            ),
        }
    }

    fn key(self) -> String {
        self.key.get_value().map_or_else(|| key_from(&self.label.value.get(), "_"), |key| key.to_string())
    }

    fn read(self, unit: &Label) -> Option<Kind> {
        let (label, most) = (self.label.parse(Label::parse)?, or_nothing(self.most, unit)?);
        let per = if self.per.text() == "year" { Period::Year } else { Period::Day };
        Some(Kind {
            kind: self.label.parse(|_| Key::parse(&untrack(|| self.key())))?,
            label,
            ceiling: (most > Amount::ZERO).then_some(Ceiling { most, per }),
            mix_of: self
                .mix_of
                .text()
                .split(',')
                .filter_map(|part| Key::parse(&key_from(part, "_")).ok())
                .collect(),
        })
    }

    fn view(self) -> AnyView {
        let key = Signal::derive(move || {
            if self.key().is_empty() {
                String::new()
            } else {
                t!("Files and the register's holdings call it “{key}”.", key = self.key())
            }
        });
        view! {
            <div class="pair">
                <TextField label=t!("Name") hint=key input=self.label />
                <TextField label=t!("Ceiling (optional)") hint=t!("The most that one head or tree can give.") input=self.most keyboard="decimal" />
                <Select label=t!("In") input=self.per options=vec![("day".to_owned(), t!("A day")), ("year".to_owned(), t!("A year"))] />
                <TextField label=t!("A mixture of (optional)") hint=t!("The kinds whose ceilings it shares, with commas between them.") input=self.mix_of />
            </div>
        }
        .into_any()
    }
}

pub fn material() -> AnyView {
    let name = Navigation::get().param("name").and_then(|name| ProductName::parse(&name).ok());
    Catalogue::get().fresh().screen(t!("Materials"), LIST, move |products| {
        form(products.into_iter().find(|product| Some(product.name()) == name.as_ref()))
    })
}

fn form(product: Option<Product>) -> AnyView {
    let (staff, navigation, job, before) =
        (Staff::get(), Navigation::get(), Job::new(), product.as_ref().and_then(Material::of));
    let label = Input::new(product.as_ref().map_or("", |product| product.label().as_str()));
    let unit = Input::new(before.as_ref().map_or("", |material| material.unit.as_str()));
    let hours =
        Input::new(before.as_ref().map(|material| material.keeps_hours.to_string()).unwrap_or_default());
    let kinds = Repeated::new(before.as_ref().map_or(vec![KindFields::new(None)], |it| {
        it.kinds.iter().map(|kind| KindFields::new(Some(kind))).collect()
    }));
    let (name, is_new) = (product.as_ref().map(|product| product.name().clone()), product.is_none());
    let delete = name.as_ref().map(|name| route("/products", &[("productName", name.as_str())])).map(|path| {
        let job = Job::new();
        let confirmed = move || {
            let path = path.clone();
            job.run(async move { staff.send::<Value>("DELETE", &path, &()).await.map(|_| navigation.replace(LIST)) });
        };
        view! { <Confirm text=t!("Delete this material") question=t!("Delete it? No more of it can be collected, and its licences end.") action=t!("Yes, delete") job=job confirmed=confirmed /> }
    });
    let submit = move || {
        let read = (
            label.parse(Label::parse),
            unit.parse(Label::parse),
            hours.parse(|typed| typed.trim().parse().map_err(|_| text!("Write a whole number."))),
        );
        let (Some(called), Some(unit), Some(keeps_hours)) = read else { return };
        let Some(kinds) = all(untrack(|| kinds.get()).into_iter().map(|kind| kind.read(&unit))) else {
            return;
        };
        let Some(name) = name
            .clone()
            .or_else(|| label.parse(|typed| ProductName::parse(&key_from(typed, "_").to_uppercase())))
        else {
            return;
        };
        let change = MaterialChange {
            name,
            label: Some(called),
            material: Material { unit, keeps_hours, kinds },
            is_new,
        };
        job.run(async move {
            staff.send::<Value>("POST", "/materials", &change).await.map(|_| navigation.replace(LIST))
        });
    };
    view! {
        <Screen title=product.map_or_else(|| t!("New material"), |product| say(&product.label().text())) lead=t!("Businesses are licensed to supply it or to collect it. A change applies to rounds that are signed after it.") back=LIST>
            <Form job=job action=t!("Save the material") submit=submit>
                <div class="pair">
                    <TextField label=t!("Name of the material") input=label />
                    {is_new.then(|| view! { <TextField label=t!("Unit") hint=t!("Such as kg or L.") input=unit /> })}
                    <TextField label=t!("Hours that it may be kept") input=hours keyboard="numeric" />
                </div>
                {kinds.view(|number| t!("Kind {number}", number = number), KindFields::view, t!("Add a kind"), || KindFields::new(None))}
            </Form>
            {delete}
        </Screen>
    }
    .into_any()
}
