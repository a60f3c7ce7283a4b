//! A finished batch's QR code, to print on its packs.

use leptos::prelude::*;

use super::{fetch, progress::withdrawal, title};
use crate::{
    language::{locale, say},
    site::href,
    ui::{Copyable, Link, Navigation, Notice, QrCode, Screen, Tone},
};

/// `marks` has whether its packs are numbered, and the warning of any hold.
pub fn code(id: &str, marks: Signal<(bool, Option<String>)>) -> AnyView {
    let just_finished = Navigation::get().param("finished").is_some();
    fetch(id).screen(t!("Batch"), "/wallet/codes", move |batch| {
        let file = |route: &str| href(&format!("/{route}?id={}&lang={}", batch.document_id, locale().language().tag()));
        let save = |route: &str, text: String| view! { <a class="quiet" download href=file(route)>{text}</a> };
        let [labels, dispatch, more] =
            ["labels", "dispatch", "batch"].map(|screen| format!("/wallet/{screen}/{}", batch.document_id));
        let (early, sheet) = (labels.clone(), file("labels"));
        let pictures = [(file("code.svg"), t!("Save as SVG")), (file("code.png"), t!("Save as PNG"))];
        let pictures = move || (!marks.get().0).then(|| pictures.clone().map(|(to, text)| view! { <a class="quiet" download href=to>{text}</a> }));
        let printing = move || match marks.get().0 {
            true => view! { <Link to=labels.clone() text=t!("Print labels") main=true /> }.into_any(),
            false => view! { <Link to=sheet.clone() text=t!("Print labels") main=true outside=true /> <Link to=labels.clone() text=t!("Other sizes and label printers") /> }.into_any(),
        };
        let contents = match (withdrawal(&batch), batch.batch_completed) {
            (Some(warning), _) => warning,
            (None, false) => view! { <Notice tone=Tone::Warn text=t!("You can print now. Until the last step is signed, a scan says that the batch is not finished.")><Link to=early text=t!("Labels") /></Notice> }.into_any(),
            (None, true) => view! {
                {just_finished.then(|| view! { <Notice tone=Tone::Good text=t!("Signed. The batch is complete, and its code is ready to print.") /> })}
                {move || marks.get().1.map(|warning| view! { <Notice tone=Tone::Bad text=warning /> })}
                <section class="card label">
                    <h2>{say(&batch.product_label.text())}</h2>
                    <QrCode text=batch.link.clone() label=t!("QR code of this batch") />
                    <p><strong>{batch.created_on_behalf_of_name.to_string()}</strong><br /> {title(&batch)}</p>
                    <div class="files">{pictures} {save("epcis", t!("Export as EPCIS"))}</div>
                </section>
                <div class="actions">
                    {printing}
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
