//! Revokes licences, collected or not.

use sealmark_verifier::{
    errors,
    log::Revocation,
    name::{Key, ProductName},
};

use super::log_revocation;
use crate::{
    licence::{Revoke, Revoked},
    server::{
        db::sql,
        http::{Error, Result},
        log::Writer,
    },
};

errors! {
    enum RevokeError {
        NoSuchLicence => "No licence matches. Check the DID, the product and the event.",
    }
}

/// Revokes all that match. Doing it again is no error, and revokes nothing more.
pub(super) async fn revoke(write: &mut Writer<'_>, request: Revoke) -> Result<Revoked> {
    let query = sql!(
        "SELECT log_index, status_index, product, event, revocation_index FROM licences WHERE holder = $1",
        request.actor_did
    );
    let mut licences: Vec<(i64, i64, String, String, Option<i64>)> = query.all(write.db()).await?;
    let (product, event) =
        (request.product_name.as_ref().map(ProductName::key), request.allowed_event.as_ref().map(Key::key));
    licences.retain(|(_, _, its_product, its_event, _)| {
        product.as_ref().is_none_or(|product| product == its_product)
            && event.as_ref().is_none_or(|event| event == its_event)
    });
    if licences.is_empty() {
        return Err(Error::bad_field("actorDID", &RevokeError::NoSuchLicence));
    }
    licences.retain(|(.., revocation)| revocation.is_none());

    let reason = request.reason.as_deref().unwrap_or_default().trim();
    for (licence, status_index, ..) in &licences {
        let revocation =
            Revocation { licence: licence.cast_unsigned(), reason: reason.to_owned(), superseded: false };
        let index = log_revocation(write, revocation, status_index.cast_unsigned())?;
        sql!(
            "UPDATE licences SET revocation_index = $1, pin_mac = NULL WHERE log_index = $2",
            index,
            licence
        )
        .run(write.db())
        .await?;
    }
    Ok(Revoked { revoked: licences.len() })
}
