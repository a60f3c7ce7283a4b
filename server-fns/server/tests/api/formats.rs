//! What was stored in each version of each format still opens.

use std::{fs, path::PathBuf};

use sealmark_client::{
    calls,
    demo::PASSWORD,
    device::Device,
    health::Chart,
    locker::LockerView,
    person::{RecoveryCode, Unlocker},
    vault::{Contents, Kdf, SideKey, Vault},
};
use sealmark_server::demo::Business;
use sealmark_service::batch::{BatchTable, news, trace};
use sealmark_store::{backup, db, files::FileStore, keys, log, record::Table};
use sealmark_system::clock::Clock;
use sealmark_tools::witness::Node;
use sealmark_verifier::{
    approval::Thread,
    batch::{Batch, Link},
    bundle::{self, Checked, Verdict},
    digest::Digest,
    identity::Did,
    locker::Locker,
    private::{Export, salted_hasher},
    record::Record,
    time::{DAY, Timestamp},
};
use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection};

use super::{
    audits::audit_as,
    chain::{MILK, details},
    clinic::{add, observation, values},
    fixture::{Fixture, empty_database, text},
    office::{Office, Somebody},
    run::Run,
    witnesses::ask,
};

pub fn sample(version: &str, name: &str) -> String {
    fs::read_to_string(path(version, name)).unwrap()
}

fn path(version: &str, name: &str) -> PathBuf {
    PathBuf::from_iter([env!("CARGO_MANIFEST_DIR"), "../fixtures", version, name])
}

async fn restored(version: &str, at: Timestamp) -> Fixture {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(keys::FILE), sample(version, "keys.json")).unwrap();
    let url = format!("sqlite://{}?mode=rwc", folder.path().join(db::FILE).display());
    let mut database = sqlx::SqliteConnection::connect(&url).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(sample(version, "database.sql"))).execute(&mut database).await.unwrap();
    database.close().await.unwrap();
    let (data, clock) = (folder.path().to_owned(), Clock::default());
    clock.set_shift(at.unix() - clock.now().unix());
    Fixture::by_clock(clock, folder, |config| config.data = data).await
}

#[tokio::test]
async fn version_1() {
    let (link, file) = (sample("v1", "link.txt"), sample("v1", "bundle.json"));
    // On the day of the sample, when its licences were valid.
    let issued = serde_json::from_str::<Value>(&file).unwrap()["issuedAt"].take();
    let fixture = restored("v1", serde_json::from_value(issued).unwrap()).await;
    let server = &fixture.server;
    let Some(Link::Long(id)) = Link::parse(&link) else { panic!("{link}") };
    let check = |file: &str| {
        bundle::check::<Batch>(file.as_bytes(), &server.log.operator.did, Some(id.as_str())).unwrap()
    };
    assert_eq!(check(&file).verdict(), Verdict::Verified);

    assert_eq!(check(&fixture.get(&format!("/bundle?id={id}")).await.text).record, check(&file).record);
    assert!(fixture.get(link.trim()).await.text.contains("Made by Old Carob Dairy"));

    let vault = Vault::parse(sample("v1", "vault.json").as_bytes()).unwrap();
    let wallet = vault.open(&vault.unlock(&vault.kdf().derive(PASSWORD).unwrap()).unwrap()).unwrap();
    let beside: Value = serde_json::from_str(&sample("v1", "beside-vault.json")).unwrap();
    let (place, sealed) =
        beside.as_object().unwrap().iter().find(|(place, _)| place.starts_with("sealmark.unsent.")).unwrap();
    assert!(SideKey::of(&wallet).open(place, text(sealed)).unwrap()["body"]["vp_token"].is_string());
    let farm = Business { name: wallet.licences()[0].subject().legal_name.clone(), wallet, id: None };
    let tasks = fixture
        .get(&format!("/pendingBatches?productName=HALLOUMI&actordid={}&allowedEvent={MILK}", farm.did()))
        .await
        .ok();
    let statement = json!({"documentId": tasks[0]["documentId"], "eventDetails": details(MILK)});
    fixture.post("/update_batch", &farm.sign(&server.log, MILK, &statement).unwrap()).await.ok();
}

pub async fn from_backup(version: &str, name: &str) -> Fixture {
    let (folder, database) = (tempfile::tempdir().unwrap(), empty_database().await);
    let data = folder.path().to_owned();
    let (to, store) =
        (db::Location::new(&data, database.as_deref()).unwrap(), FileStore::new(&data, None).unwrap());
    backup::restore(&path(version, name), &data, &to, &store).await.unwrap();
    let fixture =
        Fixture::in_folder(folder, |config| (config.data, config.database) = (data, database)).await;
    // Starting has logged an entry, and no later one may be older, whatever today's date is.
    let logged = log::latest(&fixture.server.log).await.unwrap().now(&fixture.server.log);
    fixture.server.log.clock.set_shift(logged.unix() - fixture.server.log.now().unix() + DAY);
    fixture
}

