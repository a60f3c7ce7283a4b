use sealmark_verifier::{identity::Algorithm, sd_jwt::SdJwtError, text::Language};

use super::*;
use crate::{
    licence::PRE_AUTHORISED_GRANT,
    offer::{Holder, HolderError, Offer, OfferError, Outside},
    openid4vp::Request,
};

const ISSUER: &str = "https://organic.example/cy";

fn issuer() -> SigningKey {
    SigningKey::new(Algorithm::ES256, &[4; 32]).unwrap()
}

/// An issuer whose one credential has this description.
struct Certifier(Value);

impl Outside for Certifier {
    type Error = OfferError;

    async fn fetch(&self, url: &str) -> Result<Value, OfferError> {
        let jwk = issuer().did().key().to_jwk();
        Ok(match url.strip_prefix("https://organic.example/").unwrap_or_default() {
            ".well-known/openid-credential-issuer/cy" => json!({
                "credential_issuer": ISSUER, "credential_endpoint": "c", "token_endpoint": "t", "credential_configurations_supported": {"organic": self.0},
            }),
            ".well-known/jwt-vc-issuer/cy" => {
                json!({"issuer": ISSUER, "jwks_uri": "https://organic.example/keys"})
            }
            "keys" => json!({"keys": [{"kty": "RSA"}, jwk]}),
            "cy/did.json" => {
                json!({"id": "did:web:organic.example:cy", "verificationMethod": [{"id": "#1", "publicKeyJwk": jwk}]})
            }
            _ => return Err(OfferError::NoMetadata),
        })
    }

    fn check_secure(&self, _: &str) -> Result<(), OfferError> {
        Ok(())
    }
}

impl Certifier {
    fn proving(algorithms: Value, methods: Value) -> Self {
        let proofs = json!({"jwt": {"proof_signing_alg_values_supported": algorithms}});
        Self(
            json!({"format": "dc+sd-jwt", "vct": "urn:organicFarm:1", "proof_types_supported": proofs, "cryptographic_binding_methods_supported": methods}),
        )
    }

    async fn offer(&self) -> Offer {
        let grants = json!({PRE_AUTHORISED_GRANT: {"pre-authorized_code": "code"}});
        let offer = json!({"credential_issuer": ISSUER, "credential_configuration_ids": ["organic"], "grants": grants});
        Offer::resolve_any(&offer.to_string(), self).await.unwrap()
    }

    /// What `wallet` makes of a certificate from `iss`, after `change` to its plain claims.
    async fn give(
        &self,
        wallet: &Contents,
        iss: &str,
        change: impl FnOnce(&mut Value),
    ) -> Result<Held, ReceiveError> {
        let offer = self.offer().await;
        let holder = Holder::new(&offer, wallet).unwrap();
        let mut claims =
            json!({"iss": iss, "vct": "urn:organicFarm:1", "cnf": {"jwk": holder.key.did().key().to_jwk()}});
        change(&mut claims);
        let hidden = [("farmName", json!("Hill Farm")), ("owner", json!({"home_town": "Pachna"}))]
            .map(|(name, value)| (name.to_owned(), name, value));
        Held::receive(
            &sd_jwt::issue(&issuer(), json!({"typ": "dc+sd-jwt"}), claims, &hidden),
            &offer,
            &holder,
            self,
        )
        .await
    }
}

#[tokio::test]
async fn the_key_and_its_name_are_what_the_issuer_takes_or_the_offer_is_left_unused() {
    let wallet = Contents::new().unwrap();
    let holder = async |certifier: Certifier| {
        let Holder { key, did, .. } = Holder::new(&certifier.offer().await, &wallet)?;
        Ok((key.did() == wallet.key().did(), did.map(|did| did.chars().take(7).collect::<String>())))
    };
    for (algorithms, methods, expected) in [
        (json!(["ES256", "EdDSA"]), json!(["did:key"]), Ok((true, Some("did:key".to_owned())))),
        (json!(["ES256"]), json!(["did:key", "jwk"]), Ok((false, None))),
        (json!(["ES256"]), json!(["did:web", "did:jwk"]), Ok((false, Some("did:jwk".to_owned())))),
        (json!(["RS256"]), json!(["jwk"]), Err(HolderError::UnsupportedProof)),
        (json!(["ES256"]), json!(["cose_key"]), Err(HolderError::UnsupportedProof)),
    ] {
        assert_eq!(holder(Certifier::proving(algorithms, methods)).await, expected);
    }
    let mut attested = Certifier::proving(json!(["ES256"]), json!(["jwk"]));
    attested.0["proof_types_supported"]["jwt"]["key_attestations_required"] = json!({});
    assert_eq!(holder(attested).await, Err(HolderError::UnsupportedProof));
    assert_ne!(wallet.key_for(ISSUER).unwrap().did(), wallet.key_for("https://other.example").unwrap().did());
}

