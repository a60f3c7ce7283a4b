//! Statements that share a transaction are each judged as if they had come alone.

use futures_util::future::join_all;
use sealmark_store::{
    db::sql,
    log::{self, Writer},
};
use sealmark_verifier::{
    json,
    log::{Checkpoint, Receipt},
};
use serde_json::{Value, json};

use super::{
    chain::{Chain, EVENTS, MILK, MINT, PRODUCED, licensed, with},
    fixture::{Answer, until},
};

const OPEN: &str = "/init_new_batch";
const UPDATE: &str = "/update_batch";

/// Sends the requests in order while the log is locked, so that they are logged as one group.
async fn together(chain: &Chain, requests: &[(&str, Value)]) -> Vec<Answer> {
    let (before, lock) =
        (chain.server.batches.sequencer.arrivals(), Writer::begin(&chain.server.log).await.unwrap());
    let queued =
        async |count: usize| until(|| chain.server.batches.sequencer.arrivals() >= before + count).await;
    let sends = requests.iter().enumerate().map(async |(earlier, (route, body))| {
        queued(earlier).await;
        chain.post(route, body).await
    });
    let unlock = async {
        queued(requests.len()).await;
        drop(lock);
    };
    let answers = tokio::join!(join_all(sends), unlock).0;
    log::rebuild(&chain.server.log.keys, &mut chain.server.log.db.read().await.unwrap()).await.unwrap();
    answers
}

async fn commits(chain: &Chain) -> u64 {
    let metrics = chain.get("/metrics").await.text;
    metrics.lines().find_map(|line| line.strip_prefix("sealmark_commits_total ")).unwrap().parse().unwrap()
}

#[tokio::test]
async fn a_whole_batch_can_be_logged_in_one_transaction_with_a_receipt_for_each_step() {
    let chain = Chain::new().await;
    let (id, before) = (chain.open("LOT-0001").await, commits(&chain).await);
    let answers = together(&chain, &EVENTS.map(|event| (UPDATE, chain.event(&id, event)))).await;
    assert_eq!(commits(&chain).await - before, 1);
    for answer in answers {
        let receipt: Receipt = json::read(&answer.ok()["receipt"]).unwrap();
        let checkpoint = Checkpoint::verify(&receipt.checkpoint, &chain.server.log.operator.log_key).unwrap();
        assert_eq!(checkpoint.tree().check_inclusion(receipt.index, receipt.leaf, &receipt.proof), Ok(()));
        assert_eq!(log::receipt(&chain.server.log, receipt.index).await.unwrap(), receipt);
    }
    assert_eq!(chain.cautions(&id).await, [""; 0]);
}

#[tokio::test]
async fn each_sees_those_before_it_and_a_refusal_touches_no_other() {
    let chain = Chain::new().await;
    let (id, other) = (chain.open("LOT-0001").await, licensed(&chain, "Other Dairy", PRODUCED).await);
    let with_gtin = |lot| with(chain.opening(lot), json!({"gtin": "96385074"}));
    let milk = chain.event(&id, MILK);
    let requests = [
        (UPDATE, milk.clone()),
        (UPDATE, milk),
        (UPDATE, chain.event(&id, MILK)),
        (UPDATE, chain.event(&id, PRODUCED)),
        (OPEN, chain.sign(PRODUCED, &with_gtin("LOT-0002"))),
        (OPEN, chain.sign(PRODUCED, &with_gtin("LOT-0002"))),
        (OPEN, other.sign(&chain.server.log, PRODUCED, &with_gtin("LOT-0003")).unwrap()),
        (UPDATE, chain.event(&id, MINT)),
    ];
    let answers = together(&chain, &requests).await;
    let codes: Vec<Value> = answers.iter().map(|answer| answer.json()["code"].clone()).collect();
    assert_eq!(
        json!(codes),
        json!([null, null, "AlreadyDone", "TooEarly", null, "BatchIdInUse", "GtinOfAnother", null])
    );
    assert_eq!(answers[0].ok(), answers[1].ok());
    assert_eq!(chain.check(&chain.bundle(&id).await).unwrap().statements, 3);
    assert_eq!(chain.get("/pendingBatches?productName=HALLOUMI").await.ok().as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn a_damaged_record_fails_alone() {
    let mut chain = Chain::new().await;
    let (damaged, sound) = (chain.open("LOT-0001").await, chain.open("LOT-0002").await);
    chain.tamper(sql!("UPDATE batches SET state = '{' WHERE document_id = $1", damaged)).await;
    // Until then the sequencer has the state in memory.
    chain.fixture = chain.fixture.restart(|_| ()).await;
    let answers = together(&chain, &[&damaged, &sound].map(|id| (UPDATE, chain.event(id, MILK)))).await;
    assert_eq!([answers[0].status, answers[1].status], [500, 200]);
}
