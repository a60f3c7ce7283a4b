//! Asking for access, answering, and giving keys to those whom the patient has let in.
//!
//! A grant is signed by the patient and names the doctor's key. So a device seals for nobody on the server's word alone.

use std::collections::BTreeSet;

use sealmark_verifier::{
    digest::{Digest, from_base64url},
    health::Act,
    identity::Did,
    json,
    person::Subject,
    private::{Grant, Stage},
    time::Timestamp,
};

use super::{Chart, ChartError, Scope, WRITE, Wrapped, Write, shelf};
use crate::{
    Problem,
    batch::Logged,
    calls,
    device::{Device, Wire},
    random,
    sealed::{FileKey, SealingKey, VerifiedRecipient},
    vault::SecretKey,
};

/// Asks whoever has `email` for access. The answer is the same if that is nobody.
pub async fn ask<W: Wire>(device: &Device<W>, email: &str, purpose: &str) -> Result<(), Problem> {
    let address = device.call(calls::FindPatient { email: email.to_owned() }).await?;
    let purpose = device.sealing_key().seal_note(purpose, &address.key)?;
    let signed = device.sign(&Act::Requested { purpose }.after(&address.record, None, random::token()?))?;
    device
        .send::<Logged>(WRITE, json::write(&Write { signed, email: email.to_owned(), ..Write::default() }))
        .await
        .map(drop)
}

/// Asks again wherever an email was no patient's when it was asked, and is one now.
pub async fn redirect_requests<W: Wire>(device: &Device<W>) -> Result<(), Problem> {
    let (stranded, own) = (device.call(calls::StrandedRequests {}).await?, device.sealing_key());
    for asked in &stranded {
        if let Some(purpose) = own.open_note(&asked.grant.purpose) {
            ask(device, &asked.email, &purpose).await?;
        }
    }
    Ok(())
}

pub(super) fn wrap(reader: &VerifiedRecipient, update: Digest, key: &SecretKey) -> Result<Wrapped, Problem> {
    let key = reader.wrap(&FileKey::new(update.to_string(), key.clone()))?;
    Ok(Wrapped { person: reader.subject().person.clone(), update, key })
}

impl<W: Wire> Chart<W> {
    fn people(&self) -> impl Iterator<Item = VerifiedRecipient> {
        self.view.people.iter().filter_map(|recipient| recipient.verify(&self.device.operator).ok())
    }

    /// Whether `did` is a key of the patient's that this device has cause to trust.
    fn is_patients(&self, did: &Did) -> bool {
        let me = self.device.me();
        let approver =
            self.record.live_grant(&me.person, &me.id, self.as_of).and_then(|grant| grant.approver.as_ref());
        [Some(&me.id), approver, self.confirmed.as_ref()].contains(&Some(did))
    }

    fn is_patient(&self, person: &Subject) -> bool {
        self.record.belongs_to(&person.person)
            || self.record.patient.is_none() && person.id == self.device.me().id
    }

    /// The patient, if they have another key than the one that gave this doctor access.
    pub fn rekeyed_patient(&self) -> Option<Subject> {
        self.people()
            .map(|reader| reader.subject().clone())
            .find(|person| self.is_patient(person) && !self.is_patients(&person.id))
    }

    /// The purposes of the requests that were made before this patient had a key, by the requests' ids.
    pub async fn early_purposes(&self) -> Result<Vec<(Digest, String)>, Problem> {
        let own = self.device.sealing_key();
        let shut: Vec<&Grant> =
            self.record.grants.iter().filter(|grant| own.open_note(&grant.purpose).is_none()).collect();
        if shut.is_empty() {
            return Ok(Vec::new());
        }
        let seeds = self.device.call(calls::StandInKeys {}).await?;
        let keys: Vec<SealingKey> =
            seeds.iter().filter_map(|seed| Some(SealingKey::from_seed(&from_base64url(seed)?))).collect();
        let purpose =
            |grant: &Grant| Some((grant.id, keys.iter().find_map(|key| key.open_note(&grant.purpose))?));
        Ok(shut.into_iter().filter_map(purpose).collect())
    }

    /// Trusts `did` as the patient's from now on.
    pub fn confirm_patient(&mut self, did: Did) {
        self.confirmed = Some(did);
    }

