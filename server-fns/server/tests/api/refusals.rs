//! What a write is refused for. `Chain::refuses` also checks that nothing is stored.

use std::sync::Arc;

use sealmark_verifier::time::{DAY, MINUTE};
use serde_json::{Value, json};

use super::{
    chain::{Chain, EVENTS, MILK, MINT, PRODUCED, details, licensed},
    fixture::Fixture,
};

const UPDATE: &str = "/update_batch";
const OPEN: &str = "/init_new_batch";

async fn opened() -> (Chain, String) {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    (chain, id)
}

fn milk(id: &str) -> Value {
    json!({"documentId": id, "eventDetails": details(MILK)})
}

#[tokio::test]
async fn details_changed_after_signing() {
    let (chain, id) = opened().await;
    let mut body = chain.event(&id, MILK);
    body["eventDetails"]["milk-volume"] = 9000.into();
    chain.refuses(UPDATE, &body, 403, "StatementChanged", "nonce does not match").await;
}

#[tokio::test]
async fn a_presentation_moved_to_another_batch() {
    let (chain, id) = opened().await;
    let mut body = chain.event(&id, MILK);
    chain.update(&body).await.ok();
    body["documentId"] = chain.open("LOT-0002").await.into();
    chain.refuses(UPDATE, &body, 403, "StatementChanged", "not the one that was signed").await;
}

#[tokio::test]
async fn a_borrowed_licence() {
    let (chain, id) = opened().await;
    let farms = chain.actor(MILK).licence(MILK).unwrap().token();
    let body = chain.resigned(MINT, chain.sign(MINT, &milk(&id)), |claims| {
        claims["vp"]["verifiableCredential"][0] = farms.into()
    });
    chain.refuses(UPDATE, &body, 403, "BorrowedLicence", "belongs to someone else").await;
}

#[tokio::test]
async fn an_expired_licence() {
    let (chain, id) = opened().await;
    chain.server.log.clock.set_shift(366 * DAY);
    chain.refuses(UPDATE, &chain.event(&id, MILK), 403, "ExpiredLicence", "expired on").await;
}

#[tokio::test]
async fn a_revoked_licence() {
    let (chain, id) = opened().await;
    chain.revoke(MILK).await;
    chain.refuses(UPDATE, &chain.event(&id, MILK), 403, "RevokedLicence", "revoked").await;
    chain
        .refuses(OPEN, &chain.sign(PRODUCED, &chain.opening("LOT-0002")), 400, "UnlicensedActor", MILK)
        .await;
}

#[tokio::test]
async fn a_foreign_or_forged_licence() {
    let (chain, id) = opened().await;
    let terms = chain.actor(MILK).licence(MILK).unwrap().terms();
    let with = |licence: String| {
        chain.resigned(MILK, chain.event(&id, MILK), |claims| {
            claims["vp"]["verifiableCredential"][0] = licence.into()
        })
    };

    let foreign = terms.sign(&Fixture::new().await.server.log.keys.operator);
    chain.refuses(UPDATE, &with(foreign.clone()), 403, "ForeignLicence", "another issuer").await;

    let own = terms.sign(&chain.server.log.keys.operator);
    let forged = format!("{}.{}", own.rsplit_once('.').unwrap().0, foreign.rsplit_once('.').unwrap().1);
    chain.refuses(UPDATE, &with(forged), 403, "InvalidLicence", "signature").await;

    let unlogged = sealmark_verifier::credential::Terms { id: "urn:other".into(), ..terms.clone() };
    chain
        .refuses(UPDATE, &with(unlogged.sign(&chain.server.log.keys.operator)), 403, "UnknownLicence", "log")
        .await;
}

#[tokio::test]
async fn an_actor_not_assigned() {
    let (chain, id) = opened().await;
    let other = licensed(&chain, "Other Farm", MILK).await;
    chain
        .refuses(UPDATE, &other.sign(&chain.server.log, MILK, &milk(&id)).unwrap(), 403, "NotAssigned", MILK)
        .await;
}

#[tokio::test]
async fn the_producer_too_early() {
    let (chain, id) = opened().await;
    for event in &EVENTS[..3] {
        chain.update(&chain.event(&id, event)).await.ok();
    }
    chain
        .refuses(UPDATE, &chain.event(&id, PRODUCED), 409, "TooEarly", "Still pending: mint_delivered.")
        .await;
}

