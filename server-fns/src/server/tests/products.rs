//! Defining, changing and deleting products.

use serde_json::{Value, json};

use super::{
    chain::{Chain, EVENTS, MILK},
    fixture::Fixture,
};

#[tokio::test]
async fn a_product_is_created_given_details_and_deleted() {
    let fixture = Fixture::new().await;
    assert_eq!(fixture.get("/products").await.ok(), json!(["HALLOUMI", "KOUMANTARIA"]));
    let new = json!({"productName": "Honey", "requiredEvents": ["hives_robbed", "jarred"], "lastInChainEvent": "jarred"});
    fixture.admin("POST", "/newProduct", &new).await.ok();
    let again = json!({"productName": "HONEY", "requiredEvents": ["a"], "lastInChainEvent": "a"});
    fixture.admin("POST", "/newProduct", &again).await.refused(409, "ProductNameInUse", "Honey");

    let change = |details: Value| json!({"productName": "honey", "eventsDetails": [{"type": "hives-robbed", "details": details}]});
    fixture
        .admin(
            "PATCH",
            "/eventDetails",
            &change(json!([{"key": "weight", "type": "quantity", "unit": "kg"}])),
        )
        .await
        .ok();
    fixture.admin("PATCH", "/eventDetails", &change(json!(["weight", "apiary"]))).await.ok();
    let product = fixture.get("/products?productName=hONEY").await.ok();
    assert_eq!(
        (&product["requiredEvents"], &product["lastInChainEvent"]),
        (&new["requiredEvents"], &new["lastInChainEvent"])
    );
    assert_eq!(product["eventsDetails"][0], json!({"type": "hives_robbed", "details": ["weight", "apiary"]}));
    assert_eq!(
        product["definition"]["events"][0]["details"],
        json!([{"key": "weight", "label": "Weight", "type": "quantity", "unit": "kg"}, {"key": "apiary", "label": "Apiary", "type": "text"}])
    );

    fixture.admin("PATCH", "/eventDetails", &change(json!(["a-b", "a_b"]))).await.refused(
        400,
        "RepeatedName",
        "a_b",
    );
    let twice = change(json!([{"key": "k", "type": "choice", "options": ["a", "A"]}]));
    fixture.admin("PATCH", "/eventDetails", &twice).await.refused(400, "BadOptions", "no option twice");
    fixture.admin("DELETE", "/products", &json!({"productName": "honey"})).await.ok();
    assert_eq!(fixture.get("/products?productName=honey").await.ok(), json!([]));
}

#[tokio::test]
async fn a_batch_keeps_the_definition_that_it_was_opened_under() {
    let mut chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let change = json!({"productName": "HALLOUMI", "eventsDetails": [{"type": MILK, "details": ["fat"]}]});
    chain.admin("PATCH", "/eventDetails", &change).await.ok();
    let later = chain.open("LOT-0002").await;
    chain.admin("DELETE", "/products?productName=HALLOUMI", &Value::Null).await.ok();
    chain.fixture = chain.fixture.restart(|_| ()).await;
    assert_eq!(chain.get("/products").await.ok(), json!(["KOUMANTARIA"]), "a deleted built-in stays deleted");

    chain.refuses("/update_batch", &chain.event(&later, MILK), 400, "BadDetail", "“fat” is missing").await;
    for event in EVENTS {
        chain.update(&chain.event(&id, event)).await.ok();
    }
    assert_eq!(chain.cautions(&id).await, [""; 0]);
}
