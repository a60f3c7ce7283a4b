//! Rules on a single value, dates that cannot be, and rules that could never be met.

use serde_json::{Value, json};

use super::{DELIVERED, UPDATE, breaks, change_rules};
use crate::chain::{Chain, MILK, MINT, PRODUCED};

#[tokio::test]
async fn a_quantity_is_held_to_a_fixed_limit() {
    let chain = Chain::new().await;
    let details = json!(["milk-production-date", "milk-type", "milk-volume", {"key": "acidity", "type": "quantity", "unit": "%"}]);
    let change = json!({"productName": "HALLOUMI", "eventsDetails": [{"type": MILK, "details": details}]});
    chain.admin("PATCH", "/eventDetails", &change).await.ok();
    let rule = |limits: Value| json!({"type": "atMost", "label": "Fresh", "details": [{"event": MILK, "key": "acidity"}], "limits": limits});
    for limits in [json!([]), json!([{"most": -1}])] {
        change_rules(&chain, |rules| rules.push(rule(limits))).await.refused(400, "WrongLimits", "Fresh");
    }
    change_rules(&chain, |rules| {
        rules.push(rule(json!([{"most": 0.8}, {"from": "2026-04-01", "most": 0.5}])))
    })
    .await
    .ok();
    let id = chain.open("LOT-0001").await;
    let loaded = |acidity: f64, day: &str| {
        chain.event_with(&id, MILK, json!({"acidity": acidity, "milk-production-date": day}))
    };
    breaks(&chain, loaded(0.81, "2026-03-04"), "Acidity is 0.81 %, but the limit on 4 March 2026 is 0.8 %")
        .await;
    breaks(&chain, loaded(0.8, "2026-04-01"), "is 0.5 %").await;
    chain.update(&loaded(0.8, "2026-03-04")).await.ok();
}

#[tokio::test]
async fn a_rule_that_says_nothing_or_contradicts_the_others_is_refused() {
    let chain = Chain::new().await;
    let named = |event, key| json!({"event": event, "key": key});
    let (made, volume) = (named(PRODUCED, "production-date"), named(DELIVERED, "milk-volume"));
    let milked = named(MILK, "milk-production-date");
    let cases = [
        ("dateOrder", [&made, &made], "WrongDetails"),
        ("dateBefore", [&made, &made], "WrongDetails"),
        ("atMost", [&volume, &volume], "WrongDetails"),
        ("dateBefore", [&made, &milked], "DatesInACircle"),
    ];
    for (kind, details, code) in cases {
        let rule = json!({"type": kind, "label": "Odd", "details": details});
        change_rules(&chain, |rules| rules.push(rule)).await.refused(400, code, "Odd");
    }
}

#[tokio::test]
async fn a_date_that_is_decades_away_is_refused_in_a_step_and_in_a_correction() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let long_ago = chain.event_with(&id, MILK, json!({"milk-production-date": "1926-03-04"}));
    chain.refuses(UPDATE, &long_ago, 400, "ImpossibleYear", "Milking date is 4 March 1926").await;
    assert_eq!(chain.update(&long_ago).await.json()["field"], "eventDetails.milk-production-date");
    let index = chain.update(&chain.event(&id, MINT)).await.ok()["receipt"]["index"].clone();
    let details = json!({"mint-production-date": "1026-03-04", "mint-weight": 12.5});
    let correction =
        json!({"documentId": id, "corrects": index, "reason": "A slip", "eventDetails": details});
    chain.refuses("/correct_event", &chain.sign(MINT, &correction), 400, "ImpossibleYear", "1026").await;

    let id = chain.supplied(&chain.opening("LOT-0002")).await;
    let expiring = |date| chain.event_with(&id, PRODUCED, json!({"expiry-date": date}));
    for date in ["2207-03-01", "2127-03-01"] {
        chain.refuses(UPDATE, &expiring(date), 400, "ImpossibleYear", "Expiry date is 1 March").await;
    }
    chain.update(&expiring("2099-12-31")).await.ok();
}
