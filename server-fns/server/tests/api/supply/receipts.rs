//! A supplier with no wallet gets a message for each pickup, and answers by its link.

use sealmark_service::outbox;

use super::{
    super::{fixture::until, outbox::with_gateway},
    *,
};

#[tokio::test]
async fn a_receipts_link_shows_one_suppliers_month_and_takes_its_answers() {
    let (fixture, twilio) = with_gateway().await;
    let mut island = Island::on(fixture).await;
    let _couriers = outbox::start(&island.server.outbox);
    let round = island
        .deliver(&island.dairy, "A", "Silo", &[("SHEEP-2", "sheep", 812.5), ("GOAT-1", "goat", 444.0)])
        .await;
    until(|| twilio.lock().unwrap().accepted.len() == 1).await;
    let message = twilio.lock().unwrap().accepted[0].clone();
    assert!(
        message["To"] == "+35799123456"
            && message["Body"].contains("Sheep 812.5 L, collected by Coast Tankers"),
        "{message:?}"
    );

    let link = message["Body"].split_once(URL).unwrap().1.to_owned();
    let page = island.get(&link).await.text;
    assert!(
        page.contains("812.5 L")
            && page.contains("Confirm all (1)")
            && !page.contains("444 L")
            && !page.contains("Kouklia")
    );
    let (supplier, rest) = link.trim_start_matches("/r/").split_once('.').unwrap();
    let of_another = format!("/r/{}.{rest}", supplier.parse::<u64>().unwrap() + 1);
    assert_eq!(island.get(&of_another).await.status, 404);

    let post = async |form: String| island.request("POST", &link, "", form).await;
    let unexplained = post(format!("dispute={round}&reason=+")).await;
    assert!(unexplained.status == 400 && unexplained.text.contains("Give a reason."));
    assert_eq!(post(format!("dispute={round}&reason=%3Cb%3EIt+was+512")).await.status, 303);
    let stored = island.stored().await;
    assert_eq!(post(format!("dispute={round}&reason=Again")).await.status, 303);
    assert_eq!(island.stored().await, stored);
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"goat": 444.0, "doubtful": 812.5}));
    assert_eq!(post(format!("confirm={round}+812.5")).await.status, 303);
    assert!(island.get(&link).await.text.contains("Confirmed") && island.alerts().await.is_empty());
    island.audit().await.unwrap();

    let mut due = island.server.log.now().date().start().plus(3 * DAY + 9 * HOUR);
    while !due.date().to_string().ends_with("-03") {
        due = due.plus(DAY);
    }
    island.wait(due.unix() - island.server.log.now().unix()).await;
    island.server.outbox.wake();
    until(|| twilio.lock().unwrap().accepted.len() == 2).await;
    let statement = twilio.lock().unwrap().accepted[1]["Body"].clone();
    assert!(
        statement.starts_with("Your statement of deliveries") && statement.ends_with(&link),
        "{statement}"
    );
    island.wait(500 * DAY).await;
    assert_eq!(island.get(&link).await.status, 404);
}
