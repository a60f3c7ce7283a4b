//! A health record at rest: what can be read of it, what happens when it is altered, and what is left once it is erased.

use std::{fmt::Write, fs, path::Path};

use sealmark_client::calls;
use sealmark_store::{
    backup,
    db::{self, Sql, sql},
    files, log,
};
use sealmark_verifier::{digest::Digest, health::Act};
use serde_json::json;

use super::{
    clinic::{Clinic, add, observation, values},
    fixture::empty_database,
    office::{news, refusal},
};

/// Every row of every table, and then every byte in the data folder.
async fn everything(clinic: &Clinic) -> String {
    fn files(folder: &Path, all: &mut String) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            all.push_str(&path.to_string_lossy());
            if path.is_dir() {
                files(&path, all)
            } else {
                all.push_str(&String::from_utf8_lossy(&fs::read(path).unwrap()))
            }
        }
    }
    let mut all = String::new();
    let mut db = clinic.server.log.db.read().await.unwrap();
    // Unescaped, so that JSON in a column is found as it is stored.
    let unescaped = |line| json!(line).to_string().replace("\\\"", "\"");
    db::read_tables(&mut db, async |line| Ok(write!(all, "{}", unescaped(line))?)).await.unwrap();
    files(&clinic.server.config.data, &mut all);
    all
}

async fn column(clinic: &Clinic, query: Sql) -> Vec<String> {
    query
        .all::<(String,)>(&mut clinic.server.log.db.read().await.unwrap())
        .await
        .unwrap()
        .into_iter()
        .map(|(value,)| value)
        .collect()
}

/// With observations by the doctor, an attachment, reads and a refusal.
async fn well_used() -> Clinic {
    let clinic = Clinic::new().await;
    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    for number in 0..12 {
        add(&mut chart, [observation(&format!("id{number}"), "Secret measure", "6.30917")]).await.unwrap();
    }
    let (file, key, label) =
        clinic.doctor.upload(&clinic.id, "secret scan.pdf", b"secret content").await.unwrap();
    chart.attach(file, &key, label).await.unwrap();
    let other = clinic.player("other", "doctor").await;
    sealmark_client::health::ask(&other, super::clinic::PATIENT, "secret purpose").await.unwrap();
    assert_eq!(refusal(clinic.open(&other).await), "NoAccess");
    clinic
}

#[tokio::test]
async fn nothing_clinical_is_stored_in_the_clear_and_no_public_route_shows_the_record() {
    let clinic = well_used().await;
    let stored = everything(&clinic).await;
    assert!(stored.contains(&clinic.id));
    for secret in
        ["ecret measure", "6.30917", "mmol", "Observation", "secret scan", "secret content", "secret purpose"]
    {
        assert!(!stored.contains(secret), "{secret}");
    }
    let described = clinic.get("/openapi.json").await.ok();
    let routes =
        described["paths"].as_object().unwrap().iter().filter(|(_, methods)| methods.get("get").is_some());
    for (route, _) in routes.filter(|(route, _)| !["/metrics", "/status/1"].contains(&route.as_str())) {
        let ask = async |id: &str| {
            clinic
                .get(&format!("{}?id={id}&documentId={id}", route.replace("{link}", id)))
                .await
                .text
                .replace(id, "")
        };
        let answer = ask(&clinic.id).await;
        assert_eq!(answer, ask(&"0".repeat(32)).await, "{route}");
        assert!(!answer.contains("Test patient"), "{route}");
    }
}

