//! A request that is sent twice, or slowly.

use std::{io, time::Duration};

use axum::{body::Body, http::Request};
use futures_util::{StreamExt, stream};
use sealmark_server::demo::Business;
use sealmark_store::db::sql;
use sealmark_verifier::time::DAY;
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK},
    fixture::{Answer, Fixture, text},
};

const KEY: &str = "8e03978e-40d5-43e8-bc93-6894a57f9324";

async fn keyed(fixture: &Fixture, route: &str, (key, token): (&str, &str), body: &Value) -> Answer {
    let request = Request::post(route)
        .header("idempotency-key", key)
        .header("authorization", format!("Bearer {token}"));
    fixture.send(request.body(body.to_string().into()).unwrap()).await
}

fn issue(name: &str) -> Value {
    let did = Business::new(name).unwrap().did().clone();
    json!({"productName": "HALLOUMI", "actorDID": did, "legalName": name, "allowedEvent": MILK})
}

async fn kept(fixture: &Fixture) -> Vec<(String,)> {
    sql!("SELECT sealed FROM answers").all(&mut fixture.server.log.db.read().await.unwrap()).await.unwrap()
}

#[tokio::test]
async fn a_write_with_a_key_is_done_once_and_answered_alike_by_every_server() {
    let fixture = Fixture::new().await;
    let (admin, body, twin) = (fixture.sign_in().await, issue("Farm"), fixture.twin().await);
    let send = |fixture| keyed(fixture, "/issue_vc", (KEY, &admin), &body);
    let (first, at_once) = tokio::join!(send(&fixture), send(&fixture));
    let stored = fixture.stored().await;
    assert_eq!([at_once.ok(), send(&twin).await.ok()], [first.ok(), first.ok()]);
    assert_eq!(fixture.stored().await, stored);
    let licences = sql!("SELECT log_index FROM licences")
        .indexes(&mut fixture.server.log.db.read().await.unwrap())
        .await;
    assert_eq!(licences.unwrap().len(), 1);
    assert!(!kept(&fixture).await[0].0.contains(&format!("\"{}\"", text(&first.ok()["pin"]))));

    keyed(&fixture, "/issue_vc", (KEY, &admin), &issue("Other")).await.refused(
        422,
        "IdempotencyKeyReused",
        "another body",
    );
    assert_eq!(keyed(&fixture, "/issue_vc", (KEY, "a stranger"), &body).await.status, 401);
    keyed(&fixture, "/issue_vc", ("1", &admin), &body).await.refused(400, "BadIdempotencyKey", "16 to 255");
}

#[tokio::test]
async fn reads_and_refusals_are_not_kept_and_answers_are_kept_for_a_day() {
    let fixture = Fixture::new().await;
    let admin = fixture.sign_in().await;
    keyed(&fixture, "/app/catalogue", (KEY, ""), &json!({})).await.ok();
    assert_eq!(keyed(&fixture, "/issue_vc", (KEY, &admin), &json!({})).await.status, 400);
    assert_eq!(kept(&fixture).await, []);

    keyed(&fixture, "/issue_vc", (KEY, &admin), &issue("Farm")).await.ok();
    let old = kept(&fixture).await;
    fixture.server.log.clock.advance(DAY);
    keyed(&fixture, "/issue_vc", (KEY, &fixture.sign_in().await), &issue("Other")).await.ok();
    let new = kept(&fixture).await;
    assert!(old.len() == 1 && new.len() == 1 && new != old);
}

/// `body` in `pieces`, one every `pause`.
fn slowly(body: Vec<u8>, pieces: usize, pause: Duration) -> Body {
    let pieces: Vec<Vec<u8>> = body.chunks(body.len().div_ceil(pieces)).map(<[u8]>::to_vec).collect();
    Body::from_stream(stream::iter(pieces).then(move |piece| async move {
        tokio::time::sleep(pause).await;
        io::Result::Ok(piece)
    }))
}

#[tokio::test]
async fn a_body_may_take_longer_than_the_time_limit_while_it_keeps_coming() {
    let chain = Chain::new().await;
    let event = chain.event(&chain.open("LOT-0001").await, MILK).to_string();
    let impatient = chain.twin_with(|config| config.timeout = Duration::from_secs(4)).await;
    let (padded, pause) = (format!("{event}{}", " ".repeat(200_000)), Duration::from_millis(100));
    let (steady, trickle) = tokio::join!(
        impatient.request("POST", "/update_batch", "", slowly(padded.into(), 50, pause)),
        impatient.request("POST", "/update_batch", "", slowly(event.into(), 50, pause)),
    );
    assert_eq!(steady.ok()["batchCompleted"], false);
    trickle.refused(408, "BrokenBody", "did not arrive whole");
}
