//! A finished batch's QR code, to print on its packs.

use leptos::prelude::*;

use super::{fetch, progress::withdrawal, title};
use crate::{
    language::{locale, say},
    site::href,
    ui::{Copyable, Link, Navigation, Notice, QrCode, Screen, Tone},
};

pub fn code(id: &str) -> AnyView {
    let just_finished = Navigation::get().param("finished").is_some();
    fetch(id).screen(t!("Batch"), "/wallet/codes", move |batch| {
        let file = |route: &str| href(&format!("/{route}?id={}&lang={}", batch.document_id, locale().language().tag()));
        let save = |route: &str, text: String| view! { <a class="quiet" download href=file(route)>{text}</a> };
        let [labels, dispatch, more] =
            ["labels", "dispatch", "batch"].map(|screen| format!("/wallet/{screen}/{}", batch.document_id));
        let contents = match (withdrawal(&batch), batch.batch_completed) {
            (Some(warning), _) => warning,
            (None, false) => view! { <Notice tone=Tone::Warn text=t!("You can print now. Until the last step is signed, a scan says that the batch is not finished.")><Link to=labels text=t!("Labels") /></Notice> }.into_any(),
            (None, true) => view! {
                {just_finished.then(|| view! { <Notice tone=Tone::Good text=t!("Signed. The batch is complete, and its code is ready to print.") /> })}
                <section class="card label">
                    <h2>{say(&batch.product_label.text())}</h2>
                    <QrCode text=batch.link.clone() label=t!("QR code of this batch") />
                    <p><strong>{batch.created_on_behalf_of_name.to_string()}</strong><br /> {title(&batch)}</p>
                    <div class="files">{save("code.svg", t!("Save as SVG"))} {save("code.png", t!("Save as PNG"))} {save("epcis", t!("Export as EPCIS"))}</div>
                </section>
                <div class="actions">
                    <Link to=file("labels") text=t!("Print labels") main=true outside=true />
                    <Link to=labels text=t!("Other sizes and label printers") />
                    <Link to=dispatch text=t!("Record a dispatch") />
                    <Link to=batch.link.clone() text=t!("View as a customer") outside=true />
                </div>
                <Copyable value=batch.link.clone() label=t!("Copy the link") />
            }
            .into_any(),
        };
        view! { <Screen title=title(&batch) back="/wallet/codes">{contents} <Link to=more text=t!("See the batch, or recall it") /></Screen> }.into_any()
    })
}
