//! A server whose clock can be set forward, so that `make bench` can play a year in minutes.
//!
//! It takes a data folder, the admin's password and any database URL, and listens on loopback. `POST /shift` takes seconds.

use std::{env, future::pending};

use anyhow::{Context, Result};
use axum::routing::post;
use sealmark_server::{Config, Server, chores, listen, router};
use sealmark_service::identity::account::manage;
use sealmark_system::{address::PublicUrl, clock::Clock, terminal::say};
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> Result<()> {
    let mut given = env::args().skip(1);
    let (data, password) = given.next().zip(given.next()).context("give a data folder and a password")?;
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let config = Config {
        public_url: PublicUrl::of(listener.local_addr()?).map_err(anyhow::Error::msg)?,
        ..Config::for_cli(data.into(), given.next())?
    };
    let server = Server::open(config, Clock::default()).await?;
    manage::set_first_admin(&server.log, &password).await?;
    let (log, _chores) = (server.log.clone(), chores::start(&server));
    let shift = async move |seconds: String| log.clock.set_shift(seconds.parse().unwrap_or_default());
    say(format_args!("Listening on {}", server.log.public_url));
    let routes = router(&server).route("/shift", post(shift));
    listen(routes, listener, server.config.timeout, &server.config.trusted_proxies, pending()).await;
    Ok(())
}
