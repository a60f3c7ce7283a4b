//! OpenID4VCI in both dialects, and what can go wrong in it.

mod dpop;
mod duplicates;
mod retries;
mod status;

use josekit::{jwk::Jwk, jws::ES256};
use sealmark_client::licence::{PRE_AUTHORISED_GRANT, PROOF_TYPE};
use sealmark_verifier::{
    identity::{Algorithm, Jwt, SigningKey},
    time::{DAY, MINUTE},
};
use serde_json::{Value, json};

use super::fixture::{Answer, Fixture, URL, text};

struct Wallet {
    fixture: Fixture,
    key: SigningKey,
}

impl Wallet {
    async fn new() -> Self {
        Self { fixture: Fixture::new().await, key: SigningKey::new(Algorithm::ES256, &[9; 32]).unwrap() }
    }

    async fn issue(&self, event: &str) -> String {
        let request = json!({"productName": "Halloumi", "actorDID": self.key.did(), "legalName": "Haulier", "allowedEvent": event});
        text(&self.fixture.admin("POST", "/issue_vc", &request).await.ok()["pin"]).to_owned()
    }

    async fn offer(&self, more: &str) -> Value {
        let link =
            self.fixture.get(&format!("/get_license_vc?walletDID={}{more}", self.key.did())).await.text;
        let query = link.strip_prefix("openid-credential-offer://?").unwrap();
        serde_json::from_str(
            &form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "credential_offer").unwrap().1,
        )
        .unwrap()
    }

    async fn token(&self, offer: &Value, pin: &str) -> Answer {
        let code = text(&offer["grants"][PRE_AUTHORISED_GRANT]["pre-authorized_code"]);
        let form = format!("grant_type={PRE_AUTHORISED_GRANT}&pre-authorized_code={code}&{pin}&resource=x");
        self.fixture.request("POST", "/token", "", form).await
    }

    fn proof(&self, key: &SigningKey, nonce: &Value) -> String {
        // In milliseconds, as the TRACE4EU wallet writes them.
        let now = self.fixture.server.log.now().unix() * 1000;
        Jwt::sign(key, PROOF_TYPE, &json!({"aud": URL, "iat": now, "exp": now + 60_000, "nonce": nonce}))
    }

    async fn draft_11(&self, grant: &Value, proof: &str) -> Answer {
        let request = json!({"format": "jwt_vc", "types": ["LicenseToOperate"], "proof": {"proof_type": "jwt", "jwt": proof}});
        self.fixture.request("POST", "/credential", text(&grant["access_token"]), request.to_string()).await
    }

    async fn final_version(&self, grant: &Value, proof: &str) -> Answer {
        let request = json!({"credential_configuration_id": "LicenseToOperate", "proofs": {"jwt": [proof]}});
        self.fixture.request("POST", "/credential", text(&grant["access_token"]), request.to_string()).await
    }

    /// Collects the licence that `pin` picks, through a new offer.
    async fn collect(&self, pin: &str) -> String {
        let grant = self.token(&self.offer("").await, &format!("user_pin={pin}")).await.ok();
        text(&self.draft_11(&grant, &self.proof(&self.key, &grant["c_nonce"])).await.ok()["credential"])
            .to_owned()
    }

    /// The licences that the server gives again to a proof by `key`.
    async fn held(&self, key: &SigningKey) -> Answer {
        let proof =
            json!({"jwt": sealmark_client::offer::proof(key, URL, None, self.fixture.server.log.now())});
        self.fixture.post("/held_licences", &json!({"walletDID": self.key.did(), "proof": proof})).await
    }

    /// Calls a server function as an admin.
    async fn call(&self, function: &str, arguments: Value) -> Answer {
        self.fixture.call(function, &self.fixture.sign_in().await, arguments).await
    }

    async fn status(&self, licence: &str) -> Value {
        let by_get = self.fixture.get(&format!("/verifyvc?vcJwt={licence}")).await.ok();
        assert_eq!(by_get, self.fixture.post("/verifyvc", &json!({"vcJwt": licence})).await.ok());
        // As the TRACE4EU wallet asks.
        assert_eq!(by_get, self.fixture.post("/verifyVC", &json!({"jwtvc": licence})).await.ok());
        by_get["status"].clone()
    }
}

fn error(answer: &Answer) -> (u16, String) {
    (answer.status, text(&answer.json()["error"]).to_owned())
}

fn wrong(pin: &str) -> String {
    format!("tx_code={:06}", (pin.parse::<u32>().unwrap() + 1) % 1_000_000)
}

