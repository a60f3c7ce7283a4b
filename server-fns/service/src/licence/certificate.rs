//! The operator's X.509 certificate. It is for the key of its DID, so that both name one signer.

use std::net::IpAddr;

use anyhow::{Context, ensure};
use base64::{Engine, prelude::BASE64_STANDARD};
use openssl::{
    asn1::Asn1Time,
    hash::MessageDigest,
    nid::Nid,
    pkey::PKey,
    stack::Stack,
    x509::{X509, X509NameBuilder, X509ReqBuilder, X509VerifyResult, extension::SubjectAlternativeName},
};
use sealmark_client::certificate::Certificate;
use sealmark_verifier::identity::{Did, SigningKey};
use serde_json::Value;
use url::{Host, Url};

/// The longest common name that X.509 allows.
const MAX_NAME: usize = 64;

/// The certificate, and then any that lead from it towards an authority.
pub struct Chain(Vec<Certificate>);

impl Chain {
    /// Reads a PEM file, whose first certificate must be for the key of `operator`.
    pub fn read(pem: &[u8], operator: &Did) -> anyhow::Result<Self> {
        let all = X509::stack_from_pem(pem)
            .ok()
            .filter(|all| !all.is_empty())
            .context("it has no certificate in PEM form")?;
        // Whoever trusts a root has it already, and HAIP leaves it out.
        let sent = all
            .iter()
            .enumerate()
            .filter(|(place, one)| *place == 0 || one.issued(one) != X509VerifyResult::OK);
        let chain = Self(sent.map(|(_, one)| one.to_der().map(Certificate)).collect::<Result<_, _>>()?);
        ensure!(
            chain.0.first().and_then(Certificate::key).as_ref() == Some(operator.key()),
            "its first certificate is not for the operator's present key. Put the operator's own first, or get one with `sealmark certificate-request`"
        );
        let now = Asn1Time::days_from_now(0)?;
        if let Some(ended) = all.iter().find(|one| one.not_after() < now) {
            tracing::warn!(
                "a certificate in --certificate ended on {}, so wallets will refuse it",
                ended.not_after()
            );
        }
        Ok(chain)
    }

    /// As a header's `x5c`.
    pub(crate) fn to_json(&self) -> Value {
        self.0.iter().map(|certificate| BASE64_STANDARD.encode(&certificate.0)).collect()
    }

    /// What follows `x509_hash:` in the operator's client id.
    pub(crate) fn hash(&self) -> String {
        self.0.first().map(Certificate::hash).unwrap_or_default()
    }
}

/// A PKCS #10 request in PEM form, by which an authority can certify `key` for the server at `url`.
pub fn request(key: &SigningKey, url: &str) -> anyhow::Result<String> {
    let mut names = SubjectAlternativeName::new();
    let host = match Url::parse(url)?.host().context("the public URL has no host")? {
        Host::Domain(name) => name.to_owned(),
        Host::Ipv4(address) => address.to_string(),
        Host::Ipv6(address) => address.to_string(),
    };
    if host.parse::<IpAddr>().is_ok() { names.ip(&host) } else { names.dns(&host) }.uri(url);
    let pair = josekit::jwk::alg::ec::EcKeyPair::from_jwk(&josekit::jwk::Jwk::from_bytes(
        key.to_jwk().to_string(),
    )?)?;
    let key = PKey::private_key_from_der(&josekit::jwk::KeyPair::to_der_private_key(&pair))?;
    let (mut request, mut name, mut extensions) =
        (X509ReqBuilder::new()?, X509NameBuilder::new()?, Stack::new()?);
    name.append_entry_by_nid(Nid::COMMONNAME, if host.len() <= MAX_NAME { &host } else { "Sealmark" })?;
    request.set_subject_name(&name.build())?;
    request.set_pubkey(&key)?;
    extensions.push(names.build(&request.x509v3_context(None))?)?;
    request.add_extensions(&extensions)?;
    request.sign(&key, MessageDigest::sha256())?;
    Ok(String::from_utf8(request.build().to_pem()?)?)
}
