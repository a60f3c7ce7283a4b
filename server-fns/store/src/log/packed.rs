//! How a statement's entry is stored. Most of one is its presentation, and most of that is the signer's licence, which
//! has an entry of its own. So the presentation is decoded, and the licence and the signer's key are written once or
//! not at all. `docs/formats.md` has the lines. Any other entry is stored as its JSON.

use sealmark_verifier::{
    digest::{base64url, from_base64url},
    record::Presentation,
};

use crate::{Error, Result};

const VERSION_LINE: &str = "packed 1\n";
// No JSON holds these as they are.
const LICENCE: &str = "\u{1}";
const KEY: &str = "\u{2}";
const PRESENTATION: &str = "\u{3}";

/// The lines that stand for a presentation.
pub(crate) struct PackedPresentation(String);

impl PackedPresentation {
    /// `None` if `token`, which is `presentation`, has line breaks of its own.
    pub fn new(token: &str, presentation: &Presentation) -> Option<Self> {
        let (licence, key) =
            (presentation.unverified_licence(), presentation.holder().as_str().rsplit(':').next()?);
        let decoded = |part: &str| {
            let json = String::from_utf8(from_base64url(part)?).ok()?;
            (!json.bytes().fold(false, |found, byte| found | (byte < b' '))).then_some(json)
        };
        let (signed, signature) = token.rsplit_once('.').filter(|_| !licence.is_empty())?;
        let (header, claims) = signed.split_once('.')?;
        let (header, claims) = (decoded(header)?, decoded(claims)?.replace(licence, LICENCE));
        Some(Self([key, &header.replace(key, KEY), &claims.replace(key, KEY), signature].join("\n")))
    }

    /// What is stored for `entry`, which is JSON that holds `token`. `licence` is the position of the one in that.
    pub fn around(&self, entry: &str, token: &str, licence: u64) -> String {
        format!("{VERSION_LINE}{licence}\n{}\n{}", self.0, entry.replace(token, PRESENTATION))
    }
}

/// What is stored for an entry, taken apart.
pub(super) struct Packed<'a> {
    /// The position of the licence that is left out.
    pub licence: u64,
    lines: [&'a str; 5],
}

impl<'a> Packed<'a> {
    /// `None` if `stored` is the entry's JSON.
    pub fn parse(stored: &'a str) -> Result<Option<Self>> {
        let Some(lines) = stored.strip_prefix(VERSION_LINE) else { return Ok(None) };
        let damaged = || Error::damaged("a log entry is not packed as it was");
        let [licence, lines @ ..] =
            <[&str; 6]>::try_from(Vec::from_iter(lines.split('\n'))).map_err(|_| damaged())?;
        Ok(Some(Self { licence: licence.parse().map_err(|_| damaged())?, lines }))
    }

    /// The entry's JSON.
    pub fn unpack(&self, licence: &str) -> String {
        let [key, header, claims, signature, entry] = self.lines;
        let claims = claims.replace(KEY, key).replace(LICENCE, licence);
        let token = [&base64url(header.replace(KEY, key)), &base64url(claims), signature].join(".");
        entry.replace(PRESENTATION, &token)
    }
}

#[cfg(test)]
mod tests {
    use sealmark_verifier::identity::{Algorithm, Jwt, SigningKey};
    use serde_json::json;

    use super::*;

    #[test]
    fn whatever_a_signer_writes_comes_back_as_it_was() {
        let key = SigningKey::new(Algorithm::EdDSA, &[1; 32]).unwrap();
        let awkward = format!("\u{1}\u{2}\u{3}\n packed 1\n {0}{0} a.licence Χ", key.did());
        for licence in ["a.licence", "a", key.did().as_str(), "\"", "z6"] {
            let claims =
                json!({"iss": key.did(), "nonce": awkward, "vp": {"verifiableCredential": [licence]}});
            let token = Jwt::sign(&key, "JWT", &claims);
            let entry = json!({"statement": [awkward, token], "presentation": token}).to_string();
            let packed = PackedPresentation::new(&token, &Presentation::verify(&token).unwrap()).unwrap();
            let stored = packed.around(&entry, &token, 7);
            let read = Packed::parse(&stored).unwrap().unwrap();
            assert_eq!((read.licence, read.unpack(licence)), (7, entry));
        }
    }

    #[test]
    fn a_presentation_with_line_breaks_is_not_packed_and_a_cut_entry_is_damaged() {
        let key = SigningKey::new(Algorithm::EdDSA, &[1; 32]).unwrap();
        let claims = json!({"iss": key.did(), "nonce": "n", "vp": {"verifiableCredential": ["a.licence"]}});
        let presentation = Presentation::verify(&Jwt::sign(&key, "JWT", &claims)).unwrap();
        let pretty = format!("{}.{}.x", base64url("{}"), base64url(format!("{claims:#}")));
        assert!(PackedPresentation::new(&pretty, &presentation).is_none());
        assert!(Packed::parse("{}").unwrap().is_none());
        assert!(Packed::parse("packed 1\n7\nkey").is_err());
    }
}
