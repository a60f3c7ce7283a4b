//! A server in a folder of its own, and a client for it.

use std::{collections::BTreeSet, sync::Mutex, time::Duration};

use axum::{
    Router,
    body::Body,
    http::{HeaderMap, Request},
};
use sealmark_server::{Config, Server};
use sealmark_service::identity::account;
use sealmark_store::{
    db::{Sql, sql, watch_queries},
    log::Log,
};
use sealmark_system::{address::PublicUrl, clock::Clock};
use sealmark_verifier::name::Label;
use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;
use tower::ServiceExt;

pub const URL: &str = "https://pdo.example";
pub const PASSWORD: &str = "a good password";

/// A new schema in the PostgreSQL that the tests are run on, or `None` for SQLite.
pub async fn empty_database() -> Option<String> {
    let url = std::env::var("SEALMARK_TEST_POSTGRES").ok()?;
    let schema = format!("test_{}", u64::from_le_bytes(sealmark_client::random::bytes().unwrap()));
    let mut db = PgConnection::connect(&url).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(format!("CREATE SCHEMA {schema}"))).execute(&mut db).await.unwrap();
    db.close().await.unwrap();
    Some(format!("{url}?options[search_path]={schema}"))
}

/// The text of every query that any test has run, so that their plans can be checked.
pub static QUERIES: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

pub async fn refusal_to_open(config: &Config) -> anyhow::Error {
    refusal_by_clock(config, Clock::default()).await
}

pub async fn refusal_by_clock(config: &Config, clock: Clock) -> anyhow::Error {
    Server::open(config.clone(), clock).await.err().unwrap()
}

/// The log as a command opens it.
pub async fn log_for_cli(config: &Config) -> Log {
    Server::open_as_it_is(config.data.clone(), config.database.clone()).await.unwrap()
}

pub struct Fixture {
    pub server: Server,
    pub folder: TempDir,
    router: Router,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    pub bytes: Vec<u8>,
}

impl Answer {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("{self:?}"))
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text);
        self.json()
    }

    /// Checks that it is a problem whose detail has `words`.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str, words: &str) {
        assert_eq!((self.status, self.json()["code"].as_str()), (status, Some(code)), "{}", self.text);
        assert_eq!(self.headers["content-type"], "application/problem+json");
        assert!(self.json()["detail"].as_str().unwrap().contains(words), "{}", self.text);
    }
}

impl Fixture {
    pub async fn new() -> Self {
        Self::with(|_| ()).await
    }

    pub async fn with(change: impl FnOnce(&mut Config)) -> Self {
        let database = empty_database().await;
        let change = |config: &mut Config| {
            config.database = database;
            change(config);
        };
        Self::in_folder(tempfile::tempdir().unwrap(), change).await
    }

    /// On SQLite, whichever database the other tests use.
    pub async fn on_sqlite() -> Self {
        Self::in_folder(tempfile::tempdir().unwrap(), |_| ()).await
    }

    /// Another server of the same deployment.
    pub async fn twin(&self) -> Self {
        self.twin_with(|_| ()).await
    }

    /// A clock that agrees with its own.
    pub fn clock(&self) -> Clock {
        let clock = Clock::default();
        clock.set_shift(self.server.log.now().unix() - clock.now().unix());
        clock
    }

    pub async fn twin_with(&self, change: impl FnOnce(&mut Config)) -> Self {
        let mut config = self.server.config.clone();
        change(&mut config);
        Self::open(config, tempfile::tempdir().unwrap(), Clock::default()).await
    }

    pub async fn in_folder(folder: TempDir, change: impl FnOnce(&mut Config)) -> Self {
        Self::by_clock(Clock::default(), folder, change).await
    }

