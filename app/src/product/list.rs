//! The products, and one product's definition.

use leptos::prelude::*;
use sealmark_verifier::{
    json,
    name::{Label, ProductName},
    product::{Detail, DetailType, EventDefinition, Limit, Product, Rule},
    text::Text,
};
use serde_json::Value;

use super::{
    Catalogue,
    details::type_name,
    rule_kind::{detail_name, tolerance_of},
};
use crate::{
    api::route,
    failure::Result,
    language::say,
    session::Staff,
    ui::{Badge, Confirm, Empty, Fact, Icon, Job, Link, Navigation, Notice, Row, Screen, Tone, not_found},
};

pub(super) const LIST: &str = "/portal/products";

pub fn path(screen: &str, name: &ProductName) -> String {
    route(&format!("/portal/{screen}"), &[("name", name.as_str())])
}

/// `screen` for the product that the address names, as it is defined now.
pub fn named(screen: impl Fn(Product) -> AnyView + Copy + Send + Sync + 'static) -> AnyView {
    let name = ProductName::parse(&Navigation::get().param("name").unwrap_or_default());
    Catalogue::get().fresh().screen(t!("Products"), LIST, move |products| {
        products
            .into_iter()
            .find(|product| Ok(product.name()) == name.as_ref())
            .map_or_else(|| not_found(LIST), screen)
    })
}

/// Saves `change`, which began from `seen`, and shows the product. The server keeps what others changed meanwhile.
pub(super) async fn save(
    (staff, navigation): (Staff, Navigation),
    (method, route): (&'static str, &str),
    mut change: Value,
    seen: Product,
) -> Result<()> {
    change.as_object_mut().map(|members| members.insert("seen".to_owned(), json::write(&seen)));
    staff.send::<Value>(method, route, &change).await?;
    navigation.replace(&format!("{}&saved=1", path("product", seen.name())));
    Ok(())
}

pub fn products() -> AnyView {
    let row = |product: Product| {
        let steps = Text::List(product.events().iter().map(|event| event.label.text()).collect());
        view! { <Row to=path("product", product.name()) title=say(&product.label().text())><p class="muted">{say(&steps)}</p></Row> }
    };
    let list = Catalogue::get().fresh().view(move |mut products| {
        products.retain(|product| !product.is_material());
        if products.is_empty() {
            return view! { <Empty icon=Icon::Box title=t!("No products") text=t!("An admin has to define a product first.") /> }.into_any();
        }
        view! { <ul class="rows">{products.into_iter().map(row).collect_view()}</ul> }.into_any()
    });
    let new = Staff::get()
        .is_admin()
        .then(|| view! { <Link to="/portal/new-product" text=t!("New product") main=true /> });
    view! { <Screen title=t!("Products")>{list} {new}</Screen> }.into_any()
}

/// `more` shows what it draws from stores.
pub fn product(more: fn(&Product) -> AnyView) -> AnyView {
    named(move |product| {
        let (staff, navigation, job) = (Staff::get(), Navigation::get(), Job::new());
        let saved = navigation.param("saved").map(|_| view! { <Notice tone=Tone::Good text=t!("Saved. Limits apply to open batches too. In all else, those keep what they were opened under.") /> });
        let dormant = (product.rules_in_force().len() < product.definition().rules.len()).then(|| {
            view! { <Notice tone=Tone::Bad text=t!("Some rules no longer fit the details, and are not applied to new batches. Edit the rules.") /> }
        });
        let route = route("/products", &[("productName", product.name().as_str())]);
        let delete = move || {
            let route = route.clone();
            job.run(async move {
                staff.send::<Value>("DELETE", &route, &()).await.map(|_| navigation.replace(LIST))
            });
        };
        let label = say(&product.label().text());
        let question = t!(
            "Delete {product}? No new batch of it can be opened. Its existing batches and their codes keep working. Its licences will not count for a new product of the same name.",
            product = label
        );
        let actions = staff.is_admin().then(|| {
            view! {
                <div class="actions">
                    <Link to=path("event-details", product.name()) text=t!("Edit the details") main=true />
                    <Link to=path("rules", product.name()) text=t!("Edit the rules") />
                </div>
                <Confirm text=t!("Delete this product") question=question action=t!("Yes, delete") job=job confirmed=delete />
            }
        });
        let rules = view! { {rules(&product)} {more(&product)} };
        let steps = product.events().iter().map(|event| step(&product, event)).collect_view();
        view! { <Screen title=label back=LIST>{dormant} {saved} <section class="card"><h2>{t!("Steps")}</h2> <ol class="timeline">{steps}</ol></section> {rules} {actions}</Screen> }.into_any()
    })
}

fn rules(product: &Product) -> Option<AnyView> {
    let rule = |rule: &Rule| {
        let dormant = rule.check(product).is_err().then(|| view! { <Notice tone=Tone::Warn text=t!("Not applied: the details that it names have changed.") /> });
        let detail = |named| Some(Text::Verbatim(detail_name(product.detail(named)?)));
        let unit =
            match rule.details.first().and_then(|named| product.detail(named)).map(|detail| &detail.kind) {
                Some(DetailType::Quantity { unit }) => format!(" {unit}"),
                _ => "%".to_owned(),
            };
        let limit = |limit: &Limit| {
            let most =
                if unit == "%" { t!("{share}%", share = limit.most) } else { say(&limit.most) + &unit };
            match limit.from {
                Some(date) => t!("At most {most} from {date}", most = most, date = date),
                None => t!("At most {most}", most = most),
            }
        };
        let mut lines = vec![say(&Text::List(rule.details.iter().filter_map(detail).collect()))];
        lines.extend(rule.limits.iter().map(limit));
        lines.extend(tolerance_of(rule));
        let lines = lines.into_iter().map(|line| view! { <p class="muted">{line}</p> }).collect_view();
        view! { <li>{say(&rule.label.text())} {lines} {dormant}</li> }
    };
    let rules = &product.definition().rules;
    (!rules.is_empty()).then(|| view! { <section class="card"><h2>{t!("Rules")}</h2> <ul class="bullets">{rules.iter().map(rule).collect_view()}</ul></section> }.into_any())
}

fn step(product: &Product, event: &EventDefinition) -> AnyView {
    let fact = |detail: &Detail| {
        let value = match &detail.kind {
            DetailType::Quantity { unit } => format!("{}: {unit}", type_name(&detail.kind)),
            DetailType::Choice { options } | DetailType::Shares { options } => {
                format!(
                    "{}: {}",
                    type_name(&detail.kind),
                    say(&Text::List(options.iter().map(Label::capitalised).collect()))
                )
            }
            plain => type_name(plain),
        };
        let value = if product.is_confidential(&event.name, &detail.key) {
            format!("{value} · {}", t!("Confidential"))
        } else {
            value
        };
        view! { <Fact label=say(&detail.label.text()) value=value /> }
    };
    view! {
        <li>
            <h3>{say(&event.label.text())} " " {event.last_in_chain.then(|| view! { <Badge tone=Tone::Plain text=t!("Last in chain") /> })}</h3>
            <dl class="facts">
                {event.details.iter().map(fact).collect_view()}
                {event.several_actors.then(|| view! { <Fact label=t!("Businesses that sign it in one batch") value=t!("Several") /> })}
                {event.conditions.iter().map(|condition| view! { <Fact label=t!("Attested by licence") value=say(&condition.text()) /> }).collect_view()}
            </dl>
        </li>
    }
    .into_any()
}
