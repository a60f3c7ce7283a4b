//! The web files that the build script has embedded.

use sealmark_server::Assets;

/// Not a constant, which an optimised build copies, files and all, into each unit of code that uses it.
pub(super) static EMBEDDED: Assets = include!(concat!(env!("OUT_DIR"), "/assets.rs"));
