//! What `sealmark verify` says of an approval thread.

use std::collections::BTreeMap;

use sealmark_verifier::{
    approval::{Document, Ending, Thread},
    bundle::Checked,
    private::salted_hasher,
};
use serde_json::{Value, json};

use super::{Candidate, Report, Stop, private::told};

pub(super) fn report(
    checked: &Checked<Thread>,
    salts: &BTreeMap<String, String>,
    file: Option<&Candidate>,
) -> Result<Report, Stop> {
    let thread = &checked.record;
    let lines = told(format!("{}, no. {}", thread.chain.name, thread.reference), &thread.history);
    let documents: Value = thread.documents.iter().map(|document| as_json(thread, document)).collect();
    let json = json!({"thread": thread.id, "chain": thread.chain.name, "reference": thread.reference, "completedAt": thread.completed, "closed": thread.closed, "documents": documents});
    let mut report = Report::new(checked, json, lines);
    if let Some(file) = file {
        let document = matching(thread, salts, file)?;
        let by: Vec<_> = approvals(thread, document).map(|(step, name)| format!("{name} ({step})")).collect();
        let line = match (thread.completed, by.is_empty()) {
            (Some(_), _) if thread.is_dismissed() => {
                format!(
                    "{file} was approved by {}, but the application was closed without a licence.",
                    by.join(", ")
                )
            }
            (Some(_), _) => format!("{file} is the one that was approved, by {}.", by.join(", ")),
            (None, false) => {
                format!("{file} is still under review. So far it is approved by {}.", by.join(", "))
            }
            (None, true) => format!("{file} is still under review, and nobody has approved it."),
        };
        report.add_file(line, as_json(thread, document));
    }
    Ok(report)
}

/// The live document that `file` is.
fn matching<'a>(
    thread: &'a Thread,
    salts: &BTreeMap<String, String>,
    file: &Candidate,
) -> Result<&'a Document, Stop> {
    let salted: Vec<_> = thread
        .documents
        .iter()
        .filter_map(|document| Some((document, salts.get(&document.file.id)?)))
        .collect();
    if salted.is_empty() {
        return Err(Stop::Unreadable(
            "this bundle cannot identify files: export it from the thread's log, as somebody who may read the file"
                .to_owned(),
        ));
    }
    let hashes = file.hashes(salted.iter().map(|(_, salt)| salted_hasher(salt)).collect())?;
    let same = salted.iter().zip(hashes).filter(|((document, _), hash)| document.file.hash == *hash);
    let document = same.map(|((document, _), _)| *document).max_by_key(|document| document.is_live());
    Err(Stop::Failed(match document.map(|document| (document, &document.ended)) {
        Some((document, None)) => return Ok(document),
        Some((_, Some(Ending::Declined(by, _)))) => format!("{file} was declined by {}.", by.name),
        Some(_) => format!("{file} was withdrawn before it was approved to the end."),
        None if thread.live().all(|document| salts.contains_key(&document.file.id)) => {
            format!("{file} is not a document of this thread.")
        }
        None => format!("{file} is none of the documents that whoever exported this could read."),
    }))
}

/// Each approval's step and signer.
fn approvals<'a>(thread: &'a Thread, document: &'a Document) -> impl Iterator<Item = (String, String)> {
    document.approvals.iter().filter_map(|(step, by)| {
        Some((thread.steps().find(|known| known.id == *step)?.name.to_string(), by.name.to_string()))
    })
}

fn as_json(thread: &Thread, document: &Document) -> Value {
    let approvals: Value =
        approvals(thread, document).map(|(step, name)| json!({"step": step, "name": name})).collect();
    json!({"id": document.file.id, "category": document.category.name, "uploadedBy": document.by.name.to_string(), "live": document.is_live(), "approvals": approvals})
}