#[tokio::test]
async fn draft_11_delivers_the_licence_that_the_pin_picks_and_josekit_accepts_it() {
    let wallet = Wallet::new().await;
    let (_, pin) = (wallet.issue("milk_delivered").await, wallet.issue("mint-delivered").await);
    let offer = wallet.offer("").await;
    assert_eq!(offer["grants"][PRE_AUTHORISED_GRANT]["user_pin_required"], true);
    let grant = wallet.token(&offer, &format!("user_pin={pin}")).await.ok();
    assert!(grant["id_token"].is_string());
    let answer = wallet.draft_11(&grant, &wallet.proof(&wallet.key, &grant["c_nonce"])).await.ok();
    assert_eq!(answer["format"], "jwt_vc");

    let jwk = Jwk::from_bytes(wallet.fixture.server.log.operator.did.key().to_jwk().to_string()).unwrap();
    let mut verifier = ES256.verifier_from_jwk(&jwk).unwrap();
    verifier.set_key_id(wallet.fixture.server.log.operator.did.key_id());
    let (claims, _) = josekit::jwt::decode_with_verifier(text(&answer["credential"]), &verifier).unwrap();
    assert_eq!(
        claims.claim("vc").unwrap()["credentialSubject"],
        json!({"id": wallet.key.did(), "legalName": "Haulier", "productName": "HALLOUMI", "allowedEvent": "mint_delivered", "lastInChain": false})
    );
    assert_eq!(
        claims.expires_at().unwrap().duration_since(claims.not_before().unwrap()).unwrap().as_secs(),
        365 * DAY as u64
    );
    assert_eq!(
        error(&wallet.token(&offer, &format!("user_pin={pin}")).await),
        (400, "invalid_grant".into()),
        "a code works once"
    );
}

#[tokio::test]
async fn a_nonce_works_once_and_each_dialect_says_so_its_own_way() {
    let wallet = Wallet::new().await;
    let pin = wallet.issue("milk_delivered").await;
    let grant = wallet
        .token(&wallet.offer("&dialect=1.0").await, &format!("tx_code={pin}&user_pin={pin}"))
        .await
        .ok();
    let nonce = wallet.fixture.request("POST", "/nonce", "", ()).await;
    assert_eq!(nonce.headers["cache-control"], "no-store");
    let proof = wallet.proof(&wallet.key, &nonce.ok()["c_nonce"]);
    assert!(wallet.final_version(&grant, &proof).await.ok()["credentials"][0]["credential"].is_string());

    assert_eq!(error(&wallet.final_version(&grant, &proof).await), (400, "invalid_nonce".into()));
    wallet.fixture.server.log.clock.set_shift(6 * MINUTE);
    let stale = wallet.draft_11(&grant, &wallet.proof(&wallet.key, &grant["c_nonce"])).await;
    assert_eq!(error(&stale), (400, "invalid_or_missing_proof".into()));
    wallet.draft_11(&grant, &wallet.proof(&wallet.key, &stale.json()["c_nonce"])).await.ok();
}

#[tokio::test]
async fn the_pin_is_no_use_without_the_key_and_no_token_passes_for_another() {
    let wallet = Wallet::new().await;
    let pin = format!("tx_code={}", wallet.issue("milk_delivered").await);
    let offer = wallet.offer("").await;
    let grant = wallet.token(&offer, &pin).await.ok();
    let thief = SigningKey::new(Algorithm::ES256, &[8; 32]).unwrap();
    assert_eq!(
        error(&wallet.final_version(&grant, &wallet.proof(&thief, &grant["c_nonce"])).await),
        (400, "invalid_proof".into())
    );
    let code_as_token = json!({"access_token": offer["grants"][PRE_AUTHORISED_GRANT]["pre-authorized_code"]});
    assert_eq!(
        wallet.final_version(&code_as_token, &wallet.proof(&wallet.key, &grant["c_nonce"])).await.status,
        401
    );
    assert_eq!(
        wallet
            .fixture
            .request("GET", "/actors?productName=HALLOUMI", text(&grant["access_token"]), ())
            .await
            .status,
        401
    );

    let offer = wallet.offer("").await;
    wallet.fixture.server.log.clock.set_shift(DAY + 1);
    assert_eq!(error(&wallet.token(&offer, &pin).await), (400, "invalid_grant".into()));
    wallet.token(&wallet.offer("").await, &pin).await.ok();
}