    pub async fn by_clock(clock: Clock, folder: TempDir, change: impl FnOnce(&mut Config)) -> Self {
        let mut config = Config {
            public_url: PublicUrl::parse(URL).unwrap(),
            name: Label::parse("Ministry").unwrap(),
            ..Config::for_cli(folder.path().join("da ta?"), None).unwrap()
        };
        change(&mut config);
        Self::open(config, folder, clock).await
    }

    async fn open(config: Config, folder: TempDir, clock: Clock) -> Self {
        watch_queries(|query| _ = QUERIES.lock().unwrap().insert(query.to_owned()));
        let server = Server::open(config, clock).await.unwrap();
        Self { router: sealmark_server::router(&server), server, folder }
    }

    pub async fn restart(self, change: impl FnOnce(&mut Config)) -> Self {
        self.restart_by(Clock::default(), change).await
    }

    pub async fn restart_by(self, clock: Clock, change: impl FnOnce(&mut Config)) -> Self {
        self.server.log.db.close().await;
        let mut config = self.server.config.clone();
        change(&mut config);
        Self::open(config, self.folder, clock).await
    }

    pub async fn request(&self, method: &str, route: &str, token: &str, body: impl Into<Body>) -> Answer {
        let request =
            Request::builder().method(method).uri(route).header("authorization", format!("Bearer {token}"));
        self.send(request.body(body.into()).unwrap()).await
    }

    pub async fn send(&self, request: Request<Body>) -> Answer {
        let (parts, body) = self.router.clone().oneshot(request).await.unwrap().into_parts();
        let bytes: Vec<u8> = axum::body::to_bytes(body, usize::MAX).await.unwrap().into();
        Answer {
            status: parts.status.as_u16(),
            headers: parts.headers,
            text: String::from_utf8_lossy(&bytes).into(),
            bytes,
        }
    }

    pub async fn get(&self, route: &str) -> Answer {
        self.request("GET", route, "", ()).await
    }

    pub async fn post(&self, route: &str, body: &Value) -> Answer {
        self.request("POST", route, "", body.to_string()).await
    }

    /// A new admin session's token.
    pub async fn sign_in(&self) -> String {
        if account::manage::list(&self.server.log).await.unwrap().is_empty() {
            account::manage::set_first_admin(&self.server.log, PASSWORD).await.unwrap();
        }
        let session = self.post("/login", &json!({"userId": "admin", "password": PASSWORD})).await.ok();
        session["accessToken"].as_str().unwrap().to_owned()
    }

    pub async fn admin(&self, method: &str, route: &str, body: &Value) -> Answer {
        self.request(method, route, &self.sign_in().await, body.to_string()).await
    }

    /// Calls a server function.
    pub async fn call(&self, function: &str, token: &str, arguments: Value) -> Answer {
        self.request("POST", &format!("/app/{function}"), token, arguments.to_string()).await
    }

    /// Changes the database as someone would who has it, but not the keys.
    pub async fn tamper(&self, query: Sql) {
        assert!(query.run(&mut self.server.log.db.read().await.unwrap()).await.unwrap() > 0);
    }

    /// All that a statement could have changed.
    pub async fn stored(&self) -> Vec<(String,)> {
        let query = sql!(
            "SELECT head FROM log_head UNION ALL SELECT entry FROM log_entries UNION ALL SELECT hash FROM log_hashes
             UNION ALL SELECT presentation FROM statements UNION ALL SELECT entries FROM records UNION ALL SELECT state FROM batches
             UNION ALL SELECT event || done FROM tasks ORDER BY 1"
        );
        query.all(&mut self.server.log.db.read().await.unwrap()).await.unwrap()
    }
}

/// Takes the last statement or order out of its record's index.
pub const DROP_LAST_ENTRY: &str =
    "UPDATE records SET entries = REPLACE(entries, (SELECT MAX(log_index) FROM statements) || ' ', '')";

/// A string member.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

/// Waits for something that other tasks bring about.
pub async fn until(holds: impl Fn() -> bool) {
    let wait = async {
        while !holds() {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(60), wait).await.unwrap();
}
