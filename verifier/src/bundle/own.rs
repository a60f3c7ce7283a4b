//! What an operator does with entries out of its own log. It is internal to Sealmark, and no reader has a use for it.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::json;

use super::{
    Bundle, Checked, FORMAT, Failure, Operator, RANGE_PROOF, SEAL, SEAL_TYPE, VERSION, insert, replay::Replay,
};
use crate::{
    credential::Credential,
    digest::Digest,
    identity::{Jwt, SigningKey},
    json::{self, JsonError},
    licence::StatusList,
    log::{Content, Hash, RecordRef},
    record::{Position, Presentation, Record, exhibited},
    time::Timestamp,
};

/// Where the entries go in a file that has none yet. Inside any text, these quotation marks would be escaped.
const NO_ENTRIES: &str = r#""entries":[]"#;

/// An entry that is already written out.
pub struct WrittenEntry<'a> {
    /// Its position in the log.
    pub index: u64,
    /// Its JSON, as logged.
    pub text: &'a str,
    /// The RFC 8785 form of that.
    pub canonical: &'a str,
    /// Leads from it to the bundle's checkpoint.
    pub proof: &'a [Hash],
}

/// The text of what [`Bundle::seal`] would give if `frame`, which has no entries, had `entries` and any `range_proof`.
///
/// `quick` may sign in place of `operator`, with the same key.
pub fn seal(
    frame: &Bundle,
    entries: &[WrittenEntry<'_>],
    range_proof: Option<&str>,
    operator: &SigningKey,
    quick: impl Fn(&[u8]) -> Option<Vec<u8>>,
) -> Result<String, JsonError> {
    let mut file = json::write(frame);
    insert(&mut file, "format", FORMAT.into());
    insert(&mut file, "version", VERSION.into());
    range_proof.inspect(|proof| insert(&mut file, RANGE_PROOF, (*proof).into()));
    let ends: Vec<String> = entries.iter().map(after_entry).collect();
    let canonical = fill(&json::canonical(&file)?, entries.iter().map(|entry| entry.canonical), &ends);
    let claims = json!({"iss": operator.did(), "digest": Digest::of(canonical).to_string()});
    insert(&mut file, SEAL, Jwt::sign_by(operator, SEAL_TYPE, &claims, quick).into());
    Ok(fill(&file.to_string(), entries.iter().map(|entry| entry.text), &ends))
}

/// The rest of a [`ProvenEntry`](super::ProvenEntry), which is the same in both forms.
fn after_entry(WrittenEntry { index, proof, .. }: &WrittenEntry<'_>) -> String {
    let mut end = format!(r#","index":{index},"proof":["#);
    end.reserve(48 * proof.len());
    for (place, hash) in proof.iter().enumerate() {
        end.push_str(if place == 0 { "\"" } else { ",\"" });
        BASE64_STANDARD.encode_string(hash.0.0, &mut end);
        end.push('"');
    }
    end + "]}"
}

fn fill<'a>(frame: &'a str, entries: impl Iterator<Item = &'a str>, ends: &'a [String]) -> String {
    let (before, after) = frame.split_once(NO_ENTRIES).unwrap_or((frame, ""));
    let mut pieces = vec![before, r#""entries":["#];
    for (place, (entry, end)) in entries.zip(ends).enumerate() {
        pieces.extend([if place == 0 { "" } else { "," }, r#"{"entry":"#, entry, end]);
    }
    pieces.extend(["]", after]);
    pieces.concat()
}

/// An entry that the operator has proved to be in its own log.
pub enum OwnEntry<'a, S> {
    /// A licence, whose signature has held.
    Licence(Credential<S>),
    /// Any other.
    Other(&'a Content),
}

/// What a reader will make of the bundle of `record`. No presentation's signature is checked, since the operator did
/// that before it logged it. Nor is any range proof.
pub fn replay<R: Record>(
    operator: &Operator,
    record: &RecordRef,
    entries: Vec<(Position, OwnEntry<'_, R::Signer>)>,
    status_list: &StatusList,
    as_of: Timestamp,
) -> Result<Checked<R>, Failure> {
    let contents = entries.iter().filter_map(|(at, entry)| {
        if let OwnEntry::Other(content) = entry { Some((*at, *content)) } else { None }
    });
    let mut replay =
        Replay::new(operator.clone(), false, exhibited::<R>(record, contents), Presentation::verified_before);
    for (at, entry) in entries {
        match entry {
            OwnEntry::Licence(licence) => replay.take_in_licence(at, licence)?,
            OwnEntry::Other(content) => replay.take_in(at, content)?,
        }
    }
    replay.check_issuers()?;
    replay.check_status_list(status_list)?;
    replay.finish(record, as_of)
}
