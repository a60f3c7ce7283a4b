//! A measure over time, with its reference range. The list below it has the same numbers for screen readers.

use leptos::prelude::*;
use sealmark_client::{
    fhir::{self, Measured},
    health::Listed,
};

use super::words;

/// Where the plot lies in a drawing of 320 by 180.
const LEFT: i32 = 44;
const RIGHT: i32 = 310;
const TOP: i32 = 12;
const BOTTOM: i32 = 156;
/// Labels closer than this would overlap.
const LABEL_HEIGHT: i32 = 12;
/// With more, dots would hide the line.
const MAX_DOTS: usize = 60;

struct Point<'a> {
    time: i64,
    date: &'a str,
    number: f64,
    value: &'a Measured,
}

fn read(number: &str) -> Option<f64> {
    number.parse().ok().filter(|number: &f64| number.abs() < 1e100)
}

/// One for each component and unit: numbers in different units are never on one axis. `entries` come newest first.
pub(super) fn all(title: &str, entries: &[Listed]) -> AnyView {
    let (mut series, mut undrawn) = (Vec::<Vec<Point<'_>>>::new(), 0_usize);
    for outline in
        entries.iter().rev().map(|listed| &listed.outline).filter(|outline| !outline.brief.is_void())
    {
        let brief = &outline.brief;
        // "< 0.5" is no point, and an unknown modifier may say that nothing was measured at all.
        let exact = brief.values.iter().filter(|value| value.comparator.is_empty() && !outline.has_modifier);
        let points: Vec<_> =
            exact.filter_map(|value| Some((fhir::span(&brief.date)?, read(&value.number)?, value))).collect();
        undrawn += usize::from(points.len() < brief.values.len().max(1));
        for (span, number, value) in points {
            let point = Point { time: span.start, date: &brief.date, number, value };
            let is_alike =
                |other: &Point<'_>| (&other.value.name, &other.value.unit) == (&value.name, &value.unit);
            match series.iter_mut().find(|points| points.first().is_some_and(is_alike)) {
                Some(points) => points.push(point),
                None => series.push(vec![point]),
            }
        }
    }
    let undrawn = (undrawn > 0 && !series.is_empty()).then(|| {
        view! { <p class="muted">{t!("Entries that are listed below but not drawn, for want of a date or a plain number: {count}.", count = undrawn)}</p> }
    });
    view! { {series.iter().filter_map(|points| graph(title, points)).collect_view()} {undrawn} }.into_any()
}

fn graph(title: &str, points: &[Point<'_>]) -> Option<AnyView> {
    let (first, last) = (points.first()?, points.last()?);
    let ranged = points.iter().rev().map(|point| point.value).find(|value| words::range(value).is_some());
    let limit = |written: &Option<String>| {
        written.as_ref().and_then(|written| Some((read(written)?, written.clone())))
    };
    let (low, high) = ranged.map_or((None, None), |value| (limit(&value.low), limit(&value.high)));
    let extreme = |point: &Point<'_>| (point.number, point.value.number.clone());
    let by_number = |one: &&Point<'_>, other: &&Point<'_>| one.number.total_cmp(&other.number);
    let extremes =
        [points.iter().max_by(by_number).map(extreme), points.iter().min_by(by_number).map(extreme)];
    let marks: Vec<(f64, String)> =
        [high.clone(), low.clone()].into_iter().chain(extremes).flatten().collect();
    let (least, most) = marks
        .iter()
        .fold((f64::MAX, f64::MIN), |(least, most), (mark, _)| (least.min(*mark), most.max(*mark)));
    // A margin of a tenth all round. One point, or a flat line, is in the middle.
    let share = |part: f64, whole: f64, margin: f64| {
        if whole > 0.0 { margin + (1.0 - 2.0 * margin) * part / whole } else { 0.5 }
    };
    let y =
        |number: f64| BOTTOM - (share(number - least, most - least, 0.1) * f64::from(BOTTOM - TOP)) as i32;
    let x = |time: i64| {
        LEFT + (share((time - first.time) as f64, (last.time - first.time) as f64, 0.04)
            * f64::from(RIGHT - LEFT)) as i32
    };

    let (band_top, band_bottom) =
        (high.as_ref().map_or(TOP, |(high, _)| y(*high)), low.as_ref().map_or(BOTTOM, |(low, _)| y(*low)));
    let band = ranged.map(|_| view! { <rect class="band" x=LEFT y=band_top width=RIGHT - LEFT height=(band_bottom - band_top).max(1) /> });
    let mut labelled: Vec<(i32, String)> = Vec::new();
    for (mark, written) in &marks {
        if labelled.iter().all(|(other, _)| (other - y(*mark)).abs() >= LABEL_HEIGHT) {
            labelled.push((y(*mark), words::number(written)));
        }
    }
    let label = |(at, text): (i32, String)| view! { <line x1=LEFT x2=RIGHT y1=at y2=at /> <text x=LEFT - 5 y=at + 4 text-anchor="end">{text}</text> };
    let line: String = points.iter().map(|point| format!("{},{} ", x(point.time), y(point.number))).collect();
    let dot = |point: &Point<'_>| view! { <circle class=point.value.is_high().map(|_| "outside") cx=x(point.time) cy=y(point.number) r="4" /> };
    let dots = points.iter().filter(|_| points.len() <= MAX_DOTS).map(dot).collect_view();
    let day = |point: &Point<'_>| words::day(point.date);
    let ends = [(LEFT, "start", day(first)), (RIGHT, "end", day(last))];
    let ends =
        if day(first) == day(last) { vec![((LEFT + RIGHT) / 2, "middle", day(last))] } else { ends.into() };
    let ends = ends
        .into_iter()
        .map(|(at, anchor, text)| view! { <text x=at y=BOTTOM + 18 text-anchor=anchor>{text}</text> })
        .collect_view();

    let name = if last.value.name.is_empty() { title.to_owned() } else { words::name(&last.value.name) };
    let about =
        t!("Chart of {name}, from {first} to {last}", name = name, first = day(first), last = day(last));
    let range = ranged
        .and_then(words::range)
        .map(|range| view! { <p class="key">{t!("Reference range: {range}", range = range)}</p> });
    let caption = if last.value.unit.is_empty() { name } else { format!("{name}, {}", last.value.unit) };
    let figure = view! {
        <figure class="card graph">
            <figcaption class="muted">{caption}</figcaption>
            <svg viewBox="0 0 320 180" role="img" aria-label=about>
                {band}
                {labelled.into_iter().map(label).collect_view()}
                <line x1=LEFT x2=RIGHT y1=BOTTOM y2=BOTTOM />
                <polyline points=line />
                {dots}
                {ends}
            </svg>
            {range}
        </figure>
    };
    Some(figure.into_any())
}
