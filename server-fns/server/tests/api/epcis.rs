//! What a partner learns from successive EPCIS exports.

use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, details, with},
    days::just_after_midnight,
    works::Works,
};

async fn events(chain: &Chain, id: &str) -> Vec<Value> {
    chain.get(&format!("/epcis?id={id}")).await.ok()["epcisBody"]["eventList"].as_array().unwrap().clone()
}

#[tokio::test]
async fn a_corrected_step_is_declared_an_error_and_is_dated_when_it_happened() {
    let (chain, _) = just_after_midnight().await;
    let id = chain.open("LOT-0001").await;
    let first = chain.update(&chain.event(&id, MILK)).await.ok();
    let [captured] = &events(&chain, &id).await[..] else { panic!() };
    assert_eq!(
        [&captured["eventTime"], &captured["eventTimeZoneOffset"]],
        ["2026-03-04T00:00:00+02:00", "+02:00"]
    );

    let corrected = with(details(MILK), json!({"milk-volume": 1300}));
    let correction = json!({"documentId": id, "corrects": first["receipt"]["index"], "reason": "A slip", "eventDetails": corrected});
    chain.post("/correct_event", &chain.sign(MILK, &correction)).await.ok();
    let [declared, corrective] = &mut events(&chain, &id).await[..] else { panic!() };
    let declaration = declared.as_object_mut().unwrap().remove("errorDeclaration").unwrap();
    assert_eq!(declared, captured);
    assert_eq!(declaration["reason"], "incorrect_data");
    assert_eq!(declaration["correctiveEventIDs"], json!([corrective["eventID"]]));
    assert_eq!(declaration["declarationTime"], corrective["recordTime"]);
    assert_eq!(
        (&corrective["quantityList"][0]["quantity"], corrective.get("errorDeclaration")),
        (&json!(1300), None)
    );
}

#[tokio::test]
async fn what_is_made_from_a_recalled_batch_is_recalled_itself() {
    let works = Works::new(1).await;
    let source = works.curd("1", &[]).await;
    let made = works.curd("2", &[(&source, 10)]).await;
    works.admin("POST", "/recall", &json!({"documentId": source, "reason": "Listeria"})).await.ok();
    let events = events(&works, &made).await;
    let classes = |kind: (&str, &str), list: &str| -> Vec<_> {
        events
            .iter()
            .filter(|event| event[kind.0] == kind.1)
            .map(|event| event[list][0]["epcClass"].clone())
            .collect()
    };
    let outputs = classes(("type", "TransformationEvent"), "outputQuantityList");
    assert_eq!((classes(("disposition", "recalled"), "quantityList"), outputs.len()), (outputs, 2));
}
