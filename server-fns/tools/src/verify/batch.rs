//! What `sealmark verify` says of a batch.

use sealmark_verifier::{
    batch::{Batch, marks::Marks},
    bundle::Checked,
    product::Amount,
    text::{Locale, ToText},
    time::Date,
};
use serde_json::{Value, json};
use sha2::Sha256;

use super::{Candidate, Report, Stop};

pub(super) fn report(checked: &Checked<Batch>, file: Option<&Candidate>) -> Result<Report, Stop> {
    let mut report = Report::new(checked, as_json(checked), as_lines(checked));
    let batches = checked.sources.iter().chain([&checked.record]);
    report.batches =
        batches.map(|batch| (batch.document_id.to_string(), batch.batch_id.to_string())).collect();
    if let Some(file) = file {
        let hashes = file.hashes(vec![Sha256::default()])?;
        let mut events = checked.record.events().into_iter();
        let found = events
            .find(|(_, event)| event.attachments.iter().any(|attached| hashes.contains(&attached.hash)));
        let (task, event) =
            found.ok_or_else(|| Stop::Failed(format!("{file} is not attached to this batch.")))?;
        let signer = &event.signing.actor.name;
        report.add_file(
            format!("{file} is the one that {signer} attached to “{}”.", task.definition.label),
            json!({"attachedBy": signer}),
        );
    }
    Ok(report)
}

fn expired(checked: &Checked<Batch>) -> Option<Date> {
    checked.record.expiry().filter(|date| *date < checked.as_of.date())
}

fn as_json(checked: &Checked<Batch>) -> Value {
    let (batch, marks) =
        (&checked.record, |batch: &Batch| Marks::of(batch.document_id.as_str(), &checked.annexes));
    let events = batch.events().into_iter().map(|(task, event)| {
        json!({
            "type": task.definition.name,
            "from": event.signing.actor.did,
            "fromName": event.signing.actor.name,
            "createdAt": event.signing.time,
            "attachments": event.attachments,
            "eventDetails": event.readings.iter().map(|reading| (reading.key.as_str(), reading.value.to_json())).collect::<Value>(),
        })
    });
    json!({
        "documentId": batch.document_id,
        "productName": batch.product.name(),
        "batchId": batch.batch_id,
        "createdOnBehalfOf": batch.producer(),
        "createdOnBehalfOfName": batch.opened.actor.name,
        "recalled": checked.sources.iter().chain([batch]).any(|batch| batch.recall().is_some()),
        "held": checked.sources.iter().chain([batch]).any(|batch| batch.closed.is_none() && marks(batch).hold.is_some()),
        "inspections": marks(batch).inspections,
        "expired": expired(checked).is_some(),
        "uncheckedRules": batch.unproven_rules(),
        "inputs": batch.inputs,
        "operatorsWord": checked.assessment(),
        "proved": checked.is_proved(),
        "events": events.collect::<Value>(),
    })
}

fn as_lines(checked: &Checked<Batch>) -> Vec<String> {
    let (batch, locale) = (&checked.record, Locale::default());
    let mut lines = Vec::new();
    lines.push(format!(
        "{}, batch {}, made by {}",
        batch.product.label(),
        batch.batch_id,
        batch.opened.actor.name
    ));
    lines.extend(
        expired(checked).map(|date| format!("  Past its expiry date, which was {}", locale.date(date))),
    );
    lines.extend(batch.unproven_rules().iter().map(|rule| format!("  Could not be checked: {rule}")));
    lines.extend(batch.inputs.iter().map(|input| {
        format!(
            "  Made from {} of {}, batch {}, by {}",
            input.amount(),
            input.product_label,
            input.batch_id,
            input.producer
        )
    }));
    for material in checked.assessment().into_iter().flat_map(|assessment| assessment.materials) {
        let shares = material.shares.iter().map(|(kind, share)| format!(", {kind} {share}%"));
        let doubtful =
            (material.doubtful > Amount::ZERO).then(|| format!(", in doubt {}%", material.doubtful));
        let shares: String = shares.chain(doubtful).collect();
        let (label, farms) = (material.label, material.farms);
        if material.account.is_some() && checked.is_proved() {
            let limit =
                material.limit.map(|(kind, most)| format!("; {kind} at most {most}%")).unwrap_or_default();
            lines.push(format!(
                "  Proved over hidden amounts: {label}{shares}{limit}; weight and packs within the yield"
            ));
            lines.push(format!("  On the operator's word: {label}; licensed farms: {farms}"));
        } else {
            lines.push(format!("  On the operator's word: {label}{shares}; licensed farms: {farms}"));
        }
    }
    for (task, event) in batch.events() {
        lines.push(format!(
            "  {}: {}, {}",
            task.definition.label,
            event.signing.actor.name,
            locale.time(event.signing.time)
        ));
        lines.extend(
            event
                .readings
                .iter()
                .map(|reading| format!("    {}: {}", reading.label, reading.value.to_text())),
        );
        lines.extend(event.attachments.iter().map(|file| format!("    Attached: {}", file.name)));
    }
    lines
}
