//! Somebody who cannot sign in writes to the admins, who read it in the portal.

use sealmark_client::person::Details;
use sealmark_store::{
    Result,
    log::{Log, Writer},
};

use super::Person;
use crate::throttle::Throttle;

/// Only the last message for each person is kept, so strangers cannot fill the database.
pub async fn ask(log: &Log, email: &str, message: &str) -> Result<()> {
    let email = Details::parse_email(email).unwrap_or_default();
    Throttle::new(log, "help", &email).spend_try(log).await?;
    let mut write = Writer::begin(log).await?;
    if let Some(person) = Person::with_email(log, write.db(), &email).await? {
        Person { request: Some((log.now(), message.trim().to_owned())), ..person }.save(log, &mut write)?;
    }
    write.commit().await
}