#[tokio::test]
async fn whatever_is_altered_blocks_the_record_until_it_is_put_back() {
    let clinic = Clinic::new().await;
    add(&mut clinic.own().await, [observation("a", "Glucose", "6.30")]).await.unwrap();
    let content = clinic.own().await.record().updates[1].content.clone();
    let (summary, page, id) = (content.summary.to_string(), content.pages[0].to_string(), clinic.id.as_str());
    let changes = [
        (
            "UPDATE health_pages SET sealed = 'A' || sealed WHERE digest = $1",
            "UPDATE health_pages SET sealed = SUBSTR(sealed, 2) WHERE digest = $1",
            page.as_str(),
        ),
        (
            "UPDATE health_pages SET record_id = 'x' || record_id WHERE digest = $1",
            "UPDATE health_pages SET record_id = SUBSTR(record_id, 2) WHERE digest = $1",
            &summary,
        ),
        (
            "UPDATE health_keys SET wrapped = 'A' || wrapped WHERE summary = $1",
            "UPDATE health_keys SET wrapped = SUBSTR(wrapped, 2) WHERE summary = $1",
            &summary,
        ),
        (
            "UPDATE log_entries SET entry = REPLACE(entry, $1, 'sha256:x') WHERE entry LIKE '%\"updated\"%'",
            "UPDATE log_entries SET entry = REPLACE(entry, 'sha256:x\"', $1 || '\"') WHERE entry LIKE '%\"updated\"%'",
            &page,
        ),
        (
            "UPDATE health_records SET state = REPLACE(state, '\"until\":null', '\"until\":\"9000-01-01T00:00:00Z\"') WHERE id = $1",
            "UPDATE health_records SET state = REPLACE(state, '\"9000-01-01T00:00:00Z\"', 'null') WHERE id = $1",
            id,
        ),
    ];
    let read = async || values(&mut clinic.open(&clinic.doctor).await?).await;
    news(&clinic.patient).await;
    for (times, (alter, mend, key)) in (1..).zip(changes) {
        let mut earlier = clinic.open(&clinic.doctor).await.unwrap();
        values(&mut earlier).await.unwrap();
        clinic.tamper(sql!(alter, key)).await;
        assert_eq!(
            [refusal(read().await), refusal(values(&mut earlier).await)],
            ["RecordAltered"; 2],
            "{alter}"
        );
        let alert = "The health record of Test patient is blocked: what is stored does not have the hash that was signed.";
        assert_eq!(clinic.alerts().await, [(alert.to_owned(), times)]);
        assert!(news(&clinic.patient).await[0].contains("is blocked"));
        clinic.tamper(sql!(mend, key)).await;
        assert_eq!(read().await.unwrap(), ["6.30"]);
    }
}

