//! Checks a statement by its record's rules, and logs it.

use sealmark_verifier::{
    digest::Digest,
    json,
    log::{Content, Entry, Order, Receipt, RecordRef, StatementEntry},
    record::{Basis, Position, Refusal, SignatureRefusal, admit},
};

use super::{Stored, Submission, distinct, roll, submission::refuse, with_revocations};
use crate::server::{
    Server,
    db::{Connection, sql},
    http::Result,
    log::{self, Writer},
};

/// Adds `submission` to the record `id`, and gives the record's state and the receipt. It returns
/// only when statement and log entry are durable; a refusal stores nothing.
pub(crate) async fn append<R: Stored>(
    server: &Server,
    id: &str,
    action: &str,
    submission: Submission,
) -> Result<(R, Receipt)> {
    let Submission { statement, token, presentation } = submission;
    let signed = presentation.signs(&statement).map_err(|refusal| refuse(&refusal))?;
    if !signed && server.config.require_signed_details {
        return Err(refuse(&SignatureRefusal::UnsignedDetails));
    }

    let mut write = Writer::begin(server).await?;
    let state = R::load(write.db(), id).await?;
    let seen = sql!(
        "SELECT log_index, record_id FROM statements WHERE presentation = $1",
        presentation.fingerprint()
    );
    if let Some((index, record_id)) = seen.optional::<(i64, String)>(write.db()).await? {
        drop(write);
        // Its sender may never have seen the first answer, so this comes before freshness.
        return match state {
            Some(record) if signed && record_id == id => {
                Ok((record, log::receipt(server, index.cast_unsigned()).await?))
            }
            _ => Err(refuse(&SignatureRefusal::PresentationReused)),
        };
    }

    let at = write.next();
    let record = RecordRef { kind: R::KIND.to_owned(), id: id.to_owned() };
    let mut entry = StatementEntry {
        record,
        action: action.to_owned(),
        statement,
        presentation: token,
        basis: Vec::new(),
    };
    let licence = sql!(
        "SELECT log_index FROM licences WHERE token_digest = $1",
        Digest::of(presentation.unverified_licence())
    );
    let mut cited = licence.indexes(write.db()).await?;
    cited.extend(log::public_url_index(write.db(), &server.site.public_url).await?);
    cited.extend(R::basis(write.db(), &entry, at).await?);
    entry.basis = distinct(cited);

    let basis = load_basis(server, write.db(), &entry.basis, at).await?;
    let others = R::others(write.db(), &entry).await?;
    let record =
        admit(state, &entry, &presentation, at, &basis, &others).map_err(|refusal| match refusal {
            Refusal::Signature(refusal) => refuse(&refusal),
            Refusal::Rule(refusal) => R::refuse(&refusal),
        })?;

    let index = write.append(Content::Statement(entry)).await?;
    roll::add(server, write.db(), id, index, &presentation.fingerprint().to_string()).await?;
    record.save(write.db()).await?;
    write.commit().await?;
    Ok((record, log::receipt(server, index).await?))
}

/// Logs an order of the operator's to `record`, as part of `write`, and gives its position.
pub(crate) async fn order<R: Stored>(
    server: &Server,
    write: &mut Writer<'_>,
    record: R,
    action: &str,
    reason: &str,
) -> Result<u64> {
    let id = record.id();
    let order = Order {
        record: RecordRef { kind: R::KIND.to_owned(), id: id.clone() },
        action: action.to_owned(),
        reason: reason.to_owned(),
    };
    let record = record.obey(&order, write.next()).map_err(|refusal| R::refuse(&refusal))?;
    let index = write.append(Content::Order(order)).await?;
    roll::add(server, write.db(), &id, index, &format!("order {index}")).await?;
    record.save(write.db()).await?;
    Ok(index)
}

/// The facts come from the log entries themselves, just as a reader will have them.
async fn load_basis(server: &Server, db: &mut Connection, cited: &[u64], at: Position) -> Result<Basis> {
    let mut basis = Basis::new(server.site.operator.did.clone());
    let indexes = with_revocations(db, cited, at.index).await?;
    for (index, entry) in log::entries(db, &indexes).await? {
        let entry: Entry = json::read(&entry)?;
        basis.learn(Position { index, time: entry.time }, &entry.content)?;
    }
    Ok(basis)
}
