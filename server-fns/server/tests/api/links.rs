//! Short links, GS1 links, and whose a GTIN is.

use sealmark_page::Visit;
use sealmark_service::time_zone::TimeZone;
use sealmark_verifier::{
    batch::Link,
    bundle::Failure,
    text::Locale,
    time::{DAY, Timestamp},
};
use serde_json::{Value, json};

use super::{
    chain::{Chain, PRODUCED, licensed, with},
    fixture::{Fixture, URL, text},
};

const GTIN: &str = "9521234567899";

fn opening(chain: &Chain, lot: &str) -> Value {
    with(chain.opening(lot), json!({"gtin": GTIN}))
}

async fn link_of(chain: &Chain, id: &str) -> String {
    text(&chain.get(&format!("/document?id={id}&fromCustomer=false")).await.ok()["link"]).to_owned()
}

#[tokio::test]
async fn each_form_of_link_leads_to_its_own_batch_only() {
    let chain = Chain::new().await;
    let (plain, numbered) =
        (chain.finish("LOT-0001").await, chain.supplied(&opening(&chain, "26/03%A?B")).await);
    chain.update(&chain.event(&numbered, PRODUCED)).await.ok();
    let (short, gs1) = (link_of(&chain, &plain).await, link_of(&chain, &numbered).await);
    assert_eq!(short, format!("{URL}/b/{}", plain.get(2..22).unwrap()));
    assert_eq!(gs1, format!("{URL}/01/09521234567899/10/26%2F03%25A%3FB?17=270301"));
    for (link, lot) in [(&short, "LOT-0001"), (&gs1, "26/03%A?B"), (&gs1.replace("%2F", "/"), "26/03%A?B")] {
        assert!(chain.get(link).await.text.contains(&format!("<dd>{lot}</dd>")), "{link}");
    }
    let unknown = chain.get(&gs1.replace("26%2F", "27%2F")).await;
    assert_eq!(chain.get(unknown.headers["location"].to_str().unwrap()).await.status, 404);
    for (link, status) in
        [(gs1.replace("7899", "7890"), 400), (format!("{short}0"), 404), (format!("{URL}/01/%ff"), 400)]
    {
        assert_eq!(chain.get(&link).await.status, status, "{link}");
    }

    let check = async |link: &str, id: &str| {
        Link::parse(link)
            .unwrap()
            .check(chain.bundle(id).await.to_string().as_bytes(), &chain.server.log.operator.did)
    };
    assert_eq!(check(&short, &numbered).await.unwrap_err(), Failure::OtherRecord);
    assert_eq!(check(&gs1, &plain).await.unwrap_err(), Failure::OtherRecord);
    assert!(check(&gs1, &numbered).await.unwrap().cautions.is_empty());
    assert!(
        check(&gs1.replace("270301", "280301"), &numbered).await.unwrap().cautions[0]
            .to_string()
            .contains("expiry date in this code")
    );
}

#[tokio::test]
async fn a_gtin_is_checked_and_belongs_to_one_producer_until_an_admin_moves_it() {
    let chain = Chain::new().await;
    let refuses = async |statement: Value, code, words| {
        chain.refuses("/init_new_batch", &chain.sign(PRODUCED, &statement), 400, code, words).await
    };
    refuses(with(chain.opening("LOT-0001"), json!({"gtin": "9521234567890"})), "WrongShape", "last digit")
        .await;
    for lot in ["LOT 0001", "ΠΑΡΤΙΔΑ-1", "LOT-00000000000000001"] {
        refuses(opening(&chain, lot), "NotALot", "20 characters").await;
    }
    chain.post("/init_new_batch", &chain.sign(PRODUCED, &opening(&chain, "LOT-0001"))).await.ok();
    let rival = licensed(&chain, "Rival", PRODUCED).await;
    let by_rival = |lot| rival.sign(&chain.server.log, PRODUCED, &opening(&chain, lot)).unwrap();
    chain.refuses("/init_new_batch", &by_rival("LOT-0002"), 403, "GtinOfAnother", "another producer").await;
    chain
        .call("assign_gtin", &chain.sign_in().await, json!({"gtin": GTIN, "producer": rival.did()}))
        .await
        .ok();
    chain.refuses("/init_new_batch", &by_rival("LOT-0001"), 409, "BatchIdInUse", "LOT-0001").await;
    chain.post("/init_new_batch", &by_rival("LOT-0002")).await.ok();
}

/// The page that a phone writes at `url`, from the bundle that the server finds there.
async fn on_phone(chain: &Chain, url: &str, locale: &Locale) -> String {
    assert_eq!(chain.get(url).await.status, 200, "{url}");
    let bundle = chain.get(&format!("{url}{}bundle=true", if url.contains('?') { '&' } else { '?' })).await;
    let visit = Visit {
        bundle_url: "/bundle",
        page_url: url,
        operator: chain.server.log.operator.did.as_str(),
        demo: false,
    };
    let [_, body] = visit.check(Some(&bundle.bytes), locale);
    body
}

