//! A record's files. Each has a key of its own, which is in the summary of the update that added it.

use sealmark_verifier::{
    health::Reading,
    private::{SealedFile, Signing},
};

use super::{
    Attachment, Chart, ChartError, Scope,
    shelf::{self, Summary},
};
use crate::{
    Problem,
    device::Wire,
    sealed::{FileKey, FileLabel},
};

impl<W: Wire> Chart<W> {
    /// Its attachments, newest first, each with what was signed of it and by whom. Withdrawn ones are left out.
    pub fn attachments(&self) -> Vec<(&Attachment, &SealedFile, &Signing)> {
        let mut all = Vec::new();
        for (update, opened) in self.opened().rev() {
            for attachment in opened.summary.attachments.iter().filter(|file| !self.is_withdrawn(&file.id)) {
                let signed = update.content.files.iter().find(|file| file.id == attachment.id);
                all.extend(signed.map(|file| (attachment, file, &update.by)));
            }
        }
        all
    }

    /// Who has withdrawn an attachment, and when. The latest comes first.
    pub fn withdrawals(&self) -> Vec<&Signing> {
        let updates = self.opened().rev().filter(|(_, opened)| !opened.summary.withdrawn.is_empty());
        updates.map(|(update, _)| &update.by).collect()
    }

    fn is_withdrawn(&self, id: &str) -> bool {
        self.opened().flat_map(|(_, opened)| &opened.summary.withdrawn).any(|withdrawn| withdrawn == id)
    }

    /// Adds a `file` that has been uploaded for this record.
    pub async fn attach(&mut self, file: SealedFile, key: &FileKey, label: FileLabel) -> Result<(), Problem> {
        let attachment = Attachment { id: file.id.clone(), label, key: shelf::write_key(key.secret()) };
        let summary = || Summary { attachments: vec![attachment.clone()], ..Summary::default() };
        self.note(&summary, std::slice::from_ref(&file), &|chart| chart.record.file(&file.id).is_some()).await
    }

    /// Takes the attachment `id` back, so that no screen lists or opens it. Its ciphertext stays until the record is erased.
    pub async fn withdraw(&mut self, id: &str) -> Result<(), Problem> {
        self.record.file(id).ok_or(ChartError::NoSuchAttachment)?;
        let summary = || Summary { withdrawn: vec![id.to_owned()], ..Summary::default() };
        self.note(&summary, &[], &|chart| chart.is_withdrawn(id)).await
    }

    /// Stores an update that has no pages, unless it `is_done` already.
    async fn note(
        &mut self,
        summary: &impl Fn() -> Summary,
        files: &[SealedFile],
        is_done: &impl Fn(&Self) -> bool,
    ) -> Result<(), Problem> {
        let mut tries = 0;
        loop {
            self.fetch(&Scope::Shelves(Vec::new()), false).await?;
            if is_done(self) {
                return Ok(());
            }
            let outcome = self.store(summary(), Vec::new(), files.to_vec()).await;
            if self.unless_behind(outcome, &mut tries).await?.is_some() {
                return self.reload().await;
            }
        }
    }

    /// Has a read of `attachment` logged, after which the server releases its parts, and gives its key.
    pub async fn unlock(&mut self, attachment: &Attachment) -> Result<FileKey, Problem> {
        let mut tries = 0;
        loop {
            self.fetch(&Scope::Shelves(Vec::new()), false).await?;
            let key = shelf::read_key(&attachment.key).filter(|_| !self.is_withdrawn(&attachment.id));
            let key = key.ok_or(ChartError::NoSuchAttachment)?;
            let outcome = self.release(Reading::File(attachment.id.clone()), Vec::new()).await;
            if self.unless_behind(outcome, &mut tries).await?.is_some() {
                return Ok(FileKey::new(attachment.id.clone(), key));
            }
        }
    }
}
