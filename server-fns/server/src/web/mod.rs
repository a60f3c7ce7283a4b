//! What every route shares: errors, reading requests, paging, limits and caching. It knows no subject.

mod assets;
mod error;
pub mod error_page;
mod extract;
pub mod headers;
pub mod idempotency;
mod language;
pub mod limits;
mod listen;
pub mod openapi;
mod pace;
pub mod page_cache;
mod paging;
mod principal;

pub use assets::{Asset, Assets};
pub use error::{Error, Result};
pub use extract::{Json, JsonValue, Params, Signed, read_body, read_up_to};
pub use headers::{XLSX, consumer_page, download, page_site};
pub use language::PreferredLocale;
pub use limits::{Limits, WRITES};
pub use listen::listen;
pub use paging::{Linked, Paged};
pub use principal::{By, token};
