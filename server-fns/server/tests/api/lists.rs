//! The lists: what is in them, and their pages.

use sealmark_server::demo::Business;
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, MINT, PRODUCED},
    fixture::{URL, text},
};

pub(super) async fn column(chain: &Chain, route: &str, field: &str) -> Value {
    chain
        .admin("GET", route, &Value::Null)
        .await
        .ok()
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row[field].clone())
        .collect()
}

pub(super) fn of(chain: &Chain, list: &str, event: &str) -> String {
    format!(
        "/{list}?PRODUCTNAME=halloumi&actorDid={}&allowedevent={}",
        chain.actor(event).did(),
        event.replace('_', "-")
    )
}

#[tokio::test]
async fn batches_are_listed_for_a_product_and_for_an_actor() {
    let chain = Chain::new().await;
    chain.finish("FINISHED").await;
    let started = chain.open("STARTED-").await;
    chain.update(&chain.event(&started, MILK)).await.ok();
    chain.open("UNTOUCHED").await;

    let cases = [
        ("/pendingBatches?productName=HALLOUMI".to_owned(), "batchId", json!(["UNTOUCHED", "STARTED-"])),
        (
            "/completedBatches?productName=HALLOUMI".to_owned(),
            "createdOnBehalfOf",
            json!([chain.actor(PRODUCED).did()]),
        ),
        ("/pendingBatches?productName=KOUMANTARIA".to_owned(), "batchId", json!([])),
        (of(&chain, "pendingBatches", MILK), "batchId", json!(["UNTOUCHED"])),
        (of(&chain, "pendingBatches", MINT), "notesToActor", json!(["Soon", "Soon"])),
        (of(&chain, "completedBatches", MILK), "type", json!([MILK])),
        (of(&chain, "completedTasks", MILK), "batchCompleted", json!([false, true])),
    ];
    for (route, field, expected) in cases {
        assert_eq!(column(&chain, &route, field).await, expected, "{route}");
    }
    assert_eq!(
        column(&chain, &of(&chain, "completedTasks", MILK), "eventDetails").await[0]["milk-volume"],
        "1200 L"
    );

    let document = chain.get(&format!("/document?documentId={started}&fromCustomer=false")).await.ok();
    assert_eq!(document["events"][0]["fromName"], "Farm");
    assert_eq!(document["events"][0]["vcJwt"], chain.actor(MILK).licence(MILK).unwrap().token());
    assert_eq!(document["pendingRequiredEvents"][0]["fromName"], "Herbs");
    assert_eq!(document["requiredEvents"].as_array().unwrap().len(), 5);
}

#[tokio::test]
async fn pages_neither_skip_nor_repeat_while_batches_are_added() {
    let chain = Chain::new().await;
    for number in 1..=4 {
        chain.open(&format!("LOT-000{number}")).await;
    }
    let first = chain.get("/pendingBatches?productName=HALLOUMI&limit=2").await;
    chain.open("LOT-0005").await;
    let link = first.headers["link"].to_str().unwrap();
    let second = chain
        .get(link.strip_prefix(&format!("<{URL}")).unwrap().strip_suffix(">; rel=\"next\"").unwrap())
        .await;
    assert!(!second.headers.contains_key("link"));
    let ids: Vec<_> = [first, second]
        .iter()
        .flat_map(|page| page.ok().as_array().unwrap().clone())
        .map(|row| text(&row["batchId"]).to_owned())
        .collect();
    assert_eq!(ids, ["LOT-0004", "LOT-0003", "LOT-0002", "LOT-0001"]);
}

#[tokio::test]
async fn actors_are_the_newest_held_licence_for_each_wallet_and_event() {
    let chain = Chain::new().await;
    let mut renamed = Business {
        name: sealmark_verifier::name::Label::parse("Farm Ltd").unwrap(),
        wallet: chain.actor(MILK).wallet.clone(),
        id: None,
    };
    renamed.get_licence(&chain.server.licences, "HALLOUMI", MILK).await.unwrap();
    let waiting = json!({"productName": "HALLOUMI", "actorDID": renamed.did(), "legalName": "Not collected", "allowedEvent": MILK});
    chain.admin("POST", "/issue_vc", &waiting).await.ok();
    chain.revoke(MINT).await;

    assert_eq!(
        column(&chain, "/active_actors?product=halloumi", "legalName").await,
        json!(["Farm Ltd", "Van", "Tanker"])
    );
    assert_eq!(
        column(&chain, "/actors?productName=halloumi", "legalName").await,
        json!(["Farm Ltd", "Dairy", "Van", "Tanker", "Herbs"])
    );
    assert_eq!(column(&chain, "/actors?productName=halloumi", "status").await[4], "revoked");
}
