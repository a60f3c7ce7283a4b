//! Adds to a record. Statements that arrive together share a transaction, and so a wait for the disk.

use std::{
    collections::VecDeque,
    slice,
    sync::{Mutex, MutexGuard, PoisonError},
};

use sealmark_verifier::log::{Content, Order, Receipt, RecordRef};
use tokio::sync::oneshot;

use super::{
    Stored, Submission,
    group::{self, Logged, Request},
    roll::Roll,
};
use crate::server::{
    Server,
    http::Result,
    log::{self, Writer},
};

/// The most statements in one transaction. More would hold the log's lock for longer, and gain little.
const GROUP: usize = 64;

type Reply<R> = oneshot::Sender<Result<(R, Logged)>>;

/// It needs no limit of its own, because the server admits only so many requests at once.
pub(crate) struct Queue<R> {
    waiting: Mutex<VecDeque<(Request, Reply<R>)>>,
    /// Whoever gets this logs for all who are waiting.
    turn: tokio::sync::Mutex<()>,
}

impl<R> Default for Queue<R> {
    fn default() -> Self {
        Self { waiting: Mutex::default(), turn: tokio::sync::Mutex::default() }
    }
}

impl<R: Stored> Queue<R> {
    fn waiting(&self) -> MutexGuard<'_, VecDeque<(Request, Reply<R>)>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many statements are waiting, counting any group in progress as one.
    #[cfg(test)]
    pub fn arrivals(&self) -> usize {
        self.waiting().len() + usize::from(self.turn.try_lock().is_err())
    }

    async fn submit(&self, server: &Server, request: Request) -> Result<(R, Logged)> {
        let (reply, mut answer) = oneshot::channel();
        self.waiting().push_back((request, reply));
        loop {
            tokio::select! {
                biased;
                answer = &mut answer => return answer?,
                _turn = self.turn.lock() => self.log_some(server).await,
            }
        }
    }

    async fn log_some(&self, server: &Server) {
        let (requests, replies): (Vec<Request>, Vec<Reply<R>>) = {
            let mut waiting = self.waiting();
            let count = waiting.len().min(GROUP);
            waiting.drain(..count).unzip()
        };
        let mut answers = Vec::new();
        match group::log(server, &requests).await {
            Ok(all) => answers = all,
            Err(cause) if cause.is_outage() || requests.len() == 1 => {
                answers.resize_with(requests.len(), || Err(cause.clone()));
            }
            // One damaged record must not fail the statements that came along with its own.
            Err(_) => {
                for request in &requests {
                    let alone = group::log(server, slice::from_ref(request)).await;
                    answers.extend(alone.unwrap_or_else(|cause| vec![Err(cause)]));
                }
            }
        }
        for (reply, answer) in replies.into_iter().zip(answers) {
            drop(reply.send(answer));
        }
    }
}

/// Adds `submission` to the record `id`, and gives the record's state and the receipt. It returns
/// only when statement and log entry are durable; a refusal stores nothing.
pub(crate) async fn append<R: Stored>(
    server: &Server,
    id: &str,
    action: &'static str,
    submission: Submission,
) -> Result<(R, Receipt)> {
    let request = Request::new(server, id, action, submission)?;
    let (record, logged) = R::queue(server).submit(server, request).await?;
    let receipt = match logged {
        Logged::Now(inclusion) => inclusion.into_receipt(server),
        Logged::Before(index) => log::receipt(server, index).await,
    };
    Ok((record, receipt?))
}

/// Logs an order of the operator's to `record`, as part of `write`, and gives its position.
pub(crate) async fn order<R: Stored>(
    server: &Server,
    write: &mut Writer<'_>,
    record: R,
    action: &str,
    reason: &str,
) -> Result<u64> {
    let id = record.id();
    let order = Order {
        record: RecordRef { kind: R::KIND.to_owned(), id: id.clone() },
        action: action.to_owned(),
        reason: reason.to_owned(),
    };
    let record = record.obey(&order, write.next()).map_err(|refusal| R::refuse(&refusal))?;
    let index = write.append(Content::Order(order))?;
    write.head().amended = index;
    Roll::read(server, write.db(), &id).await?.add(server, write.db(), &id, index, &format!("order {index}"));
    record.save(write.db(), index).await?;
    Ok(index)
}
