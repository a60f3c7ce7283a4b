//! The preview of an import. Nothing is stored until the person has seen all that would change.

use std::{cell::Cell, sync::Arc};

use leptos::prelude::*;
use sealmark_client::{
    Problem,
    fhir::{self, Person, Remark},
    health::{Plan, Scope, Step, Verdict, Written},
};
use sealmark_verifier::{
    errors,
    text::{Text, ToText},
};
use web_sys::File;

use super::{RECORD, open::Open, rows, when, words};
use crate::{
    browser::blob,
    failure::{Result, failures},
    language::say,
    sealed::Progress,
    ui::{Button, Checks, Form, Input, Job, Notice, Screen, Tone},
};

errors! {
    enum ImportError {
        NothingImported { cause: Text } => "Nothing was imported. {cause}",
        PartlyImported { done: usize, all: usize, cause: Text } => "{done} of {all} entries are in your record. Import the file again for the rest: nothing is added twice. {cause}",
        NotConfirmed => "Nothing was imported. If this file is about you, tick the box above.",
    }
}
failures!(ImportError);

/// What the record's screen and the preview, which takes its place, tell each other.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub preview: RwSignal<Option<Arc<Preview>>>,
    /// What became of the last import or export.
    pub report: RwSignal<Option<(Tone, String)>>,
}

pub(super) struct Preview {
    open: Open,
    name: String,
    file: fhir::File,
    plan: Plan,
}

pub(super) async fn preview(mut open: Open, chosen: File) -> Result<Preview> {
    let refuse = |cause: Problem| ImportError::NothingImported { cause: cause.to_text() };
    // One byte more than the limit is enough to be refused, and its start names its format.
    let bytes = blob::read(&chosen, 0..(chosen.size() as u64).min(fhir::LIMITS.bytes as u64 + 1)).await?;
    let (file, name) = (fhir::File::read(&bytes, &when::offset_at).map_err(refuse)?, chosen.name());
    open.chart.read(&Scope::All).await?;
    let plan = open.chart.plan_import(&file, &name).map_err(refuse)?;
    Ok(Preview { open, name, file, plan })
}

/// Stores what was previewed, and gives what to say about it.
async fn store(preview: Arc<Preview>, take_differing: bool, progress: Progress) -> Result<String> {
    let Preview { open, file, plan, .. } = preview.as_ref();
    let (all, done, stopped) = (plan.stored(take_differing).count(), Cell::new(0), Cell::new(false));
    let advance = |written: Written| {
        done.set(written.total());
        Ok(progress.reach(written.total() as u64, all as u64).inspect_err(|_| stopped.set(true))?)
    };
    let outcome = open.chart.clone().import(plan, take_differing, advance).await;
    progress.end();
    outcome.map_err(|cause| {
        let cause = if stopped.get() { Text::Verbatim(String::new()) } else { cause.to_text() };
        ImportError::PartlyImported { done: done.get(), all, cause }
    })?;
    let changed = plan.stored(take_differing).filter(|step| step.old.is_some()).count();
    let same = plan.steps.iter().filter(|step| step.verdict == Verdict::Same).count();
    Ok(t!(
        "Imported. New: {added}. New versions: {changed}. Already there: {same}. Left out: {left}.",
        added = all - changed,
        changed = changed,
        same = same,
        left = plan.steps.len() - all - same + file.left_out.len()
    ))
}

fn whose(plan: &Plan) -> AnyView {
    let person = |Person { name, birth_date, .. }: &Person| match birth_date.is_empty() {
        true => name.clone(),
        false => t!("{name}, born {date}", name = name, date = words::date(birth_date)),
    };
    let named: Vec<String> =
        plan.people.iter().filter(|person| !person.name.is_empty()).map(person).collect();
    let (tone, text) = match (named.is_empty(), plan.is_about_another) {
        (true, _) => {
            (Tone::Warn, t!("This file does not say whose it is. Check that these entries are yours."))
        }
        (false, true) => (
            Tone::Bad,
            t!("This file is about {people}. That does not match your record.", people = named.join("; ")),
        ),
        (false, false) => (Tone::Plain, t!("This file is about {people}.", people = named.join("; "))),
    };
    view! { <Notice tone=tone text=text /> }.into_any()
}

fn section(title: String, count: usize, why: Option<String>, rows: AnyView) -> AnyView {
    view! { <h2>{format!("{title}: {count}")}</h2> {why.map(|why| view! { <p class="muted">{why}</p> })} {rows} }.into_any()
}

