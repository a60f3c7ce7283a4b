//! What a third party learns of a locker, and that its owner never loses the documents.

use sealmark_client::{calls, locker::LockerView};
use sealmark_store::db::sql;
use sealmark_verifier::{
    bundle::{self, Bundle},
    locker::{Act, Locker, State},
};
use serde_json::json;

use super::Bank;
use crate::office::{news, refusal, typed};

async fn hand_over(bank: &Bank, name: &str, id: &str) {
    bank.who(name).share(id, &bank.inside(name, id).await.1).await.unwrap();
}

#[tokio::test]
async fn a_third_party_gets_nothing_about_anybody_else_who_asked_or_had_access() {
    let bank = Bank::new().await;
    let id = bank.locker_in(State::AvailableToShare).await;
    let story = [
        ("stranger", "request"),
        ("owner", "refuse"),
        ("owner", "share"),
        ("third", "release"),
        ("rival", "request"),
        ("owner", "accept"),
        ("owner", "revoke"),
        ("third", "request"),
        ("owner", "accept"),
    ];
    for (name, action) in story {
        bank.take(name, &id, action).await.unwrap();
    }
    hand_over(&bank, "agent", &id).await;
    let third = bank.who("third");
    let LockerView::Inside { bundle: file, .. } =
        third.call(calls::OpenLocker { id: id.clone() }).await.unwrap()
    else {
        panic!()
    };
    let checked = bundle::check::<Locker>(file.as_bytes(), &third.operator.did, Some(&id)).unwrap();
    assert_eq!(
        Vec::from_iter(checked.record.history[3..].iter().map(|line| line.what.to_string())),
        [
            "Test owner gave access to Test third.",
            "Test third gave up their access.",
            "Test third asked for access.",
            "Test owner gave access to Test third."
        ]
    );
    let signers = Vec::from_iter(checked.licences.iter().map(|held| held.subject().full_name()));
    assert_eq!(signers, ["Test owner", "Test agent", "Test third"]);
    assert_eq!((checked.is_excerpt, checked.record.last), (true, bank.stored(&id).await.unwrap().last));
    assert_eq!(bank.read("third", &id).await, b"the deed");
    assert_eq!(bank.inside("owner", &id).await.0.history.len(), 3 + story.len());

    let passed_off_as_whole =
        serde_json::from_str::<Bundle>(&file).unwrap().seal(&bank.office.server.log.keys.operator);
    assert!(
        bundle::check::<Locker>(
            passed_off_as_whole.unwrap().to_string().as_bytes(),
            &third.operator.did,
            None
        )
        .is_err()
    );
}

#[tokio::test]
async fn after_a_termination_the_agent_reads_nothing_but_can_still_give_the_owner_the_keys() {
    let bank = Bank::new().await;
    for name in ["owner", "agent"] {
        let id = bank.locker_in(State::AvailableToShare).await;
        bank.take(name, &id, "terminate").await.unwrap();
        bank.part("agent", &id).await.refused(404, "NoSuchFile", "");
        let file = bank.inside("owner", &id).await.0.files.remove(0);
        assert!(news(bank.who("agent")).await.iter().any(|line| line.contains("waiting for you to share")));
        hand_over(&bank, "agent", &id).await;
        assert_eq!(bank.read("owner", &id).await, b"the deed");
        let holders = sql!("SELECT person FROM file_keys WHERE file = $1", file.id);
        let holders: Vec<(String,)> =
            holders.all(&mut bank.office.server.log.db.read().await.unwrap()).await.unwrap();
        assert_eq!(holders, [(bank.find("owner").0.id.clone(),)]);
    }
}

#[tokio::test]
async fn a_locker_is_not_terminated_while_only_its_third_party_has_the_keys() {
    let bank = Bank::new().await;
    let id = bank.shared().await;
    let file = bank.stored(&id).await.unwrap().files.remove(0).id;
    bank.who("owner").call(calls::DropKey { file }).await.unwrap();
    bank.office.manage("delete_person", json!({"id": bank.find("agent").0.id})).await.ok();
    assert_eq!(refusal(bank.sign("owner", &id, Act::Terminated).await), "LastKey");
    hand_over(&bank, "third", &id).await;
    bank.sign("owner", &id, Act::Terminated).await.unwrap();
    assert_eq!(bank.read("owner", &id).await, b"the deed");
}

#[tokio::test]
async fn an_agent_who_has_lost_the_role_is_shown_only_the_door() {
    let bank = Bank::new().await;
    let id = bank.shared().await;
    bank.office
        .manage("edit_person", json!({"id": bank.find("agent").0.id, "typed": typed("agent", "")}))
        .await
        .ok();
    bank.part("agent", &id).await.refused(404, "NoSuchFile", "");
    assert!(bank.door("agent", &id).await.grant.is_none());
}
