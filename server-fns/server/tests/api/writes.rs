//! What is accepted, and what comes of it.

use sealmark_system::address::PublicUrl;
use sealmark_verifier::{
    json,
    log::{Checkpoint, Receipt, leaf_hash},
    time::DAY,
};
use serde_json::json;

use super::{
    chain::{Chain, EVENTS, MILK, PRODUCED, licensed},
    fixture::Fixture,
};

#[tokio::test]
async fn a_receipt_proves_the_entry_in_the_bundle() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let body = chain.event(&id, MILK);
    let receipt: Receipt = json::read(&chain.update(&body).await.ok()["receipt"]).unwrap();
    let entry = chain.bundle(&id).await["entries"].as_array().unwrap().last().unwrap()["entry"].clone();
    assert_eq!(
        entry["content"]["statement"]["statement"],
        json!({"documentId": id, "eventDetails": body["eventDetails"]})
    );
    assert_eq!(leaf_hash(&entry).unwrap(), receipt.leaf);
    let checkpoint = Checkpoint::verify(&receipt.checkpoint, &chain.server.log.operator.log_key).unwrap();
    assert_eq!(checkpoint.tree().check_inclusion(receipt.index, receipt.leaf, &receipt.proof), Ok(()));
}

#[tokio::test]
async fn the_same_signed_statement_gets_its_first_answer_back_however_late() {
    let chain = Chain::new().await;
    let opening = chain.sign(PRODUCED, &chain.opening("LOT-0001"));
    let opened = chain.post("/init_new_batch", &opening).await.ok();
    let bodies = EVENTS.map(|event| chain.event(opened["documentId"].as_str().unwrap(), event));
    let mut answers = Vec::new();
    for body in &bodies {
        answers.push(chain.update(body).await.ok());
    }
    let stored = chain.stored().await;
    chain.server.log.clock.set_shift(DAY);
    assert_eq!(chain.post("/init_new_batch", &opening).await.ok(), opened);
    for (body, first) in bodies.iter().zip(answers) {
        assert_eq!(chain.update(body).await.ok(), first);
    }
    assert_eq!(chain.stored().await, stored);
}

#[tokio::test]
async fn two_dairies_can_use_one_batch_id() {
    let chain = Chain::new().await;
    let first = chain.open("2026-03-04").await;
    let other = licensed(&chain, "Other Dairy", PRODUCED).await;
    let second = chain
        .post(
            "/init_new_batch",
            &other.sign(&chain.server.log, PRODUCED, &chain.opening("2026-03-04")).unwrap(),
        )
        .await;
    assert_ne!(second.ok()["documentId"], first);
}

#[tokio::test]
async fn a_random_nonce_is_accepted_once_and_is_a_caution() {
    let chain = Chain::new().await;
    let (id, other) = (chain.open("LOT-0001").await, chain.open("LOT-0002").await);
    let mut body = chain.resigned(MILK, chain.event(&id, MILK), |claims| claims["nonce"] = "c0ffee".into());
    chain.update(&body).await.ok();
    chain.refuses("/update_batch", &body, 409, "PresentationReused", "already been used").await;
    body["documentId"] = other.into();
    chain.refuses("/update_batch", &body, 409, "PresentationReused", "already been used").await;

    for event in &EVENTS[1..] {
        chain.update(&chain.event(&id, event)).await.ok();
    }
    assert_eq!(chain.cautions(&id).await, ["Farm: licence presented; details recorded by the operator."]);
}

#[tokio::test]
async fn an_operator_can_insist_on_signed_details() {
    let chain = Chain::on(Fixture::with(|config| config.require_signed_details = true).await).await;
    let body = chain.resigned(MILK, chain.event(&chain.open("LOT-0001").await, MILK), |claims| {
        claims["nonce"] = "c0ffee".into()
    });
    chain.refuses("/update_batch", &body, 403, "UnsignedDetails", "does not sign the details").await;
}

#[tokio::test]
async fn moving_the_server_breaks_no_batch() {
    let mut chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let addressed_to_the_old = chain.event(&id, MILK);
    chain.fixture = chain
        .fixture
        .restart(|config| config.public_url = PublicUrl::parse("https://new.example/").unwrap())
        .await;
    chain.refuses("/update_batch", &addressed_to_the_old, 403, "WrongAudience", "public URL").await;
    for event in EVENTS {
        chain.update(&chain.event(&id, event)).await.ok();
    }
    assert_eq!(chain.cautions(&id).await, [""; 0]);
}

#[tokio::test]
async fn a_clock_set_back_does_not_disorder_the_log() {
    let chain = Chain::new().await;
    chain.server.log.clock.set_shift(100);
    let id = chain.open("LOT-0001").await;
    chain.server.log.clock.set_shift(0);
    chain.update(&chain.event(&id, MILK)).await.ok();
    assert!(chain.check(&chain.bundle(&id).await).is_ok());
}
