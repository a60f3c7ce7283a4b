//! What `public/page.js` loads for a batch that has a range proof. It is built apart from the app, for speed.

use sealmark_range::{Generators, Relation};
use wasm_bindgen::prelude::wasm_bindgen;

/// Enough for most batches.
const USUAL_RANGES: usize = 32;

fn main() {}

/// Checks range proofs.
#[wasm_bindgen]
pub struct RangeChecker(Generators);

#[wasm_bindgen]
impl RangeChecker {
    /// Does the half of the work that is the same for every proof.
    pub fn prepare() -> Self {
        Self(Generators::new(USUAL_RANGES))
    }

    /// Whether `proof` shows that `relation` holds.
    pub fn verify(&mut self, relation: &[u8], proof: &[u8]) -> bool {
        let Some(relation) = Relation::from_bytes(relation) else { return false };
        if !self.0.cover(&relation) {
            self.0 = Generators::new(relation.ranges());
        }
        self.0.verify(&relation, proof)
    }
}
