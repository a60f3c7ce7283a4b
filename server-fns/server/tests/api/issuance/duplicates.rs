//! Issuing twice or to the wrong wallet, and revoking one licence of several.

use sealmark_verifier::digest::Digest;

use super::*;
use crate::chain::{Chain, MILK, MINT};

#[tokio::test]
async fn revoking_a_duplicate_leaves_the_working_licence_and_shows_when_and_why() {
    let wallet = Wallet::new().await;
    let (holder, working) = (wallet.key.did(), wallet.collect(&wallet.issue("milk_delivered").await).await);
    let duplicate_pin = wallet.issue("milk_delivered").await;
    let records = async || wallet.call("licence_records", json!({"holder": holder})).await.ok();
    let (before, earliest) = (records().await, wallet.fixture.server.log.now());
    let revoke = async |record: &Value, reason: &str| {
        wallet
            .call(
                "revoke_licences",
                json!({"holder": holder, "indexes": [record["index"]], "reason": reason}),
            )
            .await
            .ok()
    };
    revoke(&before[0], "Issued twice").await;
    revoke(&before[0], "Again").await;
    let after = records().await;
    assert_eq!(
        (&after[0]["status"], &after[0]["revocation"]["reason"]),
        (&json!("revoked"), &json!("Issued twice"))
    );
    assert!(text(&after[0]["revocation"]["time"]) >= earliest.to_string().as_str());
    assert_eq!(after[1], before[1]);
    assert_eq!(wallet.status(&working).await, "active");
    assert_eq!(wallet.token(&wallet.offer("").await, &format!("user_pin={duplicate_pin}")).await.status, 400);

    revoke(&before[1], "Failed inspection").await;
    let public =
        wallet.fixture.call("revocation_of", "", json!({"licence": Digest::of(&working)})).await.ok();
    assert_eq!(public["reason"], "Failed inspection");
    assert_eq!(wallet.fixture.admin("GET", "/actors", &Value::Null).await.ok()[0]["revocation"], public);
}

#[tokio::test]
async fn a_duplicate_or_another_businesss_address_is_warned_of_and_renames_nobody() {
    let chain = Chain::new().await;
    let (admin, farm) = (chain.sign_in().await, chain.actor(MILK).did());
    let issue = async |name: &str, event: &str| {
        let request =
            json!({"productName": "halloumi", "actorDID": farm, "legalName": name, "allowedEvent": event});
        let preview = chain.call("issue_warnings", &admin, json!({"request": request})).await.ok();
        let warnings = chain.admin("POST", "/issue_vc", &request).await.ok()["warnings"].clone();
        let warnings: Vec<String> = serde_json::from_value(warnings).unwrap_or_default();
        assert_eq!(preview.as_array().unwrap().len(), warnings.len());
        warnings.join(" ")
    };
    assert_eq!(issue("FARM.", "milk_delivered").await, "");
    assert!(issue("Farm", "milk-delivered").await.starts_with("This licence was already issued on"));
    assert!(issue("Farm", MILK).await.starts_with("This wallet already holds this licence"));
    assert_eq!(
        issue("Herb Garden", MINT).await,
        "This wallet address belongs to Farm. If it collects this licence, that business is renamed Herb Garden."
    );
    let businesses = chain.call("businesses", &admin, json!({})).await.ok();
    assert!(businesses.as_array().unwrap().contains(&json!([farm, "Farm"])), "{businesses}");
    assert_eq!(chain.call("business_name", "", json!({"holder": farm})).await.ok(), "Farm");

    let replacement = json!({"lost": chain.actor(MINT).did(), "new": farm, "revoke": true});
    chain.call("replace_wallet", &admin, replacement).await.refused(400, "OtherBusiness", "belongs to Farm");
}
