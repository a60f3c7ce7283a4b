//! An applicant says which licence they want, and everybody in the thread sees it.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{approval::Licensable, calls};
use sealmark_verifier::{
    approval::{Act, Application},
    identity::Did,
    name::Label,
};

use super::open::{Deed, Open};
use crate::{
    language::say,
    ui::{DidField, Fact, Form, Input, Job, Remote, Select, TextField, shorten},
};

pub(super) fn view(open: &Arc<Open>, remote: Remote<Arc<Open>>) -> Option<AnyView> {
    if open.thread().application.is_none() && !open.thread().must_apply(open.me()) {
        return None;
    }
    let (desk, open) = (open.device.wire, Arc::clone(open));
    let fetch = move || async move {
        Ok((desk.call(calls::LicencesOnOffer {}).await?, desk.profile().await?.details.company))
    };
    Some(Remote::new(fetch).view(move |(offered, company)| {
        let Some(wanted) = &open.thread().application else { return form(Arc::clone(&open), offered, company, remote) };
        let known = offered.iter().find(|licence| licence.product == wanted.product && licence.event == wanted.event);
        let licence = known.map_or_else(|| format!("{} · {}", wanted.product, wanted.event), |licence| say(&licence.label));
        view! { <section class="card"><h2>{t!("Application for a licence")}</h2> {facts(wanted, licence)}</section> }.into_any()
    }))
}

pub(super) fn facts(Application { wallet, legal_name, .. }: &Application, licence: String) -> AnyView {
    view! {
        <dl class="facts">
            <Fact label=t!("Legal name") value=legal_name.to_string() />
            <Fact label=t!("Step") value=licence />
            <Fact label=t!("Wallet address (DID)") value=shorten(wallet.as_str()) />
        </dl>
    }
    .into_any()
}

fn form(open: Arc<Open>, offered: Vec<Licensable>, company: String, remote: Remote<Arc<Open>>) -> AnyView {
    let (job, chosen, wallet, name) = (Job::new(), Input::empty(), Input::empty(), Input::new(company));
    let options: Vec<_> =
        offered.iter().enumerate().map(|(at, licence)| (at.to_string(), say(&licence.label))).collect();
    let submit = move || {
        let licence = chosen.required().and_then(|at| offered.get(at.parse::<usize>().ok()?)).cloned();
        let (Some(Licensable { product, event, .. }), Some(wallet), Some(legal_name)) =
            (licence, wallet.parse(Did::parse), name.parse(Label::parse))
        else {
            return;
        };
        let act = Act::Applied(Application { wallet, legal_name, product, event });
        open.sign_and_reload(Deed::Act(act), job, remote);
    };
    view! {
        <Form job=job action=t!("Sign the application") submit=submit>
            <h2>{t!("Application for a licence")}</h2>
            <p>{t!("Your business's wallet shows its address under “Request licence”. After this you add your papers.")}</p>
            <Select label=t!("Step") input=chosen options=options />
            <DidField label=t!("Wallet address (DID)") input=wallet />
            <TextField label=t!("Legal name") hint=t!("Shoppers will see this name.") input=name />
        </Form>
    }
    .into_any()
}
