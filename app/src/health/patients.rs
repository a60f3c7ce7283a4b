//! A doctor's requests and grants.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    health::{self, Asked},
    person::Details,
    sealed::SealingKey,
    vault::Contents,
};
use sealmark_verifier::private::Stage;

use super::RECORD;
use crate::{
    api::route,
    grant,
    session::Desk,
    site::href,
    ui::{Button, Empty, Form, Icon, Input, Job, Notice, Remote, Row, Screen, TextField, Tone},
};

/// A longer list has a search, and shows only this many.
const SHOWN: usize = 20;

fn row(own: &SealingKey, Asked { record, email, name, grant, stage }: &Asked) -> AnyView {
    let title = name.clone().unwrap_or_else(|| email.clone());
    let facts = view! { {name.as_ref().map(|_| view! { <p class="muted">{email.clone()}</p> })} {grant::facts(own, grant, *stage)} }.into_any();
    match stage {
        Stage::Approved => {
            view! { <Row to=route(RECORD, &[("id", record)]) title=title>{facts}</Row> }.into_any()
        }
        _ => view! { <li class="row"><div><strong>{title}</strong> {facts}</div></li> }.into_any(),
    }
}

fn list(wallet: Contents, all: Vec<Asked>) -> AnyView {
    if all.is_empty() {
        return view! { <Empty icon=Icon::People title=t!("No patients yet") text=t!("Ask a patient for access. Their record opens here once they approve.") /> }.into_any();
    }
    let search = Input::empty();
    let field = (all.len() > SHOWN).then(|| view! { <TextField label=t!("Search") hint=t!("Only the first {count} are shown.", count = SHOWN) input=search kind="search" /> });
    let rows = move || {
        let (own, typed) = (SealingKey::of(&wallet), search.value.get().trim().to_lowercase());
        let matches = |asked: &&Asked| {
            asked.name.iter().chain([&asked.email]).any(|text| text.to_lowercase().contains(&typed))
        };
        all.iter().filter(matches).take(SHOWN).map(|asked| row(&own, asked)).collect_view()
    };
    view! { {field} <ul class="rows">{rows}</ul> }.into_any()
}

pub fn patients(wallet: Contents) -> AnyView {
    let (desk, job, email, purpose, sent) =
        (Desk::get(), Job::new(), Input::empty(), Input::empty(), RwSignal::new(false));
    let (own, asker) = (wallet.clone(), wallet.clone());
    let remote = Remote::new(move || {
        let device = desk.device(asker.clone());
        async move {
            health::redirect_requests(&device.await?).await?;
            desk.call(calls::MyPatients {}).await
        }
    });
    let submit = move || {
        sent.set(false);
        let (Some(address), Some(words)) = (email.parse(Details::parse_email), grant::read_note(purpose))
        else {
            return;
        };
        let device = desk.device(wallet.clone());
        job.run(async move {
            health::ask(&device.await?, &address, &words).await?;
            [email, purpose].into_iter().for_each(|input| input.set(""));
            sent.set(true);
            remote.reload();
            Ok(())
        });
    };
    let told = move || {
        sent.get().then(|| view! { <Notice tone=Tone::Good text=t!("If that is a patient's email, they have your request, or get it when they join. If no answer comes, check the email with them.") /> })
    };
    view! {
        <Screen title=t!("My patients")>
            {remote.view(move |all| list(own.clone(), all))}
            <Button text=t!("Refresh") press=move || remote.start_over() />
            <Form job=job action=t!("Ask for access") submit=submit>
                <h2>{t!("Ask a patient")}</h2>
                <TextField label=t!("Patient's email") hint=t!("The one that they sign in with.") input=email keyboard="email" />
                {grant::note_field(t!("Purpose"), purpose)}
                {told}
            </Form>
            <a class="quiet" href=href("/desk/gateway")>{t!("Connect the clinic's software")}</a>
        </Screen>
    }
    .into_any()
}
