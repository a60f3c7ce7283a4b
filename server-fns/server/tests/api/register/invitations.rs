//! An invitation lets one wallet in, once.

use sealmark_client::licence::PRE_AUTHORISED_GRANT;
use sealmark_verifier::identity::{Algorithm, Jwt, SigningKey};

use super::*;

fn code(invitation: &Value) -> &str {
    text(&invitation["link"]).split_once('#').unwrap().1
}

impl Ministry {
    async fn exchange(&self, invitation: &Value, pin: &str) -> Answer {
        let form = format!(
            "grant_type={PRE_AUTHORISED_GRANT}&pre-authorized_code={}&tx_code={pin}",
            code(invitation)
        );
        self.request("POST", "/token", "", form).await
    }

    async fn credential(&self, grant: &Value, key: &SigningKey, request: Value) -> Answer {
        let nonce = self.post("/nonce", &json!({})).await.ok()["c_nonce"].clone();
        let claims = json!({"aud": URL, "iat": self.server.log.now().unix(), "nonce": nonce});
        let proof = Jwt::sign_with(
            key,
            json!({"typ": "openid4vci-proof+jwt", "jwk": key.did().key().to_jwk()}),
            &claims,
        );
        self.request(
            "POST",
            "/credential",
            text(&grant["access_token"]),
            with(request, json!({"proofs": {"jwt": [proof]}})).to_string(),
        )
        .await
    }
}

#[tokio::test]
async fn it_works_once_with_its_pin_and_the_same_wallet_may_ask_again() {
    let mut ministry = Ministry::new().await;
    ministry.save(json!([business("F1", "Hill Farm", &[])])).await.ok();
    let (earlier, invitation) = (ministry.invite("F1").await, ministry.invite("F1").await);
    let [farmer, other] = [(); 2].map(|()| Business::new("Phone").unwrap());
    ministry.try_to_join(&farmer, &earlier).await.refused(410, "DeadInvitation", "");
    ministry.try_to_join(&farmer, &invitation).await.refused(409, "NotLicensed", "");
    ministry.save(json!([business("F1", "Hill Farm", &[MILK, MINT])])).await.ok();
    ministry
        .try_to_join(&farmer, &with(invitation.clone(), json!({"pin": "no"})))
        .await
        .refused(400, "WrongPin", "");
    ministry.try_to_join(ministry.actor(MINT), &invitation).await.refused(409, "InAnotherBusiness", "Herbs");
    let licences = ministry.try_to_join(&farmer, &invitation).await.ok();
    assert_eq!(licences.as_array().unwrap().len(), 2);
    assert_eq!(ministry.try_to_join(&farmer, &invitation).await.ok(), licences);
    ministry.try_to_join(&other, &invitation).await.refused(410, "UsedInvitation", "");

    let by_thief = ministry.ask(&farmer, "invite_wallet", WalletAct::Invite("Thief".into())).await.ok();
    ministry.app("remove_wallet", json!({"wallet": farmer.did()})).await.ok();
    ministry.try_to_join(&other, &by_thief).await.refused(410, "DeadInvitation", "");
    ministry.try_to_join(&farmer, &invitation).await.refused(410, "UsedInvitation", "");
    ministry.ask(&farmer, "invite_wallet", WalletAct::Invite("Thief".into())).await.refused(
        403,
        "WalletRemoved",
        "",
    );

    let guessed = with(ministry.invite("F1").await, json!({"pin": "no"}));
    for _ in 0..5 {
        ministry.try_to_join(&other, &guessed).await.refused(400, "WrongPin", "");
    }
    ministry.try_to_join(&other, &guessed).await.refused(429, "TooManyTries", "");
    ministry.wait(61).await;
    ministry.try_to_join(&other, &guessed).await.refused(410, "DeadInvitation", "");
}

