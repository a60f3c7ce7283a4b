//! A deployment with an admin who may manage people, and people who join it as their devices would.

use std::ops::Deref;

use sealmark_client::{
    person::{Keys, Proof, RecoveryCode, Unlocker},
    random,
    vault::{Contents, Kdf, SecretKey},
};
use sealmark_server::demo::Player;
use sealmark_verifier::time::MINUTE;
use serde_json::{Value, json};
use totp_rs::Totp;

use super::fixture::{Answer, Fixture, text};

pub struct Office {
    pub fixture: Fixture,
    /// The admin's token.
    pub manager: String,
}

impl Deref for Office {
    type Target = Fixture;

    fn deref(&self) -> &Fixture {
        &self.fixture
    }
}

pub struct Somebody {
    pub id: String,
    pub email: String,
    pub token: String,
    pub wallet: Contents,
    pub password: Unlocker,
    pub recovery: RecoveryCode,
    pub app: Totp,
}

pub fn typed(name: &str, roles: &str) -> Value {
    json!(["Test", name, format!("{name}@example.org"), "+357 99 123456", "", "", roles])
}

/// The secret part of an invitation's link.
pub fn secret(invited: &Value) -> &str {
    text(&invited["link"]).split_once('#').unwrap().1
}

/// Keys under a password whose slow hash is taken as done.
pub fn keys(wallet: &Contents, email: &str) -> (Keys, Unlocker, RecoveryCode) {
    let derived = SecretKey::from_bytes(&random::bytes::<32>().unwrap()).unwrap();
    let (keys, recovery) = Keys::new(wallet, email, Kdf::new().unwrap(), &derived).unwrap();
    (keys, Unlocker::of_password(&derived), recovery)
}

pub fn new_app(challenge: &Value) -> Totp {
    Totp::from_url(text(&challenge["newApp"][0])).unwrap()
}

impl Office {
    pub async fn new() -> Self {
        Self::on(Fixture::new().await).await
    }

    pub async fn on(fixture: Fixture) -> Self {
        let token = fixture.sign_in().await;
        let offer = fixture.call("offer_enrolment", &token, json!({})).await.ok();
        let code =
            Totp::from_url(text(&offer["link"])).unwrap().generate(fixture.server.log.now().unix() as u64);
        let session = fixture
            .call("enrol", &token, json!({"ticket": offer["ticket"], "code": code.to_string()}))
            .await
            .ok();
        Self { fixture, manager: text(&session["accessToken"]).to_owned() }
    }

    pub async fn manage(&self, function: &str, arguments: Value) -> Answer {
        self.call(function, &self.manager, arguments).await
    }

    /// Adds a chain, or edits it as it stands.
    pub async fn save_chain(&self, chain: &Value) -> Answer {
        let version =
            self.manage("inspect_chain", json!({"id": chain["id"]})).await.json()["version"].clone();
        self.manage("save_chain", json!({"chain": chain, "version": version})).await
    }

    /// Gives the new person's id and invitation.
    pub async fn add(&self, name: &str, roles: &str) -> (String, Value) {
        let added =
            self.manage("add_person", json!({"typed": typed(name, roles), "language": "en"})).await.ok();
        (text(&added[0]).to_owned(), added[1].clone())
    }

    pub async fn invite(&self, id: &str, purpose: &str) -> Value {
        self.manage("invite_person", json!({"id": id, "purpose": purpose, "language": "en"})).await.ok()
    }

    pub async fn person(&self, name: &str, roles: &str) -> Somebody {
        let (id, invited) = self.add(name, roles).await;
        self.join(&id, &invited).await
    }

    /// Somebody who is signed in, with their device.
    pub async fn player(&self, name: &str, roles: &str) -> Player {
        self.device_of(&self.person(name, roles).await).await
    }

    pub async fn device_of(&self, who: &Somebody) -> Player {
        Player::new(&self.server, who.token.clone(), who.wallet.clone()).await.unwrap()
    }

    pub async fn people<const N: usize>(&self, names: [&str; N]) -> [Somebody; N] {
        let mut people = Vec::new();
        for name in names {
            people.push(self.person(name, "").await);
        }
        people.try_into().ok().unwrap()
    }

    pub async fn join(&self, id: &str, invited: &Value) -> Somebody {
        let link = json!({"link": secret(invited)});
        let email = text(&self.call("open_invitation", "", link.clone()).await.ok()["email"]).to_owned();
        let (challenge, wallet) = (self.call("start_joining", "", link).await.ok(), Contents::new().unwrap());
        let ((keys, password, recovery), app) = (keys(&wallet, &email), new_app(&challenge));
        let session =
            self.call("join", "", json!({"code": self.code(&challenge, &app), "keys": keys})).await.ok();
        Somebody {
            id: id.to_owned(),
            email,
            token: text(&session["token"]).to_owned(),
            wallet,
            password,
            recovery,
            app,
        }
    }

    /// The answer to `challenge`, from what `app` shows now.
    pub fn code(&self, challenge: &Value, app: &Totp) -> Value {
        let digits = app.generate(self.server.log.now().unix() as u64).to_string();
        json!({"ticket": challenge["ticket"], "method": "app", "digits": digits})
    }

    pub async fn start(&self, email: &str, proof: Proof) -> Answer {
        self.call("start_sign_in", "", json!({"email": email, "proof": proof})).await
    }

    /// Both steps, a little later, so that the app shows a code that has not been used.
    pub async fn sign_in_with(&self, who: &Somebody, unlocker: &Unlocker) -> Value {
        self.server.log.clock.advance(2 * MINUTE);
        let challenge = self.start(&who.email, unlocker.proof()).await.ok();
        self.call("finish_sign_in", "", json!({"code": self.code(&challenge, &who.app)})).await.ok()
    }

    pub async fn profile(&self, token: &str) -> Answer {
        self.call("my_profile", token, json!({})).await
    }
}

/// The code of a refusal.
#[track_caller]
pub fn refusal<T>(outcome: Result<T, sealmark_client::Problem>) -> String {
    outcome.err().expect("it was allowed").code
}

/// What `who` has been told and has not seen.
pub async fn news(who: &Player) -> Vec<String> {
    let notices = who.call(sealmark_client::calls::ReadNotices {}).await.unwrap();
    notices.iter().filter(|notice| !notice.seen).map(|notice| notice.text.to_string()).collect()
}