/// A demo person, signed in with the demo's password and the authenticator link `app`.
async fn signed_in(office: &Office, name: &str, app: &str) -> Somebody {
    let email = format!("{name}@example.org");
    let kdf: Kdf =
        serde_json::from_value(office.call("password_kdf", "", json!({"email": email})).await.ok()).unwrap();
    let mut who = Somebody {
        id: String::new(),
        email,
        token: String::new(),
        wallet: Contents::new().unwrap(),
        password: Unlocker::of_password(&kdf.derive(PASSWORD).unwrap()),
        recovery: RecoveryCode::parse(&sample("v1", "approvals/recovery-code.txt")).unwrap(),
        app: totp_rs::Totp::from_url(app).unwrap(),
    };
    let session = office.sign_in_with(&who, &who.password).await;
    (who.token, who.wallet) =
        (text(&session["token"]).to_owned(), who.password.open(text(&session["vault"])).unwrap());
    who
}

#[tokio::test]
async fn version_1_of_a_backup_with_a_handover() {
    let fixture = from_backup("v1", "backup.gz").await;
    let old: Value = serde_json::from_str(&sample("v1", "bundle.json")).unwrap();
    let new = fixture.get(&format!("/bundle?id={}", text(&old["record"]["id"]))).await.text;
    let first_did = Did::parse(text(&old["operator"]["did"])).unwrap();
    let checked = bundle::check::<Batch>(new.as_bytes(), &first_did, None).unwrap();
    assert_eq!((checked.verdict(), checked.operator.former_dids), (Verdict::Verified, vec![first_did]));
}

#[tokio::test]
async fn version_1_of_the_tables_that_lists_and_traces_go_by() {
    let fixture = from_backup("v1", "backup.gz").await;
    let farm = "did:key:z6Mkn33nqUujGzRKzMpqKisnuj4ZMqSBZ5iABMUZRH442fy1";
    for (list, count) in
        [("pendingBatches", 1), ("completedBatches", 3), ("completedTasks", 4), ("withdrawnBatches", 1)]
    {
        let listed =
            fixture.get(&format!("/{list}?productName=HALLOUMI&actordid={farm}&allowedEvent={MILK}")).await;
        assert_eq!(listed.ok().as_array().unwrap().len(), count, "{list}");
    }
    let batches = &fixture.server.batches;
    for (from, to, count) in
        [("2026-12-16", "2026-12-16", 1), ("2026-12-13", "2026-12-14", 0), ("2026-12-01", "2026-12-31", 4)]
    {
        let suspect: sealmark_client::batch::Suspect =
            serde_json::from_value(json!({"actor": farm, "from": from, "to": to})).unwrap();
        assert_eq!(trace::reach(batches, &suspect.into()).await.unwrap().total, count, "{from}");
    }
    let news = news::of(&batches.log, &Did::parse(farm).unwrap(), &[], 0).await.unwrap();
    assert_eq!(news.batches.len(), 1);
}

#[tokio::test]
async fn packed_entries_and_version_2_of_a_batchs_state() {
    let fixture = from_backup("v2", "backup.gz").await;
    let (log, id) =
        (&fixture.server.log, "0x52ae3c9879a9c18e40aaa3cf6336e1bb84a4a0cd525b7c56763e0cfca49f7ee4");
    let file = fixture.get(&format!("/bundle?id={id}")).await.text;
    let checked = bundle::check::<Batch>(file.as_bytes(), &log.operator.did, Some(id)).unwrap();
    assert_eq!((checked.verdict(), checked.sources.len()), (Verdict::Verified, 1));
    assert_eq!(BatchTable::load(&mut log.db.read().await.unwrap(), id).await.unwrap(), Some(checked.record));
}

#[tokio::test]
async fn version_1_of_the_register_and_of_a_doubt_on_a_businesss_second_wallet() {
    let fixture = from_backup("v2", "register/backup.gz").await;
    let check =
        |file: &str| bundle::check::<Batch>(file.as_bytes(), &fixture.server.log.operator.did, None).unwrap();
    let saved = check(&sample("v2", "register/bundle.json"));
    assert!(matches!(saved.cautions.as_slice(), [only] if only.to_string().ends_with("Antibiotics")));
    let served = fixture.get(&format!("/bundle?id={}", saved.record.document_id)).await.text;
    assert_eq!(check(&served).cautions, saved.cautions);

    let page = fixture.call("business_page", &fixture.sign_in().await, json!({"id": "007"})).await.ok();
    let (farm, count) = (&page["business"], |list: &Value| list.as_array().unwrap().len());
    assert_eq!(
        (count(&farm["wallets"]), count(&farm["revokedLicences"]), count(&page["history"])),
        (2, 1, 8)
    );
    assert_eq!((&farm["holdings"], &farm["gs1Prefixes"]), (&json!({"sheep": 300}), &json!(["9521234"])));
    let other = json!({"businessId": "008", "status": "active"});
    fixture.admin("POST", "/invite_business", &other).await.refused(403, "BusinessSuspended", "Valley Farm");
    for route in ["/business_status", "/invite_business"] {
        fixture.admin("POST", route, &other).await.ok();
    }
}

