//! Statistics, and the alerts that come of comparing figures.

use super::*;

#[tokio::test]
async fn figures_follow_corrections_and_doubts_and_a_sale_counts_once() {
    let island = Island::new().await;
    let round = island
        .deliver(&island.dairy, "A", "Silo", &[("SHEEP-1", "sheep", 600.0), ("GOAT-1", "goat", 400.0)])
        .await;
    let id = island.make(&island.dairy, "7", &[("Silo", 500.0)], 50.0).await;
    let sale =
        island.event(&island.dairy, "sold", json!({"store": "Silo", "quantity": 300, "to": "D2"})).await.ok();
    island.receive(&island.rival, text(&sale["sale"]), "Tank", 300.0).await.ok();
    let row = |key: &str, name: &str, milk: Value, made: u32| json!({"key": key, "name": name, "received": {"MILK": milk}, "made": {"HALLOUMI_PDO": made}, "bought": {}, "sold": {"MILK": 300}});
    let rows = island.read_as_staff("/statistics?by=producer").await;
    assert_eq!(rows[0], row("D1", "Hill Dairy", json!({"sheep": 600, "goat": 400}), 50));
    assert_eq!((&rows[1]["received"], &rows[1]["bought"]), (&json!({}), &json!({"MILK": 300})));

    island
        .staff(
            "POST",
            "/withdraw_pickup",
            json!({"documentId": round, "businessId": "GOAT-1", "reason": "Antibiotics"}),
        )
        .await
        .ok();
    let step =
        island.look(&island.dairy, &format!("/supply/batch?id={id}")).await.ok()["vat"]["finish"]["index"]
            .clone();
    island
        .by(
            &island.dairy,
            MADE,
            "/correct_event",
            &with(island.finishing(&id, 45.0, 0), json!({"corrects": step, "reason": "A slip"})),
        )
        .await
        .ok();
    let own = json!([row("D1", "Hill Dairy", json!({"sheep": 600, "doubtful": 400}), 45)]);
    let (today, twin) = (island.day(0), island.twin().await);
    twin.server.log.clock.set_shift(island.server.log.now().unix() - twin.server.log.now().unix());
    for days in [String::new(), format!("from={today}&to={today}")] {
        let route = format!("/statistics?by=producer&businessId=D2&{days}");
        assert_eq!(island.look(&island.dairy, &route).await.ok(), own);
        assert_eq!(twin.request("GET", &route, &island.token_of(&island.dairy), ()).await.ok(), own);
    }
    assert_eq!(island.read_as_staff(&format!("/statistics?to={}", island.day(-1))).await, json!([]));
    island
        .staff("GET", &format!("/statistics?from={today}&to={}", island.day(-1)), Value::Null)
        .await
        .refused(400, "BackwardRange", "");
    island.staff("GET", "/statistics?by=colour", Value::Null).await.refused(
        400,
        "BadParameter",
        "month, district or producer",
    );
    assert_eq!(island.get("/statistics").await.status, 401);
    let charts = island.look(&island.rival, "/app/charts").await;
    assert!(charts.status == 200 && !charts.text.contains("Hill Dairy") && !charts.text.contains("600"));
}

#[tokio::test]
async fn a_yield_is_odd_only_among_three_and_whatever_the_kind_of_milk() {
    let island = Island::new().await;
    for (dairy, name, (farm, kind), kg) in [
        (&island.dairy, "A", ("GOAT-1", "goat"), 139.0),
        (&island.rival, "B", ("SHEEP-1", "sheep"), 195.0),
        (&island.third, "C", ("GOAT-1", "goat"), 105.0),
    ] {
        assert!(island.alerts().await.is_empty());
        island.deliver(dairy, name, "Silo", &[(farm, kind, 1000.0)]).await;
        island.make(dairy, "7", &[("Silo", 1000.0)], kg).await;
    }
    let alerts = island.read_as_staff("/alerts").await;
    assert!(
        alerts.as_array().unwrap().len() == 1
            && alerts[0]["businessId"] == "D1"
            && text(&alerts[0]["detail"]).contains("99.29%"),
        "{alerts}"
    );
    island.staff("POST", "/close_alert", json!({"id": alerts[0]["id"], "note": "Asked"})).await.ok();
    island.deliver(&island.dairy, "D", "Silo", &[("GOAT-1", "goat", 1000.0)]).await;
    island.make(&island.dairy, "8", &[("Silo", 1000.0)], 138.0).await;
    assert!(island.alerts().await.is_empty());
}

#[tokio::test]
async fn a_sudden_rise_within_the_ceiling_is_an_alert_until_it_is_corrected() {
    let mut island = Island::new().await;
    for litres in [900.0, 1000.0, 950.0, 980.0, 990.0, 1500.0] {
        island.try_round(&island.trip("A", &island.dairy, &[("SHEEP-1", "sheep", litres)])).await.ok();
        island.wait(DAY).await;
    }
    assert!(island.alerts().await.is_empty());
    let trip = |litres| island.trip("A", &island.dairy, &[("SHEEP-1", "sheep", litres)]);
    let first = island.try_round(&trip(2300.0)).await.ok();
    island.assert_alert("2,300 L, where it has lately given at most 1,500 L").await;
    let mut correction =
        with(trip(1300.0), json!({"documentId": first["documentId"], "corrects": index_in(&first)}));
    correction["confidential"]["reason"] = json!("A slip");
    island.try_round(&correction).await.ok();
    assert!(island.alerts().await.is_empty());
}
