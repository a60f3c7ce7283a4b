//! The credentials that a wallet holds beside its licences.

use leptos::prelude::*;
use sealmark_client::held::Held;
use sealmark_verifier::{identity::Jwt, licence::StatusListError, sd_jwt::status::TokenStatus};

use super::{address, all, expired, facts, name, own_names, standing};
use crate::{
    browser,
    failure::failures,
    language::locale,
    outside,
    session::Wallet,
    ui::{
        Badge, Confirm, Empty, Fact, Form, Icon, Job, Link, Navigation, Notice, Row, Screen, Tone, not_found,
    },
};

const LIST: &str = "/wallet/credentials";

failures!(StatusListError);

pub fn list() -> AnyView {
    let wallet = Wallet::get();
    let row = |credential: Held| {
        let (to, title) = (format!("/wallet/credential/0x{}", credential.id()), name(&credential));
        let about = own_names(&credential)
            .map_or_else(|| address(&credential.issuer), |names| names.map(|(_, label)| label).join(" · "));
        view! { <Row to=to title=title><p class="muted">{about}</p> {expired(&credential)}</Row> }
    };
    let rows = move || match all(wallet) {
        all if all.is_empty() => {
            let text =
                t!("Another body, such as an organic certifier, can give you one as a QR code or a link.");
            view! { <Empty icon=Icon::Licence title=t!("No certificates yet") text=text><Link to="/wallet/scan" text=t!("Scan a code") main=true /></Empty> }.into_any()
        }
        all => view! { <ul class="rows">{all.into_iter().rev().map(row).collect_view()}</ul> }.into_any(),
    };
    view! { <Screen title=t!("Certificates")>{rows}</Screen> }.into_any()
}

pub fn page(id: &str) -> AnyView {
    let (wallet, navigation, job) = (Wallet::get(), Navigation::get(), Job::new());
    let found = untrack(|| all(wallet))
        .into_iter()
        .find(|credential| id.strip_prefix("0x") == Some(&credential.id()));
    let Some(credential) = found else { return not_found(LIST) };
    let until = credential.valid_until().map_or_else(|| t!("No end date"), |end| locale().day(end));
    let named = credential
        .display
        .issuer(locale().language())
        .map(|name| view! { <Fact label=t!("Offered by") value=name /> });
    let card = view! {
        {navigation.param("new").map(|_| view! { <Notice tone=Tone::Good text=t!("It is in your wallet. Its issuer's signature is genuine.") /> })}
        <section class="card licence">
            <h2>{name(&credential)}</h2>
            {expired(&credential)}
            <dl class="facts">{facts(&credential)} <Fact label=t!("Valid until") value=until /> {named} <Fact label=t!("Signed by") value=address(&credential.issuer) /></dl>
        </section>
        {standing(credential.issuer.clone())}
        {status(&credential)}
    }
    .into_any();
    let remove = move || {
        let credential = credential.clone();
        job.run(async move {
            wallet.update(|contents| credential.remove_from(contents)).await?;
            navigation.replace(LIST);
            Ok(())
        });
    };
    let question = t!("Remove it from this wallet? Only its issuer or a backup can bring it back.");
    view! { <Screen title=t!("Certificate") back=LIST>{card} <Confirm text=t!("Remove") question=question action=t!("Yes, remove it") job=job confirmed=remove /></Screen> }.into_any()
}

/// Its issuer is asked only on request, since that tells the issuer when the wallet is used.
fn status(credential: &Held) -> AnyView {
    let Some(published) = credential.status() else {
        return view! { <p><Badge tone=Tone::Plain text=t!("Only its issuer knows its status") /></p> }
            .into_any();
    };
    let (job, answer) = (Job::new(), RwSignal::new(None));
    let ask = move || {
        let (reference, key) = published.clone();
        answer.set(None);
        job.run(async move {
            let list = Jwt::parse(outside::fetch(&reference.uri, None).await?.trim())
                .map_err(StatusListError::from)?;
            answer.set(Some(reference.read(&list, &key, browser::now())?));
            Ok(())
        });
    };
    let said = move || {
        let (tone, text) = match answer.get()? {
            TokenStatus::Valid => (Tone::Good, t!("Its issuer has not revoked it.")),
            TokenStatus::Revoked => (Tone::Bad, t!("Its issuer has revoked it.")),
            TokenStatus::Suspended => (Tone::Warn, t!("Its issuer has suspended it.")),
            TokenStatus::Other => {
                (Tone::Warn, t!("Its issuer has given it a status that this wallet does not know."))
            }
        };
        Some(view! { <Notice tone=tone text=text /> })
    };
    view! { <Form job=job action=t!("Ask whether it is revoked") secondary=true submit=ask>{said}</Form> }
        .into_any()
}
