//! Deleting a person.

use sealmark_store::{Result, log::Log};

use crate::{
    health,
    identity::{Manager, person::manage::Leaver},
};

/// Their health record goes with them, since nobody could control it any more.
pub async fn delete_person(log: &Log, manager: &Manager, id: &str) -> Result<()> {
    let Some((leaver, mut write)) = Leaver::begin(log, manager, id).await? else { return Ok(()) };
    health::erase_of(log, &mut write, id).await?;
    leaver.delete(&mut write).await?;
    write.commit().await
}
