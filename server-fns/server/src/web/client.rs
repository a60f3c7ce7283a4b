//! What each client has in hand. A client is an account, or else an address. It is known only while it has a request here.

use std::{
    collections::HashMap,
    net::IpAddr,
    sync::{
        Arc, Mutex, PoisonError, Weak,
        atomic::{AtomicUsize, Ordering},
    },
};

use axum::body::Bytes;
use tokio::sync::Semaphore;

use super::lane::{PerLane, cores};

/// A client that has not read this much of its costly answers is given no more.
const MOST_UNSENT: usize = 16 * 1024 * 1024;
/// Those who have gone are forgotten whenever there are this many, which is more than the server has places.
const MOST_KNOWN: usize = 8192;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Account(String),
    Address(IpAddr),
}

pub(super) struct Client {
    pub places: PerLane<Arc<Semaphore>>,
    pub turns: PerLane<Arc<Semaphore>>,
    unsent: AtomicUsize,
}

pub(super) struct Clients {
    known: Mutex<HashMap<Name, Weak<Client>>>,
    cores: usize,
}

impl Default for Clients {
    fn default() -> Self {
        Self { known: Mutex::default(), cores: cores() }
    }
}

impl Clients {
    pub fn called(&self, name: Name) -> Arc<Client> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(client) = known.get(&name).and_then(Weak::upgrade) {
            return client;
        }
        if known.len() >= MOST_KNOWN {
            known.retain(|_, client| client.strong_count() > 0);
        }
        let client = Arc::new(Client {
            places: PerLane::new(|lane| Semaphore::new(lane.size(self.cores).places_each).into()),
            turns: PerLane::new(|lane| Semaphore::new(lane.size(self.cores).turns_each).into()),
            unsent: AtomicUsize::default(),
        });
        known.insert(name, Arc::downgrade(&client));
        client
    }
}

impl Client {
    pub fn is_behind(&self) -> bool {
        self.unsent.load(Ordering::Relaxed) > MOST_UNSENT
    }

    /// `answer`, counted against this client until it has been sent.
    pub fn owe(self: Arc<Self>, answer: Bytes) -> Bytes {
        self.unsent.fetch_add(answer.len(), Ordering::Relaxed);
        Bytes::from_owner(Unsent { answer, client: self })
    }
}

struct Unsent {
    answer: Bytes,
    client: Arc<Client>,
}

impl AsRef<[u8]> for Unsent {
    fn as_ref(&self) -> &[u8] {
        &self.answer
    }
}

impl Drop for Unsent {
    fn drop(&mut self) {
        self.client.unsent.fetch_sub(self.answer.len(), Ordering::Relaxed);
    }
}
