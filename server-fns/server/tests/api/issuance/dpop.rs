//! An access token that is bound to a key.

use axum::{body::Body, http::Request};
use sealmark_verifier::{
    digest::{Digest, base64url},
    identity::{Algorithm, Jwt, SigningKey},
};
use serde_json::{Value, json};

use super::super::{
    chain::with,
    fixture::{Answer, Fixture, URL, text},
};

fn key(seed: u8) -> SigningKey {
    SigningKey::new(Algorithm::ES256, &[seed; 32]).unwrap()
}

async fn post(fixture: &Fixture, route: &str, headers: &[(&str, &str)], body: String) -> Answer {
    let request =
        headers.iter().fold(Request::post(route), |request, (name, value)| request.header(*name, *value));
    fixture.send(request.body(Body::from(body)).unwrap()).await
}

#[track_caller]
fn assert_refused(answer: &Answer, status: u16, words: &str) {
    assert_eq!(
        (answer.status, &answer.json()["error"]),
        (status, &json!("invalid_dpop_proof")),
        "{answer:?}"
    );
    assert!(text(&answer.json()["error_description"]).contains(words), "{answer:?}");
}

#[tokio::test]
async fn a_proof_works_once_for_its_own_request_and_its_token_only_with_its_key() {
    let (fixture, holder) = (Fixture::new().await, key(1));
    let issue = json!({"productName": "HALLOUMI", "actorDID": holder.did(), "legalName": "Hill Farm", "allowedEvent": "milk_delivered"});
    let pin = fixture.admin("POST", "/issue_vc", &issue).await.ok()["pin"].clone();
    let link =
        fixture.get(&format!("/get_license_vc?walletDID={}&format=dc+sd-jwt", holder.did())).await.text;
    let offer: Value =
        form_urlencoded::parse(link.split_once('?').unwrap().1.as_bytes()).next().unwrap().1.parse().unwrap();
    let (grant, terms) = offer["grants"].as_object().unwrap().iter().next().unwrap();
    let form = |pin: &str| {
        format!(
            "grant_type={grant}&pre-authorized_code={}&tx_code={pin}",
            text(&terms["pre-authorized_code"])
        )
    };
    let now = fixture.server.log.now().unix();
    let proof = |key: &SigningKey, route: &str, more: Value| {
        let claims = json!({"jti": sealmark_client::random::token().unwrap(), "htm": "POST", "htu": format!("{URL}{route}"), "iat": now});
        Jwt::sign_with(key, json!({"typ": "dpop+jwt", "jwk": key.did().key().to_jwk()}), &with(claims, more))
    };

    // None of these spends the code.
    let used = proof(&key(2), "/token", json!({}));
    assert_eq!(
        post(&fixture, "/token", &[("dpop", &used)], form("wrong")).await.json()["error"],
        "invalid_grant"
    );
    for (proof, words) in [
        (used, "has been used before"),
        (proof(&key(2), "/credential", json!({})), "is not for a POST to"),
        (proof(&key(2), "/token", json!({"htm": "GET"})), "is not for a POST to"),
        (proof(&key(2), "/token", json!({"iat": now - 400})), "clock is wrong"),
        (proof(&key(2), "/token", json!({"jti": 7})), "jti"),
        (format!("{}AA", proof(&key(2), "/token", json!({}))), "signature does not match"),
        ("nonsense".to_owned(), "not a JWT"),
    ] {
        assert_refused(&post(&fixture, "/token", &[("dpop", &proof)], form(text(&pin))).await, 400, words);
    }
    let granted =
        post(&fixture, "/token", &[("dpop", &proof(&key(2), "/token", json!({})))], form(text(&pin)))
            .await
            .ok();
    assert_eq!(granted["token_type"], "DPoP");

    let token = text(&granted["access_token"]);
    let for_token = json!({"ath": base64url(Digest::of(token).as_bytes())});
    let jwt =
        sealmark_client::offer::proof(&holder, URL, granted["c_nonce"].as_str(), fixture.server.log.now());
    let request = json!({"credential_configuration_id": offer["credential_configuration_ids"][0], "proofs": {"jwt": [jwt]}}).to_string();
    let ask = async |scheme: &str, proof: &str| {
        post(
            &fixture,
            "/credential",
            &[("authorization", &format!("{scheme} {token}")), ("dpop", proof)],
            request.clone(),
        )
        .await
    };
    let good = proof(&key(2), "/credential", for_token.clone());
    assert_refused(&ask("Bearer", &good).await, 401, "needs the scheme DPoP");
    assert_refused(
        &ask("DPoP", &proof(&key(3), "/credential", for_token)).await,
        401,
        "the key that asked for it",
    );
    assert_refused(
        &ask("DPoP", &proof(&key(2), "/credential", json!({}))).await,
        401,
        "not for this access token",
    );
    assert!(text(&ask("DPoP", &good).await.ok()["credentials"][0]["credential"]).ends_with('~'));
    let replayed = ask("DPoP", &good).await;
    assert_refused(&replayed, 401, "has been used before");
    assert!(replayed.headers["www-authenticate"].as_bytes().starts_with(b"DPoP error="));
}
