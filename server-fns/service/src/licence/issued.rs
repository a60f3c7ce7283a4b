//! The licences that have been issued to a business's wallets: logging one, and ending one.

use sealmark_client::{random, register::Scope};
use sealmark_store::{
    Error, Result,
    db::{Connection, from_json, searchable, sql, to_json},
    log::{Writer, status},
};
use sealmark_verifier::{
    credential::Terms,
    digest::Digest,
    identity::{Did, Jwt},
    licence::Subject,
    log::{Content, Revocation},
    name::Label,
    product::EventDefinition,
    time::Timestamp,
};

use super::Licences;
use crate::business::Business;

/// A licence of one wallet.
pub(super) struct IssuedLicence {
    pub index: u64,
    pub status_index: u64,
    pub holder: Did,
    pub name: Label,
    pub scope: Scope,
    /// The addresses in its `onBehalfOf`, with spaces between them.
    pub on_behalf_of: String,
    pub from: Timestamp,
    pub until: Timestamp,
    pub collected: Option<Timestamp>,
    /// When its wallet was lost or removed.
    pub replaced: Option<Timestamp>,
    /// The position of its revocation.
    pub revoked: Option<u64>,
}

pub(super) fn joined(addresses: &[Did]) -> String {
    addresses.iter().map(Did::as_str).collect::<Vec<_>>().join(" ")
}

impl IssuedLicence {
    /// Those of the business with this `number`, oldest first.
    pub async fn of_business(db: &mut Connection, number: u64) -> Result<Vec<Self>> {
        type Row = (i64, i64, String, String, i64, i64, Option<i64>, Option<i64>, Option<i64>);
        let query = sql!(
            "SELECT log_index, status_index, subject, on_behalf_of, issued_at, expires_at, collected_at, replaced_at, revocation_index
             FROM licences WHERE business = $1 ORDER BY log_index",
            number
        );
        let read =
            |(index, status_index, subject, on_behalf_of, from, until, collected, replaced, revoked): Row| {
                let Subject { id, legal_name, product_name, allowed_event, .. } = from_json(&subject)?;
                Ok(Self {
                    index: index.cast_unsigned(),
                    status_index: status_index.cast_unsigned(),
                    holder: id,
                    name: legal_name,
                    scope: Scope { product_name, allowed_event },
                    on_behalf_of,
                    from: Timestamp::from_unix(from),
                    until: Timestamp::from_unix(until),
                    collected: collected.map(Timestamp::from_unix),
                    replaced: replaced.map(Timestamp::from_unix),
                    revoked: revoked.map(i64::cast_unsigned),
                })
            };
        query.all(db).await?.into_iter().map(read).collect()
    }

    /// Revokes it. Only `for_cause` does that put a caution on all that it has signed.
    pub async fn end(&mut self, write: &mut Writer<'_>, reason: &str, for_cause: bool) -> Result<()> {
        let revocation =
            Revocation { licence: self.index, reason: reason.to_owned(), superseded: !for_cause };
        let index = status::log_revocation(write, revocation, self.status_index)?;
        self.revoked = Some(index);
        let update = sql!(
            "UPDATE licences SET revocation_index = $1, pin_mac = NULL WHERE log_index = $2",
            index,
            self.index
        );
        update.run(write.db()).await.map(drop)
    }
}

/// What a licence for `event`, which is that of `scope`, says.
pub(super) fn subject(holder: &Did, name: &Label, scope: &Scope, event: &EventDefinition) -> Subject {
    Subject {
        id: holder.clone(),
        legal_name: name.clone(),
        product_name: scope.product_name.clone(),
        allowed_event: event.name.clone(),
        last_in_chain: event.last_in_chain,
        attests: event.conditions.clone(),
    }
}

/// Signs and logs a licence for one of `business`'s wallets, and gives its position.
pub(super) async fn log(
    licences: &Licences,
    write: &mut Writer<'_>,
    business: &Business,
    subject: Subject,
    valid_until: Timestamp,
) -> Result<u64> {
    let (status, addresses) =
        (status::draw_status(&licences.log, write).await?, business.addresses_for(&subject.id));
    let terms = Terms {
        id: random::urn()?,
        subject,
        valid_from: write.next().time,
        valid_until,
        status: Some(status),
    };
    let token = terms.sign_on_behalf_of(&licences.log.keys.operator, licences.key_id.as_deref(), addresses);
    let index = write.append(Content::Licence(token.clone()))?;
    store(write.db(), index, &terms, &token, business.number).await.map(|()| index)
}

/// Indexes the licence that is logged at `index`. With 0 for its `business`, it waits to be adopted.
pub(crate) async fn store(
    db: &mut Connection,
    index: u64,
    terms: &Terms<Subject>,
    token: &str,
    business: u64,
) -> Result<()> {
    let Terms { subject, valid_from, valid_until, status, .. } = terms;
    let status_index = status.as_ref().ok_or_else(|| Error::damaged("a licence has no status"))?.index;
    let jwt = Jwt::parse(token).map_err(Error::fault)?;
    let on_behalf_of: Vec<&str> = jwt.unverified_claims().texts("vc/credentialSubject/onBehalfOf").collect();
    let insert = sql!(
        "INSERT INTO licences (log_index, status_index, holder, product, event, last_in_chain, subject, issued_at,
                               expires_at, token, token_digest, search, business, on_behalf_of)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)",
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
        searchable(&format!("{} | {}", subject.legal_name, subject.id)),
        business,
        on_behalf_of.join(" ")
    );
    insert.run(db).await.map(drop)
}