#[tokio::test]
async fn a_credential_is_kept_only_if_its_issuers_own_key_signed_it_for_this_wallet() {
    let (wallet, certifier) =
        (Contents::new().unwrap(), Certifier::proving(json!(["ES256"]), json!(["jwk"])));
    let as_jwk = format!(
        "did:jwk:{}",
        sealmark_verifier::digest::base64url(issuer().did().key().to_jwk().to_string())
    );
    for iss in [ISSUER, "did:web:organic.example:cy", issuer().did().as_str(), &as_jwk] {
        assert_eq!(certifier.give(&wallet, iss, |_| ()).await.unwrap().issuer, iss);
    }
    let stranger = SigningKey::new(Algorithm::ES256, &[5; 32]).unwrap();
    let forged = SdJwtError::InvalidCredential { cause: sealmark_verifier::identity::JwtError::BadSignature };
    assert_eq!(
        certifier.give(&wallet, stranger.did().as_str(), |_| ()).await,
        Err(ReceiveError::UnsoundCredential { cause: forged })
    );
    assert_eq!(
        certifier.give(&wallet, "https://ministry.example", |_| ()).await,
        Err(ReceiveError::NoIssuerKey)
    );
    let others = |claims: &mut Value| claims["cnf"]["jwk"] = stranger.did().key().to_jwk();
    assert_eq!(certifier.give(&wallet, ISSUER, others).await, Err(ReceiveError::OtherHolder));
    assert_eq!(
        certifier.give(&wallet, ISSUER, |claims| claims["vct"] = json!(7)).await,
        Err(ReceiveError::NotACredential)
    );
}

#[tokio::test]
async fn a_request_gets_each_set_of_claims_that_it_would_take_and_no_more() {
    let certifier = Certifier::proving(json!(["ES256"]), json!(["jwk"]));
    let held = certifier
        .give(&Contents::new().unwrap(), ISSUER, |claims| claims["scheme"] = json!("EU"))
        .await
        .unwrap();
    assert_eq!(held.display.name(Language::English).as_deref(), Some("Organic farm"));
    let shown = |more: Value| {
        let mut query =
            json!({"id": "q", "format": "dc+sd-jwt", "meta": {"vct_values": ["urn:organicFarm:1"]}});
        query.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        let fixed = "client_id=redirect_uri:https://shop.example&nonce=n&response_type=vp_token&response_mode=direct_post";
        let request = Request::from_query(&format!(
            "{fixed}&dcql_query={}",
            json!({"credentials": [query]}).to_string().replace('+', "%2B")
        ))
        .unwrap();
        let labels = |shown: &Held| {
            std::collections::BTreeSet::from_iter(
                shown.facts(Language::English).into_iter().map(|claim| claim.label),
            )
        };
        json!(Vec::from_iter(request.selections(&held).iter().map(|selection| labels(&selection.shown))))
    };
    let claims = json!([{"id": "a", "path": ["farmName"]}, {"id": "b", "path": ["owner", "home_town"]}, {"id": "c", "path": ["phone"]}]);
    assert_eq!(shown(json!({})), json!([["Scheme"]]));
    assert_eq!(
        shown(json!({"claims": claims, "claim_sets": [["c"], ["b"], ["a"]]})),
        json!([["Owner · Home town", "Scheme"], ["Farm name", "Scheme"]])
    );
    for unmet in [
        json!({"claims": claims}),
        json!({"claims": [{"path": []}]}),
        json!({"claims": [{"path": ["farmName"], "values": ["Vale Farm"]}]}),
        json!({"meta": {"vct_values": ["urn:pid"]}}),
    ] {
        assert_eq!(shown(unmet), json!([]));
    }
}
