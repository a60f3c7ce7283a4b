//! Inspections, and what an outside certifier may do.

use super::*;

const PDF: &str = "%PDF-1.4 the laboratory's own figures";

impl Island {
    fn inspection(&self, more: Value) -> Value {
        with(
            json!({"kind": "result", "date": self.day(0), "outcome": "passed", "finding": "No cow's DNA"}),
            more,
        )
    }

    async fn certifier(&self) -> String {
        self.call(
            "save_certifier",
            &self.token,
            json!({"name": "island cert", "password": "a good password", "reset": false}),
        )
        .await
        .ok();
        let session =
            self.post("/login", &json!({"userId": "island cert", "password": "a good password"})).await.ok();
        assert_eq!(session["role"], "certifier");
        text(&session["accessToken"]).to_owned()
    }
}

#[tokio::test]
async fn an_inspection_is_confidential_unless_it_is_published_and_its_files_always_are() {
    let island = Island::new().await;
    let round = island.deliver(&island.dairy, "A", "Silo", &[("SHEEP-1", "sheep", 200.0)]).await;
    let (id, token) =
        (id_in(island.draw(&island.dairy, "7", &[("Silo", 200.0)]).await), island.certifier().await);
    let hash = island.request("POST", "/inspection_file", &token, PDF).await.ok();
    let file = format!("/inspection_file?hash={}", text(&hash));
    assert_eq!(island.request("GET", &file, &token, ()).await.status, 404);
    let record =
        async |more| island.request("POST", "/inspection", &token, island.inspection(more).to_string()).await;
    for subject in [json!({"businessId": "D1"}), json!({"round": round}), json!({"documentId": id})] {
        record(with(subject, json!({"finding": "A cracked tile"}))).await.ok();
    }
    record(json!({"documentId": id, "publish": true, "files": [{"name": "lab.pdf", "hash": hash}]}))
        .await
        .ok();
    island.by(&island.dairy, MADE, "/update_batch", &island.packing(&id, 100)).await.ok();
    record(json!({"documentId": id, "publish": true, "kind": "visit", "finding": "Clean"})).await.ok();

    let page = island.get(&format!("/document?id={id}")).await.text;
    assert!(page.contains("No cow's DNA") && page.contains("island cert") && island.is_verified(&id).await);
    for public in
        [page, island.get("/log/entries").await.text, island.get(&format!("/epcis?id={id}")).await.text]
    {
        assert!(!public.contains("cracked") && !public.contains("lab.pdf") && !public.contains(text(&hash)));
    }
    assert_eq!(island.request("GET", &file, &island.token, ()).await.text, PDF);
    assert_eq!(
        [
            island.get(&file).await.status,
            island.get(&file.replace("inspection_file", "attachment")).await.status
        ],
        [401, 404]
    );
    for (query, count) in [
        (String::new(), 5),
        ("businessId=D1".to_owned(), 4),
        (format!("id={round}"), 1),
        (format!("id={id}"), 3),
    ] {
        assert_eq!(
            island.read_as_staff(&format!("/inspections?{query}")).await.as_array().unwrap().len(),
            count,
            "{query}"
        );
    }
    assert_eq!(island.read_as_staff("/inspections?limit=1").await[0]["by"], "island cert");
    island.audit().await.unwrap();
}

#[tokio::test]
async fn an_inspection_that_cannot_be_right_is_refused_and_leaves_nothing() {
    let island = Island::new().await;
    let (id, before) = (island.pack("7").await, island.stored().await);
    for (more, code) in [
        (json!({}), "NotOneSubject"),
        (json!({"documentId": id, "businessId": "D1"}), "NotOneSubject"),
        (json!({"businessId": "D1", "publish": true}), "OnlyForBatches"),
        (json!({"documentId": id, "finding": " "}), "MissingFinding"),
        (json!({"documentId": id, "date": island.day(1)}), "FutureInspection"),
        (json!({"documentId": id, "publish": true, "hold": ""}), "MissingReason"),
    ] {
        island.staff("POST", "/inspection", island.inspection(more)).await.refused(400, code, "");
    }
    island.request("POST", "/inspection_file", &island.token, "<script>").await.refused(
        415,
        "AttachmentType",
        "",
    );
    assert_eq!((island.stored().await, island.read_as_staff("/inspections").await), (before, json!([])));
}

#[tokio::test]
async fn a_certifier_reads_and_records_and_does_nothing_else() {
    let island = Island::new().await;
    let (id, token) = (island.pack("7").await, island.certifier().await);
    let (did, day, before) = (island.dairy.did(), island.day(0), island.stored().await);
    let body = json!({
        "documentId": id, "id": id, "ids": [id], "businessId": "D1", "reason": "Why", "note": "Why", "holder": did, "wallet": did,
        "indexes": [], "expected": 1, "from": day, "to": day, "suspect": {"actor": did, "from": day, "to": day},
    });
    let routes =
        ["recall", "hold", "release", "remind", "revoke_vc", "clear_doubt", "withdraw_pickup", "close_alert"]
            .map(str::to_owned);
    let calls = ["recall_traced", "recall_business", "recall_batches", "revoke_licences", "remove_wallet"]
        .map(|call| format!("app/{call}"));
    for route in routes.iter().chain(&calls) {
        island.request("POST", &format!("/{route}"), &token, body.to_string()).await.refused(
            403,
            "NotForCertifiers",
            "",
        );
    }
    island.request("POST", "/issue_vc", &token, "{}").await.refused(403, "AdminsOnly", "");
    let failed = island.inspection(json!({"documentId": id, "outcome": "failed"}));
    island
        .request("POST", "/inspection", &token, with(failed.clone(), json!({"hold": "Why"})).to_string())
        .await
        .refused(403, "NotForCertifiers", "");
    assert_eq!(island.stored().await, before);
    island.request("POST", "/inspection", &token, failed.to_string()).await.ok();
    assert_eq!(island.request("GET", "/alerts", &token, ()).await.ok()[0]["kind"], "inspection");
    island.request("GET", "/statistics", &token, ()).await.ok();
}
