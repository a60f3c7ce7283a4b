//! Halloumi's rules, as the server and the shopper's phone apply them.

mod decrees;
mod loads;
mod values;

use sealmark_verifier::{bundle::Bundle, time::DAY};
use serde_json::{Value, json};

use super::{
    bundles::rewritten,
    chain::{Chain, MILK, PRODUCED, details, licensed, with},
    fixture::text,
};

const UPDATE: &str = "/update_batch";
const DELIVERED: &str = "milk_delivered";

fn shares(sheep: f64, goat: f64, cow: f64) -> Value {
    json!({"milk-proportions": {"sheep": sheep, "goat": goat, "cow": cow}})
}

async fn breaks(chain: &Chain, body: Value, words: &str) {
    chain.refuses(UPDATE, &body, 400, "BrokenRule", words).await;
}

/// The page's list of the rules that held, and that of those which could not be checked.
async fn rules_shown(chain: &Chain, id: &str) -> (String, String) {
    let page = chain.get(&format!("/document?id={id}")).await.text;
    let list = |heading| {
        page.split_once(heading)
            .and_then(|(_, rest)| rest.split("</ul>").next())
            .unwrap_or_default()
            .to_owned()
    };
    (list("Rules that held"), list("Rules that could not be checked"))
}

#[tokio::test]
async fn half_cows_milk_passes_and_any_more_is_refused() {
    let chain = Chain::new().await;
    let id = chain.supplied(&chain.opening("LOT-0001")).await;
    let produced = |changes| chain.event_with(&id, PRODUCED, changes);
    breaks(&chain, produced(shares(30.0, 19.0, 51.0)), "“Cow's milk is within the limit for its production date”. Cow is 51%, and the limit on 25 March 2026 is 50%.").await;
    breaks(&chain, produced(shares(30.0, 19.999, 50.001)), "Cow is 50.001%").await;
    breaks(&chain, produced(shares(30.0, 10.0, 50.0)), "add up to 90%").await;
    chain.update(&produced(shares(30.1, 19.9, 50.0))).await.ok();
    let (held, unchecked) = rules_shown(&chain, &id).await;
    assert!(held.contains("Milk shares add up to 100%") && unchecked.contains("match the loads"));
}

#[tokio::test]
async fn a_bundle_from_a_server_that_skipped_the_rules_fails() {
    let chain = Chain::new().await;
    let id = chain.finish("LOT-0001").await;
    let bundle = chain.bundle(&id).await;
    let logging = |body: Value| {
        move |bundle: &mut Bundle| {
            let entry = &mut bundle.entries.last_mut().unwrap().entry["content"]["statement"];
            entry["statement"]["eventDetails"] = body["eventDetails"].clone();
            entry["presentation"] = body["vp_token"].clone();
        }
    };
    let check = |cow: f64| {
        chain.check(&rewritten(
            &chain,
            &bundle,
            logging(chain.event_with(&id, PRODUCED, shares(100.0 - cow, 0.0, cow))),
        ))
    };
    assert!(check(50.0).is_ok());
    assert!(check(70.0).unwrap_err().to_string().contains("Cow is 70%"));
}

async fn change_rules(chain: &Chain, change: impl FnOnce(&mut Vec<Value>)) -> super::fixture::Answer {
    let mut rules = chain.get("/products?productName=HALLOUMI").await.ok()["definition"]["rules"]
        .as_array()
        .unwrap()
        .clone();
    change(&mut rules);
    chain.admin("PUT", "/productRules", &json!({"productName": "HALLOUMI", "rules": rules})).await
}

fn limit(rules: &mut [Value]) -> &mut Value {
    rules.iter_mut().find(|rule| rule["type"] == "shareLimit").unwrap()
}

#[tokio::test]
async fn a_batch_is_judged_by_the_limit_on_its_production_date() {
    let chain = Chain::new().await;
    let seasons =
        json!([{"most": 50}, {"from": "2026-03-25", "most": 70}, {"from": "2026-04-01", "most": "40"}]);
    change_rules(&chain, |rules| limit(rules)["limits"] = seasons).await.ok();
    let id = chain.supplied(&chain.opening("LOT-0001")).await;
    let on = |date: &str| {
        chain.event_with(&id, PRODUCED, with(shares(30.0, 0.0, 70.0), json!({"production-date": date})))
    };
    breaks(&chain, on("2026-03-24"), "is 50%").await;
    breaks(&chain, on("2026-04-01"), "is 40%").await;
    chain.update(&on("2026-03-25")).await.ok();
}

#[tokio::test]
async fn a_rule_must_fit_its_product_and_one_that_stops_fitting_is_reported() {
    let chain = Chain::new().await;
    let cases = [
        ("limits", json!([{"from": "2026-04-01", "most": 1}, {"most": 2}]), "WrongLimits"),
        ("limits", json!([{"from": "2026-04-01", "most": 50}]), "WrongLimits"),
        ("option", json!("camel"), "WrongLimits"),
        ("tolerance", json!(-1), "WrongTolerance"),
        (
            "details",
            json!([{"event": MILK, "key": "milk-volume"}, {"event": PRODUCED, "key": "production-date"}]),
            "WrongDetails",
        ),
    ];
    for (member, value, code) in cases {
        change_rules(&chain, |rules| limit(rules)[member] = value).await.refused(400, code, "Cow's milk");
    }
    for name in ["HALLOUMI", "KOUMANTARIA"] {
        assert_eq!(chain.get(&format!("/products?productName={name}")).await.ok()["dormantRules"], json!([]));
    }
    let change = json!({"productName": "HALLOUMI", "eventsDetails": [{"type": DELIVERED, "details": ["milk-delivery-date"]}]});
    assert_eq!(
        chain.admin("PATCH", "/eventDetails", &change).await.ok()["dormantRules"],
        json!(["No more was delivered than was loaded, within 2%"])
    );
}

