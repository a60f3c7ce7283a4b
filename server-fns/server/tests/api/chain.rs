//! A licensed Halloumi chain, ready to sign.

use std::ops::Deref;

use sealmark_server::demo::Business;
use sealmark_verifier::{
    batch::Batch,
    bundle::{self, Checked, Failure},
    identity::Jwt,
};
use serde_json::{Value, json};

use super::fixture::{Answer, Fixture, text};

pub const MILK: &str = "milk_loaded_to_track";
pub const MINT: &str = "mint_loaded_to_track";
pub const PRODUCED: &str = "halloumi_produced";
pub const EVENTS: [&str; 5] = [MILK, MINT, "milk_delivered", "mint_delivered", PRODUCED];

pub struct Chain {
    pub fixture: Fixture,
    businesses: Vec<Business>,
}

impl Deref for Chain {
    type Target = Fixture;

    fn deref(&self) -> &Fixture {
        &self.fixture
    }
}

pub fn details(event: &str) -> Value {
    match event {
        MILK => json!({"milk-production-date": "2026-03-04", "milk-type": "Mixed ", "milk-volume": "1200 L"}),
        MINT => json!({"mint-production-date": "4 March 2026", "mint_weight": "12,5 kg"}),
        "milk_delivered" => json!({"milk-delivery-date": "2026-03-04", "milk-volume": 1195}),
        "mint_delivered" => json!({"mint-delivery-date": "2026-03-04", "mint-volume": 12.5}),
        _ => {
            json!({"production-date": "25/03/2026", "expiry-date": "2027-03-01", "milk-proportions": "sheep 40%, goat 20%, cow 40%"})
        }
    }
}

/// `object`, with the members of `changes` put in.
pub fn with(mut object: Value, changes: Value) -> Value {
    object.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    object
}

pub async fn licensed(fixture: &Fixture, name: &str, event: &str) -> Business {
    let mut business = Business::new(name).unwrap();
    business.get_licence(&fixture.server.licences, "HALLOUMI", event).await.unwrap();
    business
}

impl Chain {
    pub async fn new() -> Self {
        Self::on(Fixture::new().await).await
    }

    pub async fn on(fixture: Fixture) -> Self {
        let mut businesses = Vec::new();
        for (event, name) in EVENTS.into_iter().zip(["Farm", "Herbs", "Tanker", "Van", "Dairy"]) {
            businesses.push(licensed(&fixture, name, event).await);
        }
        Self { fixture, businesses }
    }

    pub fn actor(&self, event: &str) -> &Business {
        &self.businesses[EVENTS.iter().position(|known| *known == event).unwrap()]
    }

    pub fn sign(&self, event: &str, statement: &Value) -> Value {
        self.actor(event).sign(&self.server.log, event, statement).unwrap()
    }

    pub fn opening(&self, batch_id: &str) -> Value {
        let action = |event: &&str| json!({"type": event, "from": self.actor(event).did(), "fromName": "Liar", "notesToActor": "Soon"});
        json!({"productName": "halloumi", "batchId": batch_id, "requiredActions": EVENTS[..4].iter().map(action).collect::<Value>()})
    }

    pub async fn open(&self, batch_id: &str) -> String {
        text(&self.post("/init_new_batch", &self.sign(PRODUCED, &self.opening(batch_id))).await.ok()["documentId"]).to_owned()
    }

    /// A signed request for `event`, with sound details.
    pub fn event(&self, id: &str, event: &str) -> Value {
        self.sign(event, &json!({"documentId": id, "eventDetails": details(event)}))
    }

    /// A signed request for `event`, with some details changed.
    pub fn event_with(&self, id: &str, event: &str, changes: Value) -> Value {
        self.sign(event, &json!({"documentId": id, "eventDetails": with(details(event), changes)}))
    }

    /// A batch that awaits only its producer.
    pub async fn supplied(&self, opening: &Value) -> String {
        let id = text(&self.post("/init_new_batch", &self.sign(PRODUCED, opening)).await.ok()["documentId"])
            .to_owned();
        for event in &EVENTS[..4] {
            self.update(&self.event(&id, event)).await.ok();
        }
        id
    }

    pub async fn update(&self, body: &Value) -> Answer {
        self.post("/update_batch", body).await
    }

    pub async fn finish(&self, batch_id: &str) -> String {
        let id = self.open(batch_id).await;
        for event in EVENTS {
            assert_eq!(self.update(&self.event(&id, event)).await.ok()["batchCompleted"], event == PRODUCED);
        }
        id
    }

    /// `body`, with its presentation's claims changed and signed again by the actor for `event`.
    pub fn resigned(&self, event: &str, mut body: Value, change: impl FnOnce(&mut Value)) -> Value {
        let payload = text(&body["vp_token"]).split('.').nth(1).unwrap();
        let mut claims =
            serde_json::from_slice(&sealmark_verifier::digest::from_base64url(payload).unwrap()).unwrap();
        change(&mut claims);
        body["vp_token"] = Jwt::sign(self.actor(event).wallet.key(), "JWT", &claims).into();
        body
    }

    pub async fn revoke(&self, event: &str) {
        let answer = self
            .admin(
                "POST",
                "/revoke_vc",
                &json!({"actorDID": self.actor(event).did(), "reason": "Failed inspection"}),
            )
            .await;
        assert_eq!(answer.ok()["revoked"], 1);
    }

    pub async fn bundle(&self, id: &str) -> Value {
        self.get(&format!("/bundle?id={id}")).await.ok()
    }

    pub fn check(&self, bundle: &Value) -> Result<Checked<Batch>, Failure> {
        bundle::check(bundle.to_string().as_bytes(), &self.server.log.operator.did, None)
    }

    /// The cautions of a batch that must be authentic.
    pub async fn cautions(&self, id: &str) -> Vec<String> {
        self.check(&self.bundle(id).await).unwrap().cautions.iter().map(ToString::to_string).collect()
    }

    /// Checks that `body` is refused, and that nothing of it is stored.
    pub async fn refuses(&self, route: &str, body: &Value, status: u16, code: &str, words: &str) {
        let before = self.stored().await;
        self.post(route, body).await.refused(status, code, words);
        assert_eq!(self.stored().await, before);
    }
}
