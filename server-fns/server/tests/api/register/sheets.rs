//! The ministry's spreadsheet, as people really save it.

use sealmark_service::{
    licence,
    register::{self, Commit},
    sheet::Format,
};

use super::*;

macro_rules! fixture {
    ($name:literal) => {
        include_bytes!(concat!("../../../../fixtures/businesses/", $name)).as_slice()
    };
}

impl Ministry {
    async fn upload(&self, file: impl AsRef<[u8]>, options: Value, commit: bool) -> Value {
        let query = form_urlencoded::Serializer::new(String::new())
            .append_pair("options", &options.to_string())
            .finish();
        let route = format!("/app/businesses/import?{query}{}", if commit { "&commit=1" } else { "" });
        self.request("POST", &route, &self.token, file.as_ref().to_vec()).await.ok()
    }

    async fn import(&self, file: impl AsRef<[u8]>) -> Value {
        let report = self.upload(file, json!({"countryCode": "357"}), true).await;
        assert_eq!((lines(&report["faults"]), &report["left"]), (String::new(), &json!(0)));
        json!({"added": report["added"], "changed": report["changed"], "unchanged": report["unchanged"]})
    }

    async fn faults(&self, file: &str) -> String {
        lines(&self.upload(file, json!({}), true).await["faults"])
    }
}

fn lines(texts: &Value) -> String {
    let texts: Vec<sealmark_verifier::text::Text> = serde_json::from_value(texts.clone()).unwrap();
    texts.iter().map(|line| format!("{line}\n")).collect()
}

#[tokio::test]
async fn every_way_of_saving_the_sheet_gives_the_same_register() {
    let ministry = Ministry::new().await;
    assert_eq!(ministry.import(fixture!("register.xlsx")).await, counts(4, 0, 0));
    let first = ministry.find("00123").await;
    assert_eq!(
        [&first["legalName"], &first["phone"], &first["holdings"]],
        [&json!("Φάρμα Ελαιών"), &json!("+35799123456"), &json!({"sheep": 1200, "goat": 40})]
    );
    for file in [
        fixture!("register.xls"),
        fixture!("register.ods"),
        fixture!("register-greek.csv"),
        fixture!("register-turkish.csv"),
    ] {
        assert_eq!(ministry.import(file).await, counts(0, 0, 4));
    }
}

#[tokio::test]
async fn what_a_spreadsheet_has_made_ambiguous_is_named() {
    let ministry = Ministry::new().await;
    let report = ministry.upload("Business ID,Name,District\n00123,Hill Farm,Paphos", json!({}), true).await;
    assert_eq!(lines(&report["notes"]).trim(), "Row 2: It gets no licence, so it cannot be invited yet.");
    let stored = ministry.stored().await;
    let sheet = "Business ID;Name;District;Phone;Sheep;GLN;Holding: vines
123;Hill Farm;Paphos
1.23E+11;A;Paphos
2026-03-04;B;Paphos
9;C;Paphos;99123456;12,5;5.29E+12;1.200
10;#REF!;
11;D;;;1.3E+03
";
    let faults = ministry.faults(sheet).await;
    for words in [
        "Row 2, Business ID: 123 may be 00123",
        "Row 3, Business ID: 1.23E+11 looks like",
        "Row 4, Business ID: 2026-03-04 looks like",
        "Row 5, Phone: 99123456 has no country code",
        "Row 5, Head of sheep: “12,5” is not a whole",
        "Row 5, GLN: 5.29E+12 looks like",
        "Row 5, vines: “1.200” could be",
        "Row 6, Name: A formula gave #REF!",
        "Row 7, Head of sheep: 1.3E+03 looks like",
        "Row 7, District: Fill this in.",
    ] {
        assert!(faults.contains(words), "{words} is not in {faults}");
    }
    assert_eq!(ministry.stored().await, stored);
    assert_eq!(
        ministry.import("Business ID,Name,District\n00123,Hill Farm,Paphos\n123,Other Farm,Paphos").await,
        counts(1, 0, 1)
    );
}

