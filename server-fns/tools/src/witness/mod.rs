//! A witness. It cosigns a log's checkpoint only if that extends the last one that it cosigned.

pub mod memory;

use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use axum::{
    Router,
    body::Bytes,
    extract::{self, DefaultBodyLimit, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
    routing::{get, post},
};
use memory::Memory;
use sealmark_system::{
    clock::Clock,
    witness::{AddCheckpoint, ROUTE, SIZE_TYPE},
};
use sealmark_verifier::{
    digest::Digest,
    log::{Checkpoint, Cosigner, LogKey, Tree, WitnessKey},
};

const MAX_BODY_BYTES: usize = 64 * 1024;

/// A running witness.
pub struct Node {
    cosigner: Cosigner,
    logs: Vec<LogKey>,
    memory: Mutex<Memory>,
}

enum Refusal {
    Plain(StatusCode, &'static str),
    /// The request does not start from this size, which was the last one cosigned.
    Stale(u64),
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        match self {
            Self::Plain(status, cause) => (status, format!("{cause}\n")).into_response(),
            Self::Stale(size) => {
                (StatusCode::CONFLICT, [(header::CONTENT_TYPE, SIZE_TYPE)], format!("{size}\n"))
                    .into_response()
            }
        }
    }
}

fn fault(cause: impl Into<anyhow::Error>) -> Refusal {
    tracing::error!(fault = format!("{:#}", cause.into()), "nothing was cosigned");
    Refusal::Plain(StatusCode::INTERNAL_SERVER_ERROR, "The witness could not save this checkpoint.")
}

impl Node {
    /// Makes its key if `data` has none.
    pub fn open(data: &Path, name: Option<&str>, logs: Vec<LogKey>) -> anyhow::Result<Self> {
        let (memory, cosigner) = Memory::open(data, name)?;
        Ok(Self { cosigner, logs, memory: Mutex::new(memory) })
    }

    /// The key that an operator names it by.
    pub fn key(&self) -> &WitnessKey {
        self.cosigner.key()
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The checkpoint with only the signature of its log, and what it says.
    fn authenticate<'a>(&self, note: &'a str) -> Result<(String, &'a str, Tree), Refusal> {
        let unreadable = || Refusal::Plain(StatusCode::BAD_REQUEST, "The checkpoint cannot be read.");
        let (origin, tree) = Checkpoint::read_unverified(note).map_err(|_| unreadable())?;
        let (text, lines) = note.rsplit_once("\n\n").ok_or_else(unreadable)?;
        let keys: Vec<&LogKey> = self.logs.iter().filter(|key| key.origin() == origin).collect();
        if keys.is_empty() {
            return Err(Refusal::Plain(StatusCode::NOT_FOUND, "This witness does not follow that log."));
        }
        let unsigned = || {
            Refusal::Plain(
                StatusCode::FORBIDDEN,
                "The checkpoint is not signed by a key that this witness has for that log.",
            )
        };
        let key = keys.into_iter().find(|key| Checkpoint::verify(note, key).is_ok()).ok_or_else(unsigned)?;
        let mut alone = lines.lines().map(|line| format!("{text}\n\n{line}\n"));
        Ok((alone.find(|note| Checkpoint::verify(note, key).is_ok()).ok_or_else(unsigned)?, origin, tree))
    }

    /// Gives the cosignature, once the checkpoint is on the disk.
    fn add(&self, body: &[u8]) -> Result<String, Refusal> {
        let malformed = Refusal::Plain(
            StatusCode::BAD_REQUEST,
            "Send “old SIZE”, a proof, an empty line and a checkpoint.",
        );
        let request = AddCheckpoint::parse(body).ok_or(malformed)?;
        let (note, origin, tree) = self.authenticate(&request.checkpoint)?;
        if request.old > tree.size {
            return Err(Refusal::Plain(
                StatusCode::BAD_REQUEST,
                "The old size is larger than the checkpoint's.",
            ));
        }
        let mut memory = self.memory();
        let last = memory.last(origin).map_err(fault)?;
        if request.old != last.size {
            if tree.size < last.size {
                tracing::warn!(
                    origin,
                    size = tree.size,
                    cosigned = last.size,
                    "refused: the log is shorter than it was"
                );
            }
            return Err(Refusal::Stale(last.size));
        }
        if tree.check_extends(&last, &request.proof).is_err() {
            // With the stored one, this may prove that the log has two histories.
            tracing::warn!(origin, checkpoint = note, "refused: the log does not extend what was cosigned");
            return Err(Refusal::Plain(
                StatusCode::UNPROCESSABLE_ENTITY,
                "The checkpoint does not extend the last one cosigned.",
            ));
        }
        let line = self.cosigner.cosign(&note, Clock::default().now()).map_err(fault)?;
        memory.keep(origin, note + &line).map_err(fault)?;
        Ok(line)
    }

    /// Its routes.
    pub fn router(self) -> Router {
        Router::new()
            .route(ROUTE, post(add_checkpoint))
            .route("/{origin}/checkpoint", get(last_checkpoint))
            .route("/", get(async |State(node): State<Arc<Self>>| format!("{}\n", node.key())))
            .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
            .with_state(Arc::new(self))
    }
}

async fn add_checkpoint(State(node): State<Arc<Node>>, body: Bytes) -> Result<String, Refusal> {
    tokio::task::spawn_blocking(move || node.add(&body)).await.map_err(fault)?
}

/// `hash` is the SHA-256 of the log's origin.
async fn last_checkpoint(
    State(node): State<Arc<Node>>,
    extract::Path(hash): extract::Path<String>,
) -> Result<String, Refusal> {
    let memory = node.memory();
    let found = memory.notes().find(|(origin, _)| Digest::of(origin).to_hex() == hash);
    found
        .map(|(_, note)| note.clone())
        .ok_or(Refusal::Plain(StatusCode::NOT_FOUND, "This witness has cosigned nothing for that log."))
}
