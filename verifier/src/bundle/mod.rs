//! A bundle is one JSON file with everything needed to check a record offline.

mod check;
#[doc(hidden)]
pub mod own;
mod replay;
mod verdict;

pub use check::{Checked, check};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
pub use verdict::{Failure, Verdict};

use crate::{
    digest::from_base64url,
    identity::{Did, Jwt, SigningKey},
    json::{self, JsonError, Limits},
    log::{Cosigned, LogKey, Proof, RecordRef},
    name::Label,
    time::Timestamp,
};

const FORMAT: &str = "sealmark-bundle";
const VERSION: u64 = 1;
/// The member that holds the operator's signature over all the others, and that token's type.
const SEAL: &str = "seal";
const SEAL_TYPE: &str = "sealmark-bundle+jwt";

/// The member that is `true` in an excerpt.
const EXCERPT: &str = "excerpt";
/// The member that holds a proof over hidden amounts, in base64url.
const RANGE_PROOF: &str = "rangeProof";

/// The members that only some bundles have.
struct Additions {
    is_excerpt: bool,
    range_proof: Option<Vec<u8>>,
}

/// Who runs a deployment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Operator {
    /// Signs licences, the status list and bundles.
    pub did: Did,
    /// Its name for people.
    pub name: Label,
    /// Signs checkpoints.
    pub log_key: LogKey,
    /// The DIDs that it had before, oldest first. Licences that they signed still hold.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub former_dids: Vec<Did>,
}

impl Operator {
    /// Every DID that it has had, oldest first.
    pub fn dids(&self) -> Vec<Did> {
        self.former_dids.iter().chain([&self.did]).cloned().collect()
    }

    /// Whether `did` is its DID, or once was.
    pub fn has_been(&self, did: &Did) -> bool {
        self.did == *did || self.former_dids.contains(did)
    }
}

/// A log entry with its proof.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ProvenEntry {
    /// Its position in the log.
    pub index: u64,
    /// The entry, exactly as logged.
    pub entry: Value,
    /// Leads from the entry to the bundle's checkpoint.
    pub proof: Proof,
}

/// What a bundle holds. None of it is to be believed before [`check`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Bundle {
    /// The record that it is about.
    pub record: RecordRef,
    /// When it was made. A verdict is as of this time.
    pub issued_at: Timestamp,
    /// Who made it.
    pub operator: Operator,
    /// The record's statements and all that they rest on, in log order.
    pub entries: Vec<ProvenEntry>,
    /// The log's signed checkpoint.
    pub checkpoint: String,
    /// What witnesses have cosigned of the log, with all of `entries` in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cosignatures: Vec<Cosigned>,
    /// The signed status list, a JWT.
    pub status_list: String,
}

impl Bundle {
    /// The file, signed as a whole. That vouches only that nothing is left out: everything inside
    /// must also hold by itself.
    pub fn seal(&self, operator: &SigningKey) -> Result<Value, JsonError> {
        Self::seal_file(json::write(self), operator)
    }

    /// The file, signed as an excerpt: one that may leave out what other people did, where the record's rules
    /// [allow a gap](crate::record::Record::after_gap).
    pub fn seal_excerpt(&self, operator: &SigningKey) -> Result<Value, JsonError> {
        let mut file = json::write(self);
        insert(&mut file, EXCERPT, true.into());
        Self::seal_file(file, operator)
    }

    fn seal_file(mut file: Value, operator: &SigningKey) -> Result<Value, JsonError> {
        insert(&mut file, "format", FORMAT.into());
        insert(&mut file, "version", VERSION.into());
        let claims = json!({"iss": operator.did(), "digest": json::digest(&file)?.to_string()});
        insert(&mut file, SEAL, Jwt::sign(operator, SEAL_TYPE, &claims).into());
        Ok(file)
    }

    /// Reads a file that the operator named in it sealed, and nobody has changed since.
    fn unseal(file: &[u8]) -> Result<(Self, Additions), Failure> {
        let mut file = json::parse(file, Limits::FILE).map_err(|cause| Failure::Unreadable { cause })?;
        if file.get("format").and_then(Value::as_str) != Some(FORMAT) {
            return Err(Failure::NotABundle);
        }
        if file.get("version").and_then(json::double) != Some(VERSION as f64) {
            return Err(Failure::UnknownVersion);
        }
        let seal = file.as_object_mut().and_then(|members| members.remove(SEAL));
        let seal = seal.as_ref().and_then(Value::as_str).and_then(|seal| Jwt::parse(seal).ok());
        let seal = seal.and_then(|seal| seal.verify_issuer().ok()).ok_or(Failure::BrokenSeal)?;
        let digest = json::digest(&file).map_err(|_| Failure::BrokenSeal)?.to_string();
        if !seal.has_type(SEAL_TYPE)
            || !seal.has_canonical_signature()
            || seal.claims().text("digest") != Ok(&digest)
        {
            return Err(Failure::BrokenSeal);
        }
        let bundle: Self = json::read(&file).map_err(|cause| Failure::Malformed { cause })?;
        if bundle.operator.did != *seal.signer() {
            return Err(Failure::OtherOperator { operator: seal.signer().clone() });
        }
        let is_excerpt = file.get(EXCERPT).and_then(Value::as_bool) == Some(true);
        // One that cannot be read is an empty proof, which shows nothing.
        let range_proof =
            file.get(RANGE_PROOF).map(|proof| proof.as_str().and_then(from_base64url).unwrap_or_default());
        Ok((bundle, Additions { is_excerpt, range_proof }))
    }
}

fn insert(object: &mut Value, name: &str, value: Value) {
    if let Some(members) = object.as_object_mut() {
        members.insert(name.to_owned(), value);
    }
}
