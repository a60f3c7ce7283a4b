//! What is made of a bundle's contents: the signed file, and the state that a reader will find in that.

use std::sync::Arc;

use sealmark_verifier::{
    bundle::{
        self, Bundle, Checked,
        own::{self, OwnEntry, WrittenEntry},
    },
    log::Cosigned,
};

use super::{BundleContents, Table};
use crate::{
    Error, ErrorKind, Result,
    compute::{compute, compute_if_large},
    log::{self, Log, cosignatures},
};

/// A bundle that lacks only its seal, and any range proof.
pub struct Unsealed {
    /// Its entries.
    pub contents: Arc<BundleContents>,
    frame: Bundle,
}

impl Unsealed {
    /// That of the record `id`, or `None` if there is no such record. `earlier` is used if nothing has been logged since.
    pub async fn read<T: Table>(
        log: &Log,
        id: &str,
        accesses: &[u64],
        earlier: Option<Arc<BundleContents>>,
    ) -> Result<Option<Self>> {
        // Read before the head, so that none is ahead of it.
        let cosigned = cosignatures::stored(log).await?;
        let head = log::latest(log).await?;
        let contents = match earlier.filter(|earlier| earlier.is_as_of(&head)) {
            Some(earlier) => Some(earlier),
            None => BundleContents::read::<T>(log, &head, id, accesses).await?.map(Arc::new),
        };
        let Some(contents) = contents else { return Ok(None) };
        let last = contents.entries.last().map_or(0, |entry| entry.at.index);
        let frame = frame(log, &contents, cosignatures::covering(log, cosigned, last, &head.tree()).await?)?;
        Ok(Some(Self { contents, frame }))
    }

    /// The signed file.
    pub async fn seal(self, log: &Log, range_proof: Option<String>) -> Result<String> {
        let (Self { contents, frame }, sealer) = (self, Arc::clone(&log.keys.sealer));
        compute_if_large(contents.bytes(), move || {
            let entries =
                Vec::from_iter(contents.entries.iter().zip(&contents.proofs.each).map(|(entry, proof)| {
                    WrittenEntry {
                        index: entry.at.index,
                        text: &entry.text,
                        canonical: &entry.canonical,
                        proof,
                    }
                }));
            sealer.seal(&frame, &entries, range_proof.as_deref())
        })
        .await
    }
}

/// The bundle with the entries `accesses` added, and the state that follows from it. Keys go by this, and not by a row that
/// somebody with the database could have changed.
pub async fn replayed<T: Table>(
    log: &Log,
    id: &str,
    accesses: &[u64],
) -> Result<Option<(String, Checked<T::Record>)>> {
    let Some(unsealed) = Unsealed::read::<T>(log, id, accesses, None).await? else { return Ok(None) };
    let (file, id, operator) = (unsealed.seal(log, None).await?, id.to_owned(), log.operator.did.clone());
    let replay = move || match bundle::check(file.as_bytes(), &operator, Some(&id)) {
        Ok(checked) => Ok(Some((file, checked))),
        Err(failure) => Err(Error::new(ErrorKind::Conflict, &failure)),
    };
    compute(replay).await
}

/// What a reader will make of the bundle of `contents`. Its proofs show that each entry is one that this server
/// checked and logged, so their signatures are not checked again.
pub async fn preview<T: Table>(log: &Log, contents: Arc<BundleContents>) -> Result<Checked<T::Record>> {
    if !contents.proofs.hold {
        return Err(Error::damaged("an entry is not what was logged"));
    }
    let (operator, as_of) = (log.operator.clone(), contents.as_of(log));
    compute_if_large(contents.bytes(), move || {
        let mut entries = Vec::new();
        for entry in &contents.entries {
            entries.push((
                entry.at,
                entry.credential()?.map_or(OwnEntry::Other(&entry.content), OwnEntry::Licence),
            ));
        }
        own::replay(&operator, &contents.record, entries, &contents.revoked.list, as_of).map_err(Error::fault)
    })
    .await
}

/// All of a bundle but its entries.
fn frame(log: &Log, contents: &BundleContents, cosignatures: Vec<Cosigned>) -> Result<Bundle> {
    let issued_at = contents.as_of(log);
    Ok(Bundle {
        record: contents.record.clone(),
        issued_at,
        operator: log.operator.clone(),
        entries: Vec::new(),
        checkpoint: log.checkpoint(&contents.head.tree())?,
        cosignatures,
        status_list: contents.revoked.signed(log, issued_at),
    })
}
