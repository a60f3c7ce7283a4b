//! Puts disclosures in the places of their digests, as section 7.1 says.

use serde_json::{Map, Value, json};

use super::{SdJwtError, hash};
use crate::{
    digest::{base64url, from_base64url},
    json::{self, Limits},
};

const DIGESTS: &str = "_sd";
const ALGORITHM: &str = "_sd_alg";
const SHA_256: &str = "sha-256";
/// The one member of an array's item that stands for a disclosure.
const ITEM: &str = "...";
/// Disclosures can nest without end, where a single JSON text cannot.
const MOST_DEPTH: usize = 48;

/// Leads to a claim, by members' names and items' places.
pub type Path = Vec<Value>;

/// An SD-JWT's claims, as far as they are disclosed.
pub struct Disclosed<'a> {
    pub claims: Value,
    /// Each disclosure, after the path of its claim.
    places: Vec<(Path, &'a str)>,
}

struct Walk<'a> {
    /// The disclosures that no digest has claimed yet, each after its own.
    unused: Vec<(String, &'a str)>,
    seen: Vec<String>,
    places: Vec<(Path, &'a str)>,
}

impl<'a> Walk<'a> {
    /// The disclosure that has `digest`, if it was given, and what follows the salt in it.
    fn take(&mut self, digest: &Value) -> Result<Option<(&'a str, Vec<Value>)>, SdJwtError> {
        let digest = digest.as_str().ok_or(SdJwtError::MalformedDisclosure)?.to_owned();
        let Err(place) = self.seen.binary_search(&digest) else { return Err(SdJwtError::RepeatedDisclosure) };
        let found =
            self.unused.iter().position(|(own, _)| *own == digest).map(|at| self.unused.swap_remove(at).1);
        self.seen.insert(place, digest);
        let read = |disclosure: &'a str| {
            let parsed = json::parse(&from_base64url(disclosure)?, Limits::BODY).ok()?;
            let (_, rest) = parsed.as_array()?.split_first().filter(|(salt, _)| salt.is_string())?;
            Some((disclosure, rest.to_vec()))
        };
        found.map(|disclosure| read(disclosure).ok_or(SdJwtError::MalformedDisclosure)).transpose()
    }

    /// The claim `value`, which is one `step` beyond `path`, and came in `disclosure` if it had one.
    fn enter(
        &mut self,
        path: &Path,
        step: Value,
        value: &Value,
        disclosure: Option<&'a str>,
    ) -> Result<Value, SdJwtError> {
        let path = [path.as_slice(), &[step]].concat();
        self.places.extend(disclosure.map(|disclosure| (path.clone(), disclosure)));
        self.reveal(value, &path)
    }

    fn reveal(&mut self, value: &Value, path: &Path) -> Result<Value, SdJwtError> {
        match value {
            _ if path.len() > MOST_DEPTH => Err(SdJwtError::MalformedDisclosure),
            Value::Object(members) => self.reveal_members(members, path).map(Value::Object),
            Value::Array(items) => self.reveal_items(items, path).map(Value::Array),
            plain => Ok(plain.clone()),
        }
    }

    fn reveal_members(
        &mut self,
        members: &Map<String, Value>,
        path: &Path,
    ) -> Result<Map<String, Value>, SdJwtError> {
        let mut revealed = Map::new();
        for (name, value) in members.iter().filter(|(name, _)| *name != DIGESTS) {
            revealed.insert(name.clone(), self.enter(path, name.as_str().into(), value, None)?);
        }
        let digests = members.get(DIGESTS).map(|all| all.as_array().ok_or(SdJwtError::MalformedDisclosure));
        for digest in digests.transpose()?.into_iter().flatten() {
            let Some((disclosure, contents)) = self.take(digest)? else { continue };
            match contents.as_slice() {
                [Value::String(name), value]
                    if name != DIGESTS && name != ITEM && !revealed.contains_key(name) =>
                {
                    revealed.insert(
                        name.clone(),
                        self.enter(path, name.as_str().into(), value, Some(disclosure))?,
                    );
                }
                _ => return Err(SdJwtError::MalformedDisclosure),
            }
        }
        Ok(revealed)
    }

    fn reveal_items(&mut self, items: &[Value], path: &Path) -> Result<Vec<Value>, SdJwtError> {
        let mut revealed = Vec::new();
        for item in items {
            let place = Value::from(revealed.len());
            let Some(digest) =
                item.as_object().filter(|members| members.len() == 1).and_then(|only| only.get(ITEM))
            else {
                revealed.push(self.enter(path, place, item, None)?);
                continue;
            };
            let Some((disclosure, contents)) = self.take(digest)? else { continue };
            let [value] = contents.as_slice() else { return Err(SdJwtError::MalformedDisclosure) };
            revealed.push(self.enter(path, place, value, Some(disclosure))?);
        }
        Ok(revealed)
    }
}

impl<'a> Disclosed<'a> {
    pub(super) fn new(
        payload: &Value,
        disclosures: impl Iterator<Item = &'a str>,
    ) -> Result<Self, SdJwtError> {
        if payload.get(ALGORITHM).is_some_and(|name| name != SHA_256) {
            return Err(SdJwtError::UnknownHash);
        }
        let unused = disclosures.map(|disclosure| (hash(disclosure), disclosure)).collect();
        let mut walk = Walk { unused, seen: Vec::new(), places: Vec::new() };
        let mut claims = walk.reveal(payload, &Path::new())?;
        claims.as_object_mut().map(|members| members.remove(ALGORITHM));
        match walk.unused.first() {
            None => Ok(Self { claims, places: walk.places }),
            Some((digest, _)) if walk.seen.contains(digest) => Err(SdJwtError::RepeatedDisclosure),
            Some(_) => Err(SdJwtError::ForgedDisclosure),
        }
    }

    /// Whether the top-level claim `name`, or any part of it, came in a disclosure.
    pub fn is_selective(&self, name: &str) -> bool {
        self.places.iter().any(|(path, _)| path.first().is_some_and(|first| first == name))
    }

    /// The disclosures that lead to the claims at `paths`, and those within them.
    pub(super) fn disclosures_for(self, paths: &[Path]) -> impl Iterator<Item = &'a str> {
        let is_needed = |own: &Path| paths.iter().any(|path| path.starts_with(own) || own.starts_with(path));
        self.places.into_iter().filter(move |(own, _)| is_needed(own)).map(|(_, disclosure)| disclosure)
    }
}

/// `claims` with the digests of `hidden`, and their disclosures.
pub(super) fn conceal(mut claims: Value, hidden: &[(String, &str, Value)]) -> (Value, Vec<String>) {
    let disclosures =
        Vec::from_iter(hidden.iter().map(|disclosure| base64url(json!(disclosure).to_string())));
    // In their own order, which says nothing of the claims'.
    let mut digests = Vec::from_iter(disclosures.iter().map(|disclosure| hash(disclosure)));
    digests.sort_unstable();
    if let Some(members) = claims.as_object_mut() {
        members.extend([(DIGESTS.to_owned(), digests.into()), (ALGORITHM.to_owned(), SHA_256.into())]);
    }
    (claims, disclosures)
}
