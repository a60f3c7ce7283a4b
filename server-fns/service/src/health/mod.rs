//! Health records. The server decides who is given ciphertext, logs that first, and can open none of it.

pub mod access;
mod damage;
mod erase;
pub mod keys;
mod read;
pub mod requests;
mod table;
pub mod trail;
mod write;

use std::sync::Arc;

pub(crate) use access::file_access;
pub(crate) use erase::erase_of;
pub use read::read;
use sealmark_client::gateway::{RECORD_ID_CHARS, is_record_id};
use sealmark_store::{
    Error, Result, compute,
    log::Log,
    record::{Sequencer, Submission, Table},
};
use sealmark_verifier::{
    digest::Digest,
    health::{Act, HealthRefusal},
    json::{self, Limits},
    private::Chained,
    text::Text,
    time::Timestamp,
};
use serde_json::Value;
pub use table::HealthTable;
pub use write::write;

use crate::{alert::Alerts, identity::Member, notice::Notice};

/// What it takes to read and write health records.
pub struct HealthRecords {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Logs their statements.
    pub sequencer: Sequencer<HealthTable>,
    /// Where what is suspicious is noted.
    pub alerts: Arc<Alerts>,
}

/// An id that only the operator can work out, and that is the same whether or not there is a record.
fn derived_id(log: &Log, of: &str, name: &str) -> String {
    Digest::of(log.keys.first_secret().derive(&["health record", of, name]))
        .to_hex()
        .chars()
        .take(RECORD_ID_CHARS)
        .collect()
}

fn id_of(log: &Log, person: &str) -> String {
    derived_id(log, "person", person)
}

/// Where requests go while `email` is no patient's.
fn id_of_email(log: &Log, email: &str) -> String {
    derived_id(log, "email", email)
}

fn no_access() -> Error {
    HealthTable::refuse(&HealthRefusal::NoAccess)
}

/// It may go out as a text message, so it says nothing of the content.
fn notice(kind: &str, record: &str, time: Timestamp, text: Text, screen: &str) -> Notice {
    Notice { topic: format!("{kind} {record}"), time, text, path: format!("/desk/{screen}") }
}

/// The statement in `signed`, if `member` may send it. Whether it may come next is for the rules.
async fn statement(log: &Log, member: &Member, signed: Value) -> Result<(String, Act, Submission)> {
    // What is logged keeps to the limits of any other statement.
    let signed = json::parse(signed.to_string().as_bytes(), Limits::BODY).map_err(Error::bad_json)?;
    let submission = compute(|| Submission::parse(signed)).await?;
    submission.require_signer(member.did()?)?;
    let Chained::<Act> { record: id, act, .. } = submission.read()?;
    let is_own = id == id_of(log, member.id());
    let may = match act {
        Act::Read(_) | Act::Updated(_) => !(is_own && member.is_gateway),
        _ if member.is_gateway => false,
        Act::Requested { .. } | Act::Released => !is_own,
        _ => is_own,
    };
    if may && is_record_id(&id) { Ok((id, act, submission)) } else { Err(no_access()) }
}
