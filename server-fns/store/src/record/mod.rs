//! Storing and serving records of any kind. A kind adds only its [`Table`].

mod bundle;
mod entry_index;
mod facts;
mod group;
mod recovered;
mod sequencer;
mod submission;

pub use bundle::{bundle, replayed};
pub use entry_index::{erase, rekey};
pub use group::Logged;
use sealmark_verifier::{
    licence,
    log::StatementEntry,
    person,
    record::{Position, Record},
};
pub use sequencer::{Sequencer, order};
pub use submission::{Submission, refuse};

use crate::{
    Error, Result,
    db::{Connection, Param, sql},
    log::Log,
};

/// Where one kind of signer's credentials are indexed.
pub trait Indexed: Send + Sync {
    /// Finds `token_digest` and `log_index`, for a list of digests.
    const SIGNERS: &'static str;
    /// Finds `revocation_index`, for a list of log positions.
    const REVOCATIONS: &'static str;
}

impl Indexed for licence::Subject {
    const SIGNERS: &'static str = "SELECT token_digest, log_index FROM licences WHERE token_digest IN (…)";
    const REVOCATIONS: &'static str = "SELECT revocation_index FROM licences WHERE log_index IN (…)";
}

impl Indexed for person::Subject {
    const SIGNERS: &'static str =
        "SELECT token_digest, log_index FROM role_credentials WHERE token_digest IN (…)";
    const REVOCATIONS: &'static str = "SELECT revocation_index FROM role_credentials WHERE log_index IN (…)";
}

/// The credential that the signers of `T`'s records hold.
type Signer<T> = <<T as Table>::Record as Record>::Signer;

/// How one kind of record is kept. The state is only an index: readers replay the log.
pub trait Table: 'static {
    /// The kind.
    type Record: Record<Signer: Indexed> + Send + Sync + 'static;

    /// Those of the records that exist.
    fn load_all(db: &mut Connection, ids: &[&str]) -> impl Future<Output = Result<Vec<Self::Record>>> + Send;

    /// The record, if it exists.
    fn load(db: &mut Connection, id: &str) -> impl Future<Output = Result<Option<Self::Record>>> + Send {
        async move { Ok(Self::load_all(db, &[id]).await?.pop()) }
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
        _facts: &[(u64, serde_json::Value)],
    ) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async { Ok(Vec::new()) }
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

/// `indexes`, with the revocations of any licences among them that are in the first `size` entries.
async fn with_revocations<T: Table>(db: &mut Connection, indexes: &[u64], size: u64) -> Result<Vec<u64>> {
    let query = sql!(Signer::<T>::REVOCATIONS).among(indexes.iter().map(Param::from));
    let rows: Vec<(Option<i64>,)> = query.all(db).await?;
    let revocations =
        rows.iter().filter_map(|(index,)| index.map(i64::cast_unsigned)).filter(|index| *index < size);
    Ok(distinct(revocations.chain(indexes.iter().copied()).collect()))
}

fn distinct(mut indexes: Vec<u64>) -> Vec<u64> {
    indexes.sort_unstable();
    indexes.dedup();
    indexes
}
