//! A correction is recorded whatever it leads to, and is carried forward.

use super::*;

/// `statement`, as a correction of what was `recorded`.
fn correcting(mut statement: Value, recorded: &Value) -> Value {
    statement["confidential"]["reason"] = json!("A slip of the thumb");
    with(statement, json!({"documentId": recorded["documentId"], "corrects": index_in(recorded)}))
}

#[tokio::test]
async fn a_corrected_round_turns_a_finished_batch_to_caution_and_back() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    let trip = |sheep: f64| {
        island.trip("A", dairy, &[("SHEEP-1", "sheep", sheep), ("COW-1", "cow", 1000.0 - sheep)])
    };
    let first = island.try_round(&trip(600.0)).await.ok();
    island.receive(dairy, text(&first["documentId"]), "Silo", 1000.0).await.ok();
    let id = island.make(dairy, "LOT-0001", &[("Silo", 1000.0)], 150.0).await;

    let mut unexplained = correcting(trip(400.0), &first);
    island.by(dairy, "collect", "/round", &unexplained).await.refused(409, "NothingToCorrect", "your own");
    unexplained["confidential"]["reason"] = json!("");
    island.try_round(&unexplained).await.refused(400, "MissingReason", "");
    let elsewhere = correcting(island.trip("A", &island.rival, &[("SHEEP-1", "sheep", 600.0)]), &first);
    island.try_round(&elsewhere).await.refused(409, "AlreadyDelivered", "");

    let second = island.try_round(&correcting(trip(400.0), &first)).await.ok();
    assert!(island.scan(&id).await.cautions[0].to_string().contains("does not keep to all of its rules"));
    island.assert_alert("Cow is 60% of what was drawn").await;
    island.try_round(&correcting(trip(500.0), &first)).await.refused(409, "NothingToCorrect", "");
    island.try_round(&correcting(trip(500.0), &second)).await.ok();
    assert!(island.is_verified(&id).await && island.alerts().await.is_empty());
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_reception_that_is_corrected_down_leaves_what_was_drawn_in_doubt() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    let round = id_in(island.try_round(&island.trip("A", dairy, &[("SHEEP-1", "sheep", 1000.0)])).await);
    let first = island.receive(dairy, &round, "Silo", 1000.0).await.ok();
    let id = island.make(dairy, "LOT-0001", &[("Silo", 1000.0)], 250.0).await;
    let into = json!([{"store": "Silo", "quantity": 600}, {"store": "Other", "quantity": 400}]);
    island
        .by(
            dairy,
            MADE,
            "/receive",
            &correcting(json!({"round": round, "confidential": {"into": into}}), &first),
        )
        .await
        .ok();
    assert_eq!(number(&island.sourced(&id).await["doubtful"]), 40.0);
    assert!(!island.is_verified(&id).await);
    island.assert_alert("more has left a store than it held").await;
    assert_eq!(
        [island.held(dairy, "Silo").await, island.held(dairy, "Other").await],
        [json!({}), json!({"sheep": 400.0})]
    );
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_stores_event_is_corrected_or_taken_back_with_all_that_followed() {
    let island = Island::new().await;
    let (dairy, rival) = (&island.dairy, &island.rival);
    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1000.0)]).await;
    let sale = |litres| json!({"material": "MILK", "act": "sold", "confidential": {"store": "Silo", "to": "D2", "quantity": litres}});
    let first = island.by(dairy, MADE, "/store_event", &sale(400)).await.ok();
    island.receive(rival, text(&first["sale"]), "Bought", 400.0).await.ok();
    island.by(dairy, MADE, "/store_event", &correcting(sale(2000), &first)).await.refused(
        409,
        "NotInStore",
        "",
    );
    island.by(dairy, MADE, "/store_event", &correcting(sale(0), &first)).await.ok();
    assert_eq!(
        [island.held(dairy, "Silo").await, island.held(rival, "Bought").await],
        [json!({"sheep": 1000.0}), json!({"doubtful": 400.0})]
    );

    let cleaned = island.event(dairy, "cleaned", json!({"store": "Silo"})).await.ok();
    let undone =
        json!({"material": "MILK", "act": "cleaned", "confidential": {"store": "Silo", "quantity": 0}});
    island.by(dairy, MADE, "/store_event", &correcting(undone, &cleaned)).await.ok();
    assert_eq!(island.held(dairy, "Silo").await, json!({"sheep": 1000.0}));
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_batchs_draws_and_weight_are_corrected_and_a_cancelled_one_gives_its_goods_back() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1000.0)]).await;
    let dropped = id_in(island.draw(dairy, "LOT-0001", &[("Silo", 900.0)]).await);
    island
        .by(dairy, MADE, "/cancel_batch", &json!({"documentId": dropped, "cancel": "Opened twice"}))
        .await
        .ok();
    let opened = island.draw(dairy, "LOT-0002", &[("Silo", 400.0)]).await.ok();
    let id = text(&opened["documentId"]);
    let finished = island.finish(dairy, id, 100.0).await.ok();

    let correct = async |recorded: &Value, statement: Value| {
        let more = json!({"documentId": id, "corrects": index_in(recorded), "reason": "Misread"});
        island.by(dairy, MADE, "/correct_event", &with(statement, more)).await
    };
    correct(&finished, island.finishing(id, 200.0, 0)).await.ok();
    assert!(!island.is_verified(id).await);
    island
        .assert_alert("Batch LOT-0002: The weight is 200 kg, but what was drawn can yield at most 100 kg")
        .await;
    let draws = |litres| json!({"eventDetails": {}, "confidential": island.opening(dairy, "", &[("Silo", litres)])["confidential"]});
    correct(&opened, draws(1001.0)).await.refused(409, "NotInStore", "");
    correct(&opened, draws(800.0)).await.ok();
    assert!(island.is_verified(id).await);
    assert_eq!(island.held(dairy, "Silo").await, json!({"sheep": 200.0}));
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_finished_batch_that_gives_goods_back_is_put_before_the_ministry() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1000.0)]).await;
    let opened = island.draw(dairy, "LOT-0001", &[("Silo", 1000.0)]).await.ok();
    island.finish(dairy, text(&opened["documentId"]), 0.1).await.ok();
    let less = json!({"eventDetails": {}, "reason": "Misread", "confidential": island.opening(dairy, "", &[("Silo", 1.0)])["confidential"]});
    island.by(dairy, MADE, "/correct_event", &correcting(less, &opened)).await.ok();
    island
        .assert_alert("LOT-0001 was corrected after it was finished, and 999 L went back into “Silo”")
        .await;

    let open = id_in(island.draw(dairy, "LOT-0002", &[("Silo", 1.0)]).await);
    let cancellation = json!({"documentId": open, "cancel": "No", "confidential": {}});
    assert_eq!(island.by(dairy, MADE, "/cancel_batch", &cancellation).await.status, 400);
    island.audit().await.unwrap();
}

