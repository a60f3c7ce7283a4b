//! Who did what in a thread, and when, from its bundle alone.

use leptos::prelude::*;
use sealmark_client::vault::Contents;
use sealmark_verifier::private::Happening;

use super::open::screen;
use crate::{
    language::say,
    sealed::history,
    ui::{Notice, Screen, Tone},
};

pub fn log(wallet: Contents) -> AnyView {
    screen(wallet, |open, _| {
        let entry = |Happening { time, what, file, .. }: &Happening| {
            let name = file
                .as_ref()
                .and_then(|file| open.thread().document(file))
                .map(|document| open.name_of(document));
            history::line(*time, what, name, None)
        };
        let entries = open.thread().history.iter().map(entry).collect_view();
        let cautions = open
            .checked
            .cautions
            .iter()
            .map(|caution| view! { <Notice tone=Tone::Warn text=say(caution) /> })
            .collect_view();
        let export = history::export(
            format!("thread-{}.json", open.thread().reference),
            open.bundle.clone(),
            open.ring.salts(),
            true,
        );
        let (checked, lead, back) = (history::checked(open.checked.as_of), open.title(), open.path("thread"));
        view! {
            <Screen title=t!("Log") lead=lead back=back>
                {checked}
                {cautions}
                <section class="card"><ol class="timeline">{entries}</ol></section>
                <section class="card long">
                    <p>{t!("With the export and a copy of a file, anybody can check who approved that file, without this server. The export holds no file and no file's name.")}</p>
                    {export}
                </section>
            </Screen>
        }
        .into_any()
    })
}