#[tokio::test]
async fn quantities_and_dates_are_compared_whichever_event_comes_first() {
    let chain = Chain::new().await;
    let (loaded_first, delivered_first) = (chain.open("LOT-0001").await, chain.open("LOT-0002").await);
    chain.update(&chain.event(&loaded_first, MILK)).await.ok();
    let delivered = |changes| chain.event_with(&loaded_first, DELIVERED, changes);
    breaks(
        &chain,
        delivered(json!({"milk-volume": 1224.01})),
        "is 1,224.01 L, but Milk loaded is 1,200 L, which allows at most 1,224 L",
    )
    .await;
    breaks(
        &chain,
        delivered(json!({"milk-delivery-date": "2026-03-03"})),
        "Milking date is 4 March 2026, but Delivery date is 3 March 2026",
    )
    .await;
    chain.update(&delivered(json!({"milk-volume": 1224}))).await.ok();

    chain.update(&chain.event(&delivered_first, DELIVERED)).await.ok();
    let loaded = |changes| chain.event_with(&delivered_first, MILK, changes);
    breaks(&chain, loaded(json!({"milk-volume": 1000})), "allows at most 1,020 L").await;
    breaks(&chain, loaded(json!({"milk-production-date": "2026-03-05"})), "Dates follow the chain").await;
    breaks(&chain, loaded(json!({"milk-volume": 0})), "Quantities are positive").await;
    breaks(
        &chain,
        loaded(json!({"milk-production-date": chain.server.log.now().plus(2 * DAY).date()})),
        "but today is",
    )
    .await;

    let id = chain.supplied(&chain.opening("LOT-0003")).await;
    breaks(
        &chain,
        chain.event_with(&id, PRODUCED, json!({"expiry-date": "2026-03-25"})),
        "Expiry comes after production",
    )
    .await;
    breaks(
        &chain,
        chain.event_with(&id, PRODUCED, json!({"production-date": "2026-03-03"})),
        "Dates follow the chain",
    )
    .await;
}

#[tokio::test]
async fn several_farms_loads_add_up_and_the_declared_shares_must_match_them() {
    let chain = Chain::new().await;
    let (goats, mut opening) = (licensed(&chain, "Goat Farm", MILK).await, chain.opening("LOT-0001"));
    opening["requiredActions"].as_array_mut().unwrap().push(json!({"type": MILK, "from": goats.did()}));
    let id = text(&chain.post("/init_new_batch", &chain.sign(PRODUCED, &opening)).await.ok()["documentId"])
        .to_owned();
    chain.update(&chain.event_with(&id, MILK, json!({"milk-type": "sheep", "milk-volume": 800}))).await.ok();
    for event in &super::chain::EVENTS[1..4] {
        chain.update(&chain.event(&id, event)).await.ok();
    }
    chain.refuses(UPDATE, &chain.event(&id, PRODUCED), 409, "TooEarly", MILK).await;
    let load = |litres: u32| {
        let details = with(details(MILK), json!({"milk-type": "goat", "milk-volume": litres}));
        goats.sign(&chain.server.log, MILK, &json!({"documentId": id, "eventDetails": details})).unwrap()
    };
    breaks(&chain, load(300), "Milk loaded, in all, is 1,100 L").await;
    chain.update(&load(400)).await.ok();

    let produced = |changes| chain.event_with(&id, PRODUCED, changes);
    breaks(&chain, produced(shares(69.0, 31.0, 0.0)), "Sheep is declared as 69%, but is 66.67% of the loads")
        .await;
    breaks(&chain, produced(shares(65.0, 32.0, 3.0)), "Cow is declared as 3%").await;
    chain.update(&produced(shares(68.0, 32.0, 0.0))).await.ok();
    let (held, unchecked) = rules_shown(&chain, &id).await;
    assert!(held.contains("match the loads") && held.contains("within the limit") && unchecked.is_empty());
}

#[tokio::test]
async fn options_retyped_in_another_case_keep_their_rules_and_a_renamed_one_is_not_judged() {
    let chain = Chain::new().await;
    let batch_with = async |options: [&str; 3]| {
        let details = json!(["production-date", "expiry-date", {"key": "milk-proportions", "type": "shares", "options": options}]);
        chain.admin("PATCH", "/eventDetails", &json!({"productName": "HALLOUMI", "eventsDetails": [{"type": PRODUCED, "details": details}]})).await.ok();
        let id = chain.supplied(&chain.opening(&format!("LOT-000{}", options[2]))).await;
        (chain.event_with(&id, PRODUCED, json!({"milk-proportions": {options[2]: 100}})), id)
    };
    breaks(&chain, batch_with(["Sheep", "Goat", "Cow"]).await.0, "Cow is 100%").await;
    let (event, id) = batch_with(["sheep", "goat", "cattle"]).await;
    chain.update(&event).await.ok();
    let (held, unchecked) = rules_shown(&chain, &id).await;
    assert!(!held.contains("within the limit") && unchecked.contains("within the limit"));
}
