//! Keeps a person's role credential in step with their name, roles, key and standing.

use sealmark_client::{person::role_key, random};
use sealmark_store::{
    Result,
    db::sql,
    log::{self, Log, Writer, status},
};
use sealmark_verifier::{
    credential::Terms,
    digest::Digest,
    json,
    log::{Content, Entry, Revocation},
    person::{Role, RoleCredential, Subject},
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
        self.replace_credential(log, write, u64::MAX).await
    }

    /// A credential from the log position `misdated` on is replaced although it is true.
    async fn replace_credential(&mut self, log: &Log, write: &mut Writer<'_>, misdated: u64) -> Result<()> {
        let subject = self.subject();
        if subject.is_none() || self.credential.as_ref().map(|held| &held.subject) != subject.as_ref() {
            let row = sql!("INSERT INTO changed_people (person) VALUES … ON CONFLICT DO NOTHING", self.id);
            write.db().upsert(1, row);
        }
        if let Some(old) = self
            .credential
            .take_if(|held| Some(&held.subject) != subject.as_ref() || held.log_index >= misdated)
        {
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

/// Issues anew the credentials from the log position `first` on, which a wrong clock has dated.
pub(crate) async fn renew_misdated(log: &Log, write: &mut Writer<'_>, first: u64) -> Result<()> {
    let query = sql!(
        "SELECT log_index FROM role_credentials WHERE log_index >= $1 AND revocation_index IS NULL",
        first
    );
    let indexes = query.indexes(write.db()).await?;
    for (_, entry) in log::entries(write.db(), &indexes).await? {
        let Content::Roles(token) = json::read::<Entry>(&entry)?.content else { continue };
        let id = RoleCredential::verify(&token)?.subject().person.clone();
        let mut person = Person::require(log, write.db(), &id).await?;
        person.replace_credential(log, write, first).await?;
        person.save(log, write)?;
    }
    Ok(())
}
