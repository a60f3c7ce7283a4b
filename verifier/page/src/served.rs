//! The pages that only the server writes. None of this is in the phone's download.

use maud::{Markup, html};
use sealmark_verifier::{
    batch::{Batch, DocumentId},
    bundle::Checked,
    text,
    text::{Language, Locale, Text},
};

use crate::{
    PackNote, Site,
    document::{banner, body, document, languages, title},
    verdict::{self, Outcome},
};

/// The page that the server sends for a batch's long link. `batch` is `None` if its own records do not check.
pub fn served(site: &Site<'_>, id: &DocumentId, batch: Option<&Checked<Batch>>, locale: &Locale) -> String {
    served_at(site, &format!("?id={id}"), id, batch, locale)
}

/// The page that the server sends for any link `url` to a batch. `batch` is `None` if its own records do not check.
pub fn served_at(
    site: &Site<'_>,
    url: &str,
    id: &DocumentId,
    batch: Option<&Checked<Batch>>,
    locale: &Locale,
) -> String {
    served_pack(site, url, id, batch, PackNote::Nothing, locale)
}

/// The page for a link to one pack. `batch` has the caution of `note` already.
#[doc(hidden)]
pub fn served_pack(
    site: &Site<'_>,
    url: &str,
    id: &DocumentId,
    batch: Option<&Checked<Batch>>,
    note: PackNote,
    locale: &Locale,
) -> String {
    let cautioned = batch.filter(|batch| !batch.cautions.is_empty());
    let warning = cautioned
        .map(|batch| unchecked_warning(Outcome::Unchecked(Some(batch)).stop(), &batch.cautions, locale));
    page(site, url, id, batch, (warning, note), locale)
}

/// The page for a batch whose own records do not check, and that the server knows to be recalled.
#[doc(hidden)]
pub fn recalled_at(
    site: &Site<'_>,
    url: &str,
    id: &DocumentId,
    warnings: &[Text],
    locale: &Locale,
) -> String {
    page(
        site,
        url,
        id,
        None,
        (Some(unchecked_warning(Some(verdict::recall_words()), warnings, locale)), PackNote::Nothing),
        locale,
    )
}

fn page(
    site: &Site<'_>,
    url: &str,
    id: &DocumentId,
    batch: Option<&Checked<Batch>>,
    (warning, note): (Option<Markup>, PackNote),
    locale: &Locale,
) -> String {
    let bundle = format!("{}/bundle?id={id}", site.base);
    let language = locale.language();
    let words =
        (language != Language::English).then(|| format!("{}/page.{}.json", site.assets, language.tag()));
    let has_proof = batch.is_some_and(|batch| !batch.exhibits.is_empty());
    let head = html! {
        // It is small, and comes first so that it can prepare while the rest is on its way.
        @if has_proof {
            link rel="preload" as="fetch" crossorigin fetchpriority="high" href={ (site.assets) "/range-check_bg.wasm" };
            link rel="modulepreload" href={ (site.assets) "/range-check.js" };
        }
        // Asked for now, so that none of them waits for the script that needs it.
        link rel="preload" as="fetch" crossorigin href={ (site.assets) "/page-check_bg.wasm" };
        link rel="modulepreload" href={ (site.assets) "/page-check.js" };
        @if let Some(words) = &words { link rel="preload" as="fetch" crossorigin href=(words); }
        script type="module" src={ (site.assets) "/page.js" } {}
        meta name="sealmark" data-operator=(site.operator) data-bundle=(bundle) data-words=[&words] data-demo[site.demo] data-pack=(note.name()) data-proof[has_proof]
            data-no-checker=(locale.say(&text!("The checker did not load.")));
        @if let Some(warning) = &warning { template { (warning) } }
    };
    // A batch that checks has its warnings in its verdict.
    let first = warning.filter(|_| batch.is_none());
    let body = body(&Outcome::Unchecked(batch), (first, note), url, &bundle, site.demo, locale);
    document(site, language, &title(batch, locale), &head, &body)
}

/// What `public/page.js` puts back when a failed check has removed the server's facts. Nobody should eat a
/// recalled pack for want of a signal.
fn unchecked_warning(stop: Option<[Text; 2]>, cautions: &[Text], locale: &Locale) -> Markup {
    html! {
        section.verdict.unchecked.recalled[stop.is_some()] {
            div {
                h2 { (locale.say(&stop.as_ref().map_or_else(|| text!("Take note"), |[heading, _]| heading.clone()))) }
                @if let Some([_, advice]) = &stop { p { (locale.say(advice)) } }
                @if !cautions.is_empty() { ul { @for caution in cautions { li { (locale.say(caution)) } } } }
                p { (locale.say(&text!("This is only the server's word: your device has not checked it."))) }
            }
        }
    }
}

/// The page for a code that leads to no batch.
pub fn not_found(site: &Site<'_>, locale: &Locale) -> String {
    not_found_at(site, "", locale)
}

/// The page for the link `url`, which leads to no batch.
pub fn not_found_at(site: &Site<'_>, url: &str, locale: &Locale) -> String {
    let advice = [
        text!("Scan the code on the pack again, or check that the whole link was copied."),
        text!(
            "If this page comes up again, the pack's origin is not on record here. Tell the shop where you found it."
        ),
    ];
    notice(site, &text!("No batch has this code"), &advice, &languages(url, locale), locale)
}

/// The page for when the server cannot answer.
pub fn unavailable(site: &Site<'_>, cause: &Text, locale: &Locale) -> String {
    notice(site, &text!("Not available just now"), std::slice::from_ref(cause), &html! {}, locale)
}

/// The page for when the server refuses what a link asks for.
pub fn refused(site: &Site<'_>, cause: &Text, locale: &Locale) -> String {
    notice(site, &text!("This cannot be shown"), std::slice::from_ref(cause), &html! {}, locale)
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