fn steps(preview: &Arc<Preview>, verdict: Verdict, title: String, why: Option<String>) -> Option<AnyView> {
    let places = preview.plan.steps.iter().enumerate().filter(|(_, step)| step.verdict == verdict);
    let (places, preview): (Vec<usize>, _) = (places.map(|(at, _)| at).collect(), Arc::clone(preview));
    let count = Some(places.len()).filter(|count| *count > 0)?;
    let row = move |at: usize| {
        let step: &Step = preview.plan.steps.get(*places.get(at)?)?;
        let resource = &step.entry().resource;
        let old = step.old.as_ref().filter(|_| verdict != Verdict::Same).map(|old| {
            let listed = preview.open.chart.listed(old);
            let title = t!("In your record now: {title}", title = words::title(&listed.outline.brief, resource.kind()));
            view! { <div class="note"><p class="muted">{title}</p> {rows::facts(&listed, resource.kind(), true)}</div> }.into_any()
        });
        Some(rows::plain(&resource.outline(), resource.kind(), old))
    };
    Some(section(title, count, why, rows::growing(count, row)))
}

fn remarks(remarks: &[Remark], title: String) -> Option<AnyView> {
    let (count, remarks) = (Some(remarks.len()).filter(|count| *count > 0)?, remarks.to_vec());
    let row = move |at: usize| {
        let Remark { entry, why, .. } = remarks.get(at)?;
        Some(
            view! { <li class="row"><div><strong>{say(entry)}</strong> <p>{say(why)}</p></div></li> }
                .into_any(),
        )
    };
    Some(section(title, count, None, rows::growing(count, row)))
}

/// What is changed or dropped comes first.
fn changes(preview: &Arc<Preview>) -> Vec<Option<AnyView>> {
    let of = |verdict, title, why| steps(preview, verdict, title, why);
    vec![
        of(
            Verdict::Newer,
            t!("To be replaced"),
            Some(t!("The file has a later version. The earlier one stays in the entry's versions.")),
        ),
        of(
            Verdict::Differs,
            t!("Different from your record"),
            Some(t!(
                "Nothing shows which version is later. Your record's stays, unless you choose otherwise below."
            )),
        ),
        of(Verdict::Corrected, t!("Left out, because it was corrected in your record"), None),
        of(Verdict::Older, t!("Left out, because your record has a later version"), None),
        remarks(&preview.file.left_out, t!("Left out of the file")),
        remarks(&preview.file.mended, t!("Slips to be mended")),
        of(
            Verdict::Beside,
            t!("To be added beside another entry"),
            Some(t!(
                "Your record has another entry with the same id, such as one from another clinic. Both are kept."
            )),
        ),
        of(Verdict::New, t!("To be added"), None),
        of(Verdict::Same, t!("Already in your record"), None),
    ]
}

fn form(preview: &Arc<Preview>, flow: Flow) -> AnyView {
    if preview.plan.stored(true).next().is_none() {
        return view! { <Notice tone=Tone::Plain text=t!("This file has nothing to add to your record.") /> }
            .into_any();
    }
    let (job, progress, mine, replace) = (Job::new(), Progress::new(), Input::empty(), Input::empty());
    let is_about_another = preview.plan.is_about_another;
    let whose = is_about_another.then(|| {
        view! { <Checks label=t!("Whose file it is") input=mine options=vec![("yes", t!("It is about me"))] hint=t!("Somebody else's entries would mislead your doctors.") /> }
    });
    let differing = preview.plan.steps.iter().any(|step| step.verdict == Verdict::Differs).then(|| {
        view! { <Checks label=t!("Different from your record") input=replace options=vec![("yes", t!("Use the file's versions"))] hint=t!("The earlier ones stay in each entry's versions.") /> }
    });
    let preview = Arc::clone(preview);
    let submit = move || {
        let is_confirmed = !is_about_another || !mine.text().is_empty();
        let storing = store(Arc::clone(&preview), !replace.text().is_empty(), progress);
        job.run(async move {
            is_confirmed.then_some(()).ok_or(ImportError::NotConfirmed)?;
            flow.report.set(Some((Tone::Good, storing.await?)));
            flow.preview.set(None);
            Ok(())
        });
    };
    view! {
        <Form job=job action=t!("Sign and import") submit=submit>
            {whose}
            {differing}
            <p class="muted">{t!("You can undo an import afterwards.")}</p>
            {progress.view(t!("Encrypting and importing"))}
        </Form>
    }
    .into_any()
}

pub(super) fn screen(preview: &Arc<Preview>, flow: Flow) -> AnyView {
    let partial = preview.file.is_partial.then(|| {
        view! { <Notice tone=Tone::Warn text=t!("This file is one page of a longer list. Ask the clinic for the other pages too.") /> }
    });
    let lead = t!("Nothing of {name} is stored yet.", name = preview.name);
    let (whose, changes, form) = (whose(&preview.plan), changes(preview), form(preview, flow));
    view! {
        <Screen title=t!("Check this import") lead=lead back=RECORD>
            {whose} {partial} {changes} {form}
            <Button text=t!("Back to my record") press=move || flow.preview.set(None) />
        </Screen>
    }
    .into_any()
}
