//! Goods fall into doubt when their source does.

use sealmark_service::supply::orders;

use super::*;

/// Batches around one delivery of SHEEP-2's. Those that hold any of it come first.
async fn around_a_delivery(island: &mut Island) -> (String, Vec<String>, Vec<String>) {
    let (dairy, rival) = (&island.dairy, &island.rival);
    island.deliver(dairy, "Before", "Silo", &[("GOAT-1", "goat", 1000.0)]).await;
    let mut clear = vec![island.make(dairy, "BEFORE-0001", &[("Silo", 500.0)], 70.0).await];
    let round = island
        .deliver(dairy, "Suspect", "Silo", &[("SHEEP-2", "sheep", 1000.0), ("SHEEP-1", "sheep", 500.0)])
        .await;
    island.deliver(dairy, "Beside", "Other", &[("SHEEP-1", "sheep", 500.0)]).await;
    clear.push(island.make(dairy, "BESIDE-0001", &[("Other", 100.0)], 25.0).await);
    let mut reached = vec![island.make(dairy, "DIRECT-0001", &[("Silo", 400.0)], 85.0).await];
    island.event(dairy, "moved", json!({"store": "Silo", "toStore": "Other", "quantity": 400})).await.ok();
    reached.push(island.make(dairy, "MOVED-0001", &[("Other", 400.0)], 90.0).await);
    let sale = island.event(dairy, "sold", json!({"store": "Silo", "to": "D2", "quantity": 400})).await.ok();
    island.receive(rival, text(&sale["sale"]), "Bought", 400.0).await.ok();
    reached.push(island.make(rival, "SOLD-0001", &[("Bought", 400.0)], 85.0).await);
    island.event(dairy, "cleaned", json!({"store": "Silo"})).await.ok();
    island.wait(DAY).await;
    island.deliver(&island.dairy, "After", "Silo", &[("SHEEP-2", "sheep", 1000.0)]).await;
    clear.push(island.make(&island.dairy, "AFTER-0001", &[("Silo", 1000.0)], 250.0).await);
    (round, reached, clear)
}

#[tokio::test]
async fn withdrawing_a_delivery_reaches_every_pack_that_holds_it_and_no_other() {
    let mut island = Island::new().await;
    let (round, mut reached, clear) = around_a_delivery(&mut island).await;
    assert_eq!(island.sourced(&reached[2]).await["farms"], 3, "goods are sold with their history");
    let ruling = json!({"documentId": round, "businessId": "SHEEP-2", "reason": "Antibiotics"});
    island.post("/withdraw_pickup", &ruling).await.refused(401, "NotSignedIn", "");
    island.staff("POST", "/withdraw_pickup", ruling.clone()).await.ok();
    for (id, doubtful) in reached.iter().zip([50.0, 25.0, 50.0]).chain(clear.iter().zip([0.0; 3])) {
        assert_eq!(number(&island.sourced(id).await["doubtful"]), doubtful);
        assert_eq!(island.is_verified(id).await, doubtful == 0.0);
    }
    assert_eq!(island.alerts().await.len(), 3);
    island.audit().await.unwrap();

    island.staff("POST", "/clear_doubt", with(ruling.clone(), json!({"reason": " "}))).await.refused(
        400,
        "MissingReason",
        "",
    );
    island.staff("POST", "/clear_doubt", ruling.clone()).await.ok();
    island.staff("POST", "/clear_doubt", ruling).await.refused(409, "NothingInDoubt", "");
    assert!(island.is_verified(&reached[2]).await && island.alerts().await.is_empty());

    let day = island.day(-1);
    let traced = island
        .staff("GET", &format!("/trace?businessId=SHEEP-2&from={day}&to={day}"), Value::Null)
        .await
        .ok();
    let mut traced =
        Vec::from_iter(traced.as_array().unwrap().iter().map(|batch| text(&batch["documentId"])));
    traced.sort_unstable();
    reached.sort_unstable();
    assert_eq!(traced, reached);
    let recall = json!({"id": "SHEEP-2", "from": day, "to": day, "expected": 3, "reason": "Antibiotics"});
    island.call("recall_business", &island.token, recall).await.ok();
    for id in reached.iter().chain(&clear) {
        assert_eq!(island.scan(id).await.record.closed.is_some(), reached.contains(id));
    }
}

