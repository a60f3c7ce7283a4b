//! Raw goods, from suppliers through rounds and stores into batches. `docs/supply.md` has the rules.
//!
//! [`Deed`] is the public side of a statement, which anybody can judge. [`Books`] judges the confidential parts, and keeps
//! the balances that follow from them: the server runs it, and so does an audit that has a staff token.

pub mod amounts;
mod books;
mod deed;
mod refusal;
pub mod statement;

pub use books::{
    Books, Cause, Chooser, Dispatch, Entered, Fault, Findings, Finish, Party, Pickup, Reception,
    RegisterFacts, Reply, Round, Shelf, Store, Touched, Vat,
};
pub use deed::{Act, Deed};
pub use refusal::SupplyRefusal;

pub use crate::materials::*;
