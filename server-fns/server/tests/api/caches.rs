//! Nothing that a server keeps in memory, or leaves out of a row, changes an answer.

use std::io;

use axum::{body::Body, http::Request};
use sealmark_service::batch::BatchTable;
use sealmark_store::{
    db::sql,
    record::{self, BundleContents, Table},
};
use sealmark_verifier::json;
use serde_json::{Value, json};

use super::{
    chain::{Chain, EVENTS, MILK, MINT, PRODUCED, licensed},
    changes::correction,
    clinic::Clinic,
    fixture::text,
};

#[tokio::test]
async fn a_cached_state_is_not_used_once_another_server_has_added_to_it() {
    let chain = Chain::new().await;
    let (twin, id) = (chain.twin().await, chain.open("LOT-0001").await);
    let milk = chain.event(&id, MILK);
    let first = twin.post("/update_batch", &milk).await.ok();
    assert_eq!(chain.update(&milk).await.ok(), first);
    chain.refuses("/update_batch", &chain.event(&id, MILK), 409, "AlreadyDone", "").await;
    for (server, event) in [&chain.fixture, &twin].repeat(2).iter().zip(&EVENTS[1..]) {
        server.post("/update_batch", &chain.event(&id, event)).await.ok();
    }
    assert_eq!(chain.cautions(&id).await, [""; 0]);
}

#[tokio::test]
async fn a_statement_that_the_rules_would_take_again_is_logged_once() {
    let mut chain = Chain::new().await;
    let (id, other) = (chain.open("LOT-0001").await, licensed(&chain, "Other Farm", MILK).await);
    let farms = [chain.actor(MILK).did().clone(), other.did().clone()];
    let [away, back] = [[0, 1], [1, 0]].map(|[from, to]| {
        let task = json!({"type": MILK, "from": farms[from]});
        chain.sign(PRODUCED, &json!({"documentId": id, "reassign": task, "to": farms[to]}))
    });
    let first = chain.post("/reassign_task", &away).await.ok();
    chain.post("/reassign_task", &back).await.ok();
    let before = chain.stored().await;
    assert_eq!(chain.post("/reassign_task", &away).await.ok(), first);
    chain.fixture = chain.fixture.restart(|_| ()).await;
    assert_eq!(chain.post("/reassign_task", &away).await.ok(), first);
    assert_eq!(chain.stored().await, before);
}

#[tokio::test]
async fn the_stored_state_and_the_servers_page_have_what_a_reader_replays() {
    let mut chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let milk = chain.update(&chain.event(&id, MILK)).await.ok()["receipt"]["index"].clone();
    chain.post("/correct_event", &correction(&chain, &id, &milk, 1250)).await.ok();
    let unsigned = chain.resigned(MINT, chain.event(&id, MINT), |claims| claims["nonce"] = "c0ffee".into());
    chain.update(&unsigned).await.ok();
    for event in &EVENTS[2..] {
        // So that each is judged against the stored state.
        chain.fixture = chain.fixture.restart(|_| ()).await;
        chain.update(&chain.event(&id, event)).await.ok();
    }
    chain.revoke(MINT).await;

    let (log, read) = (&chain.server.log, chain.check(&chain.bundle(&id).await).unwrap());
    assert_eq!(BatchTable::load(&mut log.db.read().await.unwrap(), &id).await.unwrap().unwrap(), read.record);
    let head = sealmark_store::log::latest(log).await.unwrap();
    let contents = BundleContents::read::<BatchTable>(log, &head, &id, &[]).await.unwrap().unwrap();
    let own = record::preview::<BatchTable>(log, contents.into()).await.unwrap();
    assert_eq!(read.cautions.len(), 2);
    assert_eq!((own.record, own.cautions, own.entries), (read.record, read.cautions, read.entries));
}

#[tokio::test]
async fn a_bundle_has_the_recall_that_came_just_after_its_page() {
    let chain = Chain::new().await;
    let (twin, id) = (chain.twin().await, chain.finish("LOT-0001").await);
    assert!(chain.get(&format!("/document?id={id}")).await.text.contains("1,195"));
    twin.admin("POST", "/recall", &json!({"documentId": id, "reason": "Listeria"})).await.ok();
    assert!(chain.cautions(&id).await[0].contains("Listeria"));
}

#[tokio::test]
async fn a_licence_that_was_altered_for_a_while_is_not_remembered_so() {
    let mut chain = Chain::new().await;
    let id = chain.finish("LOT-0001").await;
    chain.fixture = chain.fixture.restart(|_| ()).await;
    let change = "UPDATE log_entries SET entry = REPLACE(entry, $1, $2) WHERE entry LIKE '%\"licence\":\"%'";
    chain.tamper(sql!(change, "\"version\":1,", "\"version\":1,\"more\":1,")).await;
    assert!(chain.check(&chain.bundle(&id).await).is_err());
    chain.tamper(sql!(change, "\"more\":1,", "")).await;
    assert_eq!(chain.cautions(&id).await, [""; 0]);
}

#[tokio::test]
async fn a_private_record_is_no_batch_whatever_its_id() {
    let clinic = Clinic::new().await;
    assert!(
        record::Unsealed::read::<BatchTable>(&clinic.server.log, &clinic.id, &[], None)
            .await
            .unwrap()
            .is_none()
    );
}

#[tokio::test]
async fn a_stored_statement_leaves_out_its_licence_and_is_served_as_it_was_sent() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let mut sent =
        chain.event_with(&id, MILK, serde_json::from_str(r#"{"z": 6.30, "a": "\u0001"}"#).unwrap());
    let index = chain.update(&sent).await.ok()["receipt"]["index"].as_u64().unwrap();
    let token = sent.as_object_mut().unwrap().shift_remove("vp_token").unwrap();
    sent.as_object_mut().unwrap().shift_remove("presentation_submission");

    let stored = sql!("SELECT entry FROM log_entries WHERE log_index = $1", index);
    let (stored,): (String,) =
        stored.optional(&mut chain.server.log.db.read().await.unwrap()).await.unwrap().unwrap();
    assert!(stored.len() < text(&token).len() / 2, "{stored}");
    let in_bundle = chain.bundle(&id).await["entries"].as_array().unwrap().last().unwrap().clone();
    let listed = chain.get(&format!("/log/entries?start={index}")).await.ok()[0].clone();
    for served in [in_bundle, listed] {
        let statement: &Value = &served["entry"]["content"]["statement"];
        assert_eq!((&statement["statement"], &statement["presentation"]), (&sent, &token));
        assert!(json::write(statement).to_string().contains("6.30"));
    }
}

#[tokio::test]
async fn a_page_and_a_bundle_come_in_whichever_coding_is_asked_for() {
    let chain = Chain::new().await;
    let id = chain.finish("LOT-0001").await;
    for route in [format!("/document?id={id}"), format!("/bundle?id={id}")] {
        for (offer, coding) in
            [("gzip, br, zstd", "zstd"), ("gzip, zstd;q=0", "gzip"), ("gzip, br, zstd", "zstd")]
        {
            let request = Request::get(&route).header("accept-encoding", offer).body(Body::empty()).unwrap();
            let answer = chain.send(request).await;
            assert_eq!(answer.headers["content-encoding"], coding);
            assert!(answer.headers.get_all("vary").iter().any(|varies| varies == "accept-encoding"));
            let plain = match coding {
                "zstd" => io::read_to_string(zstd::Decoder::new(answer.bytes.as_slice()).unwrap()),
                _ => io::read_to_string(flate2::read::GzDecoder::new(answer.bytes.as_slice())),
            };
            assert!(plain.unwrap().contains("LOT-0001"));
        }
    }
}
