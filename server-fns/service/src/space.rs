//! The kinds of record that an operator turns on.

use sealmark_client::Space;
use sealmark_store::{Error, ErrorKind, Result};
use sealmark_verifier::errors;

errors! {
    enum SpaceError {
        SpaceIsOff => "This server does not offer that kind of record.",
    }
}

/// Refuses a `space` that is not among those that are `on`.
pub fn require(on: &[Space], space: Space) -> Result<()> {
    if on.contains(&space) { Ok(()) } else { Err(Error::new(ErrorKind::NotFound, &SpaceError::SpaceIsOff)) }
}
