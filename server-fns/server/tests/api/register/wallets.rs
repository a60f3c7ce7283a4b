//! Wallets come and go, and the business is what is licensed, traced and revoked.

use sealmark_store::db::sql;

use super::*;
use crate::audits::audit_as;

impl Ministry {
    async fn lots(&self, route: &str) -> Value {
        self.read(route).await.ok().as_array().unwrap().iter().map(|batch| batch["batchId"].clone()).collect()
    }

    async fn status(&self, wallet: &Business, event: &str) -> Value {
        self.post("/verifyvc", &json!({"vcJwt": wallet.licence(event).unwrap().token()})).await.ok()
    }

    /// A farm's lost wallet and its new one, and a finished batch of each.
    async fn with_a_replaced_farm(&mut self) -> ([Business; 2], [String; 2]) {
        let old = self.enrol("F1", "Hill Farm", &[MILK]).await;
        let first = self.finish_with("LOT-0001", &old).await;
        self.app("remove_wallet", json!({"wallet": old.did()})).await.ok();
        self.wait(3).await;
        let new = self.join(&self.invite("F1").await).await;
        let second = self.finish_with("LOT-0002", &new).await;
        ([old, new], [first, second])
    }
}

fn list(name: &str, wallet: &Business, event: &str) -> String {
    format!("/{name}?productName=HALLOUMI&actordid={}&allowedEvent={event}", wallet.did())
}

#[tokio::test]
async fn a_lost_wallet_signs_no_more_and_tracing_and_revoking_reach_both_wallets() {
    let mut ministry = Ministry::new().await;
    let ([mut old, new], batches) = ministry.with_a_replaced_farm().await;
    let open = ministry.open_with("LOT-0003", &old).await;
    ministry.step(&old, MILK, &open).await.refused(403, "RevokedLicence", "");
    assert_eq!(
        (ministry.catch_up(&mut old).await, ministry.status(&old, MILK).await),
        (0, json!({"status": "revoked"}))
    );
    assert_eq!(ministry.lots(&list("pendingBatches", &new, MILK)).await, json!(["LOT-0003"]));
    let offered = ministry.get("/active_actors?product=HALLOUMI").await.text;
    assert_eq!((offered.matches("Hill Farm").count(), offered.contains(old.did().as_str())), (1, true));
    for id in &batches {
        assert_eq!(ministry.cautions(id).await, [""; 0]);
    }

    for who in
        [format!("actorDID={}", old.did()), format!("actorDID={}", new.did()), "businessId=f1".to_owned()]
    {
        assert_eq!(
            ministry.lots(&format!("/trace?{who}&from=2026-03-04&to=2026-03-04")).await,
            json!(["LOT-0002", "LOT-0001"])
        );
    }
    for revoked in [2, 0] {
        assert_eq!(
            ministry.order("/revoke_vc", json!({"actorDID": new.did(), "reason": "Watered milk"})).await.ok()
                ["revoked"],
            revoked
        );
    }
    for id in &batches {
        assert!(
            matches!(ministry.cautions(id).await.as_slice(), [only] if only.contains("Hill Farm") && only.ends_with("Watered milk"))
        );
    }
    let log = &ministry.server.log;
    log.clock.set_shift(0);
    ministry.tamper(sql!("DELETE FROM doubts")).await;
    assert_eq!(ministry.twin().await.get(&format!("/bundle?id={}", batches[0])).await.status, 500);
}

#[tokio::test]
async fn a_revocation_with_a_date_doubts_only_what_was_signed_from_then_and_can_be_widened() {
    let mut ministry = Ministry::new().await;
    let ([_, new], [first, second]) = ministry.with_a_replaced_farm().await;
    ministry.wait(6).await;
    let third = ministry.finish_with("LOT-0003", &new).await;
    let day = |ago: i64| ministry.server.time_zone.day(ministry.server.log.now().plus(-ago * DAY));
    let revoke = async |ago| {
        ministry
            .order("/revoke_vc", json!({"businessId": "F1", "reason": "Antibiotics", "from": day(ago)}))
            .await
    };
    let doubted = async || {
        [
            ministry.cautions(&first).await.len(),
            ministry.cautions(&second).await.len(),
            ministry.cautions(&third).await.len(),
        ]
    };
    revoke(-1).await.refused(400, "DoubtInTheFuture", "");
    revoke(1).await.ok();
    assert_eq!(doubted().await, [0, 0, 1]);
    revoke(4).await.ok();
    assert_eq!(doubted().await, [0, 1, 1]);
    assert_eq!(revoke(2).await.ok()["revoked"], 0);
    assert_eq!(ministry.status(&new, MILK).await["status"], "revoked");
    assert_eq!(
        ministry.order("/renew", json!({"businessIds": ["F1"], "validUntil": "2099-01-01"})).await.ok()["renewed"],
        0
    );
}