#[tokio::test]
async fn nothing_of_an_erased_record_remains_and_the_log_still_verifies() {
    let clinic = well_used().await;
    let mut traces =
        vec![clinic.id.clone(), "\"kind\":\"health\"".to_owned(), "your health record".to_owned()];
    for query in [
        "SELECT sealed FROM health_pages",
        "SELECT digest FROM health_pages",
        "SELECT wrapped FROM health_keys UNION ALL SELECT wrapped FROM file_keys",
        "SELECT hash FROM health_trail",
        "SELECT label FROM files",
        "SELECT presentation FROM statements",
    ] {
        traces.extend(
            column(&clinic, sql!(query)).await.iter().map(|value| value.chars().take(40).collect::<String>()),
        );
    }
    let entries = column(&clinic, sql!("SELECT entry FROM log_entries")).await;
    let salts = entries
        .iter()
        .filter_map(|entry| entry.split_once("\"salt\":\""))
        .map(|(_, rest)| rest.chars().take(22).collect::<String>());
    traces.extend(salts);
    let (file, first) = (
        column(&clinic, sql!("SELECT id FROM files")).await.remove(0),
        log::receipt(&clinic.server.log, 12).await.unwrap(),
    );
    let before = everything(&clinic).await;
    assert!(traces.len() > 100 && traces.iter().all(|trace| before.contains(trace)));

    clinic.own().await.decide(Act::Erased).await.unwrap();
    files::sweep(&clinic.server.log, &clinic.server.sealed_files.files).await.unwrap();
    assert!(clinic.server.log.db.scrub().await.unwrap() && !clinic.server.log.db.scrub().await.unwrap());
    let after = everything(&clinic).await;
    assert_eq!(
        traces.iter().chain([&file]).filter(|trace| after.contains(*trace)).collect::<Vec<_>>(),
        [""; 0]
    );

    assert_eq!(log::receipt(&clinic.server.log, 12).await.unwrap(), first);
    let (folder, config) = (tempfile::tempdir().unwrap(), &clinic.server.config);
    let (saved, data) = (folder.path().join("backup"), folder.path().join("data"));
    let from = db::Location::new(&config.data, config.database.as_deref()).unwrap();
    backup::save(&config.data, &from, &clinic.server.batches.files, &saved, true).await.unwrap();
    let to = db::Location::new(&data, empty_database().await.as_deref()).unwrap();
    assert_eq!(
        backup::restore(&saved, &data, &to, &files::FileStore::new(&data, None).unwrap()).await.unwrap(),
        clinic.log_size().await
    );

    assert!(clinic.doctor.call(calls::MyPatients {}).await.unwrap().is_empty());
    assert_eq!(refusal(clinic.open(&clinic.doctor).await), "NoAccess");
    clinic.admit(&clinic.doctor, None).await;
    assert!(values(&mut clinic.open(&clinic.doctor).await.unwrap()).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_record_whose_index_is_damaged_is_erased_whole() {
    for damage in
        ["DELETE FROM records", "UPDATE records SET entries = ''", "UPDATE records SET entries = '0 x'"]
    {
        let clinic = Clinic::new().await;
        let left = "SELECT record_id FROM statements UNION ALL SELECT entry FROM log_entries";
        let names_it = async || column(&clinic, sql!(left)).await.iter().any(|row| row.contains(&clinic.id));
        assert!(names_it().await);
        clinic.tamper(sql!(damage)).await;
        clinic.manage("delete_person", json!({"id": clinic.accounts[0].id})).await.ok();
        assert!(!names_it().await, "{damage}");
    }
}

#[tokio::test]
async fn deleting_a_patient_erases_their_record_and_no_entry_goes_without_a_tombstone() {
    let clinic = Clinic::new().await;
    clinic.manage("delete_person", json!({"id": clinic.accounts[0].id})).await.ok();
    assert!(
        column(&clinic, sql!("SELECT id FROM health_records UNION ALL SELECT digest FROM health_pages"))
            .await
            .is_empty()
    );
    let audit =
        async || log::rebuild(&clinic.server.log.keys, &mut clinic.server.log.db.read().await.unwrap()).await;
    audit().await.unwrap();

    let first = column(&clinic, sql!("SELECT entry FROM log_entries WHERE log_index = 0")).await.remove(0);
    let remains =
        json!({"erased": Digest::of(sealmark_verifier::json::canonical(&first.parse().unwrap()).unwrap())});
    clinic.tamper(sql!("UPDATE log_entries SET entry = $1 WHERE log_index = 0", remains.to_string())).await;
    assert!(audit().await.unwrap_err().to_string().contains("no tombstone lists: {0}"));
}

#[tokio::test]
async fn nothing_but_a_name_remains_of_a_deleted_person() {
    let (clinic, email) = (well_used().await, super::clinic::PATIENT);
    let id = &clinic.accounts[0].id;
    let details = json!(["Test", "patient", email, "+35799654321", "HILLSIDE", "", "patient"]);
    clinic.manage("edit_person", json!({"id": id, "typed": details})).await.ok();
    clinic.start(email, sealmark_client::person::Proof::Password("guess".into())).await.refused(
        401,
        "WrongCredentials",
        "",
    );
    let mut traces =
        [email, &email.to_uppercase(), "35799654321", "HILLSIDE", &clinic.id].map(str::to_owned).to_vec();
    traces.extend(column(&clinic, sql!("SELECT SUBSTR(state, 1, 40) FROM people WHERE id = $1", id)).await);
    traces.extend(column(&clinic, sql!("SELECT id FROM files")).await);
    let before = everything(&clinic).await;
    assert!(traces.iter().all(|trace| before.contains(trace)));

    clinic.manage("delete_person", json!({"id": id})).await.ok();
    files::sweep(&clinic.server.log, &clinic.server.sealed_files.files).await.unwrap();
    assert!(clinic.server.log.db.scrub().await.unwrap());
    let after = everything(&clinic).await;
    assert_eq!(traces.iter().filter(|trace| after.contains(*trace)).collect::<Vec<_>>(), [""; 0]);

    // Somebody with no health record is scrubbed away too.
    clinic.manage("delete_person", json!({"id": clinic.accounts[1].id})).await.ok();
    assert!(clinic.server.log.db.scrub().await.unwrap());
    assert!(!everything(&clinic).await.contains("doctor@example.org"));
}
