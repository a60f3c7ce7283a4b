//! A code works once, and a licence whose delivery was lost can still be had.

use super::*;

#[tokio::test]
async fn a_code_is_spent_only_by_the_right_pin_and_by_one_request() {
    let wallet = Wallet::new().await;
    let (pin, offer) = (wallet.issue("milk_delivered").await, wallet.offer("&dialect=1.0").await);
    assert_eq!(wallet.token(&offer, &wrong(&pin)).await.json()["problem"]["code"], "WrongPin");
    let right = format!("tx_code={pin}");
    let (one, other) = tokio::join!(wallet.token(&offer, &right), wallet.token(&offer, &right));
    assert_eq!((one.status.min(other.status), one.status.max(other.status)), (200, 400));
    let again = wallet.token(&offer, &right).await;
    assert_eq!(error(&again), (400, "invalid_grant".into()));
    assert_eq!(again.json()["problem"]["code"], "SpentOfferCode");
}

#[tokio::test]
async fn a_pin_gives_the_same_licence_again_until_its_renewal_is_collected() {
    let wallet = Wallet::new().await;
    let pin = wallet.issue("milk_delivered").await;
    let licence = wallet.collect(&pin).await;
    let log = wallet.fixture.stored().await;
    assert_eq!(wallet.collect(&pin).await, licence);
    assert_eq!(wallet.fixture.stored().await, log);

    wallet.collect(&wallet.issue("milk_delivered").await).await;
    let outdated = wallet.token(&wallet.offer("").await, &format!("user_pin={pin}")).await;
    assert_eq!(error(&outdated), (400, "invalid_grant".into()));
}

#[tokio::test]
async fn a_key_gets_back_the_newest_active_licences_that_it_collected() {
    let wallet = Wallet::new().await;
    wallet.collect(&wallet.issue("milk_delivered").await).await;
    let renewed = wallet.collect(&wallet.issue("milk_delivered").await).await;
    let mint = wallet.collect(&wallet.issue("mint_delivered").await).await;
    wallet.issue("halloumi_produced").await;
    assert_eq!(wallet.held(&wallet.key).await.ok(), json!([renewed, mint]));
    let other = SigningKey::new(Algorithm::ES256, &[8; 32]).unwrap();
    wallet.held(&other).await.refused(400, "BadProof", "signed by the DID");

    let revoke = json!({"actorDID": wallet.key.did(), "allowedEvent": "mint_delivered"});
    wallet.fixture.admin("POST", "/revoke_vc", &revoke).await.ok();
    assert_eq!(wallet.held(&wallet.key).await.ok(), json!([renewed]));
    wallet
        .call("replace_wallet", json!({"lost": wallet.key.did(), "new": other.did(), "revoke": false}))
        .await
        .ok();
    assert_eq!(wallet.held(&wallet.key).await.ok(), json!([]));
}
