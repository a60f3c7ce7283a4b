//! An offer from any issuer, with whatever that issuer says of itself.

#![no_main]

use std::{
    pin::pin,
    sync::LazyLock,
    task::{Context, Poll, Waker},
};

use sealmark_client::{
    licence::PRE_AUTHORISED_GRANT,
    offer::{Offer, OfferError, Outside},
};
use sealmark_fuzz::edited;
use serde_json::{Value, json};

static SAMPLE: LazyLock<Value> = LazyLock::new(|| {
    let (url, types) = ("https://issuer.example/path", ["VerifiableCredential", "LicenseToOperate"]);
    let grant = json!({"pre-authorized_code": "code", "tx_code": {"description": "By post"}, "authorization_server": url});
    let sample = json!({
        "offer": {"credential_issuer": url, "credential_configuration_ids": ["new"], "credentials": ["old"], "grants": {PRE_AUTHORISED_GRANT: grant}},
        "metadata": {
            "credential_issuer": url, "issuer": url, "authorization_servers": [url],
            "token_endpoint": url, "nonce_endpoint": url, "credential_endpoint": url,
            "credential_configurations_supported": {"new": {"format": "jwt_vc_json", "credential_definition": {"type": types}}},
            "credentials_supported": [{"id": "old", "format": "jwt_vc", "types": types}],
        },
    });
    assert!(resolves(&link_to(&sample), &sample));
    sample
});

struct Issuer<'a>(&'a Value);

impl Outside for Issuer<'_> {
    type Error = OfferError;

    async fn fetch(&self, url: &str) -> Result<Value, OfferError> {
        Ok(self.0[if url.contains("/.well-known/") { "metadata" } else { "offer" }].clone())
    }

    fn check_secure(&self, url: &str) -> Result<(), OfferError> {
        if url.starts_with("https:") { Ok(()) } else { Err(OfferError::NoMetadata) }
    }
}

fn link_to(issuer: &Value) -> String {
    let offer: String = form_urlencoded::byte_serialize(issuer["offer"].to_string().as_bytes()).collect();
    format!("openid-credential-offer://?credential_offer={offer}")
}

fn resolves(link: &str, issuer: &Value) -> bool {
    let issuer = Issuer(issuer);
    let Poll::Ready(Ok(offer)) =
        pin!(Offer::resolve(link, &issuer)).poll(&mut Context::from_waker(Waker::noop()))
    else {
        return false;
    };
    let mut endpoints =
        [offer.token_endpoint, offer.credential_endpoint].into_iter().chain(offer.nonce_endpoint);
    assert!(endpoints.all(|url| issuer.check_secure(&url).is_ok()));
    true
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let issuer = edited(&SAMPLE, input);
    resolves(&link_to(&issuer), &issuer);
    resolves(&String::from_utf8_lossy(input), &SAMPLE);
});
