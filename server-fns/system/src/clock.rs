//! The one place that reads the time.

use std::{
    sync::atomic::{AtomicI64, Ordering},
    time::{SystemTime, UNIX_EPOCH},
};

use sealmark_verifier::time::Timestamp;

/// The system's clock, which tests and the demo's back story can shift.
#[derive(Default)]
pub struct Clock {
    shift: AtomicI64,
}

impl Clock {
    /// The time, to the second.
    pub fn now(&self) -> Timestamp {
        let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        Timestamp::from_unix(seconds.cast_signed()).plus(self.shift.load(Ordering::Relaxed))
    }

    /// Moves it on by this many seconds.
    pub fn advance(&self, seconds: i64) {
        self.shift.fetch_add(seconds, Ordering::Relaxed);
    }

    /// Runs this many seconds ahead of the system's clock from now on.
    pub fn set_shift(&self, seconds: i64) {
        self.shift.store(seconds, Ordering::Relaxed);
    }
}
