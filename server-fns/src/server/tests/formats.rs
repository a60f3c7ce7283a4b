//! What was stored in each version of each format still opens.

use std::{fs, path::PathBuf};

use sealmark_verifier::{
    batch::{Batch, Link},
    bundle::{self, Verdict},
    identity::Did,
};
use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection};

use super::{
    chain::{MILK, details},
    fixture::{Fixture, empty_database, text},
};
use crate::{
    demo::PASSWORD,
    server::{backup, db, demo::Business, keys, upload::Store},
    vault::{SideKey, Vault},
};

fn sample(version: &str, name: &str) -> String {
    fs::read_to_string(path(version, name)).unwrap()
}

fn path(version: &str, name: &str) -> PathBuf {
    PathBuf::from_iter([env!("CARGO_MANIFEST_DIR"), "fixtures", version, name])
}

async fn restored(version: &str) -> Fixture {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(keys::FILE), sample(version, "keys.json")).unwrap();
    let url = format!("sqlite://{}?mode=rwc", folder.path().join(db::FILE).display());
    let mut database = sqlx::SqliteConnection::connect(&url).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(sample(version, "database.sql"))).execute(&mut database).await.unwrap();
    database.close().await.unwrap();
    let data = folder.path().to_owned();
    Fixture::in_folder(folder, |config| config.data = data).await
}

#[tokio::test]
async fn version_1() {
    let fixture = restored("v1").await;
    let (server, link, file) = (&fixture.server, sample("v1", "link.txt"), sample("v1", "bundle.json"));
    let Some(Link::Long(id)) = Link::parse(&link) else { panic!("{link}") };
    let check = |file: &str| {
        bundle::check::<Batch>(file.as_bytes(), &server.site.operator.did, Some(id.as_str())).unwrap()
    };
    assert_eq!(check(&file).verdict(), Verdict::Verified);

    // Back to the day of the sample, when its licences were valid.
    server.clock.set_shift(check(&file).as_of.unix() - server.now().unix());
    assert_eq!(check(&fixture.get(&format!("/bundle?id={id}")).await.text).record, check(&file).record);
    assert!(fixture.get(link.trim()).await.text.contains("Made by Old Carob Dairy"));

    let vault = Vault::parse(sample("v1", "vault.json").as_bytes()).unwrap();
    let wallet = vault.open(&vault.unlock(&vault.kdf().derive(PASSWORD).unwrap()).unwrap()).unwrap();
    let beside: Value = serde_json::from_str(&sample("v1", "beside-vault.json")).unwrap();
    let (place, sealed) =
        beside.as_object().unwrap().iter().find(|(place, _)| place.starts_with("sealmark.unsent.")).unwrap();
    assert!(SideKey::of(&wallet).open(place, text(sealed)).unwrap()["body"]["vp_token"].is_string());
    let farm = Business { name: wallet.licences()[0].subject().legal_name.clone(), wallet };
    let tasks = fixture
        .get(&format!("/pendingBatches?productName=HALLOUMI&actordid={}&allowedEvent={MILK}", farm.did()))
        .await
        .ok();
    let statement = json!({"documentId": tasks[0]["documentId"], "eventDetails": details(MILK)});
    fixture.post("/update_batch", &farm.sign(server, MILK, &statement).unwrap()).await.ok();
}

#[tokio::test]
async fn version_1_of_a_backup_with_a_handover() {
    let (folder, database) = (tempfile::tempdir().unwrap(), empty_database().await);
    let data = folder.path().to_owned();
    backup::restore(
        &path("v1", "backup.gz"),
        &data,
        &db::Location::new(&data, database.as_deref()).unwrap(),
        &Store::new(&data, None).unwrap(),
    )
    .await
    .unwrap();
    let fixture =
        Fixture::in_folder(folder, |config| (config.data, config.database) = (data, database)).await;
    let old: Value = serde_json::from_str(&sample("v1", "bundle.json")).unwrap();
    let new = fixture.get(&format!("/bundle?id={}", text(&old["record"]["id"]))).await.text;
    let first_did = Did::parse(text(&old["operator"]["did"])).unwrap();
    let checked = bundle::check::<Batch>(new.as_bytes(), &first_did, None).unwrap();
    assert_eq!((checked.verdict(), checked.operator.former_dids), (Verdict::Verified, vec![first_did]));
}
