//! QR codes, black on white in either theme, since that is what scanners read.

use leptos::prelude::*;
use sealmark_client::qr::Code;

use super::{Notice, Tone};

#[component]
pub fn QrCode(#[prop(into)] text: String, label: String) -> impl IntoView {
    let Some(code) = Code::new(&text) else {
        return view! { <Notice tone=Tone::Bad text=t!("This is too long for a QR code.") /> }.into_any();
    };
    let (side, path) = (code.side(), code.path());
    view! { <svg class="qr" role="img" aria-label=label viewBox=format!("0 0 {side} {side}")><path d=path /></svg> }.into_any()
}