#[tokio::test]
async fn an_outside_wallet_takes_each_licence_for_the_key_in_its_proof() {
    let ministry = Ministry::new().await;
    ministry.save(json!([business("F1", "Hill Farm", &[MILK, MINT])])).await.ok();
    let invitation = ministry.invite("F1").await;
    assert!(
        text(&invitation["offer"]).starts_with("openid-credential-offer://")
            && text(&invitation["offer"]).contains(code(&invitation))
    );
    assert_eq!(ministry.exchange(&invitation, "no").await.json()["error"], "invalid_grant");
    let grant = ministry.exchange(&invitation, text(&invitation["pin"])).await.ok();
    let again = ministry.exchange(&invitation, text(&invitation["pin"])).await;
    assert_eq!((again.status, again.json()["error"].clone()), (400, json!("invalid_grant")));

    let [key, other] = [1, 2].map(|seed| SigningKey::new(Algorithm::ES256, &[seed; 32]).unwrap());
    let take = async |request| {
        let answer = ministry.credential(&grant, &key, request).await.ok();
        let licence = VerifiedLicence::verify(text(&answer["credentials"][0]["credential"])).unwrap();
        assert_eq!(licence.subject().id, *key.did());
        licence.subject().allowed_event.to_string()
    };
    let any = json!({"credential_configuration_id": "LicenseToOperate"});
    assert_eq!([take(any.clone()).await, take(any.clone()).await], [MILK, MINT]);
    assert_eq!(
        take(
            json!({"credential_identifier": grant["authorization_details"][0]["credential_identifiers"][1]})
        )
        .await,
        MINT
    );
    assert_eq!(ministry.credential(&grant, &other, any).await.json()["error"], "credential_request_denied");
}

#[tokio::test]
async fn a_wallet_from_before_the_register_is_merged_into_the_business_that_has_its_name() {
    let ministry = Ministry::new().await;
    let (farm, open) = (ministry.actor(MILK), ministry.open("LOT-0001").await);
    ministry.save(json!([business("F1", "FARM.", &[MILK, MINT])])).await.ok();
    assert_eq!(
        ministry.try_to_join(farm, &ministry.invite("F1").await).await.ok().as_array().unwrap().len(),
        2
    );
    assert_eq!(ministry.ids("/businesses?q=farm").await, json!(["F1"]));
    ministry.step(farm, MILK, &open).await.ok();
}

#[tokio::test]
async fn nobody_is_invited_twice_and_a_letter_is_printed_again_as_it_was() {
    let ministry = Ministry::new().await;
    ministry.enrol("F0", "Joined Farm", &[MILK]).await;
    let greek = with(business("F2", "<b>Φάρμα</b>", &[MILK]), json!({"language": "el"}));
    ministry
        .save(json!([business("F1", "Hill Farm", &[MILK]), greek, business("F3", "Unlicensed", &[])]))
        .await
        .ok();
    let ids = json!(["F0", "F1", "F2", "F3"]);
    let invite = async || ministry.app("invite_businesses", json!({"ids": ids, "language": "en"})).await.ok();
    let letters = async |only_new| {
        ministry
            .app("letters", json!({"ids": ids, "language": "en", "only_new": only_new, "begins": true}))
            .await
            .ok()
    };
    let invited = json!({"emails": 0, "texts": 0, "letters": 2, "earlier": 1, "unlicensed": 1});
    assert_eq!(invite().await, invited);
    let (stored, first) = (ministry.stored().await, letters(true).await);
    assert_eq!((invite().await, letters(true).await), (invited, first.clone()));
    ministry.app("letters_saved", json!({"ids": first[0]})).await.ok();
    assert_eq!((invite().await["earlier"].clone(), letters(true).await[0].clone()), (json!(3), json!([])));
    assert_eq!((letters(false).await, ministry.stored().await), (first.clone(), stored));
    assert!(text(&first[1]).contains(r#"<article lang="el">"#) && text(&first[1]).contains("&lt;b&gt;Φάρμα"));
}
