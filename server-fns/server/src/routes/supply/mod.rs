//! Materials, rounds and stores.

mod read;
mod receipt;
mod staff;
mod write;

use super::Routes;

pub use read::Asking;

pub fn routes() -> Routes {
    write::routes().merge(read::routes()).merge(staff::routes()).merge(receipt::routes())
}