#[tokio::test]
async fn five_wrong_pins_slow_every_offer_but_not_for_good() {
    let wallet = Wallet::new().await;
    let pin = wallet.issue("milk_delivered").await;
    let offer = wallet.offer("").await;
    for _ in 0..5 {
        assert_eq!(error(&wallet.token(&offer, &wrong(&pin)).await), (400, "invalid_grant".into()));
    }
    let slowed = wallet.token(&wallet.offer("&dialect=1.0").await, &format!("tx_code={pin}")).await;
    assert_eq!(slowed.status, 429);
    wallet
        .fixture
        .server
        .log
        .clock
        .set_shift(slowed.headers["retry-after"].to_str().unwrap().parse().unwrap());
    wallet.token(&offer, &format!("tx_code={pin}")).await.ok();
}

#[tokio::test]
async fn a_licence_is_active_then_expired_or_revoked() {
    let wallet = Wallet::new().await;
    let pin = wallet.issue("milk_delivered").await;
    let grant = wallet.token(&wallet.offer("").await, &format!("tx_code={pin}")).await.ok();
    let answer = wallet.draft_11(&grant, &wallet.proof(&wallet.key, &grant["c_nonce"])).await.ok();
    let licence = text(&answer["credential"]);
    assert_eq!(wallet.status(licence).await, "active");
    assert_eq!(wallet.status(&format!("{licence}A")).await, "invalid");
    assert_eq!(Wallet::new().await.status(licence).await, "invalid");
    wallet.fixture.server.log.clock.set_shift(366 * DAY);
    assert_eq!(wallet.status(licence).await, "expired");
    wallet.fixture.admin("POST", "/revoke_vc", &json!({"actorDID": wallet.key.did()})).await.ok();
    assert_eq!(wallet.status(licence).await, "revoked");
}

#[tokio::test]
async fn a_licence_revoked_while_it_waits_is_not_delivered() {
    let wallet = Wallet::new().await;
    let pin = format!("tx_code={}", wallet.issue("milk_delivered").await);
    let grant = wallet.token(&wallet.offer("").await, &pin).await.ok();
    wallet.fixture.admin("POST", "/revoke_vc", &json!({"actorDID": wallet.key.did()})).await.ok();
    assert_eq!(wallet.draft_11(&grant, &wallet.proof(&wallet.key, &grant["c_nonce"])).await.status, 400);
    assert_eq!(wallet.token(&wallet.offer("").await, &pin).await.status, 400);
}

#[tokio::test]
async fn each_version_gets_its_own_error_codes() {
    let wallet = Wallet::new().await;
    let pin = format!("tx_code={}", wallet.issue("milk_delivered").await);
    let grant = wallet.token(&wallet.offer("&dialect=1.0").await, &pin).await.ok();
    let no_nonce = sealmark_client::offer::proof(&wallet.key, URL, None, wallet.fixture.server.log.now());
    let by_id =
        |proof: &str| json!({"credential_configuration_id": "LicenseToOperate", "proofs": {"jwt": [proof]}});
    let cases = [
        (by_id(&no_nonce).to_string(), "invalid_proof", false),
        (by_id(&wallet.proof(&wallet.key, &json!("made up"))).to_string(), "invalid_nonce", false),
        (r#"{"credential_configuration_id": "LicenseToOperate"}"#.to_owned(), "invalid_proof", false),
        (r#"{"credential_configuration_id": "#.to_owned(), "invalid_credential_request", false),
        (r#"{"credential_configuration_id": 7}"#.to_owned(), "invalid_credential_request", false),
        ("[]".to_owned(), "invalid_credential_request", false),
        (r#"{"credential_identifier": "a"}"#.to_owned(), "unknown_credential_identifier", false),
        (
            r#"{"format": "jwt_vc", "types": ["LicenseToOperate"]}"#.to_owned(),
            "invalid_or_missing_proof",
            true,
        ),
        (
            r#"{"format": "jwt_vc_json", "credential_definition": {"type": ["LicenseToOperate"]}}"#
                .to_owned(),
            "invalid_proof",
            true,
        ),
    ];
    for (body, code, has_nonce) in cases {
        let answer =
            wallet.fixture.request("POST", "/credential", text(&grant["access_token"]), body.clone()).await;
        assert_eq!(
            (error(&answer), answer.json()["c_nonce"].is_string()),
            ((400, code.into()), has_nonce),
            "{body}"
        );
    }

    let late = wallet.fixture.server.log.now().plus(7 * MINUTE);
    let late = sealmark_client::offer::proof(&wallet.key, URL, grant["c_nonce"].as_str(), late);
    let description = wallet.draft_11(&grant, &late).await.json()["error_description"].clone();
    assert!(text(&description).starts_with("This device's clock is wrong: it is now "), "{description}");
}
