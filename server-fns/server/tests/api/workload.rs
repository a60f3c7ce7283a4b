//! How the database answers every query of the whole run. Tests start in the order of their names, so this is the last.

use serde_json::json;

use super::{
    chain::{Chain, MILK},
    fixture::QUERIES,
    lists::{column, of},
};

#[tokio::test]
async fn no_query_scans_or_sorts_a_table_that_grows() {
    let chain = Chain::on(super::fixture::Fixture::on_sqlite().await).await;
    let id = chain.finish("LOT-0001").await;
    chain.revoke(MILK).await;
    chain.bundle(&id).await;
    let lists = ["pendingBatches", "completedBatches", "completedTasks"].map(|list| of(&chain, list, MILK));
    let others =
        ["/pendingBatches?productName=a", "/actors?productName=a", "/active_actors?product=a", "/products"]
            .map(str::to_owned);
    for route in lists.iter().chain(&others) {
        column(&chain, route, "").await;
    }

    chain.call("attention", &chain.sign_in().await, json!({})).await.ok();

    let queries = QUERIES.lock().unwrap().clone();
    let queries: Vec<_> = queries
        .iter()
        .filter(|query| {
            query.starts_with("SELECT") && query.contains("WHERE") && !query.contains("information_schema")
        })
        .collect();
    assert!(queries.len() > 20);
    let mut db = chain.server.log.db.read().await.unwrap();
    let mut slow = Vec::new();
    for query in queries {
        let explain = sqlx::raw_sql(sqlx::AssertSqlSafe(format!("EXPLAIN QUERY PLAN {query}")));
        for step in explain.fetch_all(db.driver().await.unwrap()).await.unwrap() {
            let step: String = sqlx::Row::get(&step, 3);
            if step.starts_with("SCAN") || step.contains("TEMP B-TREE") {
                slow.push(format!("{step} in {query}"));
            }
        }
    }
    assert_eq!(slow, [""; 0]);
}
