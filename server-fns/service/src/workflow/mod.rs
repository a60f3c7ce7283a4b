//! Operations that span several subjects. Nothing below imports these.

mod attention;
mod delete_person;
pub mod files;
mod mend_clock;
mod recover;
mod rekey;

pub use attention::concerns;
pub use delete_person::delete_person;
pub use mend_clock::mend_clock;
pub use recover::recover;
pub use rekey::rekey;
