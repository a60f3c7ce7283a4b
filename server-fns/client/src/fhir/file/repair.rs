//! Mends the slips that have only one meaning. An element that passes its check is never touched.

use sealmark_verifier::{json::excerpt, text, text::Text};
use serde_json::{Value, json};

use crate::fhir::{
    self,
    bundle::valid_id,
    check,
    date::misspelt_dates,
    elements::{self, Element, Type},
    set, span, typed,
};

struct Repair<'a> {
    offset_at: &'a dyn Fn(&str) -> i32,
    mends: Vec<Text>,
}

/// Mends what it can in `json`, and says what that was.
pub(super) fn resource(json: &mut Value, offset_at: &dyn Fn(&str) -> i32) -> Vec<Text> {
    let mut repair = Repair { offset_at, mends: Vec::new() };
    let written = fhir::text(json, "/resourceType").to_owned();
    let Some(kind) =
        elements::TYPES.split_whitespace().find(|kind| kind.eq_ignore_ascii_case(written.trim()))
    else {
        return Vec::new();
    };
    if kind != written {
        repair.note("resourceType", &written.into(), &kind.into());
        set(json, "resourceType", Some(kind.into()));
    }
    for elements in elements::of(kind).iter().chain([&elements::EVERY]) {
        repair.object(json, kind, elements);
    }
    // Lists go by these, also in the types whose elements are not checked.
    for name in misspelt_dates(json) {
        if let Some(value) = json.get_mut(name) {
            repair.value(value, &format!("{kind}.{name}"), Type::DateTime);
        }
    }
    let (name, stand_in) = match kind {
        "Observation" => ("status", json!("unknown")),
        "Condition" => ("subject", json!({"type": "Patient"})),
        _ => return repair.mends,
    };
    if json.get(name).is_none() && json.get(format!("_{name}")).is_none() {
        repair.mends.push(text!(
            "{element} is missing, and is stored as not known.",
            element = format!("{kind}.{name}")
        ));
        set(json, name, Some(stand_in));
    }
    repair.mends
}

impl Repair<'_> {
    fn note(&mut self, path: &str, old: &Value, new: &Value) {
        let quote = |json: &Value| excerpt(&json.as_str().map_or_else(|| json.to_string(), str::to_owned));
        self.mends.push(text!(
            "{element} is written as “{old}”, and is stored as “{new}”.",
            element = path,
            old = quote(old),
            new = quote(new)
        ));
    }

    fn object(&mut self, json: &mut Value, path: &str, elements: &[Element]) {
        for (name, kind) in elements {
            let path = format!("{path}.{name}");
            let Some(found) = json.get_mut(*name).filter(|found| check::value(found, &path, *kind).is_err())
            else {
                continue;
            };
            if found.is_null() || found.as_str().is_some_and(|words| words.trim().is_empty()) {
                self.mends.push(text!("{element} is empty, and is left out.", element = path));
                set(json, name, None);
            } else {
                self.value(found, &path, *kind);
            }
        }
    }

    fn value(&mut self, json: &mut Value, path: &str, kind: Type) {
        if check::value(json, path, kind).is_ok() {
            return;
        }
        match (kind, &mut *json) {
            (Type::Required(kind), _) => self.value(json, path, *kind),
            (Type::Object(elements), Value::Object(_)) => self.object(json, path, elements),
            (Type::Concept, Value::Object(_)) => self.object(json, path, elements::CONCEPT),
            (Type::List(kind), Value::Array(items)) => {
                items
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, item)| self.value(item, &format!("{path}[{at}]"), *kind));
            }
            (Type::List(_), _) => {
                self.mends.push(text!("{element} stands alone, and is stored as a list.", element = path));
                *json = json!([json.take()]);
                self.value(json, path, kind);
            }
            _ => {
                if let Some(new) =
                    self.reread(json, path, kind).filter(|new| check::value(new, path, kind).is_ok())
                {
                    self.note(path, json, &new);
                    *json = new;
                }
            }
        }
    }

    /// What was meant by a value that is not of `kind`.
    fn reread(&self, json: &Value, path: &str, kind: Type) -> Option<Value> {
        let written = json
            .as_str()
            .map(|words| words.trim().to_owned())
            .or_else(|| Some(json.as_number()?.to_string()));
        if let Type::Bound(system, _) = kind {
            // Without a code, words such as "Active" are the only sign of the status.
            let coded = fhir::items(json, "/coding").map(|coding| fhir::text(coding, "/code"));
            let mut codes = written.as_deref().into_iter().chain(coded).chain([fhir::text(json, "/text")]);
            return codes.find_map(|code| {
                let concept = json!({"coding": [{"system": system, "code": code.to_lowercase()}]});
                check::value(&concept, path, kind).is_ok().then_some(concept)
            });
        }
        let written = written?;
        match kind {
            Type::Boolean => written.to_lowercase().parse::<bool>().ok().map(Value::from),
            Type::Decimal | Type::Integer => typed::number(&written, '.').ok(),
            Type::Text => Some(written.into()),
            Type::Id => Some(valid_id(&written).into()),
            Type::Code(_) => Some(written.to_lowercase().replace([' ', '_'], "-").into()),
            Type::Concept => Some(json!({"text": written})),
            Type::Object([("reference", _), ..]) => Some(json!({"reference": written})),
            Type::Date => Some(day(written.split(['T', ' ']).next()?)?.into()),
            Type::DateTime | Type::Instant => Some(date_time(&written, self.offset_at)?.into()),
            _ => None,
        }
    }
}

/// A day in FHIR's spelling. `02/03/2026` gives none, since it is another day in another country.
fn day(written: &str) -> Option<String> {
    let parts: Vec<&str> = match written.split_at_checked(4) {
        Some((year, rest)) if written.len() == 8 && written.bytes().all(|byte| byte.is_ascii_digit()) => {
            vec![year, rest.get(..2)?, rest.get(2..)?]
        }
        _ => written.split(['-', '/', '.']).collect(),
    };
    let numbers: Vec<u16> = parts.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (year, month, day) = match *numbers.as_slice() {
        [year, month, day] if year > 999 => (year, month, day),
        [day, month, year] if year > 999 && (day > 12 || day == month) => (year, month, day),
        [month, day, year] if year > 999 && day > 12 => (year, month, day),
        _ => return span(written).map(|_| written.to_owned()),
    };
    Some(format!("{year}-{month:02}-{day:02}"))
}

fn date_time(written: &str, offset_at: &dyn Fn(&str) -> i32) -> Option<String> {
    let written = written.to_uppercase().replace("UTC", "Z");
    let Some((date, time)) = written.split_once(['T', ' ']) else { return day(&written) };
    let time = time.replace(' ', "");
    let (clock, zone) = time.split_at_checked(time.find(['Z', '+', '-']).unwrap_or(time.len()))?;
    let (hour, rest) = clock.split_once(':')?;
    let local = format!("{}T{hour:0>2}:{rest}{}", day(date)?, if rest.contains(':') { "" } else { ":00" });
    let zone = match zone.replace(':', "").split_at_checked(3) {
        Some((hours, minutes)) => format!("{hours}:{minutes:0>2}"),
        None if zone.is_empty() => typed::zone(offset_at(&local)),
        None => zone.to_owned(),
    };
    Some(local + &zone)
}
