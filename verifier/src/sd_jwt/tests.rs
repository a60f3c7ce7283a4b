use serde_json::json;

use super::{
    status::{self, Reference, TokenStatus},
    *,
};
use crate::{identity::Algorithm, licence::StatusList};

fn key(seed: u8) -> SigningKey {
    SigningKey::new(Algorithm::ES256, &[seed; 32]).unwrap()
}

fn now() -> Timestamp {
    Timestamp::from_unix(1_800_000_000)
}

/// The digest of a disclosure, and that itself.
fn disclosure(contents: Value) -> (String, String) {
    let text = base64url(contents.to_string());
    (hash(&text), text)
}

fn token(payload: &Value, disclosures: &[&str]) -> String {
    [Jwt::sign(&key(1), FORMAT, payload).as_str()]
        .iter()
        .chain(disclosures)
        .map(|part| format!("{part}~"))
        .collect()
}

fn claims(token: &str) -> Result<Value, SdJwtError> {
    Ok(SdJwt::parse(token)?.verify(key(1).did().key())?.claims)
}

#[test]
fn a_claim_is_shown_with_what_leads_to_it_and_what_is_in_it_and_nothing_else() {
    let (street, town) =
        (disclosure(json!(["a", "street", "Mill Lane"])), disclosure(json!(["b", "town", "Pachna"])));
    let address = disclosure(json!(["c", "address", {"_sd": [street.0, town.0], "country": "CY"}]));
    let (sheep, goat) = (disclosure(json!(["d", "sheep"])), disclosure(json!(["e", "goat"])));
    let payload = json!({"_sd": [address.0, "a decoy"], "kinds": [{"...": "another"}, {"...": sheep.0}, {"...": goat.0}]});
    let whole = token(&payload, &[&goat.1, &street.1, &town.1, &address.1, &sheep.1]);
    let shown = |paths: Value| {
        claims(
            &SdJwt::parse(&whole)
                .unwrap()
                .narrowed(&serde_json::from_value::<Vec<Path>>(paths).unwrap())
                .unwrap(),
        )
    };
    assert_eq!(shown(json!([])), Ok(json!({"kinds": []})));
    assert_eq!(
        shown(json!([["address", "town"], ["kinds", 1]])),
        Ok(json!({"address": {"town": "Pachna", "country": "CY"}, "kinds": ["goat"]}))
    );
    assert_eq!(shown(json!([["address"], ["kinds"]])), claims(&whole));
}

#[test]
fn each_way_to_misuse_a_disclosure_is_refused_with_its_cause() {
    use SdJwtError::*;
    let (name, item) = (disclosure(json!(["a", "name", "Hill Farm"])), disclosure(json!(["b", "sheep"])));
    let (forged, reserved) =
        (disclosure(json!(["a", "name", "Vale Farm"])), disclosure(json!(["c", "_sd", []])));
    for (payload, disclosures, cause) in [
        (json!({"_sd": [name.0]}), vec![&forged], ForgedDisclosure),
        (json!({"_sd": [name.0]}), vec![&name, &name], RepeatedDisclosure),
        (json!({"_sd": [name.0], "again": {"_sd": [name.0]}}), vec![], RepeatedDisclosure),
        (json!({"_sd": [name.0], "name": "Vale Farm"}), vec![&name], MalformedDisclosure),
        (json!({"_sd": [item.0]}), vec![&item], MalformedDisclosure),
        (json!({"list": [{"...": name.0}]}), vec![&name], MalformedDisclosure),
        (json!({"_sd": [reserved.0]}), vec![&reserved], MalformedDisclosure),
        (json!({"_sd": [name.0], "_sd_alg": "md5"}), vec![&name], UnknownHash),
    ] {
        let disclosures = Vec::from_iter(disclosures.iter().map(|(_, text)| text.as_str()));
        assert_eq!(claims(&token(&payload, &disclosures)), Err(cause), "{payload}");
    }
    let mut nested = vec![disclosure(json!(["a", 1]))];
    (0..200).for_each(|_| nested.push(disclosure(json!(["a", [{"...": nested.last().unwrap().0}]]))));
    let deep = token(
        &json!({"list": [{"...": nested[200].0}]}),
        &Vec::from_iter(nested.iter().map(|(_, text)| text.as_str())),
    );
    assert_eq!(claims(&deep), Err(MalformedDisclosure));
}

