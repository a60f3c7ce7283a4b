//! DCQL, the query language of sections 6 and 7, as far as one licence can answer it.

use sealmark_verifier::{
    identity::{Claims, Jwt},
    licence::VerifiedLicence,
};
use serde_json::Value;

use super::{RequestError, require};
use crate::licence::FORMAT;

/// A query names types as JSON-LD expands them. Only this one of a licence's has a definition.
const BASE_TYPE: (&str, &str) =
    ("https://www.w3.org/2018/credentials#VerifiableCredential", "VerifiableCredential");

#[derive(Clone)]
pub(super) struct Query {
    credentials: Vec<Value>,
    sets: Vec<Value>,
}

fn list<'a>(value: &'a Value, name: &str) -> Option<&'a Vec<Value>> {
    value.get(name)?.as_array()
}

/// Whether any of the lists in `options` has only items that pass `test`.
fn any_whole(options: &[Value], test: impl Fn(&Value) -> bool) -> bool {
    options.iter().filter_map(Value::as_array).any(|option| option.iter().all(&test))
}

impl Query {
    pub fn read(request: &Claims) -> Result<Self, RequestError> {
        let credentials = request.items("dcql_query/credentials").to_vec();
        let named = credentials.iter().all(|query| query.get("id").is_some_and(Value::is_string));
        require(named && !credentials.is_empty(), "dcql_query")?;
        Ok(Self { credentials, sets: request.items("dcql_query/credential_sets").to_vec() })
    }

    /// The ids of the credential queries that `licence` answers, or none if that leaves a required one unanswered.
    pub fn answered_by(&self, licence: &VerifiedLicence) -> Vec<&str> {
        let Ok(jwt) = Jwt::parse(licence.token()) else { return Vec::new() };
        let matching = self.credentials.iter().filter(|query| matches(query, jwt.unverified_claims()));
        let ids: Vec<&str> = matching.filter_map(|query| query.get("id")?.as_str()).collect();
        let is_met = |set: &Value| {
            set.get("required") == Some(&Value::Bool(false))
                || list(set, "options")
                    .is_some_and(|options| any_whole(options, |id| ids.iter().any(|known| id == known)))
        };
        let enough = if self.sets.is_empty() {
            ids.len() == self.credentials.len()
        } else {
            self.sets.iter().all(is_met)
        };
        if enough { ids } else { Vec::new() }
    }
}

fn matches(query: &Value, licence: &Claims) -> bool {
    let has_type = |wanted: &Value| {
        licence.texts("vc/type").any(|name| wanted == name || (wanted == BASE_TYPE.0 && name == BASE_TYPE.1))
    };
    let types = query.get("meta").and_then(|meta| list(meta, "type_values"));
    let claims = list(query, "claims").map_or([].as_slice(), Vec::as_slice);
    let holds = |claim: &Value| licence.get("vc").is_some_and(|credential| has_claim(credential, claim));
    let claims_hold = match list(query, "claim_sets") {
        Some(sets) => {
            any_whole(sets, |id| claims.iter().any(|claim| claim.get("id") == Some(id) && holds(claim)))
        }
        None => claims.iter().all(holds),
    };
    query.get("format").is_some_and(|format| format == FORMAT)
        && types.is_none_or(|types| any_whole(types, has_type))
        && claims_hold
}

fn has_claim(credential: &Value, claim: &Value) -> bool {
    let Some(path) = list(claim, "path") else { return false };
    let found = path.iter().fold(vec![credential], |selected, step| {
        selected.into_iter().flat_map(|value| select(value, step)).collect()
    });
    found.iter().any(|value| list(claim, "values").is_none_or(|values| values.contains(value)))
}

/// One step of a claims path: a member, an item, or with `null` every item.
fn select<'a>(value: &'a Value, step: &Value) -> Vec<&'a Value> {
    match step {
        Value::String(name) => value.get(name).into_iter().collect(),
        Value::Null => value.as_array().into_iter().flatten().collect(),
        index => {
            index.as_u64().and_then(|index| value.get(usize::try_from(index).ok()?)).into_iter().collect()
        }
    }
}
