//! A batch, and those that it is made from, as an [EPCIS 2.0](https://ref.gs1.org/standards/epcis/) document.
//!
//! Each step is an object event, and production is a transformation event. Sealmark's own details
//! travel as extensions. The bundle, not this, is what can be verified.

use axum::{extract::State, response::Response};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, Event, Link, Task},
    name::Label,
    product::{Amount, Reading, RuleKind},
    time::Timestamp,
};
use serde_json::{Value, json};

use super::document::id_in;
use crate::server::{
    Server,
    http::{Error, Params, Result, download},
    record::{self, Stored},
};

const CONTEXT: &str = "https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld";
/// UN/ECE's codes. A quantity in any other unit stays among the details.
const UNITS: [(&str, &str); 6] =
    [("l", "LTR"), ("ml", "MLT"), ("hl", "HLT"), ("g", "GRM"), ("kg", "KGM"), ("t", "TNE")];

/// Exports a batch as EPCIS 2.0.
#[utoipa::path(get, path = "/epcis", params(("id" = String, Query)), responses((status = OK, body = Object, content_type = "application/ld+json")))]
pub(super) async fn epcis(State(server): State<Server>, params: Params) -> Result<Response> {
    let id = id_in(&params)?;
    let bundle = record::bundle::<Batch>(&server, id.as_str())
        .await?
        .ok_or_else(|| Batch::refuse(&BatchRefusal::UnknownBatch))?;
    let checked = Link::Long(id)
        .check(bundle.as_bytes(), &server.site.operator.did)
        .map_err(|cause| Error::damaged(&cause.to_string()))?;
    let batches: Vec<&Batch> = checked.sources.iter().chain([&checked.record]).collect();
    let export = Export { url: &server.site.public_url, batches: &batches };
    let mut events: Vec<(Timestamp, Value)> = batches.iter().flat_map(|batch| export.events(batch)).collect();
    events.sort_by_key(|(time, _)| *time);
    let document = json!({
        "@context": [CONTEXT, {"sealmark": server.url("/epcis#")}],
        "type": "EPCISDocument",
        "schemaVersion": "2.0",
        "creationDate": checked.as_of,
        "epcisBody": {"eventList": events.into_iter().map(|(_, event)| event).collect::<Value>()},
    });
    Ok(download(
        "application/ld+json",
        &format!("{}-epcis.json", checked.record.batch_id),
        format!("{document:#}").into(),
    ))
}

struct Export<'a> {
    url: &'a str,
    batches: &'a [&'a Batch],
}

/// The members of `parts` together, less those that are null.
fn merged<const N: usize>(parts: [Value; N]) -> Value {
    parts
        .iter()
        .filter_map(Value::as_object)
        .flatten()
        .filter(|(_, value)| !value.is_null())
        .map(|(name, value)| (name, value.clone()))
        .collect()
}

fn element(class: String, quantity: Option<(Amount, &Label)>) -> Value {
    let code = |unit: &Label| {
        UNITS.iter().find(|(name, _)| unit.as_str().eq_ignore_ascii_case(name)).map(|(_, code)| *code)
    };
    let measure =
        quantity.and_then(|(amount, unit)| Some(json!({"quantity": amount.to_json(), "uom": code(unit)?})));
    merged([json!({"epcClass": class}), measure.unwrap_or_default()])
}

impl Export<'_> {
    /// With a GTIN, the canonical Digital Link.
    fn class(&self, batch: &Batch) -> String {
        match Link::of(batch) {
            Link::Gs1 { gtin, lot, .. } => Link::Gs1 { gtin, lot, expiry: None }.url("https://id.gs1.org"),
            short => short.url(self.url),
        }
    }

    fn name(&self, batch: &Batch, part: &str) -> String {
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

    fn events(&self, batch: &Batch) -> Vec<(Timestamp, Value)> {
        let stamp = |time, part: &str| json!({"eventID": self.name(batch, part), "eventTime": time, "eventTimeZoneOffset": "+00:00"});
        let step = |(task, event): (&Task, &Event)| {
            let signing = &event.signing;
            let detail = |reading: &Reading| json!({"sealmark:key": reading.key, "sealmark:value": reading.value.to_json()});
            let common = json!({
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
            (signing.time, merged([stamp(signing.time, &format!("entry-{}", signing.index)), common, own]))
        };
        let recall = batch.recall().map(|recall| {
            let goods = [element(self.class(batch), None)];
            let own = json!({"type": "ObjectEvent", "action": "OBSERVE", "bizStep": "holding", "disposition": "recalled", "quantityList": goods, "sealmark:reason": recall.reason});
            (recall.time, merged([stamp(recall.time, "recall"), own]))
        });
        batch.events().into_iter().map(step).chain(recall).collect()
    }

    fn observation(&self, batch: &Batch, event: &Event) -> Value {
        let goods = Some(self.goods(batch, event, |_| true)).filter(|goods| !goods.is_empty());
        json!({"type": "ObjectEvent", "action": "OBSERVE", "quantityList": goods.unwrap_or_else(|| vec![element(self.class(batch), None)])})
    }

    fn production(&self, batch: &Batch) -> Value {
        // What a rule holds a delivery against is the same goods earlier on, and must not count twice.
        let rules = batch.product.definition().rules.iter().filter(|rule| rule.kind == RuleKind::AtMost);
        let earlier: Vec<_> = rules.filter_map(|rule| rule.details.last()).collect();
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