#[tokio::test]
async fn a_dairys_second_wallet_carries_on_its_batches_and_cannot_repeat_a_lot_number() {
    let ministry = Ministry::new().await;
    let owner = ministry.enrol("D1", "Own Dairy", &[PRODUCED]).await;
    let night = ministry
        .join(&ministry.ask(&owner, "invite_wallet", WalletAct::Invite("Night shift".into())).await.ok())
        .await;
    let open =
        async |wallet, lot| ministry.by(wallet, PRODUCED, "/init_new_batch", &ministry.opening(lot)).await;
    let id = text(&open(&owner, "LOT-0001").await.ok()["documentId"]).to_owned();
    open(&night, "LOT-0001").await.refused(409, "BatchIdInUse", "");
    ministry.update(&ministry.event(&id, MILK)).await.ok();
    ministry.supply(&id).await;
    ministry.step(ministry.actor(PRODUCED), PRODUCED, &id).await.refused(403, "NotAssigned", "");
    assert_eq!(ministry.step(&night, PRODUCED, &id).await.ok()["batchCompleted"], true);
    assert_eq!(ministry.lots(&list("completedBatches", &night, PRODUCED)).await, json!(["LOT-0001"]));
    let batch = ministry.get(&format!("/document?id={id}&fromCustomer=false")).await.ok();
    assert_eq!(
        [&batch["createdOnBehalfOf"], &batch["events"][4]["from"]],
        [&json!(owner.did()), &json!(night.did())]
    );

    let later = text(&open(&night, "LOT-0002").await.ok()["documentId"]).to_owned();
    ministry.ask(&night, "invite_wallet", WalletAct::Invite("Friend".into())).await.refused(
        403,
        "NotTheOwner",
        "",
    );
    ministry.ask(&night, "own_business", WalletAct::Remove(owner.did().clone())).await.refused(
        403,
        "NotTheOwner",
        "",
    );
    let left = ministry.ask(&owner, "own_business", WalletAct::Remove(night.did().clone())).await.ok();
    assert_eq!(left["wallets"].as_array().unwrap().len(), 1);
    open(&night, "LOT-0003").await.refused(403, "RevokedLicence", "");
    ministry
        .by(&owner, PRODUCED, "/cancel_batch", &json!({"documentId": later, "cancel": "Sour"}))
        .await
        .ok();
    assert_eq!(ministry.cautions(&id).await, [""; 0]);
    let audited =
        audit_as(&ministry, &ministry.server.log.operator.did, &ministry.folder.path().join("audit"))
            .await
            .unwrap();
    assert_eq!(audited.1.batches, 2);
}

#[tokio::test]
async fn a_suspension_stops_signing_until_it_is_lifted_and_closing_is_for_good() {
    let ministry = Ministry::new().await;
    let farm = ministry.enrol("F1", "Hill Farm", &[MILK]).await;
    let (past, open) =
        (ministry.finish_with("LOT-0001", &farm).await, ministry.open_with("LOT-0002", &farm).await);
    let set = async |status, reason| {
        ministry
            .order("/business_status", json!({"businessId": "F1", "status": status, "reason": reason}))
            .await
    };
    set("suspended", " ").await.refused(400, "MissingReason", "");
    set("suspended", "Fees").await.ok();
    ministry.step(&farm, MILK, &open).await.refused(403, "BusinessSuspended", "Hill Farm");
    ministry
        .refuses(
            "/init_new_batch",
            &ministry.sign(PRODUCED, &ministry.opening_with("LOT-0003", &farm)),
            400,
            "UnlicensedActor",
            "",
        )
        .await;
    assert!(!ministry.get("/active_actors?product=HALLOUMI").await.text.contains("Hill Farm"));
    assert_eq!(ministry.status(&farm, MILK).await, json!({"status": "revoked", "suspended": true}));
    set("active", "").await.ok();
    ministry.step(&farm, MILK, &open).await.ok();

    set("closed", "Retired").await.ok();
    assert_eq!(ministry.status(&farm, MILK).await, json!({"status": "revoked"}));
    set("active", "").await.refused(409, "BusinessClosed", "");
    ministry.order("/invite_business", json!({"businessId": "F1"})).await.refused(409, "BusinessClosed", "");
    assert_eq!(ministry.cautions(&past).await, [""; 0]);
}

