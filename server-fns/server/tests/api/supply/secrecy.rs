//! Who can read suppliers, quantities and customers.

use sealmark_store::{db::sql, keys::Keys};

use super::{super::backups::every_row, *};

/// Every amount has decimals that no hash, time or index can have.
const SECRETS: [&str; 19] = [
    "Anogyra",
    "Kouklia",
    "Athienou",
    "SHEEP-1",
    "GOAT-1",
    "COW-1",
    "1234.56",
    "1,234.56",
    "876.54",
    "543.21",
    "2654.31",
    "777.77",
    "123.45",
    "111.11",
    "Zenobia",
    "SAMPLE-77",
    "Antibiotic",
    "Misread",
    "They never",
];

/// A day with one of every statement. Gives its round and its batch.
async fn day(island: &Island) -> (String, String) {
    let dairy = &island.dairy;
    let mut trip = island.trip(
        "Morning",
        dairy,
        &[("SHEEP-1", "sheep", 1234.56), ("GOAT-1", "goat", 876.54), ("COW-1", "cow", 543.21)],
    );
    trip["confidential"]["pickups"][0]["sample"] = json!("SAMPLE-77");
    let first = island.try_round(&trip).await.ok();
    trip["confidential"]["reason"] = json!("Misread");
    let round = id_in(
        island
            .try_round(&with(trip, json!({"documentId": first["documentId"], "corrects": index_in(&first)})))
            .await,
    );
    island.receive(dairy, &round, "Zenobia", 2654.31).await.ok();
    let sale =
        island.event(dairy, "sold", json!({"store": "Zenobia", "to": "D2", "quantity": 111.11})).await.ok();
    island.receive(&island.rival, text(&sale["sale"]), "Bought", 111.11).await.ok();
    let id = island.make(dairy, "LOT-0001", &[("Zenobia", 777.77)], 123.45).await;
    let dispute = json!({"confidential": {"dispute": round, "reason": "They never came"}});
    island.by(&island.shepherd, "supply", "/answer_pickups", &dispute).await.ok();
    island
        .staff(
            "POST",
            "/withdraw_pickup",
            json!({"documentId": round, "businessId": "GOAT-1", "reason": "Antibiotics"}),
        )
        .await
        .ok();
    (round, id)
}

/// `text`, with each token in it decoded, and each token in those.
fn laid_open(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_')
        .filter(|word| word.starts_with("eyJ"));
    let decoded =
        words.filter_map(|word| String::from_utf8(sealmark_verifier::digest::from_base64url(word)?).ok());
    decoded.fold(text.to_owned(), |all, inner| all + &laid_open(&inner))
}

fn assert_none_in(place: &str, text: &str, secrets: &[&str]) {
    let text = laid_open(text);
    assert_eq!(
        Vec::from_iter(secrets.iter().filter(|secret| text.contains(**secret))),
        [&""; 0],
        "in {place}"
    );
}

