//! Nothing that concerns a business vanishes without a word.

use sealmark_client::batch::News;
use sealmark_server::demo::Business;
use sealmark_verifier::{digest::Digest, json};
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, MINT, PRODUCED, licensed},
    works::Works,
};

async fn news(chain: &Chain, who: &Business, after: u64) -> News {
    let licences: Vec<_> = who.wallet.licences().iter().map(|licence| Digest::of(licence.token())).collect();
    let arguments = json!({"actor": who.did(), "licences": licences, "after": after});
    json::read(&chain.call("actor_news", "", arguments).await.ok()).unwrap()
}

async fn of_batches(chain: &Chain, who: &Business) -> Vec<String> {
    news(chain, who, 0).await.batches.iter().map(|(_, text)| text.to_string()).collect()
}

async fn numbers(chain: &Chain, route: &str) -> Value {
    chain.get(route).await.ok().as_array().unwrap().iter().map(|batch| batch["batchId"].clone()).collect()
}

#[tokio::test]
async fn a_cancellation_reaches_the_dairy_and_those_who_had_not_signed() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    chain
        .post("/cancel_batch", &chain.sign(PRODUCED, &json!({"documentId": id, "cancel": "The vat broke"})))
        .await
        .ok();
    for event in [MILK, PRODUCED] {
        let who = chain.actor(event);
        assert_eq!(of_batches(&chain, who).await, ["Batch LOT-0001 of Dairy was cancelled: The vat broke"]);
        let own =
            format!("/withdrawnBatches?productName=HALLOUMI&actordid={}&allowedEvent={event}", who.did());
        assert_eq!(numbers(&chain, &own).await, json!(["LOT-0001"]));
        assert_eq!(news(&chain, who, news(&chain, who, 0).await.latest).await.batches, []);
    }
    let other = licensed(&chain, "Other", MILK).await;
    let others =
        format!("/withdrawnBatches?productName=HALLOUMI&actordid={}&allowedEvent={MILK}", other.did());
    assert_eq!(numbers(&chain, &others).await, json!([]));
}

#[tokio::test]
async fn whoever_loses_a_task_is_told_and_nobody_else() {
    let chain = Chain::new().await;
    let (id, spare) = (chain.open("LOT-0001").await, licensed(&chain, "Spare", MILK).await);
    let change = json!({"documentId": id, "reassign": {"type": MILK, "from": chain.actor(MILK).did()}, "to": spare.did()});
    chain.post("/reassign_task", &chain.sign(PRODUCED, &change)).await.ok();
    assert_eq!(
        of_batches(&chain, chain.actor(MILK)).await,
        ["Dairy no longer asks you to sign for batch LOT-0001."]
    );
    for who in [&spare, chain.actor(MINT)] {
        assert_eq!(of_batches(&chain, who).await, [""; 0]);
    }
}

#[tokio::test]
async fn a_recall_reaches_the_suppliers_of_what_was_made_from_the_batch() {
    let works = Works::new(2).await;
    let source = works.curd("1", &[]).await;
    works.try_open("2", &[1], &[(&source, 10)]).await.ok();
    works.admin("POST", "/recall", &json!({"documentId": source, "reason": "Listeria"})).await.ok();
    assert_eq!(
        of_batches(&works, &works.farms[0]).await,
        ["Batch CURD-0001 of Business 2 was recalled: Listeria"]
    );
    assert_eq!(
        of_batches(&works, &works.farms[1]).await,
        ["Batch CURD-0002 of Business 2 is made from one that was recalled."]
    );
}

#[tokio::test]
async fn a_revoked_licence_is_named_with_its_reason() {
    let chain = Chain::new().await;
    chain.revoke(MILK).await;
    let [said] = &news(&chain, chain.actor(MILK), 0).await.licences[..] else { panic!() };
    let said = said.to_string();
    assert!(
        said.starts_with("Your licence for “Milk loaded onto truck” was revoked on ")
            && said.ends_with(": Failed inspection"),
        "{said}"
    );
    assert_eq!(news(&chain, chain.actor(MINT), 0).await.licences, []);
}

#[tokio::test]
async fn the_lists_of_all_products_keep_a_deleted_products_batches() {
    let works = Works::new(1).await;
    let recalled = works.curd("1", &[]).await;
    works.try_open("2", &[0], &[]).await.ok();
    works.finish("LOT-0001").await;
    works.admin("POST", "/recall", &json!({"documentId": recalled, "reason": "Listeria"})).await.ok();
    works.admin("DELETE", "/products", &json!({"productName": "CURD"})).await.ok();
    assert_eq!(numbers(&works, "/completedBatches").await, json!(["LOT-0001", "CURD-0001"]));
    assert_eq!(numbers(&works, "/pendingBatches").await, json!(["CURD-0002"]));
    assert_eq!(numbers(&works, "/withdrawnBatches?q=curd").await, json!(["CURD-0001"]));
}
