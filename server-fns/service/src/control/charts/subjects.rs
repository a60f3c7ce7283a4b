//! What each chart shows of a product and of its chief material.

use std::{cmp::Reverse, collections::BTreeSet};

use sealmark_verifier::{
    name::Label,
    product::{Amount, DetailValue, Product},
    supply::{Ingredient, Material, Mix, Recipe},
    text,
    text::{Text, ToText},
    time::Date,
};

use super::table::{Row, Table, whole};
use crate::{
    books::figures::{DOUBTFUL, Figures, Measure, Period},
    control::{
        statistics::{By, Group, Selection, district_name, kind_name},
        yields,
    },
};

pub(super) struct Subject<'a> {
    pub product: &'a Product,
    recipe: Recipe,
    unit: Label,
    /// The first of its ingredients that yields anything.
    ingredient: Ingredient,
    material: Material,
    material_label: Text,
    days: (Date, Date),
}

fn with_unit(heading: &Text, unit: &str) -> Text {
    text!("{heading} ({unit})", heading = heading, unit = unit)
}

fn percent(part: Amount, of: Amount) -> Amount {
    part.scaled(Amount::HUNDRED, of).unwrap_or_default()
}

impl<'a> Subject<'a> {
    pub fn of(selection: &Selection, product: &'a Product, days: (Date, Date)) -> Option<Self> {
        let recipe = Recipe::of(product)?;
        let ingredient = recipe.draws.iter().find(|one| !one.yields.is_empty())?.clone();
        let (defined, material) = selection.scheme.material(&ingredient.material)?;
        Some(Self {
            product,
            unit: recipe.unit(product)?.clone(),
            recipe,
            ingredient,
            material,
            material_label: defined.label().text(),
            days,
        })
    }

    pub fn is_in(&self, figures: &Figures) -> bool {
        self.weight(figures) + self.intake(figures).total() > Amount::ZERO
    }

    fn weight(&self, figures: &Figures) -> Amount {
        figures.of(&Measure::Made(self.product.name().key()))
    }

    fn of_batches(&self, measure: fn(String, String) -> Measure, figures: &Figures) -> Amount {
        figures.of(&measure(self.product.name().key(), self.ingredient.material.key()))
    }

    fn mix(material: &str, figures: &Figures) -> Mix {
        let mut mix = Mix::default();
        for (measure, amount) in figures.iter() {
            match measure {
                Measure::Received(of, kind) if of == material && kind == DOUBTFUL => mix.doubtful = amount,
                Measure::Received(of, kind) if of == material => mix.put(kind, amount),
                _ => {}
            }
        }
        mix
    }

    fn intake(&self, figures: &Figures) -> Mix {
        Self::mix(&self.ingredient.material.key(), figures)
    }

    /// The most that all which was received could make, by today's yields.
    fn ceiling(&self, figures: &Figures) -> Amount {
        self.recipe.draws.iter().map(|one| one.yield_of(&Self::mix(&one.material.key(), figures))).sum()
    }

    fn say_made(&self, amount: Amount) -> Text {
        DetailValue::Quantity(whole(amount), self.unit.clone()).to_text()
    }

    fn say_received(&self, figures: &Figures) -> Text {
        self.material.say(whole(self.intake(figures).total()))
    }

    fn received_label(&self) -> Text {
        text!("{name} received", name = self.material_label)
    }

    fn made_label(&self) -> Text {
        text!("{name} made", name = self.product.label().text())
    }

    /// A single producer also buys and sells, so only the country is held to what it received.
    pub fn headline(&self, total: &Figures, is_country: bool) -> (Text, bool) {
        let (made, most) = (self.weight(total), self.ceiling(total));
        match is_country {
            false => (Text::Verbatim(String::new()), false),
            true if made > most => (
                text!(
                    "More was made than the goods received can yield: {amount} too much.",
                    amount = self.say_made(made - most)
                ),
                true,
            ),
            true => (
                text!(
                    "What was made is {share}% of the most that the goods received can yield.",
                    share = whole(percent(made, most))
                ),
                false,
            ),
        }
    }

    pub fn totals(&self, total: &Figures, is_country: bool) -> Vec<(Text, Text)> {
        let most =
            is_country.then(|| (text!("The most that it can yield"), self.say_made(self.ceiling(total))));
        [(self.received_label(), self.say_received(total))]
            .into_iter()
            .chain(most)
            .chain([(self.made_label(), self.say_made(self.weight(total)))])
            .collect()
    }

