//! What a proof shows: that each of some sums of committed amounts is in range.

use std::ops::{Add, Mul, Sub};

use crate::Commitment;

/// Committed amounts, each times a whole number, and a constant.
///
/// Its arithmetic saturates. No rule comes near that, and prover and checker would still agree on the sum.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sum {
    /// Each amount's place in its relation, and its factor.
    pub(crate) terms: Vec<(usize, i128)>,
    pub(crate) constant: i128,
}

impl Sum {
    /// Its value for `amounts`, in the order that they were added to the relation.
    pub fn value(&self, amounts: &[i128]) -> Option<i128> {
        self.terms.iter().try_fold(self.constant, |sum, (place, factor)| {
            sum.checked_add(amounts.get(*place)?.checked_mul(*factor)?)
        })
    }
}

impl From<i128> for Sum {
    fn from(constant: i128) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl Add for Sum {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        Self { constant: self.constant.saturating_add(other.constant), ..self }
    }
}

impl Sub for Sum {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(&other * -1)
    }
}

impl Mul<i128> for &Sum {
    type Output = Sum;

    fn mul(self, by: i128) -> Sum {
        let terms = self.terms.iter().map(|(place, factor)| (*place, factor.saturating_mul(by))).collect();
        Sum { terms, constant: self.constant.saturating_mul(by) }
    }
}

/// How large a sum may be. A proof's cost goes with its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// Below 2³².
    Narrow = 1,
    /// Below 2⁶⁴. It is proved as two halves.
    Wide = 2,
}

/// Amounts, and the sums of them that must be in range.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Relation {
    /// The digest of all that the proof is about. It verifies with no other.
    pub context: [u8; 32],
    /// The commitment to each amount, unless that is the prover's to make.
    pub(crate) amounts: Vec<Option<Commitment>>,
    pub(crate) sums: Vec<(Sum, Width)>,
}

impl Relation {
    /// The most ranges of 32 bits in one proof. That bounds the work of a phone.
    pub const MOST_RANGES: usize = 64;

    /// Adds an amount. With no `commitment`, the prover chooses it and commits to it in the proof.
    pub fn amount(&mut self, commitment: Option<Commitment>) -> Sum {
        self.amounts.push(commitment);
        Sum { terms: vec![(self.amounts.len() - 1, 1)], constant: 0 }
    }

    /// Demands that `sum` is not negative, and fits in `width`.
    pub fn require(&mut self, sum: Sum, width: Width) {
        self.sums.push((sum, width));
    }

    /// How many ranges of 32 bits it takes.
    pub fn ranges(&self) -> usize {
        self.sums.iter().map(|(_, width)| *width as usize).sum()
    }

    /// Whether `amounts` keep to it, by plain arithmetic.
    pub fn holds(&self, amounts: &[i128]) -> bool {
        self.sums.iter().all(|(sum, width)| {
            sum.value(amounts).is_some_and(|value| (0..1 << (32 * *width as u32)).contains(&value))
        })
    }

    /// The form in which the page's checker hands it to that of proofs. It is never stored.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = self.context.to_vec();
        let put = |bytes: &mut Vec<u8>, number: i128| bytes.extend(number.to_le_bytes());
        put(&mut bytes, self.amounts.len() as i128);
        for amount in &self.amounts {
            bytes.push(amount.is_some().into());
            bytes.extend(amount.map_or([0; 32], |commitment| commitment.0));
        }
        for (Sum { terms, constant }, width) in &self.sums {
            bytes.push(*width as u8);
            put(&mut bytes, *constant);
            put(&mut bytes, terms.len() as i128);
            for (place, factor) in terms {
                put(&mut bytes, *place as i128);
                put(&mut bytes, *factor);
            }
        }
        bytes
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        let rest = &mut bytes;
        let number = |rest: &mut &[u8]| take(rest).map(i128::from_le_bytes);
        let mut relation = Self { context: take(rest)?, ..Self::default() };
        for _ in 0..number(rest)? {
            let ([is_given], commitment) = (take(rest)?, Commitment(take(rest)?));
            relation.amounts.push((is_given == 1).then_some(commitment));
        }
        while let Some([width]) = take(rest) {
            let mut sum = Sum::from(number(rest)?);
            for _ in 0..number(rest)? {
                sum.terms.push((number(rest)?.try_into().ok()?, number(rest)?));
            }
            relation.require(sum, if width == Width::Wide as u8 { Width::Wide } else { Width::Narrow });
        }
        Some(relation)
    }
}

/// Takes the next bytes off `rest`.
pub(crate) fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    let (first, others) = rest.split_first_chunk()?;
    *rest = others;
    Some(*first)
}
