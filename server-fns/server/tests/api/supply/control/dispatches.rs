//! Whom a batch went to, and what each customer may read of that.

use super::*;

#[tokio::test]
async fn no_more_leaves_than_was_packed_and_nothing_leaves_twice() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    let body = island.sign(&island.dairy, MADE, &island.sending(&id, json!({"name": SHOP}), 60, json!({})));
    assert_eq!(
        island.post("/dispatch", &body).await.ok()["link"],
        island.post("/dispatch", &body).await.ok()["link"]
    );
    island.dispatch(&id, SHOP, 60).await.refused(409, "RecordedAlready", "");
    island.dispatch(&id, "Deli", 41).await.refused(
        409,
        "OverDispatched",
        "101 packs of 09521000000018 dispatched, but 100 were packed",
    );
    island.dispatch(&id, "Deli", u32::MAX).await.refused(409, "OverDispatched", "");
    island.dispatch(&id, "Deli", 0).await.refused(400, "BadLine", "more than nothing");
    let (one, other) = tokio::join!(island.dispatch(&id, "Deli", 40), island.dispatch(&id, "Kiosk", 40));
    assert_eq!(one.status + other.status, 200 + 409);
    assert_eq!(
        island.look(&island.dairy, &format!("/supply/shipping?id={id}")).await.ok()["sizes"][0]["dispatched"],
        100
    );
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_dispatch_that_cannot_be_right_is_refused_with_its_cause() {
    let island = Island::new().await;
    let (id, name) = (island.pack("7").await, json!({"name": SHOP}));
    let send = async |business, statement: Value| island.by(business, MADE, "/dispatch", &statement).await;
    send(&island.rival, island.sending(&id, name.clone(), 1, json!({}))).await.refused(
        403,
        "NotYourBatch",
        "own producer",
    );
    island.look(&island.rival, &format!("/supply/shipping?id={id}")).await.refused(403, "NotYourBatch", "");
    send(&island.dairy, island.sending(&id, name.clone(), 1, json!({"date": island.day(1)}))).await.refused(
        400,
        "FutureDispatch",
        "",
    );
    for (field, value) in [("email", "shop.example"), ("phone", "99123456"), ("gln", "9521000000019")] {
        let answer =
            send(&island.dairy, island.sending(&id, with(name.clone(), json!({field: value})), 1, json!({})))
                .await;
        assert_eq!(
            (answer.status, &answer.json()["field"]),
            (400, &json!(format!("confidential.customer.{field}")))
        );
    }
    island.deliver(&island.dairy, "B", "Silo", &[("SHEEP-1", "sheep", 200.0)]).await;
    let open = id_in(island.draw(&island.dairy, "8", &[("Silo", 200.0)]).await);
    island.dispatch(&open, SHOP, 1).await.refused(409, "NotPackedYet", "last step");
    island.dispatch(&format!("0x{}", "0".repeat(64)), SHOP, 1).await.refused(404, "UnknownBatch", "");
}

#[tokio::test]
async fn packs_that_are_corrected_below_what_has_left_are_a_caution_until_the_dispatch_is_corrected() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    let first = island.dispatch(&id, SHOP, 90).await.ok();
    let step =
        island.look(&island.dairy, &format!("/supply/batch?id={id}")).await.ok()["vat"]["finish"]["index"]
            .clone();
    let correction = with(island.packing(&id, 50), json!({"corrects": step, "reason": "Miscounted"}));
    island.by(&island.dairy, MADE, "/correct_event", &correction).await.ok();
    island.assert_alert("90 packs of 09521000000018 dispatched, but 50 were packed").await;
    assert!(!island.is_verified(&id).await);
    let mended = island.sending(
        &id,
        json!({"name": SHOP}),
        45,
        json!({"replaces": first["dispatchId"], "reason": "Miscounted"}),
    );
    let second = island.by(&island.dairy, MADE, "/dispatch", &mended).await.ok();
    assert!(island.is_verified(&id).await && island.alerts().await.is_empty());
    island.by(&island.dairy, MADE, "/dispatch", &mended).await.refused(409, "RecordedAlready", "");
    let undone = island.sending(
        &id,
        json!({"name": SHOP}),
        0,
        json!({"packs": [], "replaces": second["dispatchId"], "reason": "Never left"}),
    );
    island.by(&island.dairy, MADE, "/dispatch", &undone).await.ok();
    assert!(island.get(path_of(&first["link"])).await.text.contains("or taken it back"));
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_customer_reads_its_own_quantities_and_nobody_elses() {
    let island = Island::new().await;
    let (one, other, name) = (island.pack("7").await, island.pack("8").await, "<b>Harbour</b>");
    let link = island.dispatch(&one, name, 37).await.ok()["link"].clone();
    assert_eq!(island.dispatch(&other, name, 21).await.ok()["link"], link);
    island.dispatch(&one, "Old Town Deli", 53).await.ok();
    let page = island.get(&format!("{}.", path_of(&link))).await.text;
    assert!(
        ["&lt;b&gt;Harbour", "you: 37", "you: 21", "batch 7", "batch 8"]
            .iter()
            .all(|words| page.contains(words)),
        "{page}"
    );
    assert!(!page.contains("Old Town") && !page.contains("you: 53"));
    let shipped = |document: Value| {
        let events = document["epcisBody"]["eventList"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|event| event["bizStep"] == "shipping");
        Vec::from_iter(events.map(|event| number(&event["quantityList"][0]["quantity"])))
    };
    assert_eq!(shipped(island.get(&format!("{}/epcis", path_of(&link))).await.ok()), [37.0, 21.0]);
    let route = format!("/epcis?id={one}");
    assert_eq!(shipped(island.read_as_staff(&route).await), [37.0, 53.0]);
    assert_eq!(shipped(island.look(&island.dairy, &route).await.ok()), [37.0, 53.0]);
    for public in [
        island.get(&route).await,
        island.look(&island.rival, &route).await,
        island.get("/log/entries").await,
        island.get(&format!("/bundle?id={one}")).await,
    ] {
        assert!(
            public.status == 200
                && !["Harbour", "Old Town", "sealmark:packs"]
                    .iter()
                    .any(|secret| public.text.contains(secret))
        );
    }
    island.get("/d/AAAAAAAAAAAAAAAAAAAA").await.refused(404, "NoSuchLink", "");
}

#[tokio::test]
async fn a_files_rows_become_dispatches_and_a_mended_row_is_no_second_delivery() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    let send = async |rest: &str| {
        let file = format!(
            "Date;Batch;Customer;Email;GTIN;Packs;Delivery note;Left before\n{};7;{SHOP};Buying@Harbour.example;9521000000018;{rest}\n",
            island.day(0)
        );
        let plan = island
            .request("POST", "/app/supply/sheet?options=%7B%7D", &island.token_of(&island.dairy), file)
            .await
            .ok();
        assert_eq!(
            plan["steps"][0]["request"]["confidential"]["customer"]["email"], "buying@harbour.example",
            "{plan}"
        );
        island.by(&island.dairy, MADE, text(&plan["steps"][0]["route"]), &plan["steps"][0]["request"]).await
    };
    send("30;;").await.ok();
    send("30;;").await.refused(409, "RecordedAlready", "");
    send("31;;").await.refused(409, "RecordedOtherwise", "correct it");
    island.staff("POST", "/recall", json!({"documentId": id, "reason": "Listeria"})).await.ok();
    send("5;N-2;no").await.refused(409, "BatchStopped", "“Left before”");
    send("5;N-2;Ναι").await.ok();
}
