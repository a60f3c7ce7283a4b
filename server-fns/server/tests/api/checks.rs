//! An inspector's request to see a licence, and the answers that it can get.

use sealmark_client::openid4vp::{Request, SIGNED_PREFIX};
use sealmark_verifier::{identity::Jwt, time::MINUTE};
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, MINT},
    fixture::{Answer, text},
};

struct Asked<'a> {
    chain: &'a Chain,
    id: String,
    request: Request,
}

impl<'a> Asked<'a> {
    async fn new(chain: &'a Chain) -> Self {
        let id = text(&chain.call("start_check", &chain.sign_in().await, json!({})).await.ok()[0]).to_owned();
        let (object, did) = (
            Jwt::parse(&chain.get(&format!("/check?id={id}")).await.text).unwrap(),
            &chain.server.log.operator.did,
        );
        let request = Request::from_object(
            &format!("{SIGNED_PREFIX}{did}"),
            &object,
            Some(did.key()),
            chain.server.log.now(),
        )
        .unwrap();
        Self { chain, id, request }
    }

    /// The farm's licence, presented by the actor for `event`.
    fn form(&self, event: &str) -> String {
        let licence = self.chain.actor(MILK).licence(MILK).unwrap();
        self.request
            .present(self.chain.actor(event).wallet.key(), licence, self.chain.server.log.now())
            .unwrap()
    }

    async fn post(&self, form: String) -> Answer {
        self.chain.request("POST", &format!("/check?id={}", self.id), "", form).await
    }

    async fn outcome(&self) -> Value {
        self.chain.call("check_outcome", &self.chain.sign_in().await, json!({"id": self.id})).await.ok()
    }
}

#[tokio::test]
async fn an_answer_is_taken_once_and_shows_todays_status() {
    let chain = Chain::new().await;
    let (asked, other) = (Asked::new(&chain).await, Asked::new(&chain).await);
    for junk in [other.form(MILK), "response=a.b.c.d.e".to_owned(), String::new()] {
        asked.post(junk).await.refused(400, "UnreadableAnswer", "JWE");
    }
    assert_eq!(asked.outcome().await, "Waiting");
    asked.post(asked.form(MILK)).await.ok();
    asked.post(asked.form(MILK)).await.refused(400, "AnswerRepeated", "has been answered");
    asked.post(asked.request.decline().unwrap()).await.refused(400, "CheckClosed", "has been answered");
    assert_eq!(asked.outcome().await["Shown"]["status"], "active");
    chain.revoke(MILK).await;
    assert_eq!(asked.outcome().await["Shown"]["status"], "revoked");

    chain.server.log.clock.set_shift(11 * MINUTE);
    other.post(other.form(MILK)).await.refused(400, "CheckClosed", "expired");
    assert_eq!(other.outcome().await, "Lapsed");
}

#[tokio::test]
async fn a_borrowed_licence_is_reported_as_such() {
    let chain = Chain::new().await;
    let asked = Asked::new(&chain).await;
    asked.post(asked.form(MINT)).await.ok();
    assert!(asked.outcome().await["Refused"].to_string().contains("belongs to someone else"));
}
