//! A finished batch's QR code, to print on its packs.

use leptos::prelude::*;

use super::{fetch, progress::timeline, title};
use crate::{
    language::say,
    site::site,
    ui::{Button, Copyable, Link, Navigation, Notice, QrCode, Screen, Tone},
};

pub fn code(id: &str) -> AnyView {
    let just_finished = Navigation::get().param("finished").is_some();
    fetch(id).view(move |batch| {
        let link = batch.document_id.link(&site().public_url);
        let heading = title(&batch);
        let contents = if batch.batch_completed {
            view! {
                {just_finished.then(|| view! { <Notice tone=Tone::Good text=t!("Signed. The batch is complete, and its code is ready to print.") /> })}
                <section class="card label">
                    <h2>{say(&batch.product_label.text())}</h2>
                    <QrCode text=link.clone() label=t!("QR code of this batch") />
                    <p><strong>{batch.created_on_behalf_of_name.to_string()}</strong><br /> {title(&batch)}</p>
                    <p class="muted">{t!("Scan to see where it came from")}</p>
                </section>
                <div class="actions">
                    <Button text=t!("Print") main=true press=|| drop(window().print()) />
                    <Link to=link.clone() text=t!("View as a customer") outside=true />
                </div>
                <Copyable value=link label=t!("Copy the link") />
            }
            .into_any()
        } else {
            view! { <Notice tone=Tone::Warn text=t!("A batch gets its QR code when its last step is signed.") /> {timeline(&batch)} }.into_any()
        };
        view! { <Screen title=heading back="/wallet/codes">{contents}</Screen> }.into_any()
    })
}
