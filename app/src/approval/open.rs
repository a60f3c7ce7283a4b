//! A thread as this device has checked it, with the keys that the person holds.

use std::sync::Arc;

use leptos::prelude::AnyView;
use sealmark_client::{
    approval::{STATEMENTS, ThreadView},
    batch::Logged,
    calls,
    device::Device,
    vault::Contents,
};
use sealmark_verifier::{
    approval::{Act, Chain, Cue, Document, Ending, Thread},
    bundle::{self, Checked},
};

use super::MY_CHAINS;
use crate::{
    api::route,
    failure::Result,
    language::say,
    sealed::Ring,
    session::Desk,
    ui::{Job, Navigation, Remote},
};

/// How often a statement is signed afresh because somebody else's came first.
const TRIES: usize = 3;

pub(super) struct Open {
    pub device: Device<Desk>,
    pub bundle: String,
    pub checked: Checked<Thread>,
    /// Today's, which decides who reads.
    pub chain: Chain,
    pub ring: Ring,
}

/// Anything that is signed in a thread.
pub(super) enum Deed {
    Act(Act),
    Cue(Cue),
}

/// The screen that `ready` makes of the thread that the address names.
pub(super) fn screen(
    wallet: Contents,
    ready: impl Fn(Arc<Open>, Remote<Arc<Open>>) -> AnyView + Clone + Send + Sync + 'static,
) -> AnyView {
    let remote = addressed(wallet);
    remote.screen(t!("Thread"), MY_CHAINS, move |open| ready(open, remote))
}

fn addressed(wallet: Contents) -> Remote<Arc<Open>> {
    let (desk, id) = (Desk::get(), Navigation::get().param("id").unwrap_or_default());
    Remote::new(move || Open::load(desk, wallet.clone(), id.clone()))
}

impl Open {
    /// Fetches and checks it, and passes keys on to the readers who wait for them.
    async fn load(desk: Desk, wallet: Contents, id: String) -> Result<Arc<Self>> {
        let device = desk.device(wallet).await?;
        let ThreadView { bundle, chain, sharing } = desk.call(calls::OpenThread { id: id.clone() }).await?;
        let checked = bundle::check::<Thread>(bundle.as_bytes(), &device.operator.did, Some(&id))?;
        let thread = &checked.record;
        let signed: Vec<_> = thread.documents.iter().map(|document| &document.file).collect();
        let may_read = |file: &str, person: &str| {
            thread.document(file).is_some_and(|document| thread.may_read(&chain, document, person))
        };
        let ring = Ring::open(&device, &id, sharing, &signed, &checked.licences, &may_read).await?;
        Ok(Arc::new(Self { device, bundle, checked, chain, ring }))
    }

    /// The thread as it is now.
    pub async fn again(&self) -> Result<Arc<Self>> {
        Self::load(self.device.wire, self.device.wallet.clone(), self.thread().id.clone()).await
    }

    /// Signs `deed` and has it logged. Then those whom the thread has now reached get their keys. Gives the thread
    /// as it was last seen.
    pub async fn sign(self: Arc<Self>, deed: Deed) -> Result<Arc<Self>> {
        let step = |open: &Self| open.thread().current().map(|step| step.id.clone());
        let (mut open, mut left) = (Arc::clone(&self), TRIES);
        loop {
            let Err(failure) = open.send(&deed).await else { return Ok(open.again().await.unwrap_or(open)) };
            left -= 1;
            if !["ThreadMoved", "RevokedLicence"].contains(&failure.problem().code.as_str()) {
                return Err(failure);
            }
            open = open.again().await?;
            if open.has_done(&deed, &step(&self).unwrap_or_default()) {
                return Ok(open);
            }
            // What was meant for one step is never signed for another.
            if left == 0 || step(&open) != step(&self) {
                return Err(failure);
            }
        }
    }

    async fn send(&self, deed: &Deed) -> Result<()> {
        let signed = match deed {
            Deed::Act(act) => self.device.sign(&self.thread().statement(act.clone())),
            Deed::Cue(cue) => self.device.sign(&self.thread().cue(cue.clone())),
        };
        self.device.send::<Logged>(STATEMENTS, signed?).await?;
        Ok(())
    }

    /// Whether `deed`, which was meant for `step`, is in the thread already: signed on another device, say.
    fn has_done(&self, deed: &Deed, step: &str) -> bool {
        let (thread, me) = (self.thread(), self.me());
        let is = |file: &str, test: &dyn Fn(&Document) -> bool| thread.document(file).is_some_and(test);
        match deed {
            Deed::Act(Act::Applied(wanted)) => thread.application.as_ref() == Some(wanted),
            Deed::Act(Act::Uploaded { file, .. }) => is(&file.id, &|_| true),
            Deed::Act(Act::Approved { file, .. }) => is(file, &|document| document.is_approved_by(step, me)),
            Deed::Act(Act::Declined { file, .. }) => is(
                file,
                &|document| matches!(&document.ended, Some(Ending::Declined(by, _)) if by.person == me),
            ),
            Deed::Act(Act::Erased { file }) => is(file, &|document| document.erased),
            Deed::Act(Act::Closed) => thread.closed,
            Deed::Cue(Cue::Finished { writer }) => !thread.closed && !thread.is_adding(writer),
            Deed::Cue(Cue::Waived { file }) => {
                is(file, &|document| !document.replaced)
                    && (thread.passed.iter().any(|passed| passed.id == step)
                        || thread.current().is_some_and(|current| current.id == step)
                            && thread.unreplaced().all(|document| document.file.id != *file))
            }
            Deed::Cue(_) => thread.is_adding(me),
        }
    }

    /// Signs `deed` as `job`, and then shows the thread afresh.
    pub fn sign_and_reload(self: &Arc<Self>, deed: Deed, job: Job, remote: Remote<Arc<Self>>) {
        let signing = Arc::clone(self).sign(deed);
        job.run(async move { signing.await.map(|_| remote.reload()) });
    }

    /// The person's id.
    pub fn me(&self) -> &str {
        &self.device.me().person
    }

    pub fn thread(&self) -> &Thread {
        &self.checked.record
    }

    pub fn title(&self) -> String {
        t!("{chain}, no. {reference}", chain = self.chain.name, reference = self.thread().reference)
    }

    /// The address of one of this thread's screens.
    pub fn path(&self, screen: &str) -> String {
        route(&format!("/desk/{screen}"), &[("id", &self.thread().id)])
    }

    /// Its name, or for somebody without its key its category.
    pub fn name_of(&self, document: &Document) -> String {
        self.ring
            .keys
            .get(&document.file.id)
            .map_or_else(|| say(&document.category.name.text()), |(_, label)| label.name.clone())
    }
}
