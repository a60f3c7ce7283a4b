//! Short links, GS1 links, and whose a GTIN is.

use sealmark_verifier::{batch::Link, bundle::Failure};
use serde_json::{Value, json};

use super::{
    chain::{Chain, PRODUCED, licensed, with},
    fixture::{URL, text},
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
    for link in [
        gs1.replace("26%2F", "27%2F"),
        gs1.replace("7899", "7890"),
        format!("{short}0"),
        format!("{URL}/01/%ff"),
    ] {
        assert_eq!(chain.get(&link).await.status, 404, "{link}");
    }

    let check = async |link: &str, id: &str| {
        Link::parse(link)
            .unwrap()
            .check(chain.bundle(id).await.to_string().as_bytes(), &chain.server.site.operator.did)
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
    let by_rival = |lot| rival.sign(&chain.server, PRODUCED, &opening(&chain, lot)).unwrap();
    chain.refuses("/init_new_batch", &by_rival("LOT-0002"), 403, "GtinOfAnother", "another producer").await;
    chain
        .call("assign_gtin", &chain.sign_in().await, json!({"gtin": GTIN, "producer": rival.did()}))
        .await
        .ok();
    chain.refuses("/init_new_batch", &by_rival("LOT-0001"), 409, "BatchIdInUse", "LOT-0001").await;
    chain.post("/init_new_batch", &by_rival("LOT-0002")).await.ok();
}