#[test]
fn a_key_binding_holds_only_for_its_holder_verifier_request_disclosures_and_time() {
    let hidden = [("salt".to_owned(), "name", json!("Hill Farm"))];
    let issued = issue(&key(1), json!({}), json!({"cnf": {"jwk": key(2).did().key().to_jwk()}}), &hidden);
    let check = |token: &str| {
        let token = SdJwt::parse(token)?;
        let challenge = Challenge { audiences: &["portal".to_owned()], nonce: "once", now: now() };
        token.check_key_binding(&token.verify(key(1).did().key())?.claims.into(), challenge).map(drop)
    };
    let bare = SdJwt::parse(&issued).unwrap().narrowed(&[]).unwrap();
    for (token, outcome) in [
        (bind(&issued, &key(2), "portal", "once", now()), Ok(())),
        (issued.clone(), Err(SdJwtError::MissingKeyBinding)),
        (
            bind(&issued, &key(3), "portal", "once", now()),
            Err(SdJwtError::InvalidKeyBinding { cause: JwtError::BadSignature }),
        ),
        (bind(&issued, &key(2), "shop", "once", now()), Err(SdJwtError::OtherAudience)),
        (bind(&issued, &key(2), "portal", "twice", now()), Err(SdJwtError::OtherNonce)),
        (
            bind(&bare, &key(2), "portal", "once", now()).replace(&bare, &issued),
            Err(SdJwtError::OtherDisclosures),
        ),
        (bind(&issued, &key(2), "portal", "once", now().plus(-301)), Err(SdJwtError::StaleKeyBinding)),
    ] {
        assert_eq!(check(&token), outcome);
    }
}

#[test]
fn a_token_status_list_has_the_same_revocations_and_is_read_at_any_width() {
    let read = |claims: &Value, index| {
        let list = Jwt::parse(&Jwt::sign(&key(1), status::TYPE, claims)).unwrap();
        Reference { uri: "list".to_owned(), index }.read(&list, key(1).did().key(), now()).ok()
    };
    let (valid, revoked) = (Some(TokenStatus::Valid), Some(TokenStatus::Revoked));
    let mut claims = status::claims(&StatusList::new(20, [1, 8]).unwrap(), "list", now());
    assert_eq!(
        [0, 1, 6, 8, 15, 1 << 20].map(|index| read(&claims, index)),
        [valid, revoked, valid, revoked, valid, None]
    );
    claims["status_list"]["bits"] = json!(2);
    assert_eq!([0, 4].map(|index| read(&claims, index)), [Some(TokenStatus::Suspended), revoked]);
    claims["sub"] = json!("another list");
    assert_eq!(read(&claims, 0), None);
}

/// Each of the folder's own has one example, as the standard's generator writes it, beside the file `issuer.jwk`.
#[test]
#[ignore = "needs RFC 9901's examples in SEALMARK_TEST_SD_JWT"]
fn the_standards_examples_verify() {
    let folder = std::path::PathBuf::from(std::env::var("SEALMARK_TEST_SD_JWT").unwrap());
    let text = |path: std::path::PathBuf| std::fs::read_to_string(path).unwrap();
    let issuer = PublicKey::from_jwk(&text(folder.join("issuer.jwk")).parse().unwrap()).unwrap();
    let examples = Vec::from_iter(
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()),
    );
    assert!(!examples.is_empty());
    for example in examples {
        let [issued, shown] = ["issuance", "presentation"]
            .map(|name| text(example.join(format!("sd_jwt_{name}.txt"))).replace('\n', ""));
        SdJwt::parse(&issued).unwrap().verify(&issuer).unwrap();
        let shown = SdJwt::parse(&shown).unwrap();
        let claims = shown.verify(&issuer).unwrap().claims;
        assert_eq!(
            claims,
            text(example.join("verified_contents.json")).parse::<Value>().unwrap(),
            "{example:?}"
        );
        if shown.has_key_binding() {
            let now = Jwt::parse(shown.key_binding).unwrap().unverified_claims().time("iat").unwrap();
            let challenge = Challenge {
                audiences: &["https://verifier.example.org".to_owned()],
                nonce: "1234567890",
                now,
            };
            shown.check_key_binding(&claims.into(), challenge).unwrap();
        }
    }
}
