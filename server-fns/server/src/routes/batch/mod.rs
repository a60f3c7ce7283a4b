//! Batches.

mod exports;
mod lists;
mod pages;
mod trace;
mod write;

pub use exports::{Size, bundle_routes, printable};
pub use pages::routes as page_routes;
use sealmark_service::batch::document;
use sealmark_verifier::batch::DocumentId;

pub use write::{Either, SignedBody};

use super::Routes;
use crate::web::{Error, Params, Result};

pub fn routes() -> Routes {
    write::routes().merge(lists::routes()).merge(trace::routes()).merge(exports::routes())
}

/// What is no id names no batch, and is answered like any unknown one.
pub fn id_in(params: &Params) -> Result<DocumentId> {
    let id = params.get("id").or(params.get("documentId")).ok_or_else(|| Error::missing("id"))?;
    DocumentId::parse(id).map_err(|_| document::unknown().into())
}
