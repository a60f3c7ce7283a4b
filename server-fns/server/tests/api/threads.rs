//! How a thread moves through its chain.

mod edits;
mod holds;
mod stalls;

use sealmark_store::db::sql;
use sealmark_verifier::{
    approval::{Act, Ending, Thread},
    bundle::{self, Verdict},
    digest::Digest,
    text::Locale,
};
use serde_json::{Value, json};

use super::{
    office::{Office, typed},
    run::{Run, chain, member, step, uploaded},
};

#[tokio::test]
async fn a_declined_document_is_replaced_and_only_the_replacement_needs_every_approval_again() {
    let (run, [writer, first, second, third, leader]) = Run::three_steps().await;
    let (good, bad) = (run.upload(&writer, "1", b"good").await, run.upload(&writer, "1", b"bad").await);
    for (who, file) in [(&first, &good), (&first, &bad), (&second, &good)] {
        run.approve(who, file).await.ok();
    }
    run.begin(&writer, 1).await.refused(403, "NoRoom", "");
    run.approve(&second, &bad).await.ok();
    run.decline(&third, &bad).await.ok();
    let Some(Ending::Declined(_, reason)) =
        run.checked(&writer).await.record.document(&bad.id).unwrap().ended.clone()
    else {
        panic!()
    };
    assert_eq!(run.key(&writer, &bad.id).await.unwrap().open_reason(&reason).unwrap(), "secret reason");

    let better = run.upload(&writer, "1", b"better").await;
    run.approve(&third, &better).await.refused(403, "NotYoursToReview", "");
    for (who, file, then) in
        [(&first, &better, "2"), (&second, &better, "3"), (&third, &better, "3"), (&third, &good, "done")]
    {
        assert_eq!(run.checked(&leader).await.verdict(), Verdict::Caution);
        run.approve(who, file).await.ok();
        assert_eq!(run.at(&leader).await, then);
    }
    assert_eq!(run.checked(&leader).await.verdict(), Verdict::Verified);
    assert_eq!(run.read(&leader, &better.id).await.unwrap(), b"better");
    run.decline(&third, &good).await.refused(409, "ThreadEnded", "");
}

#[tokio::test]
async fn a_step_waits_for_its_counts_and_its_required_validators_or_else_for_any_one() {
    let office = Office::new().await;
    let [writer, a, b, optional] = office.people(["writer", "a", "b", "optional"]).await;
    let steps = [
        step(
            "1",
            Some((2, 2)),
            &[member(&writer, "w"), member(&a, "V"), member(&b, "V"), member(&optional, "v")],
        ),
        step("2", None, &[member(&a, "v"), member(&b, "v")]),
    ];
    let run = Run::new(office, chain(&writer, &steps)).await;
    let one = run.upload(&writer, "1", b"1").await;
    let thread = run.checked(&a).await.record;
    assert_eq!((thread.awaits(&a.id), thread.awaits(&optional.id)), (true, false));
    for who in [&a, &b] {
        run.approve(who, &one).await.ok();
    }
    run.approve(&a, &one).await.refused(403, "NotYoursToReview", "");
    let (two, three) = (run.store(&writer, b"2").await, run.store(&writer, b"3").await);
    run.sign(&writer, uploaded("1", &two)).await.ok();
    run.sign(&writer, uploaded("1", &three)).await.refused(403, "NoRoom", "");
    for (who, file, then) in
        [(&optional, &two, "1"), (&a, &two, "1"), (&b, &two, "2"), (&a, &one, "2"), (&b, &two, "done")]
    {
        run.approve(who, file).await.ok();
        assert_eq!(run.at(&a).await, then);
    }
}

