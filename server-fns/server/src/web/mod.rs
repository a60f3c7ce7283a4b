//! What every route shares: errors, reading requests, paging, limits and caching. It knows no subject.

mod address;
mod assets;
mod client;
pub mod compression;
mod error;
pub mod error_page;
mod extract;
pub mod headers;
pub mod idempotency;
mod lane;
mod language;
pub mod limits;
mod listen;
mod metrics_token;
pub mod openapi;
mod pace;
pub mod page_cache;
mod paging;
mod principal;

pub use address::{Peer, Proxies};
pub use assets::{Asset, Assets};
pub use error::{Error, Result};
pub use extract::{Json, JsonValue, Params, Signed, key_in, read_body, read_up_to};
pub use headers::{XLSX, consumer_page, download, form_page, page_site};
pub use lane::{Lane, WRITES};
pub use language::PreferredLocale;
pub use limits::Limits;
pub use listen::listen;
pub use metrics_token::MetricsToken;
pub use paging::{Linked, Paged};
pub use principal::{By, token};
