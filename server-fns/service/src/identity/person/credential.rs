//! Keeps a person's role credential in step with their name, roles, key and standing.

use sealmark_client::{person::role_key, random};
use sealmark_store::{
    Result,
    db::sql,
    log::{Log, Writer, status},
};
use sealmark_verifier::{
    credential::Terms,
    digest::Digest,
    log::{Content, Revocation},
    person::{Role, Subject},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use super::Person;

/// Those that a person is looked up by.
const LISTED_ROLES: [Role; 2] = [Role::BankAgent, Role::Doctor];

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Credential {
    pub token: String,
    pub subject: Subject,
    log_index: u64,
    status_index: u64,
}

impl Person {
    /// What their credential should say, if they should have one.
    fn subject(&self) -> Option<Subject> {
        self.wallet.as_ref().filter(|_| !self.deactivated).map(|wallet| Subject {
            id: wallet.did.clone(),
            person: self.id.clone(),
            given_name: self.details.first_name.clone(),
            family_name: self.details.last_name.clone(),
            roles: self.details.roles.clone(),
        })
    }

    /// Revokes a credential that is no longer true, and issues the one that is. The person is noted as changed, so
    /// that whatever waits for them is looked at again.
    pub(super) async fn update_credential(&mut self, log: &Log, write: &mut Writer<'_>) -> Result<()> {
        let subject = self.subject();
        if subject.is_none() || self.credential.as_ref().map(|held| &held.subject) != subject.as_ref() {
            let row = sql!("INSERT INTO changed_people (person) VALUES … ON CONFLICT DO NOTHING", self.id);
            write.db().upsert(1, row);
        }
        if let Some(old) = self.credential.take_if(|held| Some(&held.subject) != subject.as_ref()) {
            let revocation =
                Revocation { licence: old.log_index, reason: String::new(), superseded: subject.is_some() };
            sql!("DELETE FROM role_holders WHERE person = $1", self.id).run(write.db()).await?;
            let index = status::log_revocation(write, revocation, old.status_index)?;
            sql!(
                "UPDATE role_credentials SET revocation_index = $1 WHERE log_index = $2",
                index,
                old.log_index
            )
            .run(write.db())
            .await?;
        }
        if let Some(subject) = subject.filter(|_| self.credential.is_none()) {
            for role in LISTED_ROLES.into_iter().filter(|role| subject.roles.contains(role)) {
                write.db().insert(sql!(
                    "INSERT INTO role_holders (person, role, did) VALUES …",
                    self.id,
                    role_key(role),
                    subject.id
                ));
            }
            let status = status::draw_status(log, write).await?;
            let (status_index, status, valid_from) = (status.index, Some(status), write.next().time);
            let terms =
                Terms { id: random::urn()?, subject, valid_from, valid_until: Timestamp::NEVER, status };
            let token = terms.sign(&log.keys.operator);
            let log_index = write.append(Content::Roles(token.clone()))?;
            write.db().insert(sql!(
                "INSERT INTO role_credentials (log_index, status_index, token_digest) VALUES …",
                log_index,
                status_index,
                Digest::of(&token)
            ));
            self.credential = Some(Credential { token, subject: terms.subject, log_index, status_index });
        }
        Ok(())
    }
}
