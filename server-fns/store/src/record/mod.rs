//! Storing and serving records of any kind. A kind adds only its [`Table`].

mod bundle;
mod entry_index;
mod facts;
mod gather;
mod group;
mod order;
mod recovered;
mod sequencer;
mod states;
mod submission;

use std::sync::Arc;

pub use bundle::{Unsealed, preview, replayed};
pub use entry_index::{erase, listed_entries, rekey};
pub use gather::BundleContents;
pub use group::Logged;
pub use order::{annex, order};
pub use recovered::{obey_again, readmit};
use sealmark_verifier::{
    identity::Did,
    licence,
    log::StatementEntry,
    person,
    record::{Position, Record},
    time::Timestamp,
};
pub use sequencer::Sequencer;
use serde_json::Value;
pub use submission::{Submission, refuse};

use crate::{
    Error, Result,
    db::Connection,
    log::{LoadedEntry, Log},
};

/// Where one kind of signer's credentials are indexed.
pub trait Indexed: Send + Sync + 'static {
    /// Finds `token_digest` and `log_index`, for a list of digests.
    const SIGNERS: &'static str;
    /// Finds `log_index` and `revocation_index`, for those of a list of log positions that are revoked.
    const REVOCATIONS: &'static str;
}

impl Indexed for licence::Subject {
    const SIGNERS: &'static str = "SELECT token_digest, log_index FROM licences WHERE token_digest IN (…)";
    const REVOCATIONS: &'static str = "SELECT log_index, revocation_index FROM licences WHERE revocation_index IS NOT NULL AND log_index IN (…)";
}

impl Indexed for person::Subject {
    const SIGNERS: &'static str =
        "SELECT token_digest, log_index FROM role_credentials WHERE token_digest IN (…)";
    const REVOCATIONS: &'static str = "SELECT log_index, revocation_index FROM role_credentials WHERE revocation_index IS NOT NULL AND log_index IN (…)";
}

/// The credential that the signers of `T`'s records hold.
type Signer<T> = <<T as Table>::Record as Record>::Signer;

/// A statement that is about to be judged. Its signer's licence is in the log.
pub struct Pending<'a, R> {
    /// Its record.
    pub id: &'a str,
    /// That record before the transaction, if there was one.
    pub state: Option<&'a R>,
    /// Who signed it.
    pub signer: &'a Did,
    /// What it does.
    pub action: &'a str,
    /// What it says.
    pub statement: &'a Value,
}

/// How one kind of record is kept. The state is only an index: readers replay the log.
///
/// A value lasts for one transaction, and holds what has been looked up in that.
pub trait Table: Default + Send + 'static {
    /// The kind.
    type Record: Record<Signer: Indexed> + Clone + Send + Sync + 'static;

    /// Those of the records that exist.
    fn load_all(db: &mut Connection, ids: &[&str]) -> impl Future<Output = Result<Vec<Self::Record>>> + Send;

    /// The record, if it exists.
    fn load(db: &mut Connection, id: &str) -> impl Future<Output = Result<Option<Self::Record>>> + Send {
        async move { Ok(Self::load_all(db, &[id]).await?.pop()) }
    }

    /// About how much memory `record` takes, if more statements are likely to come for it. It is then cached, so it
    /// must be just what [`Self::load`] would give.
    fn cached_bytes(_record: &Self::Record) -> Option<u64> {
        None
    }

    /// Looks up at once what `pending` will need, and gives the log positions that they are likely to cite. Any query
    /// that comes later must first send the rows that are held back, which is slow.
    fn look_up(
        &mut self,
        _: &mut Connection,
        _pending: &[Pending<'_, Self::Record>],
        _now: Timestamp,
    ) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async { Ok(Vec::new()) }
    }

    /// Refuses a `signer` whom the rules have admitted, but whom the operator has stopped for now.
    fn allow(&mut self, _: &mut Connection, _signer: &Did) -> impl Future<Output = Result<()>> + Send {
        async { Ok(()) }
    }

    /// Refuses `entry`, which the rules have admitted at `index`, if the record's bundle has no room for it.
    fn afford(
        _: &mut Connection,
        _record: &Self::Record,
        _entry: &StatementEntry,
        _index: u64,
    ) -> impl Future<Output = Result<()>> + Send {
        async { Ok(()) }
    }

    /// Keeps the state that follows from the entry at `index`. It may refuse, but only before it has
    /// written anything: other statements share the transaction.
    fn save(
        &mut self,
        db: &mut Connection,
        record: &Self::Record,
        index: u64,
    ) -> impl Future<Output = Result<()>> + Send;

    /// Whether it has run its course. Its page is then cached for a while, and any further
    /// entry for it discards every cached page.
    fn is_settled(_record: &Self::Record) -> bool {
        false
    }

    /// Whether `action` is an access, such as a read, and changes nothing. It is judged and logged, but is in a bundle
    /// only on request.
    fn is_access(_action: &str) -> bool {
        false
    }

    /// The log positions of what `entry` must be judged by, besides its signer's licence. `state` is the record so far.
    fn basis(
        &mut self,
        _: &mut Connection,
        _state: Option<&Self::Record>,
        _entry: &StatementEntry,
        _: Position,
    ) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async { Ok(Vec::new()) }
    }

    /// The log positions of later credentials that a reader must know of, given the `facts` in a bundle.
    fn later_facts(
        _: &Log,
        _: &mut Connection,
        _facts: &[Arc<LoadedEntry>],
    ) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async { Ok(Vec::new()) }
    }

    /// The ids of the records that `entry` makes its own rest on directly.
    fn sources(_entry: &StatementEntry) -> Vec<String> {
        Vec::new()
    }

    /// The other records that `entry` bears on.
    fn others(
        _: &mut Connection,
        _entry: &StatementEntry,
    ) -> impl Future<Output = Result<Vec<Self::Record>>> + Send {
        async { Ok(Vec::new()) }
    }

    /// How to tell a client that the rules refuse its statement.
    fn refuse(refusal: &<Self::Record as Record>::Refusal) -> Error;
}