#[tokio::test]
async fn every_form_that_gs1_allows_and_a_retyped_short_link_verify() {
    let chain = Chain::new().await;
    let mut ids = Vec::new();
    for lot in ["LOT-0001", "2026/21/03"] {
        let id = chain.supplied(&opening(&chain, lot)).await;
        chain.update(&chain.event_with(&id, PRODUCED, json!({"expiry-date": "2028-02-29"}))).await.ok();
        ids.push(id);
    }
    let (lot, code) = (format!("/01/0{GTIN}/10/LOT-0001"), ids[0].get(2..22).unwrap());
    let (front, back) = code.split_at(10);
    let genuine = [
        format!("{lot}/"),
        format!("{lot}/21/A%2F7"),
        format!("{lot}/21/10/?17=280229"),
        format!("{lot}?3103=000250;17=280200&utm=1"),
        format!("{lot}?7003=2802291200"),
        format!("/01/{GTIN}/22/V2/10/LOT%2d0001"),
        format!("/01/{GTIN}?10=LOT-0001"),
        format!("/gtin/{GTIN}/cpv/2/lot/LOT-0001/ser/7?exp=280229"),
        format!("/01/{GTIN}/10/2026%2F21%2F03/21/7"),
        format!("/01/{GTIN}/10/2026/21/03"),
        format!("/B/{}/", code.to_uppercase()),
        format!("/b/{front}%20{back}."),
        format!("/b/{front}-{back}").replace('0', "O").replace('1', "l"),
    ];
    let misdated = [
        "?17=280228",
        "?17=280300",
        "?3103=000250;17=290229",
        "/21/7?exp=290229",
        "?7003=2902281200",
        "/17/290228",
    ];
    let misdated = misdated.map(|rest| (format!("{lot}{rest}"), "caution"));
    for (url, verdict) in genuine.map(|url| (url, "verified")).into_iter().chain(misdated) {
        assert!(
            on_phone(&chain, &url, &Locale::default()).await.contains(&format!("data-verdict=\"{verdict}\"")),
            "{url}"
        );
    }
    for rest in ["", "/21/7", "/235/TPX7"] {
        assert_eq!(
            chain.get(&format!("/01/{GTIN}{rest}")).await.headers["location"],
            format!("https://pdo.example/item/0{GTIN}")
        );
    }

    let url = format!("{lot}?lang=en;17=280228");
    for page in [chain.get(&url).await.text, on_phone(&chain, &url, &Locale::default()).await] {
        assert!(page.contains("href=\"?17=280228&amp;lang=el\""));
    }
}

#[tokio::test]
async fn an_expiry_and_a_recall_follow_the_readers_calendar() {
    let zone = TimeZone::parse("Asia/Nicosia").unwrap();
    let chain = Chain::on(Fixture::with(|config| config.time_zone = zone).await).await;
    let (id, day) =
        (chain.supplied(&chain.opening("LOT-0001")).await, chain.server.log.now().plus(2 * DAY).date());
    chain.update(&chain.event_with(&id, PRODUCED, json!({"expiry-date": day}))).await.ok();
    // It is still that day in UTC, and already the next in Cyprus.
    let late = Timestamp::parse(&format!("{day}T22:03:00Z")).unwrap();
    chain.server.log.clock.set_shift(late.unix() - chain.server.log.now().unix());

    let (link, utc) = (link_of(&chain, &id).await, Locale::default());
    let note = format!("past its expiry date, which was {}", utc.date(day));
    assert!(!on_phone(&chain, &link, &utc).await.contains(&note));
    let in_cyprus = on_phone(&chain, &link, &utc.clone().with_utc_offset(120)).await;
    assert!(in_cyprus.contains(&note) && in_cyprus.contains("data-verdict=\"verified\""));
    assert!(chain.get(&link).await.text.contains(&note));

    chain.admin("POST", "/recall", &json!({"documentId": id, "reason": "Listeria"})).await.ok();
    assert!(chain.get(&link).await.text.contains(&format!("recalled on {}, 0", utc.day(late.plus(DAY)))));
}

#[tokio::test]
async fn only_a_browser_gets_a_refusal_as_a_page() {
    let chain = Chain::new().await;
    let (browser, java) =
        ("text/html,application/xhtml+xml,*/*;q=0.8", "text/html, image/gif, image/jpeg, */*; q=.2");
    for (accept, kind) in [(browser, "text/html; charset=utf-8"), (java, "application/problem+json")] {
        let request = axum::http::Request::get("/labels").header("accept", accept).body("".into()).unwrap();
        let answer = chain.send(request).await;
        assert_eq!((answer.status, answer.headers["content-type"].to_str().unwrap()), (400, kind));
    }
}
