//! The one place that reads the time.

use std::{
    sync::atomic::{AtomicI64, Ordering},
    time::{Instant, SystemTime, UNIX_EPOCH},
};

use sealmark_verifier::time::Timestamp;

/// The system's clock, which tests and the demo's back story can shift.
pub struct Clock {
    /// When it was made, by the system's clock and by one that nobody can set.
    made: (Timestamp, Instant),
    shift: AtomicI64,
    error: AtomicI64,
}

fn system_time() -> Timestamp {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    Timestamp::from_unix(seconds.cast_signed())
}

impl Default for Clock {
    fn default() -> Self {
        Self {
            made: (system_time(), Instant::now()),
            shift: AtomicI64::default(),
            error: AtomicI64::default(),
        }
    }
}

impl Clock {
    /// The time, to the second.
    pub fn now(&self) -> Timestamp {
        self.unshifted().plus(self.shift.load(Ordering::Relaxed))
    }

    /// The time as the system has it.
    pub fn unshifted(&self) -> Timestamp {
        system_time().plus(self.error.load(Ordering::Relaxed))
    }

    /// The seconds since it was made, however the system's clock was set meanwhile.
    pub fn age(&self) -> i64 {
        self.made.1.elapsed().as_secs().cast_signed()
    }

    /// The seconds by which the system's clock has been set forward since then. Time spent asleep counts too.
    pub fn jump(&self) -> i64 {
        self.unshifted().unix() - self.made.0.unix() - self.age()
    }

    /// Moves it on by this many seconds.
    pub fn advance(&self, seconds: i64) {
        self.shift.fetch_add(seconds, Ordering::Relaxed);
    }

    /// Runs this many seconds ahead of the system's clock from now on.
    pub fn set_shift(&self, seconds: i64) {
        self.shift.store(seconds, Ordering::Relaxed);
    }

    /// For tests: acts as if the system's own clock had been set this many seconds ahead.
    pub fn set_error(&self, seconds: i64) {
        self.error.store(seconds, Ordering::Relaxed);
    }
}
