//! Correcting an event, reassigning a task, and cancelling a batch.

use serde_json::{Value, json};

use super::{
    bundles::rewritten,
    chain::{Chain, MILK, MINT, PRODUCED, details, licensed, with},
};

pub fn correction(chain: &Chain, id: &str, corrects: &Value, litres: u32) -> Value {
    let details = with(details(MILK), json!({"milk-volume": litres}));
    chain.sign(MILK, &json!({"documentId": id, "corrects": corrects, "reason": "Misread the gauge", "eventDetails": details}))
}

#[tokio::test]
async fn a_correction_keeps_to_the_rules_and_both_versions_stay_visible() {
    let chain = Chain::new().await;
    let id = chain.supplied(&chain.opening("LOT-0001")).await;
    let first =
        chain.get(&format!("/document?id={id}&fromCustomer=false")).await.ok()["events"][0]["index"].clone();
    chain.refuses("/correct_event", &correction(&chain, &id, &first, 900), 400, "BrokenRule", "900 L").await;
    chain.refuses("/update_batch", &correction(&chain, &id, &first, 1250), 400, "WrongAction", "event").await;
    let second =
        chain.post("/correct_event", &correction(&chain, &id, &first, 1250)).await.ok()["receipt"]["index"]
            .clone();
    chain
        .refuses("/correct_event", &correction(&chain, &id, &first, 1300), 409, "NothingToCorrect", "latest")
        .await;
    chain.update(&chain.event(&id, PRODUCED)).await.ok();
    chain
        .refuses(
            "/correct_event",
            &correction(&chain, &id, &second, 1300),
            409,
            "AlreadyComplete",
            "complete",
        )
        .await;

    assert_eq!(chain.cautions(&id).await, [""; 0]);
    let page = chain.get(&format!("/document?id={id}")).await.text;
    assert!(
        ["Misread the gauge", "1,250 L", "Before it was corrected", "1,200 L"]
            .map(|words| page.find(words).unwrap())
            .is_sorted()
    );
}

#[tokio::test]
async fn only_the_producer_reassigns_and_only_an_open_task_to_a_licensed_actor() {
    let chain = Chain::new().await;
    let (id, other) = (chain.open("LOT-0001").await, licensed(&chain, "Other Farm", MILK).await);
    let change = |event: &str, to: Value| json!({"documentId": id, "reassign": {"type": event, "from": chain.actor(event).did()}, "to": to});
    chain.update(&chain.event(&id, MINT)).await.ok();
    let cases = [
        (MILK, change(MILK, json!(other.did())), 403, "NotTheProducer"),
        (PRODUCED, change(MINT, json!(other.did())), 409, "AlreadyDone"),
        (PRODUCED, change(MILK, json!(chain.actor(MINT).did())), 400, "UnlicensedActor"),
        (PRODUCED, change(MILK, Value::Null), 400, "UnassignedEvent"),
        (PRODUCED, change(PRODUCED, json!(other.did())), 400, "UnknownTask"),
    ];
    for (signer, statement, status, code) in cases {
        chain.refuses("/reassign_task", &chain.sign(signer, &statement), status, code, "").await;
    }
    chain.post("/reassign_task", &chain.sign(PRODUCED, &change(MILK, json!(other.did())))).await.ok();
    chain.refuses("/update_batch", &chain.event(&id, MILK), 403, "NotAssigned", MILK).await;
    for (actor, tasks) in [(chain.actor(MILK), 0), (&other, 1)] {
        let list = chain
            .get(&format!(
                "/pendingBatches?productName=HALLOUMI&actordid={}&allowedEvent={MILK}",
                actor.did()
            ))
            .await;
        assert_eq!(list.ok().as_array().unwrap().len(), tasks);
    }
    assert_eq!(
        chain.check(&chain.bundle(&id).await).unwrap().record.tasks[0].actor.name.as_str(),
        "Other Farm"
    );
}

#[tokio::test]
async fn a_cancelled_batch_leaves_the_task_lists_and_cannot_be_passed_off_as_recalled() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let cancel = |reason: &str| {
        chain.sign(PRODUCED, &json!({"documentId": id, "cancel": reason, "reason": "Added by a library"}))
    };
    chain.refuses("/cancel_batch", &cancel(" "), 400, "MissingReason", "reason").await;
    chain.post("/cancel_batch", &cancel("The vat broke")).await.ok();
    chain.refuses("/update_batch", &chain.event(&id, MILK), 409, "BatchCancelled", "cancelled").await;
    for list in ["pendingBatches", "completedTasks"] {
        let own =
            format!("/{list}?productName=HALLOUMI&actordid={}&allowedEvent={MILK}", chain.actor(MILK).did());
        assert_eq!(chain.get(&own).await.ok(), json!([]));
    }
    assert_eq!(
        chain.get("/withdrawnBatches?productName=HALLOUMI").await.ok()[0]["closed"]["reason"],
        "The vat broke"
    );
    assert!(chain.cautions(&id).await[0].contains("cancelled"));

    let relabelled = rewritten(&chain, &chain.bundle(&id).await, |bundle| {
        bundle.entries.last_mut().unwrap().entry["content"]["statement"]["action"] = "recall".into();
    });
    assert!(chain.check(&relabelled).unwrap_err().to_string().contains("has those of another"));
}

#[tokio::test]
async fn corrections_have_a_limit() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let mut latest = chain.update(&chain.event(&id, MILK)).await.ok();
    for litres in 1..=10 {
        latest = chain
            .post("/correct_event", &correction(&chain, &id, &latest["receipt"]["index"], litres))
            .await
            .ok();
    }
    chain
        .refuses(
            "/correct_event",
            &correction(&chain, &id, &latest["receipt"]["index"], 11),
            400,
            "TooManyCorrections",
            "10 times",
        )
        .await;
}