#[tokio::test]
async fn dropping_a_farm_and_putting_it_back_sheds_no_dispute_and_no_withdrawal() {
    let island = Island::new().await;
    let all = [("SHEEP-1", "sheep", 100.0), ("GOAT-1", "goat", 10.0), ("COW-1", "cow", 1.0)];
    let mut latest = island.try_round(&island.trip("A", &island.dairy, &all)).await.ok();
    let round = text(&latest["documentId"]).to_owned();
    island.receive(&island.dairy, &round, "Silo", 111.0).await.ok();
    let dispute = json!({"confidential": {"dispute": round, "reason": "They never came"}});
    island.by(&island.shepherd, "supply", "/answer_pickups", &dispute).await.ok();
    island
        .staff(
            "POST",
            "/withdraw_pickup",
            json!({"documentId": round, "businessId": "GOAT-1", "reason": "Antibiotics"}),
        )
        .await
        .ok();
    let mut correct = async |lines: &[Line<'_>]| {
        latest = island.try_round(&correcting(island.trip("A", &island.dairy, lines), &latest)).await.ok()
    };
    correct(&all[2..]).await;
    correct(&all).await;
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"cow": 1.0, "doubtful": 110.0}));
    island
        .staff("POST", "/withdraw_pickup", json!({"documentId": round, "reason": "The tanker was dirty"}))
        .await
        .ok();
    correct(&[("SHEEP-2", "sheep", 111.0)]).await;
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"doubtful": 111.0}));
}

#[tokio::test]
async fn a_correction_waits_its_turn_for_a_ceiling_and_one_that_sounded_out_several_farms_leaves_an_alert() {
    let island = Island::new().await;
    let first = island.try_round(&island.trip("A", &island.rival, &[("COW-1", "cow", 1.0)])).await.ok();
    island
        .deliver(&island.dairy, "B", "Silo", &[("SHEEP-1", "sheep", 700.0), ("GOAT-1", "goat", 300.0)])
        .await;
    let whole = island.trip("A", &island.rival, &[("SHEEP-1", "sheep", 3000.0), ("GOAT-1", "goat", 4000.0)]);
    let second = island.try_round(&correcting(whole, &first)).await.ok();
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"sheep": 700.0, "goat": 300.0}));
    island.try_round(&correcting(island.trip("A", &island.rival, &[]), &second)).await.ok();
    island.assert_alert("700 L is doubtful").await;
}

#[tokio::test]
async fn clearing_a_meter_does_not_outlast_a_correction_of_the_sale() {
    let island = Island::new().await;
    let (dairy, rival) = (&island.dairy, &island.rival);
    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1000.0)]).await;
    let sale = |litres| json!({"material": "MILK", "act": "sold", "confidential": {"store": "Silo", "to": "D2", "quantity": litres}});
    let first = island.by(dairy, MADE, "/store_event", &sale(1000)).await.ok();
    island.receive(rival, text(&first["sale"]), "Bought", 1030.0).await.ok();
    island
        .staff("POST", "/clear_doubt", json!({"documentId": first["sale"], "reason": "The meter is off"}))
        .await
        .ok();
    island.by(dairy, MADE, "/store_event", &correcting(sale(1), &first)).await.ok();
    assert_eq!(island.held(rival, "Bought").await, json!({"sheep": 1.0, "doubtful": 1029.0}));
}
