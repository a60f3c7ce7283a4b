//! The frame of a page that needs no script, since it may be opened from a message on any phone at all.

use maud::{DOCTYPE, Markup, html};
use sealmark_client::Site;
use sealmark_verifier::{
    text,
    text::{Language, Locale, Text},
};

/// `query` is what each language's link keeps. It is empty, or ends with `&`.
pub(crate) fn write(
    site: &Site,
    (title, lead): (&Text, &Text),
    query: &str,
    body: &Markup,
    locale: &Locale,
) -> String {
    let document = html! {
        (DOCTYPE)
        html lang=(locale.language().tag()) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="robots" content="noindex";
                title { (locale.say(title)) }
                link rel="icon" href={ (site.assets) "/icon.svg" };
                @for sheet in ["tokens", "base", "app", "forms"] { link rel="stylesheet" href={ (site.assets) "/" (sheet) ".css" }; }
            }
            body {
                @if site.demo { aside.banner { (locale.say(&text!("Demo: everything here is made up."))) } }
                main.entry {
                    div.heading { h1 { (locale.say(title)) } p.lead { (locale.say(lead)) } }
                    (body)
                    nav.languages aria-label=(locale.say(&text!("Language"))) {
                        @for language in Language::ALL {
                            a href={ "?" (query) "lang=" (language.tag()) } lang=(language.tag()) aria-current=[(language == locale.language()).then_some("true")] { (language.name()) }
                        }
                    }
                }
            }
        }
    };
    document.into_string()
}

/// Why what was last typed was refused.
pub(crate) fn problem(cause: Option<&Text>, locale: &Locale) -> Markup {
    html! { @if let Some(cause) = cause { div.notice.bad role="alert" { p { (locale.say(cause)) } } } }
}

/// An item of a `dl.facts`.
pub(crate) fn fact(label: &Text, value: &str, locale: &Locale) -> Markup {
    html! { div { dt { (locale.say(label)) } dd { (value) } } }
}
