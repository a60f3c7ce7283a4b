//! The wallet shows a licence to a verifier, if its owner agrees.

use std::{sync::Arc, time::Duration};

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
    ui::{
        Button, Choice, Empty, Fact, Form, Icon, Input, Job, LazyScreens, Link, Notice, Remote, Screen, Tone,
        shorten,
    },
};

/// Long enough to read that the answer has gone.
const PAUSE: Duration = Duration::from_millis(1500);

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

/// The later screen that also offers the wallet's other credentials. It finds the request in its context.
pub const REQUEST_SCREEN: &str = "/credentials/request";

pub fn present(link: String, later: LazyScreens) -> AnyView {
    let wallet = Wallet::get();
    Remote::new(move || resolve(link.clone())).screen(
        t!("Show your licence?"),
        "/wallet/scan",
        move |request| {
            if wallet.read(|session| session.contents.credentials().is_empty()) == Some(true) {
                return consent(request, Vec::new());
            }
            provide_context(request);
            later.screen(REQUEST_SCREEN, t!("Show your licence?"), "/wallet/scan")
        },
    )
}

/// Only what the request proves: a name that it gives itself could be anybody's.
fn who_asks(request: &Request) -> AnyView {
    let operator = &site().operator;
    let signer = match (request.signer(), request.certified_key()) {
        (Some(did), _) if did == operator.did.as_str() => operator.name.to_string(),
        (_, Some(key)) if key == operator.did.key() => operator.name.to_string(),
        (Some(did), _) => shorten(did),
        (_, Some(_)) => t!("A certificate that this wallet cannot vouch for: check the address"),
        _ => t!("Nobody: check the address"),
    };
    let host = outside::host(request.response_uri());
    view! { <dl class="facts"><Fact label=t!("Your answer goes to") value=host /> <Fact label=t!("Request signed by") value=signer /></dl> }.into_any()
}

/// One thing that the wallet could answer a request with.
#[derive(Clone)]
pub struct Showing {
    pub title: String,
    /// Says all that the verifier would see.
    pub seen: Arc<dyn Fn() -> AnyView + Send + Sync>,
    /// Makes the form that is posted.
    pub form: Arc<dyn Fn() -> Result<String> + Send + Sync>,
}

/// The licences that `request` would take, with the one in use first.
fn licences(request: &Request) -> Vec<Showing> {
    let (wallet, catalogue) = (Wallet::get(), Catalogue::get());
    let showing = |licence: VerifiedLicence| {
        let (subject, request) = (licence.subject(), request.clone());
        Showing {
            title: format!(
                "{} · {}",
                subject.legal_name,
                catalogue.role(&subject.product_name, &subject.allowed_event)
            ),
            seen: Arc::new(|| {
                view! { <p>{t!("They will see the whole licence: your legal name, product, step, dates and wallet address. They cannot sign with it.")}</p> }.into_any()
            }),
            form: Arc::new(move || Ok(request.present(&wallet.signing_key()?, &licence, browser::now())?)),
        }
    };
    let (in_use, mut all) = (wallet.licence(), wallet.licences());
    all.retain(|licence| Some(licence) != in_use.as_ref());
    in_use.into_iter().chain(all).filter(|licence| request.accepts(licence)).map(showing).collect()
}

#[derive(Clone)]
struct Answered {
    shown: bool,
    /// Whether the verifier is known to have had the answer.
    heard: bool,
    /// Where the verifier would have the person go next.
    next: Option<String>,
}

/// Asks before anything is sent. The wallet's licences are offered, and then `others`.
pub fn consent(request: Request, others: Vec<Showing>) -> AnyView {
    let (job, chosen, is_licence) = (Job::new(), Input::new("0"), others.is_empty());
    let all = StoredValue::new([licences(&request), others].concat());
    let options = all.with_value(|all| {
        Vec::from_iter(all.iter().enumerate().map(|(place, one)| (place.to_string(), one.title.clone())))
    });
    let showing = move |place: String| all.with_value(|all| all.get(place.parse::<usize>().ok()?).cloned());
    let (who, request, answered) = (who_asks(&request), StoredValue::new(request), RwSignal::new(None));
    let answer = move |showing: Option<Showing>| {
        let (request, shown) = (request.get_value(), showing.is_some());
        job.run(async move {
            let form = showing.map_or_else(|| Ok(request.decline()?), |showing| (showing.form)())?;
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
    let [title, action, label] = match is_licence {
        true => [t!("Show your licence?"), t!("Show my licence"), t!("Licence")],
        false => [t!("Show a certificate?"), t!("Show this"), t!("What to show")],
    };
    let choice = if options.is_empty() {
        view! { <div class="card">{who} <Notice tone=Tone::Warn text=t!("Nothing in your wallet is what they ask for.") /></div> }.into_any()
    } else {
        view! {
            <Form job=job action=action submit=move || answer(showing(chosen.text()))>
                {who}
                <Choice label=label input=chosen options=options />
                {move || showing(chosen.value.get()).map(|showing| (showing.seen)())}
            </Form>
        }
        .into_any()
    };
    view! {
        <Screen title=title back="/wallet/scan">
            {move || answered.get().map(|answered| outcome(answered, is_licence))}
            <div class="stack" hidden=move || answered.read().is_some()>{choice} <Button text=t!("Do not show it") press=move || answer(None) /></div>
        </Screen>
    }
    .into_any()
}

fn outcome(Answered { shown, heard, next }: Answered, is_licence: bool) -> AnyView {
    browser::focus_soon("main h1");
    let (icon, title, text) = match (shown, heard) {
        (true, _) if is_licence => (Icon::Check, t!("Your licence was shown"), t!("They can see it now.")),
        (true, _) => (Icon::Check, t!("It was shown"), t!("They can see it now.")),
        (false, true) => (Icon::Stop, t!("Nothing was shown"), t!("They were told only that you said no.")),
        (false, false) => (Icon::Stop, t!("You said no"), t!("They could not be told so.")),
    };
    // The verifier's own page finishes what was begun there. Whoever has said no, or leaves this screen, is not taken to it.
    if let Some(url) = next.clone().filter(|_| shown) {
        let timer = set_timeout_with_handle(move || drop(window().location().assign(&url)), PAUSE).ok();
        on_cleanup(move || timer.iter().for_each(TimeoutHandle::clear));
    }
    let next = next.map(|url| view! { <Link text=t!("Continue at {host}", host = outside::host(&url)) to=url outside=true /> });
    view! { <div role="status"><Empty icon=icon title=title text=text>{next} <Link to="/" text=t!("Back to my tasks") main=true /></Empty></div> }.into_any()
}
