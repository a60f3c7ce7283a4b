//! One aggregated [Bulletproof](https://eprint.iacr.org/2017/1066) for all the sums of a relation.

use bulletproofs::{BulletproofGens, PedersenGens, RangeProof};
use curve25519_dalek::{
    RistrettoPoint, Scalar, ristretto::CompressedRistretto, traits::VartimeMultiscalarMul,
};
use merlin::Transcript;
use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};

use crate::{Blinding, Relation, Sum, Width, pedersen::scalar, relation::take};

/// The first byte of a proof.
const VERSION: u8 = 1;
const DOMAIN: &[u8] = b"sealmark-range 1";
const BITS: usize = 32;

/// What the prover knows of one of a relation's amounts.
#[derive(Clone, Copy)]
pub struct Opening {
    /// The amount.
    pub amount: i128,
    /// One that is the prover's to commit to has none yet.
    pub blinding: Option<Blinding>,
}

/// The public points that proofs are made over. Deriving them is half the work of a check, so a page does it early.
pub struct Generators {
    bases: PedersenGens,
    ranges: BulletproofGens,
}

impl Generators {
    /// Those for proofs of up to so many ranges.
    pub fn new(ranges: usize) -> Self {
        let ranges = BulletproofGens::new(BITS, ranges.min(Relation::MOST_RANGES).next_power_of_two());
        Self { bases: PedersenGens::default(), ranges }
    }

    /// Whether they are enough for `relation`.
    pub fn cover(&self, relation: &Relation) -> bool {
        relation.ranges() <= self.ranges.party_capacity
    }

    /// A proof of `relation`. `seed` must be random, secret and used once.
    ///
    /// It does not ask whether the relation [holds](Relation::holds). If it does not, the proof will not verify.
    pub fn prove(&self, relation: &Relation, openings: &[Opening], seed: [u8; 32]) -> Option<Vec<u8>> {
        let (mut random, mut proof) = (ChaCha20Rng::from_seed(seed), vec![VERSION]);
        let mut commit = |amount: i128| {
            let blinding = Scalar::random(&mut random);
            proof.extend(self.bases.commit(scalar(amount), blinding).compress().0);
            blinding
        };
        let (amounts, mut secrets) =
            (Vec::from_iter(openings.iter().map(|opening| opening.amount)), Vec::new());
        for (given, opening) in relation.amounts.iter().zip(openings) {
            secrets.push(if given.is_some() { opening.blinding?.0 } else { commit(opening.amount) });
        }
        let (mut values, mut blindings) = (Vec::new(), Vec::new());
        for (sum, width) in &relation.sums {
            let of_term = |(place, factor): &(usize, i128)| Some(secrets.get(*place)? * scalar(*factor));
            let (value, blinding) =
                (sum.value(&amounts)?, sum.terms.iter().map(of_term).sum::<Option<Scalar>>()?);
            let [low, high] = [value, value >> BITS].map(|half| half as u32);
            let of_high = (*width == Width::Wide).then(|| commit(high.into()));
            values.extend([low].into_iter().chain(of_high.map(|_| high)).map(u64::from));
            blindings.extend(
                [blinding - of_high.unwrap_or_default() * scalar(1 << BITS)].into_iter().chain(of_high),
            );
        }
        values.resize(values.len().next_power_of_two(), 0);
        blindings.resize(values.len(), Scalar::ZERO);
        let mut transcript = transcript(relation, &proof);
        let (ranges, _) = RangeProof::prove_multiple_with_rng(
            &self.ranges,
            &self.bases,
            &mut transcript,
            &values,
            &blindings,
            BITS,
            &mut random,
        )
        .ok()?;
        Some([proof, ranges.to_bytes()].concat())
    }

    /// Whether `proof` shows that `relation` holds.
    pub fn verify(&self, relation: &Relation, proof: &[u8]) -> bool {
        self.cover(relation) && self.check(relation, proof).is_some()
    }

    fn check(&self, relation: &Relation, proof: &[u8]) -> Option<()> {
        let mut rest = proof.strip_prefix(&[VERSION])?;
        let mut point =
            |given: Option<[u8; 32]>| CompressedRistretto(given.or_else(|| take(&mut rest))?).decompress();
        let amounts: Vec<_> =
            relation.amounts.iter().map(|given| point(given.map(|given| given.0))).collect::<Option<_>>()?;
        let mut commitments = Vec::new();
        for (sum, width) in &relation.sums {
            let high = if *width == Width::Wide { Some(point(None)?) } else { None };
            commitments.push(self.low_half(sum, &amounts, high)?.compress());
            commitments.extend(high.map(|high| high.compress()));
        }
        commitments.resize(commitments.len().next_power_of_two(), CompressedRistretto::default());
        let mut transcript = transcript(relation, proof.strip_suffix(rest)?);
        let mut random = weights(&transcript, &commitments, rest);
        let ranges = RangeProof::from_bytes(rest).ok()?;
        ranges
            .verify_multiple_with_rng(
                &self.ranges,
                &self.bases,
                &mut transcript,
                &commitments,
                BITS,
                &mut random,
            )
            .ok()
    }

