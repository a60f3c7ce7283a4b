//! The licence in use, and its status now.

use leptos::prelude::*;
use sealmark_client::{calls, licence::Standing};
use sealmark_verifier::{
    digest::Digest,
    licence::{RENEWAL_NOTICE, Status, VerifiedLicence},
    product::Labelled,
    time::Timestamp,
};
use serde_json::{Value, json};

use super::{revocation, status_badge};
use crate::{
    api::Client,
    browser,
    language::{locale, say},
    product::Catalogue,
    session::Wallet,
    site::site,
    ui::{Badge, Copyable, Empty, Fact, Icon, Link, Navigation, Notice, Remote, Screen, Tone},
};

pub fn how_to_get_one() -> AnyView {
    let text = t!(
        "To sign here you need a licence from {operator}. Give them your wallet address, and they will give you a PIN.",
        operator = site().operator.name
    );
    view! {
        <Empty icon=Icon::Licence title=t!("First, get your licence") text=text>
            <Link to="/wallet/request" text=t!("Request licence") main=true />
            <Link to="/wallet/scan" text=t!("I have a letter with a QR code") />
        </Empty>
    }
    .into_any()
}

pub fn my_licence(reminders: fn() -> AnyView) -> AnyView {
    let (wallet, is_new) = (Wallet::get(), Navigation::get().param("new").is_some());
    let licence = Memo::new(move |_| wallet.licence());
    view! {
        <Screen title=t!("My licence")>
            {is_new.then(|| view! { <Notice tone=Tone::Good text=t!("Your licence is in your wallet.") /> })}
            {if is_new { reminders() } else { expiry_warnings() }}
            {move || licence.get().map_or_else(how_to_get_one, card)}
        </Screen>
    }
    .into_any()
}

/// A notice for each licence from this operator that is due for renewal.
pub fn expiry_warnings() -> AnyView {
    let (wallet, catalogue) = (Wallet::get(), Catalogue::get());
    let licences = Memo::new(move |_| wallet.licences());
    let warning = move |licence: VerifiedLicence| {
        let (end, subject) = (licence.terms().valid_until, licence.subject());
        if end > browser::now().plus(RENEWAL_NOTICE) || !site().operator.has_been(licence.issuer()) {
            return None;
        }
        let (step, date) =
            (catalogue.event_label(&subject.product_name, &subject.allowed_event), locale().day(end));
        let text = if end > browser::now() {
            t!(
                "Your licence for “{step}” expires on {date}. Ask the ministry to renew it.",
                step = step,
                date = date
            )
        } else {
            t!(
                "Your licence for “{step}” expired on {date}. Ask the ministry to renew it.",
                step = step,
                date = date
            )
        };
        Some(
            view! { <Notice tone=Tone::Warn text=text><Link to="/wallet/request" text=t!("I have a new PIN") /></Notice> },
        )
    };
    (move || licences.get().into_iter().filter_map(warning).collect_view()).into_any()
}

fn card(licence: VerifiedLicence) -> AnyView {
    let (catalogue, terms) = (Catalogue::get(), licence.terms());
    let subject = terms.subject.clone();
    let own = site().operator.has_been(licence.issuer());
    let mut attests = subject.attests.clone();
    attests.mark_own_labels(&subject.product_name);
    let facts = view! {
        <Fact label=t!("Product") value=catalogue.product_label(&subject.product_name) />
        <Fact label=t!("Step") value=catalogue.event_label(&subject.product_name, &subject.allowed_event) />
        <Fact label=t!("Valid from") value=locale().day(terms.valid_from) />
        <Fact label=t!("Valid until") value=if terms.valid_until == Timestamp::NEVER { t!("No end date") } else { locale().day(terms.valid_until) } />
        <Fact label=t!("Last in chain") value=if subject.last_in_chain { t!("Yes") } else { t!("No") } />
        {attests.iter().map(|condition| view! { <Fact label=t!("Attested by licence") value=say(&condition.text()) /> }).collect_view()}
        <Fact label=t!("Issued by") value=if own { site().operator.name.to_string() } else { t!("Another issuer") } />
    }
    .into_any();
    let issuer = licence.issuer().to_string();
    view! {
        <section class="card licence">
            <p class="eyebrow">{t!("Licence to operate")}</p>
            <h2>{subject.legal_name.to_string()}</h2>
            <dl class="facts">{facts}</dl>
            <Copyable value=issuer label=t!("Copy the issuer's address") />
        </section>
        {if own { live_status(&licence) } else { view! { <p><Badge tone=Tone::Plain text=t!("Only its issuer knows its status") /></p> }.into_any() }}
    }
    .into_any()
}

fn live_status(licence: &VerifiedLicence) -> AnyView {
    let token = licence.token().to_owned();
    let standing = Remote::new(move || {
        let (client, token) = (Client::default(), token.clone());
        async move {
            let answer: Value = client.send("POST", "/verifyvc", &json!({"vcJwt": token})).await?;
            let Standing { status } = sealmark_verifier::json::read(&answer)?;
            Ok((
                answer.get("suspended").is_none().then_some(status),
                if status == Status::Revoked {
                    client.call(calls::RevocationOf { licence: Digest::of(&token) }).await?
                } else {
                    None
                },
            ))
        }
    });
    standing.view(|(status, withdrawal)| {
        let Some(status) = status else {
            return view! { <Notice tone=Tone::Warn text=t!("Your business is suspended, so you cannot sign for now. Contact the ministry.") /> }.into_any();
        };
        let (advice, to, action) = match status {
            Status::Active => (t!("You can sign with this licence."), "/", t!("Go to my tasks")),
            _ => (
                t!("You cannot sign with this licence. Ask the ministry for a new one."),
                "/wallet/request",
                t!("Request licence"),
            ),
        };
        view! {
            <section class="card">
                <p>{t!("Status now")} " " {status_badge(status)}</p>
                {withdrawal.as_ref().map(revocation)}
                <p>{advice}</p>
                <Link to=to text=action main=true />
            </section>
        }
        .into_any()
    })
}
