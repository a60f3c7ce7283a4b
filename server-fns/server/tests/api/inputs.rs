//! Batches that are made from other batches.

use std::sync::Arc;

use sealmark_verifier::{
    batch::{DocumentId, MAX_DEPTH, USABLE_BY},
    name::{BatchId, ProductName},
};
use serde_json::{Value, json};

use super::{
    bundles::rewritten,
    chain::{EVENTS, MILK, PRODUCED, licensed, with},
    fixture::text,
    works::Works,
};

#[tokio::test]
async fn a_bundle_includes_its_inputs_and_fails_without_them() {
    let works = Works::new(1).await;
    let first = works.curd("A", &[]).await;
    let second = works.curd("B", &[(&first, 10)]).await;
    let inputs =
        json!([{"documentId": first, "quantity": "12,5 kg"}, {"documentId": second, "quantity": 100}]);
    let id = works.supplied(&with(works.opening("LOT-0001"), json!({"inputs": inputs}))).await;
    works
        .update(&works.event_with(&id, PRODUCED, json!({"milk-proportions": "sheep 60%, goat 40%"})))
        .await
        .ok();
    let bundle = works.bundle(&id).await;
    let checked = works.check(&bundle).unwrap();
    assert_eq!((checked.cautions.len(), checked.sources.len(), checked.statements), (0, 2, 12));
    assert_eq!(works.call("stock", "", json!({})).await.ok()[0]["quantity"], "77.5");

    let is_of_first = |entry: &Value| entry["content"]["statement"]["record"]["id"] == first;
    let without =
        rewritten(&works, &bundle, |bundle| bundle.entries.retain(|proven| !is_of_first(&proven.entry)));
    assert!(works.check(&without).unwrap_err().to_string().contains("no batch that is on record"));
    let greedy = works.sign(
        PRODUCED,
        &with(
            works.opening("LOT-0001"),
            json!({"inputs": [{"documentId": first, "quantity": 91}, inputs[1]]}),
        ),
    );
    let overdrawn = rewritten(&works, &bundle, |bundle| {
        let opening = bundle
            .entries
            .iter_mut()
            .map(|proven| &mut proven.entry)
            .find(|entry| entry["content"]["statement"]["record"]["id"] == id)
            .unwrap();
        opening["content"]["statement"]["statement"]["inputs"] = greedy["inputs"].clone();
        opening["content"]["statement"]["presentation"] = greedy["vp_token"].clone();
    });
    assert!(works.check(&overdrawn).unwrap_err().to_string().contains("90 kg is left"));
}

