//! Bank lockers.

mod access;
mod excerpt;
pub mod lists;
pub mod open;
mod table;

use std::sync::Arc;

use access::Access;
pub(crate) use access::{file_access, key_access};
use sealmark_client::batch::Logged;
use sealmark_store::{
    Error, Result,
    log::Log,
    record::{Sequencer, Submission, Table},
};
use sealmark_verifier::{
    errors,
    locker::{Act, Locker, LockerRefusal},
    private::{Chained, Deed, Party},
};
pub use table::LockerTable;

use crate::identity::{
    Member,
    person::{self, Directory},
};

/// What it takes to add to lockers.
pub struct Lockers {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Logs their statements.
    pub sequencer: Sequencer<LockerTable>,
}

errors! {
    enum LockerError {
        NoSuchParty => "That person cannot sign in, or their details have just changed. Choose again.",
    }
}

fn unknown() -> Error {
    LockerTable::refuse(&LockerRefusal::UnknownLocker)
}

fn path(locker: &Locker) -> String {
    format!("/desk/locker?id={}", locker.id)
}

/// The rules take a signer's word for whom they name. This holds it against the list of people.
fn require_among(people: &Directory, party: &Party) -> Result<()> {
    let known = people
        .get(&party.person)
        .filter(|known| known.did() == Some(&party.did) && known.details.name() == party.name);
    known.map(drop).ok_or_else(|| Error::bad_field("person", &LockerError::NoSuchParty))
}

/// Adds a member's statement to its locker.
pub async fn add(lockers: &Lockers, member: &Member, submission: Submission) -> Result<Logged> {
    let Chained::<Act> { record: id, act, .. } = submission.read()?;
    submission.require_signer(member.did()?)?;
    let mut db = lockers.log.db.read().await?;
    if !id.starts_with(Locker::ID_PREFIX) {
        return Err(unknown());
    }
    match &act {
        Act::Requested { agent, .. } => {
            require_among(&person::bank_agents(&lockers.log, &mut db).await?, agent)?
        }
        Act::Shared { with, .. } => {
            require_among(&person::directory(&lockers.log, &mut db, &[&with.person]).await?, with)?
        }
        Act::Terminated => {
            Access::load(&lockers.log, &mut db, &id).await?.require_safe_to_terminate(member)?
        }
        _ => {}
    }
    drop(db);
    let (_, receipt) = lockers.sequencer.append(&id, act.name(), submission).await?;
    Ok(Logged { receipt })
}
