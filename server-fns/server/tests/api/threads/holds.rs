//! What keeps a step open: a cancelled document, and a writer who has not finished.

use sealmark_store::record::Submission;
use sealmark_verifier::{
    approval::{Act, Cue},
    bundle::Verdict,
    private::{Deed, SealedFile},
};
use serde_json::json;

use crate::{
    fixture::Answer,
    office::{Office, Somebody},
    run::{Run, chain, member, step, uploaded},
};

/// A chain of one step that takes up to three documents. Gives its writer, its validator and its leader.
async fn one_step() -> (Run, [Somebody; 3]) {
    let office = Office::new().await;
    let people = office.people(["writer", "validator", "leader"]).await;
    let [writer, validator, leader] = &people;
    let steps = [step("1", Some((1, 3)), &[member(writer, "w"), member(validator, "V")])];
    (Run::new(office, chain(leader, &steps)).await, people)
}

async fn cue(run: &Run, who: &Somebody, cue: Cue) -> Answer {
    let statement = run.checked(who).await.record.cue(cue);
    run.send(who, run.body(who, &run.credential(who).await, &statement)).await
}

fn waived(file: &SealedFile) -> Cue {
    Cue::Waived { file: file.id.clone() }
}

fn finished(writer: &Somebody) -> Cue {
    Cue::Finished { writer: writer.id.clone() }
}

#[tokio::test]
async fn a_declined_document_holds_its_step_until_it_is_replaced_whichever_review_came_first() {
    for declines_first in [false, true] {
        let (run, [writer, validator, _]) = one_step().await;
        let (good, forged) =
            (run.upload(&writer, "1", b"good").await, run.upload(&writer, "1", b"forged").await);
        for declines in [declines_first, !declines_first] {
            match declines {
                true => run.decline(&validator, &forged).await.ok(),
                false => run.approve(&validator, &good).await.ok(),
            };
        }
        let thread = run.checked(&writer).await.record;
        assert_eq!((thread.completed, thread.awaits(&writer.id)), (None, true));
        let replacement = run.upload(&writer, "1", b"genuine").await;
        assert_eq!(run.at(&writer).await, "1");
        run.approve(&validator, &replacement).await.ok();
        assert_eq!(run.checked(&writer).await.verdict(), Verdict::Verified);
    }
}

#[tokio::test]
async fn only_a_validator_lets_a_thread_go_on_without_a_declined_document() {
    let (run, [writer, validator, leader]) = one_step().await;
    let (good, forged) = (run.upload(&writer, "1", b"good").await, run.upload(&writer, "1", b"forged").await);
    run.approve(&validator, &good).await.ok();
    run.decline(&validator, &forged).await.ok();
    run.sign(&writer, Act::Erased { file: forged.id.clone() }).await.ok();
    for who in [&writer, &leader] {
        cue(&run, who, waived(&forged)).await.refused(403, "NotYoursToReview", "");
    }
    cue(&run, &validator, waived(&good)).await.refused(403, "NotYoursToReview", "");
    assert_eq!(run.at(&writer).await, "1");
    cue(&run, &validator, waived(&forged)).await.ok();
    assert_eq!(run.at(&writer).await, "done");
}

#[tokio::test]
async fn erasing_the_last_unapproved_document_completes_nothing() {
    let (run, [writer, validator, _]) = one_step().await;
    let (good, mistake) =
        (run.upload(&writer, "1", b"good").await, run.upload(&writer, "1", b"mistake").await);
    run.approve(&validator, &good).await.ok();
    run.sign(&writer, Act::Erased { file: mistake.id.clone() }).await.ok();
    assert_eq!(run.at(&writer).await, "1");
    cue(&run, &writer, waived(&mistake)).await.ok();
    assert_eq!(run.at(&writer).await, "done");
}

#[tokio::test]
async fn a_decline_that_is_logged_under_the_earlier_rule_replays_as_it_was_judged() {
    let (run, [writer, validator, _]) = one_step().await;
    let (good, bad) = (run.upload(&writer, "1", b"good").await, run.upload(&writer, "1", b"bad").await);
    run.approve(&validator, &good).await.ok();
    let act = Act::Declined { file: bad.id, reason: "r".to_owned() };
    let (name, statement) = (act.name(), run.checked(&validator).await.record.statement(act));
    let body = run.body(&validator, &run.credential(&validator).await, &statement);
    let submission = Submission::parse(serde_json::from_str(&body).unwrap()).unwrap();
    run.server.approvals.sequencer.append(&run.thread, name, submission).await.unwrap();
    assert_eq!(run.checked(&writer).await.verdict(), Verdict::Verified);
}

#[tokio::test]
async fn a_step_stays_open_until_its_writer_has_finished_or_the_leader_stops_waiting() {
    for leader_ends_it in [false, true] {
        let (run, [writer, validator, leader]) = one_step().await;
        cue(&run, &validator, Cue::Adding).await.refused(403, "NoRoom", "");
        cue(&run, &writer, Cue::Adding).await.ok();
        let (one, two) = (run.upload(&writer, "1", b"one").await, run.store(&writer, b"two").await);
        run.approve(&validator, &one).await.ok();
        run.sign(&writer, uploaded("1", &two)).await.ok();
        run.approve(&validator, &two).await.ok();
        cue(&run, &validator, finished(&writer)).await.refused(403, "NoRoom", "");
        assert!(run.checked(&leader).await.record.awaits(&writer.id));
        cue(&run, if leader_ends_it { &leader } else { &writer }, finished(&writer)).await.ok();
        assert_eq!(run.checked(&leader).await.verdict(), Verdict::Verified);
    }
}

#[tokio::test]
async fn a_writer_who_has_filled_every_place_is_not_waited_for() {
    let (run, [writer, validator, _]) = one_step().await;
    cue(&run, &writer, Cue::Adding).await.ok();
    for content in [b"1", b"2", b"3"] {
        run.approve(&validator, &run.upload(&writer, "1", content).await).await.ok();
    }
    assert_eq!(run.at(&writer).await, "done");
}

#[tokio::test]
async fn a_validator_without_the_files_key_cannot_approve_it() {
    let (run, [writer, validator, _]) = one_step().await;
    let file = run.upload(&writer, "1", b"a").await;
    run.call("drop_key", &validator.token, json!({"file": file.id})).await.ok();
    run.approve(&validator, &file).await.refused(409, "NoKeyYet", "");
    run.share(&writer).await;
    run.approve(&validator, &file).await.ok();
}
