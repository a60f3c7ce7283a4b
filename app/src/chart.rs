//! Draws the charts that the server has worked out, each with its table.

use leptos::prelude::*;
use sealmark_client::control::{Chart, ChartRow, Overview};

use crate::{
    api::route,
    browser,
    failure::Result,
    language::locale,
    site::href,
    ui::{Button, Fact, Icon, Input, Job, Navigation, Notice, Remote, Select, Tone},
};

/// The rest are in the table.
const MOST_BARS: usize = 12;
const YEARS: i32 = 5;

type Fetching = std::pin::Pin<Box<dyn Future<Output = Result<Vec<u8>>>>>;

/// The charts for the product and the days in the address. With `are_linked`, each bar leads to its records in the portal.
///
/// `fetch` gives the bytes at a route, as the reader may have them.
pub fn overview(
    fetch: impl Fn(String) -> Fetching + Copy + Send + Sync + 'static,
    are_linked: bool,
    empty: fn() -> AnyView,
) -> AnyView {
    let navigation = Navigation::get();
    let [product, from, to] =
        ["product", "from", "to"].map(|name| navigation.param(name).unwrap_or_default());
    let (product, days) = (Input::new(product), Input::new(format!("{from} {to}")));
    let path = move |path: &str, chart: &str| {
        let (product, days) = (product.value.get(), days.value.get());
        let (from, to) = days.split_once(' ').unwrap_or_default();
        route(
            path,
            &[
                ("product", &product),
                ("from", from),
                ("to", to),
                ("chart", chart),
                ("lang", locale().language().tag()),
            ],
        )
    };
    Effect::new(move |is_changed: Option<()>| {
        let (product, days) = (product.value.get(), days.value.get());
        let (from, to) = days.split_once(' ').unwrap_or_default();
        is_changed.map_or((), |()| navigation.remember(&[("product", &product), ("from", from), ("to", to)]))
    });
    let remote = Remote::new(move || {
        let fetching = fetch(path("/app/charts", ""));
        async move { crate::api::decode::<Overview>(&String::from_utf8_lossy(&fetching.await?)) }
    });
    remote.view(move |Overview { products, product: shown, period, headline, is_flagged, totals, charts }| {
        if charts.is_empty() && days.text().trim().is_empty() {
            return empty();
        }
        let year = browser::today().year();
        let years = (year + 1 - YEARS..=year).rev().map(|year| (format!("{year}-01-01 {year}-12-31"), year.to_string()));
        let mut periods = Vec::from_iter([(" ".to_owned(), t!("The last twelve months"))].into_iter().chain(years));
        periods.extend(periods.iter().all(|(known, _)| *known != days.text()).then(|| (days.text(), period.clone())));
        if !shown.is_empty() {
            product.value.update_untracked(|name| *name = shown);
        }
        let products = (products.len() > 1).then(|| view! { <Select label=t!("Product") input=product options=products /> });
        let summary = match charts.is_empty() {
            true => view! { <Notice tone=Tone::Plain text=t!("Nothing was received or made in that time.") /> }.into_any(),
            false => view! {
                <section class="card totals">
                    <h2>{period}</h2>
                    <dl class="facts">{totals.into_iter().map(|(label, value)| view! { <Fact label=label value=value /> }).collect_view()}</dl>
                    {(!headline.is_empty()).then(|| view! { <Notice tone=if is_flagged { Tone::Bad } else { Tone::Good } text=headline /> })}
                </section>
            }.into_any(),
        };
        let export = move |name: &str| fetch(untrack(|| path("/app/chart.xlsx", name)));
        let charts = charts.into_iter().map(|chart| figure(chart, are_linked, export)).collect_view();
        view! { <div class="pair unprinted">{products} <Select label=t!("Period") input=days options=periods /></div> {summary} {charts} }.into_any()
    })
}

fn per_cent(thousandths: u32) -> String {
    format!("{}.{}%", thousandths / 10, thousandths % 10)
}

