//! From the pack to the shelf, and the ministry's view of it.

mod figures;
mod inspections;
mod labels;
mod pages;
pub mod resolver;
mod shipping;

use super::Routes;

pub fn routes() -> Routes {
    let theirs = labels::routes().merge(shipping::routes()).merge(pages::routes()).merge(resolver::routes());
    theirs.merge(figures::routes()).merge(inspections::routes())
}
