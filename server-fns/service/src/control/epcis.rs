//! A batch as EPCIS, with what has happened since it was made. What is confidential is there only for those who may read it.

use sealmark_store::Result;
use sealmark_verifier::{
    batch::{
        Batch, DocumentId, Link,
        marks::{HELD, HOLD, INSPECTED, InspectionOutcome, Published, RELEASE, RELEASED},
    },
    bundle::Checked,
    json,
    name::BatchId,
    record::Annex,
    supply::{Dispatch, Findings, statement::PackCount},
};
use serde_json::{Value, json};

use super::{Control, certificate, producer_of};
use crate::{
    batch::epcis::{self, Export, When, element, merged},
    books::{self, fault},
    business::Field,
    contact,
    supply::{
        read::{self, Reader},
        register::Scheme,
    },
};

fn location(gln: &str) -> Option<String> {
    Some(format!("https://id.gs1.org/414/{}", contact::gln(gln).ok()?))
}

fn packs(batch: &Batch, lines: &[PackCount]) -> Value {
    let class = |line: &PackCount| Link::of_size(batch, line.gtin.clone(), None).url("https://id.gs1.org");
    lines.iter().map(|line| json!({"epcClass": class(line), "quantity": line.count})).collect()
}

/// A hold, a release or a published inspection.
fn mark(export: &Export<'_>, batch: &Batch, Annex { action, at, body, .. }: &Annex) -> Option<(When, Value)> {
    let (own, happened) = match action.as_str() {
        HOLD | HELD => (
            json!({"bizStep": "holding", "disposition": "non_sellable_other", "sealmark:reason": body.get("reason")}),
            None,
        ),
        RELEASE | RELEASED => (json!({"bizStep": "holding", "disposition": "active"}), None),
        INSPECTED => {
            let Published { kind, date, outcome, finding, .. } = json::read(body).ok()?;
            let disposition = match outcome {
                InspectionOutcome::Passed => Some("conformant"),
                InspectionOutcome::Failed => Some("non_conformant"),
                InspectionOutcome::Pending => None,
            };
            (
                json!({"bizStep": "inspecting", "disposition": disposition, "sealmark:kind": kind, "sealmark:finding": finding}),
                export.zone.start_of(date),
            )
        }
        _ => return None,
    };
    let when = When { happened: happened.unwrap_or(at.time), logged: at.time };
    let common = json!({"type": "ObjectEvent", "action": "OBSERVE", "quantityList": [element(export.class(batch), None)]});
    Some((
        when,
        merged([export.stamp(export.name(batch, &format!("entry-{}", at.index)), when), common, own]),
    ))
}

fn shipping(
    export: &Export<'_>,
    batch: &Batch,
    from: Option<&str>,
    Dispatch { index, time, part, .. }: &Dispatch,
) -> (When, Value) {
    let when = When { happened: export.zone.start_of(part.date).unwrap_or(*time), logged: *time };
    let own = json!({
        "type": "ObjectEvent",
        "action": "OBSERVE",
        "bizStep": "shipping",
        "disposition": "in_transit",
        "quantityList": packs(batch, &part.packs),
        "readPoint": from.map(|id| json!({"id": id})),
        "sourceList": from.map(|id| json!([{"type": "location", "source": id}])),
        "destinationList": part.customer.gln.as_deref().and_then(location).map(|id| json!([{"type": "location", "destination": id}])),
        "sealmark:customer": part.customer.name,
    });
    (when, merged([export.stamp(export.name(batch, &format!("entry-{index}")), when), own]))
}

/// What production drew and made, which only its producer and staff may read.
fn quantities(
    export: &Export<'_>,
    scheme: &Scheme,
    batch: &Batch,
    Findings { vat, goods, .. }: &Findings,
) -> Value {
    let Some(finish) = &vat.finish else { return Value::Null };
    let drawn = goods.iter().enumerate().map(|(place, (name, goods))| {
        let unit = scheme.material(name).map(|(_, material)| material.unit);
        let class = export.name(batch, &format!("drawn-{place}"));
        element(class, unit.as_ref().map(|unit| (goods.mix.total(), unit)))
    });
    let (weight, packed) = (element(export.class(batch), Some((finish.weight, &finish.unit))), vat.packed());
    json!({"inputQuantityList": drawn.collect::<Value>(), "outputQuantityList": [weight], "sealmark:packs": Some(packs(batch, &packed)).filter(|_| !packed.is_empty())})
}

async fn events(
    control: &Control,
    checked: &Checked<Batch>,
    dispatches: &[Dispatch],
    findings: Option<&Findings>,
) -> Result<Vec<(When, Value)>> {
    let ((mut db, scheme), own) = (read::begin(control).await?, &checked.record);
    let (all, mut events) = (Vec::from_iter(checked.sources.iter().chain([own])), Vec::new());
    let export = Export { url: &control.log.public_url, zone: &control.time_zone, batches: &all };
    for batch in &all {
        let (place, is_own) = (
            location(producer_of(&mut db, batch).await?.detail(Field::Gln)),
            batch.document_id == own.document_id,
        );
        for (when, event) in export.events(batch) {
            let is_production = event.get("type").is_some_and(|kind| kind == "TransformationEvent");
            let at = place
                .as_ref()
                .filter(|_| is_production)
                .map(|id| json!({"readPoint": {"id": id}, "bizLocation": {"id": id}}));
            let is_current = is_production && is_own && event.get("errorDeclaration").is_none();
            let made =
                findings.filter(|_| is_current).map(|findings| quantities(&export, &scheme, batch, findings));
            events.push((when, merged([event, at.unwrap_or_default(), made.unwrap_or_default()])));
        }
        let annexes = checked.annexes.iter().filter(|annex| annex.record == batch.document_id.as_str());
        events.extend(annexes.filter_map(|annex| mark(&export, batch, annex)));
        let sent = dispatches.iter().filter(|dispatch| is_own && !dispatch.part.packs.is_empty());
        events.extend(sent.map(|dispatch| shipping(&export, batch, place.as_deref(), dispatch)));
    }
    Ok(events)
}

/// A batch's number, and its document. Its producer and staff also get its quantities and its dispatches.
pub async fn of_batch(
    control: &Control,
    reader: Option<&Reader>,
    id: &DocumentId,
) -> Result<(BatchId, Value)> {
    let (checked, mut dispatches, mut findings) = (epcis::checked(control, id).await?, Vec::new(), None);
    if reader.is_some_and(|reader| reader.is_staff || reader.has_made(&checked.record)) {
        let (mut db, scheme) = read::begin(control).await?;
        let mut books = books::open(&control.log, &mut db);
        (dispatches, findings) = (
            books.dispatches(id).await.map_err(fault)?,
            books.findings(id, &scheme.products.0).await.map_err(fault)?,
        );
    }
    let events = events(control, &checked, &dispatches, findings.as_ref()).await?;
    Ok((checked.record.batch_id, epcis::document(control, events)))
}

/// The document at a customer's link `key`, which has no other customer's dispatch.
pub async fn of_delivery(control: &Control, key: &str) -> Result<Value> {
    let mut all = Vec::new();
    for (checked, own) in certificate::read(control, key).await?.1 {
        all.extend(events(control, &checked, &own, None).await?);
    }
    Ok(epcis::document(control, all))
}
