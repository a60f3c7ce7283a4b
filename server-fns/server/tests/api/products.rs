//! Defining, changing and deleting products.

use sealmark_client::batch::BatchView;
use sealmark_verifier::{
    json,
    name::ProductName,
    product::{Labelled, Product, Reading},
    text::Text,
};
use serde_json::{Value, json};

use super::{
    chain::{Chain, EVENTS, MILK, PRODUCED, licensed},
    fixture::{Fixture, text},
};

#[tokio::test]
async fn a_product_is_created_given_details_and_deleted() {
    let fixture = Fixture::new().await;
    assert_eq!(fixture.get("/products").await.ok(), json!(["HALLOUMI", "KOUMANTARIA", "HALLOUMI_PDO"]));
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
    assert_eq!(
        chain.get("/products").await.ok(),
        json!(["KOUMANTARIA", "HALLOUMI_PDO"]),
        "a deleted built-in stays deleted"
    );

    chain.refuses("/update_batch", &chain.event(&later, MILK), 400, "BadDetail", "“fat” is missing").await;
    for event in EVENTS {
        chain.update(&chain.event(&id, event)).await.ok();
    }
    assert_eq!(chain.cautions(&id).await, [""; 0]);
}

async fn halloumi(fixture: &Fixture) -> Value {
    fixture.get("/products?productName=HALLOUMI").await.ok()["definition"].clone()
}

#[tokio::test]
async fn two_admins_edits_are_both_kept_unless_they_change_the_same_thing() {
    let fixture = Fixture::new().await;
    let seen = halloumi(&fixture).await;
    let save_rules = async |change: &dyn Fn(&mut Vec<Value>)| {
        let mut rules = seen["rules"].as_array().unwrap().clone();
        change(&mut rules);
        let body = json!({"productName": "HALLOUMI", "rules": rules, "expiry": "expiry-date", "seen": seen});
        fixture.admin("PUT", "/productRules", &body).await
    };
    let save_detail = async |key: &str| {
        let details = json!(["milk-production-date", "milk-type", "milk-volume", key]);
        let body = json!({"productName": "HALLOUMI", "eventsDetails": [{"type": MILK, "details": details}], "seen": seen});
        fixture.admin("PATCH", "/eventDetails", &body).await.ok()
    };
    for _ in 0..2 {
        save_rules(&|rules| rules[0]["label"] = "Reworded".into()).await.ok();
    }
    save_rules(&|rules| rules.push(json!({"type": "positive", "label": "Added"}))).await.ok();
    save_detail("fat").await;
    let keys = save_detail("herd").await["eventsDetails"][0]["details"].clone();
    assert_eq!(keys, json!(["milk-production-date", "milk-type", "milk-volume", "fat", "herd"]));
    let merged = halloumi(&fixture).await;
    let labels: Vec<_> =
        merged["rules"].as_array().unwrap().iter().map(|rule| text(&rule["label"])).collect();
    assert_eq!((labels.len(), labels[0], labels[12]), (13, "Reworded", "Added"));

    save_rules(&|rules| rules[0]["label"] = "Otherwise".into()).await.refused(
        409,
        "ChangedMeanwhile",
        "Quantities are positive",
    );
    assert_eq!(halloumi(&fixture).await, merged);
}

#[tokio::test]
async fn the_detail_that_is_the_expiry_cannot_be_removed_or_retyped() {
    let fixture = Fixture::new().await;
    for details in
        [json!(["production-date"]), json!(["production-date", {"key": "expiry-date", "type": "text"}])]
    {
        let change =
            json!({"productName": "HALLOUMI", "eventsDetails": [{"type": PRODUCED, "details": details}]});
        fixture.admin("PATCH", "/eventDetails", &change).await.refused(400, "DetailInUse", "Expiry date");
    }
}

#[tokio::test]
async fn a_deleted_products_licences_finish_its_batches_and_count_for_no_new_product_of_its_name() {
    let chain = Chain::new().await;
    let (old, events) = (chain.open("LOT-0001").await, halloumi(&chain).await["events"].clone());
    chain.admin("DELETE", "/products?productName=HALLOUMI", &Value::Null).await.ok();
    let again = json!({"productName": "Halloumi", "requiredEvents": EVENTS, "lastInChainEvent": PRODUCED, "eventsDetails": events});
    chain.admin("POST", "/newProduct", &again).await.ok();
    chain.admin("PUT", "/productRules", &json!({"productName": "Halloumi", "rules": []})).await.ok();

    assert_eq!(chain.get("/active_actors?product=HALLOUMI").await.ok(), json!([]));
    assert_eq!(chain.get("/producers").await.ok(), json!([]));
    let opening = chain.opening("LOT-0002");
    chain
        .refuses("/init_new_batch", &chain.sign(PRODUCED, &opening), 403, "EarlierProduct", "a new licence")
        .await;
    let dairy = licensed(&chain, "New Dairy", PRODUCED).await;
    let with_old_farms = dairy.sign(&chain.server.log, PRODUCED, &opening).unwrap();
    chain.refuses("/init_new_batch", &with_old_farms, 400, "UnlicensedActor", MILK).await;

    for event in EVENTS {
        chain.update(&chain.event(&old, event)).await.ok();
    }
    assert_eq!(chain.cautions(&old).await, [""; 0]);
}

#[tokio::test]
async fn an_admins_own_label_is_shown_as_typed_and_a_built_in_one_is_translated() {
    let chain = Chain::new().await;
    let details = json!(["milk-production-date", "milk-type", "milk-volume", {"key": "hay", "label": "Harvest date", "type": "date"}]);
    let change = json!({"productName": "HALLOUMI", "eventsDetails": [{"type": MILK, "details": details}]});
    chain.admin("PATCH", "/eventDetails", &change).await.ok();
    let id = chain.open("LOT-0001").await;
    chain.update(&chain.event_with(&id, MILK, json!({"hay": "2026-03-01"}))).await.ok();
    let page = chain.get(&format!("/document?id={id}&lang=el")).await.text;
    assert!(page.contains("<dt>Harvest date</dt>") && page.contains("<dt>Ημερομηνία αρμέγματος</dt>"));

    let view: BatchView =
        json::read(&chain.get(&format!("/document?id={id}&fromCustomer=false")).await.ok()).unwrap();
    let on_screen = |reading: &Reading| {
        sealmark_service::language::locale(&chain.server.time_zone, "el").say(&reading.label.text())
    };
    let labels: Vec<_> = view.completed_events[0].readings.iter().map(on_screen).collect();
    assert_eq!([&labels[0], &labels[3]], ["Ημερομηνία αρμέγματος", "Harvest date"]);
}

#[test]
fn every_label_that_comes_with_a_product_is_translated() {
    let files = [
        include_str!("../../../service/products/halloumi.json"),
        include_str!("../../../service/products/koumantaria.json"),
        include_str!("../../../service/products/curd.json"),
    ];
    for file in files {
        let product: Product = json::read(&serde_json::from_str(file).unwrap()).unwrap();
        let marks = format!("{product:?}");
        assert!(!marks.contains(", Own)"), "add to translated-labels.txt what is marked Own in {marks}");
        let mut label = product.label().clone();
        label.mark_own_labels(&ProductName::parse("Olives").unwrap());
        assert_eq!(label.text(), Text::Verbatim(label.to_string()));
    }
}
