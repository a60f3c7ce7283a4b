//! What an admin's changes to a chain do beyond the chain itself.

use sealmark_verifier::approval::Act;
use serde_json::json;

use crate::run::{Run, member};

#[tokio::test]
async fn an_edit_that_would_complete_a_thread_names_it_first_and_the_log_names_the_admin() {
    let (run, [writer, first, ..]) = Run::three_steps().await;
    let admin = run.person("boss", "admin").await;
    run.approve(&first, &run.upload(&writer, "1", b"a").await).await.ok();
    let mut edit = run.manage("inspect_chain", json!({"id": run.chain["id"]})).await.ok();
    edit["chain"]["steps"].as_array_mut().unwrap().truncate(1);
    let propose = async |may_complete: &[&str]| {
        let arguments =
            json!({"chain": edit["chain"], "version": edit["version"], "may_complete": may_complete});
        run.call("propose_chain", &admin.token, arguments).await.ok()
    };
    for unconfirmed in [&[][..], &["another thread"]] {
        assert_eq!(propose(unconfirmed).await[0][0], run.thread);
        assert_eq!((run.at(&writer).await.as_str(), run.view(&writer).await.chain.steps.len()), ("2", 3));
    }
    for _ in 0..2 {
        assert_eq!(propose(&[&run.thread]).await, json!([]));
    }
    let history = run.checked(&writer).await.record.history;
    assert_eq!(
        Vec::from_iter(history[3..].iter().map(|line| line.what.to_string())),
        [
            "The admin Test boss edited the chain. This thread's steps: Step 1.",
            "The thread passed its last step."
        ]
    );
}

#[tokio::test]
async fn somebody_who_is_removed_keeps_no_notice_of_the_chain_and_gets_none() {
    let (mut run, [writer, first, second, _, leader]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    run.edit(|chain| chain["steps"][0]["members"][0] = member(&second, "w")).await.ok();
    run.call("report_damage", &first.token, json!({"file": file.id})).await.ok();
    run.decline(&first, &file).await.ok();
    run.sign(&leader, Act::Closed).await.ok();
    assert_eq!(run.call("read_notices", &writer.token, json!({})).await.ok(), json!([]));
}

#[tokio::test]
async fn a_retired_chain_starts_no_thread_and_lets_its_open_ones_finish() {
    let (run, [writer, first, second, third, _]) = Run::three_steps().await;
    let retire = |retired: bool| json!({"id": run.chain["id"], "retired": retired});
    let start = async || run.call("start_thread", &writer.token, json!({"chain": run.chain["id"]})).await;
    assert_ne!(run.call("retire_chain", &writer.token, retire(true)).await.status, 200);
    for _ in 0..2 {
        run.manage("retire_chain", retire(true)).await.ok();
    }
    start().await.refused(409, "ChainRetired", "");
    assert_eq!(run.call("list_my_chains", &writer.token, json!({})).await.ok()[0]["retired"], true);
    assert_eq!(
        run.call("open_chain", &writer.token, json!({"id": run.chain["id"]})).await.ok()["may_start"],
        false
    );
    let file = run.upload(&writer, "1", b"a").await;
    for who in [&first, &second, &third] {
        run.approve(who, &file).await.ok();
    }
    run.manage("retire_chain", retire(false)).await.ok();
    start().await.ok();
}
