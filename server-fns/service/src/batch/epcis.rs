//! A batch, and those that it is made from, as an [EPCIS 2.0](https://ref.gs1.org/standards/epcis/) document.
//!
//! Each step is an object event, and production is a transformation event. Sealmark's own details
//! travel as extensions. The bundle, not this, is what can be verified.
//!
//! An event keeps its `eventID` in every export. One that was corrected comes as its error
//! declaration (section 7.4.1.2), which cancels it for a partner who captured it earlier.

use sealmark_store::{Error, Result};
use sealmark_verifier::{
    batch::{Batch, Closure, DocumentId, Event, Link, Task},
    bundle::Checked,
    name::Label,
    product::{Amount, Reading, RuleKind},
    time::Timestamp,
};
use serde_json::{Value, json};

use super::{Batches, document};
use crate::time_zone::TimeZone;

const CONTEXT: &str = "https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld";
/// UN/ECE's codes. A quantity in any other unit stays among the details.
const UNITS: [(&str, &str); 6] =
    [("l", "LTR"), ("ml", "MLT"), ("hl", "HLT"), ("g", "GRM"), ("kg", "KGM"), ("t", "TNE")];

/// A batch as anybody who checks it finds it.
pub(crate) async fn checked(batches: &Batches, id: &DocumentId) -> Result<Checked<Batch>> {
    let bundle = document::bundle(batches, id).await?;
    let checked = Link::Long(id.clone()).check(bundle.as_bytes(), &batches.log.operator.did);
    checked.map_err(|cause| Error::damaged(&cause.to_string()))
}

/// The document that holds `events`, each once.
pub(crate) fn document(batches: &Batches, mut events: Vec<(When, Value)>) -> Value {
    let mut seen = std::collections::HashSet::new();
    events.retain(|(_, event)| seen.insert(event.get("eventID").map(Value::to_string)));
    events.sort_by_key(|(when, _)| *when);
    json!({
        "@context": [CONTEXT, {"sealmark": batches.log.url("/epcis#")}],
        "type": "EPCISDocument",
        "schemaVersion": "2.0",
        "creationDate": batches.log.now(),
        "epcisBody": {"eventList": events.into_iter().map(|(_, event)| event).collect::<Value>()},
    })
}

/// When something happened, and when it was logged.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct When {
    pub happened: Timestamp,
    pub logged: Timestamp,
}

pub(crate) struct Export<'a> {
    pub url: &'a str,
    pub zone: &'a TimeZone,
    pub batches: &'a [&'a Batch],
}

/// The members of `parts` together, less those that are null.
pub(crate) fn merged<const N: usize>(parts: [Value; N]) -> Value {
    parts
        .iter()
        .filter_map(Value::as_object)
        .flatten()
        .filter(|(_, value)| !value.is_null())
        .map(|(name, value)| (name, value.clone()))
        .collect()
}

pub(crate) fn element(class: String, quantity: Option<(Amount, &Label)>) -> Value {
    let code = |unit: &Label| {
        UNITS.iter().find(|(name, _)| unit.as_str().eq_ignore_ascii_case(name)).map(|(_, code)| *code)
    };
    let measure =
        quantity.and_then(|(amount, unit)| Some(json!({"quantity": amount.to_json(), "uom": code(unit)?})));
    merged([json!({"epcClass": class}), measure.unwrap_or_default()])
}

