//! Honest days, right at each limit and just past it.

use super::*;

#[tokio::test]
async fn a_day_at_every_limit_at_once_is_verified_and_alerts_nobody() {
    let mut island = Island::new().await;
    island.wait(3 * DAY).await;
    let lines = [
        ("SHEEP-1", "sheep", 3000.0),
        ("GOAT-1", "goat", 4000.0),
        ("MIXED-1", "sheep_goat", 700.0),
        ("COW-1", "cow", 7700.0),
    ];
    let trip = with(island.trip("A", &island.dairy, &lines), json!({"date": island.day(-2)}));
    let round = id_in(island.try_round(&trip).await);
    island.receive(&island.dairy, &round, "Silo", 15_708.0).await.ok();
    // 72 hours from the end of the day of collection, less a minute.
    island.wait(DAY + 18 * HOUR - 2 * MINUTE).await;

    let dairy = &island.dairy;
    // 2% over, of 750 + 560 + 140 + 1,001 kg, in three vats.
    for lot in ["LOT-0001", "LOT-0002", "LOT-0003"] {
        let id = id_in(island.draw(dairy, lot, &[("silo", 5236.0)]).await);
        island.finish(dairy, &id, 833.35).await.refused(400, "OverYield", "at most 833.34 kg");
        let mut full = island.finishing(&id, 833.34, 0);
        full["confidential"]["packs"] = json!([{"gtin": GTIN, "grams": 10, "count": 83_334}]);
        assert_eq!(island.by(dairy, MADE, "/update_batch", &full).await.ok()["batchCompleted"], true);
        assert!(island.is_verified(&id).await);
        let sourced = island.sourced(&id).await;
        assert_eq!((&sourced["shares"][0][0], number(&sourced["shares"][0][1])), (&json!("Cow"), 50.0));
        assert_eq!(
            (&sourced["farms"], &sourced["districts"]),
            (&json!(4), &json!(["Larnaca", "Limassol", "Paphos"]))
        );
        assert_eq!((&sourced["carriers"], &sourced["named"]), (&json!(["Coast Tankers"]), &json!([])));
    }
    assert_eq!((island.held(dairy, "Silo").await, island.alerts().await), (json!({}), vec![]));
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_litre_over_the_share_or_a_minute_over_the_time_is_refused() {
    let mut island = Island::new().await;
    island
        .deliver(&island.dairy, "A", "Silo", &[("SHEEP-1", "sheep", 3000.0), ("COW-1", "cow", 3001.0)])
        .await;
    let id = id_in(island.draw(&island.dairy, "LOT-0001", &[("Silo", 1000.0)]).await);
    island.finish(&island.dairy, &id, 10.0).await.refused(400, "OverShare", "50.01%");
    island.wait(72 * HOUR - MINUTE).await;
    island.draw(&island.dairy, "LOT-0002", &[("Silo", 1.0)]).await.ok();
    island.wait(2 * MINUTE).await;
    island.draw(&island.dairy, "LOT-0003", &[("Silo", 1.0)]).await.refused(409, "NeedsCleaning", "");
}

#[tokio::test]
async fn a_mixed_flock_shares_its_ceilings_over_all_carriers_and_each_day_has_its_own() {
    let mut island = Island::new().await;
    island
        .deliver(&island.dairy, "A", "Silo", &[("MIXED-1", "sheep", 301.0), ("MIXED-1", "sheep_goat", 250.0)])
        .await;
    assert_eq!(
        island.held(&island.dairy, "Silo").await,
        json!({"sheep": 300.0, "sheep_goat": 250.0, "doubtful": 1.0})
    );
    let own = island.trip("A", &island.rival, &[("MIXED-1", "goat", 400.0), ("SHEEP-1", "sheep_goat", 7.0)]);
    let round = id_in(island.by(&island.rival, "collect", "/round", &own).await);
    island.receive(&island.rival, &round, "Silo", 407.0).await.ok();
    assert_eq!(island.held(&island.rival, "Silo").await, json!({"goat": 150.0, "doubtful": 257.0}));
    island.wait(DAY).await;
    island.deliver(&island.third, "A", "Silo", &[("MIXED-1", "Sheep-Goat", 700.0)]).await;
    assert_eq!(island.held(&island.third, "Silo").await, json!({"sheep_goat": 700.0}));
}

#[tokio::test]
async fn the_meter_says_how_much_and_the_pickups_say_of_what() {
    let island = Island::new().await;
    let (dairy, load) = (&island.dairy, [("SHEEP-1", "sheep", 300.0), ("COW-1", "cow", 700.0)]);
    for (store, metered, held) in [
        ("Over", 1030.0, json!({"sheep": 306.0, "cow": 714.0, "doubtful": 10.0})),
        ("Near", 980.0, json!({"sheep": 294.0, "cow": 686.0})),
        ("Short", 979.0, json!({"sheep": 279.0, "cow": 700.0})),
        ("Far", 500.0, json!({"cow": 500.0})),
    ] {
        let round = id_in(island.try_round(&island.trip(store, dairy, &load)).await);
        island.receive(dairy, &round, store, metered).await.ok();
        assert_eq!(island.held(dairy, store).await, held, "{store}");
    }
    assert!(
        matches!(island.alerts().await.as_slice(), [only] if only.contains("10 L is doubtful. The meter shows"))
    );

    let round = id_in(island.try_round(&island.trip("Apart", dairy, &load)).await);
    let receive = async |into: Value| {
        island.by(dairy, MADE, "/receive", &json!({"round": round, "confidential": {"into": into}})).await
    };
    receive(json!([{"store": "Goats", "quantity": 300, "kinds": ["goat"]}])).await.refused(
        400,
        "BadLine",
        "A compartment",
    );
    receive(
        json!([{"store": "Cows", "quantity": 700, "kinds": ["cow"]}, {"store": "Rest", "quantity": 300}]),
    )
    .await
    .ok();
    assert_eq!(
        [island.held(dairy, "Cows").await, island.held(dairy, "Rest").await],
        [json!({"cow": 700.0}), json!({"sheep": 300.0})]
    );
}

#[tokio::test]
async fn a_round_has_up_to_500_pickups_and_a_mistyped_line_is_named() {
    let island = Island::new().await;
    let round = async |lines: &[Line<'_>]| island.try_round(&island.trip("A", &island.dairy, lines)).await;
    let (good, before) = (("SHEEP-1", "sheep", 1.5), island.stored().await);
    let mistyped = round(&[good, ("SHEPP-2", "sheep", 1.0)]).await;
    mistyped.refused(400, "BadLine", "Line 2 of “pickups”: No business has the number “SHEPP-2”");
    assert_eq!(mistyped.json()["field"], "confidential.pickups.1");
    round(&[("SHEEP-1", "camel", 1.0)]).await.refused(400, "BadLine", "“camel” is not one of");
    round(&[("SHEEP-1", "sheep", 0.0)]).await.refused(400, "BadLine", "more than nothing");
    assert_eq!(round(&[("SHEEP-1", "sheep", 1e300)]).await.status, 400);
    round(&[good; 501]).await.refused(400, "WrongCount", "from 1 to 500");
    assert_eq!(island.stored().await, before);
    round(&[good; 500]).await.ok();
}

#[tokio::test]
async fn the_greatest_amounts_do_not_wrap_round() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    let round = async |name, litres| {
        island.try_round(&island.trip(name, dairy, &[("SHEEP-1", "sheep", litres); 2])).await
    };
    round("A", 999_999_999.0).await.refused(400, "TooMuch", "at most 100,000,000");
    island.receive(dairy, &id_in(round("A", 5e7).await), "Silo", 1e8).await.ok();
    island.receive(dairy, &id_in(round("B", 5.0).await), "Silo", 10.0).await.refused(400, "TooMuch", "");
    assert_eq!(island.held(dairy, "Silo").await["sheep"], 3000.0);
}

#[tokio::test]
async fn whatever_is_sent_twice_happens_once() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    let twice = async |business: &Business, event: &str, route: &str, statement: Value| {
        let body = island.sign(business, event, &statement);
        let (first, stored) = (island.post(route, &body).await.ok(), island.stored().await);
        let again = island.post(route, &body).await.ok();
        assert_eq!((index_in(&again), &again["documentId"]), (index_in(&first), &first["documentId"]));
        if route != "/store_event" || statement["confidential"]["reference"].is_string() {
            island.by(business, event, route, &statement).await.refused(
                409,
                "RecordedAlready",
                "the same details",
            );
        }
        assert_eq!(island.stored().await, stored, "{route}");
        first["documentId"].clone()
    };
    let round =
        twice(&island.tanker, "collect", "/round", island.trip("A", dairy, &[("SHEEP-1", "sheep", 1000.0)]))
            .await;
    twice(
        dairy,
        MADE,
        "/receive",
        json!({"round": round, "confidential": {"into": [{"store": "Silo", "quantity": 1000}]}}),
    )
    .await;
    for part in [
        json!({"store": "Silo", "quantity": 10}),
        json!({"store": "Silo", "quantity": 10, "reference": "ERP 7"}),
    ] {
        twice(dairy, MADE, "/store_event", json!({"material": "MILK", "act": "used", "confidential": part}))
            .await;
    }
    let id =
        twice(dairy, MADE, "/init_new_batch", island.opening(dairy, "LOT-0001", &[("Silo", 400.0)])).await;
    twice(dairy, MADE, "/update_batch", island.finishing(text(&id), 100.0, 0)).await;
    assert_eq!(island.held(dairy, "Silo").await, json!({"sheep": 580.0}));
}
