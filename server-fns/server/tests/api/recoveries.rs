//! A server that is restored from an older backup.

use std::{fs, path::PathBuf, sync::Arc};

use sealmark_server::{Config, demo::Business};
use sealmark_service::{licence, workflow};
use sealmark_store::{
    db::sql,
    log::{self, Writer, loss, recovery::Recovered},
};
use sealmark_system::log_copy::LogCopy;
use serde_json::json;

use super::{
    audits::{audit_as, audit_with},
    backups::{elsewhere, restore, saved},
    chain::{Chain, MILK, MINT, PRODUCED, licensed},
    fixture::{Fixture, log_for_cli, refusal_to_open},
};

/// A deployment that has gone on since its backup, and a restore of that.
struct Loss {
    chain: Chain,
    restored: Config,
    /// Finished before the backup, and recalled since.
    recalled: String,
    /// Made since, as was the rest.
    newer: String,
    open: String,
    newcomer: Business,
}

impl Loss {
    async fn new() -> Self {
        let chain = Chain::new().await;
        let recalled = chain.finish("LOT-0001").await;
        chain.sign_in().await;
        let (backup, restored) = (saved(&chain, "old", true).await, elsewhere(&chain).await);
        restore(&backup, &restored).await.unwrap();

        let (newer, open) = (chain.finish("LOT-0002").await, chain.open("LOT-0003").await);
        chain.admin("POST", "/recall", &json!({"documentId": recalled, "reason": "Listeria"})).await.ok();
        let newcomer = licensed(&chain, "New Dairy", PRODUCED).await;
        let uncollected = json!({"productName": "HALLOUMI", "actorDID": newcomer.did(), "legalName": "New", "allowedEvent": MILK});
        let mut write = Writer::begin(&chain.server.log).await.unwrap();
        licence::issue(&chain.server.licences, &mut write, serde_json::from_value(uncollected).unwrap())
            .await
            .unwrap();
        write.commit().await.unwrap();
        chain.revoke(MINT).await;
        Self { chain, restored, recalled, newer, open, newcomer }
    }

    fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.chain.folder.path().join(name);
        fs::write(&path, text).unwrap();
        path
    }

    async fn bundle(&self, id: &str) -> PathBuf {
        self.file(id, &self.chain.bundle(id).await.to_string())
    }

    async fn copy(&self) -> PathBuf {
        let (folder, did) = (self.chain.folder.path(), &self.chain.server.log.operator.did);
        let copy = LogCopy::open(&folder.join("copy")).unwrap();
        audit_with(&self.chain, did, &folder.join("audit"), |audit| audit.keep_copy(copy)).await.unwrap();
        folder.join("copy")
    }

    async fn recover(&self, files: &[PathBuf], accept_loss: bool) -> Result<Recovered, String> {
        let log = Arc::new(log_for_cli(&self.restored).await);
        let outcome = workflow::recover(&log, files, accept_loss).await;
        log.db.close().await;
        outcome.map_err(|cause| format!("{cause:#}"))
    }

    async fn serve(&self) -> Fixture {
        self.chain.twin_with(|config| *config = self.restored.clone()).await
    }

    /// Checks that what was done since the backup holds at `restored`.
    async fn holds_at(&self, restored: &Fixture) {
        let cautions = async |id: &str| {
            let bundle = restored.get(&format!("/bundle?id={id}")).await.ok();
            self.chain.check(&bundle).unwrap().cautions.iter().map(ToString::to_string).collect::<String>()
        };
        assert!(cautions(&self.recalled).await.contains("Listeria"));
        restored.post("/update_batch", &self.chain.event(&self.open, MINT)).await.refused(
            403,
            "RevokedLicence",
            "",
        );
        restored.post("/update_batch", &self.chain.event(&self.open, MILK)).await.ok();
        restored.admin("POST", "/recall", &json!({"documentId": self.newer, "reason": "Glass"})).await.ok();
        assert!(cautions(&self.newer).await.contains("Glass"));
        log::rebuild(&restored.server.log.keys, &mut restored.server.log.db.read().await.unwrap())
            .await
            .unwrap();
    }
}

#[tokio::test]
async fn with_an_auditors_copy_the_log_is_the_same_log_again() {
    let loss = Loss::new().await;
    let copy = [loss.copy().await];
    let recovered = Recovered { entries: 10, private: 1, missing: 0, is_forked: false };
    assert_eq!(loss.recover(&copy, false).await, Ok(recovered));
    assert_eq!(loss.recover(&copy, false).await, Ok(Recovered::default()));
    let restored = loss.serve().await;
    loss.holds_at(&restored).await;
    let revocation = json!({"actorDID": loss.newcomer.did(), "reason": "Fraud"});
    assert_eq!(restored.admin("POST", "/revoke_vc", &revocation).await.ok()["revoked"], 1);
    let state = loss.chain.folder.path().join("audit");
    assert!(audit_as(&restored, &restored.server.log.operator.did, &state).await.unwrap().0 > 0);
}

#[tokio::test]
async fn saved_bundles_bring_back_their_batches_recalls_and_revocations() {
    let loss = Loss::new().await;
    let bundles =
        [loss.bundle(&loss.recalled).await, loss.bundle(&loss.newer).await, loss.bundle(&loss.open).await];
    assert!(loss.recover(&bundles, false).await.unwrap_err().contains("2 of the rest are in no file"));
    assert!(format!("{:#}", refusal_to_open(&loss.restored).await).contains("sealmark recover"));
    let recovered = Recovered { entries: 9, private: 0, missing: 2, is_forked: true };
    assert_eq!(loss.recover(&bundles, true).await, Ok(recovered));
    assert_eq!(loss.recover(&bundles, true).await, Ok(Recovered::default()));
    let restored = loss.serve().await;
    loss.holds_at(&restored).await;
    let state = loss.chain.folder.path().join("fresh");
    assert_eq!(audit_as(&restored, &restored.server.log.operator.did, &state).await.unwrap().1.batches, 3);
}

