//! A wallet holds the log to its receipts, and to the last checkpoint that it saw.

use leptos::{prelude::*, task::spawn_local};
use sealmark_client::ledger::Consistency;
use sealmark_verifier::{
    json,
    log::{Checkpoint, Tree},
};
use serde_json::Value;

use crate::{
    api::Client,
    browser,
    session::{Wallet, wallet::Kind},
    site::site,
    ui::{Button, Notice, Tone},
};

/// Gives a checkpoint that the log no longer extends, and what to keep once the person has dealt with that.
/// While the server cannot be asked there is no verdict.
async fn check(wallet: Wallet) -> Option<(String, Value)> {
    let (key, receipts) = (&site().operator.log_key, wallet.receipts());
    let kept = wallet.side_store().ok()?.get(Kind::Log, key.origin()).unwrap_or_default();
    let member = |name: &str| kept.get(name).and_then(Value::as_str);
    // Those from the newest that was checked before are covered by the checkpoint.
    let unchecked = receipts.iter().map(String::as_str).take_while(|note| Some(*note) != member("receipt"));
    let read = |note| {
        Checkpoint::read_unverified(note)
            .ok()
            .filter(|(origin, _)| *origin == key.origin())
            .map(|(_, tree)| (note, tree))
    };
    let (notes, trees): (Vec<&str>, Vec<Tree>) =
        member("checkpoint").into_iter().chain(unchecked).filter_map(read).unzip();

    let answer: Consistency = Client::default().get(&Consistency::route(&trees)).await.ok()?;
    let (_, lost) = answer.check(key, &trees).ok()?;
    let next = json::object([
        ("checkpoint", answer.checkpoint),
        ("receipt", receipts.first().cloned().unwrap_or_default()),
    ]);
    if lost.is_none() {
        keep(wallet, &next);
    }
    Some(((*notes.get(lost?)?).to_owned(), next))
}

fn keep(wallet: Wallet, seen: &Value) {
    drop(
        wallet
            .side_store()
            .and_then(|side_store| side_store.set(Kind::Log, site().operator.log_key.origin(), seen)),
    );
}

pub fn warning() -> AnyView {
    let (wallet, lost) = (Wallet::get(), RwSignal::new(None));
    spawn_local(async move { drop(lost.try_set(check(wallet).await)) });
    let notice = move || {
        let (note, next) = lost.get()?;
        let save = move || browser::save_file("sealmark-checkpoint.txt", "text/plain", note.as_bytes());
        let accept = move || {
            keep(wallet, &next);
            lost.set(None);
        };
        let text = t!(
            "The ministry's log has lost or changed records that this wallet saw in it. Check your completed tasks, save the proof, and tell the ministry and your association."
        );
        Some(view! { <Notice tone=Tone::Bad text=text><Button text=t!("Save the proof") press=save /> <Button text=t!("I have told them") press=accept /></Notice> }.into_any())
    };
    notice.into_any()
}
