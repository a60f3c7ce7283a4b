//! The wallet shows a licence to a verifier, if its owner agrees.

use leptos::prelude::*;
use sealmark_client::openid4vp::{Request, RequestError, Signer};
use sealmark_verifier::{identity::Jwt, licence::VerifiedLicence};
use serde_json::Value;

use crate::{
    api, browser,
    failure::Result,
    outside,
    product::Catalogue,
    session::Wallet,
    site::site,
    ui::{Button, Choice, Empty, Fact, Form, Icon, Input, Job, Link, Notice, Remote, Screen, Tone, shorten},
};

async fn resolve(link: String) -> Result<Request> {
    let object = match api::param(&link, "request_uri") {
        Some(uri) => Some(outside::fetch(&uri, None).await?),
        None => api::param(&link, "request"),
    };
    let request = match object {
        Some(object) => {
            from_object(&api::param(&link, "client_id").unwrap_or_default(), object.trim()).await?
        }
        None => Request::from_query(link.trim_start_matches('?'))?,
    };
    outside::secure(request.response_uri())?;
    Ok(request)
}

async fn from_object(client_id: &str, object: &str) -> Result<Request> {
    let object = Jwt::parse(object).map_err(RequestError::from)?;
    let signer = Signer::of(client_id, &object)?;
    let document = match signer.as_ref().and_then(Signer::document_url) {
        Some(url) => Some(api::decode(&outside::fetch(&url, None).await?)?),
        None => None,
    };
    let key = signer.map(|signer| signer.key(document)).transpose()?;
    Ok(Request::from_object(client_id, &object, key.as_ref(), browser::now())?)
}

pub fn present(link: String) -> AnyView {
    let consent = Remote::new(move || resolve(link.clone())).view(consent);
    view! { <Screen title=t!("Show your licence?") back="/wallet/scan">{consent}</Screen> }.into_any()
}

/// Only what the request proves: a name that it gives itself could be anybody's.
fn who_asks(request: &Request) -> AnyView {
    let signer = match request.signer() {
        Some(did) if did == site().operator.did.as_str() => site().operator.name.to_string(),
        Some(did) => shorten(did),
        None => t!("Nobody: check the address"),
    };
    let host = outside::host(request.response_uri());
    view! { <dl class="facts"><Fact label=t!("Your answer goes to") value=host /> <Fact label=t!("Request signed by") value=signer /></dl> }.into_any()
}

#[derive(Clone)]
struct Answered {
    shown: bool,
    /// Whether the verifier is known to have had the answer.
    heard: bool,
    /// Where the verifier would have the person go next.
    next: Option<String>,
}

fn consent(request: Request) -> AnyView {
    let (wallet, catalogue, job) = (Wallet::get(), Catalogue::get(), Job::new());
    let fitting: Vec<VerifiedLicence> =
        wallet.licences().into_iter().filter(|licence| request.accepts(licence)).collect();
    let first = wallet.licence().filter(|licence| fitting.contains(licence)).or(fitting.first().cloned());
    let chosen = Input::new(first.as_ref().map_or("", VerifiedLicence::token));
    let option = |licence: &VerifiedLicence| {
        let subject = licence.subject();
        (
            licence.token().to_owned(),
            format!(
                "{} · {}",
                subject.legal_name,
                catalogue.role(&subject.product_name, &subject.allowed_event)
            ),
        )
    };
    let options: Vec<_> = fitting.iter().map(option).collect();
    let (who, request, answered) = (who_asks(&request), StoredValue::new(request), RwSignal::new(None));
    let answer = move |shown: bool| {
        let (request, token) = (request.get_value(), chosen.text());
        job.run(async move {
            let form = if shown {
                request.present(&wallet.signing_key()?, &VerifiedLicence::verify(&token)?, browser::now())?
            } else {
                request.decline()?
            };
            let reply = match outside::fetch(request.response_uri(), Some(form)).await {
                // An earlier try arrived, and only its reply was lost.
                Err(failure) if failure.problem().code == "AnswerRepeated" => Some(String::new()),
                // A no holds whether or not it is heard.
                Err(_) if !shown => None,
                reply => Some(reply?),
            };
            let (heard, reply) = (reply.is_some(), reply.unwrap_or_default());
            let next = api::decode::<Value>(&reply).ok().and_then(|reply| {
                Some(outside::secure(reply.get("redirect_uri")?.as_str()?).ok()?.to_owned())
            });
            answered.set(Some(Answered { shown, heard, next }));
            Ok(())
        });
    };
    let choice = if options.is_empty() {
        view! { <div class="card">{who} <Notice tone=Tone::Warn text=t!("None of your licences is what they ask for.") /></div> }.into_any()
    } else {
        view! {
            <Form job=job action=t!("Show my licence") submit=move || answer(true)>
                {who}
                <Choice label=t!("Licence") input=chosen options=options />
                <p>{t!("They will see the whole licence: your legal name, product, step, dates and wallet address. They cannot sign with it.")}</p>
            </Form>
        }
        .into_any()
    };
    view! {
        {move || answered.get().map(outcome)}
        <div class="stack" hidden=move || answered.read().is_some()>{choice} <Button text=t!("Do not show it") press=move || answer(false) /></div>
    }
    .into_any()
}

fn outcome(Answered { shown, heard, next }: Answered) -> AnyView {
    browser::focus_soon("main h1");
    let (icon, title, text) = match (shown, heard) {
        (true, _) => (Icon::Check, t!("Your licence was shown"), t!("They can see it now.")),
        (false, true) => (Icon::Stop, t!("Nothing was shown"), t!("They were told only that you said no.")),
        (false, false) => (Icon::Stop, t!("You said no"), t!("They could not be told so.")),
    };
    let next = next.map(|url| view! { <Link text=t!("Continue at {host}", host = outside::host(&url)) to=url outside=true /> });
    view! { <div role="status"><Empty icon=icon title=title text=text>{next} <Link to="/" text=t!("Back to my tasks") main=true /></Empty></div> }.into_any()
}
