//! A proof verifies exactly when the books' own arithmetic passes.

use proptest::{prelude::*, test_runner::RngSeed};
use sealmark_range::{Blinding, Generators, Opening};
use serde_json::json;

use super::*;
use crate::{json, materials::Mix};

const KINDS: [&str; 2] = ["cow", "sheep"];

/// All in thousandths. `signed` is what the carrier signed of each kind, and `other` is another draw, all of sheep's milk.
#[derive(Debug)]
struct Case {
    drawn: [i64; 2],
    doubtful: i64,
    limit: i64,
    signed: [i64; 2],
    other: i64,
    weight: i64,
    packs: i64,
}

fn recipe() -> Recipe {
    let milk = json!({"material": "MILK", "limited": "cow", "yields": {"sheep": "25", "cow": "13.5"}});
    json::read(&json!({"weight": "weight", "date": "date", "draws": [milk]})).unwrap()
}

impl Case {
    /// One that is just at every limit, but that `over` moves one of its figures by `by`.
    fn near_limits((sheep, doubtful, limit, other): (i64, i64, i64, i64), over: usize, by: i64) -> Self {
        let nudge = |figure| if figure == over { by } else { 0 };
        let doubtful = doubtful * (sheep / 50);
        let cow = (limit * sheep + 100) / (100 - limit) - doubtful + nudge(0);
        let weight = (250 * sheep + 135 * cow) / 1000 + 1 + nudge(1);
        let least = |hundredths: i64| (hundredths - 300 + 101) / 102;
        let signed =
            [least(100 * cow) + 3 * i64::from(over != 2) - nudge(2), least(100 * (sheep + other)) - nudge(3)];
        Self { drawn: [cow, sheep], doubtful, limit, signed, other, weight, packs: weight + nudge(4) }
    }

    fn mix(&self) -> Mix {
        let mut mix = Mix { doubtful: Amount::thousandths(self.doubtful), ..Mix::default() };
        KINDS.iter().zip(self.drawn).for_each(|(kind, part)| mix.put(kind, Amount::thousandths(part)));
        mix
    }

    fn passes(&self) -> bool {
        let (milk, mix, [cow, sheep]) = (&recipe().draws[0], self.mix(), self.drawn);
        // A meter may show 2% more, a share is known within a point, and each of three quantities may have been rounded.
        let was_signed = |left: i64, signed: i64| left <= 102 * signed + 300;
        milk.is_within(&mix, Amount::whole(self.limit))
            && Recipe::allows(Amount::thousandths(self.weight), milk.yield_of(&mix))
            && self.packs <= self.weight
            && was_signed(100 * cow, self.signed[0])
            && was_signed(100 * sheep + 99 * self.other, self.signed[1])
            && was_signed(100 * (cow + sheep + self.other), self.signed[0] + self.signed[1])
    }

    /// The claim, and its openings.
    fn claim(&self) -> (Claim, Vec<Opening>) {
        let (mix, blinding) = (self.mix(), Blinding::new(&[5; 64]));
        let total = self.drawn[0] + self.drawn[1] + self.doubtful;
        let amounts = [
            (1, vec![("cow", self.signed[0]), ("sheep", self.signed[1])]),
            (2, vec![("0 MILK", self.other)]),
            (3, vec![("0 MILK", total)]),
            (4, vec![(WEIGHT, self.weight), (PACKS, self.packs)]),
        ];
        let commit =
            |(name, amount): &(&str, i64)| (name.to_string(), Commitment::new((*amount).into(), blinding));
        let signed =
            Vec::from_iter(amounts.iter().map(|(index, all)| (*index, all.iter().map(commit).collect())));
        let (kinds, doubtful) = mix.points();
        let shares = kinds
            .into_iter()
            .map(|(kind, points)| (Some(kind), points))
            .chain((self.doubtful > 0).then_some((None, doubtful)));
        let account = json!({
            "material": "MILK",
            "shares": Vec::from_iter(shares.map(|(kind, points)| (kind, points.times(1)))),
            "inflows": [{"round": 1, "latest": 1, "reception": 0}],
            "outflows": [{"statement": 2, "commitment": "0 MILK", "shares": [["sheep", 100]]}],
        });
        let milk = json!({"label": "Milk", "shares": [], "doubtful": 0, "limit": ["Cow", self.limit], "farms": 1, "named": [], "districts": [], "carriers": [], "account": account});
        let (recipe, materials) = (&recipe(), &[json::read(&milk).unwrap()]);
        let claim = Figures { recipe, materials, draws: 3, finish: 4, public_weight: None, signed: &signed }
            .claim()
            .unwrap();
        let open = |unknown: &Unknown| match unknown {
            Unknown::Signed(index, name) => {
                let (_, amount) =
                    amounts[*index as usize - 1].1.iter().find(|(known, _)| known == name).unwrap();
                Opening { amount: (*amount).into(), blinding: Some(blinding) }
            }
            Unknown::Part(_, kind) => {
                let part = kind.as_ref().map_or(mix.doubtful, |kind| mix.of(kind));
                Opening { amount: PARTS * i128::from(commitments::of_goods(part)), blinding: None }
            }
        };
        let openings = claim.unknowns.iter().map(open).collect();
        (claim, openings)
    }
}

/// From a bucket to a tank of 500,000 L.
fn sizes() -> impl Strategy<Value = (i64, i64, i64, i64)> {
    (prop_oneof![10_000..20_000_i64, 10_000..500_000_000_i64], 0..2_i64, 10..70_i64, 0..900_000_000_i64)
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(18), ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(3))]

    #[test]
    fn a_proof_verifies_at_the_limits_and_not_a_thousandth_beyond_any(sizes in sizes()) {
        let generators = Generators::new(32);
        for (over, by) in [(0, 0), (0, 1), (1, 1), (2, 1), (3, 5), (4, 1)] {
            let case = Case::near_limits(sizes, over, by);
            let (Claim { relation, .. }, openings) = case.claim();
            let verifies = generators.verify(&relation, &generators.prove(&relation, &openings, [1; 32]).unwrap());
            prop_assert_eq!((verifies, case.passes()), (by == 0, by == 0), "{:?}", case);
        }
    }
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn the_sums_are_in_range_exactly_when_the_arithmetic_passes(sizes in sizes(), over in 0..5_usize, by in prop_oneof![-5..=5_i64, -500..5000_i64]) {
        let case = Case::near_limits(sizes, over, by);
        let (claim, openings) = case.claim();
        prop_assert_eq!(claim.relation.holds(&Vec::from_iter(openings.iter().map(|opening| opening.amount))), case.passes());
    }
}
