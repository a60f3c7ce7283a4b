//! Who did what in a thread, and when, from its bundle alone.

use leptos::prelude::*;
use sealmark::vault::Contents;
use sealmark_verifier::{
    approval::{Export, Happening},
    json,
};

use super::open::{Open, addressed};
use crate::{
    api, browser,
    failure::Result,
    language::{locale, say},
    site::site,
    ui::{Button, Copyable, Icon, Job, Notice, Screen, Tone},
};

fn export(open: &Open) -> Result<()> {
    let salts = open.keys.iter().map(|(id, (_, label))| (id.clone(), label.salt.clone())).collect();
    let file = json::write(&Export::new(api::decode(&open.bundle)?, salts)).to_string();
    browser::save_file(&file_name(open), "application/json", file.as_bytes());
    Ok(())
}

fn file_name(open: &Open) -> String {
    format!("thread-{}.json", open.thread().reference)
}

pub fn log(wallet: Contents) -> AnyView {
    addressed(wallet).view(|open| {
        let entry = |Happening { time, what, file }: &Happening| {
            let name = file.as_ref().and_then(|file| open.thread().document(file)).map(|document| format!(" · {}", open.name_of(document)));
            view! { <li><p>{say(what)}</p> <p class="muted">{locale().time(*time)} {name}</p></li> }
        };
        let entries = open.thread().history.iter().map(entry).collect_view();
        let cautions = open.checked.cautions.iter().map(|caution| view! { <Notice tone=Tone::Warn text=say(caution) /> }).collect_view();
        let checked = t!("Checked on this device: every signature, credential and log proof holds, as of {time}.", time = open.checked.as_of);
        let command = format!("sealmark verify {} --trust {} --file FILE", file_name(&open), site().operator.did);
        let (job, lead, back) = (Job::new(), open.title(), open.path("thread"));
        let save = move || {
            let outcome = export(&open);
            job.run(async { outcome });
        };
        view! {
            <Screen title=t!("Log") lead=lead back=back>
                <Notice tone=Tone::Good text=checked />
                {cautions}
                <section class="card"><ol class="timeline">{entries}</ol></section>
                <section class="card long">
                    <p>{t!("With the export and a copy of a file, anybody can check who approved that file, without this server. The export holds no file and no file's name.")}</p>
                    <Copyable value=command label=t!("Copy the command") whole=true />
                    <Button text=t!("Export as a bundle") icon=Icon::Download main=true press=save />
                    {job.view()}
                </section>
            </Screen>
        }
        .into_any()
    })
}
