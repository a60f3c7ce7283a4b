//! The data folder: who can read it, what is in it, and what happens when a part is missing.

use std::fs;

use sealmark_server::demo;
use sealmark_store::{db::sql, keys};
use serde_json::json;

use super::{
    chain::{Chain, MILK},
    fixture::{Fixture, PASSWORD, refusal_to_open, text},
};

#[cfg(unix)]
#[tokio::test]
async fn only_the_owner_can_read_the_data_folder() {
    use std::os::unix::fs::PermissionsExt;
    let data = &Fixture::new().await;
    let data = &data.server.config.data;
    for path in fs::read_dir(data).unwrap().map(|entry| entry.unwrap().path()).chain([data.clone()]) {
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o077, 0, "{}", path.display());
    }
}

#[tokio::test]
async fn no_pin_password_or_token_is_in_the_database() {
    let fixture = Fixture::new().await;
    let token = fixture.sign_in().await;
    let request = json!({"productName": "HALLOUMI", "actorDID": fixture.server.log.operator.did, "legalName": "Farm", "allowedEvent": MILK});
    let issued = fixture.admin("POST", "/issue_vc", &request).await.ok();
    let secrets = sql!("SELECT pin_mac FROM licences UNION ALL SELECT password_hash FROM accounts");
    let stored = secrets.all::<(String,)>(&mut fixture.server.log.db.read().await.unwrap()).await.unwrap();
    assert!(stored.len() == 2 && stored.iter().all(|(hash,)| !hash.contains(text(&issued["pin"]))));
    for file in fs::read_dir(&fixture.server.config.data).unwrap() {
        let contents = String::from_utf8_lossy(&fs::read(file.unwrap().path()).unwrap()).into_owned();
        assert!(!contents.contains(PASSWORD) && !contents.contains(&token));
    }
}

#[tokio::test]
async fn a_write_that_fails_half_way_leaves_no_log_entry() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let (before, body) = (chain.stored().await, chain.event(&id, MILK));
    let rename = async |query: &'static str| {
        sql!(query).run(&mut chain.server.log.db.read().await.unwrap()).await.unwrap()
    };
    rename("ALTER TABLE tasks RENAME TO broken").await;
    chain.update(&body).await.refused(500, "ServerFault", "Try again");
    rename("ALTER TABLE broken RENAME TO tasks").await;
    assert_eq!(chain.stored().await, before);
    chain.update(&body).await.ok();
}

#[tokio::test]
async fn a_database_is_never_used_with_other_keys() {
    let (fixture, other) = (Fixture::new().await, Fixture::new().await);
    let (config, path) = (&fixture.server.config, fixture.server.config.data.join(keys::FILE));
    let refusal = async || format!("{:#}", refusal_to_open(config).await);
    fs::remove_file(&path).unwrap();
    assert!(refusal().await.contains("restore it from a backup") && !path.exists());
    fs::copy(other.server.config.data.join(keys::FILE), &path).unwrap();
    assert!(refusal().await.contains("belongs to other keys"));
}

#[tokio::test]
async fn the_demo_keeps_out_of_a_real_deployment() {
    let fixture = Fixture::new().await;
    let refusal = demo::open(fixture.server.config.clone()).await.err().unwrap();
    assert!(refusal.to_string().contains("a deployment that the demo did not make"));
    assert_eq!(fixture.post("/app/demo_wallets", &json!({})).await.ok(), json!([]));
}
