//! The status list: where a licence is in it, and how it is cached.

use axum::{body::Body, http::Request};
use sealmark_verifier::licence::{StatusList, VerifiedLicence};
use tower::ServiceExt;

use super::*;

#[tokio::test]
async fn indexes_are_scattered_and_a_cached_list_lasts_until_a_revocation() {
    let wallet = Wallet::new().await;
    let mut indexes = Vec::new();
    for event in ["milk_delivered", "mint_delivered", "halloumi_produced"] {
        let licence = VerifiedLicence::verify(&wallet.collect(&wallet.issue(event).await).await).unwrap();
        indexes.push(licence.terms().status.as_ref().unwrap().index);
    }
    assert!(indexes.windows(2).any(|pair| pair[0] + 1 != pair[1]), "{indexes:?}");

    let first = wallet.fixture.get("/status/1").await;
    assert_eq!(first.headers["cache-control"], "public, max-age=60");
    let server = &wallet.fixture.server;
    let revalidate = async |tag| {
        let request = Request::get("/status/1").header("if-none-match", tag).body(Body::empty()).unwrap();
        sealmark_server::router(server).oneshot(request).await.unwrap().status().as_u16()
    };
    // The tag also changes on the hour, which may fall between two requests but not between two pairs.
    let mut statuses = vec![revalidate(first.headers["etag"].clone()).await];
    let tag = wallet.fixture.get("/status/1").await.headers["etag"].clone();
    statuses.push(revalidate(tag.clone()).await);
    assert!(statuses.contains(&304), "{statuses:?}");

    let revoke = json!({"actorDID": wallet.key.did(), "allowedEvent": "mint_delivered"});
    wallet.fixture.admin("POST", "/revoke_vc", &revoke).await.ok();
    assert_eq!(revalidate(tag).await, 200);
    let list = wallet.fixture.get("/status/1").await.text;
    let list = StatusList::verify(&list, &server.log.operator.did, server.log.now()).unwrap();
    assert_eq!(
        indexes.iter().map(|index| list.is_revoked(*index).unwrap()).collect::<Vec<_>>(),
        [false, true, false]
    );
}
