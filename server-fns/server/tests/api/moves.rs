//! Moving to another database.

use sealmark_server::Config;
use sealmark_store::{
    backup::moving,
    db::{Connection, Database},
};

use super::{
    backups::{every_row, location},
    chain::{Chain, MILK},
    fixture::{Fixture, empty_database, refusal_to_open},
};

async fn empty(chain: &Chain, name: &str) -> Config {
    let file = format!("sqlite://{}", chain.folder.path().join(name).display());
    Config { database: empty_database().await.or(Some(file)), ..chain.server.config.clone() }
}

async fn migrate(chain: &Chain, to: &Config) -> Result<u64, String> {
    let outcome = moving::migrate(&to.data, &location(&chain.server.config), &location(to)).await;
    outcome.map_err(|cause| format!("{cause:#}"))
}

/// Goes as far as the first commit, and checks that no server will use the copy.
async fn begin(chain: &Chain, to: &Config) -> Connection {
    let new = Database::open(&location(to)).await.unwrap();
    let retirement =
        moving::copy(&chain.server.log.keys, &chain.server.log.db, &new, &location(to)).await.unwrap();
    let refusal = refusal_to_open(to).await;
    assert!(format!("{refusal:#}").contains("run “sealmark migrate” again"));
    retirement
}

#[tokio::test]
async fn a_move_takes_every_row_and_the_old_database_takes_no_more() {
    let chain = Chain::on(Fixture::on_sqlite().await).await;
    let (id, to) = (chain.open("LOT-0001").await, empty(&chain, "new").await);
    let rows = every_row(&chain).await;
    assert!(migrate(&chain, &chain.server.config).await.unwrap_err().contains("already holds a deployment"));
    assert_eq!(migrate(&chain, &to).await, Ok(12));
    let moved = chain.twin_with(|old| *old = to).await;
    assert_eq!(every_row(&moved).await, rows);
    chain.update(&chain.event(&id, MILK)).await.refused(503, "DatabaseMoved", "another database");
    moved.post("/update_batch", &chain.event(&id, MILK)).await.ok();
}

#[tokio::test]
async fn a_move_that_is_cut_short_never_leaves_two_logs_and_can_be_finished() {
    let chain = Chain::on(Fixture::on_sqlite().await).await;
    let (to, abandoned) = (empty(&chain, "new").await, empty(&chain, "abandoned").await);
    drop(begin(&chain, &to).await);
    let id = chain.open("LOT-0001").await;
    drop(begin(&chain, &abandoned).await);
    begin(&chain, &to).await.commit().await.unwrap();
    chain.update(&chain.event(&id, MILK)).await.refused(503, "DatabaseMoved", "another database");

    assert!(migrate(&chain, &abandoned).await.unwrap_err().contains("moved to another database"));
    assert_eq!(migrate(&chain, &to).await, Ok(12));
    chain.twin_with(|old| *old = to).await.post("/update_batch", &chain.event(&id, MILK)).await.ok();
}
