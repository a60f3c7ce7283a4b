//! A credential in the words of its issuer's metadata. Logos and colours are left out, since nothing loads from another origin.

use sealmark_verifier::{name::Label, sd_jwt::Path, text::Language};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Held;
use crate::offer::Offer;

/// They make it work, and say nothing of its subject.
const MACHINERY: [&str; 10] =
    ["iss", "iat", "nbf", "exp", "cnf", "vct", "vct#integrity", "aka_vcts", "status", "jti"];
const MOST_CHARS: usize = 100;
const MOST_NAMES: usize = 30;
const MOST_CLAIMS: usize = 100;

/// A name in each of some languages, after that language's tag.
type Names = Vec<(String, String)>;

/// What an issuer calls itself, a credential and its claims.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Display {
    issuer: Names,
    credential: Names,
    claims: Vec<(Path, Names)>,
}

fn items(list: Option<&Value>) -> impl Iterator<Item = &Value> {
    list.and_then(Value::as_array).into_iter().flatten()
}

fn names(display: Option<&Value>) -> Names {
    let read = |entry: &Value| {
        let text = |name: &str| Some(String::from_iter(entry.get(name)?.as_str()?.chars().take(MOST_CHARS)));
        // A label has no control characters, by which a name could rewrite what stands beside it.
        let name = Label::parse(&text("name").or(text("label"))?).ok()?;
        Some((text("locale").unwrap_or_default(), name.to_string()))
    };
    items(display).filter_map(read).take(MOST_NAMES).collect()
}

fn pick(names: &Names, language: Language) -> Option<String> {
    let is_in = |tag: &str| names.iter().find(|(own, _)| own.split('-').next() == Some(tag));
    is_in(language.tag()).or(is_in("en")).or(names.first()).map(|(_, name)| name.clone())
}

/// `farm_size` and `farmSize` are both "Farm size".
fn spelt_out(name: &str) -> String {
    let (mut words, mut is_after_small) = (String::new(), false);
    for letter in name.chars().take(MOST_CHARS) {
        words.extend((is_after_small && letter.is_ascii_uppercase()).then_some(' '));
        words.push(letter);
        is_after_small = letter.is_ascii_lowercase();
    }
    Label::from_name(&words).to_string()
}

impl Display {
    pub fn of(offer: &Offer) -> Self {
        // Before 1.0 this stood in the description itself.
        let about = offer.description.get("credential_metadata").unwrap_or(&offer.description);
        let claim =
            |claim: &Value| Some((claim.get("path")?.as_array()?.clone(), names(claim.get("display"))));
        let mut credential = names(about.get("display"));
        let types =
            offer.description.pointer("/credential_definition/type").or(offer.description.get("types"));
        let named = offer.description.get("vct").or(items(types).last()).and_then(Value::as_str);
        let stand_in = named
            .and_then(|name| name.rsplit(['/', ':', '#']).find(|part| part.contains(char::is_alphabetic)));
        credential
            .extend(stand_in.filter(|_| credential.is_empty()).map(|name| (String::new(), spelt_out(name))));
        Self {
            issuer: names(Some(&offer.issuer_display)),
            credential,
            claims: items(about.get("claims")).filter_map(claim).take(MOST_CLAIMS).collect(),
        }
    }

    /// What the issuer calls itself, which proves nothing.
    pub fn issuer(&self, language: Language) -> Option<String> {
        pick(&self.issuer, language)
    }

    pub fn name(&self, language: Language) -> Option<String> {
        pick(&self.credential, language)
    }

    /// The label of the claim at `path`, and its place in the issuer's order.
    fn label(&self, path: &[Value], language: Language) -> Option<(usize, String)> {
        let is_it = |(own, _): &&(Path, Names)| {
            own.len() == path.len()
                && own.iter().zip(path).all(|(own, step)| own == step || own.is_null() && step.is_number())
        };
        let (place, (_, names)) = self.claims.iter().enumerate().find(|(_, claim)| is_it(claim))?;
        Some((place, pick(names, language)?))
    }
}

/// Each plain value within `value`, and each list of them, after its path.
fn leaves<'a>(path: Path, value: &'a Value, found: &mut Vec<(Path, &'a Value)>) {
    let is_plain = |item: &Value| !item.is_object() && !item.is_array();
    let steps: Vec<(Value, &Value)> = match value {
        Value::Object(members) => {
            members.iter().map(|(name, member)| (name.as_str().into(), member)).collect()
        }
        Value::Array(items) if items.is_empty() || !items.iter().all(is_plain) => {
            items.iter().enumerate().map(|(place, item)| (place.into(), item)).collect()
        }
        _ => return found.push((path, value)),
    };
    steps.into_iter().for_each(|(step, inner)| leaves([path.as_slice(), &[step]].concat(), inner, found));
}

/// One thing that a credential says.
pub struct Claim {
    pub path: Path,
    pub label: String,
    pub value: Value,
}

impl Held {
    /// All that it says of its subject, in its issuer's order.
    pub fn facts(&self, language: Language) -> Vec<Claim> {
        let (claims, mut found) = (self.queried(), Vec::new());
        for (name, value) in claims.as_object().into_iter().flatten() {
            if if self.is_selective() {
                !MACHINERY.contains(&name.as_str())
            } else {
                name == "credentialSubject"
            } {
                leaves(vec![name.as_str().into()], value, &mut found);
            }
        }
        let start = usize::from(!self.is_selective());
        let step = |path: &Path, end: usize| {
            let own =
                path.get(..=end).and_then(|path| self.display.label(path, language)).map(|(_, label)| label);
            let plain = |step: &Value| {
                step.as_str().map_or_else(|| (step.as_u64().unwrap_or(0) + 1).to_string(), spelt_out)
            };
            own.or(path.get(end).map(plain)).unwrap_or_default()
        };
        let fact = |(path, value): (Path, &Value)| {
            let place = (1..=path.len()).find_map(|end| self.display.label(path.get(..end)?, language));
            let label = match self.display.label(&path, language) {
                Some((_, label)) => label,
                None => Vec::from_iter((start..path.len()).map(|end| step(&path, end))).join(" · "),
            };
            (place.map_or(usize::MAX, |(place, _)| place), Claim { path, label, value: value.clone() })
        };
        let facts = sealmark_verifier::order::sorted_by_key(found.into_iter().map(fact), |(place, _)| *place);
        facts.into_iter().map(|(_, claim)| claim).collect()
    }
}
