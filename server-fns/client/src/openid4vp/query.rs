//! DCQL, the query language of sections 6 and 7, as far as one credential can answer it.

use sealmark_verifier::{
    identity::{Claims, Jwt},
    licence::VerifiedLicence,
    sd_jwt::Path,
};
use serde_json::Value;

use super::{RequestError, require};
use crate::{held::Held, licence::FORMAT};

/// A query names types as JSON-LD expands them. Only this one of a licence's has a definition.
const BASE_TYPE: (&str, &str) =
    ("https://www.w3.org/2018/credentials#VerifiableCredential", "VerifiableCredential");

/// One way to answer a request.
#[derive(Clone)]
pub struct Selection {
    pub(super) query: String,
    /// The credential, with only the disclosures that would be sent.
    pub shown: Held,
}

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
        let credential = jwt.unverified_claims().get("vc").unwrap_or(&Value::Null);
        let matches = |query: &&Value| {
            is_of_type(query, FORMAT, credential) && !claim_sets(query, credential).is_empty()
        };
        let ids: Vec<&str> =
            self.credentials.iter().filter(matches).filter_map(|query| query.get("id")?.as_str()).collect();
        if self.is_met_by(&ids) { ids } else { Vec::new() }
    }

    /// Each way in which `credential` alone answers.
    pub fn selections(&self, credential: &Held) -> Vec<Selection> {
        let (claims, mut selections) = (credential.queried(), Vec::new());
        for query in self.credentials.iter().filter(|query| is_of_type(query, &credential.format, &claims)) {
            let id = query.get("id").and_then(Value::as_str).unwrap_or_default();
            let may_be_unbound =
                query.get("require_cryptographic_holder_binding") == Some(&Value::Bool(false));
            if self.is_met_by(&[id]) && (credential.is_bound() || may_be_unbound) {
                let narrowed =
                    claim_sets(query, &claims).into_iter().filter_map(|paths| credential.narrowed(&paths));
                for selection in narrowed.map(|shown| Selection { query: id.to_owned(), shown }) {
                    selections.extend(
                        selections
                            .iter()
                            .all(|other: &Selection| other.shown != selection.shown)
                            .then_some(selection),
                    );
                }
            }
        }
        selections
    }

    fn is_met_by(&self, ids: &[&str]) -> bool {
        let is_met = |set: &Value| {
            set.get("required") == Some(&Value::Bool(false))
                || list(set, "options")
                    .is_some_and(|options| any_whole(options, |id| ids.iter().any(|known| id == known)))
        };
        if self.sets.is_empty() { ids.len() == self.credentials.len() } else { self.sets.iter().all(is_met) }
    }
}

fn is_of_type(query: &Value, format: &str, credential: &Value) -> bool {
    let wanted = |name| query.get("meta").and_then(|meta| list(meta, name));
    let has_type = |wanted: &Value| {
        let mut types = list(credential, "type").into_iter().flatten().chain(credential.get("type"));
        types.any(|name| wanted == name || (wanted == BASE_TYPE.0 && name == BASE_TYPE.1))
    };
    query.get("format").is_some_and(|asked| asked == format)
        && wanted("type_values").is_none_or(|types| any_whole(types, has_type))
        && wanted("vct_values")
            .is_none_or(|types| credential.get("vct").is_some_and(|own| types.contains(own)))
}

/// For each set of claims that `query` would take and `credential` has, where those are.
fn claim_sets(query: &Value, credential: &Value) -> Vec<Vec<Path>> {
    let claims = list(query, "claims").map_or([].as_slice(), Vec::as_slice);
    let all = |set: Vec<Option<&Value>>| {
        let found =
            set.into_iter().map(|claim| Some(find(credential, claim?)).filter(|paths| !paths.is_empty()));
        found.collect::<Option<Vec<_>>>().map(|paths| paths.concat())
    };
    let named = |id: &Value| claims.iter().find(|claim| claim.get("id") == Some(id));
    match list(query, "claim_sets") {
        Some(sets) => {
            sets.iter().filter_map(|set| all(set.as_array()?.iter().map(named).collect())).collect()
        }
        None => all(claims.iter().map(Some).collect()).into_iter().collect(),
    }
}

/// Where `credential` has what `claim` asks for. An empty path would ask for everything, and is no path.
fn find(credential: &Value, claim: &Value) -> Vec<Path> {
    let Some(steps) = list(claim, "path").filter(|steps| !steps.is_empty()) else { return Vec::new() };
    let mut found = vec![(Path::new(), credential)];
    for step in steps {
        let next = found.iter().flat_map(|(path, value)| {
            select(value, step).into_iter().map(|(step, value)| ([path.as_slice(), &[step]].concat(), value))
        });
        found = next.collect();
    }
    found.retain(|(_, value)| list(claim, "values").is_none_or(|values| values.contains(value)));
    found.into_iter().map(|(path, _)| path).collect()
}

/// One step of a claims path: a member, an item, or with `null` every item.
fn select<'a>(value: &'a Value, step: &Value) -> Vec<(Value, &'a Value)> {
    if let Value::String(name) = step {
        return value.get(name).map(|member| (step.clone(), member)).into_iter().collect();
    }
    let items = (0..).zip(value.as_array().into_iter().flatten());
    items
        .filter(|(place, _)| step.is_null() || step.as_u64() == Some(*place))
        .map(|(place, item)| (place.into(), item))
        .collect()
}
