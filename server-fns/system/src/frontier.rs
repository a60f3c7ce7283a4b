//! A Merkle tree of which only the frontier is kept: the roots of its complete subtrees, largest first. The log grows
//! one as it writes, and the audit and the chaincode as they read.

use std::collections::BTreeMap;

use sealmark_verifier::log::{Hash, Proof, Tree};
use tlog_tiles::{Error, HashReader};

/// The frontier's hashes, by their stored index.
struct Known(BTreeMap<u64, tlog_tiles::Hash>);

impl Known {
    fn of(size: u64, frontier: &[Hash]) -> Self {
        let indexes = tlog_tiles::sub_tree_index(0, size, Vec::new());
        Self(indexes.into_iter().zip(frontier.iter().map(|hash| hash.0)).collect())
    }
}

impl HashReader for Known {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<tlog_tiles::Hash>, Error> {
        indexes.iter().map(|index| self.0.get(index).copied().ok_or(Error::BadMath)).collect()
    }
}

/// The root of the tree that has this `frontier`.
pub fn root(frontier: &[Hash]) -> Hash {
    let merged =
        frontier.iter().rev().map(|hash| hash.0).reduce(|right, left| tlog_tiles::node_hash(left, right));
    merged.map_or(Tree::EMPTY.root, Hash)
}

/// Adds `leaf` to the tree, and gives the new hashes to store, with their indexes.
pub fn grow(size: &mut u64, frontier: &mut Vec<Hash>, leaf: Hash) -> Result<Vec<(u64, Hash)>, Error> {
    let known = Known::of(*size, frontier);
    let new: Vec<Hash> =
        tlog_tiles::stored_hashes_for_record_hash(*size, leaf.0, &known)?.into_iter().map(Hash).collect();
    // Each hash after the leaf's own has merged one subtree, and the last takes their place.
    frontier.truncate((frontier.len() + 1).saturating_sub(new.len()));
    frontier.extend(new.last());
    let first = tlog_tiles::stored_hash_index(0, *size);
    *size += 1;
    Ok((first..).zip(new).collect())
}

/// A tree from some size on. That is enough to prove each later leaf, and to give the root at each later size.
pub struct Growth {
    size: u64,
    frontier: Vec<Hash>,
    known: Known,
}

impl Growth {
    /// Adds `leaves` to the tree that has this `size` and `frontier`.
    pub fn new(
        mut size: u64,
        mut frontier: Vec<Hash>,
        leaves: impl IntoIterator<Item = Hash>,
    ) -> Result<Self, Error> {
        let mut known = Known::of(size, &frontier);
        for leaf in leaves {
            known.0.extend(grow(&mut size, &mut frontier, leaf)?.into_iter().map(|(at, hash)| (at, hash.0)));
        }
        Ok(Self { size, frontier, known })
    }

    /// The tree with every leaf in it.
    pub fn tree(&self) -> Tree {
        Tree { size: self.size, root: root(&self.frontier) }
    }

    /// The frontier of that.
    pub fn into_frontier(self) -> Vec<Hash> {
        self.frontier
    }

    /// The root that it had at `size`.
    pub fn root_at(&self, size: u64) -> Result<Hash, Error> {
        tlog_tiles::tree_hash(size, &self.known).map(Hash)
    }

    /// The inclusion proof of one of the leaves that were added.
    pub fn prove(&self, index: u64) -> Result<Proof, Error> {
        Ok(tlog_tiles::prove_record(self.size, index, &self.known)?.into_iter().map(Hash).collect())
    }
}