#[tokio::test]
async fn version_1_of_a_person_a_sealed_file_and_an_export() {
    let fixture = from_backup("v1", "approvals/backup.gz").await;
    let export = Export::parse(sample("v1", "approvals/export.json").as_bytes()).unwrap();
    let exported =
        bundle::check::<Thread>(export.bundle.to_string().as_bytes(), &fixture.server.log.operator.did, None)
            .unwrap();

    let office = Office { fixture, manager: String::new() };
    let who = signed_in(&office, "inspector", &sample("v1", "approvals/inspector.otpauth")).await;
    let recovery = Unlocker::of_recovery_code(&who.recovery);
    let recovered = recovery.open(text(&office.sign_in_with(&who, &recovery).await["vault"])).unwrap();
    assert_eq!(recovered.key().did(), who.wallet.key().did());

    let (run, file) =
        (Run { office, chain: Value::Null, thread: exported.record.id }, &exported.record.documents[0].file);
    let content = run.read(&who, &file.id).await.unwrap();
    assert_eq!(
        Digest::finish(sha2::Digest::chain_update(salted_hasher(&export.salts[&file.id]), content)),
        file.hash
    );
    run.approve(&who, file).await.ok();
    assert_eq!(run.at(&who).await, "3");
}

#[tokio::test]
async fn version_1_of_a_locker_and_a_health_record() {
    let office = Office { fixture: from_backup("v1", "private/backup.gz").await, manager: String::new() };
    let patient = office
        .device_of(&signed_in(&office, "patient", &sample("v1", "private/patient.otpauth")).await)
        .await;
    let mut chart = Chart::open(Device::clone(&patient), None).await.unwrap();
    assert_eq!(
        patient.sealing_key().open_note(&chart.record().grants[0].purpose).unwrap(),
        "Six-monthly check-up"
    );
    add(&mut chart, [observation("new", "Glucose", "4.0")]).await.unwrap();
    assert_eq!(
        values(&mut chart).await.unwrap()[..7],
        ["4.0", "5.20", "5.40", "5.60", "5.90", "6.30", "6.80"]
    );

    let owner = office
        .device_of(&signed_in(&office, "customer", &sample("v1", "private/customer.otpauth")).await)
        .await;
    let (lockers, _) = owner.call(calls::MyLockers { before: None }).await.unwrap();
    let view = owner.call(calls::OpenLocker { id: lockers[1].id.clone() }).await.unwrap();
    let LockerView::Inside { bundle, sharing, .. } = view else { panic!() };
    let file =
        &bundle::check::<Locker>(bundle.as_bytes(), &owner.operator.did, None).unwrap().record.files[0];
    let key = owner.sealing_key().unwrap(&file.id, sharing.files[&file.id].key.as_ref().unwrap()).unwrap();
    assert_eq!(key.open_label(file, &sharing.files[&file.id].label).unwrap().name, "Title deed.pdf");
}

/// A saved bundle, checked against the operator that it names.
fn saved<R: Record>(name: &str) -> Checked<R> {
    let file = sample("v2", name);
    let operator = Did::parse(text(&serde_json::from_str::<Value>(&file).unwrap()["operator"]["did"]));
    bundle::check(file.as_bytes(), &operator.unwrap(), None).unwrap()
}

#[test]
fn a_thread_whose_step_was_held_open_and_an_excerpt_of_a_locker() {
    let (thread, locker) = (saved::<Thread>("held-thread.json"), saved::<Locker>("locker-excerpt.json"));
    assert_eq!((thread.verdict(), thread.record.documents.len()), (Verdict::Verified, 3));
    assert_eq!((locker.is_excerpt, locker.record.history.len()), (true, 7));
}

#[tokio::test]
async fn version_1_of_a_witness_an_audit_and_a_cosigned_bundle_with_ebsi_licences() {
    let (fixture, folder) = (from_backup("v1", "ledgers/backup.gz").await, tempfile::tempdir().unwrap());
    for file in fs::read_dir(path("v1", "ledgers")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let (did, signer) = (&fixture.server.log.operator.did, &fixture.server.log.keys.log);
    let tree = log::latest(&fixture.server.log).await.unwrap().tree();

    let node = Node::open(folder.path(), None, vec![signer.key().clone()]).unwrap();
    let checked = bundle::check::<Batch>(sample("v1", "ledgers/bundle.json").as_bytes(), did, None).unwrap();
    assert_eq!((checked.verdict(), checked.witnesses), (Verdict::Verified, vec![node.key().clone()]));
    let request = format!("old 0\n\n{}", signer.sign(&tree).unwrap());
    assert_eq!(ask(&node.router(), "POST", "/add-checkpoint", request).await, (409, "16\n".to_owned()));

    // The sample's audit ended before the last event.
    let (began, counts) = audit_as(&fixture, did, folder.path()).await.unwrap();
    assert_eq!((began, counts.batches, counts.statements), (15, 2, 8));
}