#[tokio::test]
async fn a_server_that_learns_of_a_loss_vouches_for_nothing_until_it_is_settled() {
    let loss = Loss::new().await;
    let (restored, scan) = (loss.serve().await, format!("/bundle?id={}", loss.recalled));
    let checkpoint =
        [loss.file("checkpoint", &loss.chain.get("/checkpoint").await.text.replace('\n', "\r\n"))];
    loss.recover(&checkpoint, false).await.unwrap_err();
    for route in [&scan, "/status/1", "/checkpoint", "/readyz"] {
        restored.get(route).await.refused(503, "LogIsBehind", "lost its latest records");
    }
    let opening = loss.chain.sign(PRODUCED, &loss.chain.opening("LOT-0009"));
    restored.post("/init_new_batch", &opening).await.refused(503, "LogIsBehind", "");
    assert_eq!(loss.recover(&[], true).await.unwrap().missing, 11);
    restored.post("/init_new_batch", &opening).await.ok();
}

#[tokio::test]
async fn a_start_holds_the_log_to_the_checkpoint_in_its_folder() {
    let loss = Loss::new().await;
    let own = &loss.chain.server.log;
    loss::keep(own, &loss.restored.data, &log::latest(own).await.unwrap().tree()).unwrap();
    assert!(
        format!("{:#}", refusal_to_open(&loss.restored).await).contains("does not extend a checkpoint of 28")
    );
    let empty = format!("sqlite:{}", loss.chain.folder.path().join("empty.db").display());
    let mistaken = Config { database: Some(empty), ..loss.restored.clone() };
    assert!(format!("{:#}", refusal_to_open(&mistaken).await).contains("check --database"));
    loss.recover(&[loss.copy().await], false).await.unwrap();
    loss.serve().await;
}

#[tokio::test]
async fn nothing_is_taken_back_that_the_operator_did_not_sign_in_this_history() {
    let (loss, stranger) = (Loss::new().await, Chain::new().await);
    let (copy, bundle) = (loss.copy().await, loss.bundle(&loss.recalled).await);
    let altered = |path: &PathBuf| fs::read_to_string(path).unwrap().replace("Listeria", "Nothing");
    let files = [
        (altered(&copy), "or was changed"),
        (altered(&copy).replace(r#""version":1}"#, r#""version":2}"#), "newer Sealmark"),
        (altered(&bundle), "cannot use"),
        (stranger.bundle(&stranger.finish("LOT-0001").await).await.to_string(), "cannot use"),
        (stranger.get("/checkpoint").await.text, "not signed by the log's present key"),
        (String::new(), "neither an auditor's copy"),
    ];
    for (text, words) in files {
        let refusal = loss.recover(&[loss.file("bad", &text)], true).await.unwrap_err();
        assert!(refusal.contains(words), "{refusal}");
    }
    let restored = loss.serve().await;
    licensed(&restored, "Too Soon", MILK).await;
    assert!(loss.recover(&[copy], true).await.unwrap_err().contains("restore again"));
}

#[tokio::test]
async fn a_copy_whose_audit_was_cut_short_is_still_good() {
    let loss = Loss::new().await;
    let copy = loss.copy().await;
    loss.file("copy", &(fs::read_to_string(&copy).unwrap() + r#"{"index":25,"entry":{"ver"#));
    loss.chain.update(&loss.chain.event(&loss.open, MILK)).await.ok();
    loss.copy().await;
    assert_eq!(loss.recover(&[copy], false).await.unwrap().entries, 11);
}

#[tokio::test]
async fn a_restored_server_gives_out_no_status_bit_that_a_lost_licence_could_have() {
    let loss = Loss::new().await;
    let restored = loss.serve().await;
    let dairy = licensed(&restored, "Later Dairy", PRODUCED).await;
    let bits = sql!("SELECT status_index FROM licences");
    let before = bits.indexes(&mut loss.chain.server.log.db.read().await.unwrap()).await.unwrap();
    let licence = dairy.licence(PRODUCED).unwrap();
    assert!(
        before.iter().all(|bit| *bit < 131_072) && licence.terms().status.as_ref().unwrap().index >= 131_072
    );
    assert_eq!(restored.post("/verifyvc", &json!({"vcJwt": licence.token()})).await.ok()["status"], "active");
}

#[tokio::test]
async fn a_wallet_that_was_removed_and_a_business_that_was_closed_stay_so() {
    let loss = Loss::new().await;
    let (chain, admin) = (&loss.chain, loss.chain.sign_in().await);
    let find = async |server: &Fixture, event| {
        let route = format!("/businesses?q={}", chain.actor(event).did());
        server.admin("GET", &route, &json!(null)).await.ok()[0].clone()
    };
    chain.call("remove_wallet", &admin, json!({"wallet": chain.actor(MILK).did()})).await.ok();
    let closing = json!({"businessId": find(chain, PRODUCED).await["businessId"], "status": "closed", "reason": "Sold"});
    chain.admin("POST", "/business_status", &closing).await.ok();
    loss.recover(&[loss.copy().await], false).await.unwrap();
    let restored = loss.serve().await;
    assert!(find(&restored, MILK).await["wallets"][0]["removedAt"].is_string());
    assert_eq!(find(&restored, PRODUCED).await["status"], "closed");
}