#[tokio::test]
async fn nothing_public_gives_a_supplier_a_quantity_or_a_customer() {
    let island = Island::new().await;
    let (round, id) = day(&island).await;
    let disclosed = island.staff("GET", "/log/confidential", Value::Null).await.text;
    assert!(
        SECRETS[3..].iter().all(|secret| disclosed.contains(secret) || secret.contains(',')),
        "{disclosed}"
    );

    // Every route that answers a stranger is asked, with every parameter that could lead to the day.
    let (did, day) = (island.dairy.did(), island.day(0));
    let query = format!(
        "id={id}&documentId={id}&actordid={did}&actorDID={did}&productName=HALLOUMI_PDO&product=HALLOUMI_PDO&allowedEvent={MADE}&from={day}&to={day}&businessId=D1&material=MILK"
    );
    let paths = island.get("/openapi.json").await.ok()["paths"].take();
    let mut routes = Vec::from_iter(
        paths
            .as_object()
            .unwrap()
            .iter()
            .filter(|(_, item)| item.get("get").is_some())
            .map(|(path, _)| format!("{path}?{query}")),
    );
    let size = sealmark_store::log::latest(&island.server.log).await.unwrap().size;
    let others = [
        format!("/01/{GTIN}/10/LOT-0001"),
        format!("/tile/entries/000.p/{size}"),
        format!("/document?id={id}&lang=el"),
    ];
    routes.extend(others.into_iter().chain([
        "/actors?productName=MILK".to_owned(),
        "/active_actors?product=MILK".to_owned(),
        format!("/supply/round?id={round}"),
    ]));
    let mut answered = Vec::new();
    for route in routes {
        for token in [String::new(), island.token_of(&island.third)] {
            let answer = island.request("GET", &route, &token, ()).await;
            // Who is licensed is public, in a licence. Whom they supply is not.
            let is_of_licences =
                ["/log/entries", "/tile", "/actors?productName=MILK", "/active_actors?product=MILK"]
                    .iter()
                    .any(|path| route.starts_with(path));
            assert_none_in(&route, &answer.text, &SECRETS[usize::from(is_of_licences)..]);
            answered.extend((answer.status == 200).then(|| route.split('?').next().unwrap().to_owned()));
        }
    }
    for route in [
        "/bundle",
        "/document",
        "/epcis",
        "/log/entries",
        "/completedBatches",
        "/completedTasks",
        "/labels",
        "/metrics",
    ] {
        assert!(answered.iter().any(|path| path == route), "{route} in {answered:?}");
    }
    let entries = island.get("/log/entries").await.ok();
    let is_licence = |entry: &&Value| entry["entry"]["content"].get("licence").is_some();
    let statements: String =
        entries.as_array().unwrap().iter().filter(|entry| !is_licence(entry)).map(Value::to_string).collect();
    assert!(
        statements.contains("Morning") && !laid_open(&statements).contains(island.shepherd.did().as_str())
    );
    assert_none_in("the log's statements", &statements, &SECRETS);
}

#[tokio::test]
async fn the_database_holds_no_quantity_or_store_in_the_clear() {
    let island = Island::new().await;
    day(&island).await;
    assert_none_in("the database", &every_row(&island).await.concat(), &SECRETS[6..]);
    island.tamper(sql!("UPDATE books SET sealed = (SELECT MIN(sealed) FROM books)")).await;
    island.look(&island.dairy, "/supply/plant").await.refused(500, "ServerFault", "");
}

#[tokio::test]
async fn each_business_reads_only_what_concerns_it() {
    let island = Island::new().await;
    let (round, id) = day(&island).await;
    let (round, batch, day) =
        (format!("/supply/round?id={round}"), format!("/supply/batch?id={id}"), island.day(0));
    for route in [&round, &format!("/supply/deliveries?from={day}&to={day}&businessId=GOAT-1")] {
        let own = island.look(&island.shepherd, route).await.text;
        assert!(own.contains("1234.56"), "{own}");
        assert_none_in(route, &own, &["Kouklia", "GOAT-1", "876.54", "543.21", "2654.31", "Zenobia"]);
    }
    let carried = island.look(&island.tanker, &round).await.text;
    assert!(carried.contains("876.54") && !carried.contains("Zenobia"));
    assert_none_in(
        "a buyer's rounds",
        &island.look(&island.rival, "/supply/rounds").await.text,
        &SECRETS[..13],
    );
    assert_eq!(island.look(&island.rival, &batch).await.ok(), json!({"events": [], "vat": null}));
    for whole in [island.look(&island.dairy, &batch).await, island.staff("GET", &batch, Value::Null).await] {
        assert!(whole.text.contains("123.45") && whole.text.contains("777.77"));
    }
    island.look(&island.shepherd, "/supply/business?id=GOAT-1&material=MILK").await.refused(
        403,
        "NotForYou",
        "",
    );
    assert_eq!(island.look(&island.dairy, "/log/confidential").await.status, 401);
}

