//! The small set of components that every screen is made of.

mod field;
mod form;
mod frame;
mod icon;
mod navigation;
mod parts;
mod password;
mod qr;
mod remote;

pub use field::{Choice, FileField, Input, Select, TextField};
pub use form::{Form, Job};
pub use frame::{Entry, Frame, MenuItem, MoreMenu, Screen};
pub use icon::Icon;
pub use navigation::Navigation;
pub use parts::{Badge, Button, Copyable, Empty, Fact, Link, Notice, Row, Tone, shorten};
pub use password::NewPassword;
pub use qr::QrCode;
pub use remote::{Remote, paged};
