//! Backing up and restoring.

use std::{
    fs,
    io::Read,
    path::{Path, PathBuf},
    time::Duration,
};

use sealmark_server::Config;
use sealmark_store::{
    backup,
    db::{Database, Location, read_tables, sql},
    files::FileStore,
    keys::{self, Keys},
    log::{self, Head},
};
use serde_json::json;

use super::{
    chain::{Chain, MILK, licensed},
    fixture::{Fixture, PASSWORD, empty_database},
    office::Office,
    run::Run,
};

fn store(config: &Config) -> FileStore {
    FileStore::new(&config.data, None).unwrap()
}

pub fn location(config: &Config) -> Location {
    Location::new(&config.data, config.database.as_deref()).unwrap()
}

pub async fn saved(chain: &Chain, name: &str, with_keys: bool) -> PathBuf {
    let (config, file) = (&chain.server.config, chain.folder.path().join(name));
    backup::save(&config.data, &location(config), &store(config), &file, with_keys).await.unwrap();
    file
}

/// The settings of a deployment that does not exist yet.
pub async fn elsewhere(chain: &Chain) -> Config {
    let data = chain.folder.path().join("elsewhere");
    Config { data, database: empty_database().await, ..chain.server.config.clone() }
}

pub async fn restore(file: &Path, to: &Config) -> Result<u64, String> {
    backup::restore(file, &to.data, &location(to), &store(to)).await.map_err(|cause| format!("{cause:#}"))
}

pub async fn every_row(fixture: &Fixture) -> Vec<String> {
    let mut rows = Vec::new();
    let keep = async |line| {
        rows.push(json!(line).to_string());
        Ok(())
    };
    read_tables(&mut fixture.server.log.db.read().await.unwrap(), keep).await.unwrap();
    rows.sort();
    rows
}

#[tokio::test]
async fn a_backup_restores_every_row_to_a_deployment_that_goes_on() {
    let chain = Chain::new().await;
    let (finished, open) = (chain.finish("LOT-0001").await, chain.open("LOT-0002").await);
    chain.revoke("mint_delivered").await;
    let (file, config) = (saved(&chain, "all", true).await, elsewhere(&chain).await);
    assert_eq!(restore(&file, &config).await, Ok(19));
    let restored = chain.twin_with(|old| *old = config.clone()).await;
    // The head says which status bits are retired, and is otherwise the same.
    let but_head = async |fixture: &Fixture| {
        let mut head = json!(*log::latest(&fixture.server.log).await.unwrap());
        head.as_object_mut().unwrap().remove("retired_bits");
        (
            head,
            every_row(fixture).await.into_iter().filter(|row| !row.contains("frontier")).collect::<Vec<_>>(),
        )
    };
    assert_eq!(but_head(&restored).await, but_head(&chain).await);
    let bundle = restored.get(&format!("/bundle?id={finished}")).await.ok();
    assert_eq!(chain.check(&bundle).unwrap().cautions.len(), 1);
    restored.post("/update_batch", &chain.event(&open, MILK)).await.ok();
    restored.post("/login", &json!({"userId": "admin", "password": PASSWORD})).await.ok();

    let rows = every_row(&restored).await;
    assert!(restore(&file, &config).await.unwrap_err().contains("already holds a deployment"));
    assert_eq!(every_row(&restored).await, rows);
    let again =
        backup::save(&config.data, &location(&config), &store(&config), &file, true).await.unwrap_err();
    assert!(again.to_string().contains("exists: choose another name"));
}

