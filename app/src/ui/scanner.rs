//! Reading a QR code with the camera, or from a picture.

use leptos::{html::Video, prelude::*};
use sealmark_verifier::errors;
use wasm_bindgen::prelude::*;
use web_sys::File;

use super::{Button, FileField, Icon, Input, Job, TextField};
use crate::failure::failures;

errors! {
    enum ScanError {
        NoCamera => "The camera could not be started. Allow it in the browser's settings, or choose a picture of the code.",
        NotAPicture => "This browser cannot open that file as a picture. Take a screenshot of the code, and choose that.",
        NoCode => "No QR code could be read in that picture. Try a sharper one, with the whole code in it.",
    }
}
failures!(ScanError);

#[wasm_bindgen(raw_module = "./scan.js")]
extern "C" {
    #[wasm_bindgen(js_name = scanPicture, catch)]
    async fn scan_picture(file: File) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = scanCamera, catch)]
    async fn scan_camera(video: JsValue) -> Result<JsValue, JsValue>;
}

#[component]
pub fn Scanner(
    #[prop(into)] found: UnsyncCallback<(String,)>,
    #[prop(optional)] main: bool,
) -> impl IntoView {
    let (job, filming, video) = (Job::new(), RwSignal::new(false), NodeRef::<Video>::new());
    let film = move || {
        let Some(video) = video.get_untracked() else { return };
        job.run(async move {
            filming.set(true);
            let seen = scan_camera(video.into()).await;
            filming.set(false);
            seen.map_err(|_| ScanError::NoCamera)?.as_string().map(|text| found.try_run((text,)));
            Ok(())
        });
    };
    let read = move |file: File| {
        job.run(async move {
            let seen = scan_picture(file).await.map_err(|_| sealmark_client::Problem::unreachable())?;
            let cause = if seen.is_null() { ScanError::NotAPicture } else { ScanError::NoCode };
            found.try_run((seen.as_string().ok_or(cause)?,));
            Ok(())
        });
    };
    view! {
        <div class="stack" hidden=move || !filming.get()>
            <video class="camera" node_ref=video aria-label=t!("Point the camera at the code") />
            <Button text=t!("Stop the camera") press=move || filming.set(false) />
        </div>
        <div class="actions" hidden=move || filming.get()>
            <Button text=t!("Use the camera") icon=Icon::Scan main=main press=film />
            <FileField label=t!("Choose a picture") accept="image/*" chosen=read />
        </div>
        {job.view()}
    }
    .into_any()
}

/// A wallet's address, typed or scanned.
#[component]
pub fn DidField(label: String, input: Input) -> impl IntoView {
    view! {
        <TextField label=label hint=t!("The business finds it under “My wallet”, as text and as a code to scan.") input=input />
        <Scanner found=move |text: String| input.set(text) />
    }
    .into_any()
}