#[tokio::test]
async fn what_is_unfinished_unknown_recalled_or_too_deep_is_no_input() {
    let works = Works::new(1).await;
    let refuses = async |inputs: &[(&str, u32)], words: &str| {
        works.try_open("X", &[0], inputs).await.refused(400, "BadInput", words)
    };
    let mut levels = vec![works.curd("0", &[]).await];
    for level in 1..=MAX_DEPTH {
        levels.push(works.curd(&level.to_string(), &[(&levels[level - 1], 1)]).await);
    }
    refuses(&[(&levels[MAX_DEPTH], 1)], "at most 4 levels").await;
    refuses(&[(&levels[0], 1), (&levels[0], 1)], "twice").await;
    refuses(&[(&levels[0], 0)], "more than nothing").await;
    refuses(&[(&works.finish("HALLOUMI-1").await, 1)], "does not say how much was made").await;

    // Its own id, and then that of a batch which is still open, are the only ways to a cycle.
    let own = DocumentId::derive(
        &ProductName::parse("CURD").unwrap(),
        &works.check(&works.bundle(&levels[0]).await).unwrap().record.opened.actor.did,
        &BatchId::parse("CURD-000X").unwrap(),
    );
    refuses(&[(own.as_str(), 1)], "no batch that is on record").await;
    refuses(&[(text(&works.try_open("OPEN", &[0], &[]).await.ok()["documentId"]), 1)], "not finished").await;
    works.admin("POST", "/recall", &json!({"documentId": levels[0], "reason": "Listeria"})).await.ok();
    refuses(&[(&levels[2], 1)], "has been recalled").await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn no_more_is_used_than_was_made_even_in_a_race_and_cancelling_gives_it_back() {
    let works = Arc::new(Works::new(1).await);
    let (curd, mut racers) = (works.curd("A", &[]).await, tokio::task::JoinSet::new());
    for racer in 0..6 {
        let (works, curd) = (Arc::clone(&works), curd.clone());
        racers.spawn(async move { works.try_open(&racer.to_string(), &[0], &[(&curd, 40)]).await });
    }
    let (won, lost): (Vec<_>, Vec<_>) =
        racers.join_all().await.into_iter().partition(|answer| answer.status == 200);
    assert_eq!(won.len(), 2);
    lost[0].refused(400, "BadInput", "100 kg was made and 20 kg is left, so 40 kg cannot be used");
    works
        .post(
            "/cancel_batch",
            &works.by_maker(&json!({"documentId": won[0].ok()["documentId"], "cancel": "Not needed"})),
        )
        .await
        .ok();
    works.try_open("LAST", &[0], &[(&curd, 60)]).await.ok();
    assert_eq!(works.call("stock", "", json!({})).await.ok(), json!([]));
}

#[tokio::test]
async fn the_milk_in_an_input_counts_towards_the_shares_and_it_must_be_made_first() {
    let works = Works::new(1).await;
    let first = works.curd("A", &[]).await;
    // 600 L of goat's milk of its own, and half of the first curd's.
    let second = works.curd("B", &[(&first, 50)]).await;
    let opening =
        with(works.opening("LOT-0001"), json!({"inputs": [{"documentId": second, "quantity": 50}]}));
    let id = text(&works.post("/init_new_batch", &works.sign(PRODUCED, &opening)).await.ok()["documentId"])
        .to_owned();
    works.update(&works.event_with(&id, MILK, json!({"milk-type": "sheep", "milk-volume": 1350}))).await.ok();
    for event in &EVENTS[1..4] {
        works.update(&works.event(&id, event)).await.ok();
    }
    let produced = |sheep: u32, date: &str| {
        works.event_with(
            &id,
            PRODUCED,
            json!({"milk-proportions": {"sheep": sheep, "goat": 100 - sheep}, "production-date": date}),
        )
    };
    works
        .refuses("/update_batch", &produced(100, "2026-03-10"), 400, "BrokenRule", "is 75% of the loads")
        .await;
    works
        .refuses("/update_batch", &produced(75, "2026-03-09"), 400, "BadInput", "was made on 10 March 2026")
        .await;
    works.update(&produced(75, "2026-03-10")).await.ok();
}

#[tokio::test]
async fn only_its_maker_and_those_whom_it_names_can_use_an_intermediate() {
    let works = Works::new(1).await;
    let (dairy, rival) = (works.actor(PRODUCED), licensed(&works, "Rival", PRODUCED).await);
    let made_for = async |name: &str, users: Value| {
        let id = text(&works.try_open(name, &[0], &[]).await.ok()["documentId"]).to_owned();
        works.load(&id, 0, "2026-03-01").await;
        let details = json!({"production-date": "2026-03-10", "curd-weight": 100, USABLE_BY: users});
        (works.update(&works.by_maker(&json!({"documentId": id, "eventDetails": details}))).await, id)
    };
    made_for("X", json!(["Dairy"])).await.0.refused(400, "BadUsers", "wallet addresses");
    made_for("Y", json!(dairy.did())).await.0.refused(400, "BadUsers", "a list");
    let (kept, sold) = (made_for("KEPT", json!([])).await.1, made_for("SOLD", json!([dairy.did()])).await.1);
    let open = works.curd("OPEN", &[]).await;
    let using = |lot: &str, id: &str| {
        with(works.opening(lot), json!({"inputs": [{"documentId": id, "quantity": 10}]}))
    };
    let by_rival = |lot, id| rival.sign(&works.server.log, PRODUCED, &using(lot, id)).unwrap();
    let not_yours = async |body: Value| {
        works.refuses("/init_new_batch", &body, 403, "InputNotYours", "Business 1 has not named you").await
    };

    not_yours(works.sign(PRODUCED, &using("LOT-0001", &kept))).await;
    not_yours(by_rival("LOT-0001", &sold)).await;
    works.post("/init_new_batch", &by_rival("LOT-0001", &open)).await.ok();
    works.try_open("OWN", &[0], &[(&kept, 10)]).await.ok();
    let id = works.supplied(&using("LOT-0002", &sold)).await;
    for (producer, offered) in [(dairy.did(), 2), (rival.did(), 1)] {
        assert_eq!(
            works.get(&format!("/stock?actordid={producer}")).await.ok().as_array().unwrap().len(),
            offered
        );
    }
    assert_eq!(works.get("/producers").await.ok().as_array().unwrap().len(), 3);

    let for_nobody = works.by_maker(&json!({"documentId": sold, "eventDetails": {"production-date": "2026-03-10", "curd-weight": 100, USABLE_BY: []}}));
    let used_all_the_same = rewritten(&works, &works.bundle(&id).await, |bundle| {
        let mut statements =
            bundle.entries.iter_mut().filter_map(|proven| proven.entry.pointer_mut("/content/statement"));
        let last = statements.rfind(|entry| entry["record"]["id"] == sold).unwrap();
        last["statement"]["eventDetails"] = for_nobody["eventDetails"].clone();
        last["presentation"] = for_nobody["vp_token"].clone();
    });
    assert!(works.check(&used_all_the_same).unwrap_err().to_string().contains("keeps it for others"));
}

#[tokio::test]
async fn a_suspended_maker_supplies_nothing_more() {
    let works = Works::new(1).await;
    let curd = works.curd("SOLD", &[]).await;
    let using = |lot| {
        works.sign(
            PRODUCED,
            &with(works.opening(lot), json!({"inputs": [{"documentId": curd, "quantity": 10}]})),
        )
    };
    let earlier = using("LOT-0001");
    let receipt = works.post("/init_new_batch", &earlier).await.ok();
    let maker =
        works.admin("GET", "/businesses?q=Business+1", &Value::Null).await.ok()[0]["businessId"].clone();
    let suspension = json!({"businessId": maker, "status": "suspended", "reason": "Fees"});
    works.admin("POST", "/business_status", &suspension).await.ok();
    works.refuses("/init_new_batch", &using("LOT-0002"), 403, "MakerStopped", "Business 1").await;
    assert_eq!(works.get(&format!("/stock?actordid={}", works.actor(PRODUCED).did())).await.ok(), json!([]));
    assert_eq!(works.post("/init_new_batch", &earlier).await.ok(), receipt);
}
