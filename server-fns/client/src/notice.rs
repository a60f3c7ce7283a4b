//! What a person is told of, in the app and if they wish outside it.

use sealmark_verifier::{text::Text, time::Timestamp};
use serde::{Deserialize, Serialize};

/// Something that happened.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NoticeView {
    /// When.
    pub time: Timestamp,
    /// What.
    pub text: Text,
    /// The screen that it is about.
    pub path: String,
    /// Whether they had seen it before.
    pub seen: bool,
}

/// How a person hears of notices outside the app.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    /// A text message for each.
    pub sms: bool,
    /// One email a day.
    pub email: bool,
}
