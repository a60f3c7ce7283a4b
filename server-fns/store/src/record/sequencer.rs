//! Adds to a record. Statements that arrive together share a transaction, and so a wait for the disk.

use std::{
    collections::VecDeque,
    slice,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use sealmark_verifier::{
    log::{Content, Order, Receipt, RecordRef},
    record::Record,
};
use serde_json::Value;
use tokio::sync::{Semaphore, oneshot};

use super::{
    Signer, Submission, Table,
    entry_index::EntryIndex,
    facts::CheckedLicences,
    group::{self, Logged, Request},
};
use crate::{
    Result,
    log::{Log, Writer},
};

/// The most statements in one transaction. More would hold the log's lock for longer, and gain little.
const GROUP: usize = 64;

type Reply<T> = oneshot::Sender<Result<(<T as Table>::Record, Logged)>>;

/// Puts the statements for one kind of record in order, and logs them.
///
/// It needs no limit of its own, because the server admits only so many requests at once.
pub struct Sequencer<T: Table> {
    pub(super) log: Arc<Log>,
    /// Whether a presentation must sign its statement, as those of TRACE4EU wallets do not.
    pub(super) require_signed_details: bool,
    pub(super) checked: CheckedLicences<Signer<T>>,
    line: Mutex<Line<T>>,
    /// Whoever gets a turn logs for all who are waiting. With two, one group is made ready while another commits.
    turns: Semaphore,
}

struct Line<T: Table> {
    waiting: VecDeque<(Request, Reply<T>)>,
    /// How many have left the line so far.
    taken: usize,
}

impl<T: Table> Sequencer<T> {
    /// One that appends to `log`.
    pub fn new(log: Arc<Log>, require_signed_details: bool) -> Self {
        Self {
            log,
            require_signed_details,
            checked: CheckedLicences::default(),
            line: Mutex::new(Line { waiting: VecDeque::new(), taken: 0 }),
            turns: Semaphore::new(2),
        }
    }

    /// Adds `submission` to the record `id`, and gives the record's state and the receipt. It returns
    /// only when statement and log entry are durable; a refusal stores nothing.
    pub async fn append(
        &self,
        id: &str,
        action: &'static str,
        submission: Submission,
    ) -> Result<(T::Record, Receipt)> {
        let (record, logged) = self.submit(Request::new(self, id, action, submission)?).await?;
        Ok((record, logged.into_receipt(&self.log).await?))
    }

    /// Adds `submission` as part of `write`, for a statement that brings more with it than its record's state.
    pub async fn append_in(
        &self,
        write: &mut Writer<'_>,
        id: &str,
        action: &'static str,
        submission: Submission,
    ) -> Result<(T::Record, Logged)> {
        group::log_in(self, write, &Request::new(self, id, action, submission)?).await
    }

    fn line(&self) -> MutexGuard<'_, Line<T>> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many statements have ever joined the line.
    pub fn arrivals(&self) -> usize {
        let line = self.line();
        line.taken + line.waiting.len()
    }

    async fn submit(&self, request: Request) -> Result<(T::Record, Logged)> {
        let (reply, mut answer) = oneshot::channel();
        let place = {
            let mut line = self.line();
            line.waiting.push_back((request, reply));
            line.taken + line.waiting.len()
        };
        loop {
            let _turn = tokio::select! {
                biased;
                answer = &mut answer => return answer?,
                turn = self.turns.acquire() => turn,
            };
            let Some(group) = self.take_unless_past(place) else { break };
            self.log_group(group).await;
        }
        answer.await?
    }

    /// The next group, unless the request at `place` has been taken already.
    fn take_unless_past(&self, place: usize) -> Option<(Vec<Request>, Vec<Reply<T>>)> {
        let mut line = self.line();
        let count = Some(line.waiting.len().min(GROUP)).filter(|_| line.taken < place)?;
        line.taken += count;
        Some(line.waiting.drain(..count).unzip())
    }

    async fn log_group(&self, (requests, replies): (Vec<Request>, Vec<Reply<T>>)) {
        let mut answers = Vec::new();
        match group::log(self, &requests).await {
            Ok(all) => answers = all,
            Err(cause) if cause.is_outage() || requests.len() == 1 => {
                answers.resize_with(requests.len(), || Err(cause.clone()));
            }
            // One damaged record must not fail the statements that came along with its own.
            Err(_) => {
                for request in &requests {
                    let alone = group::log(self, slice::from_ref(request)).await;
                    answers.extend(alone.unwrap_or_else(|cause| vec![Err(cause)]));
                }
            }
        }
        for (reply, answer) in replies.into_iter().zip(answers) {
            drop(reply.send(answer));
        }
    }
}

/// Logs an order of the operator's to the record `id`, as part of `write`, and gives its position.
pub async fn order<T: Table>(
    log: &Log,
    write: &mut Writer<'_>,
    (id, state): (String, Option<T::Record>),
    action: &str,
    reason: &str,
    body: Value,
) -> Result<u64> {
    let record = RecordRef { kind: T::Record::KIND.to_owned(), id: id.clone() };
    let (order, amends) =
        (Order { record, action: action.to_owned(), reason: reason.to_owned(), body }, state.is_some());
    let record = T::Record::obey(state, &order, write.next()).map_err(|refusal| T::refuse(&refusal))?;
    let index = write.append(Content::Order(order))?;
    let fingerprint = format!("order {index}");
    if T::is_access(action) {
        EntryIndex::add_access(write.db(), &id, index, &fingerprint);
        return Ok(index);
    }
    if amends {
        write.head().amended = index;
    }
    EntryIndex::read(log, write.db(), &id).await?.add(log, write.db(), &id, index, &fingerprint);
    T::save(write.db(), &record, index).await?;
    Ok(index)
}
