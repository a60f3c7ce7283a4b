//! QR codes, black on white in either theme, since that is what scanners read.

use leptos::prelude::*;
use qrcode::{Color, EcLevel};

use super::{Notice, Tone};

/// The blank border that the standard asks for, in modules.
const QUIET_ZONE: usize = 4;

#[component]
pub fn QrCode(#[prop(into)] text: String, label: String) -> impl IntoView {
    let Ok(code) = qrcode::QrCode::with_error_correction_level(&text, EcLevel::M) else {
        return view! { <Notice tone=Tone::Bad text=t!("This is too long for a QR code.") /> }.into_any();
    };
    let width = code.width();
    let dark = code.into_colors().into_iter().enumerate().filter(|(_, colour)| *colour == Color::Dark);
    let path: String = dark
        .map(|(at, _)| format!("M{} {}h1v1h-1z", at % width + QUIET_ZONE, at / width + QUIET_ZONE))
        .collect();
    let side = width + 2 * QUIET_ZONE;
    view! { <svg class="qr" role="img" aria-label=label viewBox=format!("0 0 {side} {side}")><path d=path /></svg> }.into_any()
}
