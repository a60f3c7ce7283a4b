//! What the first release with stores has left behind still opens.

use super::{
    super::formats::{from_backup, sample},
    *,
};

#[tokio::test]
async fn version_1_of_the_books_and_of_an_assessment() {
    let fixture = from_backup("v2", "supply/backup.gz").await;
    let (did, token) = (&fixture.server.log.operator.did, fixture.sign_in().await);
    let check = |file: &str| bundle::check::<Batch>(file.as_bytes(), did, None).unwrap();
    let saved = check(&sample("v2", "supply/bundle.json"));
    assert!(
        saved.cautions.is_empty()
            && saved.record.assessment(&saved.annexes).unwrap().unwrap().materials[0].farms == 40
    );

    let read = async |route: &str| fixture.request("GET", route, &token, ()).await.ok();
    let plant = read("/supply/plant?businessId=CY-0012").await;
    assert_eq!(number(&plant["incoming"][0]["mix"]["doubtful"]), 4100.0);
    assert_eq!(
        (&plant["events"][0]["act"], &read("/alerts").await[0]["businessId"]),
        (&json!("cleaned"), &json!("CY-7002"))
    );
    for round in read("/supply/rounds?businessId=CY-0012").await.as_array().unwrap() {
        let ruling = json!({"documentId": round["documentId"], "reason": "Antibiotics"});
        fixture.request("POST", "/withdraw_pickup", &token, ruling.to_string()).await.ok();
    }
    assert_eq!(
        check(&fixture.get(&format!("/bundle?id={}", saved.record.document_id)).await.text).cautions.len(),
        1
    );
    let state = tempfile::tempdir().unwrap();
    audit_by(&fixture, async |url| Audit::open_as_staff(url, did, state.path(), token.clone()).await)
        .await
        .unwrap();
}

#[tokio::test]
async fn version_1_of_serials_dispatches_notices_and_figures() {
    let fixture = from_backup("v2", "supply/backup.gz").await;
    let links: Value = serde_json::from_str(&sample("v2", "supply/links.json")).unwrap();
    for (link, words) in [
        ("pack", ["data-pack=\"\"", "A sample is being tested", "Two packs are swollen."]),
        ("certificate", ["Harbour Supermarket", "Packs sent to you: 900", "on hold"]),
        ("notice", ["Harbour Supermarket", "Packs left: 45.", "On hold"]),
    ] {
        let page = fixture.get(text(&links[link])).await.text;
        assert!(words.iter().all(|words| page.contains(words)), "{page}");
    }
    let token = fixture.sign_in().await;
    let read = async |route: &str| fixture.request("GET", route, &token, ()).await.ok();
    assert_eq!(number(&read("/statistics").await[0]["made"]["HALLOUMI_PDO"]), 6077.58);
    assert_eq!(read("/inspections").await.as_array().unwrap().len(), 1);
}

#[test]
fn version_1_of_a_range_proof() {
    let steps: Value = serde_json::from_str(&sample("v2", "proof/steps.json")).unwrap();
    let operator = canonical::read(&steps["operator"]).unwrap();
    let checked =
        bundle::check::<Batch>(sample("v2", "proof/bundle.json").as_bytes(), &operator, None).unwrap();
    assert!(checked.is_proved() && checked.cautions.is_empty());
    let relation = checked.record.claim(&checked.annexes, &checked.exhibits).unwrap().unwrap().relation;
    let ranges = steps["ranges"].as_array().unwrap().len();
    assert_eq!(
        (sealmark_verifier::digest::base64url(relation.context).as_str(), relation.ranges()),
        (text(&steps["context"]), ranges)
    );
}
