//! Holds and recalls, and who is told of them.

use sealmark_service::outbox;

use super::{
    super::super::{fixture::until, outbox::with_gateway, works::Works},
    *,
};

#[tokio::test]
async fn a_producer_lifts_its_own_hold_and_never_the_ministrys() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    let about = |reason: &str| json!({"documentId": id, "reason": reason});
    let (own, link) = (
        async |route, reason| island.by(&island.dairy, MADE, route, &about(reason)).await,
        format!("/01/{GTIN}/10/7"),
    );
    assert!(!island.get(&link).await.text.contains("On hold"));
    own("/hold", " ").await.refused(400, "MissingReason", "");
    own("/release", "").await.refused(409, "NotHeld", "");
    island.by(&island.rival, MADE, "/hold", &about("Spite")).await.refused(403, "NotTheProducer", "");
    own("/hold", "A sample is out").await.ok();
    assert!(
        island.cautions(&id).await.contains("A sample is out")
            && island.get(&link).await.text.contains("On hold")
    );
    island.dispatch(&id, SHOP, 1).await.refused(409, "BatchStopped", "");
    let news =
        island.call("actor_news", "", json!({"actor": island.dairy.did(), "licences": [], "after": 0})).await;
    assert!(news.text.contains("is on hold"), "{}", news.text);
    own("/release", "").await.ok();
    assert!(island.is_verified(&id).await && !island.get(&link).await.text.contains("On hold"));

    own("/hold", "Ours").await.ok();
    island.staff("POST", "/hold", about("Listeria suspected")).await.ok();
    island.staff("POST", "/hold", about("Listeria suspected")).await.refused(409, "HeldAlready", "");
    own("/release", "").await.refused(409, "HeldByMinistry", "");
    assert!(island.cautions(&id).await.contains("Listeria suspected"));
    island.staff("POST", "/release", about("")).await.ok();
    assert!(island.is_verified(&id).await);
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_statement_that_says_what_it_is_cannot_be_logged_as_another() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    for (act, route) in
        [("recall", "/hold"), ("hold", "/recall"), ("hold", "/release"), ("", "/number_packs")]
    {
        island
            .by(&island.dairy, MADE, route, &json!({"documentId": id, "reason": "Why", "act": act}))
            .await
            .refused(400, "WrongAction", "");
    }
    assert!(island.is_verified(&id).await);
}

#[tokio::test]
async fn a_hold_reaches_what_is_made_from_the_batch() {
    let works = Works::new(1).await;
    let source = works.curd("1", &[]).await;
    let (made, about) =
        (works.curd("2", &[(&source, 10)]).await, json!({"documentId": source, "reason": "A sample is out"}));
    let page = async || works.get(&format!("/document?id={made}")).await.text;
    assert!(!page().await.contains("On hold"));
    works.admin("POST", "/hold", &about).await.ok();
    assert!(page().await.contains("On hold") && page().await.contains("A sample is out"));
    works.curd("3", &[(&source, 10)]).await;
    assert_eq!(works.admin("GET", "/recalls", &Value::Null).await.ok().as_array().unwrap().len(), 3);
    works.admin("POST", "/release", &about).await.ok();
    assert!(!page().await.contains("On hold"));
    assert_eq!(works.admin("GET", "/recalls", &Value::Null).await.ok(), json!([]));
}

