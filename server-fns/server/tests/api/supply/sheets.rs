//! A business's own records, as its ERP or its people save them.

use super::*;

impl Island {
    async fn preview(&self, file: impl Into<Vec<u8>>, options: Value) -> Value {
        let route = format!(
            "/app/supply/sheet?{}",
            url::form_urlencoded::Serializer::new(String::new())
                .append_pair("options", &options.to_string())
                .finish()
        );
        self.request("POST", &route, &self.token_of(&self.dairy), file.into()).await.ok()
    }

    /// The statements that `file` stands for, or else its faults.
    async fn read(&self, file: impl Into<Vec<u8>>, options: Value) -> Result<Vec<Value>, String> {
        let plan: sealmark_client::supply::Plan =
            serde_json::from_value(self.preview(file, options).await).unwrap();
        match plan.faults.as_slice() {
            [] => Ok(plan.steps.into_iter().map(|step| json!([step.route, step.request])).collect()),
            faults => Err(Vec::from_iter(faults.iter().map(ToString::to_string)).join("\n")),
        }
    }
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../fixtures/supply/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[tokio::test]
async fn a_day_is_the_same_statements_however_it_was_saved() {
    let island = Island::new().await;
    let plain = island.read(sample("day.csv"), json!({})).await.unwrap();
    let routes = Vec::from_iter(plain.iter().map(|step| text(&step[0])));
    assert_eq!(routes, ["/round", "/receive", "/init_new_batch", "/update_batch", "/store_event"]);
    assert_eq!(
        plain[0][1]["confidential"]["pickups"][0],
        json!({"businessId": "SHEEP-1", "kind": "sheep", "quantity": "1250.5"})
    );
    for name in ["day-greek.csv", "day-turkish.txt", "day.xlsx", "day.xls", "day.ods"] {
        assert_eq!(island.read(sample(name), json!({})).await.as_ref(), Ok(&plain), "{name}");
    }
}

#[tokio::test]
async fn what_can_be_read_two_ways_is_named_until_the_file_or_the_person_settles_it() {
    let island = Island::new().await;
    let file = |rows: &str| format!("Date;Round;To;Supplier;Kind;Quantity\n{rows}");
    let unclear = file("03/04/2026;A;D1;SHEEP-1;sheep;1.250\n");
    let fault = island.read(unclear.clone(), json!({})).await.unwrap_err();
    assert!(fault.contains("Row 2") && fault.contains("“03/04/2026” could be"), "{fault}");
    let fault = island.read(unclear.clone(), json!({"dayFirst": true})).await.unwrap_err();
    assert!(fault.contains("“1.250” could be") && fault.contains("decimal mark"), "{fault}");
    let said = island.read(unclear, json!({"dayFirst": true, "decimalMark": ","})).await.unwrap();
    assert_eq!(
        (&said[0][1]["date"], number(&said[0][1]["confidential"]["pickups"][0]["quantity"])),
        (&json!("2026-04-03"), 1250.0)
    );
    let shown = island
        .read(file("03/04/2026;A;D1;SHEEP-1;sheep;1.250\n25/04/2026;A;D1;SHEEP-1;sheep;7,5\n"), json!({}))
        .await
        .unwrap();
    assert_eq!(shown[0], said[0]);
}

#[tokio::test]
async fn columns_are_matched_and_each_fault_has_its_row() {
    let island = Island::new().await;
    let wide = "Day,Route,Dairy,Producer code,Sheep,Goat,Total\n2026-03-04,A,D1,MIXED-1,120,80,200\n2026-03-04,A,D1,SHEEP-1,0,,0\n,,,,120,80,200\n";
    assert!(island.read(wide, json!({})).await.unwrap_err().contains("Supplier"));
    let matched = json!({"matched": [{"column": "Producer code", "field": "supplier"}]});
    assert_eq!(
        island.read(wide, matched.clone()).await.unwrap()[0][1]["confidential"]["pickups"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
    assert!(island.preview(wide, matched).await["notes"].to_string().contains("nothing was collected"));

    let faulty = "Date,Round,To,Supplier,Kind,Quantity,Store\n2026-03-04,A,D1,SHEEP-1,camel,5,\n2026-03-04,A,D1,SHEEP-1,sheep,-5,\n2026-03-04,Elsewhere,,,,5,Silo\n";
    let faults = island.read(faulty, json!({})).await.unwrap_err();
    assert!(
        ["Row 2", "“camel”", "Row 3", "Row 4: No round “Elsewhere”"]
            .iter()
            .all(|words| faults.contains(words)),
        "{faults}"
    );
    assert_eq!(island.request("POST", "/app/supply/sheet?options=%7B%7D", "", wide).await.status, 401);
}

#[tokio::test]
async fn a_time_tells_a_days_two_cleanings_apart_in_two_files() {
    let island = Island::new().await;
    let cleaned = async |time| {
        island
            .read(format!("Record,Date,Time,Store\ncleaned,2026-03-04,{time},Silo\n"), json!({}))
            .await
            .unwrap()
    };
    assert_ne!(cleaned("06:00").await, cleaned("18:00").await);
}

#[tokio::test]
async fn what_programs_do_to_a_file_changes_no_record_or_is_named() {
    let island = Island::new().await;
    let plain = String::from_utf8(sample("day.csv")).unwrap().replace("Silo 1", "Σιλό");
    let saved = plain.replace("Σιλό", "Σιλο\u{301}").replace("0018,", "0018.0,")
        + "Total,,,,,,9398.5,,,520.25,,19042000000043,675,1700\n";
    assert_eq!(
        island.read(saved, json!({})).await.unwrap(),
        island.read(plain.clone(), json!({})).await.unwrap()
    );
    let rounded = island.read(plain.replace(",3100,", ",3.1E+03,"), json!({})).await.unwrap_err();
    assert!(
        rounded.starts_with("Row 6") && rounded.contains("may have lost digits") && !rounded.contains('\n'),
        "{rounded}"
    );
}
