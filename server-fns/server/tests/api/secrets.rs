//! The operator's secret is replaced along with its keys.

use sealmark_server::demo::Business;
use sealmark_service::licence;
use sealmark_store::{db::sql, keys::Keys, log::Writer};
use serde_json::{Value, json};

use super::{
    backups::every_row,
    chain::{Chain, MILK},
    clinic::{Clinic, add, observation, values},
    fixture::{Fixture, PASSWORD, log_for_cli, text},
    office::{Office, Somebody},
    run::Run,
};

async fn rotated(fixture: Fixture, times: usize) -> Fixture {
    for _ in 0..times {
        Keys::rotate(&fixture.server.config.data).unwrap();
    }
    let shift = fixture.server.log.now().unix() - fixture.server.log.clock.unshifted().unix();
    let restarted = fixture.restart(|_| ()).await;
    restarted.server.log.clock.set_shift(shift);
    restarted
}

async fn sign_in_again(office: &Office, who: &mut Somebody) {
    who.token = text(&office.sign_in_with(who, &who.password).await["token"]).to_owned();
}

fn login() -> Value {
    json!({"userId": "admin", "password": PASSWORD})
}

#[tokio::test]
async fn passwords_and_pins_outlast_any_number_of_new_secrets() {
    let (mut fixture, mut farm) = (Fixture::new().await, Business::new("Farm").unwrap());
    fixture.sign_in().await;
    let request =
        json!({"productName": "HALLOUMI", "actorDID": farm.did(), "legalName": "Farm", "allowedEvent": MILK});
    let mut write = Writer::begin(&fixture.server.log).await.unwrap();
    let issued =
        licence::issue(&fixture.server.licences, &mut write, serde_json::from_value(request).unwrap());
    let pin = issued.await.unwrap().pin;
    write.commit().await.unwrap();
    for times in [2, 1] {
        fixture = rotated(fixture, times).await;
        fixture.post("/login", &login()).await.ok();
        farm.collect(&fixture.server.licences, &pin).await.unwrap();
    }
}

#[tokio::test]
async fn a_health_record_and_its_readers_outlast_a_new_secret() {
    let mut clinic = Clinic::new().await;
    add(&mut clinic.own().await, [observation("a", "Glucose", "6.30")]).await.unwrap();
    let decoy = async |office: &Office| {
        office.call("password_kdf", "", json!({"email": "no@example.org"})).await.ok()
    };
    let before = decoy(&clinic).await;
    clinic.office.fixture = rotated(clinic.office.fixture, 1).await;
    for who in &mut clinic.accounts {
        sign_in_again(&clinic.office, who).await;
    }
    clinic.patient = clinic.device_of(&clinic.accounts[0]).await;
    let doctor = clinic.device_of(&clinic.accounts[1]).await;
    for mut chart in [clinic.own().await, clinic.open(&doctor).await.unwrap()] {
        assert_eq!(values(&mut chart).await.unwrap(), ["6.30"]);
    }
    assert_eq!(decoy(&clinic).await, before, "a decoy that changed would show who has no account");
}

#[tokio::test]
async fn a_chain_and_its_thread_outlast_a_new_secret() {
    let (mut run, [.., mut leader]) = Run::three_steps().await;
    let before = run.at(&leader).await;
    run.office.fixture = rotated(run.office.fixture, 1).await;
    sign_in_again(&run.office, &mut leader).await;
    assert_eq!(run.at(&leader).await, before);
    run.checked(&leader).await;
}

#[tokio::test]
async fn the_old_secret_vouches_for_nothing_and_no_forgery_is_vouched_for_anew() {
    let mut chain = Chain::new().await;
    let (sound, cut) = (chain.finish("LOT-0001").await, chain.finish("LOT-0002").await);
    chain.sign_in().await;
    chain.tamper(sql!(super::fixture::DROP_LAST_ENTRY)).await;
    let old =
        "SELECT head, mac FROM log_head WHERE id = 1 UNION ALL SELECT id, mac FROM records WHERE id = $1
        UNION ALL SELECT user_id, password_hash FROM accounts WHERE user_id = 'admin'";
    let old: Vec<(String, String)> =
        sql!(old, sound).all(&mut chain.server.log.db.read().await.unwrap()).await.unwrap();
    chain.fixture = rotated(chain.fixture, 1).await;
    chain.bundle(&sound).await;
    chain.get(&format!("/bundle?id={cut}")).await.refused(500, "ServerFault", "");

    chain.tamper(sql!("UPDATE accounts SET password_hash = $1", old[2].1)).await;
    assert_eq!(chain.post("/login", &login()).await.status, 401);
    chain.tamper(sql!("UPDATE records SET mac = $1", old[1].1)).await;
    chain.get(&format!("/bundle?id={sound}")).await.refused(500, "ServerFault", "");
    chain.tamper(sql!("UPDATE log_head SET head = $1, mac = $2", old[0].0, old[0].1)).await;
    chain.get("/checkpoint").await.refused(500, "ServerFault", "");
}

#[tokio::test]
async fn a_command_before_the_restart_leaves_the_running_server_alone() {
    let chain = Chain::new().await;
    let (config, before) = (&chain.server.config, every_row(&chain).await);
    Keys::rotate(&config.data).unwrap();
    let log = log_for_cli(config).await;
    assert_eq!(log.keys.secret.mac(&[]), chain.server.log.keys.secret.mac(&[]));
    assert_eq!(every_row(&chain).await, before);
}
