//! An applicant says which licence they want, and everybody in the thread sees it.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_verifier::{
    approval::{Act, Application},
    identity::Did,
    name::{Key, Label, ProductName},
    product::Product,
};

use super::open::Open;
use crate::{
    api::Client,
    language::say,
    product::{self, Catalogue},
    ui::{DidField, Fact, Form, Input, Job, Remote, Select, TextField, shorten},
};

pub(super) fn view(open: &Arc<Open>, remote: Remote<Arc<Open>>) -> Option<AnyView> {
    let thread = open.thread();
    if thread.application.is_none() && !thread.must_apply(&open.me.id) {
        return None;
    }
    Catalogue::provide(Client::default());
    let open = Arc::clone(open);
    Some(Catalogue::get().0.view(move |products| match &open.thread().application {
        Some(application) => view! { <section class="card"><h2>{t!("Application for a licence")}</h2> {facts(application)}</section> }.into_any(),
        None => form(Arc::clone(&open), products, remote),
    }))
}

pub(super) fn facts(Application { wallet, legal_name, product, event }: &Application) -> AnyView {
    view! {
        <dl class="facts">
            <Fact label=t!("Legal name") value=legal_name.to_string() />
            <Fact label=t!("Step") value=Catalogue::get().role(product, event) />
            <Fact label=t!("Wallet address (DID)") value=shorten(wallet.as_str()) />
        </dl>
    }
    .into_any()
}

fn form(open: Arc<Open>, products: Vec<Product>, remote: Remote<Arc<Open>>) -> AnyView {
    let (job, product, options) =
        (Job::new(), Input::new(product::usual(&products).unwrap_or_default()), product::options(&products));
    let (event, wallet, name) = (Input::empty(), Input::empty(), Input::new(open.me.details.company.clone()));
    Effect::watch(move || product.value.track(), move |(), _, _| event.set(""), false);
    let events = Signal::derive(move || {
        let chosen = products.iter().filter(|known| known.name().as_str() == product.value.get());
        chosen
            .flat_map(Product::events)
            .map(|event| (event.name.to_string(), say(&event.label.text())))
            .collect()
    });
    let submit = move || {
        let typed = (
            product.parse(ProductName::parse),
            event.parse(Key::parse),
            wallet.parse(Did::parse),
            name.parse(Label::parse),
        );
        let (Some(product), Some(event), Some(wallet), Some(legal_name)) = typed else { return };
        let signing =
            Arc::clone(&open).sign(Act::Applied(Application { wallet, legal_name, product, event }));
        job.run(async move { signing.await.map(|()| remote.reload()) });
    };
    view! {
        <Form job=job action=t!("Sign the application") submit=submit>
            <h2>{t!("Application for a licence")}</h2>
            <p>{t!("Your business's wallet shows its address under “Request licence”. After this you add your papers.")}</p>
            <Select label=t!("Product") input=product options=options />
            <Select label=t!("Step") input=event options=events />
            <DidField label=t!("Wallet address (DID)") input=wallet />
            <TextField label=t!("Legal name") hint=t!("Shoppers will see this name.") input=name />
        </Form>
    }
    .into_any()
}
