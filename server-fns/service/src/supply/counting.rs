//! Keeps the statistics in step with each round and batch. What one has added is noted, so that a change can take it back.

use sealmark_store::Result;
use sealmark_verifier::{
    batch::DocumentId,
    product::Amount,
    supply::{Findings, Mix, Round},
};

use super::{register::Scheme, suppliers};
use crate::{
    books::{
        self, Books,
        figures::{DOUBTFUL, Measure, Period, Rows},
    },
    business::Field,
};

/// A day, a producer, what is counted, and how many millionths.
type Line = (Period, u64, Measure, i64);

async fn replace(books: &mut Books<'_>, changes: &mut Rows, id: &DocumentId, lines: Vec<Line>) -> Result<()> {
    let key = format!("Counted {id}");
    let before: Vec<Line> = books::page(books, &key).await?;
    for (sign, (day, producer, measure, amount)) in
        before.iter().map(|line| (-1, line)).chain(lines.iter().map(|line| (1, line)))
    {
        for period in [*day, day.month()] {
            changes.entry((period, *producer)).or_default().add(measure, sign * amount);
        }
    }
    books::put(books, key, &lines)
}

/// A round counts on the day of its collection. A sale is apart, so that the country's goods count once.
pub(super) async fn round(
    books: &mut Books<'_>,
    scheme: &Scheme,
    changes: &mut Rows,
    round: &Round,
) -> Result<()> {
    let (material, mut lines, received) = (round.material.key(), Vec::<Line>::new(), round.received());
    let mut add = |producer, measure, amount: Amount| match lines
        .iter_mut()
        .find(|line| (line.1, &line.2) == (producer, &measure))
    {
        Some(line) => line.3 += amount.millionths(),
        None => lines.push((Period::day(round.date), producer, measure, amount.millionths())),
    };
    if round.round_id.is_none() {
        add(round.from, Measure::Sold(material.clone()), round.goods(|_| true).mix.total());
        add(round.to, Measure::Bought(material), received.total());
    } else {
        let Mix { kinds, doubtful } = received;
        for (kind, amount) in kinds.into_iter().chain([(DOUBTFUL.to_owned(), doubtful)]) {
            add(round.to, Measure::Received(material.clone(), kind), amount);
        }
        for pickup in &round.pickups {
            let district = scheme.business(pickup.supplier)?.detail(Field::District).to_owned();
            add(round.to, Measure::Collected(material.clone(), district), pickup.line.quantity);
        }
        suppliers::follow(books, scheme, changes, round).await?;
    }
    replace(books, changes, &round.id, lines).await
}

/// A batch counts on its production date, once it is finished.
pub(super) async fn batch(
    books: &mut Books<'_>,
    changes: &mut Rows,
    id: &DocumentId,
    findings: &Findings,
) -> Result<()> {
    let Findings { vat, goods, .. } = findings;
    let (Some(finish), product) = (&vat.finish, vat.product.key()) else { return Ok(()) };
    let most = finish.recipe.yield_of(goods.iter().map(|(material, goods)| (material, &goods.mix)));
    let mut amounts =
        vec![(Measure::Made(product.clone()), finish.weight), (Measure::Most(product.clone()), most)];
    for (material, goods) in goods {
        let total = goods.mix.total();
        amounts.push((Measure::Drawn(product.clone(), material.key()), total));
        if let Some((ingredient, _, limit)) = finish.limit(material) {
            amounts.push((Measure::Limited(product.clone(), material.key()), ingredient.counted(&goods.mix)));
            amounts.push((
                Measure::Allowed(product.clone(), material.key()),
                total.scaled(limit, Amount::HUNDRED).unwrap_or_default(),
            ));
        }
    }
    let line = |(measure, amount): (Measure, Amount)| {
        (Period::day(finish.made_on), vat.owner, measure, amount.millionths())
    };
    replace(books, changes, id, amounts.into_iter().map(line).collect()).await
}