    /// A month opens onto its own charts, a district onto its businesses, and a producer onto its rounds and stores.
    fn row(&self, by: By, group: &Group, (value, parts): (Text, Vec<Amount>), cells: Vec<Amount>) -> Row {
        let (from, to) = group.month.and_then(Period::days).unwrap_or(self.days);
        let (path, name, key) = match by {
            By::Month => ("figures", "product", self.product.name().as_str()),
            By::District => ("businesses", "district", group.key.as_str()),
            By::Producer => ("supply", "id", group.key.as_str()),
        };
        let link = Some(link(path, (name, key), Some((from, to)).filter(|_| by != By::District)));
        Row { label: group.label.clone(), value, parts, mark: None, is_flagged: false, cells, link }
    }

    fn table(name: &str, by: By, [title, note]: [Text; 2], columns: Vec<Text>, mut rows: Vec<Row>) -> Table {
        if by != By::Month {
            rows.sort_by_key(|row| Reverse(row.length()));
        }
        let name = format!("{name}-{}", by.heading()).to_lowercase();
        let headings = [by.heading()].into_iter().chain(columns).collect();
        Table {
            name,
            title,
            note,
            is_timeline: by == By::Month,
            series: Vec::new(),
            mark: None,
            headings,
            rows,
        }
    }

    /// Goods in, by their kinds, against product out.
    pub fn received(&self, by: By, groups: &[Group]) -> Table {
        let mixes = Vec::from_iter(
            groups
                .iter()
                .filter(|group| self.is_in(&group.figures))
                .map(|group| (group, self.intake(&group.figures))),
        );
        // A kind keeps its place, and so its colour, from chart to chart.
        let mut kinds = Vec::from_iter(self.material.kinds.iter().map(|kind| kind.kind.key()));
        let former: BTreeSet<&String> =
            mixes.iter().flat_map(|(_, mix)| mix.kinds.keys()).filter(|kind| !kinds.contains(kind)).collect();
        kinds.extend(former.into_iter().cloned());
        kinds.extend(mixes.iter().any(|(_, mix)| mix.doubtful > Amount::ZERO).then(|| DOUBTFUL.to_owned()));
        let row = |(group, mix): &(&Group, Mix)| {
            let parts = Vec::from_iter(
                kinds.iter().map(|kind| if kind == DOUBTFUL { mix.doubtful } else { mix.of(kind) }),
            );
            let (made, received) = (self.weight(&group.figures), self.say_received(&group.figures));
            let value = if by == By::Month {
                received
            } else {
                text!("{received} → {made}", received = received, made = self.say_made(made))
            };
            self.row(by, group, (value, parts.clone()), [parts, vec![mix.total(), made]].concat())
        };
        let series = Vec::from_iter(kinds.iter().map(|kind| kind_name(&self.material, kind)));
        let amounts = series
            .iter()
            .chain([&self.received_label()])
            .map(|heading| with_unit(heading, self.material.unit.as_str()))
            .collect::<Vec<_>>();
        let (name, product) = (&self.material_label, self.product.label().text());
        let words = match by {
            By::Month => [
                text!("{name} received, by month", name = name),
                text!("As metered, on the day of collection. Sales between producers are left out."),
            ],
            By::District => [
                text!("{name} in and {product} out, by district", name = name, product = product),
                text!("By the district of the producer that received it."),
            ],
            By::Producer => [
                text!("{name} in and {product} out, by producer", name = name, product = product),
                text!("Sales between producers are left out."),
            ],
        };
        let columns = [amounts, vec![with_unit(&self.made_label(), self.unit.as_str())]].concat();
        Table { series, ..Self::table("received", by, words, columns, mixes.iter().map(row).collect()) }
    }

    pub fn made(&self, months: &[Group], is_country: bool) -> Table {
        let row = |group: &Group| {
            let (made, mark) =
                (self.weight(&group.figures), is_country.then(|| self.ceiling(&group.figures)));
            let row = self.row(
                By::Month,
                group,
                (self.say_made(made), vec![made]),
                [made].into_iter().chain(mark).collect(),
            );
            Row { mark, is_flagged: mark.is_some_and(|most| made > most), ..row }
        };
        let mark = is_country.then(|| text!("The most that the month's goods can yield"));
        let columns = [self.made_label()]
            .iter()
            .chain(&mark)
            .map(|heading| with_unit(heading, self.unit.as_str()))
            .collect();
        let words = [
            text!("{name} made, by month", name = self.product.label().text()),
            text!("Finished batches, on their production dates."),
        ];
        let rows = months.iter().filter(|group| self.is_in(&group.figures)).map(row).collect();
        Table { mark, ..Self::table("made", By::Month, words, columns, rows) }
    }

