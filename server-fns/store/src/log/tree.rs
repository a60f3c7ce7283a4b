//! Proofs from the stored tree. `tlog_tiles` does the arithmetic.

use std::{cell::RefCell, collections::BTreeMap};

use sealmark_verifier::log::{Hash, LogError, Proof, Receipt, Tree};
use tlog_tiles::HashReader;

use super::{Head, Log, distinct};
use crate::{
    Error, Result,
    db::{Connection, Sql},
};

type Tlog<T> = std::result::Result<T, tlog_tiles::Error>;

/// Some of the tree's hashes, by their stored index.
///
/// `tlog_tiles` reads synchronously and the database does not. So a computation is run once to
/// learn which hashes it wants, and again when they have been fetched.
#[derive(Default)]
struct Hashes {
    known: BTreeMap<u64, tlog_tiles::Hash>,
    wanted: RefCell<Vec<u64>>,
}

impl HashReader for Hashes {
    fn read_hashes(&self, indexes: &[u64]) -> Tlog<Vec<tlog_tiles::Hash>> {
        let hash = |index: &u64| {
            self.known.get(index).copied().unwrap_or_else(|| {
                self.wanted.borrow_mut().push(*index);
                tlog_tiles::EMPTY_HASH
            })
        };
        Ok(indexes.iter().map(hash).collect())
    }
}

impl Hashes {
    /// Fetches those that are wanted and not `cached`, and gives what it has read.
    async fn fetch(
        &mut self,
        db: &mut Connection,
        cached: impl Fn(u64) -> Option<tlog_tiles::Hash>,
    ) -> Result<Read> {
        let mut wanted = distinct(self.wanted.take());
        wanted.retain(|index| cached(*index).map(|hash| self.known.insert(*index, hash)).is_none());
        // A proof has dozens of them, and a row costs more than its hash does.
        let query =
            "SELECT string_agg(hash_index || ' ' || hash, ',') FROM log_hashes WHERE hash_index IN (…)";
        let (rows, mut read) =
            (Sql::for_each_of::<(Option<String>,), _>(query, &wanted, db).await?, Read::new());
        for pair in rows.iter().filter_map(|(pairs,)| pairs.as_ref()).flat_map(|pairs| pairs.split(',')) {
            let (index, hash) = pair.split_once(' ').ok_or(LogError::InvalidHash)?;
            read.push((index.parse().map_err(|_| LogError::InvalidHash)?, Hash::parse(hash)?.0));
        }
        if read.len() != wanted.len() {
            return Err(Error::damaged("a hash of the log is missing"));
        }
        self.known.extend(read.iter().copied());
        Ok(read)
    }
}

/// Hashes that were read from the database, with their stored indexes.
type Read = Vec<(u64, tlog_tiles::Hash)>;

async fn compute<T>(db: &mut Connection, computation: impl Fn(&Hashes) -> Tlog<T>) -> Result<T> {
    let mut hashes = Hashes::default();
    computation(&hashes)?;
    hashes.fetch(db, |_| None).await?;
    Ok(computation(&hashes)?)
}

/// Notes what a proof asks for, and stops it there.
struct Asking<'a>(&'a Hashes);

impl HashReader for Asking<'_> {
    fn read_hashes(&self, indexes: &[u64]) -> Tlog<Vec<tlog_tiles::Hash>> {
        self.0.wanted.borrow_mut().extend(indexes);
        Err(tlog_tiles::Error::BadMath)
    }
}

fn proof(hashes: Vec<tlog_tiles::Hash>) -> Proof {
    hashes.into_iter().map(Hash).collect()
}

pub(super) async fn stored(db: &mut Connection, indexes: &[u64]) -> Result<Vec<tlog_tiles::Hash>> {
    compute(db, |hashes| hashes.read_hashes(indexes)).await
}

/// From each of `earlier` to `size`. One is empty if there is nothing to prove, or no way to.
pub async fn consistency_proofs(db: &mut Connection, size: u64, earlier: &[u64]) -> Result<Vec<Proof>> {
    let prove = |old: u64, hashes: &Hashes| match (1..size).contains(&old) {
        true => tlog_tiles::prove_tree(size, old, hashes).map(proof),
        false => Ok(Proof::new()),
    };
    compute(db, |hashes| earlier.iter().map(|old| prove(*old, hashes)).collect()).await
}

/// The first `size` entries of `whole`, which are proved to be that, so that they may be signed.
pub(super) async fn start_of(db: &mut Connection, whole: &Tree, size: u64) -> Result<Tree> {
    let (root, extension) = compute(db, |hashes| {
        Ok((tlog_tiles::tree_hash(size, hashes)?, tlog_tiles::prove_tree(whole.size, size, hashes)?))
    })
    .await?;
    let tree = Tree { size, root: Hash(root) };
    whole.check_extends(&tree, &proof(extension))?;
    Ok(tree)
}

pub(super) async fn inclusion_proofs(
    db: &mut Connection,
    head: &Head,
    indexes: &[u64],
    cached: impl Fn(u64) -> Option<tlog_tiles::Hash>,
) -> Result<(Vec<Proof>, Read)> {
    let mut hashes = Hashes::default();
    for index in indexes {
        drop(tlog_tiles::prove_record(head.size, *index, &Asking(&hashes)));
    }
    let read = hashes.fetch(db, cached).await?;
    let proofs = indexes.iter().map(|index| tlog_tiles::prove_record(head.size, *index, &hashes).map(proof));
    Ok((proofs.collect::<Tlog<_>>()?, read))
}

/// Shows that a leaf is the last of a tree.
pub struct Inclusion {
    pub(super) leaf: Hash,
    pub(super) proof: Proof,
    pub(super) tree: Tree,
}

impl Inclusion {
    pub fn index(&self) -> u64 {
        self.tree.size.saturating_sub(1)
    }

    /// Signs the tree, which must have been committed.
    pub fn into_receipt(self, log: &Log) -> Result<Receipt> {
        let checkpoint = log.keys.log.sign(&self.tree)?;
        Ok(Receipt { index: self.index(), leaf: self.leaf, proof: self.proof, checkpoint })
    }
}

/// The receipt for a committed entry. It is against the tree that ends with that entry, so it is
/// the same whenever it is asked for.
pub async fn receipt(log: &Log, index: u64) -> Result<Receipt> {
    let mut db = log.db.read().await?;
    let head = Head::read(&log.keys, &mut db).await?;
    let size = index.saturating_add(1);
    let tree = start_of(&mut db, &head.tree(), size).await?;
    let (leaf, path) = compute(&mut db, |hashes| {
        let leaf = hashes.read_hashes(&[tlog_tiles::stored_hash_index(0, index)])?.pop();
        Ok((leaf.ok_or(tlog_tiles::Error::BadMath)?, tlog_tiles::prove_record(size, index, hashes)?))
    })
    .await?;
    Inclusion { leaf: Hash(leaf), proof: proof(path), tree }.into_receipt(log)
}
