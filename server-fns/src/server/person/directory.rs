//! What other subjects may know of a person.

use std::collections::BTreeMap;

use sealmark_verifier::identity::Did;

use super::Person;
use crate::{
    notice::Settings,
    person::{Details, Method},
    sealed::Recipient,
    server::{
        Server,
        db::{Connection, Param, sql},
        http::Result,
    },
};

pub(crate) struct Known {
    pub details: Details,
    /// Their keys, while they can sign in.
    pub keys: Option<(Did, Recipient)>,
    /// How they want to hear of notices, and can.
    pub settings: Settings,
    pub language: String,
}

pub(crate) type Directory = BTreeMap<String, Known>;

/// Those of `ids` who are in the list.
pub(crate) async fn directory(server: &Server, db: &mut Connection, ids: &[&str]) -> Result<Directory> {
    let query = sql!("SELECT id, state FROM people WHERE id IN (…)").among(ids.iter().map(Param::from));
    let known = |person: Person| {
        let (wanted, offered) = (person.settings, person.offered(server));
        let keys = person.wallet.zip(person.credential).map(|(wallet, credential)| {
            (
                wallet.did,
                Recipient {
                    credential: credential.token,
                    sealing_key: wallet.sealing_key,
                    rekeyed: person.rekeyed,
                },
            )
        });
        let settings = Settings { sms: wanted.sms && offered.sms, email: wanted.email && offered.email };
        (person.id, Known { details: person.details, keys, settings, language: person.language })
    };
    Ok(Person::select(server, db, query).await?.into_iter().map(known).collect())
}

impl Person {
    /// The ways in which they could hear of notices.
    pub(super) fn offered(&self, server: &Server) -> Settings {
        let (sms, email) =
            (self.factors.methods(server).contains(&Method::Sms), server.config.mail.is_some());
        Settings { sms: sms && !self.deactivated, email: email && !self.deactivated }
    }
}
