//! A code or a link from outside: an offer of a licence, or a request to see one.

use leptos::prelude::*;
use sealmark_client::{offer::Offer, register::INVITATION_PATH};

use crate::{
    api,
    site::site,
    ui::{Form, Input, Job, LazyScreens, Link, Navigation, Notice, Scanner, Screen, TextField, Tone},
};

/// The query of a request to see a licence, if `link` is one.
fn request_in(link: &str) -> Option<String> {
    let (_, query) = link.trim().trim_end_matches('>').split_once('?')?;
    api::param(link, "client_id").map(|_| query.to_owned())
}

/// An invitation's code, without whatever a message has after its link.
fn code_in(text: &str) -> &str {
    let rest = text.split(INVITATION_PATH).nth(1).unwrap_or_default();
    rest.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).next().unwrap_or_default()
}

fn is_pack(link: &str) -> bool {
    link.strip_prefix(&site().public_url)
        .is_some_and(|path| ["/b/", "/01/", "/document?"].iter().any(|start| path.starts_with(start)))
}

pub fn scan() -> AnyView {
    let (navigation, link, pack) = (Navigation::get(), Input::empty(), RwSignal::new(None::<String>));
    let follow = move |text: String| match Offer::query_in(&text).or(request_in(&text)) {
        Some(query) => navigation.go(&format!("/wallet/open?{query}")),
        None if text.contains(&format!("{}{INVITATION_PATH}", site().public_url)) => {
            navigation.go(&format!("{INVITATION_PATH}{}", code_in(&text)))
        }
        None if is_pack(text.trim()) => pack.set(Some(text.trim().to_owned())),
        _ => {
            link.set(text);
            link.refuse(t!("This is neither an offer of a licence nor a request to see one."));
        }
    };
    let batch = move || {
        let to = pack.get()?;
        Some(
            view! { <Notice tone=Tone::Good text=t!("This is the code of a batch.")><Link to=to text=t!("View as a customer") outside=true /></Notice> },
        )
    };
    view! {
        <Screen title=t!("Scan a code") lead=t!("An invitation, an offer of a licence or a certificate, or a request to see one.")>
            <section class="card"><Scanner found=follow main=true /></section>
            {batch}
            <Form job=Job::new() action=t!("Open the link") secondary=true submit=move || link.required().map_or((), follow)>
                <TextField label=t!("Or paste a link") input=link />
            </Form>
        </Screen>
    }
    .into_any()
}

/// `/wallet/open`, with a link's query. An issuer or a verifier can also link straight here.
pub fn open(later: LazyScreens) -> AnyView {
    let link = format!("?{}", Navigation::get().query());
    if Offer::query_in(&link).is_some() {
        super::accept(link, later)
    } else if request_in(&link).is_some() {
        super::present(link, later)
    } else {
        scan()
    }
}
