//! Who else remembers the log: a wallet, witnesses, and the mirrors.

mod standing;
mod watch;

pub use standing::{concern, fetch, standings};
pub use watch::warning;
