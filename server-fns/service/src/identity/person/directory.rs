//! What other subjects may know of a person.

use std::collections::BTreeMap;

use sealmark_client::{
    notice::Settings,
    person::{Details, role_key},
    sealed::Recipient,
};
use sealmark_store::{
    Result,
    db::{Connection, Param, sql},
    log::Log,
};
use sealmark_verifier::{identity::Did, person::Role};

use super::{People, Person};

pub struct Known {
    pub details: Details,
    /// Their keys, while they can sign in.
    pub keys: Option<(Did, Recipient)>,
    /// How they want to hear of notices, and could if the deployment has the means.
    pub settings: Settings,
    pub language: String,
}

impl Known {
    pub fn did(&self) -> Option<&Did> {
        self.keys.as_ref().map(|(did, _)| did)
    }
}

pub(crate) type Directory = BTreeMap<String, Known>;

/// Those of `ids` who are in the list.
pub async fn directory(log: &Log, db: &mut Connection, ids: &[&str]) -> Result<Directory> {
    let query = sql!("SELECT id, state FROM people WHERE id IN (…)").among(ids.iter().map(Param::from));
    Ok(known(Person::select(log, db, query).await?))
}

/// The id of the person who has this email, and what is known of them.
pub(crate) async fn by_email(log: &Log, db: &mut Connection, email: &str) -> Result<Option<(String, Known)>> {
    Ok(known(Vec::from_iter(Person::with_email(log, db, email).await?)).pop_first())
}

/// The bank agents who can sign in.
pub(crate) async fn bank_agents(log: &Log, db: &mut Connection) -> Result<Directory> {
    let query = sql!(
        "SELECT id, state FROM role_holders JOIN people ON id = person WHERE role = $1",
        role_key(Role::BankAgent)
    );
    let mut agents = known(Person::select(log, db, query).await?);
    agents.retain(|_, agent| agent.keys.is_some() && agent.details.roles.contains(&Role::BankAgent));
    Ok(agents)
}

fn known(people: Vec<Person>) -> Directory {
    let known = |person: Person| {
        let (wanted, reachable) = (person.settings, person.reachable());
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
        let settings = Settings { sms: wanted.sms && reachable.sms, email: wanted.email && reachable.email };
        (person.id, Known { details: person.details, keys, settings, language: person.language })
    };
    people.into_iter().map(known).collect()
}

impl Person {
    fn reachable(&self) -> Settings {
        Settings { sms: self.factors.phone_confirmed && !self.deactivated, email: !self.deactivated }
    }

    /// The ways in which they could hear of notices.
    pub(super) fn offered(&self, people: &People) -> Settings {
        let Settings { sms, email } = self.reachable();
        Settings { sms: sms && people.outbox.sms.is_some(), email: email && people.outbox.mail.is_some() }
    }
}