#[tokio::test]
async fn a_bad_backup_is_refused_with_its_cause_and_leaves_room_for_a_good_one() {
    let chain = Chain::new().await;
    chain.finish("LOT-0001").await;
    let (good, config) = (saved(&chain, "good", true).await, elsewhere(&chain).await);
    chain.tamper(sql!("UPDATE log_entries SET entry = replace(entry, '1195', '9999')")).await;
    let of_altered_log = fs::read(saved(&chain, "altered", true).await).unwrap();
    let (packed, mut plain) = (fs::read(&good).unwrap(), String::new());
    flate2::read::GzDecoder::new(&packed[..]).read_to_string(&mut plain).unwrap();
    let cases = [
        (of_altered_log, "log entry 14 is not what was logged"),
        (packed[..packed.len() * 3 / 4].to_vec(), "damaged or cut short"),
        (plain.trim_end().rsplit_once('\n').unwrap().0.into(), "damaged or cut short"),
        (plain.replace("LOT-0001 |", "LOT-0009 |").into(), "has been changed"),
        (
            plain.replace(r#""table":"gtins""#, r#""table":"gtins; DROP TABLE tasks""#).into(),
            "not one of Sealmark's",
        ),
        (plain.replace(r#""schema":"#, r#""schema":9"#).into(), "newer Sealmark"),
        (b"PK\x03\x04".to_vec(), "is not a backup"),
    ];
    for (bytes, cause) in cases {
        let file = chain.folder.path().join("bad");
        fs::write(&file, bytes).unwrap();
        let refusal = restore(&file, &config).await.unwrap_err();
        assert!(refusal.contains(cause) && !config.data.join(keys::FILE).exists(), "{refusal}");
    }
    assert_eq!(restore(&good, &config).await, Ok(17));
}

#[tokio::test]
async fn a_backup_without_keys_restores_beside_later_ones() {
    let chain = Chain::new().await;
    let id = chain.finish("LOT-0001").await;
    let (file, config) = (saved(&chain, "bare", false).await, elsewhere(&chain).await);
    assert!(restore(&file, &config).await.unwrap_err().contains("made without its keys"));
    fs::create_dir(&config.data).unwrap();
    Keys::rotate(&chain.server.config.data).unwrap().create(&config.data).unwrap();
    restore(&file, &config).await.unwrap();
    let restored = chain.twin_with(|old| *old = config).await;
    assert_eq!(
        chain
            .check(&restored.get(&format!("/bundle?id={id}")).await.ok())
            .unwrap()
            .operator
            .former_dids
            .len(),
        1
    );
}

#[tokio::test]
async fn a_licence_that_the_restored_log_lacks_is_invalid() {
    let chain = Chain::new().await;
    let (file, config) = (saved(&chain, "early", true).await, elsewhere(&chain).await);
    let late = licensed(&chain, "Late Farm", MILK).await;
    restore(&file, &config).await.unwrap();
    let restored = chain.twin_with(|old| *old = config).await;
    licensed(&restored, "Farm With That Index", MILK).await;
    let body = json!({"vcJwt": late.licence(MILK).unwrap().token()});
    assert_eq!(chain.post("/verifyvc", &body).await.ok()["status"], "active");
    assert_eq!(restored.post("/verifyvc", &body).await.ok()["status"], "invalid");
}

#[tokio::test]
async fn a_restore_leaves_alone_what_a_server_logs_while_it_waits() {
    let chain = Chain::new().await;
    let (file, config) = (saved(&chain, "all", true).await, elsewhere(&chain).await);
    fs::create_dir(&config.data).unwrap();
    let database = Database::open(&location(&config)).await.unwrap();
    let mut first_start = database.write().await.unwrap();
    Head::default().save(&chain.server.log.keys, &mut first_start).await.unwrap();
    let commit = async {
        tokio::time::sleep(Duration::from_millis(200)).await;
        first_start.commit().await.unwrap();
    };
    assert!(
        tokio::join!(restore(&file, &config), commit).0.unwrap_err().contains("already holds a deployment")
    );
}

#[tokio::test]
async fn a_backup_has_every_table_of_ours_and_no_other() {
    let chain = Chain::on(Fixture::on_sqlite().await).await;
    let tables = sql!(
        "SELECT name FROM sqlite_schema t GROUP BY name HAVING type = 'table' AND name <> '_sqlx_migrations'"
    );
    let tables: Vec<(String,)> = tables.all(&mut chain.server.log.db.read().await.unwrap()).await.unwrap();
    let rows = every_row(&chain).await.concat();
    assert!(tables.len() > 10 && tables.iter().all(|(name,)| rows.contains(&format!(r#""table":"{name}""#))));

    let chain = Chain::new().await;
    let rows = every_row(&chain).await;
    for query in ["CREATE TABLE notes AS SELECT 1.5 AS share", "CREATE VIEW report AS SELECT * FROM notes"] {
        sql!(query).run(&mut chain.server.log.db.read().await.unwrap()).await.unwrap();
    }
    assert_eq!(every_row(&chain).await, rows);
    assert_eq!(restore(&saved(&chain, "all", true).await, &elsewhere(&chain).await).await, Ok(11));
}

#[tokio::test]
async fn a_backup_holds_the_stored_files_and_refuses_to_leave_one_out() {
    let (run, [writer, ..]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"content").await;
    let (old, backup) = (&run.server.config, run.folder.path().join("backup.gz"));
    let elsewhere =
        FileStore::new(&old.data, Some(run.folder.path().join("other").to_str().unwrap())).unwrap();
    let refusal = backup::save(&old.data, &location(old), &elsewhere, &backup, true).await.unwrap_err();
    assert!(refusal.to_string().contains("not in the file store"));
    backup::save(&old.data, &location(old), &store(old), &backup, true).await.unwrap();

    let new = Config { data: run.folder.path().join("new"), database: empty_database().await, ..old.clone() };
    let mut lines = String::new();
    flate2::read::GzDecoder::new(fs::File::open(&backup).unwrap()).read_to_string(&mut lines).unwrap();
    let damaged = run.folder.path().join("damaged");
    fs::write(&damaged, lines.replace("\"bytes\":\"", "\"bytes\":\"AAAA")).unwrap();
    assert!(restore(&damaged, &new).await.unwrap_err().contains("has been changed"));
    assert!(!new.data.join("files").exists());
    backup::restore(&backup, &new.data, &location(&new), &store(&new)).await.unwrap();
    let fixture = run.twin_with(|config| *config = new).await;
    let restored = Run {
        office: Office { fixture, manager: String::new() },
        chain: run.chain.clone(),
        thread: run.thread.clone(),
    };
    assert_eq!(restored.read(&writer, &file.id).await.unwrap(), b"content");
}