#[tokio::test]
async fn a_second_event_for_one_task() {
    let (chain, id) = opened().await;
    chain.update(&chain.event(&id, MILK)).await.ok();
    chain.refuses(UPDATE, &chain.event(&id, MILK), 409, "AlreadyDone", "already been signed").await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn a_second_event_in_a_race() {
    let (chain, id) = opened().await;
    let (chain, mut racers) = (Arc::new(chain), tokio::task::JoinSet::new());
    for body in (0..12).map(|_| chain.event(&id, MILK)).collect::<Vec<_>>() {
        let chain = Arc::clone(&chain);
        racers.spawn(async move { chain.update(&body).await });
    }
    let (won, lost): (Vec<_>, Vec<_>) =
        racers.join_all().await.into_iter().partition(|answer| answer.status == 200);
    assert_eq!(won.len(), 1);
    lost.iter().for_each(|answer| answer.refused(409, "AlreadyDone", MILK));
    assert_eq!(chain.check(&chain.bundle(&id).await).unwrap().statements, 2);
    assert_eq!(chain.get("/checkpoint").await.text, won[0].ok()["receipt"]["checkpoint"]);
}

#[tokio::test]
async fn a_missing_or_unreadable_detail() {
    let (chain, id) = opened().await;
    let cases = [
        ("milk-volume", Value::Null, "“milk-volume” is missing"),
        ("milk-volume", " ".into(), "“milk-volume” is missing"),
        ("milk-volume", "1,200".into(), "could be 1200 or 1.2"),
        ("milk_volume", 5.into(), "given twice"),
        ("milk-production-date", "03/04/2026".into(), "3 April 2026 or 4 March 2026"),
    ];
    for (key, value, words) in cases {
        let mut statement = milk(&id);
        statement["eventDetails"][key] = value;
        chain.refuses(UPDATE, &chain.sign(MILK, &statement), 400, "BadDetail", words).await;
    }
    let empty = chain.sign(MILK, &json!({"documentId": id, "eventDetails": {}}));
    chain.refuses(UPDATE, &empty, 400, "BadDetail", "“milk-production-date” is missing").await;
    assert_eq!(chain.update(&empty).await.json()["field"], "eventDetails.milk-production-date");
}

#[tokio::test]
async fn a_body_past_the_limits() {
    let (chain, id) = opened().await;
    let with = |extra: Value| {
        let mut statement = milk(&id);
        statement["eventDetails"]["extra"] = extra;
        chain.sign(MILK, &statement)
    };
    chain.refuses(UPDATE, &with(vec!["x".repeat(2000); 132].into()), 413, "TooLarge", "256 KB").await;
    chain.refuses(UPDATE, &with("x".repeat(2001).into()), 400, "TextTooLong", "2000 characters").await;
    let nested = |levels| (0..levels).fold(json!(0), |inner, _| json!([inner]));
    chain.refuses(UPDATE, &with(nested(31)), 400, "TooDeep", "32 levels").await;

    let before = chain.stored().await;
    let doubled = chain.event(&id, MILK).to_string().replacen('{', r#"{"documentId":"0x0","#, 1);
    chain.request("POST", UPDATE, "", doubled).await.refused(400, "DuplicateKey", "documentId");
    assert_eq!(chain.stored().await, before);

    // What is just within them must also fit in a bundle.
    chain.update(&with(json!([nested(29), "x".repeat(2000)]))).await.ok();
    assert!(chain.check(&chain.bundle(&id).await).is_ok());
}

#[tokio::test]
async fn a_presentation_that_is_stale_or_for_another_server() {
    let (chain, id) = opened().await;
    let now = chain.server.log.now().unix();
    let cases = [
        ("iat", json!(now - 6 * MINUTE), 403, "StalePresentation", "clock"),
        ("iat", json!(now + 6 * MINUTE), 403, "StalePresentation", "clock"),
        ("exp", json!(now - 1), 403, "StalePresentation", "expired"),
        ("aud", json!("https://other.example"), 403, "WrongAudience", "aud"),
        ("jti", Value::Null, 400, "InvalidPresentation", "jti"),
        ("iss", json!(chain.actor(MINT).did()), 400, "InvalidPresentation", "signer"),
    ];
    for (claim, value, status, code, words) in cases {
        let body = chain.resigned(MILK, chain.event(&id, MILK), |claims| claims[claim] = value);
        chain.refuses(UPDATE, &body, status, code, words).await;
    }
    chain.refuses(UPDATE, &milk(&id), 400, "MissingPresentation", "vp_token").await;
    chain
        .refuses(
            UPDATE,
            &chain.event(&format!("0x{}", "0".repeat(64)), MILK),
            404,
            "UnknownBatch",
            "no such batch",
        )
        .await;
}

#[tokio::test]
async fn an_opening_that_breaks_the_rules() {
    let (chain, _) = opened().await;
    let sound = chain.opening("LOT-0002");
    let actions = sound["requiredActions"].as_array().unwrap();
    let plus = |event: &str| {
        json!([actions.as_slice(), &[json!({"type": event, "from": chain.actor(MILK).did()})]].concat())
    };
    let swapped = json!([&[json!({"type": MILK, "from": chain.actor(MINT).did()})], &actions[1..]].concat());
    let cases = [
        ("batchId", json!("LOT-0001"), 409, "BatchIdInUse", "batch number “LOT-0001”"),
        ("batchId", json!("short"), 400, "WrongShape", "batchId: It must have 8 to 64 characters"),
        ("productName", json!("FETA"), 400, "UnknownProduct", "FETA"),
        ("productName", json!("KOUMANTARIA"), 403, "OtherProduct", "HALLOUMI"),
        ("requiredActions", json!(actions[1..]), 400, "UnassignedEvent", MILK),
        ("requiredActions", plus("milk-loaded-to-track"), 400, "AssignedTwice", MILK),
        ("requiredActions", plus(PRODUCED), 400, "AssignedTwice", PRODUCED),
        ("requiredActions", plus("salted"), 400, "UnknownEvent", "salted"),
        ("requiredActions", swapped, 400, "UnlicensedActor", MILK),
    ];
    for (field, value, status, code, words) in cases {
        let mut statement = sound.clone();
        statement[field] = value;
        chain.refuses(OPEN, &chain.sign(PRODUCED, &statement), status, code, words).await;
    }
    chain.refuses(OPEN, &chain.sign(MILK, &sound), 403, "NotTheProducer", "last-in-chain").await;
}

/// Every route, given each of these, answers with a refusal and never with a fault.
#[tokio::test]
async fn nonsense_on_any_route() {
    let chain = Chain::new().await;
    let token = chain.sign_in().await;
    let writes = [
        "/login",
        "/issue_vc",
        "/revoke_vc",
        "/newProduct",
        "/correct_event",
        "/reassign_task",
        "/cancel_batch",
        "/recall",
        "/check",
        OPEN,
        UPDATE,
        "/token",
        "/credential",
        "/verifyvc",
        "/app/licences_of",
    ];
    let bodies: [&[u8]; 7] = [
        b"",
        b"null",
        b"[]",
        b"{}",
        b"\xff\xfe\x00",
        b"{\"vp_token\":\"..\",\"a\":1e999}",
        b"{\"a\":\"\\ud800\"}",
    ];
    for (route, body) in writes.iter().flat_map(|route| bodies.map(|body| (route, body))) {
        let answer = chain.request("POST", route, &token, body).await;
        assert!((400..500).contains(&answer.status), "{route} {body:?}: {answer:?}");
    }
    let reads = [
        "/products",
        "/actors",
        "/active_actors",
        "/pendingBatches",
        "/completedTasks",
        "/document",
        "/bundle",
        "/trace",
        "/trace.xlsx",
        "/withdrawnBatches",
        "/epcis",
        "/labels",
        "/code.png",
        "/check",
        "/b/x",
        "/get_license_vc",
    ];
    let queries = [
        "productName=%00&product=%00&id=%ff&walletDID=did:key:z",
        "productName=a&product=a&limit=-1",
        "productName=a&product=a&before=x",
    ];
    for (route, query) in reads.iter().flat_map(|route| queries.map(|query| (route, query))) {
        let answer = chain.request("GET", &format!("{route}?{query}"), &token, ()).await;
        assert!((400..500).contains(&answer.status), "{route}?{query}: {answer:?}");
    }
}
