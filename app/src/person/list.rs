//! The list of people.

use leptos::prelude::*;
use sealmark_client::{
    calls,
    person::{Details, Overview, PersonView, Standing},
};
use sealmark_verifier::{text::Text, time::Timestamp};
use serde::Deserialize;

use super::{language, message_troubles, page, role_name};
use crate::{
    api::{Page, route},
    language::{locale, say},
    session::Staff,
    ui::{
        Badge, Button, Empty, Icon, Input, Job, Link, Navigation, Notice, Remote, Row, Screen, Select,
        TextField, Tone, paged,
    },
};

pub(super) fn standing_badge(standing: Standing) -> AnyView {
    let (tone, text) = match standing {
        Standing::NotInvited => (Tone::Warn, t!("Needs an invitation")),
        Standing::Invited => (Tone::Plain, t!("Invited")),
        Standing::Active => (Tone::Good, t!("Joined")),
        Standing::Deactivated => (Tone::Bad, t!("Deactivated")),
    };
    view! { <Badge tone=tone text=text /> }.into_any()
}

/// What a row shows.
#[derive(Clone, Deserialize)]
struct Listed {
    id: String,
    details: Details,
    standing: Standing,
    added: Timestamp,
    trouble: Option<Text>,
}

fn row(Listed { id, details, standing, added, trouble }: Listed) -> AnyView {
    let (name, roles) = (
        details.name(),
        details
            .roles
            .iter()
            .map(|role| view! { <Badge tone=Tone::Plain text=role_name(*role) /> })
            .collect_view(),
    );
    let contact = if details.company.is_empty() {
        details.email
    } else {
        format!("{} · {}", details.company, details.email)
    };
    view! {
        <Row to=page::path(&id) title=name>
            <p class="muted">{contact}</p>
            <p class="badges">{standing_badge(standing)} {trouble.map(|trouble| view! { <Badge tone=Tone::Bad text=say(&trouble) /> })} {roles} <span class="muted">{t!("Added {date}", date = locale().day(added))}</span></p>
        </Row>
    }
    .into_any()
}

pub fn list() -> AnyView {
    let (staff, navigation) = (Staff::get(), Navigation::get());
    let sort = Input::new(navigation.param("sort").unwrap_or("name".to_owned()));
    let search = Input::new(navigation.param("q").unwrap_or_default());
    let both = move || (sort.value.get(), search.value.get());
    Effect::watch(both, move |(sort, q), _, _| navigation.remember(&[("sort", sort), ("q", q)]), false);
    let page = Remote::new(move || {
        let (sort, q) = both();
        staff.page::<Listed>(route("/app/people", &[("sort", &sort), ("q", &q)]))
    });
    let empty = move || {
        match search.text().trim() {
        "" if sort.text() == "lapsed" => view! { <Notice tone=Tone::Plain text=t!("No invitation has expired or failed.") /> }.into_any(),
        "" => view! { <Empty icon=Icon::People title=t!("Nobody yet") text=t!("Nobody signs up alone. Add a person, or import a spreadsheet.") /> }.into_any(),
        _ => view! { <Empty icon=Icon::Scan title=t!("Nothing matches") text=t!("Try fewer letters.") /> }.into_any(),
    }
    };
    let orders = [
        ("name", t!("Last name, A to Z")),
        ("-name", t!("Last name, Z to A")),
        ("-date", t!("Newest first")),
        ("date", t!("Oldest first")),
        ("lapsed", t!("Only failed invitations")),
    ];
    let orders = orders.map(|(value, words)| (value.to_owned(), words)).to_vec();
    let overview = Remote::new(move || staff.call(calls::PeopleOverview {}));
    let lapsed = Remote::new(move || staff.call(calls::CountLapsed {}));
    let above = move || {
        let Overview { requests, can_invite_all } = overview.get()?;
        let lapsed = lapsed.get().unwrap_or_default();
        Some(untrack(|| {
            let first = can_invite_all.then(|| invite_all(None, page));
            let again = (lapsed > 0).then(|| invite_all(Some(lapsed), page));
            view! { {first} {again} {help_requests(requests)} }
        }))
    };
    view! {
        <Screen title=t!("People")>
            <div class="actions"><Link to="/portal/edit-person" text=t!("Add a person") main=true /> <Link to="/portal/import-people" text=t!("Import or export") /></div>
            {message_troubles()}
            {above}
            <div class="pair" role="search">
                <TextField label=t!("Search") hint=t!("A name, email, phone or company.") input=search kind="search" />
                <Select label=t!("Order") input=sort options=orders />
            </div>
            {page.view(move |page| paged(staff.client(), page, row, empty))}
        </Screen>
    }
    .into_any()
}

fn help_requests(people: Vec<PersonView>) -> Option<AnyView> {
    let row = |person: PersonView| {
        let (to, name) = (page::path(&person.id), person.details.name());
        view! { <Row to=to icon=Icon::Alert title=name><p class="note">{person.request}</p></Row> }
    };
    (!people.is_empty()).then(|| {
        view! { <h2>{t!("Asking for help")}</h2> <ul class="rows">{people.into_iter().map(row).collect_view()}</ul> <h2>{t!("Everybody")}</h2> }.into_any()
    })
}

/// Offers to email those who were never invited, or else so many whose invitations have `lapsed`.
fn invite_all(lapsed: Option<usize>, page: Remote<Page<Listed>>) -> AnyView {
    let (staff, job, count) = (Staff::get(), Job::new(), RwSignal::new(None::<usize>));
    let invite = move || {
        job.run(async move {
            let (mut after, mut sent) = (String::new(), 0);
            loop {
                let language = language();
                let more;
                match lapsed {
                    Some(_) => {
                        (more, after) =
                            untrack(|| staff.call(calls::InviteLapsed { after, language })).await?
                    }
                    None => more = untrack(|| staff.call(calls::InviteMore { language })).await?,
                }
                sent += more;
                if more == 0 {
                    break;
                }
            }
            count.set(Some(sent));
            page.reload();
            Ok(())
        });
    };
    let notice = move || {
        let (text, action) = match (count.get(), lapsed) {
            (Some(count), _) => {
                return view! { <Notice tone=Tone::Good text=t!("Invitations on their way: {count}.", count = count) /> }.into_any();
            }
            (_, Some(count)) => (
                t!("Invitations that have expired or were not delivered: {count}.", count = count),
                t!("Email them new invitations"),
            ),
            (_, None) => (t!("Some people have never been invited."), t!("Email them their invitations")),
        };
        view! { <Notice tone=Tone::Plain text=text><Button text=action press=invite /></Notice> }.into_any()
    };
    view! { {notice} {job.view()} }.into_any()
}
