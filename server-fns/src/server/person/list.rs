//! People, as an admin sees them.

use axum::extract::State;

use super::{
    Person, invite,
    store::{AFTER_ALL, BEFORE_ALL},
};
use crate::{
    person::{Overview, PersonView, Undelivered},
    server::{
        Server,
        account::Manager,
        db::{containing, sql},
        http::{Page, Params, Result},
        outbox,
    },
};

const PAGE: usize = 50;

impl Person {
    fn view(self, server: &Server) -> PersonView {
        PersonView {
            standing: self.standing(server.now()),
            id: self.id,
            details: self.details,
            added: self.added,
            did: self.wallet.map(|wallet| wallet.did),
            request: self.request.map(|(_, message)| message),
        }
    }
}

/// Takes `q`, and as `sort` one of `name`, `-name`, `date` and `-date`.
pub(super) async fn page(
    State(server): State<Server>,
    _: Manager,
    params: Params,
) -> Result<Page<PersonView>> {
    let sort = params.get("sort").unwrap_or("name");
    let (text, start, cursor): (_, _, fn(&Person) -> String) = match sort {
        "-name" => (
            "SELECT id, state FROM people WHERE by_name < $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_name DESC LIMIT $3",
            AFTER_ALL,
            Person::by_name,
        ),
        "date" => (
            "SELECT id, state FROM people WHERE by_date > $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_date LIMIT $3",
            BEFORE_ALL,
            Person::by_date,
        ),
        "-date" => (
            "SELECT id, state FROM people WHERE by_date < $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_date DESC LIMIT $3",
            AFTER_ALL,
            Person::by_date,
        ),
        _ => (
            "SELECT id, state FROM people WHERE by_name > $1 AND search LIKE $2 ESCAPE '!' ORDER BY by_name LIMIT $3",
            BEFORE_ALL,
            Person::by_name,
        ),
    };
    let query =
        sql!(text, params.get("after").unwrap_or(start), containing(params.get("q")), PAGE as u64 + 1);
    let mut people = Person::select(&server, &mut server.db.read().await?, query).await?;
    let more = people.len() > PAGE;
    people.truncate(PAGE);
    let next = people.last().filter(|_| more).map(|last| {
        let pairs = [("sort", sort), ("q", params.get("q").unwrap_or_default()), ("after", &cursor(last))];
        server.url(&format!(
            "/app/people?{}",
            form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
        ))
    });
    Ok(Page::new(people.into_iter().map(|person| person.view(&server)).collect(), next))
}

pub(crate) async fn overview(server: &Server) -> Result<Overview> {
    let mut db = server.db.read().await?;
    let asking =
        sql!("SELECT id, state FROM people WHERE asked_at > 0 ORDER BY asked_at LIMIT $1", PAGE as u64);
    let requests = Person::select(server, &mut db, asking)
        .await?
        .into_iter()
        .map(|person| person.view(server))
        .collect();
    let uninvited =
        sql!("SELECT id FROM people WHERE never_invited = 1 LIMIT 1").optional::<(String,)>(&mut db).await?;
    Ok(Overview { requests, can_invite_all: uninvited.is_some() && server.config.mail.is_some() })
}

pub(crate) async fn one(server: &Server, id: &str) -> Result<(PersonView, Option<Undelivered>)> {
    let mut db = server.db.read().await?;
    let person = Person::require(server, &mut db, id).await?;
    Ok((person.view(server), outbox::undelivered(&mut db, &invite::topic(id)).await?))
}
