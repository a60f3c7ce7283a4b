//! A server whose clock is wrong, and the way back.

use sealmark_server::Config;
use sealmark_store::log::{self, Disagreement};
use sealmark_system::clock::Clock;
use sealmark_verifier::time::{DAY, Date, MINUTE};
use serde_json::json;

use super::{
    audits::audit_as,
    chain::{Chain, MILK, PRODUCED, licensed},
    fixture::{refusal_by_clock, refusal_to_open},
};

const AHEAD: i64 = 400 * DAY;

async fn restarted(mut chain: Chain, change: impl FnOnce(&mut Config)) -> Chain {
    chain.fixture = chain.fixture.restart(change).await;
    chain
}

fn today(chain: &Chain) -> Date {
    chain.server.time_zone.day(chain.server.log.now())
}

async fn mended(chain: Chain) -> Chain {
    let today = today(&chain);
    restarted(chain, |config| config.mend_clock = Some(today)).await
}

async fn size(chain: &Chain) -> u64 {
    log::latest(&chain.server.log).await.unwrap().size
}

async fn refuses_to_log(chain: &Chain, open: &str) {
    chain.refuses("/update_batch", &chain.event(open, MILK), 503, "ServerClockWrong", "not at fault").await;
    chain.get("/readyz").await.refused(503, "ServerClockWrong", "clock");
    assert!(chain.get("/metrics").await.text.contains("sealmark_clock_wrong 1"));
}

#[tokio::test]
async fn after_a_clock_that_ran_ahead_the_log_goes_on_whole() {
    let chain = Chain::new().await;
    let (finished, open) = (chain.finish("LOT-0001").await, chain.open("LOT-0002").await);
    chain.server.log.clock.set_shift(AHEAD);
    let mut newcomer = licensed(&chain, "New Dairy", PRODUCED).await;
    let (operator, state) = (chain.server.log.operator.did.clone(), chain.folder.path().join("audit"));
    audit_as(&chain, &operator, &state).await.unwrap();

    let chain = restarted(chain, |_| ()).await;
    refuses_to_log(&chain, &open).await;
    assert_eq!(chain.cautions(&finished).await, [""; 0]);

    let before = size(&chain).await;
    let chain = mended(chain).await;
    assert_eq!(size(&chain).await, before + 2, "the correction, and the misdated licence's end");
    assert_eq!(chain.get("/readyz").await.status, 200);
    for id in [finished, chain.finish("LOT-0003").await] {
        assert_eq!(chain.cautions(&id).await, [""; 0]);
    }
    newcomer.get_licence(&chain.server.licences, "HALLOUMI", PRODUCED).await.unwrap();
    let opening = newcomer.sign(&chain.server.log, PRODUCED, &chain.opening("LOT-0004")).unwrap();
    chain.post("/init_new_batch", &opening).await.ok();
    assert_eq!(audit_as(&chain, &operator, &state).await.unwrap().0, before, "it resumes");

    let before = size(&chain).await;
    assert_eq!(size(&mended(chain).await).await, before, "a flag that is left set does nothing");
}

#[tokio::test]
async fn a_recall_that_was_misdated_still_shows_and_says_so() {
    let chain = Chain::new().await;
    let id = chain.finish("LOT-0001").await;
    chain.server.log.clock.set_shift(AHEAD);
    chain.admin("POST", "/recall", &json!({"documentId": id, "reason": "Listeria"})).await.ok();
    let chain = restarted(chain, |_| ()).await;
    assert!(chain.cautions(&id).await[0].ends_with("Listeria"));
    let cautions = mended(chain).await.cautions(&id).await;
    assert!(cautions[0].ends_with("Listeria") && cautions[1].contains("clock was wrong"), "{cautions:?}");
}

#[tokio::test]
async fn a_session_from_the_future_opens_nothing() {
    let chain = Chain::new().await;
    chain.server.log.clock.set_shift(AHEAD);
    let session = chain.sign_in().await;
    chain.server.log.clock.set_shift(0);
    assert_eq!(chain.call("attention", &session, json!({})).await.status, 401);
    chain.call("attention", &chain.sign_in().await, json!({})).await.ok();
}

#[tokio::test]
async fn a_clock_that_is_itself_behind_cannot_take_the_log_back() {
    let chain = Chain::new().await;
    let (today, clock) = (today(&chain), Clock::default());
    clock.set_shift(-AHEAD);
    let config = Config { mend_clock: Some(today), ..chain.server.config.clone() };
    let refusal = refusal_by_clock(&config, clock).await;
    assert!(refusal.to_string().contains("but by the clock it is"), "{refusal}");

    chain.server.log.clock.set_shift(AHEAD);
    licensed(&chain, "New Dairy", PRODUCED).await;
    let config = Config { mend_clock: Some(self::today(&chain)), ..chain.server.config.clone() };
    assert!(refusal_to_open(&config).await.to_string().contains("but by the clock it is"));
}

#[tokio::test]
async fn nothing_is_logged_while_the_clock_has_jumped() {
    let chain = Chain::new().await;
    let open = chain.open("LOT-0001").await;
    for error in [AHEAD, -AHEAD] {
        chain.server.log.clock.set_error(error);
        refuses_to_log(&chain, &open).await;
    }
    chain.server.log.clock.set_error(-MINUTE);
    chain.update(&chain.event(&open, MILK)).await.ok();
}

#[tokio::test]
async fn postgresql_is_a_second_clock() {
    let chain = Chain::new().await;
    let log = &chain.server.log;
    log.clock.set_error(10 * MINUTE);
    let verdict = log.check_clock(&log::latest(log).await.unwrap());
    assert_eq!(matches!(verdict, Err(Disagreement::Database(_))), chain.server.config.database.is_some());
}
