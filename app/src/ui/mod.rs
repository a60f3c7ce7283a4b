//! The small set of components that every screen is made of.

mod checks;
mod field;
mod form;
mod frame;
mod icon;
mod job;
mod language;
mod lazy;
mod navigation;
mod older;
mod parts;
mod password;
mod picks;
mod qr;
mod remote;
mod repeated;
mod scanner;
mod unfinished;

pub use checks::Checks;
pub use field::{Choice, FileField, Input, Select, TextField};
pub use form::{Confirm, Form};
pub use frame::{Entry, Frame, MenuItem, MoreMenu, Screen, not_found};
pub use icon::Icon;
pub use job::Job;
pub use language::{LanguageChanged, language_screen};
pub use lazy::{LazyScreens, Screens};
pub use navigation::Navigation;
pub use older::older;
pub use parts::{Badge, Button, Copyable, Empty, Fact, Link, Notice, Row, Tone, shorten};
pub use password::{NewPassword, PasswordField};
pub use picks::{Picker, Picks, SUGGESTED};
pub use qr::QrCode;
pub use remote::{Remote, paged};
pub use repeated::Repeated;
pub use scanner::{DidField, Scanner};
