use super::*;

const ISSUER: &str = "https://issuer.example/wine";

fn encoded(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

/// Its code and its hint have every character that careless encoding confuses.
fn offer() -> Value {
    let grant = json!({"pre-authorized_code": "a+b/c&d=", "tx_code": {"description": "From our letter?"}});
    json!({"credential_issuer": ISSUER, "credential_configuration_ids": ["wine"], "grants": {PRE_AUTHORISED_GRANT: grant}})
}

#[test]
fn an_offer_is_found_however_its_link_was_written() {
    let raw = offer().to_string();
    let once = encoded(&raw);
    let (start, end) = once.split_at(41);
    let links = [
        format!("openid-credential-offer://?credential_offer={once}"),
        format!("openid-credential-offer://?credential_offer={}", once.replace('+', "%20")),
        format!("openid-credential-offer://?credential_offer={raw}"),
        format!(
            "openid-credential-offer://?credential_offer={}",
            raw.replace('"', "%22").replace(' ', "%20")
        ),
        format!("openid-credential-offer://?credential_offer={}", encoded(&once)),
        format!("openid-credential-offer://credential_offer={once}"),
        format!(
            "OPENID-CREDENTIAL-OFFER://host/credential_offer/?lang=el&amp;Credential_Offer={once}&x=1#top"
        ),
        format!("haip://?credential_offer_uri={once}"),
        format!("https://wallet.example/#/open?link={}", encoded(&format!("x://?credential_offer={once}"))),
        format!("Your licence: <openid-credential-offer://?credential_offer={start}\r\n {end}>. Regards"),
        format!("x://?credential_offer={}", encoded(&json!({"credential_offer": offer()}).to_string())),
        format!(" {raw}\n"),
    ];
    for link in links {
        assert_eq!(Source::find(&link), Some(Source::Value(offer())), "{link}");
        let tidy = format!("?{}", Offer::query_in(&link).unwrap());
        assert_eq!(Source::find(&tidy), Some(Source::Value(offer())), "{link}");
    }
}

#[test]
fn an_offers_address_keeps_its_own_query() {
    let address = "https://issuer.example/offer?id=a%2Bb&tenant=wine";
    let once = encoded(address);
    let links = [
        format!("x://?credential_offer_uri={once}&lang=el"),
        format!("x://?credential_offer_uri={address}"),
        format!("x://?credential_offer_uri={}", encoded(&once)),
        format!("x://?credential_offer_uri={}", once.replace("%2F", "/")),
        format!("x://?credential_offer={once}"),
        format!("Open x://?credential_offer_uri=\"{address}\" today"),
        format!("Open x://?credential_offer_uri={once}. Regards"),
        format!(
            "x://?credential_offer_uri={}",
            encoded(&json!({"credential_offer_uri": address}).to_string())
        ),
    ];
    for link in links {
        assert_eq!(Source::find(&link), Some(Source::Address(address.into())), "{link}");
    }
    let plain = Source::find("x://?credential_offer_uri=https://issuer.example/offer/7&lang=el");
    assert_eq!(plain, Some(Source::Address("https://issuer.example/offer/7".into())));
    for other in
        ["", "hello", "{}", "x://?credential_offer=", "x://?credential_offer=%7B%22é", "x://?client_id=a"]
    {
        assert_eq!(Source::find(other), None, "{other}");
    }
}

/// An issuer whose one document serves as all of its metadata.
struct Issuer(Value);

impl Outside for Issuer {
    type Error = OfferError;

    async fn fetch(&self, url: &str) -> Result<Value, OfferError> {
        url.starts_with(&format!("{ISSUER}/.well-known/"))
            .then(|| self.0.clone())
            .ok_or(OfferError::NoMetadata)
    }

    fn check_secure(&self, _: &str) -> Result<(), OfferError> {
        Ok(())
    }
}

#[tokio::test]
async fn each_version_is_asked_in_its_own_words() {
    let definition = json!({"type": ["VerifiableCredential", "LicenseToOperate"]});
    let mut issuer = Issuer(json!({
        "credential_issuer": ISSUER, "issuer": ISSUER, "token_endpoint": ISSUER, "credential_endpoint": ISSUER,
        "credential_configurations_supported": {"wine": {"format": "jwt_vc_json", "credential_definition": definition}},
    }));
    let mut careless = offer();
    careless["credential_issuer"] = format!("{ISSUER}/.well-known/openid-credential-issuer ").into();
    let requests = async |issuer: &Issuer| {
        let offer = Offer::resolve(&careless.to_string(), issuer).await.unwrap();
        assert_eq!(offer.issuer, ISSUER);
        assert!(offer.token_request("1 2").ends_with("&pre-authorized_code=a%2Bb%2Fc%26d%3D&tx_code=1+2"));
        (0..).map_while(|wording| offer.credential_request(wording, &json!({}), "P")).collect::<Vec<_>>()
    };
    let draft_13 = json!({"format": "jwt_vc_json", "credential_definition": definition, "proof": {"proof_type": "jwt", "jwt": "P"}});
    let final_version = json!({"credential_configuration_id": "wine", "proofs": {"jwt": ["P"]}});
    assert_eq!(requests(&issuer).await, [draft_13.clone(), final_version.clone()]);
    issuer.0["nonce_endpoint"] = ISSUER.into();
    assert_eq!(requests(&issuer).await, [final_version.clone(), draft_13]);
    issuer.0["credential_configurations_supported"]["wine"]["credential_metadata"] = json!({});
    assert_eq!(requests(&issuer).await, [final_version]);
}