#[tokio::test]
async fn a_farm_is_named_only_if_both_it_and_the_dairy_have_chosen_that() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 500.0), ("GOAT-1", "goat", 500.0)]).await;
    let choices = [
        (&island.shepherd, "supply", true, json!([])),
        (dairy, MADE, true, json!(["Anogyra Flock"])),
        (&island.shepherd, "supply", false, json!([])),
    ];
    for (lot, (business, event, named, names)) in choices.into_iter().enumerate() {
        island.by(business, event, "/answer_pickups", &json!({"confidential": {"named": named}})).await.ok();
        let id = island.make(dairy, &format!("LOT-000{lot}"), &[("Silo", 100.0)], 10.0).await;
        assert_eq!(island.sourced(&id).await["named"], names);
    }
}

#[tokio::test]
async fn the_books_outlast_a_new_secret_and_an_audit_notices_a_lost_part() {
    let mut island = Island::new().await;
    day(&island).await;
    let (before, clock) = (island.held(&island.dairy, "Zenobia").await, island.clock());
    Keys::rotate(&island.server.config.data).unwrap();
    island.fixture = island.fixture.restart_by(clock, |_| ()).await;
    island.wait(MINUTE).await;
    assert_eq!(island.held(&island.dairy, "Zenobia").await, before);
    island.audit().await.unwrap();
    island
        .tamper(sql!(
            "DELETE FROM confidential_parts WHERE log_index = (SELECT MIN(log_index) FROM confidential_parts)"
        ))
        .await;
    assert!(island.audit().await.unwrap_err().starts_with("FAILED"));
}

#[tokio::test]
async fn an_audit_with_a_token_fails_an_operator_that_vouches_for_what_the_figures_do_not_say() {
    let island = Island::new().await;
    let dairy = &island.dairy;
    let round = island.deliver(dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1000.0)]).await;
    let honest: Vec<(String, String)> = sql!("SELECT tag, sealed FROM books")
        .all(&mut island.server.log.db.read().await.unwrap())
        .await
        .unwrap();
    island
        .staff("POST", "/withdraw_pickup", json!({"documentId": round, "reason": "Antibiotics"}))
        .await
        .ok();
    for (tag, sealed) in honest {
        island.tamper(sql!("UPDATE books SET sealed = $2 WHERE tag = $1", tag, sealed)).await;
    }
    assert!(island.is_verified(&island.make(dairy, "LOT-0001", &[("Silo", 1000.0)], 250.0).await).await);
    let cause = island.audit().await.unwrap_err();
    assert!(cause.starts_with("FAILED") && cause.contains("doubtful"), "{cause}");
}

#[tokio::test]
async fn a_bundle_without_its_assessment_is_not_verified() {
    let island = Island::new().await;
    let (_, id) = day(&island).await;
    let bundle = island.get(&format!("/bundle?id={id}")).await.text;
    let altered = bundle.replace(r#""broken":["share","weight"]"#, r#""broken":[]"#);
    assert_ne!(altered, bundle);
    assert!(bundle::check::<Batch>(altered.as_bytes(), &island.server.log.operator.did, None).is_err());
    let checked = island.scan(&id).await;
    assert!(checked.record.assessment(&[]).unwrap_err().to_string().contains("has not vouched"));
}

#[tokio::test]
async fn a_seller_with_its_own_tanker_is_not_named_on_its_buyers_packs() {
    let island = Island::new().await;
    let (dairy, rival) = (&island.dairy, &island.rival);
    let round = id_in(
        island.by(dairy, "collect", "/round", &island.trip("A", dairy, &[("SHEEP-1", "sheep", 100.0)])).await,
    );
    island.receive(dairy, &round, "Silo", 100.0).await.ok();
    let sale = island.event(dairy, "sold", json!({"store": "Silo", "to": "D2", "quantity": 100})).await.ok();
    island.receive(rival, text(&sale["sale"]), "Bought", 100.0).await.ok();
    assert_eq!(
        island.sourced(&island.make(rival, "LOT-0001", &[("Bought", 100.0)], 25.0).await).await["carriers"],
        json!([])
    );
}
