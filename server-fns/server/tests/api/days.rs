//! A deployment's days are those of its own time zone.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use sealmark_service::time_zone::TimeZone;
use sealmark_verifier::time::{DAY, Date, Timestamp};
use serde_json::json;

use super::{
    chain::{Chain, MILK, PRODUCED, with},
    fixture::Fixture,
    works::Works,
};

/// A chain in Cyprus, three minutes after the midnight that begins the day given. In UTC it is still the day before.
pub async fn just_after_midnight() -> (Chain, Date) {
    let zone = TimeZone::parse("Asia/Nicosia").unwrap();
    let chain = Chain::on(Fixture::with(|config| config.time_zone = zone.clone()).await).await;
    let day = zone.day(chain.server.log.now().plus(2 * DAY));
    let then: Timestamp = zone.start_of(day).unwrap().plus(180);
    chain.server.log.clock.advance(then.unix() - chain.server.log.now().unix());
    (chain, day)
}

#[tokio::test]
async fn a_trace_and_a_page_put_a_step_on_the_day_that_it_was_signed_there() {
    let (chain, day) = just_after_midnight().await;
    let (id, day_before) = (chain.finish("LOT-0001").await, chain.server.log.now().date());
    assert_ne!(day, day_before);
    for (day, found) in [(day, 1), (day_before, 0)] {
        let route = format!("/trace?actorDID={}&from={day}&to={day}", chain.actor(MILK).did());
        assert_eq!(
            chain.admin("GET", &route, &json!(null)).await.ok().as_array().unwrap().len(),
            found,
            "{day}"
        );
    }
    chain.admin("POST", "/recall", &json!({"documentId": id, "reason": "Listeria"})).await.ok();
    let page = chain.get(&format!("/document?id={id}&fromCustomer=true")).await.text;
    let written = sealmark_verifier::text::Locale::default().date(day);
    assert!(page.contains(&format!("recalled on {written}")) && !page.contains("UTC"), "{page}");
}

#[tokio::test]
async fn the_traces_spreadsheet_has_gtin_expiry_and_reason_and_marks_the_suspect_load() {
    let works = Works::new(1).await;
    let curd = works.curd("1", &[]).await;
    let mut opening = with(works.opening("LOT-0001"), json!({"gtin": "9521234567899"}));
    opening["inputs"] = json!([{"documentId": curd, "quantity": 10}]);
    let cheese = works.supplied(&opening).await;
    works.update(&works.event(&cheese, PRODUCED)).await.ok();
    works.admin("POST", "/recall", &json!({"documentId": curd, "reason": "=Listeria"})).await.ok();

    let route = format!("/trace.xlsx?actorDID={}&from=2026-03-01&to=2026-03-01", works.farms[0].did());
    let mut workbook = Xlsx::new(Cursor::new(works.admin("GET", &route, &json!(null)).await.bytes)).unwrap();
    let sheet = workbook.worksheet_range_at(0).unwrap().unwrap();
    let written = |cell: &Data| match cell {
        Data::DateTime(day) => format!("day {}", day.as_f64()),
        other => other.to_string(),
    };
    let marked: Vec<_> = sheet
        .rows()
        .filter(|row| row[10] != Data::Empty)
        .map(|row| [1, 4, 10, 11, 12, 13].map(|at| written(&row[at])))
        .collect();
    assert_eq!(
        marked,
        [
            ["Batch number", "Step or input", "Traced", "GTIN", "Expiry date", "Reason for the recall"],
            // Day 46,447 is 1 March 2027.
            [
                "LOT-0001",
                "Curd, batch CURD-0001",
                "Made from a suspect load",
                "09521234567899",
                "day 46447",
                "=Listeria"
            ],
            ["CURD-0001", "Milk collected", "Suspect load", "", "", "=Listeria"],
        ]
    );
}
