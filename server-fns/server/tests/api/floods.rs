//! One client that sends too much, and the others meanwhile.

use std::io;

use axum::{body::Body, http::Request};
use futures_util::{future::join_all, stream};
use sealmark_server::{Peer, Proxies};

use super::{
    chain::{Chain, MILK},
    fixture::{Answer, Fixture, until},
};

const FLOODER: &str = "192.0.2.1";
const PROXY: &str = "10.0.0.1";
/// How many costly requests one client may have in hand.
const PLACES: usize = 64;

/// A request over a connection from `peer`. Nothing is sent to that address.
async fn from(fixture: &Fixture, peer: &str, headers: &[(&str, &str)], line: &str, body: Body) -> Answer {
    let (method, route) = line.split_once(' ').unwrap();
    let request = Request::builder().method(method).uri(route).extension(Peer(peer.parse().unwrap()));
    let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
    fixture.send(request.body(body).unwrap()).await
}

async fn list(fixture: &Fixture, peer: &str, headers: &[(&str, &str)]) -> Answer {
    from(fixture, peer, headers, "GET /completedBatches", Body::empty()).await
}

/// Runs `meanwhile` while a client has all its places taken by sign-ins that never end.
async fn flooded(
    fixture: &Fixture,
    peer: &str,
    headers: &[(&str, &str)],
    meanwhile: impl Future<Output = ()>,
) {
    let endless = || Body::from_stream(stream::pending::<io::Result<Vec<u8>>>());
    let flood = join_all((0..PLACES).map(|_| from(fixture, peer, headers, "POST /login", endless())));
    let meanwhile = async {
        until(|| fixture.server.limits.running() == PLACES).await;
        meanwhile.await;
    };
    tokio::select! {
        answers = flood => panic!("{answers:?}"),
        () = meanwhile => (),
    }
}

#[tokio::test]
async fn a_flood_is_turned_away_and_all_others_are_served() {
    let chain = Chain::new().await;
    let (finished, open) = (chain.finish("LOT-0001").await, chain.open("LOT-0002").await);
    let session = format!("Bearer {}", chain.sign_in().await);
    flooded(&chain, FLOODER, &[], async {
        let refusal = list(&chain, FLOODER, &[]).await;
        refusal.refused(429, "TooManyAtOnce", "from your network");
        assert_eq!(refusal.headers["retry-after"], "1");
        list(&chain, "192.0.2.2", &[]).await.ok();
        assert_eq!(chain.get("/readyz").await.status, 200);
        // Honest phones and staff may share the flooder's address.
        from(&chain, FLOODER, &[], &format!("GET /bundle?id={finished}"), Body::empty()).await.ok();
        from(&chain, FLOODER, &[], "POST /update_batch", chain.event(&open, MILK).to_string().into())
            .await
            .ok();
        list(&chain, FLOODER, &[("authorization", &session)]).await.ok();
        for disguise in [("authorization", "Bearer made-up"), ("x-forwarded-for", "192.0.2.2")] {
            assert_eq!(list(&chain, FLOODER, &[disguise]).await.status, 429);
        }
    })
    .await;
    list(&chain, FLOODER, &[]).await.ok();
}

#[tokio::test]
async fn a_trusted_proxy_names_the_client_and_the_client_cannot() {
    let fixture =
        Fixture::with(|config| config.trusted_proxies = Proxies::parse("10.0.0.0/8, ::1").unwrap()).await;
    let status = async |hops: &str| list(&fixture, PROXY, &[("x-forwarded-for", hops)]).await.status;
    flooded(&fixture, PROXY, &[("x-forwarded-for", FLOODER)], async {
        for hops in
            ["192.0.2.2, 192.0.2.1", "192.0.2.1, 10.0.0.2", "192.0.2.1:4711", "unknown, ::ffff:192.0.2.1"]
        {
            assert_eq!(status(hops).await, 429, "{hops}");
        }
        for hops in ["192.0.2.2", "192.0.2.1, 192.0.2.2", ""] {
            assert_eq!(status(hops).await, 200, "{hops}");
        }
    })
    .await;
    assert!(Proxies::parse("10.0.0.1,proxy.example").unwrap_err().contains("“proxy.example”"));
}

#[tokio::test]
async fn one_ipv6_subscriber_is_one_client() {
    let fixture = Fixture::new().await;
    flooded(&fixture, "2001:db8:0:100::1", &[], async {
        assert_eq!(list(&fixture, "2001:db8:0:1ff::2", &[]).await.status, 429);
        list(&fixture, "2001:db8:0:200::1", &[]).await.ok();
    })
    .await;
}

#[tokio::test]
async fn many_phones_behind_one_address_wait_and_are_all_served() {
    let chain = Chain::new().await;
    let scan = format!("GET /bundle?id={}", chain.finish("LOT-0001").await);
    let answers = join_all((0..200).map(|_| from(&chain, FLOODER, &[], &scan, Body::empty()))).await;
    assert!(answers.iter().all(|answer| answer.status == 200));
}
