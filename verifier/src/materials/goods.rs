//! Goods that mix perfectly, in exact decimals: whatever is taken and whatever is left add up to what there was.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{
    product::Amount,
    time::{Date, Timestamp},
};

/// So much of each kind.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Mix {
    /// None of these is nothing.
    pub kinds: BTreeMap<String, Amount>,
    /// What is of no kind until an inspector clears it.
    pub doubtful: Amount,
}

impl Mix {
    pub fn total(&self) -> Amount {
        self.kinds.values().copied().sum::<Amount>() + self.doubtful
    }

    pub fn of(&self, kind: &str) -> Amount {
        self.kinds.get(kind).copied().unwrap_or_default()
    }

    /// What percentage `part` is of it.
    pub fn share(&self, part: Amount) -> Amount {
        part.scaled(Amount::HUNDRED, self.total()).unwrap_or_default()
    }

    pub fn put(&mut self, kind: &str, amount: Amount) {
        match self.of(kind) + amount {
            Amount::ZERO => drop(self.kinds.remove(kind)),
            sum => drop(self.kinds.insert(kind.to_owned(), sum)),
        }
    }

    pub fn add(&mut self, other: &Self) {
        other.kinds.iter().for_each(|(kind, amount)| self.put(kind, *amount));
        self.doubtful = self.doubtful + other.doubtful;
    }

    /// Exactly `quantity`, in the same proportions. If there is nothing to go by, it is all doubtful.
    #[must_use]
    pub fn resized(&self, quantity: Amount) -> Self {
        // Rounding each running total, and not each part, loses nothing and never takes more of a kind than there is.
        let (mut resized, whole, mut passed, mut given) =
            (Self::default(), self.total(), Amount::ZERO, Amount::ZERO);
        for (kind, amount) in &self.kinds {
            passed = passed + *amount;
            let due = passed.scaled(quantity, whole).unwrap_or(given);
            resized.put(kind, due - given);
            given = due;
        }
        Self { doubtful: quantity - given, ..resized }
    }

    /// Takes out `quantity`. What is lacking for that is doubtful.
    pub fn take(&mut self, quantity: Amount) -> Self {
        let mut taken = self.resized(quantity.min(self.total()));
        taken.kinds.iter().for_each(|(kind, amount)| self.put(kind, Amount::ZERO - *amount));
        self.doubtful = self.doubtful - taken.doubtful;
        taken.doubtful = taken.doubtful + (quantity - taken.total());
        taken
    }

    /// Each kind's share in whole points, in falling order, and the doubtful one. They add up to 100.
    pub fn points(&self) -> (Vec<(&str, Amount)>, Amount) {
        let (mut points, mut passed, mut given) = (Vec::new(), Amount::ZERO, Amount::ZERO);
        for (kind, amount) in &self.kinds {
            passed = passed + *amount;
            let due = Amount::whole((self.share(passed) + Amount::thousandths(500) - Amount::LEAST).times(1));
            points.push((kind.as_str(), due - given));
            given = due;
        }
        let doubtful = if self.doubtful > Amount::ZERO { Amount::HUNDRED - given } else { Amount::ZERO };
        (crate::order::sorted_by_key(points, |(_, share)| std::cmp::Reverse(*share)), doubtful)
    }
}

/// Where goods came from. It grows with the number of businesses, and not with time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// The register's numbers of those whose goods are not all doubtful.
    pub farms: BTreeSet<u64>,
    pub carriers: BTreeSet<u64>,
    /// The first and the last day of collection.
    pub days: Option<(Date, Date)>,
    /// When the oldest of them began to age.
    pub since: Option<Timestamp>,
}

impl Origin {
    /// Whether the oldest has been kept for more than `keeps` seconds at `time`.
    pub fn is_stale(&self, time: Timestamp, keeps: i64) -> bool {
        self.since.is_some_and(|since| since.plus(keeps) < time)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Goods {
    pub mix: Mix,
    pub origin: Origin,
}

impl Goods {
    pub fn add(&mut self, Self { mix, origin }: &Self) {
        self.mix.add(mix);
        let own = &mut self.origin;
        own.farms.extend(&origin.farms);
        own.carriers.extend(&origin.carriers);
        own.days = own
            .days
            .into_iter()
            .chain(origin.days)
            .reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
        own.since = own.since.into_iter().chain(origin.since).min();
    }
}

#[cfg(not(target_arch = "wasm32"))]
#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn amount() -> impl Strategy<Value = Amount> {
        prop_oneof![0..5_u64, 0..30_000_000_000_u64].prop_map(|count| {
            Amount::parse(&format!("{}.{:06}", count / 1_000_000, count % 1_000_000)).unwrap()
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(16), ..ProptestConfig::default() })]

        #[test]
        fn what_is_taken_and_what_is_left_make_what_there_was(parts in prop::array::uniform4(amount()), wanted in amount()) {
            let mut before = Mix { doubtful: parts[3], ..Mix::default() };
            ["cow", "goat", "sheep"].iter().zip(parts).for_each(|(kind, amount)| before.put(kind, amount));
            let (wanted, mut left) = (wanted.min(before.total()), before.clone());
            let taken = left.take(wanted);
            prop_assert_eq!(taken.total(), wanted);
            prop_assert!(left.kinds.values().chain(taken.kinds.values()).all(|amount| *amount > Amount::ZERO));
            prop_assert!(left.doubtful >= Amount::ZERO && taken.doubtful >= Amount::ZERO);
            left.add(&taken);
            prop_assert_eq!(&left, &before);

            let (points, doubtful) = before.points();
            let sum = points.iter().map(|(_, share)| *share).sum::<Amount>() + doubtful;
            prop_assert!(sum == Amount::HUNDRED || before.total() == Amount::ZERO);
            for (kind, share) in points {
                let off = share - before.share(before.of(kind));
                prop_assert!((Amount::whole(-1)..=Amount::whole(1)).contains(&off));
            }
        }
    }
}
