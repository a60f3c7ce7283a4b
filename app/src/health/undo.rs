//! Undoing an import, after seeing what that does.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{
    health::{Import, Scope, Undo, Version},
    vault::Contents,
};

use super::{
    open::{self, Open},
    rows,
};
use crate::{
    language::locale,
    ui::{Form, Job, Navigation, Notice, Remote, Screen, Tone},
};

fn section(open: &Open, title: String, versions: &[Arc<Version>]) -> Option<AnyView> {
    let (count, versions, open) =
        (Some(versions.len()).filter(|count| *count > 0)?, versions.to_vec(), open.clone());
    let rows = rows::growing(count, move |at| {
        let version = versions.get(at)?;
        Some(rows::plain(&open.chart.listed(version).outline, version.entry.resource.kind(), None))
    });
    Some(view! { <h2>{format!("{title}: {count}")}</h2> {rows} }.into_any())
}

fn plan(open: &Open, import: Import, remote: Remote<Open>) -> AnyView {
    let (plan, job): (Undo, _) = (open.chart.plan_undo(&import), Job::new());
    let sections = [
        section(open, t!("To be taken out"), &plan.removed),
        section(open, t!("To be put back as it was"), &plan.restored),
        section(open, t!("Kept, because it has been changed since"), &plan.kept),
    ];
    if plan.removed.is_empty() && plan.restored.is_empty() {
        let (tone, text) = match import.is_undone {
            true => (Tone::Good, t!("This import has been undone.")),
            false => (Tone::Plain, t!("Nothing of this import is left to undo.")),
        };
        return view! { <Notice tone=tone text=text /> {Vec::from(sections)} }.into_any();
    }
    let (chart, undoing) = (open.chart.clone(), Arc::new((import, plan)));
    let submit = move || {
        let (mut chart, undoing) = (chart.clone(), Arc::clone(&undoing));
        job.run(async move {
            Ok(chart.undo(&undoing.0, &undoing.1, |_| Ok(())).await.map(|()| remote.reload())?)
        });
    };
    view! {
        {Vec::from(sections)}
        <Form job=job action=t!("Undo this import") dangerous=true submit=submit>
            <p class="muted">{t!("What is taken out leaves every screen and export. It stays stored, encrypted, until you erase your record.")}</p>
        </Form>
    }
    .into_any()
}

pub fn undo_import(wallet: Contents) -> AnyView {
    let wanted = Navigation::get().param("import");
    open::screen_of(wallet, Some(Scope::All), move |open, remote| {
        let found = open.chart.imports().into_iter().find(|import| Some(open.hide(&import.id)) == wanted);
        let Some(import) = found else { return open.gone() };
        let (title, lead) =
            (import.name.clone(), t!("Imported on {time}", time = locale().time(import.by.time)));
        let (back, plan) = (open.home(), plan(&open, import, remote));
        view! { <Screen title=title lead=lead back=back>{plan}</Screen> }.into_any()
    })
}
