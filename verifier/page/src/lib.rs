//! The consumer page: one view, rendered by the server and again on the phone.
//!
//! The server's copy is for reading at once, and says that nothing has been checked. The phone
//! checks the bundle and writes the whole page anew from it, so altered HTML never sits under a tick.

mod batch;
mod document;
mod journey;
mod labels;
mod pack;
mod phone;
mod served;
mod supply;
mod verdict;

pub use document::{STYLE, Site};
pub use labels::{labels, labels_of};
#[doc(hidden)]
pub use pack::PackNote;
pub use phone::Visit;
pub use served::{
    not_found, not_found_at, recalled_at, refused, served, served_at, served_pack, unavailable,
};
