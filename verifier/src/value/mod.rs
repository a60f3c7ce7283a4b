//! The plain values that everything else is made of: words, names, numbers and dates.
//!
//! They are one layer, because a sentence holds numbers and dates, and a number or a date that cannot be
//! read says why in a sentence.

mod amount;
pub(crate) mod case;
pub mod name;
pub(crate) mod number;
mod sent;
pub mod text;
pub mod time;

pub use amount::Amount;
pub use sent::ValueError;
pub(crate) use sent::sent_text;
