//! Shows a picture or a PDF. Its type comes from its first bytes, so nothing can pass itself off as a page.

use leptos::prelude::*;

use super::Opened;

pub fn preview(file: &Opened, name: &str, may_download: bool) -> AnyView {
    let (address, name) = (file.content.address().to_owned(), name.to_owned());
    match file.harmless {
        None if may_download => view! { <p class="muted">{t!("Only PDFs and pictures can be shown here. Download this file to read it.")}</p> }.into_any(),
        None => view! { <p class="muted">{t!("Only PDFs and pictures can be shown here. Reading any other file needs permission to download it.")}</p> }.into_any(),
        Some("application/pdf") => {
 // Without its toolbar, whose button would offer everybody a download.
 let address = format!("{address}#toolbar=0&navpanes=0&view=FitH");
 view! {
            <iframe class="preview" title=name src=address.clone() />
            // Some phones show no PDF inside a page.
            <a class="quiet" href=address target="_blank">{t!("Open it in a tab of its own")}</a>
        }
        .into_any()
        }
        Some(_) => view! { <img class="preview" alt=name src=address /> }.into_any(),
    }
}
