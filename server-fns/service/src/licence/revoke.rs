//! Revokes licences, collected or not.

use sealmark_client::licence::{Revoke, Revoked};
use sealmark_store::{
    Error, Result,
    db::{from_json, sql},
    log::{Log, Writer, status::log_revocation},
};
use sealmark_verifier::{
    errors,
    identity::Did,
    json,
    licence::Subject,
    log::Revocation,
    name::{Key, ProductName},
};

use crate::identity::Staff;

errors! {
    enum RevokeError {
        NoSuchLicence => "No licence matches. Check the DID, the product and the event.",
    }
}

/// Revokes every licence that matches `request`.
pub async fn revoke_matching(log: &Log, _: &Staff, request: Revoke) -> Result<Revoked> {
    let mut write = Writer::begin(log).await?;
    let revoked = revoke(&mut write, request).await?;
    write.commit().await.map(|()| revoked)
}

pub(super) async fn revoke(write: &mut Writer<'_>, request: Revoke) -> Result<Revoked> {
    let (product, event) =
        (request.product_name.as_ref().map(ProductName::key), request.allowed_event.as_ref().map(Key::key));
    let matches = |_, its_product: &str, its_event: &str| {
        product.as_ref().is_none_or(|product| product == its_product)
            && event.as_ref().is_none_or(|event| event == its_event)
    };
    revoke_where(write, &request.actor_did, request.reason.as_deref().unwrap_or_default(), matches).await
}

/// Revokes only those of `holder`'s licences that were logged at `indexes`.
pub async fn revoke_chosen(log: &Log, holder: &Did, indexes: &[u64], reason: &str) -> Result<()> {
    json::check_text_lengths("reason", &reason.into()).map_err(Error::bad_json)?;
    let mut write = Writer::begin(log).await?;
    revoke_where(&mut write, holder, reason, |index, _, _| indexes.contains(&index)).await?;
    write.commit().await
}

/// `matches` is given each licence's position, product and event. Revoking one again is no error, and does nothing.
async fn revoke_where(
    write: &mut Writer<'_>,
    holder: &Did,
    reason: &str,
    matches: impl Fn(u64, &str, &str) -> bool,
) -> Result<Revoked> {
    let query = sql!(
        "SELECT log_index, status_index, product, event, revocation_index FROM licences WHERE holder = $1",
        holder
    );
    let mut licences: Vec<(i64, i64, String, String, Option<i64>)> = query.all(write.db()).await?;
    licences.retain(|(index, _, product, event, _)| matches(index.cast_unsigned(), product, event));
    if licences.is_empty() {
        return Err(Error::bad_field("actorDID", &RevokeError::NoSuchLicence));
    }
    licences.retain(|(.., revocation)| revocation.is_none());

    for (licence, status_index, ..) in &licences {
        let revocation = Revocation {
            licence: licence.cast_unsigned(),
            reason: reason.trim().to_owned(),
            superseded: false,
        };
        end(write, revocation, *status_index).await?;
    }
    Ok(Revoked { revoked: licences.len() })
}

/// Ends the licences from the log position `first` on, which a wrong clock has dated, and gives them. What was signed
/// under them gets no caution for it.
pub(crate) async fn revoke_misdated(write: &mut Writer<'_>, first: u64) -> Result<Vec<Subject>> {
    let query = sql!(
        "SELECT log_index, status_index, subject FROM licences WHERE log_index >= $1 AND revocation_index IS NULL",
        first
    );
    let mut subjects = Vec::new();
    for (licence, status_index, subject) in query.all::<(i64, i64, String)>(write.db()).await? {
        let reason = "It was issued while the server's clock was wrong.".to_owned();
        end(write, Revocation { licence: licence.cast_unsigned(), reason, superseded: true }, status_index)
            .await?;
        subjects.push(from_json(&subject)?);
    }
    Ok(subjects)
}

async fn end(write: &mut Writer<'_>, revocation: Revocation, status_index: i64) -> Result<()> {
    let licence = revocation.licence;
    let index = log_revocation(write, revocation, status_index.cast_unsigned())?;
    let update = sql!(
        "UPDATE licences SET revocation_index = $1, pin_mac = NULL WHERE log_index = $2",
        index,
        licence
    );
    update.run(write.db()).await.map(drop)
}
