//! The web files that the build script has embedded.

use sealmark_server::Assets;

pub(super) const EMBEDDED: Assets = include!(concat!(env!("OUT_DIR"), "/assets.rs"));
