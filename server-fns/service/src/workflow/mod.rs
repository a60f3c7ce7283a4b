//! Operations that span several subjects. Nothing below imports these.

mod attention;
mod delete_person;
pub mod files;
mod replace_wallet;

pub use attention::concerns;
pub use delete_person::delete_person;
pub use replace_wallet::replace_wallet;
