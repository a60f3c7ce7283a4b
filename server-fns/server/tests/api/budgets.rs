//! Whatever the server accepts, a phone can check.

use sealmark_store::db::sql;
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, MINT, details, with},
    fixture::{Answer, text},
    works::Works,
};

fn padding(numbers: usize) -> Value {
    json!({"unknown": vec![0; numbers]})
}

/// Signs the step and corrects it, padded, for as long as that is accepted. Gives how often it was, and the last answer.
async fn stuff(works: &Works, id: &str, farm: usize, numbers: usize) -> (usize, Answer) {
    let details = json!({"milking-date": "2026-03-01", "milk-type": "goat", "milk-volume": 600});
    let (mut route, mut statement) =
        ("/update_batch", with(json!({"documentId": id, "eventDetails": details}), padding(numbers)));
    for accepted in 0.. {
        let body = works.farms[farm].sign(&works.server.log, "milk_collected", &statement).unwrap();
        let answer = works.post(route, &body).await;
        if answer.status != 200 {
            return (accepted, answer);
        }
        let correction = json!({"corrects": answer.json()["receipt"]["index"], "reason": "Misread"});
        (route, statement) = ("/correct_event", with(statement, correction));
    }
    unreachable!()
}

#[tokio::test]
async fn a_padded_step_is_refused_and_can_be_signed_without_the_padding() {
    let chain = Chain::new().await;
    let id = chain.open("LOT-0001").await;
    let padded = with(json!({"documentId": id, "eventDetails": details(MILK)}), padding(9_900));
    chain.refuses("/update_batch", &chain.sign(MILK, &padded), 413, "NoRoomInBatch", "160 KB").await;
    for event in [MILK, MINT] {
        chain.update(&chain.event(&id, event)).await.ok();
    }
}

#[tokio::test]
async fn a_step_has_room_for_all_its_corrections() {
    let works = Works::new(1).await;
    let id = text(&works.try_open("A", &[0], &[]).await.ok()["documentId"]).to_owned();
    let (accepted, refusal) = stuff(&works, &id, 0, 0).await;
    assert_eq!(accepted, 11);
    assert_ne!(refusal.json()["code"], "NoRoomInBatch");
}

#[tokio::test]
async fn a_supplier_that_fills_its_share_takes_nobody_elses_and_hides_no_recall() {
    let (works, mut curds) = (Works::new(2).await, Vec::new());
    for name in ["A", "B", "C", "D", "E"] {
        let id = text(&works.try_open(name, &[0, 1], &[]).await.ok()["documentId"]).to_owned();
        let (accepted, refusal) = stuff(&works, &id, 0, 500).await;
        assert!(accepted > 1);
        refusal.refused(413, "NoRoomInBatch", "from you");
        works.load(&id, 1, "2026-03-01").await;
        works.make(&id).await;
        curds.push(id);
    }
    let cheese = works.curd("F", &curds.iter().map(|id| (id.as_str(), 1)).collect::<Vec<_>>()).await;
    works.admin("POST", "/recall", &json!({"documentId": curds[0], "reason": "Listeria"})).await.ok();
    assert!(works.cautions(&cheese).await[0].contains("Listeria"));
}

#[tokio::test]
async fn inputs_that_leave_a_batch_no_room_are_refused_at_its_opening() {
    let works = Works::new(1).await;
    let curd = works.curd("A", &[]).await;
    works.curd("B", &[(&curd, 1)]).await;
    works.tamper(sql!("UPDATE tallies SET weight = $1", 24_u64 << 20)).await;
    let opening = works.by_maker(&works.curd_opening("C", &[0], &[(&curd, 1)]));
    works.refuses("/init_new_batch", &opening, 400, "InputsTooHeavy", "fewer inputs").await;
}

#[tokio::test]
async fn what_is_left_of_an_input_is_the_same_without_its_tally() {
    let works = Works::new(1).await;
    let curd = works.curd("A", &[]).await;
    works.try_open("B", &[0], &[(&curd, 30)]).await.ok();
    let cancelled = works.try_open("C", &[0], &[(&curd, 50)]).await.ok()["documentId"].clone();
    let is_left = async |kilograms: u32| {
        assert!(
            works
                .try_open("X", &[0], &[(&curd, 99)])
                .await
                .text
                .contains(&format!(" {kilograms} kg is left"))
        );
        assert_eq!(works.call("stock", "", json!({})).await.ok()[0]["quantity"], kilograms.to_string());
    };
    is_left(20).await;
    works.tamper(sql!("DELETE FROM tallies")).await;
    is_left(20).await;
    works.try_open("D", &[0], &[(&curd, 5)]).await.ok();
    is_left(15).await;
    works
        .post("/cancel_batch", &works.by_maker(&json!({"documentId": cancelled, "cancel": "Spilt"})))
        .await
        .ok();
    is_left(65).await;
}

#[tokio::test]
async fn a_recall_shows_on_a_page_whose_records_do_not_check() {
    let works = Works::new(1).await;
    let (curd, sound) = (works.curd("A", &[]).await, works.curd("B", &[]).await);
    let cheese = works.curd("C", &[(&curd, 1)]).await;
    works.admin("POST", "/recall", &json!({"documentId": curd, "reason": "Listeria"})).await.ok();
    works.tamper(sql!("UPDATE log_entries SET entry = REPLACE(entry, '2026-03-01', '2026-03-02')")).await;
    let page = async |id: &str| works.get(&format!("/document?id={id}")).await.text;
    for id in [&curd, &cheese] {
        let page = page(id).await;
        let body = page.split_once("<body").unwrap().1;
        assert!(
            ["Recalled", "Listeria", "has not checked it"].iter().all(|words| body.contains(words)),
            "{body}"
        );
    }
    assert!(!page(&sound).await.contains("Recalled"));
    works.tamper(sql!("UPDATE batches SET state = '{'")).await;
    assert!(page(&cheese).await.contains("Recalled"));
}
