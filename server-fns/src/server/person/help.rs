//! Somebody who cannot sign in writes to the admins, who read it in the portal.

use super::Person;
use crate::{
    person::Details,
    server::{Server, http::Result, log::Writer, throttle::Throttle},
};

/// Only the last message for each person is kept, so strangers cannot fill the database.
pub(crate) async fn ask(server: &Server, email: &str, message: &str) -> Result<()> {
    let email = Details::parse_email(email).unwrap_or_default();
    Throttle::new(server, "help", &email).spend_try(server).await?;
    let mut write = Writer::begin(server).await?;
    if let Some(person) = Person::with_email(server, write.db(), &email).await? {
        Person { request: Some((server.now(), message.trim().to_owned())), ..person }
            .save(server, &mut write)?;
    }
    write.commit().await
}
