//! What the scheme exists to stop.

use super::*;

#[tokio::test]
async fn cows_milk_is_counted_whatever_is_declared() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    island.deliver(dairy, "A", "Silo", &[("COW-1", "cow", 20_000.0), ("GOAT-1", "goat", 1.0)]).await;
    let id = id_in(island.draw(dairy, "LOT-0001", &[("Silo", 20_001.0)]).await);
    let mut declared = island.finishing(&id, 2000.0, 0);
    declared["eventDetails"]["milk-proportions"] = json!({"goat": 100, "cow": 0});
    let before = island.stored().await;
    island.by(dairy, MADE, "/update_batch", &declared).await.refused(
        400,
        "OverShare",
        "Cow is 100% of what was drawn, and the limit is 50%",
    );
    assert_eq!(island.stored().await, before);
}

#[tokio::test]
async fn cows_milk_that_is_signed_as_goats_earns_nothing() {
    let island = Island::new().await;
    island
        .deliver(&island.dairy, "A", "Silo", &[("COW-1", "goat", 3000.0), ("GOAT-1", "goat", 1000.0)])
        .await;
    island
        .assert_alert("3,000 L is doubtful. The register does not show that the supplier holds this kind")
        .await;
    let id = id_in(island.draw(&island.dairy, "LOT-0001", &[("Silo", 4000.0)]).await);
    island.finish(&island.dairy, &id, 100.0).await.refused(
        400,
        "OverShareInDoubt",
        "counting the 75% that is doubtful",
    );
}

#[tokio::test]
async fn one_litre_makes_no_batch() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1.0)]).await;
    island.draw(dairy, "LOT-0001", &[("Silo", 4000.0)]).await.refused(
        409,
        "NotInStore",
        "holds 1 L, so 4,000 L cannot",
    );
    let id = id_in(island.draw(dairy, "LOT-0001", &[("Silo", 1.0)]).await);
    island.finish(dairy, &id, 1000.0).await.refused(400, "OverYield", "at most 0.25 kg");
    let mut packed = island.finishing(&id, 0.25, 0);
    packed["confidential"]["packs"] = json!([{"gtin": GTIN, "grams": 250, "count": 4000}]);
    island.by(dairy, MADE, "/update_batch", &packed).await.refused(400, "OverWeight", "1,000 kg together");
}

#[tokio::test]
async fn a_batch_cannot_leave_its_draws_or_its_weight_out() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    let mut bare = island.opening(dairy, "LOT-0001", &[]);
    island.by(dairy, MADE, "/init_new_batch", &bare).await.refused(400, "WrongCount", "“draws”");
    bare.as_object_mut().unwrap().remove("confidential");
    assert_eq!(island.by(dairy, MADE, "/init_new_batch", &bare).await.status, 400);

    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1.0)]).await;
    island.draw(dairy, "LOT-0001", &[("Silo", -1.0), ("Silo", 2.0)]).await.refused(400, "BadLine", "");
    let mut public = island.finishing(&id_in(island.draw(dairy, "LOT-0001", &[("Silo", 1.0)]).await), 0.1, 0);
    public["eventDetails"]["weight"] = json!(1000);
    island.by(dairy, MADE, "/update_batch", &public).await.refused(400, "NotPublic", "“weight”");
    public.as_object_mut().unwrap().remove("confidential");
    assert_eq!(island.by(dairy, MADE, "/update_batch", &public).await.status, 400);
}

#[tokio::test]
async fn one_load_goes_to_one_dairy() {
    let island = Island::new().await;
    let load = [("SHEEP-1", "sheep", 3000.0)];
    let round = island.deliver(&island.dairy, "A", "Silo", &load).await;
    island.receive(&island.dairy, &round, "Silo 2", 3000.0).await.refused(
        409,
        "ReceivedAlready",
        "received once",
    );
    for (name, other) in [("B", &island.rival), ("C", &island.third)] {
        assert!(island.receive(other, &round, "Silo", 3000.0).await.status >= 400);
        island.try_round(&island.trip("A", other, &load)).await.refused(
            409,
            "RecordedOtherwise",
            "other details",
        );
        // Under another name it is recorded, but the flock has given all that it can.
        island.deliver(other, name, "Silo", &load).await;
        assert_eq!(island.held(other, "Silo").await, json!({"doubtful": 3000.0}));
    }
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"sheep": 3000.0}));
    assert_eq!(island.alerts().await.len(), 2);
    island.assert_alert("more than the supplier's holding can give").await;
}

#[tokio::test]
async fn a_farm_gives_no_more_than_its_flock_can_and_holds_up_nobody() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 900_000.0), ("GOAT-1", "goat", 500.0)]).await;
    assert_eq!(
        island.held(dairy, "Silo").await,
        json!({"sheep": 3000.0, "goat": 500.0, "doubtful": 897_000.0})
    );
    island.assert_alert("897,000 L is doubtful").await;
    let id = id_in(island.draw(dairy, "LOT-0001", &[("Silo", 10_000.0)]).await);
    island.finish(dairy, &id, 2000.0).await.refused(400, "OverShareInDoubt", "doubtful");
}

