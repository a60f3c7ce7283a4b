//! Applications that have passed their chain, and wait for an admin to issue the licence.

use sealmark_client::{
    approval::{ApplicationCard, Licensable, ReadyApplication},
    licence::{Issue, Issued},
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, sql},
    log::{Log, Writer},
    record::{self, Table},
};
use sealmark_verifier::{
    approval::{Application, DISMISSED, Ending, LICENSED, ORDERED_BY, Thread},
    errors,
    product::{EventDefinition, Product},
    text,
    text::{Text, ToText},
};
use serde_json::json;

use super::{
    ThreadTable, notice,
    table::{self, DONE, READY},
    threads, title,
};
use crate::{
    identity::{
        Admin,
        person::{self, Known},
    },
    licence::{self, Licences},
    notice::Notice,
    product,
};

const SHOWN: u64 = 50;

errors! {
    enum ApplicationError {
        NotReady => "This application has not passed its chain, or has been dealt with.",
        ApplicantIsGone => "The applicant has been deactivated or deleted, so no licence is issued. Reactivate them, or close the application.",
    }
}

fn not_ready() -> Error {
    Error::new(ErrorKind::Conflict, &ApplicationError::NotReady)
}

/// Every licence that can be applied for.
pub async fn on_offer(log: &Log) -> Result<Vec<Licensable>> {
    let of = |product: &Product, event: &EventDefinition| Licensable {
        product: product.name().clone(),
        event: event.name.clone(),
        label: text!("{product} · {event}", product = product.label().text(), event = event.label.text()),
    };
    let products = product::all(log).await?;
    Ok(products
        .iter()
        .flat_map(|product| product.events().iter().map(move |event| of(product, event)))
        .collect())
}

fn issue_for(wanted: Application) -> Issue {
    Issue {
        product_name: wanted.product,
        actor_did: wanted.wallet,
        legal_name: wanted.legal_name,
        allowed_event: wanted.event,
        valid_until: None,
    }
}

async fn applicant(log: &Log, db: &mut Connection, thread: &Thread) -> Result<Option<Known>> {
    let people = person::directory(log, db, thread.applicant.as_deref().as_slice()).await?;
    Ok(people.into_values().next())
}

/// The names of those who approved it, and of those who declined a document that was never replaced. Nobody is both.
fn reviewers(thread: &Thread) -> (Vec<Text>, Vec<Text>) {
    let (mut named, mut approvers, mut decliners) = (Vec::new(), Vec::new(), Vec::new());
    for document in thread.documents.iter().filter(|document| !document.replaced) {
        if let Some(Ending::Declined(by, _)) = &document.ended
            && !named.contains(&&by.person)
        {
            named.push(&by.person);
            decliners.push(by.name.clone());
        }
    }
    for (_, by) in thread.live().flat_map(|document| &document.approvals) {
        if !named.contains(&&by.person) {
            named.push(&by.person);
            approvers.push(by.name.clone());
        }
    }
    (approvers, decliners)
}

async fn card(log: &Log, db: &mut Connection, thread: Thread) -> Result<Option<ApplicationCard>> {
    let Some(application) = thread.application.clone() else { return Ok(None) };
    let (known, (approvers, decliners)) = (applicant(log, db, &thread).await?, reviewers(&thread));
    let may_issue = known.as_ref().is_some_and(|known| known.keys.is_some());
    let mut cautions = licence::warnings(db, &issue_for(application.clone()), log.now()).await?;
    if !decliners.is_empty() {
        cautions
            .push(text!("{names} declined a document, and nothing came in its place.", names = decliners));
    }
    if !may_issue {
        cautions.push(ApplicationError::ApplicantIsGone.to_text());
    }
    let applicant = known.map_or_else(
        || text!("A deleted person"),
        |Known { details, .. }| Text::Verbatim(format!("{} · {}", details.name(), details.email)),
    );
    let ready = ReadyApplication { thread: thread.id, application, approvers };
    Ok(Some(ApplicationCard { ready, applicant, cautions, may_issue }))
}

/// The applications that wait for an admin, each with who applied and what speaks against it.
pub async fn ready(log: &Log) -> Result<Vec<ApplicationCard>> {
    let (mut db, mut cards) = (log.db.read().await?, Vec::new());
    let query = sql!("SELECT state FROM threads WHERE stage = $1 LIMIT $2", READY, SHOWN);
    for thread in table::select(&mut db, query).await? {
        cards.extend(card(log, &mut db, thread).await?);
    }
    Ok(cards)
}

/// Takes it off the list, once, and logs `outcome` in the name of `admin`.
async fn decide<'a>(log: &'a Log, thread: &Thread, outcome: &str, admin: &str) -> Result<Writer<'a>> {
    let mut write = Writer::begin(log).await?;
    let taken = sql!("UPDATE threads SET stage = $1 WHERE id = $2 AND stage = $3", DONE, thread.id, READY)
        .run(write.db())
        .await?;
    if taken != 1 || thread.completed.is_none() || thread.closed {
        return Err(not_ready());
    }
    let state = (thread.id.clone(), ThreadTable::load(write.db(), &thread.id).await?);
    record::order::<ThreadTable>(log, &mut write, state, outcome, "", json!({ORDERED_BY: admin})).await?;
    Ok(write)
}

/// Issues the licence that the thread `id` applies for.
pub async fn grant(licences: &Licences, admin: &Admin, id: &str) -> Result<(Issue, Issued)> {
    let (_, thread) = threads::replayed(&licences.log, id).await?;
    let (wanted, person) =
        thread.application.clone().zip(thread.applicant.as_deref()).ok_or_else(not_ready)?;
    let mut write = decide(&licences.log, &thread, LICENSED, &admin.name()).await?;
    if applicant(&licences.log, write.db(), &thread).await?.is_none_or(|known| known.keys.is_none()) {
        return Err(Error::new(ErrorKind::Conflict, &ApplicationError::ApplicantIsGone));
    }
    let text =
        text!("The licence of {thread} is issued. The ministry gives you its PIN.", thread = title(&thread));
    Notice { time: licences.log.now(), ..notice(&thread, "licence", text) }.tell(write.db(), person)?;
    let issue = issue_for(wanted);
    let issued = licence::issue(licences, &mut write, issue.clone()).await?;
    write.commit().await.map(|()| (issue, issued))
}

/// Closes an application without a licence.
pub async fn dismiss(log: &Log, admin: &Admin, id: &str) -> Result<()> {
    let (_, thread) = threads::replayed(log, id).await?;
    if thread.is_dismissed() {
        return Ok(());
    }
    decide(log, &thread, DISMISSED, &admin.name()).await?.commit().await
}
