//! What `sealmark verify` says of a locker or a health record: who did what.

use std::collections::BTreeMap;

use sealmark_verifier::{
    bundle::Checked,
    health::Health,
    locker::Locker,
    private::{Happening, salted_hasher},
    text::Locale,
};
use serde_json::{Value, json};

use super::{Candidate, Report, Stop};

pub(super) fn told(title: String, history: &[Happening]) -> Vec<String> {
    let lines =
        history.iter().map(|entry| format!("  {}: {}", Locale::default().time(entry.time), entry.what));
    [title].into_iter().chain(lines).collect()
}

fn as_json(history: &[Happening]) -> Value {
    history
        .iter()
        .map(|entry| json!({"time": entry.time, "what": entry.what.to_string(), "hash": entry.hash}))
        .collect()
}

pub(super) fn locker(
    mut checked: Checked<Locker>,
    salts: &BTreeMap<String, String>,
    file: Option<&Candidate>,
) -> Result<Report, Stop> {
    checked.record.settle(checked.as_of);
    let Locker { id, name, owner, agent, state, identifier, files, history, .. } = &checked.record;
    let json = json!({"locker": id, "name": name, "identifier": identifier, "owner": owner.name, "state": state, "history": as_json(history)});
    let mut report =
        Report::new(&checked, json, told(format!("{name}, the locker of {}", owner.name), history));
    report.set("excerpt", checked.is_excerpt.into());
    if checked.is_excerpt {
        report
            .lines
            .push("This is a third party's copy. It leaves out any other person's access.".to_owned());
    }
    if let Some(file) = file {
        let salted: Vec<_> =
            files.iter().filter_map(|signed| Some((signed, salts.get(&signed.id)?))).collect();
        let hashes = file.hashes(salted.iter().map(|(_, salt)| salted_hasher(salt)).collect())?;
        let found = salted.iter().zip(hashes).find(|((signed, _), hash)| signed.hash == *hash);
        let ((signed, _), _) = found.ok_or_else(|| {
            Stop::Failed(format!("{file} is none of the documents that whoever exported this could read."))
        })?;
        report.add_file(
            format!("{file} is the one that {} put in.", agent.name),
            json!({"id": signed.id, "uploadedBy": agent.name}),
        );
    }
    Ok(report)
}

pub(super) fn health(checked: &Checked<Health>, file: Option<&Candidate>) -> Result<Report, Stop> {
    if file.is_some() {
        return Err(Stop::Unreadable(
            "--file is for batches, threads and lockers: a health record's history identifies no file"
                .to_owned(),
        ));
    }
    let Health { id, patient, history, .. } = &checked.record;
    let name = patient.as_ref().map(|patient| patient.name.as_str());
    let json = json!({"record": id, "patient": name, "history": as_json(history)});
    Ok(Report::new(
        checked,
        json,
        told(format!("The health record of {}", name.unwrap_or("somebody who has yet to start it")), history),
    ))
}