#[tokio::test]
async fn each_holder_is_told_reminded_and_counted_and_a_recall_asks_anew() {
    let (fixture, twilio) = with_gateway().await;
    let island = Island::on(fixture).await;
    let id = island.pack("7").await;
    let send = async |name, phone, more| {
        island
            .by(
                &island.dairy,
                MADE,
                "/dispatch",
                &island.sending(&id, json!({"name": name, "phone": phone}), 10, more),
            )
            .await
    };
    send(SHOP, "+35799000001", json!({})).await.ok();
    send("No Phone Kiosk", "", json!({})).await.ok();
    let (about, route) = (json!({"documentId": id, "reason": "Listeria"}), format!("/recall_status?id={id}"));
    assert_eq!(island.read_as_staff(&route).await, json!([]));
    island.staff("POST", "/hold", about.clone()).await.ok();
    let states = async || {
        let all = island.read_as_staff(&route).await;
        Vec::from_iter(
            all.as_array()
                .unwrap()
                .iter()
                .map(|one| ["notified", "reachable", "acknowledged"].map(|flag| one[flag] == true)),
        )
    };
    // A message that only waits has told nobody.
    assert_eq!(states().await, [[false, true, false], [false, false, false]]);

    let _couriers = outbox::start(&island.server.outbox);
    let link_in = async |words: &str| {
        let find = || {
            twilio.lock().unwrap().accepted.iter().find(|message| message["Body"].contains(words)).cloned()
        };
        until(|| find().is_some()).await;
        find().unwrap()["Body"].split_once(URL).unwrap().1.to_owned()
    };
    let link = link_in("is on hold: Listeria").await;
    let refused = island.request("POST", &link, "", "left=a+few").await;
    assert!(refused.status == 400 && refused.text.contains("value=\"a few\""));
    assert_eq!(island.request("POST", &link, "", "left=7").await.status, 303);
    assert_eq!(
        (island.read_as_staff(&route).await[0]["left"].clone(), island.alert_kinds().await),
        (json!(7), vec!["hold".to_owned()])
    );
    assert_eq!(island.get(&format!("{link}x")).await.status, 404);
    assert_eq!(island.look(&island.dairy, &route).await.ok()[0]["link"], Value::Null);

    island.staff("POST", "/recall", about.clone()).await.ok();
    assert_eq!(link_in("was recalled: Listeria").await, link);
    assert!(!states().await[0][2] && island.alert_kinds().await == ["recall"]);
    for count in [1, 0] {
        assert_eq!(island.staff("POST", "/remind", about.clone()).await.ok()["reminded"], count);
    }
    link_in("Reminder").await;
    send("Late Paperwork", "+35799000002", json!({})).await.refused(409, "BatchStopped", "");
    send("Late Paperwork", "+35799000002", json!({"leftBefore": true})).await.ok();
    until(|| {
        twilio
            .lock()
            .unwrap()
            .accepted
            .iter()
            .any(|sent| sent["To"] == "+35799000002" && sent["Body"].contains("recalled"))
    })
    .await;
    island.assert_alert("3 of its 3 customers have not answered").await;
    for status in island.read_as_staff(&route).await.as_array().unwrap() {
        assert_eq!(island.request("POST", path_of(&status["link"]), "", "left=0").await.status, 303);
    }
    assert!(island.alerts().await.is_empty());
    send(SHOP, "+35799000001", json!({"leftBefore": true, "reference": "Second van"})).await.ok();
    island.assert_alert("1 of its 3 customers have not answered").await;
}

#[tokio::test]
async fn the_ministrys_hold_on_top_of_the_producers_keeps_the_answers() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    let (about, route) = (json!({"documentId": id, "reason": "A sample"}), format!("/recall_status?id={id}"));
    island.dispatch(&id, SHOP, 10).await.ok();
    island.by(&island.dairy, MADE, "/hold", &about).await.ok();
    island.request("POST", path_of(&island.read_as_staff(&route).await[0]["link"]), "", "left=4").await;
    island.staff("POST", "/hold", about).await.ok();
    assert_eq!(island.read_as_staff(&route).await[0]["left"], 4);
}

#[tokio::test]
async fn a_customer_stays_warned_and_listed_when_its_dispatch_is_taken_back_after_a_recall() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    let send = async |more| {
        island
            .by(&island.dairy, MADE, "/dispatch", &island.sending(&id, json!({"name": SHOP}), 10, more))
            .await
    };
    send(json!({"date": island.day(-1)})).await.refused(400, "EarlyDispatch", "was made on");
    let first = send(json!({})).await.ok();
    island.staff("POST", "/recall", json!({"documentId": id, "reason": "Listeria"})).await.ok();
    send(json!({"replaces": first["dispatchId"], "reason": "A slip", "packs": []})).await.ok();
    let status = island.read_as_staff(&format!("/recall_status?id={id}")).await;
    assert_eq!((&status[0]["customer"]["name"], &status[0]["packs"]), (&json!(SHOP), &json!([])));
    for link in [&status[0]["link"], &first["link"]] {
        assert!(island.get(path_of(link)).await.text.contains("was recalled: Listeria"));
    }
    assert_eq!(island.alert_kinds().await, ["recall"]);
}

#[tokio::test]
async fn notices_that_were_due_at_a_kill_go_out_afterwards() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    island.dispatch(&id, SHOP, 10).await.ok();
    island.call("recall_batches", &island.token, json!({"ids": [id], "reason": "Listeria"})).await.ok();
    let clock = island.clock();
    let fixture = island.fixture.restart_by(clock, |_| ()).await;
    control::catch_up(&fixture.server.control).await.unwrap();
    assert_eq!(fixture.admin("GET", "/alerts", &Value::Null).await.ok()[0]["kind"], "recall");
}
