//! The operator replaces its signing keys.

use std::fs;

use sealmark_store::keys::{self, Keys};
use sealmark_verifier::{
    batch::Batch,
    bundle::{self, Failure, Verdict},
    identity::{Algorithm, Did, Jwt, SigningKey},
    log::{Handover, LogSigner},
};
use serde_json::{Value, json};

use super::{
    bundles::rewritten,
    chain::{Chain, MILK, PRODUCED, licensed},
    fixture::refusal_to_open,
};

async fn rotated(mut chain: Chain) -> Chain {
    Keys::rotate(&chain.server.config.data).unwrap();
    chain.fixture = chain.fixture.restart(|_| ()).await;
    chain
}

fn verdict(bundle: &Value, trusted: &Did) -> Result<Verdict, Failure> {
    bundle::check::<Batch>(bundle.to_string().as_bytes(), trusted, None).map(|checked| checked.verdict())
}

#[tokio::test]
async fn old_packs_licences_and_dids_hold_after_two_handovers() {
    let chain = Chain::new().await;
    let (old_pack, session) = (chain.finish("LOT-0001").await, chain.sign_in().await);
    let (saved, checkpoint) = (chain.bundle(&old_pack).await, chain.get("/checkpoint").await.text);
    let chain = rotated(chain).await;
    let mut newcomer = licensed(&chain, "New Dairy", PRODUCED).await;
    let chain = rotated(chain).await;

    let (dids, new_pack) = (chain.server.log.operator.dids(), chain.finish("LOT-0002").await);
    assert_eq!(dids.len(), 3);
    for did in &dids {
        for id in [&old_pack, &new_pack] {
            assert_eq!(verdict(&chain.bundle(id).await, did), Ok(Verdict::Verified));
        }
    }
    assert_eq!(verdict(&saved, &dids[0]), Ok(Verdict::Verified));
    assert_eq!(chain.get("/checkpoint").await.text.lines().next(), checkpoint.lines().next());
    assert_eq!(chain.call("attention", &session, json!({})).await.status, 401);

    let opening = newcomer.sign(&chain.server.log, PRODUCED, &chain.opening("LOT-0003")).unwrap();
    chain.post("/init_new_batch", &opening).await.ok();
    newcomer.get_licence(&chain.server.licences, "HALLOUMI", PRODUCED).await.unwrap();
    let issuers: Vec<&Did> = newcomer.wallet.licences().iter().map(|licence| licence.issuer()).collect();
    assert_eq!(issuers, [&dids[2]], "a renewal takes the place of a licence from the old key");
    let standing = json!({"vcJwt": chain.actor(MILK).licence(MILK).unwrap().token()});
    assert_eq!(chain.post("/verifyvc", &standing).await.ok()["status"], "active");
    chain.revoke(MILK).await;
    assert_eq!(verdict(&chain.bundle(&old_pack).await, &dids[0]), Ok(Verdict::Caution));
}

#[tokio::test]
async fn nobody_becomes_a_successor_without_the_old_keys_handover() {
    let (ministry, impostor) = (Chain::new().await, rotated(Chain::new().await).await);
    let trusted = &ministry.server.log.operator.did;
    let bundle = impostor.bundle(&impostor.finish("LOT-0001").await).await;
    let own = &impostor.server.log.operator;
    let claims = [vec![trusted.clone()], vec![own.former_dids[0].clone(), trusted.clone()]];
    for former in claims {
        let forged = rewritten(&impostor, &bundle, |bundle| bundle.operator.former_dids = former);
        assert!(verdict(&forged, trusted).is_err());
    }
    // It is signed by the trusted key and names another DID, as a handover is and does.
    let licence = ministry.actor(MILK).licence(MILK).unwrap().token();
    assert!(
        Handover::verify(licence).is_err()
            && Handover::verify(&impostor.server.log.keys.handovers[0]).is_ok()
    );
}

#[tokio::test]
async fn a_server_with_replaced_or_rival_keys_signs_nothing() {
    let chain = Chain::new().await;
    let (id, config) = (chain.finish("LOT-0001").await, &chain.server.config);
    let path = config.data.join(keys::FILE);
    let old = fs::read(&path).unwrap();
    Keys::rotate(&config.data).unwrap();
    chain.bundle(&id).await;
    let _restarted = chain.twin().await;
    for route in ["/readyz", "/checkpoint", &format!("/bundle?id={id}")] {
        chain.get(route).await.refused(503, "KeysReplaced", "restarted with the new ones");
    }
    fs::write(&path, old).unwrap();
    Keys::rotate(&config.data).unwrap();
    let rival = refusal_to_open(config).await;
    assert!(format!("{rival:#}").contains("replaced on another server too"));
}

#[tokio::test]
async fn the_new_key_signs_its_acceptance_of_this_very_handover() {
    let chain = rotated(Chain::new().await).await;
    let claim =
        |token: &str| Jwt::parse(token).unwrap().unverified_claims().text("acceptance").unwrap().to_owned();
    let accepted = Jwt::parse(&claim(&chain.server.log.keys.handovers[0])).unwrap().verify_issuer().unwrap();
    assert_eq!(accepted.signer(), &chain.server.log.operator.did);

    let [old, new, other] = [1, 2, 3].map(|seed| SigningKey::new(Algorithm::ES256, &[seed; 32]).unwrap());
    let (log_key, other_log) = (chain.server.log.keys.log.key(), LogSigner::new(&[4; 32]).unwrap());
    let with = |acceptance: String| {
        let claims = json!({"iss": old.did(), "sub": new.did(), "logKey": log_key, "acceptance": acceptance});
        Handover::verify(&Jwt::sign(&old, "sealmark-handover+jwt", &claims))
    };
    assert!(with(claim(&Handover::sign_by_both(&old, &new, log_key))).is_ok());
    for (from, to, key) in [(&old, &other, log_key), (&other, &new, log_key), (&old, &new, other_log.key())] {
        assert!(with(claim(&Handover::sign_by_both(from, to, key))).is_err());
    }
    assert!(with(Handover::sign(&new, old.did(), log_key)).is_err());
    assert!(
        Handover::verify(&Handover::sign(&old, new.did(), log_key)).is_ok(),
        "as earlier releases logged it"
    );
}
