//! A database that is away or silent.

use std::{
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
    time::Duration,
};

use sealmark_store::db::{Connection, Database, Location, sql};
use serde_json::json;
use url::Url;

use super::{chain::Chain, fixture::empty_database};

/// Relays connections to the database at `url`. Each step of the counter silences those that are open.
fn relay(url: &str) -> (String, Arc<AtomicUsize>) {
    let (mut url, listener) = (Url::parse(url).unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let (database, failovers) = (url.socket_addrs(|| None).unwrap(), Arc::new(AtomicUsize::new(0)));
    url.set_port(Some(listener.local_addr().unwrap().port())).unwrap();
    let counter = Arc::clone(&failovers);
    thread::spawn(move || {
        for near in listener.incoming().flatten() {
            let (far, opened) = (TcpStream::connect(&database[..]).unwrap(), counter.load(Ordering::SeqCst));
            for (mut from, mut to) in [(near.try_clone().unwrap(), far.try_clone().unwrap()), (far, near)] {
                let counter = Arc::clone(&counter);
                thread::spawn(move || {
                    let mut buffer = [0; 8192];
                    while let Ok(length @ 1..) = from.read(&mut buffer) {
                        if counter.load(Ordering::SeqCst) == opened {
                            drop(to.write_all(&buffer[..length]));
                        }
                    }
                });
            }
        }
    });
    (url.to_string(), failovers)
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_connection_that_falls_silent_is_given_up_for_a_new_one() {
    let url = empty_database().await.unwrap();
    let (url, failovers) = relay(&url);
    let mut database = Database::open(&Location::new("".as_ref(), Some(&url)).unwrap()).await.unwrap();
    database.time_limit = Duration::from_secs(2);
    let ask = async |mut db: Connection| {
        sql!("SELECT id FROM log_head").indexes(&mut db).await?;
        db.commit().await
    };
    let (reader, writer) = (database.read().await.unwrap(), database.write().await.unwrap());
    failovers.fetch_add(1, Ordering::SeqCst);
    let (read, written) = tokio::join!(ask(reader), writer.commit());
    assert!(read.unwrap_err().is_outage() && written.unwrap_err().is_outage());
    ask(database.read().await.unwrap()).await.unwrap();
    ask(database.write().await.unwrap()).await.unwrap();
}

#[tokio::test]
async fn without_its_database_every_kind_of_route_says_when_to_try_again() {
    let chain = Chain::new().await;
    let page = format!("/document?id={}", chain.finish("LOT-0001").await);
    chain.server.log.db.close().await;
    for answer in [chain.get(&page).await, chain.call("catalogue", "", json!({})).await] {
        answer.refused(503, "DatabaseUnavailable", "does not answer");
        assert_eq!(answer.headers["retry-after"], "5");
    }
}
