//! Signs and logs a licence, which then waits for its owner.

use sealmark_client::{
    licence::{Issue, Issued},
    random,
};
use sealmark_store::{
    Error, Result,
    db::{Connection, searchable, sql, to_json},
    log::{Writer, status},
};
use sealmark_verifier::{
    credential::Terms,
    digest::Digest,
    errors,
    licence::Subject,
    log::Content,
    name::{Key, ProductName},
    product::EventDefinition,
    time::DAY,
};

use super::{Licences, pin};
use crate::product;

const DEFAULT_VALIDITY: i64 = 365 * DAY;

errors! {
    enum IssueError {
        NoSuchEvent { event: Key } => "“{event}” is not one of the product's events.",
        EndsInThePast => "The licence must end in the future.",
    }
}

/// The product's own spelling of its name, and the event's definition.
pub(crate) async fn require_event(
    db: &mut Connection,
    product: &ProductName,
    event: &Key,
) -> Result<(ProductName, EventDefinition)> {
    let product = product::require(db, product).await?;
    let missing = || Error::bad_field("allowedEvent", &IssueError::NoSuchEvent { event: event.clone() });
    Ok((product.name().clone(), product.event(event).ok_or_else(missing)?.clone()))
}

/// Logs a licence as part of `write`, and gives its PIN.
pub async fn issue(licences: &Licences, write: &mut Writer<'_>, request: Issue) -> Result<Issued> {
    let now = write.next().time;
    let (product, event) = require_event(write.db(), &request.product_name, &request.allowed_event).await?;
    let valid_until = request.valid_until.unwrap_or(now.plus(DEFAULT_VALIDITY));
    if valid_until <= now {
        return Err(Error::bad_field("validUntil", &IssueError::EndsInThePast));
    }

    let subject = Subject {
        id: request.actor_did,
        legal_name: request.legal_name,
        product_name: product,
        allowed_event: event.name.clone(),
        last_in_chain: event.last_in_chain,
        attests: event.conditions.clone(),
    };
    let status = Some(status::draw_status(&licences.log, write).await?);
    let terms = Terms { id: random::urn()?, subject, valid_from: now, valid_until, status };
    let token = terms.sign_as(&licences.log.keys.operator, licences.key_id.as_deref());
    let index = write.append(Content::Licence(token.clone()))?;
    store(write.db(), index, &terms, &token).await?;
    Ok(Issued { pin: pin::set(&licences.log, write, index, &terms.subject.id).await? })
}

/// Indexes the licence that is logged at `index`.
pub(crate) async fn store(
    db: &mut Connection,
    index: u64,
    terms: &Terms<Subject>,
    token: &str,
) -> Result<()> {
    let Terms { subject, valid_from, valid_until, status, .. } = terms;
    let status_index = status.as_ref().ok_or_else(|| Error::damaged("a licence has no status"))?.index;
    sql!(
        "INSERT INTO licences (log_index, status_index, holder, product, event, last_in_chain, subject, issued_at,
                               expires_at, token, token_digest, search)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)",
        index,
        status_index,
        subject.id,
        subject.product_name,
        subject.allowed_event,
        subject.last_in_chain,
        to_json(subject)?,
        valid_from,
        valid_until,
        token,
        Digest::of(token),
        searchable(&format!("{} | {}", subject.legal_name, subject.id))
    )
    .run(db)
    .await
    .map(drop)
}
