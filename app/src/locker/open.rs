//! A locker as this device has checked it, with the keys that the person holds.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{
    batch::Logged,
    calls,
    device::Device,
    locker::{Door, LockerView, STATEMENTS},
    sealed::{Recipient, SealError},
    vault::Contents,
};
use sealmark_verifier::{
    bundle::{self, Checked},
    digest::Digest,
    json,
    locker::{Act, Action, Locker},
    private::Note,
};

use crate::{
    failure::Result,
    sealed::Ring,
    session::Desk,
    ui::{Confirm, Job, Navigation, Remote},
};

#[derive(Clone)]
pub(super) enum Visit {
    Inside(Arc<Inside>),
    Outside(Arc<(Device<Desk>, Door)>),
}

pub(super) struct Inside {
    pub device: Device<Desk>,
    pub bundle: String,
    pub checked: Checked<Locker>,
    pub ring: Ring,
    owner: Option<Recipient>,
}

/// The id of the locker that the address names, and that locker.
pub(super) fn addressed(wallet: Contents) -> (String, Remote<Visit>) {
    let (desk, id) = (Desk::get(), Navigation::get().param("id").unwrap_or_default());
    (id.clone(), Remote::new(move || load(desk, wallet.clone(), id.clone())))
}

/// Fetches and checks it, and passes keys on to the readers who wait for them.
async fn load(desk: Desk, wallet: Contents, id: String) -> Result<Visit> {
    let device = desk.device(wallet).await?;
    let (bundle, sharing, owner) = match desk.call(calls::OpenLocker { id: id.clone() }).await? {
        LockerView::Inside { bundle, sharing, owner } => (bundle, sharing, owner),
        LockerView::Outside(door) => return Ok(Visit::Outside((device, door).into())),
    };
    let mut checked = bundle::check::<Locker>(bundle.as_bytes(), &device.operator.did, Some(&id))?;
    checked.record.settle(checked.as_of);
    let (locker, signers) = (&checked.record, &checked.licences);
    let ring = Ring::open(&device, &id, sharing, &Vec::from_iter(&locker.files), signers, &|_, person| {
        locker.may_read(person)
    })
    .await?;
    Ok(Visit::Inside(Inside { device, bundle, checked, ring, owner }.into()))
}

pub(super) async fn send(device: &Device<Desk>, id: &str, previous: Option<Digest>, act: Act) -> Result<()> {
    device.send::<Logged>(STATEMENTS, device.sign(&act.after(id, previous))?).await?;
    Ok(())
}

/// `words`, for this person and for `reader`.
pub(super) fn note(device: &Device<Desk>, words: &str, reader: &Recipient) -> Result<Note> {
    Ok(device.sealing_key().seal_note(words, &reader.verify(&device.operator)?.addressee())?)
}

/// A locker on the screen.
#[derive(Clone)]
pub(super) struct Open {
    pub inside: Arc<Inside>,
    pub remote: Remote<Visit>,
}

impl Open {
    pub fn locker(&self) -> &Locker {
        &self.inside.checked.record
    }

    pub fn me(&self) -> &str {
        &self.inside.device.me().person
    }

    pub fn may(&self, action: Action) -> bool {
        self.locker().after(action, self.me(), &self.inside.device.me().roles).is_some()
    }

    pub fn note_to_owner(&self, words: &str) -> Result<Note> {
        note(&self.inside.device, words, self.inside.owner.as_ref().ok_or(SealError::UnsoundRecipient)?)
    }

    /// Signs `act`, and loads the locker again, which gives any new reader their keys. That happens even if the
    /// person has turned to another screen.
    pub async fn sign(self, act: Act) -> Result<()> {
        let (Inside { device, .. }, Locker { id, last, .. }) = (&*self.inside, self.locker());
        let hash = json::digest(&json::write(&act.clone().after(id, Some(*last))))?;
        let outcome = send(device, id, Some(*last), act).await;
        if outcome.as_ref().is_err_and(|failure| failure.problem().code != "RecordMoved") {
            return outcome;
        }
        // What has moved the locker may be this very statement, from another tab or device.
        match load(device.wire, device.wallet.clone(), id.clone()).await {
            Ok(Visit::Inside(now))
                if now.checked.record.history.iter().any(|line| line.hash == Some(hash)) => {}
            _ => outcome?,
        }
        self.remote.reload();
        Ok(())
    }

    /// A button that asks `question` before it signs `act`, if the person may take `action`.
    pub fn confirm(&self, action: Action, act: Act, [text, question, yes]: [String; 3]) -> Option<AnyView> {
        let (job, open) = (Job::new(), self.clone());
        let confirmed = move || job.run(open.clone().sign(act.clone()));
        self.may(action).then(|| {
            view! { <Confirm text=text question=question action=yes job=job confirmed=confirmed /> }
                .into_any()
        })
    }
}