#[tokio::test]
async fn a_licence_that_is_revoked_for_cause_takes_its_deliveries_with_it() {
    let mut island = Island::new().await;
    let (_, reached, clear) = around_a_delivery(&mut island).await;
    let revocation = json!({"businessId": "SHEEP-2", "reason": "Antibiotics"});
    island.staff("POST", "/revoke_vc", revocation).await.ok();
    orders::follow_revocations(&island.server.supply).await.unwrap();
    for id in reached.iter().chain(&clear) {
        assert_eq!(island.is_verified(id).await, clear[..2].contains(id));
    }
    island.wait(DAY).await;
    island
        .deliver(&island.third, "Later", "Silo", &[("SHEEP-2", "sheep", 5.0), ("NONE-1", "sheep", 7.0)])
        .await;
    assert_eq!(island.held(&island.third, "Silo").await, json!({"doubtful": 12.0}));
    island.assert_alert("was not licensed on that day").await;
}

#[tokio::test]
async fn a_supplier_confirms_many_at_once_or_disputes_one() {
    let island = Island::new().await;
    let (dairy, shepherd) = (&island.dairy, &island.shepherd);
    let false_one = island.deliver(&island.rival, "A", "Silo", &[("SHEEP-1", "sheep", 3000.0)]).await;
    let true_one = island.deliver(dairy, "B", "Silo", &[("SHEEP-1", "sheep", 2000.0)]).await;
    let of_others = island.deliver(dairy, "C", "Goats", &[("GOAT-1", "goat", 10.0)]).await;
    let id = island.make(&island.rival, "LOT-0001", &[("Silo", 3000.0)], 700.0).await;
    assert_eq!(island.held(dairy, "Silo").await, json!({"doubtful": 2000.0}));

    let answer = async |part: Value| {
        island.by(shepherd, "supply", "/answer_pickups", &json!({"confidential": part})).await
    };
    answer(json!({"dispute": of_others, "reason": "Not mine"})).await.refused(400, "UnknownPickup", "");
    answer(json!({"confirm": [{"round": true_one, "quantity": 200}]})).await.refused(
        400,
        "UnknownPickup",
        "",
    );
    answer(json!({"dispute": false_one})).await.refused(400, "MissingReason", "");
    answer(json!({"dispute": false_one, "reason": "They never came", "confirm": [{"round": true_one, "quantity": 2000}]})).await.ok();
    assert_eq!(
        island.held(dairy, "Silo").await,
        json!({"sheep": 2000.0}),
        "a false pickup uses up no ceiling"
    );
    assert!(!island.is_verified(&id).await);
    island.assert_alert("The supplier disputes it: They never came").await;

    island
        .staff("POST", "/close_alert", json!({"documentId": false_one, "note": "Passed to the police"}))
        .await
        .ok();
    let closed = island.staff("GET", "/alerts?status=closed", Value::Null).await.text;
    assert!(closed.contains("admin: Passed to the police") && !island.is_verified(&id).await);
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_producer_sees_a_rounds_doubts_first_and_an_inspector_can_clear_them() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    let round = id_in(island.try_round(&island.trip("A", dairy, &[("SHEEP-1", "sheep", 7000.0)])).await);
    let incoming = &island.look(dairy, "/supply/plant").await.ok()["incoming"][0];
    assert_eq!(number(&incoming["pickups"][0]["doubt"]["quantity"]), 4000.0);
    island.receive(dairy, &round, "Silo", 7000.0).await.ok();
    let id = id_in(island.draw(dairy, "LOT-0001", &[("Silo", 7000.0)]).await);
    island.finish(dairy, &id, 1700.0).await.refused(400, "OverShareInDoubt", "");
    island
        .staff("POST", "/clear_doubt", json!({"documentId": round, "reason": "The flock was counted again"}))
        .await
        .ok();
    island.finish(dairy, &id, 1700.0).await.ok();
    assert!(island.is_verified(&id).await && island.alerts().await.is_empty());
}

