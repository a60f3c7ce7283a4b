//! Signing in to the portal, and what that guards.

use sealmark_verifier::time::{DAY, MINUTE};
use serde_json::json;

use super::fixture::{Fixture, PASSWORD};
use crate::server::db::sql;

const GUARDED: [(&str, &str); 6] = [
    ("POST", "/issue_vc"),
    ("POST", "/revoke_vc"),
    ("GET", "/actors"),
    ("POST", "/newProduct"),
    ("PATCH", "/eventDetails"),
    ("DELETE", "/products"),
];

#[tokio::test]
async fn portal_routes_need_a_live_session_from_this_server() {
    let fixture = Fixture::new().await;
    let (expired, foreign) = (fixture.sign_in().await, Fixture::new().await.sign_in().await);
    fixture.server.clock.set_shift(DAY);
    for token in ["", &expired, &foreign] {
        for (method, route) in GUARDED {
            fixture.request(method, route, token, "{}").await.refused(401, "NotSignedIn", "Sign in");
        }
        let holder = &fixture.server.site.operator.did;
        fixture
            .request("POST", "/app/licences_of", token, json!({"holder": holder}).to_string())
            .await
            .refused(401, "NotSignedIn", "Sign in");
    }
}

#[tokio::test]
async fn guessing_is_slowed_alike_for_known_and_unknown_names() {
    let fixture = Fixture::new().await;
    fixture.sign_in().await;
    for user in ["admin", "nobody"] {
        for _ in 0..5 {
            fixture.post("/login", &json!({"userId": user, "password": "guess"})).await.refused(
                401,
                "WrongCredentials",
                "wrong",
            );
        }
        fixture.post("/login", &json!({"userId": user, "password": PASSWORD})).await.refused(
            429,
            "TooManyTries",
            "Wait",
        );
    }
    fixture.server.clock.set_shift(MINUTE);
    fixture.sign_in().await;
}

#[tokio::test]
async fn someone_with_the_database_cannot_make_an_account() {
    let fixture = Fixture::new().await;
    fixture.sign_in().await;
    fixture.tamper(sql!("INSERT INTO accounts (user_id, role, password_hash) SELECT 'mole', role, password_hash FROM accounts")).await;
    assert_eq!(fixture.post("/login", &json!({"userId": "mole", "password": PASSWORD})).await.status, 401);
}
