//! Adds to a record. Statements that arrive together share a transaction, and so a wait for the disk.

use std::{
    iter,
    panic::{AssertUnwindSafe, catch_unwind},
    slice,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
};

use sealmark_verifier::log::Receipt;
use tokio::{
    runtime::Handle,
    sync::{OnceCell, mpsc, oneshot},
};

use super::{
    Submission, Table,
    group::{self, Logged, Outcome, Request},
    states::StateCache,
};
use crate::{
    Error, Result, db,
    log::{Log, Writer},
};

/// The most statements in one transaction, and as many as may wait for the next.
const GROUP: usize = 256;

/// A request goes back with its outcome, so that the one thread that all wait for need not free it.
type Waiting<T> = (Request, oneshot::Sender<(Outcome<T>, Request)>);

/// Puts the statements for one kind of record in order, and logs them.
pub struct Sequencer<T: Table> {
    log: Arc<Log>,
    /// Whether a presentation must sign its statement, as those of TRACE4EU wallets do not.
    require_signed_details: bool,
    /// Leads to its thread, which begins with the first statement and ends when this is dropped.
    line: OnceCell<mpsc::Sender<Waiting<T>>>,
    arrivals: AtomicUsize,
}

impl<T: Table> Sequencer<T> {
    /// One that appends to `log`.
    pub fn new(log: Arc<Log>, require_signed_details: bool) -> Self {
        Self { log, require_signed_details, line: OnceCell::new(), arrivals: AtomicUsize::new(0) }
    }

    /// Adds `submission` to the record `id`, and gives the record's state and the receipt. It returns
    /// only when statement and log entry are durable; a refusal stores nothing.
    pub async fn append(
        &self,
        id: &str,
        action: &'static str,
        submission: Submission,
    ) -> Result<(Arc<T::Record>, Receipt)> {
        let request = Request::new(id, action, submission, self.require_signed_details)?;
        let (line, (reply, answer)) =
            (self.line.get_or_try_init(async || self.start()).await?, oneshot::channel());
        line.send((request, reply)).await.map_err(Error::fault)?;
        self.arrivals.fetch_add(1, Ordering::Relaxed);
        let (record, logged) = answer.await?.0?;
        if let Logged::Now(_) = logged {
            db::note_commit();
        }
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
        let request = Request::new(id, action, submission, self.require_signed_details)?;
        let (record, logged) = group::log_in::<T>(write, &request).await?;
        Ok((Arc::unwrap_or_clone(record), logged))
    }

    /// How many statements have ever joined the line.
    pub fn arrivals(&self) -> usize {
        self.arrivals.load(Ordering::Relaxed)
    }

    /// As a task, it would wait behind every request in hand after each of its queries, with the log's lock held.
    fn start(&self) -> Result<mpsc::Sender<Waiting<T>>> {
        let ((line, waiting), runtime) = (mpsc::channel(GROUP), Handle::current());
        let mut worker = Worker::<T> { log: Arc::clone(&self.log), waiting, cache: StateCache::default() };
        thread::Builder::new().name("sequencer".to_owned()).spawn(move || {
            while let Some(first) = worker.waiting.blocking_recv() {
                // A bug would fail its own group, and not all that come after.
                drop(catch_unwind(AssertUnwindSafe(|| runtime.block_on(worker.log_group(first)))));
            }
        })?;
        Ok(line)
    }
}

struct Worker<T: Table> {
    log: Arc<Log>,
    waiting: mpsc::Receiver<Waiting<T>>,
    cache: StateCache<T>,
}

impl<T: Table> Worker<T> {
    /// Logs `first`, and all that have come by the time that it has the lock.
    async fn log_group(&mut self, first: Waiting<T>) {
        let Self { log, waiting, cache } = self;
        let write = Writer::begin(log).await;
        let group = iter::once(first).chain(iter::from_fn(|| waiting.try_recv().ok())).take(GROUP);
        let (requests, replies): (Vec<_>, Vec<_>) = group.unzip();
        let mut outcomes = Vec::new();
        match async { group::log(write?, cache, &requests).await }.await {
            Ok(all) => outcomes = all,
            Err(cause) if cause.is_outage() || requests.len() == 1 => {
                outcomes.resize_with(requests.len(), || Err(cause.clone()));
            }
            // One damaged record must not fail the statements that came along with its own.
            Err(_) => {
                for request in &requests {
                    let alone = async {
                        group::log(Writer::begin(log).await?, cache, slice::from_ref(request)).await
                    };
                    outcomes.extend(alone.await.unwrap_or_else(|cause| vec![Err(cause)]));
                }
            }
        }
        for (reply, answer) in replies.into_iter().zip(outcomes.into_iter().zip(requests)) {
            drop(reply.send(answer));
        }
    }
}
