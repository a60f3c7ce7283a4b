//! A person's notifications, and how they hear of them outside the app.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    notice::{NoticeView, Settings},
    person::Profile,
};

use crate::{
    language::{locale, say},
    person,
    session::Desk,
    ui::{Badge, Checks, Empty, Form, Icon, Input, Job, Notice, Remote, Row, Screen, Tone},
};

pub fn list() -> AnyView {
    let desk = Desk::get();
    let row = |NoticeView { time, text, path, seen }| {
        let new = (!seen).then(|| view! { <Badge tone=Tone::Good text=t!("New") /> });
        view! { <Row to=path title=say(&text)><p class="badges">{new} <span class="muted">{locale().time(time)}</span></p></Row> }
    };
    let notices = Remote::new(move || desk.call(calls::ReadNotices {})).view(move |notices| match notices.is_empty() {
        true => view! { <Empty icon=Icon::Check title=t!("Nothing new") text=t!("You are told here when something waits for you.") /> }.into_any(),
        false => view! { <ul class="rows">{notices.into_iter().map(row).collect_view()}</ul> }.into_any(),
    });
    view! { <Screen title=t!("Notifications")>{notices}</Screen> }.into_any()
}

pub fn settings() -> AnyView {
    let desk = Desk::get();
    let form = Remote::new(move || desk.call(calls::MyProfile {})).view(move |Profile { settings, offered, .. }| {
        let ways = [("sms", t!("A text message for each"), offered.sms, settings.sms), ("email", t!("One email a day"), offered.email, settings.email)];
        let chosen = Input::new(ways.iter().filter(|(.., on)| *on).map(|(value, ..)| *value).collect::<Vec<_>>().join(", "));
        let options: Vec<_> = ways.into_iter().filter(|(_, _, offered, _)| *offered).map(|(value, words, ..)| (value, words)).collect();
        let hint = t!("Text messages need a confirmed phone, and each way has to be set up by the operator.");
        if options.is_empty() {
            return view! { <Empty icon=Icon::Inbox title=t!("Notifications are in the app only") text=hint /> }.into_any();
        }
        let (job, saved) = (Job::new(), RwSignal::new(None));
        let submit = move || {
            let typed = chosen.text();
            let settings = Settings { sms: typed.contains("sms"), email: typed.contains("email") };
            job.run(async move { desk.call(calls::SaveSettings { settings, language: person::language() }).await.map(|()| saved.set(Some(typed))) });
        };
        view! {
            <Form job=job action=t!("Save") submit=submit><Checks label=t!("Also tell me by") input=chosen options=options hint=hint /></Form>
            {move || (saved.get() == Some(chosen.value.get())).then(|| view! { <Notice tone=Tone::Good text=t!("Saved. They come in the language that you are using now.") /> })}
        }
        .into_any()
    });
    view! { <Screen title=t!("Settings")>{form}</Screen> }.into_any()
}
