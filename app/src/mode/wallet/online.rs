//! Screens that need the server anyway, and that a farmer seldom opens. The wallet downloads them when one is first opened.

use leptos::prelude::*;

use super::screen_and_id;
use crate::{batch, session::Wallet, wallet};

/// The screen at `path`, if it is one of those.
pub fn online_screens(path: &str) -> Option<AnyView> {
    let ((screen, id), licence) = (screen_and_id(path), untrack(|| Wallet::get().licence()));
    Some(match screen {
        "/new-batch" => batch::new_batch(licence?),
        "/codes" => batch::codes(licence?),
        "/code" => batch::code(&id),
        "/batch" => batch::own_progress(&licence?, &id),
        "/correct" => batch::correct(licence?, &id),
        "/manage" => batch::manage(licence?, &id),
        "/others" => wallet::others(),
        _ => return None,
    })
}
