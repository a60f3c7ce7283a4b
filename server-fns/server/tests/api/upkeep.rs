//! What needs attention, and replacing a lost wallet.

use sealmark_server::demo::Business;
use sealmark_verifier::time::DAY;
use serde_json::{Value, json};

use super::chain::{Chain, MILK, MINT};

async fn concerns(chain: &Chain, list: &str, field: &str) -> Value {
    let all = chain.call("attention", &chain.sign_in().await, json!({})).await.ok();
    all[list].as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[tokio::test]
async fn a_batch_stalls_three_days_after_its_last_signature() {
    let chain = Chain::new().await;
    chain.finish("FINISHED").await;
    chain.open("FORGOTTEN").await;
    let moving = chain.open("MOVING-ON").await;
    chain.server.log.clock.set_shift(2 * DAY);
    chain.update(&chain.event(&moving, MILK)).await.ok();
    assert_eq!(concerns(&chain, "stalled", "batchId").await, json!([]));
    chain.server.log.clock.set_shift(4 * DAY);
    assert_eq!(concerns(&chain, "stalled", "batchId").await, json!(["FORGOTTEN"]));
}

#[tokio::test]
async fn a_licence_near_its_end_is_listed_until_it_is_renewed_or_revoked() {
    let chain = Chain::new().await;
    assert_eq!(concerns(&chain, "expiring", "legalName").await, json!([]));
    chain.server.log.clock.set_shift(340 * DAY);
    chain.revoke(MINT).await;
    let renewal = json!({"productName": "HALLOUMI", "actorDID": chain.actor(MILK).did(), "legalName": "Farm", "allowedEvent": MILK});
    chain.admin("POST", "/issue_vc", &renewal).await.ok();
    assert_eq!(concerns(&chain, "expiring", "legalName").await, json!(["Tanker", "Van", "Dairy"]));
    assert_eq!(concerns(&chain, "uncollected", "legalName").await, json!(["Farm"]));
}

#[tokio::test]
async fn a_wallet_replaced_without_revoking_is_not_offered_to_producers_and_is_no_caution() {
    let chain = Chain::new().await;
    let (id, admin, new) =
        (chain.finish("LOT-0001").await, chain.sign_in().await, Business::new("Farm").unwrap());
    let replace = async || {
        chain
            .call(
                "replace_wallet",
                &admin,
                json!({"lost": chain.actor(MILK).did(), "new": new.did(), "revoke": false}),
            )
            .await
    };
    let issued = replace().await.ok();
    assert_eq!(
        issued[0][0]["validUntil"],
        json!(chain.actor(MILK).licence(MILK).unwrap().terms().valid_until)
    );
    replace().await.refused(400, "NothingToReplace", "no active licence");
    assert!(!chain.get("/active_actors?product=HALLOUMI").await.text.contains("Farm"));
    assert_eq!(chain.cautions(&id).await, [""; 0]);
}