#[tokio::test]
async fn clearing_one_doubt_brings_the_next_to_light() {
    let mut island = Island::new().await;
    island.wait(5 * DAY).await;
    let late = with(
        island.trip("A", &island.dairy, &[("SHEEP-1", "sheep", 10_000.0)]),
        json!({"date": island.day(-5)}),
    );
    let round = id_in(island.try_round(&late).await);
    island.receive(&island.dairy, &round, "Silo", 20_000.0).await.ok();
    let clear = async || {
        island
            .staff("POST", "/clear_doubt", json!({"documentId": round, "reason": "The phone was flat"}))
            .await
            .ok()
    };
    clear().await;
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"sheep": 3060.0, "doubtful": 16_940.0}));
    island.assert_alert("7,000 L is doubtful. It is more than the supplier's holding can give").await;
    island.assert_alert("9,800 L is doubtful. The meter shows").await;
    clear().await;
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"sheep": 20_000.0}));
}

#[tokio::test]
async fn a_new_licence_does_not_cover_the_days_since_a_revoked_one() {
    let mut island = Island::new().await;
    island.staff("POST", "/revoke_vc", json!({"businessId": "GOAT-1", "reason": "Brucellosis"})).await.ok();
    island.wait(2 * DAY).await;
    let licences = json!([{"productName": "MILK", "allowedEvent": "supply", "validUntil": island.day(200)}]);
    island
        .staff("POST", "/businesses", json!({"businesses": [{"businessId": "GOAT-1", "licences": licences}]}))
        .await
        .ok();
    for (days, kind) in [(-1, "doubtful"), (0, "goat")] {
        let trip = with(
            island.trip("A", &island.dairy, &[("GOAT-1", "goat", 5.0)]),
            json!({"date": island.day(days)}),
        );
        island.receive(&island.dairy, &id_in(island.try_round(&trip).await), kind, 5.0).await.ok();
        assert_eq!(island.held(&island.dairy, kind).await, json!({kind: 5.0}));
    }
}

#[tokio::test]
async fn a_merged_business_answers_for_its_earlier_pickups_and_gets_its_rounds() {
    let island = Island::new().await;
    let round =
        id_in(island.try_round(&island.trip("A", &island.third, &[("SHEEP-2", "sheep", 100.0)])).await);
    for (from, into) in [("SHEEP-2", "SHEEP-1"), ("D3", "D1")] {
        island.call("merge_businesses", &island.token, json!({"from": from, "into": into})).await.ok();
    }
    assert_eq!(island.look(&island.dairy, "/supply/plant").await.ok()["incoming"][0]["documentId"], round);
    island.receive(&island.dairy, &round, "Silo", 100.0).await.ok();
    let confirm = json!({"confidential": {"confirm": [{"round": round, "quantity": 100}]}});
    island.by(&island.shepherd, "supply", "/answer_pickups", &confirm).await.ok();
    island.staff("POST", "/revoke_vc", json!({"businessId": "SHEEP-1", "reason": "Antibiotics"})).await.ok();
    orders::follow_revocations(&island.server.supply).await.unwrap();
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"doubtful": 100.0}));
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_supplier_cannot_lengthen_a_bundle_without_end_or_repeat_a_recalls_news() {
    let island = Island::new().await;
    let round = island.deliver(&island.dairy, "A", "Silo", &[("SHEEP-1", "sheep", 100.0)]).await;
    let id = island.make(&island.dairy, "LOT-0001", &[("Silo", 100.0)], 25.0).await;
    island.staff("POST", "/recall", json!({"documentId": id, "reason": "Glass"})).await.ok();
    let recalled = sealmark_store::log::latest(&island.server.log).await.unwrap().size;
    let dispute = json!({"confidential": {"dispute": round, "reason": "No"}});
    for _ in 0..10 {
        island.by(&island.shepherd, "supply", "/answer_pickups", &dispute).await.ok();
    }
    island.by(&island.shepherd, "supply", "/answer_pickups", &dispute).await.refused(
        400,
        "TooManyCorrections",
        "10 times",
    );
    let news = sealmark_service::batch::news::of(&island.server.log, island.dairy.did(), &[], recalled)
        .await
        .unwrap();
    assert!(news.batches.is_empty() && number(&island.sourced(&id).await["doubtful"]) == 100.0);
}
