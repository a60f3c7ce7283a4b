//! A limit that is entered while a batch is open.

use sealmark_store::log::{self, Writer};
use sealmark_verifier::{
    json,
    log::{Content, Entry},
};
use serde_json::{Value, json};

use super::{breaks, change_rules, limit, shares};
use crate::{
    audits::audit_as,
    bundles::rewritten,
    chain::{Chain, PRODUCED},
    fixture::text,
};

async fn decree(chain: &Chain, most: u32) {
    let limits = json!([{"most": 50}, {"from": "2026-03-01", "most": most}]);
    change_rules(chain, |rules| limit(rules)["limits"] = limits).await.ok();
}

async fn audit(chain: &Chain) -> Result<(), String> {
    audit_as(chain, &chain.server.log.operator.did, &chain.folder.path().join("audit")).await.map(drop)
}

#[tokio::test]
async fn the_limit_in_force_at_the_last_signature_applies_and_a_later_one_changes_no_verdict() {
    let chain = Chain::new().await;
    let (first, second) =
        (chain.supplied(&chain.opening("LOT-0001")).await, chain.supplied(&chain.opening("LOT-0002")).await);
    let produced = |id: &str, cow: f64| chain.event_with(id, PRODUCED, shares(100.0 - cow, 0.0, cow));
    decree(&chain, 30).await;
    breaks(&chain, produced(&first, 40.0), "Cow is 40%, and the limit on 25 March 2026 is 30%.").await;
    chain.update(&produced(&first, 30.0)).await.ok();
    let over = produced(&first, 40.0);
    let logged_all_the_same = rewritten(&chain, &chain.bundle(&first).await, |bundle| {
        let entry = &mut bundle.entries.last_mut().unwrap().entry["content"]["statement"];
        entry["statement"]["eventDetails"] = over["eventDetails"].clone();
        entry["presentation"] = over["vp_token"].clone();
    });
    assert!(chain.check(&logged_all_the_same).unwrap_err().to_string().contains("is 30%"));

    decree(&chain, 70).await;
    let mut view = chain.get(&format!("/document?id={second}&fromCustomer=false")).await.ok();
    assert_eq!(limit(view["product"]["rules"].as_array_mut().unwrap())["limits"][1]["most"], "70");
    chain.update(&produced(&second, 70.0)).await.ok();
    decree(&chain, 10).await;
    for id in [&first, &second] {
        assert_eq!(chain.cautions(id).await, [""; 0]);
    }
    chain
        .post("/recall", &chain.sign(PRODUCED, &json!({"documentId": second, "reason": "Listeria"})))
        .await
        .ok();
    assert_eq!(audit(&chain).await, Ok(()));
}

#[tokio::test]
async fn an_open_batch_keeps_a_limit_that_is_removed_and_gains_no_other_rule() {
    let chain = Chain::new().await;
    let id = chain.supplied(&chain.opening("LOT-0001")).await;
    let dates =
        json!([{"event": PRODUCED, "key": "expiry-date"}, {"event": PRODUCED, "key": "production-date"}]);
    change_rules(&chain, |rules| {
        *rules = vec![json!({"type": "dateOrder", "label": "New", "details": dates})]
    })
    .await
    .ok();
    breaks(&chain, chain.event_with(&id, PRODUCED, shares(40.0, 0.0, 60.0)), "is 50%").await;
    chain.update(&chain.event(&id, PRODUCED)).await.ok();
}

#[tokio::test]
async fn an_audit_finds_a_last_step_that_was_judged_without_the_decree() {
    let chain = Chain::new().await;
    let id = chain.supplied(&chain.opening("LOT-0001")).await;
    chain.finish("LOT-0002").await;
    let last = log::latest(&chain.server.log).await.unwrap().size - 1;
    let like: Entry =
        json::read(&chain.get(&format!("/log/entries?start={last}")).await.ok()[0]["entry"]).unwrap();
    let Content::Statement(mut entry) = like.content else { panic!() };
    decree(&chain, 30).await;

    let body: Value = chain.event(&id, PRODUCED);
    entry.statement["documentId"] = id.as_str().into();
    (entry.record.id, entry.presentation) = (id, text(&body["vp_token"]).to_owned());
    let mut write = Writer::begin(&chain.server.log).await.unwrap();
    write.append(Content::Statement(entry)).unwrap();
    write.commit().await.unwrap();
    assert!(audit(&chain).await.unwrap_err().contains("without the limits that were in force"));
}
