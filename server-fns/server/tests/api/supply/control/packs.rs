//! Numbered packs, their labels, and what scans and shoppers say of them.

use sealmark_store::db::sql;

use super::*;

impl Island {
    async fn number_packs(&self, id: &str) -> Answer {
        self.by(&self.dairy, MADE, "/number_packs", &json!({"documentId": id, "act": "number"})).await
    }

    /// The path of each label's link.
    async fn labels(&self, id: &str, query: &str) -> Vec<String> {
        let file = self.look(&self.dairy, &format!("/labels.csv?id={id}&{query}")).await;
        assert_eq!(file.status, 200, "{}", file.text);
        file.text
            .lines()
            .skip(1)
            .map(|line| line.split('"').nth(1).unwrap().strip_prefix(URL).unwrap().to_owned())
            .collect()
    }

    /// What the server says of the pack at `link`.
    async fn note_on(&self, link: &str) -> String {
        self.get(link).await.text.split("data-pack=\"").nth(1).unwrap().split('"').next().unwrap().to_owned()
    }

    async fn scan_often(&self, link: &str, times: usize) {
        for _ in 0..times {
            assert_eq!(self.get(link).await.status, 200);
        }
        control::catch_up(&self.server.control).await.unwrap();
    }

    async fn counted(&self) -> Vec<(String, i64)> {
        sql!("SELECT code, scans FROM pack_scans")
            .all(&mut self.server.log.db.read().await.unwrap())
            .await
            .unwrap()
    }
}

#[tokio::test]
async fn there_are_no_more_serials_than_packs_even_if_more_were_printed_beforehand() {
    let island = Island::new().await;
    island.deliver(&island.dairy, "A", "Silo", &[("SHEEP-1", "sheep", 200.0)]).await;
    let (id, made_up) = (
        id_in(island.draw(&island.dairy, "7", &[("Silo", 200.0)]).await),
        format!("/01/{GTIN}/10/7/21/OWN-1"),
    );
    assert_eq!(island.note_on(&made_up).await, "");
    island.number_packs(&id).await.ok();
    island.number_packs(&id).await.refused(409, "NumberedAlready", "");
    let early = island.labels(&id, &format!("from=99&count=3&expiry={}", island.day(365))).await;
    island.by(&island.dairy, MADE, "/update_batch", &island.packing(&id, 100)).await.ok();
    assert_eq!(island.labels(&id, "from=99&count=2").await, early[..2]);
    for (link, note) in [(&early[0], ""), (&early[1], ""), (&early[2], "unknown"), (&made_up, "unknown")] {
        assert_eq!(island.note_on(link).await, note, "{link}");
    }
    assert_eq!(island.get(&format!("{made_up}?bundle=true")).await.headers["sealmark-pack"], "unknown");
    assert!(island.get(&format!("/01/{GTIN}/10/7")).await.text.contains("has no serial number"));
    assert!(island.is_verified(&id).await && island.counted().await.is_empty());
    for serial in 0..5 {
        island.scan_often(&format!("{made_up}{serial}"), 1).await;
    }
    island.assert_alert("serial numbers that were not issued").await;

    assert_eq!(island.get(&format!("/labels?id={id}")).await.status, 403);
    let route = format!("/labels.zpl?id={id}");
    island.look(&island.dairy, &format!("{route}&count=101")).await.refused(
        400,
        "MoreThanPacked",
        "has 100 packs",
    );
    for query in ["count=0", "count=10001", "from=0", "from=4294967295&count=2"] {
        island.look(&island.dairy, &format!("{route}&{query}")).await.refused(400, "LabelCount", "");
    }
    island.look(&island.dairy, &format!("{route}&gtin=9521000000025")).await.refused(400, "UnknownPack", "");
    for stranger in [
        island.get(&route).await,
        island.look(&island.rival, &route).await,
        island.staff("GET", &route, Value::Null).await,
    ] {
        stranger.refused(403, "NumberedLabels", "");
    }
    island.audit().await.unwrap();
}

#[tokio::test]
async fn many_scans_raise_a_note_and_an_alert_but_change_no_verdict() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    let (copied, other) = (format!("/01/{GTIN}/10/7/21/A1"), format!("/01/{GTIN}/10/7/21/A2"));
    let logged = island.stored().await;
    island.scan_often(&copied, 48).await;
    assert!(island.note_on(&copied).await.is_empty() && island.alerts().await.is_empty());
    island.scan_often(&copied, 1).await;
    assert_eq!([island.note_on(&copied).await, island.note_on(&other).await], ["often", ""]);
    island.assert_alert("09521000000018/A1 has been scanned 50 times").await;
    assert_eq!(island.counted().await, [(format!("{GTIN}/A1"), 50)]);
    assert!(island.is_verified(&id).await && island.stored().await == logged);
    assert!(!island.get(&copied).await.headers.contains_key("set-cookie"));

    // A note on the lot's own page would tell a rival how many packs there are.
    island.scan_often(&format!("/01/{GTIN}/10/7"), 150).await;
    island.assert_alert("more often than it has packs").await;
    assert_eq!(island.note_on(&format!("/01/{GTIN}/10/7?lang=en")).await, "");
}

#[tokio::test]
async fn a_shoppers_report_reaches_the_ministry_once_and_behind_what_is_worse() {
    let island = Island::new().await;
    let id = island.pack("7").await;
    island.dispatch(&id, SHOP, 5).await.ok();
    island.staff("POST", "/recall", json!({"documentId": id, "reason": "Listeria"})).await.ok();
    let report = async |form: &str| {
        island.request("POST", &format!("/report?id={id}&serial=A1"), "", form.to_owned()).await
    };
    let empty = report("what=+&place=%3Ci%3EPaphos").await;
    assert!(empty.status == 400 && empty.text.contains("&lt;i&gt;Paphos"));
    for _ in 0..2 {
        assert_eq!(report("what=It+is+yellow&place=Paphos").await.status, 303);
    }
    let alerts = island.read_as_staff("/alerts").await;
    assert_eq!(island.alert_kinds().await, ["recall", "report"]);
    assert!(
        alerts[1]["documentId"] == id
            && text(&alerts[1]["detail"]).matches("7, A1, Paphos: “It is yellow”").count() == 1
    );
    island.staff("POST", "/close_alert", json!({"id": alerts[1]["id"], "note": "Saffron"})).await.ok();
    assert_eq!(island.alert_kinds().await, ["recall"]);
    for count in 0..=50 {
        assert_eq!(report(&format!("what={count}")).await.status, if count < 50 { 303 } else { 400 });
    }
    assert_eq!(island.alert_kinds().await, ["recall", "report"]);
}
