//! Wrong addresses, old rows and changes that cross one another.

use sealmark_service::licence;
use sealmark_store::{db::sql, log::Writer};

use super::*;

impl Ministry {
    async fn issue(&self, wallet: &Business, name: &str, more: Value) -> Answer {
        let request = json!({"productName": "HALLOUMI", "actorDID": wallet.did(), "legalName": name, "allowedEvent": MILK});
        self.order("/issue_vc", with(request, more)).await
    }

    async fn withdraw(&self, id: &str, wallet: &Business) {
        let page = self.app("business_page", json!({"id": id})).await.ok();
        let own =
            page["issued"].as_array().unwrap().iter().find(|one| one["actorDID"] == json!(wallet.did()));
        let request =
            json!({"holder": wallet.did(), "indexes": [own.unwrap()["index"]], "reason": "Wrong address"});
        self.app("revoke_licences", request).await.ok();
    }

    async fn set_status(&self, id: &str, status: &str) {
        self.order("/business_status", json!({"businessId": id, "status": status, "reason": "Fees"}))
            .await
            .ok();
    }

    async fn set_licence(&self, id: &str, event: &str, days: Option<i64>) {
        let until = days.map(|days| self.server.log.now().plus(days * DAY).date());
        let scope = json!({"productName": "HALLOUMI", "allowedEvent": event});
        self.app("set_licence", json!({"id": id, "scope": scope, "until": until})).await.ok();
    }
}

#[tokio::test]
async fn a_wrong_address_merges_no_stranger_and_withdrawing_it_leaves_the_business_as_it_was() {
    let ministry = Ministry::new().await;
    ministry.save(json!([business("F1", "Hill Farm", &[MILK])])).await.ok();
    let (of_f1, before) =
        (json!({"businessId": "F1", "validUntil": "2099-01-01T00:00:00Z"}), ministry.find("F1").await);
    ministry.issue(ministry.actor(MINT), "Hill Farm", of_f1.clone()).await.refused(
        409,
        "WalletOfAnother",
        "Herbs",
    );
    let [wrong, mut right] = [(); 2].map(|()| Business::new("Phone").unwrap());
    ministry.issue(&wrong, "Hill Farm", of_f1.clone()).await.ok();
    ministry.withdraw("F1", &wrong).await;
    assert_eq!(ministry.find("F1").await, before);

    ministry.issue(&wrong, "Hill Farm", of_f1.clone()).await.ok();
    let pin = ministry.issue(&right, "Hill Farm", of_f1).await.ok()["pin"].clone();
    right.collect(&ministry.server.licences, text(&pin)).await.unwrap();
    ministry.withdraw("F1", &wrong).await;
    assert_eq!(ministry.ask(&right, "own_business", WalletAct::Look).await.ok()["owner"], true);
    ministry.issue(&wrong, "Valley Farm", json!({})).await.refused(409, "WalletOfAnother", "Hill Farm");
}

#[tokio::test]
async fn neither_the_same_rows_nor_a_merge_gives_back_a_revoked_licence() {
    let ministry = Ministry::new().await;
    let (mut farm, old) = (ministry.enrol("F1", "Hill Farm", &[MILK]).await, ministry.actor(MILK));
    let listed = ministry.find("F1").await;
    ministry.order("/revoke_vc", json!({"businessId": "F1"})).await.ok();
    for row in [listed, business("F1", "Hill Farm", &[MILK])] {
        assert_eq!(ministry.save(json!([row])).await.ok(), counts(0, 0, 1));
    }
    ministry.set_licence("F1", MILK, Some(30)).await;
    assert_eq!(ministry.catch_up(&mut farm).await, 1);

    ministry.order("/revoke_vc", json!({"actorDID": old.did()})).await.ok();
    ministry.save(json!([business("F2", old.name.as_str(), &[MILK])])).await.ok();
    ministry.try_to_join(old, &ministry.invite("F2").await).await.refused(409, "WouldLiftRevocation", "");
}

#[tokio::test]
async fn a_suspended_business_changes_nothing_and_gets_what_was_changed_meanwhile() {
    let ministry = Ministry::new().await;
    let (mut owner, mut other) =
        (ministry.enrol("F1", "Hill Farm", &[MILK]).await, Business::new("Van").unwrap());
    let pin = ministry.issue(&other, "Hill Farm", json!({"businessId": "F1"})).await.ok()["pin"].clone();
    ministry.set_status("F1", "suspended").await;
    let refusal = other.collect(&ministry.server.licences, text(&pin)).await.unwrap_err();
    assert!(refusal.to_string().contains("suspended"));
    let removal = WalletAct::Remove(other.did().clone());
    ministry.ask(&owner, "own_business", removal).await.refused(403, "BusinessSuspended", "");
    ministry.set_licence("F1", MILK, Some(30)).await;
    ministry.set_status("F1", "active").await;
    assert_eq!(ministry.catch_up(&mut owner).await, 1);
    ministry.set_licence("F1", MILK, None).await;
    assert_eq!(ministry.catch_up(&mut owner).await, 0);
}

#[tokio::test]
async fn an_invitation_ends_with_the_wallet_that_made_it_or_with_twenty_wrong_pins() {
    let mut ministry = Ministry::new().await;
    let lost = ministry.enrol("F1", "Hill Farm", &[MILK]).await;
    let [new, thief] = [(); 2].map(|()| Business::new("Phone").unwrap());
    let by_thief = ministry.ask(&lost, "invite_wallet", WalletAct::Invite("Thief".into())).await.ok();
    ministry.app("replace_wallet", json!({"lost": lost.did(), "new": new.did(), "revoke": false})).await.ok();
    ministry.try_to_join(&thief, &by_thief).await.refused(410, "DeadInvitation", "");

    let invitation = ministry.invite("F1").await;
    for tries in 0..20 {
        ministry.server.log.clock.set_shift(tries * 400);
        let guess = with(invitation.clone(), json!({"pin": "no"}));
        ministry.try_to_join(&thief, &guess).await.refused(400, "WrongPin", "");
    }
    ministry.wait(1).await;
    ministry.try_to_join(&thief, &invitation).await.refused(410, "DeadInvitation", "");
}

#[tokio::test]
async fn a_wallet_that_was_lost_before_the_register_stays_lost_though_its_newest_licence_was_revoked() {
    let ministry = Ministry::new().await;
    let (log, mut lost) = (&ministry.server.log, Business::new("Old Farm").unwrap());
    for event in [MILK, MINT] {
        lost.get_licence(&ministry.server.licences, "HALLOUMI", event).await.unwrap();
    }
    ministry.order("/revoke_vc", json!({"actorDID": lost.did(), "allowedEvent": MINT})).await.ok();
    let mark = "UPDATE licences SET replaced_at = $2 WHERE holder = $1 AND revocation_index IS NULL";
    ministry.tamper(sql!(mark, lost.did(), log.now())).await;
    ministry.tamper(sql!("UPDATE licences SET business = 0 WHERE holder = $1", lost.did())).await;
    ministry.tamper(sql!("DELETE FROM wallets WHERE did = $1", lost.did())).await;
    let mut write = Writer::begin(log).await.unwrap();
    licence::adopt(&mut write).await.unwrap();
    write.commit().await.unwrap();
    ministry.ask(&lost, "own_business", WalletAct::Look).await.refused(403, "WalletRemoved", "");
}
