//! Every action in a chain, as every kind of person.

use sealmark_client::sealed::part_route;
use sealmark_verifier::approval::Act;
use serde_json::json;

use super::{
    fixture::text,
    office::Office,
    run::{Run, chain, member, step, uploaded},
};

const KINDS: [&str; 8] =
    ["stranger", "other", "reader", "writer", "validator", "leader", "admin", "deactivated"];
const PARTICIPANTS: &[&str] = &["reader", "writer", "validator", "leader"];

/// Each action, and who may do it. "other" is in another chain. The deactivated person has every right in this one.
const ACTIONS: [(&str, &[&str]); 17] = [
    ("open_chain", PARTICIPANTS),
    ("open_thread", PARTICIPANTS),
    ("get a part", PARTICIPANTS),
    ("share_keys", PARTICIPANTS),
    ("report_damage", PARTICIPANTS),
    ("start_thread", &["writer", "leader"]),
    ("begin_upload", &["writer"]),
    ("put a part", &["writer"]),
    ("finish_upload", &["writer"]),
    ("abandon_upload", &["writer"]),
    ("upload", &["writer"]),
    ("approve", &["validator"]),
    ("decline", &["validator"]),
    ("erase", &["writer", "leader"]),
    ("close", &["leader"]),
    ("save_chain", &["admin"]),
    ("inspect_chain", &["admin"]),
];

#[tokio::test]
async fn only_the_allowed_actions_pass() {
    let office = Office::new().await;
    let mut people = Vec::new();
    for kind in KINDS {
        people.push(office.person(kind, if kind == "admin" { "admin" } else { "" }).await);
    }
    let [_, other, reader, writer, validator, leader, _, deactivated] = people.as_slice() else { panic!() };
    office
        .manage(
            "save_chain",
            json!({"chain": chain(other, &[step("1", Some((1, 1)), &[member(other, "rwV")])])}),
        )
        .await
        .ok();
    let members =
        [member(reader, "r"), member(writer, "w"), member(validator, "V"), member(deactivated, "rwV")];
    let mut run = Run::new(office, chain(leader, &[step("1", Some((1, 3)), &members)])).await;
    let mut credentials = Vec::new();
    for who in &people {
        credentials.push(run.credential(who).await);
    }
    run.manage("set_active", json!({"id": deactivated.id, "active": false})).await.ok();

    for (action, allowed) in ACTIONS {
        let mut fresh = None;
        for ((kind, who), credential) in KINDS.into_iter().zip(&people).zip(&credentials) {
            // A thread with a signed file, one that is whole but not signed, and one that is begun.
            let (file, whole, begun, thread) = match fresh.take() {
                Some(unchanged) => unchanged,
                None => {
                    run.thread = text(
                        &run.call("start_thread", &leader.token, json!({"chain": run.chain["id"]}))
                            .await
                            .ok(),
                    )
                    .to_owned();
                    let (file, whole) = (run.upload(writer, "1", b"a").await, run.store(writer, b"b").await);
                    (
                        file,
                        whole,
                        text(&run.begin(writer, 1).await.ok()).to_owned(),
                        run.checked(leader).await.record,
                    )
                }
            };
            let call = async |arguments| run.call(action, &who.token, arguments).await;
            let sign = async |act| run.send(who, run.body(who, credential, &thread.statement(act))).await;
            let id = file.id.clone();
            let answer = match action {
                "open_chain" | "inspect_chain" => call(json!({"id": run.chain["id"]})).await,
                "open_thread" => call(json!({"id": run.thread})).await,
                "get a part" => run.part(who, &id, 0).await,
                "share_keys" => call(json!({"record": run.thread, "person": reader.id, "did": reader.wallet.key().did(), "keys": [[id, "k"]]})).await,
                "report_damage" => call(json!({"file": id})).await,
                "start_thread" => call(json!({"chain": run.chain["id"]})).await,
                "begin_upload" => call(json!({"record": run.thread, "size": 1})).await,
                "put a part" => run.request("POST", &part_route(&begun, 0), &who.token, vec![0; 17]).await,
                "finish_upload" => call(json!({"file": whole.id, "label": "l", "key": "k"})).await,
                "abandon_upload" => call(json!({"file": whole.id})).await,
                "upload" => sign(uploaded("1", &whole)).await,
                "approve" => sign(Act::Approved { file: id, hash: file.hash }).await,
                "decline" => sign(Act::Declined { file: id, reason: "r".into() }).await,
                "close" => sign(Act::Closed).await,
                "erase" => sign(Act::Erased { file: id }).await,
                _ => call(json!({"chain": run.chain})).await,
            };
            let expected = if allowed.contains(&kind) { [200, 200, 200, 200] } else { [401, 403, 404, 409] };
            assert!(expected.contains(&answer.status), "{action} as {kind}: {}", answer.text);
            let changed = answer.status == 200
                && !action.starts_with("open")
                && !["get a part", "share_keys"].contains(&action);
            if changed || kind == "deactivated" {
                for unsigned in [&whole.id, &begun] {
                    run.call("abandon_upload", &writer.token, json!({"file": unsigned})).await;
                }
            } else {
                fresh = Some((file, whole, begun, thread));
            }
        }
    }
}

#[tokio::test]
async fn a_stranger_gets_the_same_answer_as_for_what_does_not_exist() {
    let (run, [writer, ..]) = Run::three_steps().await;
    let (file, stranger) = (run.upload(&writer, "1", b"a").await, run.person("stranger", "").await);
    let ask = async |function: &str, id: &str| {
        run.call(function, &stranger.token, json!({"id": id, "chain": id})).await.text
    };
    for (function, id) in [
        ("open_thread", run.thread.as_str()),
        ("open_chain", text(&run.chain["id"])),
        ("start_thread", text(&run.chain["id"])),
    ] {
        assert_eq!(ask(function, id).await, ask(function, "unknown").await);
    }
    assert_eq!(run.part(&stranger, &file.id, 0).await.text, run.part(&stranger, "unknown", 0).await.text);
    assert_eq!(run.call("my_chains", &stranger.token, json!({})).await.ok(), json!([]));
    assert_ne!(run.get(&format!("/bundle?id={}", run.thread)).await.status, 200);
}

#[tokio::test]
async fn a_space_that_is_off_offers_nothing() {
    let (run, [writer, ..]) = Run::three_steps().await;
    let batches = run.twin_with(|config| config.spaces = vec![sealmark_client::Space::Batches]).await;
    batches.call("my_chains", &writer.token, json!({})).await.refused(404, "SpaceIsOff", "");
    batches.call("begin_upload", &writer.token, json!({"record": run.thread, "size": 1})).await.refused(
        404,
        "SpaceIsOff",
        "",
    );
    let approvals = run.twin_with(|config| config.spaces = vec![sealmark_client::Space::Approvals]).await;
    approvals.get("/pendingBatches?productName=HALLOUMI").await.refused(404, "UnknownRoute", "");
    assert_eq!(approvals.get("/").await.headers["location"], "/desk");
}
