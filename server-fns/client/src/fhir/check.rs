//! Holds a resource against its elements. A refusal names the element by its path.

use sealmark_verifier::{json::excerpt, text, text::Text};
use serde_json::Value;

use super::{
    FhirError, Resource,
    elements::{self, Element, Type},
    items, span, text,
};

type Result = std::result::Result<(), FhirError>;

const MAX_BYTES: usize = 4 * 1024 * 1024;

pub(super) fn resource(json: &Value) -> Result {
    let kind = json.get("resourceType").and_then(Value::as_str).ok_or(FhirError::NotFhir)?;
    if !Resource::is_type(kind) {
        return Err(FhirError::UnknownType { kind: excerpt(kind) });
    }
    elements::of(kind)
        .iter()
        .chain([&elements::EVERY])
        .try_for_each(|elements| object(json, kind, elements))?;
    if json.to_string().len() > MAX_BYTES {
        return Err(FhirError::ResourceTooLarge { megabytes: MAX_BYTES >> 20 });
    }
    Ok(())
}

pub(super) fn is_id(text: &str) -> bool {
    (1..=64).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte))
}

fn object(json: &Value, path: &str, elements: &[Element]) -> Result {
    let members = json.as_object().ok_or_else(|| malformed(path, text!("an object")))?;
    for (name, kind) in elements {
        let element = || format!("{path}.{name}");
        match (kind, members.get(*name)) {
            (Type::Choice, _) if members.keys().filter(|key| key.starts_with(name)).count() > 1 => {
                return Err(FhirError::TwoChoices { element: format!("{}[x]", element()) });
            }
            // A primitive may be replaced by extensions that say why it is absent.
            (Type::Required(Type::Text), None) if members.contains_key(&format!("_{name}")) => {}
            (Type::Required(_), None) => return Err(FhirError::Missing { element: element() }),
            (_, Some(found)) => value(found, &element(), *kind)?,
            (_, None) => {}
        }
    }
    Ok(())
}

pub(super) fn value(json: &Value, path: &str, kind: Type) -> Result {
    let require =
        |holds: bool, wanted: fn() -> Text| if holds { Ok(()) } else { Err(malformed(path, wanted())) };
    let words = json.as_str().unwrap_or_default();
    match kind {
        Type::Boolean => require(json.is_boolean(), || text!("true or false")),
        Type::Decimal => require(json.is_number(), || text!("a number, without quotes")),
        Type::Integer => require(json.is_i64(), || text!("a whole number")),
        Type::Text => require(json.is_string(), || text!("text")),
        Type::Id => require(is_id(words), || text!("1 to 64 Latin letters, digits, hyphens and full stops")),
        Type::Date => {
            require(span(words).is_some() && !words.contains('T'), || text!("a date such as 2026-03-04"))
        }
        Type::DateTime => require(span(words).is_some(), || {
            text!("a date or time such as 2026-03-04 or 2026-03-04T09:30:00+02:00")
        }),
        Type::Instant => require(span(words).is_some() && words.contains('T'), || {
            text!("a time such as 2026-03-04T09:30:00+02:00")
        }),
        Type::Code(codes) => {
            require(json.is_string(), || text!("text")).and_then(|()| code(words, path, codes))
        }
        Type::Concept => object(json, path, elements::CONCEPT),
        Type::Bound(system, codes) => {
            object(json, path, elements::CONCEPT)?;
            let coding = items(json, "/coding").find(|coding| text(coding, "/system") == system);
            let coding =
                coding.ok_or_else(|| malformed(path, text!("coded in {system}", system = system)))?;
            code(text(coding, "/code"), path, codes)
        }
        Type::Object(elements) => object(json, path, elements),
        Type::List(kind) => {
            let list = json.as_array().ok_or_else(|| malformed(path, text!("a list")))?;
            // A null keeps the place of a primitive that has only extensions.
            let mut given =
                list.iter().enumerate().filter(|(_, item)| !(item.is_null() && matches!(kind, Type::Text)));
            given.try_for_each(|(at, item)| value(item, &format!("{path}[{at}]"), *kind))
        }
        Type::Required(_) if json.as_object().is_some_and(|members| members.is_empty()) => {
            Err(FhirError::Missing { element: path.to_owned() })
        }
        Type::Required(kind) => value(json, path, *kind),
        Type::Choice => Err(malformed(path, text!("named with its type, as in valueQuantity"))),
    }
}

fn code(found: &str, path: &str, codes: &str) -> Result {
    match codes.split(' ').any(|code| code == found) {
        true => Ok(()),
        false => Err(FhirError::UnknownCode {
            element: path.to_owned(),
            found: excerpt(found),
            codes: codes.replace(' ', ", "),
        }),
    }
}

pub(super) fn malformed(path: &str, wanted: Text) -> FhirError {
    FhirError::Malformed { element: path.to_owned(), wanted }
}
