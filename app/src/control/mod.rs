//! From the pack to the shelf: a producer's labels and dispatches, and the ministry's inspections, holds and recalls.

mod dispatch;
mod figures;
mod inspect;
mod inspection;
mod labels;
mod parts;
mod producer;
mod staff;

pub use dispatch::dispatch;
pub use figures::{country_charts, country_figures, own_figures};
pub use inspect::{inspect, inspections};
pub use inspection::record_inspection;
pub use labels::labels;
pub use producer::{own_marks, own_shipping};
pub use staff::{recalls, staff_shipping};
