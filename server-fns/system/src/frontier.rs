//! A Merkle tree of which only the frontier is kept: the roots of its complete subtrees, largest first. The log grows
//! one as it writes, and the audit as it reads.

use std::collections::BTreeMap;

use sealmark_verifier::log::{Hash, Tree};
use tlog_tiles::{Error, HashReader};

/// The frontier's hashes, by their stored index.
struct Known(BTreeMap<u64, tlog_tiles::Hash>);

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
    let indexes = tlog_tiles::sub_tree_index(0, *size, Vec::new());
    let known = Known(indexes.into_iter().zip(frontier.iter().map(|hash| hash.0)).collect());
    let new: Vec<Hash> =
        tlog_tiles::stored_hashes_for_record_hash(*size, leaf.0, &known)?.into_iter().map(Hash).collect();
    // Each hash after the leaf's own has merged one subtree, and the last takes their place.
    frontier.truncate((frontier.len() + 1).saturating_sub(new.len()));
    frontier.extend(new.last());
    let first = tlog_tiles::stored_hash_index(0, *size);
    *size += 1;
    Ok((first..).zip(new).collect())
}
