use sealmark_verifier::{credential::Terms, digest::base64url, identity::Algorithm};

use super::*;

const URI: &str = "https://verifier.example/answer";

fn now() -> Timestamp {
    Timestamp::from_unix(1_800_000_000)
}

fn key(seed: u8) -> SigningKey {
    SigningKey::new(Algorithm::ES256, &[seed; 32]).unwrap()
}

fn licence() -> VerifiedLicence {
    let subject = json!({"id": key(1).did(), "legalName": "Farm", "productName": "HALLOUMI", "allowedEvent": "milked", "lastInChain": false});
    let terms = Terms::<sealmark_verifier::licence::Subject> {
        id: "urn:a".into(),
        subject: json::read(&subject).unwrap(),
        valid_from: now(),
        valid_until: now().plus(9),
        status: None,
    };
    VerifiedLicence::verify(&terms.sign(&key(2))).unwrap()
}

fn parameters(changes: Value) -> Value {
    let mut all = json!({
        "client_id": format!("redirect_uri:{URI}"), "response_uri": URI, "response_type": "vp_token",
        "response_mode": "direct_post", "nonce": "123", "state": "s",
        "dcql_query": {"credentials": [{"id": "a", "format": "jwt_vc_json"}]},
    });
    all.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    all
}

fn unsigned(changes: Value) -> Result<Request, RequestError> {
    let all = parameters(changes);
    let pairs = all
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, value)| (name, value.as_str().map_or(value.to_string(), str::to_owned)));
    Request::from_query(&form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish())
}

#[test]
fn an_answer_goes_only_to_the_verifier_that_it_is_addressed_to() {
    let refusal = |changes| unsigned(changes).err().unwrap();
    assert_eq!(refusal(json!({"response_uri": "https://other.example"})), RequestError::UnprovenVerifier);
    assert_eq!(refusal(json!({"client_id": URI})), RequestError::UnprovenVerifier);
    assert_eq!(
        refusal(json!({"client_id": format!("{SIGNED_PREFIX}{}", key(3).did())})),
        RequestError::UnprovenVerifier
    );
    assert_eq!(refusal(json!({"nonce": "sha256:abc"})), RequestError::DisguisedStatement);
    for (parameter, value) in [("transaction_data", "[]"), ("response_mode", "fragment"), ("dcql_query", "{")]
    {
        assert_eq!(refusal(json!({parameter: value})), RequestError::UnsupportedRequest { parameter });
    }
}

#[test]
fn a_signed_request_needs_its_verifiers_key_and_must_be_in_date() {
    let client_id = format!("{SIGNED_PREFIX}{}", key(3).did());
    let read = |signer: u8, end: i64| {
        let claims = parameters(json!({"client_id": client_id, "exp": now().unix() + end}));
        let object = Jwt::parse(&Jwt::sign(&key(signer), REQUEST_TYPE, &claims)).unwrap();
        Request::from_object(&client_id, &object, Some(key(3).did().key()), now())
            .map(|request| request.signer().map(str::to_owned))
    };
    assert_eq!(read(3, 60), Ok(Some(key(3).did().to_string())));
    assert_eq!(read(4, 60), Err(JwtError::BadSignature.into()));
    assert_eq!(read(3, 0), Err(RequestError::ExpiredRequest));
}

#[test]
fn a_verifiers_key_is_found_by_did_jwk_and_did_web() {
    let public = key(3).did().key().clone();
    let object =
        |kid: &str| Jwt::parse(&format!("{}.e30.", base64url(json!({"kid": kid}).to_string()))).unwrap();
    let jwk = format!("{SIGNED_PREFIX}did:jwk:{}", base64url(public.to_jwk().to_string()));
    assert_eq!(Signer::of(&jwk, &object("#0")).unwrap().unwrap().key(None), Ok(public.clone()));

    let did = "did:web:shop.example%3A8443:checks";
    let (client_id, object) = (format!("{SIGNED_PREFIX}{did}"), object(&format!("{did}#b")));
    let signer = Signer::of(&client_id, &object).unwrap().unwrap();
    assert_eq!(signer.document_url().unwrap(), "https://shop.example:8443/checks/did.json");
    let methods = json!([{"id": "#a", "publicKeyJwk": key(4).did().key().to_jwk()}, {"id": "#b", "publicKeyJwk": public.to_jwk()}]);
    assert_eq!(signer.key(Some(json!({"id": did, "verificationMethod": methods}))), Ok(public));
    assert!(signer.key(Some(json!({"id": "did:web:other.example", "verificationMethod": methods}))).is_err());
    assert_eq!(Signer::of(&jwk, &object).err(), Some(RequestError::UnprovenVerifier));
}

#[test]
fn a_licence_is_offered_only_if_it_meets_the_whole_query() {
    let accepts = |query: Value| unsigned(json!({"dcql_query": query})).unwrap().accepts(&licence());
    let one = |name: &str, value: Value| {
        accepts(json!({"credentials": [{"id": "a", "format": "jwt_vc_json", name: value}]}))
    };
    let base = "https://www.w3.org/2018/credentials#VerifiableCredential";
    assert!(one("meta", json!({"type_values": [["Diploma"], [base, "LicenseToOperate"]]})));
    assert!(!one("meta", json!({"type_values": [[base, "Diploma"]]})));
    assert!(one(
        "claims",
        json!([{"path": ["credentialSubject", "productName"], "values": ["HALLOUMI"]}, {"path": ["type", null]}])
    ));
    assert!(!one("claims", json!([{"path": ["credentialSubject", "lastInChain"], "values": [true]}])));
    assert!(!one("claims", json!([{"path": ["type", 3]}])));

    let claims =
        json!([{"id": "age", "path": ["age"]}, {"id": "name", "path": ["credentialSubject", "legalName"]}]);
    assert!(accepts(
        json!({"credentials": [{"id": "a", "format": "jwt_vc_json", "claims": claims, "claim_sets": [["age"], ["name"]]}]})
    ));
    let both = json!([{"id": "a", "format": "jwt_vc_json"}, {"id": "b", "format": "mso_mdoc"}]);
    assert!(!accepts(json!({"credentials": both})));
    assert!(accepts(
        json!({"credentials": both, "credential_sets": [{"options": [["b"], ["a"]]}, {"options": [["b"]], "required": false}]})
    ));
}

#[test]
fn josekit_decrypts_an_answer_under_either_cipher() {
    let private = josekit::jwk::Jwk::from_bytes(key(5).to_jwk().to_string()).unwrap();
    for (offered, used) in [(json!([]), "A128GCM"), (json!(["A128CBC-HS256", "A256GCM"]), "A256GCM")] {
        let metadata = json!({"jwks": {"keys": [key(5).did().key().to_jwk()]}, "encrypted_response_enc_values_supported": offered});
        let request =
            unsigned(json!({"response_mode": "direct_post.jwt", "client_metadata": metadata})).unwrap();
        let form = request.present(&key(1), &licence(), now()).unwrap();
        let decrypter = josekit::jwe::ECDH_ES.decrypter_from_jwk(&private).unwrap();
        let (answer, header) =
            josekit::jwt::decode_with_decrypter(form.strip_prefix("response=").unwrap(), &decrypter).unwrap();
        assert_eq!((header.content_encryption(), answer.claim("state")), (Some(used), Some(&json!("s"))));
        let presentation =
            Presentation::verify(answer.claim("vp_token").unwrap()["a"][0].as_str().unwrap()).unwrap();
        assert_eq!(presentation.check_audience([format!("redirect_uri:{URI}").as_str()].into_iter()), Ok(()));
        assert_eq!(presentation.nonce(), "123");
    }
}