    /// The commitment to `sum`, less its `high` half if it has one.
    fn low_half(
        &self,
        sum: &Sum,
        amounts: &[RistrettoPoint],
        high: Option<RistrettoPoint>,
    ) -> Option<RistrettoPoint> {
        let mut terms = vec![(sum.constant, self.bases.B)];
        terms.extend(high.map(|high| (-1 << BITS, high)));
        for (place, factor) in &sum.terms {
            terms.push((*factor, *amounts.get(*place)?));
        }
        // A small factor is quick, while its negative modulo the order is not.
        Some(RistrettoPoint::vartime_multiscalar_mul(
            terms.iter().map(|(factor, _)| Scalar::from(factor.unsigned_abs())),
            terms.iter().map(|(factor, point)| if *factor < 0 { -point } else { *point }),
        ))
    }
}

/// `head` is the proof up to the Bulletproof: its version, and the prover's own commitments.
fn transcript(relation: &Relation, head: &[u8]) -> Transcript {
    let mut transcript = Transcript::new(DOMAIN);
    transcript.append_message(b"context", &relation.context);
    transcript.append_message(b"head", head);
    transcript
}

/// The library joins its two equations with a weight that the prover must not foresee. A checker here has no randomness,
/// so that is drawn from a hash of all that the equations hold.
fn weights(transcript: &Transcript, commitments: &[CompressedRistretto], bulletproof: &[u8]) -> ChaCha20Rng {
    let (mut all, mut seed) = (transcript.clone(), [0; 32]);
    commitments.iter().for_each(|commitment| all.append_message(b"V", &commitment.0));
    all.append_message(b"proof", bulletproof);
    all.challenge_bytes(b"weights", &mut seed);
    ChaCha20Rng::from_seed(seed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Commitment;

    /// That each of `amounts` is in range, and that together they are at most `most`.
    fn within(amounts: &[i128], most: i128, width: Width) -> (Relation, Vec<Opening>) {
        let (mut relation, mut openings, mut left) = (Relation::default(), Vec::new(), Sum::from(most));
        for (number, &amount) in (1..).zip(amounts) {
            let blinding = (number > 1).then(|| Blinding::new(&[number; 64]));
            let sum = relation.amount(blinding.map(|blinding| Commitment::new(amount, blinding)));
            relation.require(sum.clone(), Width::Narrow);
            left = left - sum;
            openings.push(Opening { amount, blinding });
        }
        relation.require(left, width);
        (relation, openings)
    }

    fn verifies(amounts: &[i128], most: i128, width: Width) -> bool {
        let ((relation, openings), generators) = (within(amounts, most, width), Generators::new(4));
        let verifies =
            generators.verify(&relation, &generators.prove(&relation, &openings, [7; 32]).unwrap());
        assert_eq!(verifies, relation.holds(amounts));
        verifies
    }

    #[test]
    fn a_commitment_has_the_librarys_bases() {
        let blinding = Blinding::new(&[9; 64]);
        let theirs = PedersenGens::default().commit(Scalar::from(1250_u32), blinding.0);
        assert_eq!(Commitment::new(1250, blinding).0, theirs.compress().0);
    }

    #[test]
    fn a_sum_is_proved_from_nothing_to_the_end_of_its_range_and_no_further() {
        for (width, end) in [(Width::Narrow, 1 << 32), (Width::Wide, 1 << 64)] {
            let verdicts = [-1, 0, end - 1, end].map(|left| verifies(&[400, 600], 1000 + left, width));
            assert_eq!(verdicts, [false, true, true, false]);
        }
    }

    #[test]
    fn no_amount_hides_another_by_being_negative_or_by_wrapping_round() {
        // Modulo the group's order the first two pairs come to 1,000, as the others do in 32 and 64 bits.
        for amounts in [[1500, -500], [-500, 1500], [(1 << 32) - 500, 1500], [1500, (1 << 64) - 500]] {
            assert!(!verifies(&amounts, 1000, Width::Wide), "{amounts:?}");
        }
    }

    #[test]
    fn a_proof_fits_no_other_context_commitment_or_constant_and_has_no_slack_byte() {
        let ((relation, openings), generators) = (within(&[400, 600], 1000, Width::Wide), Generators::new(4));
        let proof = generators.prove(&relation, &openings, [7; 32]).unwrap();
        assert_eq!(Relation::from_bytes(&relation.to_bytes()).as_ref(), Some(&relation));
        assert!(generators.verify(&relation, &proof) && !Generators::new(2).verify(&relation, &proof));
        for other in [
            Relation { context: [1; 32], ..relation.clone() },
            within(&[400, 599], 1000, Width::Wide).0,
            within(&[400, 600], 1001, Width::Wide).0,
        ] {
            assert!(!generators.verify(&other, &proof));
        }
        for at in (0..proof.len()).step_by(16) {
            let mut altered = proof.clone();
            altered[at] ^= 2;
            assert!(
                !generators.verify(&relation, &altered) && !generators.verify(&relation, &proof[..at]),
                "{at}"
            );
        }
        assert!(!generators.verify(&relation, &[&proof[..], &[0; 64]].concat()));
    }
}