    /// Whether the doctor of `grant` has had another key before.
    pub fn is_rekeyed(&self, grant: &Grant) -> bool {
        let is_theirs = |reader: VerifiedRecipient| reader.subject().id == grant.holder.did;
        self.view
            .people
            .iter()
            .any(|known| known.rekeyed && known.verify(&self.device.operator).is_ok_and(is_theirs))
    }

    /// The patient and the doctors who have access, this person included.
    pub(super) fn readers(&self) -> Result<Vec<VerifiedRecipient>, ChartError> {
        let is_reader = |reader: &VerifiedRecipient| {
            let person = reader.subject();
            let approver = self
                .record
                .live_grant(&person.person, &person.id, self.as_of)
                .and_then(|grant| grant.approver.as_ref());
            let vouching = if self.is_patient(person) { Some(&person.id) } else { approver };
            vouching.is_some_and(|did| self.is_patients(did))
        };
        let readers: Vec<_> = self.people().filter(is_reader).collect();
        match readers.iter().any(|reader| self.is_patient(reader.subject())) {
            true => Ok(readers),
            false if self.rekeyed_patient().is_some() => Err(ChartError::PatientRekeyed),
            false => Err(ChartError::PatientAbsent),
        }
    }

    /// The keys that open all that this device can, for `reader`. The server knows by the first update's that they are done.
    fn keys_for(&self, reader: &VerifiedRecipient) -> Result<Vec<Wrapped>, Problem> {
        let inherited: BTreeSet<&(Digest, String)> =
            self.opened().filter_map(|(_, opened)| opened.summary.earlier.as_ref()).collect();
        let all = self.opened().map(|(update, opened)| (update.content.summary, &opened.key)).enumerate();
        let needed = all
            .filter(|(at, (update, key))| *at == 0 || !inherited.contains(&(*update, shelf::write_key(key))));
        needed.map(|(_, (update, key))| wrap(reader, update, key)).collect()
    }

    /// Passes keys on to the readers who wait for them. The summaries must have been read.
    pub async fn share(&self) -> Result<(), Problem> {
        if self.view.waiting.is_empty() {
            return Ok(());
        }
        let waits = |reader: &VerifiedRecipient| {
            self.view.waiting.contains(&reader.subject().person) && reader.subject().id != self.device.me().id
        };
        for reader in self.readers().unwrap_or_default().into_iter().filter(waits) {
            self.device
                .call(calls::ShareRecord { id: self.record.id.clone(), keys: self.keys_for(&reader)? })
                .await?;
        }
        Ok(())
    }

    /// Says yes to `request`, and gives its doctor the keys in the same step.
    pub async fn approve(&mut self, request: &Grant, until: Option<Timestamp>) -> Result<(), Problem> {
        self.create().await?;
        let mut tries = 0;
        loop {
            let act = Act::Granted { request: request.id, until };
            if self.is_done(&act) {
                return Ok(());
            }
            self.fetch(&Scope::Shelves(Vec::new()), false).await?;
            let doctor = self
                .people()
                .find(|reader| reader.subject().id == request.holder.did)
                .ok_or(ChartError::DoctorAbsent)?;
            let write = Write { keys: self.keys_for(&doctor)?, ..Write::default() };
            let outcome = self.send(act, write).await;
            if self.unless_behind(outcome, &mut tries).await?.is_some() {
                return self.reload().await;
            }
        }
    }

    /// Signs an `act` that needs no keys: rejecting, revoking, releasing or erasing.
    pub async fn decide(&mut self, act: Act) -> Result<(), Problem> {
        let mut tries = 0;
        while !self.is_done(&act) {
            let outcome = self.send(act.clone(), Write::default()).await;
            if self.unless_behind(outcome, &mut tries).await?.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Whether the patient has given this very answer already, on another device or in a try whose answer was lost.
    fn is_done(&self, act: &Act) -> bool {
        let has_answered = |grant: &Grant| match (act, grant.stage(self.as_of)) {
            (Act::Granted { request, until }, Stage::Approved) => {
                grant.id == *request && grant.until == *until
            }
            (Act::Rejected { request }, Stage::Rejected) | (Act::Revoked { request }, Stage::Revoked) => {
                grant.id == *request
            }
            _ => false,
        };
        self.record.belongs_to(&self.device.me().person) && self.record.grants.iter().any(has_answered)
    }

    pub(super) async fn send(&self, act: Act, write: Write) -> Result<(), Problem> {
        let write = Write { signed: self.sign(act)?, ..write };
        self.device.send::<Logged>(WRITE, json::write(&write)).await.map(drop)
    }
}
