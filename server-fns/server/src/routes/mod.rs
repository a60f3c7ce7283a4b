//! The routes, by subject. Each reads its request, calls an operation, and writes the answer.

pub mod account;
pub mod assets;
pub mod batch;
pub mod control;
pub mod issuance;
pub mod lanes;
pub mod licence;
pub mod licence_check;
pub mod log;
pub mod monitoring;
pub mod people;
pub mod private;
pub mod product;
pub mod register;
pub mod supply;

use utoipa_axum::router::OpenApiRouter;

use crate::Server;

/// Routes, with their descriptions.
pub type Routes = OpenApiRouter<Server>;
