//! Raw goods: how they are defined, how they mix, and what a product may make of them.

mod error;
mod goods;
mod material;
mod recipe;

pub use error::DefinitionError;
pub use goods::{Goods, Mix, Origin};
pub(crate) use material::Allowance;
pub use material::{COLLECT, Ceiling, Kind, Material, Period, SUPPLY};
pub(crate) use recipe::{DAYS_OF_GRACE, ROUNDING};
pub use recipe::{Ingredient, Recipe};
