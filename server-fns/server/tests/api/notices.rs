//! What people are told, and when.

use sealmark_service::outbox::Mailer;
use sealmark_store::db::sql;
use sealmark_verifier::{approval::Act, time::DAY};
use serde_json::json;

use super::{
    fixture::{Fixture, text},
    office::{Office, typed},
    run::Run,
};

#[tokio::test]
async fn a_person_is_told_when_it_is_their_turn_and_their_chain_comes_first() {
    let (run, [writer, first, second, third, leader]) = Run::three_steps().await;
    const AWAITS: &str = "Exports, no. 0001 is waiting for you.";
    assert!(run.notices(&writer).await.contains(&AWAITS.to_owned()));
    assert_eq!(run.notices(&first).await, ["You now take part in Exports."]);
    let (one, two) = (run.upload(&writer, "1", b"a").await, run.upload(&writer, "1", b"b").await);
    assert_eq!(run.notices(&first).await, [AWAITS]);
    let mine = async || run.call("my_chains", &first.token, json!({})).await.ok()[0].clone();
    assert_eq!((&mine().await["awaiting"], &mine().await["is_new"]), (&json!(1), &json!(true)));

    assert_eq!(
        run.call("open_chain", &first.token, json!({"id": run.chain["id"]})).await.ok()["threads"][0]["awaits"],
        true
    );
    run.decline(&first, &two).await.ok();
    let mut told = run.notices(&writer).await;
    told.sort();
    assert_eq!(told, [AWAITS, "Test first declined your document in Exports, no. 0001."]);
    let three = run.upload(&writer, "1", b"c").await;
    for who in [&first, &second, &third] {
        run.approve(who, &one).await.ok();
        run.approve(who, &three).await.ok();
    }
    assert_eq!((&mine().await["awaiting"], &mine().await["is_new"]), (&json!(0), &json!(false)));
    assert!(run.notices(&leader).await.contains(&"Exports, no. 0001 is approved to the end.".to_owned()));
    assert!(run.notices(&first).await.is_empty());
}

#[tokio::test]
async fn what_asked_for_something_is_no_longer_new_once_the_thread_has_ended() {
    let (run, [writer, first, _, _, leader]) = Run::three_steps().await;
    for who in [&writer, &first] {
        run.notices(who).await;
    }
    let (_, bad) = (run.upload(&writer, "1", b"a").await, run.upload(&writer, "1", b"b").await);
    run.decline(&first, &bad).await.ok();
    run.sign(&leader, Act::Closed).await.ok();
    assert_eq!(run.notices(&first).await, [""; 0]);
    assert_eq!(run.notices(&writer).await, ["Exports, no. 0001 was closed."]);
}

#[tokio::test]
async fn notices_share_one_email_in_the_morning_unless_they_are_seen_first() {
    // No courier runs, so nothing is sent.
    let fixture =
        Fixture::with(|config| config.mail = Some(Mailer::new("smtp://127.0.0.1", "a@example.org").unwrap()))
            .await;
    let (mut run, [writer, first, _, _, leader]) = Run::three_steps_in(Office::on(fixture).await).await;
    run.call(
        "save_settings",
        &first.token,
        json!({"settings": {"sms": true, "email": true}, "language": "el"}),
    )
    .await
    .ok();
    let server = run.server.clone();
    let waiting = async || {
        sealmark_service::announce::announce(&server.people).await.unwrap();
        sql!("SELECT topic, due_at FROM outbox")
            .all::<(String, i64)>(&mut server.log.db.read().await.unwrap())
            .await
            .unwrap()
    };
    waiting().await;
    run.upload(&writer, "1", b"a").await;
    let [(topic, due)] = waiting().await.try_into().unwrap();
    assert_eq!((topic, due % DAY), (format!("summary {}", first.id), 5 * 60 * 60));
    assert!((0..=DAY).contains(&(due - run.server.log.now().unix())));
    run.notices(&first).await;
    assert_eq!(waiting().await, []);

    run.thread = text(&run.call("start_thread", &writer.token, json!({"chain": run.chain["id"]})).await.ok())
        .to_owned();
    run.upload(&writer, "1", b"b").await;
    assert_eq!(waiting().await.len(), 1);
    run.sign(&leader, Act::Closed).await.ok();
    assert_eq!(waiting().await, [], "the email would ask for something that is over");

    run.thread = text(&run.call("start_thread", &writer.token, json!({"chain": run.chain["id"]})).await.ok())
        .to_owned();
    run.upload(&writer, "1", b"c").await;
    assert_eq!(waiting().await.len(), 1);
    run.manage("edit_person", json!({"id": first.id, "typed": typed("moved", "")})).await.ok();
    assert_eq!(waiting().await, []);
}
