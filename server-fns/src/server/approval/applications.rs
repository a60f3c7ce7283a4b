//! Applications that have passed their chain, and wait for an admin to issue the licence.

use sealmark_verifier::{
    approval::Thread,
    errors,
    product::{EventDefinition, Product},
    text,
    text::Text,
};

use super::{
    notice,
    store::{self, DONE, READY},
    threads, title,
};
use crate::{
    approval::{Licensable, ReadyApplication},
    licence::{Issue, Issued},
    server::{
        Server,
        db::sql,
        http::{Error, Result, StatusCode},
        licence,
        log::Writer,
        notice::Notice,
        product,
    },
};

const SHOWN: u64 = 50;

errors! {
    enum ApplicationError {
        NotReady => "This application has not passed its chain, or has been dealt with.",
    }
}

fn not_ready() -> Error {
    Error::new(StatusCode::CONFLICT, &ApplicationError::NotReady)
}

pub(crate) async fn on_offer(server: &Server) -> Result<Vec<Licensable>> {
    let of = |product: &Product, event: &EventDefinition| Licensable {
        product: product.name().clone(),
        event: event.name.clone(),
        label: text!("{product} · {event}", product = product.label().text(), event = event.label.text()),
    };
    let products = product::all(server).await?;
    Ok(products
        .iter()
        .flat_map(|product| product.events().iter().map(move |event| of(product, event)))
        .collect())
}

pub(crate) async fn ready(server: &Server) -> Result<Vec<ReadyApplication>> {
    let query = sql!("SELECT state FROM threads WHERE stage = $1 LIMIT $2", READY, SHOWN);
    let view = |thread: Thread| {
        let mut approvers: Vec<Text> = Vec::new();
        for (_, signing) in thread.live().flat_map(|document| &document.approvals) {
            if !approvers.contains(&signing.name) {
                approvers.push(signing.name.clone());
            }
        }
        Some(ReadyApplication { thread: thread.id, application: thread.application?, approvers })
    };
    Ok(store::select(&mut server.db.read().await?, query).await?.into_iter().filter_map(view).collect())
}

/// Takes it off the list, once, and tells the applicant.
async fn close<'a>(server: &'a Server, thread: &Thread, outcome: Text) -> Result<Writer<'a>> {
    let mut write = Writer::begin(server).await?;
    let closed = sql!("UPDATE threads SET stage = $1 WHERE id = $2 AND stage = $3", DONE, thread.id, READY)
        .run(write.db())
        .await?;
    let applicant = thread
        .applicant
        .as_ref()
        .filter(|_| closed == 1 && thread.completed.is_some())
        .ok_or_else(not_ready)?;
    Notice { time: server.now(), ..notice(thread, "licence", outcome) }.tell(write.db(), applicant)?;
    Ok(write)
}

pub(crate) async fn grant(server: &Server, id: &str) -> Result<(Issue, Issued)> {
    let (_, thread) = threads::replayed(server, id).await?;
    let wanted = thread.application.clone().ok_or_else(not_ready)?;
    let issue = Issue {
        product_name: wanted.product,
        actor_did: wanted.wallet,
        legal_name: wanted.legal_name,
        allowed_event: wanted.event,
        valid_until: None,
    };
    let outcome =
        text!("The licence of {thread} is issued. The ministry gives you its PIN.", thread = title(&thread));
    let mut write = close(server, &thread, outcome).await?;
    let issued = licence::issue(server, &mut write, issue.clone()).await?;
    write.commit().await.map(|()| (issue, issued))
}

pub(crate) async fn dismiss(server: &Server, id: &str) -> Result<()> {
    let (_, thread) = threads::replayed(server, id).await?;
    let outcome = text!("The ministry has closed {thread} without a licence.", thread = title(&thread));
    close(server, &thread, outcome).await?.commit().await
}