/// It is drawn with attributes, since the page allows no styles of its own.
fn bar(ChartRow { parts, mark, .. }: &ChartRow, is_upright: bool) -> AnyView {
    let (mut start, mut shapes) = (0, Vec::new());
    let mut add = |class: String, start: u32, length: String, end: u32| {
        let (x, y, width, height) = match is_upright {
            true => ("0".to_owned(), per_cent(1000_u32.saturating_sub(end)), "100%".to_owned(), length),
            false => (per_cent(start), "0".to_owned(), length, "100%".to_owned()),
        };
        shapes.push(view! { <rect class=class x=x y=y width=width height=height /> });
    };
    for (series, length) in parts.iter().enumerate() {
        add(format!("s{}", series % 6), start, per_cent(*length), start + length);
        start += length;
    }
    mark.iter().for_each(|at| add("mark".to_owned(), *at, "3".to_owned(), *at));
    view! { <svg aria-hidden="true">{shapes}</svg> }.into_any()
}

fn table(Chart { title, headings, rows, .. }: &Chart, are_linked: bool) -> AnyView {
    let row = |ChartRow { label, cells, link, .. }: &ChartRow| {
        let label = match link.as_ref().filter(|_| are_linked) {
            Some(link) => view! { <a href=href(link)>{label.clone()}</a> }.into_any(),
            None => label.clone().into_any(),
        };
        view! { <tr><th scope="row">{label}</th> {cells.iter().map(|cell| view! { <td>{cell.clone()}</td> }).collect_view()}</tr> }
    };
    let headings =
        headings.iter().map(|heading| view! { <th scope="col">{heading.clone()}</th> }).collect_view();
    view! { <div class="numbers" tabindex="0" role="group" aria-label=title.clone()><table><thead><tr>{headings}</tr></thead><tbody>{rows.iter().map(row).collect_view()}</tbody></table></div> }.into_any()
}

fn figure(chart: Chart, are_linked: bool, export: impl Fn(&str) -> Fetching + 'static) -> AnyView {
    // Side by side, months have room only on a wide screen. So both are drawn, and the style sheet shows one.
    let line = |row: &ChartRow| {
        let contents = view! {
            <span class="name">{row.label.clone()}</span> <strong>{row.is_flagged.then(|| view! { <span class="badge bad">{t!("Stands out")}</span> " " })} {row.value.clone()}</strong>
            {bar(row, false)} {chart.is_timeline.then(|| bar(row, true))}
        };
        view! { <li><a href=row.link.as_deref().filter(|_| are_linked).map(href)>{contents}</a></li> }
    };
    let shown = chart
        .rows
        .iter()
        .enumerate()
        .filter(|(place, row)| chart.is_timeline || *place < MOST_BARS || row.is_flagged);
    let lines = Vec::from_iter(shown.map(|(_, row)| line(row)));
    let more = (lines.len() < chart.rows.len()).then(|| view! { <p class="muted">{t!("And {count} more, in the table.", count = chart.rows.len() - lines.len())}</p> });
    let key = |class: String, name: &String| view! { <li><svg aria-hidden="true"><rect class=class width="100%" height="100%" /></svg> {name.clone()}</li> };
    let series = chart.series.iter().enumerate().map(|(place, name)| key(format!("s{}", place % 6), name));
    let legend = series.chain(chart.mark.iter().map(|name| key("mark".to_owned(), name))).collect_view();
    let (job, is_open, name, class) = (
        Job::new(),
        RwSignal::new(false),
        chart.name.clone(),
        if chart.is_timeline { "bars months" } else { "bars" },
    );
    let save = move || {
        let (file, name) = (export(&name), format!("sealmark-{name}.xlsx"));
        job.run(async move {
            file.await.map(|bytes| browser::save_file(&name, "application/octet-stream", &bytes))
        });
    };
    let (title, note) = (chart.title.clone(), chart.note.clone());
    view! {
        <section class="card chart">
            <div><h2>{title}</h2> <p class="muted">{note}</p></div>
            <ul class="legend">{legend}</ul>
            <ul class=class>{lines}</ul>
            {more}
            <details class="unprinted" on:toggle=move |_| is_open.set(true)>
                <summary>{t!("The table")}</summary>
                <div class="stack">{move || is_open.get().then(|| table(&chart, are_linked))} <Button text=t!("Export a spreadsheet") icon=Icon::Download press=save /> {job.view()}</div>
            </details>
        </section>
    }.into_any()
}
