//! The HTML document around a batch.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use sealmark_verifier::{
    batch::{Batch, DocumentId},
    bundle::Checked,
    identity::Did,
    text,
    text::{Language, Locale, Text},
};

use crate::{
    batch, journey,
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

/// The page as the server sends it. `batch` is `None` if the server's own records do not check.
pub fn served(site: &Site<'_>, id: &DocumentId, batch: Option<&Checked<Batch>>, locale: &Locale) -> String {
    let bundle = format!("{}/bundle?id={id}", site.base);
    let language = locale.language();
    let words =
        (language != Language::English).then(|| format!("{}/page.{}.json", site.assets, language.tag()));
    let head = html! {
        // Asked for now, so that none of them waits for the script that needs it.
        link rel="preload" as="fetch" crossorigin href={ (site.assets) "/page-check_bg.wasm" };
        link rel="modulepreload" href={ (site.assets) "/page-check.js" };
        @if let Some(words) = &words { link rel="preload" as="fetch" crossorigin href=(words); }
        script type="module" src={ (site.assets) "/page.js" } {}
        meta name="sealmark" data-operator=(site.operator) data-bundle=(bundle) data-words=[&words] data-demo[site.demo]
            data-failed=(locale.say(&text!("Could not be verified")))
            data-failed-because=(locale.say(&text!("The checker did not load. Check your connection and reload the page.")));
    };
    let body = body(&Outcome::Unchecked(batch), Some(id), &bundle, site.demo, locale);
    document(site, language, &title(batch, locale), &head, &body)
}

/// The page for a code that leads to no batch.
pub fn not_found(site: &Site<'_>, locale: &Locale) -> String {
    let advice = [
        text!("Scan the code on the pack again, or check that the whole link was copied."),
        text!(
            "If this page comes up again, the pack's origin is not on record here. Tell the shop where you found it."
        ),
    ];
    notice(site, &text!("No batch has this code"), &advice, &languages(None, locale), locale)
}

/// The page for when the server cannot answer.
pub fn unavailable(site: &Site<'_>, cause: &Text, locale: &Locale) -> String {
    notice(site, &text!("Not available just now"), std::slice::from_ref(cause), &html! {}, locale)
}

fn notice(site: &Site<'_>, title: &Text, paragraphs: &[Text], footer: &Markup, locale: &Locale) -> String {
    let title = locale.say(title);
    let content = html! {
        (banner(site.demo, locale))
        main.sheet {
            header.hero { (verdict::seal()) h1 { (title) } }
            section.card { @for paragraph in paragraphs { p { (locale.say(paragraph)) } } }
            (footer)
        }
    };
    document(site, locale.language(), &title, &html! {}, &content)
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
    id: Option<&DocumentId>,
    bundle_url: &str,
    demo: bool,
    locale: &Locale,
) -> Markup {
    html! {
        (banner(demo, locale))
        main.sheet {
            @if outcome.is_recalled() { (verdict::panel(outcome, locale)) }
            header.hero {
                (verdict::seal())
                @match outcome.batch() {
                    Some(checked) => (batch::heading(checked, locale)),
                    None => h1 { (title(None, locale)) },
                }
            }
            @if !outcome.is_recalled() { (verdict::panel(outcome, locale)) }
            @if let Some(checked) = outcome.batch() {
                (batch::summary(checked, locale))
                (journey::own(checked, locale))
                (journey::inputs(checked, locale))
                (batch::rules(checked, locale))
            }
            (verdict::method(outcome, bundle_url, locale))
            (languages(id, locale))
        }
    }
}

fn languages(id: Option<&DocumentId>, locale: &Locale) -> Markup {
    html! {
        nav.languages aria-label=(locale.say(&text!("Language"))) {
            @for language in Language::ALL {
                a href={ "?id=" (id.map_or("0", DocumentId::as_str)) "&lang=" (language.tag()) } lang=(language.tag())
                    aria-current=[(language == locale.language()).then_some("true")] { (language.name()) }
            }
        }
    }
}

fn banner(demo: bool, locale: &Locale) -> Markup {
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
