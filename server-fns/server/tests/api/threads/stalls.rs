//! Threads that wait for somebody who cannot act.

use serde_json::json;

use crate::run::{Run, member};

#[tokio::test]
async fn the_leader_and_the_admins_hear_of_a_validator_who_is_deactivated_or_deleted() {
    let (run, [writer, first, second, _, leader]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    run.manage("set_active", json!({"id": second.id, "active": false})).await.ok();
    assert_eq!(run.stalls().await, [""; 0], "it is not their turn");
    run.notices(&leader).await;

    run.approve(&first, &file).await.ok();
    let stall =
        "Exports, no. 0001 cannot move on. It waits for: Test second (deactivated, or has not joined yet).";
    assert_eq!(run.stalls().await, [stall]);
    assert_eq!(run.notices(&leader).await, [stall]);
    assert!(
        run.call("thread_stall", &writer.token, json!({"id": run.thread})).await.text.contains("Test second")
    );
    run.manage("set_active", json!({"id": second.id, "active": true})).await.ok();
    assert_eq!(run.stalls().await, [""; 0]);
    run.manage("delete_person", json!({"id": second.id})).await.ok();
    assert_eq!(run.stalls().await, ["Exports, no. 0001 cannot move on. It waits for: A deleted person."]);
}

#[tokio::test]
async fn somebody_who_has_not_joined_stalls_a_thread_only_if_nobody_can_stand_in() {
    let (mut run, [writer, first, ..]) = Run::three_steps().await;
    run.upload(&writer, "1", b"a").await;
    let (invited, _) = run.add("invited", "").await;
    let members = |validator| {
        let newcomer = json!({"person": invited, "reads": false, "writes": false, "validator": validator});
        json!([member(&writer, "w"), member(&first, "v"), newcomer])
    };
    run.edit(|chain| chain["steps"][0]["members"] = members("optional")).await.ok();
    assert_eq!(run.stalls().await, [""; 0]);
    run.edit(|chain| chain["steps"][0]["members"] = members("required")).await.ok();
    assert!(run.stalls().await[0].ends_with("Test invited (deactivated, or has not joined yet)."));
}

#[tokio::test]
async fn a_validator_with_a_new_key_stalls_a_thread_until_its_files_are_shared() {
    let (run, [writer, first, ..]) = Run::three_steps().await;
    run.upload(&writer, "1", b"a").await;
    run.join(&first.id, &run.invite(&first.id, "join").await).await;
    assert!(run.stalls().await[0].ends_with("Test first (has no key to a document)."));
    run.share(&writer).await;
    assert_eq!(run.stalls().await, [""; 0]);
}