#[tokio::test]
async fn a_wallet_gets_renewals_and_further_licences_by_itself_and_loses_those_given_up() {
    let mut ministry = Ministry::new().await;
    let mut farm = ministry.enrol("F1", "Hill Farm", &[MILK]).await;
    ministry.save(json!([business("F2", "No Phone", &[MILK])])).await.ok();
    let past = ministry.finish_with("LOT-0001", &farm).await;
    let day = |days: i64| ministry.server.log.now().plus(days * DAY).date();
    let renewal = json!({"endingBefore": day(400), "validUntil": day(800)});
    ministry.order("/renew", json!({"businessIds": ["F1", "F9"], "validUntil": day(800)})).await.refused(
        404,
        "UnknownBusiness",
        "F9",
    );
    for renewed in [7, 0] {
        assert_eq!(ministry.order("/renew", renewal.clone()).await.ok()["renewed"], renewed);
    }
    ministry.wait(500).await;
    let mut dairy = Business {
        name: ministry.actor(PRODUCED).name.clone(),
        wallet: ministry.actor(PRODUCED).wallet.clone(),
        id: None,
    };
    ministry.catch_up(&mut dairy).await;
    // The farm's phone has been off since before the renewal.
    let opened = ministry
        .by(&dairy, PRODUCED, "/init_new_batch", &ministry.opening_with("LOT-0002", &farm))
        .await
        .ok();
    ministry.step(&farm, MILK, text(&opened["documentId"])).await.refused(403, "ExpiredLicence", "");
    ministry.save(json!([business("F1", "Hill Farm Ltd", &[MILK, MINT])])).await.ok();
    assert_eq!(ministry.catch_up(&mut farm).await, 2);
    assert_eq!(farm.licence(MILK).unwrap().subject().legal_name.as_str(), "Hill Farm Ltd");
    ministry.step(&farm, MILK, text(&opened["documentId"])).await.ok();

    ministry.save(json!([business("F1", "Hill Farm Ltd", &[MINT])])).await.ok();
    assert_eq!(
        (ministry.catch_up(&mut farm).await, ministry.status(&farm, MILK).await),
        (1, json!({"status": "revoked"}))
    );
    assert_eq!(ministry.cautions(&past).await, [""; 0]);
}

#[tokio::test]
async fn two_lines_of_one_dairy_are_merged_with_their_batches_and_lot_numbers() {
    let ministry = Ministry::new().await;
    let (old, open) = (ministry.actor(PRODUCED), ministry.supplied(&ministry.opening("LOT-0001")).await);
    let mut new = ministry.enrol("D1", "Dairy Ltd", &[PRODUCED]).await;
    let earlier = ministry.find(old.did().as_str()).await["businessId"].clone();
    for _ in 0..2 {
        ministry.app("merge_businesses", json!({"from": earlier, "into": "D1"})).await.ok();
    }
    ministry.catch_up(&mut new).await;
    ministry.step(&new, PRODUCED, &open).await.ok();
    assert_eq!(ministry.cautions(&open).await, [""; 0]);
    ministry.by(&new, PRODUCED, "/init_new_batch", &ministry.opening("LOT-0001")).await.refused(
        409,
        "BatchIdInUse",
        "",
    );
    ministry.by(&new, PRODUCED, "/init_new_batch", &ministry.opening("LOT-0002")).await.ok();
    ministry.by(old, PRODUCED, "/init_new_batch", &ministry.opening("LOT-0002")).await.refused(
        409,
        "BatchIdInUse",
        "",
    );
    assert_eq!(ministry.ids("/businesses?q=dairy").await, json!(["D1"]));
    ministry.save(json!([{"businessId": earlier, "district": "Lefke"}])).await.refused(
        400,
        "FaultyRows",
        "has been merged",
    );
}

#[tokio::test]
async fn issuing_with_a_business_id_adds_the_wallet_and_a_mistaken_address_is_freed() {
    let ministry = Ministry::new().await;
    let first = ministry.enrol("F1", "Hill Farm", &[MILK]).await;
    ministry.save(json!([business("F2", "Valley Farm", &[])])).await.ok();
    let mut second = Business::new("Hill Farm").unwrap();
    let request = json!({"productName": "HALLOUMI", "actorDID": second.did(), "legalName": "Hill Farm", "allowedEvent": MILK});
    let issue =
        async |id: &str| ministry.order("/issue_vc", with(request.clone(), json!({"businessId": id}))).await;
    issue("F2").await.ok();
    issue("F1").await.refused(409, "WalletOfAnother", "Valley Farm");
    let mistake = ministry.app("business_page", json!({"id": "F2"})).await.ok()["issued"][0]["index"].clone();
    ministry
        .app("revoke_licences", json!({"holder": second.did(), "indexes": [mistake], "reason": "Wrong farm"}))
        .await
        .ok();
    assert_eq!(ministry.find("F2").await["licences"], json!([]));

    let pin = issue("F1").await.ok()["pin"].clone();
    assert_eq!(ministry.catch_up(&mut second).await, 0);
    second.collect(&ministry.server.licences, text(&pin)).await.unwrap();
    let id = ministry.open_with("LOT-0001", &first).await;
    ministry.step(&second, MILK, &id).await.ok();
    let mut twice = ministry.opening_with("LOT-0002", &first);
    twice["requiredActions"].as_array_mut().unwrap().push(json!({"type": MILK, "from": second.did()}));
    ministry.refuses("/init_new_batch", &ministry.sign(PRODUCED, &twice), 400, "AssignedTwice", "").await;
}