    pub fn collected(&self, total: &Figures) -> Table {
        let row = |(measure, amount): (&Measure, Amount)| match measure {
            Measure::Collected(material, district) if *material == self.ingredient.material.key() => {
                Some(Row {
                    label: district_name(district),
                    value: self.material.say(whole(amount)),
                    parts: vec![amount],
                    mark: None,
                    is_flagged: false,
                    cells: vec![amount],
                    link: Some(link("businesses", ("district", district), None)),
                })
            }
            _ => None,
        };
        let words = [text!("Where it came from"), text!("As picked up, by the district of the farm.")];
        let columns = vec![with_unit(&text!("Picked up"), self.material.unit.as_str())];
        Self::table("collected", By::District, words, columns, total.iter().filter_map(row).collect())
    }

    pub fn yields(&self, by: By, groups: &[Group]) -> Table {
        let all = Vec::from_iter(groups.iter().filter_map(|group| {
            Some((group, yields::yield_of(&group.figures, &self.product.name().key())?))
        }));
        let usual = yields::median(all.iter().map(|(_, own)| *own).collect()).filter(|_| by == By::Producer);
        let row = |&(group, own): &(&Group, Amount)| {
            let (drawn, made) =
                (self.of_batches(Measure::Drawn, &group.figures), self.weight(&group.figures));
            let row = self.row(
                by,
                group,
                (text!("{share}%", share = whole(own)), vec![own]),
                vec![drawn, made, percent(made, drawn), own],
            );
            Row {
                link: batches_of(by, group).or(row.link.clone()),
                mark: Some(Amount::HUNDRED),
                is_flagged: own > Amount::HUNDRED || usual.is_some_and(|usual| yields::is_odd(own, usual)),
                ..row
            }
        };
        let columns = vec![
            with_unit(&text!("Drawn"), self.material.unit.as_str()),
            with_unit(&self.made_label(), self.unit.as_str()),
            text!("{unit} from 100 {other}", unit = self.unit, other = self.material.unit),
            with_unit(&text!("Yield"), "%"),
        ];
        let words =
            [text!("Yield"), text!("What was made, as a share of the most that the goods drawn can yield.")];
        Table {
            mark: Some(text!("The limit")),
            ..Self::table("yield", by, words, columns, all.iter().map(row).collect())
        }
    }

    pub fn shares(&self, by: By, groups: &[Group]) -> Table {
        let kind = self.ingredient.limited.as_ref().map(|kind| self.material.label_of(&kind.key()).text());
        let row = |group: &Group| {
            let drawn = Some(self.of_batches(Measure::Drawn, &group.figures))
                .filter(|drawn| kind.is_some() && *drawn > Amount::ZERO)?;
            let [share, limit] = [Measure::Limited, Measure::Allowed]
                .map(|measure| percent(self.of_batches(measure, &group.figures), drawn).shown());
            let row =
                self.row(by, group, (text!("{share}%", share = share), vec![share]), vec![share, limit]);
            let link = batches_of(by, group).or(row.link.clone());
            Some(Row { link, mark: Some(limit), is_flagged: share > limit, ..row })
        };
        let (rows, kind) =
            (groups.iter().filter_map(row).collect(), kind.clone().unwrap_or(Text::List(Vec::new())));
        let words = [
            text!("Share of the limited kind: {kind}", kind = kind),
            text!(
                "Of all that batches drew, with whatever is in doubt. Each batch is held to the limit of its own day."
            ),
        ];
        let columns = vec![with_unit(&kind, "%"), with_unit(&text!("The limit"), "%")];
        Table { mark: Some(text!("The limit")), ..Self::table("share", by, words, columns, rows) }
    }

    pub fn farms(&self, months: &[Group]) -> Table {
        let row = |group: &Group| {
            let [all, confirming] = [Measure::Farms, Measure::Confirming]
                .map(|measure| group.figures.of(&measure(self.ingredient.material.key())));
            let value = text!("{count} of {total}", count = confirming, total = all);
            (all > Amount::ZERO).then(|| {
                self.row(By::Month, group, (value, vec![confirming, all - confirming]), vec![all, confirming])
            })
        };
        let words = [
            text!("Farms that delivered and confirmed"),
            text!("A farm has confirmed if it confirmed any of that month's pickups."),
        ];
        let table = Self::table(
            "farms",
            By::Month,
            words,
            vec![text!("Delivered"), text!("Confirmed")],
            months.iter().filter_map(row).collect(),
        );
        Table { series: vec![text!("Confirmed"), text!("Not confirmed")], ..table }
    }
}

/// A producer's yield and shares are those of its batches.
fn batches_of(by: By, group: &Group) -> Option<String> {
    (by == By::Producer).then(|| link("completed", ("q", &group.label.to_string()), None))
}

fn link(path: &str, (name, value): (&str, &str), days: Option<(Date, Date)>) -> String {
    let mut query = form_urlencoded::Serializer::new(String::new());
    query.append_pair(name, value).extend_pairs(
        days.into_iter().flat_map(|(from, to)| [("from", from.to_string()), ("to", to.to_string())]),
    );
    format!("/portal/{path}?{}", query.finish())
}