#[tokio::test]
async fn unknown_headings_are_offered_for_matching_and_a_licence_is_chosen_for_all() {
    let ministry = Ministry::new().await;
    let sheet = "Ministry of Agriculture\nΑΦΜ;Κτηνοτρόφος;Χωριό;Name;Ελιές\n1;Hill Farm;Paphos;nickname;40";
    let report = ministry.upload(sheet, json!({}), true).await;
    assert_eq!(
        lines(&report["faults"]),
        "No row has all the headings that are needed. Missing: Business ID.\n"
    );
    assert_eq!(
        [&report["columns"][0], &report["columns"][3]],
        [&json!({"column": "ΑΦΜ", "field": ""}), &json!({"column": "Name", "field": "legalName"})]
    );
    let matched = [
        ("ΑΦΜ", "businessId"),
        ("Κτηνοτρόφος", "legalName"),
        ("Χωριό", "district"),
        ("Ελιές", "holdings.Olive trees"),
    ];
    let options = json!({"matched": matched.map(|(column, field)| json!({"column": column, "field": field})), "licences": [{"productName": "HALLOUMI", "allowedEvent": MILK}]});
    assert_eq!(ministry.upload(sheet, options.clone(), false).await["left"], 1);
    assert_eq!(ministry.upload(sheet, options.clone(), true).await["left"], 0);
    let farm = ministry.find("1").await;
    assert_eq!(
        [&farm["legalName"], &farm["holdings"], &farm["licences"][0]["allowedEvent"]],
        [&json!("Hill Farm"), &json!({"olive trees": 40}), &json!(MILK)]
    );

    ministry.order("/revoke_vc", json!({"businessId": "1", "reason": "Fraud"})).await.ok();
    let report = ministry.upload(sheet, options, true).await;
    assert!(lines(&report["notes"]).contains("A revoked licence stays revoked") && report["unchanged"] == 1);
}

#[tokio::test]
async fn an_export_imports_again_unchanged_and_an_old_one_undoes_no_suspension_or_renewal() {
    let ministry = Ministry::new().await;
    let more = json!({"address": "-1 Main St, Polis", "phone": "+35799123456", "gln": "9521234000006", "gs1Prefixes": ["0614141", "9521234"], "holdings": {"cow": 1200, "vines": 1.234}});
    ministry
        .save(json!([
            with(business("007", "=cmd|' /C calc'!A0", &[MILK, MINT]), more),
            business("7", "Who?", &[]),
            business("1-Mar", "@Dairy", &[PRODUCED])
        ]))
        .await
        .ok();
    let workbook = ministry.read("/businesses.xlsx").await.bytes;
    let (_, csv) =
        register::export(&ministry.server.register, Default::default(), None, Format::Csv).await.unwrap();
    assert!(String::from_utf8_lossy(&csv).contains(r#""007","'=cmd"#));
    let stored = ministry.stored().await;
    for file in [&workbook, &csv] {
        assert_eq!(ministry.import(file).await, counts(0, 0, 8));
    }
    assert_eq!(ministry.stored().await, stored);
    ministry
        .order("/business_status", json!({"businessId": "7", "status": "suspended", "reason": "Fees"}))
        .await
        .ok();
    ministry.order("/renew", json!({"businessIds": ["007"], "validUntil": "2099-01-01"})).await.ok();
    let swapped = business("1-Mar", "@Dairy", &[MILK]);
    assert_eq!(ministry.save(json!([swapped])).await.ok(), counts(0, 1, 0));
    assert_eq!(ministry.import(workbook).await, counts(0, 0, 8));
}

#[tokio::test]
async fn a_long_sheet_is_stored_in_parts_and_the_server_issues_what_a_command_could_not() {
    let ministry = Ministry::new().await;
    let mut farm = ministry.enrol("F1", "Hill Farm", &[MILK]).await;
    let rows: String = (1..=1050).map(|n| format!("\n{n},Farm {n},Paphos")).collect();
    let sheet = format!("Business ID,Name,District{rows}");
    assert_eq!(ministry.upload(&sheet, json!({}), true).await["left"], 50);
    assert_eq!(ministry.import(&sheet).await, counts(50, 0, 1000));

    let sheet =
        "Business ID,Name,Licences\nF1,Hill Farm,Halloumi: Mint loaded onto truck; milk_delivered".into();
    let report =
        register::import(&ministry.server.register, sheet, Default::default(), Commit::Command(&|_, _| ()))
            .await
            .unwrap();
    assert_eq!((report.faults, report.changed), (Vec::new(), 1));
    licence::settle_waiting(&ministry.server.licences).await.unwrap();
    assert_eq!(ministry.catch_up(&mut farm).await, 3);
}
