//! The HTML document around a batch.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use sealmark_verifier::{
    batch::Batch,
    bundle::Checked,
    identity::Did,
    text,
    text::{Language, Locale},
};

use crate::{
    batch, journey,
    pack::{self, PackNote},
    supply,
    verdict::{self, Outcome},
};

/// The page's style sheet. It is sent inline, so that the first response is enough to read.
pub const STYLE: &str = concat!(
    include_str!("../../../style/tokens.css"),
    include_str!("../../../style/base.css"),
    include_str!("../../../style/page.css"),
);

/// The deployment that serves a page.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    /// The path that everything is served beneath, without a final slash.
    pub base: &'a str,
    /// The path of the web files, without a final slash.
    pub assets: &'a str,
    /// Whose signature the phone will demand.
    pub operator: &'a Did,
    /// Whether to say that the data is made up.
    pub demo: bool,
}

pub(crate) fn title(batch: Option<&Checked<Batch>>, locale: &Locale) -> String {
    locale.say(&match batch {
        Some(Checked { record, .. }) => {
            text!("{product}, batch {id}", product = record.product.label().text(), id = record.batch_id)
        }
        None => text!("Batch check"),
    })
}

pub(crate) fn body(
    outcome: &Outcome<'_>,
    (first, note): (Option<Markup>, PackNote),
    page_url: &str,
    bundle_url: &str,
    demo: bool,
    locale: &Locale,
) -> Markup {
    html! {
        (banner(demo, locale))
        main.sheet {
            @if let Some(first) = first { (first) }
            @if outcome.is_stopped() { (verdict::panel(outcome, locale)) }
            header.hero {
                (verdict::seal())
                @match outcome.batch() {
                    Some(checked) => (batch::heading(checked, locale)),
                    None => h1 { (title(None, locale)) },
                }
            }
            @if !outcome.is_stopped() { (verdict::panel(outcome, locale)) }
            @if let Some(checked) = outcome.batch() {
                (verdict::expiry(checked, locale))
                (pack::note(checked, note, page_url, locale))
                (batch::summary(checked, locale))
                (pack::inspections(checked, locale))
                @let more = html! {
                    (journey::own(checked, locale))
                    (journey::inputs(checked, locale))
                    (batch::rules(checked, locale))
                    (supply::proved(checked, locale))
                    (supply::operators_word(checked, locale))
                };
                @if checked.record.product.has_recipe() {
                    (supply::summary(checked, locale))
                    details.more open[!checked.cautions.is_empty()] { summary.card { (locale.say(&text!("Who signed, and which rules held"))) } (more) }
                } @else {
                    (more)
                }
            }
            (verdict::method(outcome, bundle_url, locale))
            @if let Some(checked) = outcome.batch() { (pack::report_link(checked, page_url, bundle_url, locale)) }
            (languages(page_url, locale))
        }
    }
}

/// Each link keeps the rest of the query, since a GS1 link's expiry date there is part of what is checked.
pub(crate) fn languages(page_url: &str, locale: &Locale) -> Markup {
    let query = page_url.split('#').next().and_then(|url| url.split_once('?')).map_or("", |(_, query)| query);
    let is_language =
        |parameter: &str| parameter.get(..5).is_some_and(|name| name.eq_ignore_ascii_case("lang="));
    let kept =
        || query.split(['&', ';']).filter(|parameter| !parameter.is_empty() && !is_language(parameter));
    html! {
        nav.languages aria-label=(locale.say(&text!("Language"))) {
            @for language in Language::ALL {
                a href={ "?" @for parameter in kept() { (parameter) "&" } "lang=" (language.tag()) } lang=(language.tag())
                    aria-current=[(language == locale.language()).then_some("true")] { (language.name()) }
            }
        }
    }
}

pub(crate) fn banner(demo: bool, locale: &Locale) -> Markup {
    html! { @if demo { aside.banner { (locale.say(&text!("Demo: everything here is made up."))) } } }
}

pub(crate) fn document(
    site: &Site<'_>,
    language: Language,
    title: &str,
    head: &Markup,
    body: &Markup,
) -> String {
    let page = html! {
        (DOCTYPE)
        html lang=(language.tag()) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                link rel="icon" href={ (site.assets) "/icon.svg" };
                style { (PreEscaped(STYLE)) }
                (head)
            }
            body { (body) }
        }
    };
    page.into_string()
}
