//! An admin issues a licence, and is shown the PIN to pass on.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    licence::{Issue, Issued},
};
use sealmark_verifier::{
    identity::Did,
    name::{Key, Label, ProductName},
    product::Product,
    text::Text,
};

use super::business_path;
use crate::{
    browser,
    language::say,
    product::{self, Catalogue},
    session::Staff,
    ui::{Button, Copyable, DidField, Form, Input, Job, Link, Notice, Screen, Select, TextField, Tone},
};

pub fn issue() -> AnyView {
    view! {
        <Screen title=t!("Issue licence") lead=t!("A licence lets one business sign one step of one product, for a year. Here you need its wallet's address. An invitation from the register needs none.")>
            {Catalogue::get().0.view(form)}
        </Screen>
    }
    .into_any()
}

#[derive(Clone)]
enum Step {
    Fill,
    /// The server has these doubts about the request.
    Confirm(Issue, Vec<Text>),
    Done(Issue, Issued),
}

fn form(products: Vec<Product>) -> AnyView {
    let (staff, catalogue, job) = (Staff::get(), Catalogue::get(), Job::new());
    let options = product::options(&products);
    let product = Input::new(product::usual(&products).unwrap_or_default());
    let options = Signal::stored(options);
    let (event, did, name) = (Input::empty(), Input::empty(), Input::empty());
    let step = RwSignal::new(Step::Fill);

    let events = Memo::new(move |_| {
        let chosen = ProductName::parse(&product.value.get()).ok().and_then(|name| catalogue.product(&name));
        chosen.map(|product| product.events().to_vec()).unwrap_or_default()
    });
    Effect::watch(move || product.value.track(), move |(), _, _| event.set(""), false);
    let event_options = Signal::derive(move || {
        events.get().iter().map(|event| (event.name.to_string(), say(&event.label.text()))).collect()
    });
    let role = Signal::derive(move || {
        match events.get().iter().find(|known| known.name.as_str() == event.value.get()) {
            Some(event) if event.last_in_chain => {
                t!("Last in chain: this business opens batches and prints their QR codes.")
            }
            Some(_) => t!("Not last in chain."),
            None => String::new(),
        }
    });

    let attests = move || {
        let conditions =
            events.get().into_iter().find(|known| known.name.as_str() == event.value.get())?.conditions;
        let list = Text::List(conditions.iter().map(Label::text).collect());
        (!conditions.is_empty()).then(|| view! { <Notice tone=Tone::Plain text=t!("By issuing it, the ministry attests: {conditions}.", conditions = list) /> })
    };

    let send = move |request: Issue| async move {
        let answer = staff.send("POST", "/issue_vc", &request).await?;
        step.set(Step::Done(request, answer));
        Ok(())
    };
    let submit = move || {
        let typed = (
            product.parse(ProductName::parse),
            event.parse(Key::parse),
            did.parse(Did::parse),
            name.parse(Label::parse),
        );
        let (Some(product_name), Some(allowed_event), Some(actor_did), Some(legal_name)) = typed else {
            return;
        };
        let request = Issue { product_name, actor_did, legal_name, allowed_event, valid_until: None };
        job.run(async move {
            let warnings = staff.call(calls::IssueWarnings { request: request.clone() }).await?;
            if warnings.is_empty() {
                return send(request).await;
            }
            step.set(Step::Confirm(request, warnings));
            browser::focus_soon("form h2");
            Ok(())
        });
    };
    let again = move |same_business: bool| {
        event.set("");
        if !same_business {
            did.set("");
            name.set("");
        }
        step.set(Step::Fill);
    };
    let view = move || match step.get() {
        Step::Fill => view! {
            <Form job=job action=t!("Issue licence") submit=submit>
                <Select label=t!("Product") input=product options=options />
                <Select label=t!("Step") input=event options=event_options hint=role />
                {attests}
                <DidField label=t!("Wallet address (DID)") input=did />
                <TextField label=t!("Legal name") hint=t!("Shoppers will see this name.") input=name />
            </Form>
        }
        .into_any(),
        Step::Confirm(request, warnings) => {
            let (existing, name) = (business_path(request.actor_did.as_str()), request.legal_name.clone());
            view! {
                <Form job=job action=t!("Issue it anyway") secondary=true submit=move || job.run(send(request.clone()))>
                    <h2 tabindex="-1">{t!("Issue this licence to {name}?", name = name)}</h2>
                    {warnings.iter().map(|warning| view! { <Notice tone=Tone::Warn text=say(warning) /> }).collect_view()}
                </Form>
                <div class="actions">
                    <Button text=t!("No, go back") main=true press=move || step.set(Step::Fill) />
                    <Link to=existing text=t!("All of its licences") />
                </div>
            }
            .into_any()
        }
        Step::Done(request, answer) => view! {
            <section class="card">
                {pin_to_pass_on(&request, answer)}
                <div class="actions">
                    <Button text=t!("Issue another licence") main=true press=move || again(false) />
                    <Button text=t!("Another for this business") press=move || again(true) />
                </div>
            </section>
        }
        .into_any(),
    };
    view.into_any()
}

pub fn pin_to_pass_on(licence: &Issue, Issued { pin }: Issued) -> AnyView {
    let step = untrack(|| Catalogue::get().role(&licence.product_name, &licence.allowed_event));
    browser::focus_soon(".pin-heading");
    view! {
        <h2 class="pin-heading" tabindex="-1">{t!("Give this PIN to {name}", name = licence.legal_name)}</h2>
        <p class="muted">{step}</p>
        <div class="pin"><Copyable value=pin label=t!("Copy the PIN") /></div>
        <p>{t!("They enter it in their wallet, under “Request licence”. It is shown only this once.")}</p>
    }
    .into_any()
}
