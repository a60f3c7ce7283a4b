//! What has befallen a wallet's licences and batches, said on its first screen.

use leptos::prelude::*;
use sealmark_client::calls;
use sealmark_verifier::{digest::Digest, json};

use crate::{
    language::say,
    session::{Wallet, wallet::Kind},
    site::href,
    ui::{Button, Link, Notice, Remote, Tone},
};

/// Names the log position up to which the person has read.
const READ: &str = "news read";

pub fn view(refresh: Trigger) -> AnyView {
    let wallet = Wallet::get();
    let saved =
        wallet.side_store().ok().and_then(|side_store| json::read(&side_store.get(Kind::Draft, READ)?).ok());
    let read = RwSignal::new(saved.unwrap_or(0_u64));
    let Some(actor) = wallet.did() else { return ().into_any() };
    let licences: Vec<Digest> = wallet.licences().iter().map(|licence| Digest::of(licence.token())).collect();
    let news = Remote::new(move || {
        refresh.track();
        let call = calls::ActorNews {
            actor: actor.clone(),
            licences: licences.clone(),
            after: read.get_untracked(),
        };
        async move { wallet.client().call(call).await }
    });
    let notices = move || {
        let Some(news) = news.get() else {
            let text = t!("Recalls and revocations could not be checked just now.");
            return news.is_settled().then(|| view! { <p class="muted">{text}</p> }).into_any();
        };
        let revoked = news.licences.iter().map(|text| {
            view! { <Notice tone=Tone::Bad text=say(text)><Link to="/wallet/request" text=t!("I have a new PIN") /></Notice> }
        });
        let latest = news.latest;
        let dismiss = move || {
            drop(
                wallet
                    .side_store()
                    .and_then(|side_store| side_store.set(Kind::Draft, READ, &json::write(&latest))),
            );
            read.set(latest);
        };
        let batches = (latest > read.get() && !news.batches.is_empty()).then(|| {
            let items = news.batches.iter().map(
                |(id, text)| view! { <li><a href=href(&format!("/wallet/batch/{id}"))>{say(text)}</a></li> },
            );
            let items = items.collect_view();
            let more =
                news.more.then(|| view! { <Link to="/wallet/done" text=t!("See the earlier ones") /> });
            view! {
                <Notice tone=Tone::Warn text=t!("News of your batches")>
                    <ul class="news">{items}</ul>
                    {more}
                    <Button text=t!("I have read this") press=dismiss />
                </Notice>
            }
        });
        let stopped = news.stopped.as_ref().map(|text| view! { <Notice tone=Tone::Bad text=say(text) /> });
        view! { {stopped} {revoked.collect_view()} {batches} }.into_any()
    };
    notices.into_any()
}
