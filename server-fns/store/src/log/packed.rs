//! How a statement's entry is stored. Most of one is its presentation, and most of that is the signer's licence, which
//! has an entry of its own. So the presentation is decoded, and all that the licence says is left out of it.
//! `docs/formats.md` has the lines. Any other entry is stored as its JSON.

use sealmark_verifier::{
    digest::{base64url, from_base64url},
    identity::{Did, Jwt},
    log::{Content, Entry},
    record::Presentation,
};

use crate::{Error, Result, db::to_json};

const VERSION_LINE: &str = "packed 1\n";
// No JSON holds these as they are.
const LICENCE: &str = "\u{1}";
const KEY: &str = "\u{2}";
const PRESENTATION: &str = "\u{3}";
const PREAMBLE: &str = "\u{4}";

/// What the wallet writes in every presentation.
const PREAMBLE_TEXT: &str = r#""vp":{"@context":["https://www.w3.org/2018/credentials/v1"],"type":["VerifiablePresentation"],"holder":"did:key:"#;

fn key_in(did: &Did) -> &str {
    did.as_str().trim_start_matches("did:key:")
}

/// `text`, with `mark` in place of `token` where that last ends. A search for all of a long token would take longer to
/// prepare than the rest of the packing.
fn leave_out(text: &str, token: &str, mark: &str) -> String {
    let found = || {
        let end = token.get(token.len().saturating_sub(24)..).filter(|end| !end.is_empty())?;
        let (before, after) = text.split_at_checked(text.rfind(end)? + end.len())?;
        Some([before.strip_suffix(token)?, mark, after].concat())
    };
    found().unwrap_or_else(|| text.to_owned())
}

/// The lines that stand for a presentation. They can be unpacked only if its signer is the holder of its licence.
pub(crate) struct PackedPresentation(String);

impl PackedPresentation {
    /// `None` if `token`, which is `presentation`, has line breaks of its own.
    pub fn new(token: &str, presentation: &Presentation) -> Option<Self> {
        let decoded = |part: &str| {
            let json = String::from_utf8(from_base64url(part)?).ok()?;
            (!json.bytes().fold(false, |found, byte| found | (byte < b' '))).then_some(json)
        };
        let ((signed, signature), key) = (token.rsplit_once('.')?, key_in(presentation.holder()));
        let (header, claims) = signed.split_once('.')?;
        let claims = leave_out(&decoded(claims)?, presentation.unverified_licence(), LICENCE);
        let parts = [decoded(header)?, leave_out(&claims, PREAMBLE_TEXT, PREAMBLE)].join("\n");
        Some(Self([&parts.replace(key, KEY), signature].join("\n")))
    }

    /// What is stored for `entry`, whose presentation this is. `licence` is the position of the one in that.
    pub fn around(&self, mut entry: Entry, licence: u64) -> Result<String> {
        if let Content::Statement(statement) = &mut entry.content {
            statement.presentation.clear();
        }
        // The signer's own text comes before this member, and only numbers after it.
        let (json, member) = (to_json(&entry)?, r#""presentation":""#);
        let (before, after) =
            json.rsplit_once(member).ok_or_else(|| Error::fault("only a statement can be packed"))?;
        Ok([VERSION_LINE, &licence.to_string(), "\n", &self.0, "\n", before, member, PRESENTATION, after]
            .concat())
    }
}

/// What a packed entry leaves to its licence.
pub(super) struct LeftOut {
    token: String,
    holder: Did,
}

impl LeftOut {
    pub fn of(licence: &str) -> Option<Self> {
        Some(Self {
            holder: Jwt::parse(licence).ok()?.unverified_claims().did("sub").ok()?,
            token: licence.to_owned(),
        })
    }
}

/// What is stored for an entry, taken apart.
pub(super) struct Packed<'a> {
    /// The position of its licence.
    pub licence: u64,
    lines: [&'a str; 4],
}

impl<'a> Packed<'a> {
    /// `None` if `stored` is the entry's JSON.
    pub fn parse(stored: &'a str) -> Result<Option<Self>> {
        let Some(lines) = stored.strip_prefix(VERSION_LINE) else { return Ok(None) };
        let damaged = || Error::damaged("a log entry is not packed as it was");
        let [licence, lines @ ..] =
            <[&str; 5]>::try_from(Vec::from_iter(lines.split('\n'))).map_err(|_| damaged())?;
        Ok(Some(Self { licence: licence.parse().map_err(|_| damaged())?, lines }))
    }

    /// The entry's JSON.
    pub fn unpack(&self, LeftOut { token, holder }: &LeftOut) -> String {
        let [header, claims, signature, entry] = self.lines;
        let header = put_back(header, &[(KEY, key_in(holder))]);
        let claims = put_back(claims, &[(KEY, key_in(holder)), (LICENCE, token), (PREAMBLE, PREAMBLE_TEXT)]);
        put_back(entry, &[(PRESENTATION, &[&base64url(header), &base64url(claims), signature].join("."))])
    }
}

/// `text`, with what each mark stands for in its place.
fn put_back(mut text: &str, marks: &[(&str, &str)]) -> String {
    let mut pieces = Vec::new();
    while let Some((before, rest)) =
        text.bytes().position(|byte| byte < b' ').and_then(|at| text.split_at_checked(at))
        && let Some((meaning, after)) =
            marks.iter().find_map(|(mark, meaning)| Some((*meaning, rest.strip_prefix(mark)?)))
    {
        pieces.extend([before, meaning]);
        text = after;
    }
    pieces.push(text);
    pieces.concat()
}

#[cfg(test)]
mod tests {
    use sealmark_verifier::{
        identity::{Algorithm, SigningKey},
        time::Timestamp,
    };
    use serde_json::json;

    use super::*;

    #[test]
    fn whatever_a_signer_writes_comes_back_as_it_was() {
        let key = SigningKey::new(Algorithm::EdDSA, &[1; 32]).unwrap();
        let awkward = format!("\u{1}\u{2}\u{3}\n packed 1\n {0}{0} a.licence {PREAMBLE_TEXT} Χ", key.did());
        for licence in ["a.licence", "a", key.did().as_str(), "\"", "z6", ""] {
            let claims =
                json!({"iss": key.did(), "nonce": awkward, "vp": {"verifiableCredential": [licence]}});
            let token = Jwt::sign(&key, "JWT", &claims);
            let statement = json!({"record": {"kind": "batch", "id": "a"}, "action": "event", "basis": [7],
                "statement": [awkward, token, {"presentation": ""}], "presentation": token});
            let entry =
                Entry::new(Timestamp::NEVER, Content::Statement(serde_json::from_value(statement).unwrap()));
            let packed = PackedPresentation::new(&token, &Presentation::verify(&token).unwrap()).unwrap();
            let stored = packed.around(entry.clone(), 7).unwrap();
            let read = Packed::parse(&stored).unwrap().unwrap();
            assert_eq!(
                (
                    read.licence,
                    read.unpack(&LeftOut { token: licence.to_owned(), holder: key.did().clone() })
                ),
                (7, to_json(&entry).unwrap())
            );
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