#[tokio::test]
async fn old_milk_makes_no_batch_by_any_road() {
    let mut island = Island::new().await;
    let load = [("SHEEP-1", "sheep", 1000.0)];
    let dated_back = with(island.trip("Old", &island.dairy, &load), json!({"date": island.day(-300)}));
    let round = id_in(island.try_round(&dated_back).await);
    island.receive(&island.dairy, &round, "Late", 1000.0).await.ok();
    island.deliver(&island.dairy, "A", "Kept", &load).await;
    let on_the_road = id_in(island.try_round(&island.trip("B", &island.dairy, &load)).await);
    island.wait(300 * DAY).await;

    let dairy = &island.dairy;
    island.receive(dairy, &on_the_road, "Parked", 1000.0).await.ok();
    island.assert_alert("It was received later than it can be kept").await;
    for store in ["Late", "Parked"] {
        assert_eq!(island.held(dairy, store).await, json!({"doubtful": 1000.0}));
    }
    island.deliver(dairy, "C", "Kept", &load).await;
    island.draw(dairy, "LOT-0001", &[("Kept", 100.0)]).await.refused(
        409,
        "NeedsCleaning",
        "more than 72 hours",
    );
    island.event(dairy, "moved", json!({"store": "Kept", "toStore": "Fresh", "quantity": 500})).await.ok();
    island.draw(dairy, "LOT-0001", &[("Fresh", 100.0)]).await.refused(409, "NeedsCleaning", "“Fresh”");
    island.event(dairy, "cleaned", json!({"store": "Kept"})).await.ok();
    island.draw(dairy, "LOT-0001", &[("Kept", 100.0)]).await.refused(409, "NotInStore", "holds 0 L");
    island.deliver(dairy, "D", "Kept", &load).await;
    assert!(island.is_verified(&island.make(dairy, "LOT-0001", &[("Kept", 1000.0)], 250.0).await).await);
}

#[tokio::test]
async fn dating_a_step_back_gains_nothing_and_is_put_before_the_ministry() {
    let mut island = Island::new().await;
    let limits = json!([{"most": "50"}, {"from": island.day(5), "most": "30"}]);
    let milk =
        json!({"material": "MILK", "limited": "cow", "limits": limits, "yields": {"sheep": 25, "cow": 13}});
    let recipe = json!({"weight": "weight", "date": "production-date", "draws": [milk]});
    island
        .staff("PUT", "/productRecipe", json!({"productName": "HALLOUMI_PDO", "recipe": recipe}))
        .await
        .ok();
    island.wait(10 * DAY).await;

    let dairy = &island.dairy;
    island.deliver(dairy, "A", "Mixed", &[("SHEEP-1", "sheep", 600.0), ("COW-1", "cow", 400.0)]).await;
    let id = id_in(island.draw(dairy, "LOT-0001", &[("Mixed", 1000.0)]).await);
    island.by(dairy, MADE, "/update_batch", &island.finishing(&id, 100.0, -8)).await.refused(
        400,
        "OverShare",
        "the limit is 30%",
    );

    island.deliver(dairy, "B", "Pure", &[("SHEEP-1", "sheep", 600.0)]).await;
    let id = id_in(island.draw(dairy, "LOT-0002", &[("Pure", 600.0)]).await);
    island.by(dairy, MADE, "/update_batch", &island.finishing(&id, 100.0, -8)).await.ok();
    assert!(!island.is_verified(&id).await);
    island.assert_alert("but holds goods that were collected on").await;

    let dated =
        |days| with(island.trip("C", dairy, &[("GOAT-1", "goat", 10.0)]), json!({"date": island.day(days)}));
    island.try_round(&dated(1)).await.refused(400, "FutureDate", "but it was signed on");
    island.try_round(&dated(-3)).await.ok();
    island.assert_alert("signed more than two days after its date").await;
}

#[tokio::test]
async fn a_rival_reaches_none_of_my_stores_and_learns_nothing_of_them() {
    let island = Island::new().await;
    let (dairy, rival) = (&island.dairy, &island.rival);
    let round = id_in(island.try_round(&island.trip("A", dairy, &[("SHEEP-1", "sheep", 1000.0)])).await);
    let unknown = format!("0x{}", "0".repeat(64));
    for id in [&round, &unknown] {
        island.receive(rival, id, "Silo", 1000.0).await.refused(400, "UnknownRound", "no such round for you");
        island.look(rival, &format!("/supply/round?id={id}")).await.refused(404, "NoSuchRound", "");
    }
    island.receive(dairy, &round, "Silo", 1000.0).await.ok();
    island.draw(rival, "LOT-0001", &[("Silo", 10.0)]).await.refused(
        400,
        "UnknownStore",
        "You have no store called “Silo”",
    );
    island.event(rival, "sold", json!({"store": "Silo", "quantity": 10, "to": "D3"})).await.refused(
        400,
        "UnknownStore",
        "",
    );
    island.event(rival, "cleaned", json!({"store": "Silo"})).await.ok();
    assert_eq!(island.held(dairy, "Silo").await, json!({"sheep": 1000.0}));

    let id = id_in(island.draw(dairy, "LOT-0001", &[("Silo", 1000.0)]).await);
    assert_eq!(island.finish(rival, &id, 1.0).await.status, 403);
    let trip = island.trip("B", dairy, &[("SHEEP-1", "sheep", 1.0)]);
    island.by(&island.shepherd, "supply", "/round", &trip).await.refused(
        403,
        "NotACarrier",
        "licence to collect",
    );
}

#[tokio::test]
async fn a_confidential_part_is_the_one_that_was_signed() {
    let island = Island::new().await;
    let trip = island.trip("A", &island.dairy, &[("SHEEP-1", "sheep", 1000.0)]);
    let mut altered = island.sign(&island.tanker, "collect", &trip);
    altered["confidential"]["pickups"][0]["quantity"] = json!(2000);
    assert_eq!(island.post("/round", &altered).await.status / 100, 4);
    let mut guessable = trip.clone();
    guessable["confidential"]["salt"] = json!("1234");
    island.try_round(&guessable).await.refused(400, "WeakSalt", "128 bits");
    assert_eq!(island.by(&island.dairy, MADE, "/store_event", &trip).await.status, 400);
    assert_eq!(island.look(&island.dairy, "/supply/plant").await.ok()["incoming"], json!([]));
}