impl Export<'_> {
    /// With a GTIN, the canonical Digital Link.
    pub fn class(&self, batch: &Batch) -> String {
        match Link::of(batch) {
            Link::Gs1 { gtin, lot, .. } => Link::Gs1 { gtin, lot, expiry: None }.url("https://id.gs1.org"),
            short => short.url(self.url),
        }
    }

    pub fn name(&self, batch: &Batch, part: &str) -> String {
        format!("{}#{part}", Link::Short(batch.document_id.short().to_owned()).url(self.url))
    }

    /// The goods of one step: those quantities of it that `wanted` picks.
    fn goods(&self, batch: &Batch, event: &Event, wanted: impl Fn(&Reading) -> bool) -> Vec<Value> {
        let quantities = event.readings.iter().enumerate().filter(|(_, reading)| wanted(reading));
        let class = |place| self.name(batch, &format!("goods-{}-{place}", event.signing.index));
        quantities
            .filter_map(|(place, reading)| Some(element(class(place), Some(reading.value.quantity()?))))
            .collect()
    }

    fn entry_name(&self, batch: &Batch, event: &Event) -> String {
        self.name(batch, &format!("entry-{}", event.signing.index))
    }

    /// The members that say which event it is and when. Its time is written on the deployment's clock.
    pub fn stamp(&self, id: String, When { happened, logged }: When) -> Value {
        let minutes = self.zone.offset(happened) / 60;
        let offset = format!(
            "{}{:02}:{:02}",
            if minutes < 0 { '-' } else { '+' },
            minutes.abs() / 60,
            minutes.abs() % 60
        );
        let local = happened.plus(i64::from(minutes) * 60).to_string().replace('Z', &offset);
        json!({"eventID": id, "eventTime": local, "eventTimeZoneOffset": offset, "recordTime": logged})
    }

    pub fn events(&self, batch: &Batch) -> Vec<(When, Value)> {
        let mut events = Vec::new();
        for (task, current) in batch.events() {
            let versions = task.corrected.iter().chain([current]);
            let corrections = versions.clone().skip(1).map(Some).chain([None]);
            events.extend(
                versions
                    .zip(corrections)
                    .map(|(event, correction)| self.step(batch, task, event, correction)),
            );
        }
        // What is made from a recalled batch is recalled with it. A cancelled batch made nothing.
        let is_cancelled = batch.closed.is_some() && batch.recall().is_none();
        let sources = self
            .batches
            .iter()
            .filter(|source| !is_cancelled && batch.upstream.contains(&source.document_id));
        let inherited = sources.filter_map(|source| {
            Some((format!("recall-of-{}", source.document_id.short()), source.recall()?))
        });
        let recalls = inherited.chain(batch.recall().map(|recall| ("recall".to_owned(), recall)));
        events.extend(recalls.map(|(part, recall)| self.recall(batch, &part, recall)));
        events
    }

    /// A step states a day and no hour, so it is placed at that day's start.
    fn step(&self, batch: &Batch, task: &Task, event: &Event, correction: Option<&Event>) -> (When, Value) {
        let (signing, stated) =
            (&event.signing, batch.stated_day(event).and_then(|day| self.zone.start_of(day)));
        let when = When { happened: stated.unwrap_or(signing.time), logged: signing.time };
        let detail = |reading: &Reading| json!({"sealmark:key": reading.key, "sealmark:value": reading.value.to_json()});
        let declaration = correction.map(|correction| {
            json!({
                "declarationTime": correction.signing.time,
                "reason": "incorrect_data",
                "correctiveEventIDs": [self.entry_name(batch, correction)],
                "sealmark:reason": correction.reason,
            })
        });
        let common = json!({
            "errorDeclaration": declaration,
            "sealmark:step": task.definition.name,
            "sealmark:actor": signing.actor.did,
            "sealmark:actorName": signing.actor.name,
            "sealmark:details": event.readings.iter().map(detail).collect::<Value>(),
        });
        let own = if task.definition.last_in_chain {
            self.production(batch)
        } else {
            self.observation(batch, event)
        };
        (when, merged([self.stamp(self.entry_name(batch, event), when), common, own]))
    }

    fn recall(&self, batch: &Batch, part: &str, recall: &Closure) -> (When, Value) {
        let when = When { happened: recall.time, logged: recall.time };
        let own = json!({
            "type": "ObjectEvent",
            "action": "OBSERVE",
            "bizStep": "holding",
            "disposition": "recalled",
            "quantityList": [element(self.class(batch), None)],
            "sealmark:reason": recall.reason,
        });
        (when, merged([self.stamp(self.name(batch, part), when), own]))
    }

    fn observation(&self, batch: &Batch, event: &Event) -> Value {
        let goods = Some(self.goods(batch, event, |_| true)).filter(|goods| !goods.is_empty());
        json!({"type": "ObjectEvent", "action": "OBSERVE", "quantityList": goods.unwrap_or_else(|| vec![element(self.class(batch), None)])})
    }

    fn production(&self, batch: &Batch) -> Value {
        // What a rule holds a delivery against is the same goods earlier on, and must not count twice.
        let rules = batch.product.definition().rules.iter().filter(|rule| rule.kind == RuleKind::AtMost);
        let earlier: Vec<_> = rules.filter_map(|rule| rule.details.get(1)).collect();
        let steps = batch.events().into_iter().filter(|(task, _)| !task.definition.last_in_chain);
        let delivered = steps.flat_map(|(task, event)| {
            self.goods(batch, event, |reading| {
                !earlier.iter().any(|named| named.event == task.definition.name && named.key == reading.key)
            })
        });
        let used = batch.inputs.iter().filter_map(|input| {
            let source = self.batches.iter().find(|source| source.document_id == input.document_id)?;
            Some(element(self.class(source), Some((input.quantity, &input.unit))))
        });
        json!({
            "type": "TransformationEvent",
            "bizStep": "commissioning",
            "transformationID": self.name(batch, "production"),
            "inputQuantityList": Some(delivered.chain(used).collect::<Vec<_>>()).filter(|inputs| !inputs.is_empty()),
            "outputQuantityList": [element(self.class(batch), batch.output())],
            "ilmd": merged([json!({"cbvmda:lotNumber": batch.batch_id, "cbvmda:itemExpirationDate": batch.expiry()})]),
        })
    }
}