#[tokio::test]
async fn an_edit_changes_what_is_ahead_and_nothing_that_is_passed() {
    let (mut run, [writer, first, second, third, leader]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    run.approve(&first, &file).await.ok();
    let before = run.checked(&leader).await.record.passed;
    run.edit(|chain| {
        chain["steps"][0] = step("1", Some((3, 3)), &[member(&writer, "w"), member(&third, "V")]);
        chain["steps"][1]["members"] = json!([member(&second, "V"), member(&leader, "V")]);
        chain["steps"].as_array_mut().unwrap().pop();
    })
    .await
    .ok();
    assert_eq!(run.checked(&leader).await.record.passed, before);
    run.approve(&second, &file).await.ok();
    assert_eq!(run.at(&leader).await, "2");
    run.edit(|chain| chain["steps"][1]["members"] = json!([member(&second, "V")])).await.ok();
    assert_eq!(run.at(&leader).await, "done");

    run.thread = run
        .call("start_thread", &writer.token, json!({"chain": run.chain["id"]}))
        .await
        .ok()
        .as_str()
        .unwrap()
        .to_owned();
    let unapproved = run.upload(&writer, "1", b"b").await;
    run.edit(|chain| chain["steps"][0]["id"] = "new".into()).await.ok();
    let thread = run.checked(&leader).await.record;
    assert_eq!(
        (thread.reference.as_str(), &thread.document(&unapproved.id).unwrap().ended),
        ("0002", &Some(Ending::StepRemoved))
    );
}

#[tokio::test]
async fn a_chain_that_could_never_be_run_is_refused() {
    let (run, [writer, ..]) = Run::three_steps().await;
    let cases = [
        ("/steps", json!([]), "1 to 12 steps"),
        ("/steps/1/id", json!("1"), "id of its own"),
        ("/steps/0/categories", json!([]), "needs a category"),
        ("/steps/0/categories/0/least", json!(4), "the least first"),
        ("/steps/0/members/0/writes", json!(false), "able to upload"),
        ("/steps/0/members/1/person", json!(writer.id), "twice"),
        ("/steps/2/members", json!([]), "needs a validator"),
        ("/leader", json!("nobody"), "has been deleted"),
        ("/forLicences", json!(true), "cannot be changed"),
    ];
    for (pointer, value, words) in cases {
        let mut chain = run.chain.clone();
        *chain.pointer_mut(pointer).unwrap() = value;
        let answer = run.save_chain(&chain).await;
        assert!(answer.status == 400 && answer.text.contains(words), "{pointer}: {}", answer.text);
    }
}

#[tokio::test]
async fn a_statement_holds_only_for_its_thread_its_place_its_hash_and_its_signer() {
    let (run, [writer, first, second, ..]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    let approval = Act::Approved { file: file.id.clone(), hash: file.hash };
    let (statement, credential) =
        (json!(run.checked(&first).await.record.statement(approval)), run.credential(&first).await);
    let cases = [
        ("/previous", json!(Digest::of("x")), 409, "ThreadMoved"),
        ("/kind", json!("locker"), 400, "Misfiled"),
        ("/record", json!("other"), 404, "UnknownThread"),
        ("/act/approved/hash", json!(Digest::of("x")), 400, "OtherHash"),
        ("/act/approved/file", json!("x"), 404, "UnknownDocument"),
    ];
    let before = run.stored().await;
    for (pointer, value, status, code) in cases {
        let mut changed = statement.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        run.send(&first, run.body(&first, &credential, &changed)).await.refused(status, code, "");
    }
    run.send(&second, run.body(&second, &credential, &statement)).await.refused(403, "BorrowedLicence", "");
    run.send(&second, run.body(&first, &credential, &statement)).await.refused(403, "BorrowedLicence", "");
    assert_eq!(run.stored().await, before);

    run.manage("edit_person", json!({"id": first.id, "typed": typed("first", "doctor")})).await.ok();
    run.send(&first, run.body(&first, &credential, &statement)).await.refused(403, "RevokedLicence", "");
    let body = run.body(&first, &run.credential(&first).await, &statement);
    let receipt = run.send(&first, body.clone()).await.ok();
    assert_eq!(run.send(&first, body).await.ok(), receipt);
}

#[tokio::test]
async fn a_signature_outlasts_its_signer_and_only_a_closed_account_is_a_caution() {
    let (run, [writer, first, second, third, leader]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    for who in [&first, &second, &third] {
        run.approve(who, &file).await.ok();
    }
    run.manage("edit_person", json!({"id": first.id, "typed": typed("renamed", "")})).await.ok();
    assert_eq!(run.checked(&leader).await.verdict(), Verdict::Verified);
    run.manage("delete_person", json!({"id": second.id})).await.ok();
    let checked = run.checked(&leader).await;
    assert!(
        matches!(checked.cautions.as_slice(), [only] if only.to_string().starts_with("The account of Test second was closed"))
    );
    assert_eq!(checked.record.document(&file.id).unwrap().approvals.len(), 3);
}

#[tokio::test]
async fn a_closed_account_is_dated_on_the_readers_clock_and_is_no_caution_once_it_is_open_again() {
    let (run, [writer, first, second, third, leader]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    for who in [&first, &second, &third] {
        run.approve(who, &file).await.ok();
    }
    let set_active =
        async |active| run.manage("set_active", json!({"id": second.id, "active": active})).await.ok();
    set_active(false).await;
    let checked = run.checked(&leader).await;
    let closed = checked.licences.iter().find_map(|held| held.revoked).unwrap().time;
    // At any hour, one of these is on another day than UTC.
    for locale in [-13 * 60, 13 * 60].map(|minutes| Locale::default().with_utc_offset(minutes)) {
        assert!(locale.say(&checked.cautions[0]).contains(&locale.day(closed)));
    }
    set_active(true).await;
    assert_eq!(run.checked(&leader).await.verdict(), Verdict::Verified);
    run.manage("edit_person", json!({"id": second.id, "typed": typed("renamed", "")})).await.ok();
    assert_eq!(run.checked(&leader).await.verdict(), Verdict::Verified);
    set_active(false).await;
    assert_eq!(run.checked(&leader).await.verdict(), Verdict::Caution);
}

#[tokio::test]
async fn a_changed_bundle_fails_and_a_changed_row_gets_nobody_a_key() {
    let (run, [writer, first, ..]) = Run::three_steps().await;
    let (file, stranger) = (run.upload(&writer, "1", b"a").await, run.person("stranger", "").await);
    run.approve(&first, &file).await.ok();
    let bundle: Value = serde_json::from_str(&run.view(&writer).await.bundle).unwrap();
    let (operator, count) = (&run.server.log.keys.operator, bundle["entries"].as_array().unwrap().len());
    // Even the operator can leave out nothing but the end.
    for at in 0..count - 1 {
        let mut shortened: bundle::Bundle = serde_json::from_value(bundle.clone()).unwrap();
        shortened.entries.remove(at);
        assert!(
            bundle::check::<Thread>(
                shortened.seal(operator).unwrap().to_string().as_bytes(),
                operator.did(),
                None
            )
            .is_err(),
            "{at}"
        );
    }

    let claim = format!("\"applicant\":\"{}\"", stranger.id);
    run.tamper(sql!("UPDATE threads SET state = REPLACE(state, '\"applicant\":null', $1)", claim)).await;
    run.open(&stranger).await.refused(404, "UnknownThread", "");
    assert!(run.view(&writer).await.sharing.waiting.is_empty());
}

#[tokio::test]
async fn a_renamed_category_keeps_its_documents() {
    let (mut run, [writer, first, ..]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    run.edit(|chain| chain["steps"][0]["categories"][0]["name"] = "Papers".into()).await.ok();
    run.approve(&first, &file).await.ok();
    assert_eq!(run.at(&first).await, "2");
}

#[tokio::test]
async fn a_closed_thread_approves_nothing_and_a_new_leader_takes_over_those_that_have_ended() {
    let (mut run, [writer, first, second, _, leader]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    run.sign(&writer, Act::Closed).await.refused(403, "NotYoursToClose", "");
    run.sign(&leader, Act::Closed).await.ok();
    run.approve(&first, &file).await.refused(409, "ThreadEnded", "");
    assert_eq!(run.call("my_chains", &first.token, json!({})).await.ok()[0]["awaiting"], 0);

    run.edit(|chain| {
        chain["leader"] = json!(second.id);
        chain["steps"][1]["members"] = json!([member(&leader, "V")]);
    })
    .await
    .ok();
    run.sign(&leader, Act::Erased { file: file.id.clone() }).await.refused(403, "NotYoursToErase", "");
    run.sign(&second, Act::Erased { file: file.id }).await.ok();
    let checked = run.checked(&second).await;
    assert_eq!(
        (checked.verdict(), checked.record.completed, checked.record.live().count()),
        (Verdict::Caution, None, 0)
    );
}

#[tokio::test]
async fn an_editor_that_was_opened_before_another_edit_saves_nothing() {
    let (mut run, [_, first, second, ..]) = Run::three_steps().await;
    let opened = run.manage("inspect_chain", json!({"id": run.chain["id"]})).await.ok();
    run.edit(|chain| chain["steps"][1]["members"] = json!([member(&first, "V")])).await.ok();
    run.manage("save_chain", opened).await.refused(409, "ChainChanged", "Open it again");
    run.open(&second).await.refused(404, "UnknownThread", "");

    run.manage("set_active", json!({"id": first.id, "active": false})).await.ok();
    assert_eq!(
        run.manage("inspect_chain", json!({"id": run.chain["id"]})).await.ok()["absent"],
        json!([first.id])
    );
}
