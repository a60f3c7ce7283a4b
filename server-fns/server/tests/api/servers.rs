//! Two servers on one database, and what each keeps in memory.

use sealmark_store::db::sql;
use sealmark_verifier::time::MINUTE;
use serde_json::json;

use super::chain::{Chain, MILK, PRODUCED};

#[tokio::test]
async fn a_finished_batchs_page_is_kept_for_a_minute_in_each_language() {
    let chain = Chain::new().await;
    let page = format!("/document?id={}", chain.finish("LOT-0001").await);
    let first = chain.get(&page).await.text;
    assert!(first.contains("1,195") && chain.get(&format!("{page}&lang=el")).await.text.contains("1.195"));
    chain.tamper(sql!("UPDATE log_entries SET entry = replace(entry, '1195', '9999')")).await;
    assert_eq!(chain.get(&page).await.text, first);
    chain.server.log.clock.set_shift(MINUTE);
    assert!(!chain.get(&page).await.text.contains("1,195"));
}

#[tokio::test]
async fn what_one_server_logs_shows_at_once_on_the_other() {
    let chain = Chain::new().await;
    let twin = chain.twin().await;
    let shows = async |id: &str, words: &str| {
        let bundle = twin.get(&format!("/bundle?id={id}")).await.ok();
        let cautions = format!("{:?}", chain.check(&bundle).unwrap().cautions);
        let on_page = twin.get(&format!("/document?id={id}")).await.text.contains(words);
        assert_eq!(on_page, cautions.contains(words));
        on_page
    };
    let first = chain.supplied(&chain.opening("LOT-0001")).await;
    assert!(shows(&first, "is not finished").await);
    chain.update(&chain.event(&first, PRODUCED)).await.ok();
    assert!(!shows(&first, "is not finished").await);

    chain.post("/recall", &chain.sign(PRODUCED, &json!({"documentId": first, "reason": "Glass"}))).await.ok();
    assert!(shows(&first, "Glass").await);

    let (second, open) = (chain.finish("LOT-0002").await, chain.open("LOT-0003").await);
    assert!(!shows(&second, "Listeria").await);
    chain.admin("POST", "/recall", &json!({"documentId": second, "reason": "Listeria"})).await.ok();
    assert!(shows(&second, "Listeria").await && !shows(&second, "was revoked").await);

    twin.post("/update_batch", &chain.event(&open, MILK)).await.ok();
    let late = chain.event(&chain.open("LOT-0004").await, MILK);
    chain.revoke(MILK).await;
    assert!(shows(&second, "was revoked").await);
    twin.post("/update_batch", &late).await.refused(403, "RevokedLicence", "revoked");
}

#[tokio::test]
async fn sessions_and_wrong_tries_count_on_both() {
    let chain = Chain::new().await;
    let twin = chain.twin().await;
    twin.call("attention", &chain.sign_in().await, json!({})).await.ok();
    let mut statuses = Vec::new();
    for server in [&chain.fixture, &twin].repeat(3) {
        statuses.push(server.post("/login", &json!({"userId": "admin", "password": "a guess"})).await.status);
    }
    assert_eq!(statuses, [401, 401, 401, 401, 401, 429]);
}

#[tokio::test]
async fn a_null_character_is_no_fault_in_either_database() {
    let chain = Chain::new().await;
    let id = chain.finish("LOT-0001").await;
    assert_eq!(chain.post("/login", &json!({"userId": "a\0b", "password": "a guess"})).await.status, 401);
    assert_eq!(chain.get("/01/00000096385074/10/%00").await.status, 400);
    chain.admin("POST", "/recall", &json!({"documentId": id, "reason": "a\0b"})).await.ok();
    assert!(chain.cautions(&id).await[0].ends_with("a\0b"));
}
