//! The [Idempotency-Key header](https://datatracker.ietf.org/doc/draft-ietf-httpapi-idempotency-key-header/):
//! a write that is sent again gets its first answer, and is not done twice.
//!
//! An answer can hold a PIN or a session. So it is encrypted under the client's key, which is not stored.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use axum::{
    body::{Body, to_bytes},
    extract::{Request, State},
    http::{HeaderValue, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use futures_util::TryStreamExt;
use sealmark_store::{
    db::{self, Database, sql},
    keys::Secret,
    log::Log,
};
use sealmark_verifier::{
    digest::base64url,
    errors,
    time::{DAY, Timestamp},
};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tokio::sync::{Mutex as Turn, OwnedMutexGuard};

use super::{Error, Result, token};

const HEADER: &str = "idempotency-key";
const KEY_LENGTHS: std::ops::RangeInclusive<usize> = 16..=255;
const KEPT_FOR: i64 = DAY;
/// Only a read of a health record, which is logged, answers with more. It is simply done again.
const LARGEST_ANSWER: usize = 1024 * 1024;
const VERSION: u32 = 1;

errors! {
    enum KeyError {
        BadIdempotencyKey => "An Idempotency-Key is a random text of 16 to 255 characters.",
        IdempotencyKeyReused => "This Idempotency-Key has been used for a request with another body.",
    }
}

/// The first answers, and the requests that have none yet.
pub struct Answers {
    log: Arc<Log>,
    /// The requests with a key that this process is at work on, so that a second try waits for the first.
    in_flight: Mutex<HashMap<String, Weak<Turn<()>>>>,
}

impl Answers {
    pub fn new(log: Arc<Log>) -> Arc<Self> {
        Arc::new(Self { log, in_flight: Mutex::default() })
    }

    async fn turn(&self, id: &str) -> OwnedMutexGuard<()> {
        let turn = {
            let mut all = self.in_flight.lock().unwrap_or_else(PoisonError::into_inner);
            all.retain(|_, turn| turn.strong_count() > 0);
            let turn = all.get(id).and_then(Weak::upgrade).unwrap_or_default();
            all.insert(id.to_owned(), Arc::downgrade(&turn));
            turn
        };
        turn.lock_owned().await
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct FirstAnswer {
    version: u32,
    /// The SHA-256 of the request's body.
    asked: String,
    json: String,
}

/// Where one request's answer is kept.
struct Slot<'a> {
    db: &'a Database,
    secret: &'a Secret,
    id: String,
    /// What the answer is encrypted for.
    purpose: String,
}

impl<'a> Slot<'a> {
    /// A key means something only with its route and its sender.
    fn of(log: &'a Log, request: &Request, key: &HeaderValue) -> Result<Self> {
        let key = key.to_str().ok().map(|key| key.trim_matches('"'));
        let key = key
            .filter(|key| KEY_LENGTHS.contains(&key.len()))
            .ok_or_else(|| Error::bad_field("Idempotency-Key", &KeyError::BadIdempotencyKey))?;
        let (secret, route) = (&log.keys.secret, format!("{} {}", request.method(), request.uri()));
        let id = secret.mac(&["idempotency key", key, &route, token(request.headers())]);
        Ok(Self { db: &log.db, secret, id, purpose: format!("answer to {key}") })
    }

    async fn read(&self, now: Timestamp) -> sealmark_store::Result<Option<FirstAnswer>> {
        let query = sql!("SELECT sealed FROM answers WHERE id = $1 AND expires_at > $2", self.id, now);
        let Some((sealed,)) = query.optional::<(String,)>(&mut self.db.read().await?).await? else {
            return Ok(None);
        };
        let answer = self.secret.decrypt(&self.purpose, &self.id, &sealed);
        answer.map(Some).ok_or_else(|| sealmark_store::Error::damaged("a stored answer was altered"))
    }

    async fn keep(&self, answer: &FirstAnswer, now: Timestamp) -> sealmark_store::Result<()> {
        let sealed = self.secret.encrypt(&self.purpose, &self.id, answer)?;
        let mut db = self.db.write().await?;
        sql!("DELETE FROM answers WHERE expires_at <= $1", now).run(&mut db).await?;
        db.insert(sql!(
            "INSERT INTO answers (id, expires_at, sealed) VALUES … ON CONFLICT (id) DO NOTHING",
            self.id,
            now.plus(KEPT_FOR),
            sealed
        ));
        db.commit().await
    }
}

/// Hashes a body as it is read, so that a large one need not be held.
#[derive(Clone, Default)]
struct BodyHash(Arc<Mutex<Sha256>>);

impl BodyHash {
    fn watch(&self, body: Body) -> Body {
        let Self(hash) = self.clone();
        let add = move |data: &_| hash.lock().unwrap_or_else(PoisonError::into_inner).update(data);
        Body::from_stream(body.into_data_stream().inspect_ok(add))
    }

    fn finish(&self) -> String {
        base64url(self.0.lock().unwrap_or_else(PoisonError::into_inner).finalize_reset())
    }
}

/// Refusals are not kept, since they change nothing. Nor are the answers of requests that only read.
pub async fn answer_once(
    State(answers): State<Arc<Answers>>,
    request: Request,
    next: Next,
) -> Result<Response> {
    let Some(key) = request.headers().get(HEADER).filter(|_| !request.method().is_safe()) else {
        return Ok(next.run(request).await);
    };
    let (slot, asked) = (Slot::of(&answers.log, &request, key)?, BodyHash::default());
    let _turn = answers.turn(&slot.id).await;
    let request = request.map(|body| asked.watch(body));

    if let Some(first) = slot.read(answers.log.now()).await? {
        super::read_up_to(0, request.into_body()).await?;
        return match first.asked == asked.finish() {
            true => Ok(([(header::CONTENT_TYPE, "application/json")], first.json).into_response()),
            false => Err(Error::new(StatusCode::UNPROCESSABLE_ENTITY, &KeyError::IdempotencyKeyReused)),
        };
    }

    let (response, wrote) = db::watching_commits(next.run(request)).await;
    let is_json = response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == "application/json");
    if !(wrote && is_json && response.status() == StatusCode::OK) {
        return Ok(response);
    }
    let (parts, body) = response.into_parts();
    let body = to_bytes(body, usize::MAX).await.map_err(Error::fault)?;
    if body.len() <= LARGEST_ANSWER {
        let json = String::from_utf8_lossy(&body).into_owned();
        // The write itself has succeeded, and its sender must hear so.
        if let Err(fault) =
            slot.keep(&FirstAnswer { version: VERSION, asked: asked.finish(), json }, answers.log.now()).await
        {
            tracing::warn!(%fault, "an answer was not kept for a second try");
        }
    }
    Ok(Response::from_parts(parts, body.into()))
}
