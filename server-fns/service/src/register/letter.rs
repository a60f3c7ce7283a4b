//! Invitations as letters: a web page with one to a sheet of A4, which needs nothing else to print.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use sealmark_client::{
    qr::Code,
    register::{self as wire, Delivery},
};
use sealmark_store::{Result, compute, log::Writer};
use sealmark_verifier::{
    name::Label,
    text,
    text::{Locale, Text},
};

use super::{
    Registrar,
    invitation::{self, Invitation, Officer},
};
use crate::{
    business::{Business, Field, Products},
    identity::Admin,
    language,
    paging::few,
};

struct Letter {
    business: Business,
    invitation: wire::Invitation,
    licences: Vec<Text>,
    locale: Locale,
}

/// Each run of dark modules is one stroke, which makes a third of the text that a square for each would.
fn picture(link: &str, label: &str) -> Option<Markup> {
    let code = Code::new(link)?;
    let dark: Vec<(usize, usize)> = code.dark().collect();
    let runs = dark.chunk_by(|(x, y), next| (x + 1, *y) == *next);
    let path: String =
        runs.filter_map(|run| run.first().map(|(x, y)| format!("M{x} {y}.5h{}", run.len()))).collect();
    Some(
        html! { svg role="img" aria-label=(label) viewBox={ "0 0 " (code.side()) " " (code.side()) } { path d=(path) {} } },
    )
}

fn write(operator: &Label, Letter { business, invitation, licences, locale }: &Letter) -> Markup {
    let say = |text: Text| locale.say(&text);
    let lines = [business.name.as_str(), business.detail(Field::Address), business.detail(Field::District)];
    let lines: Vec<&str> = lines.into_iter().filter(|line| !line.is_empty()).collect();
    html! {
        article lang=(locale.language().tag()) {
            header { (operator) }
            address { (lines.join("\n")) }
            h1 { (say(text!("Your licence is ready"))) }
            p { (say(text!("Your business, number {id}, is licensed for: {steps}.", id = business.id, steps = licences))) }
            ol {
                li { (say(text!("Point your phone's camera at this code, and open the link that appears."))) }
                li { (say(text!("Choose a password. Write it down and keep it safe."))) }
                li { (say(text!("Type this PIN. Your licence is then on your phone."))) }
            }
            div.code {
                @if let Some(picture) = picture(&invitation.link, &say(text!("QR code of the invitation"))) { (picture) }
                p { (say(text!("PIN"))) strong { (invitation.pin) } }
            }
            p { (say(text!("It works once, until {date}. Do not pass it on.", date = locale.date_at(invitation.valid_until)))) }
            p { small { (say(text!("If the camera does not read the code, type this address:"))) } br; code { (invitation.link) } }
        }
    }
}

/// The letters of those of `ids` that have no wallet, or with `only_new` of those whose letter waits to be printed.
/// An invitation that still works is printed as it is, so no earlier letter or message is spoilt.
///
/// Gives their ids and their part of the page, which `begins` it or follows another.
pub async fn letters(
    registrar: &Registrar,
    admin: &Admin,
    ids: &[String],
    language: &str,
    only_new: bool,
    begins: bool,
) -> Result<(Vec<String>, String)> {
    let (mut writer, name) = (Writer::begin(&registrar.log).await?, admin.name());
    let (products, now, mut letters) = (Products::read(writer.db()).await?, writer.next().time, Vec::new());
    for id in few(ids)? {
        let mut business = Business::require(writer.db(), id).await?;
        let open = business.live_invitation(now);
        let (is_waiting, is_letter) = (
            open.is_some_and(|open| open.awaits_printing),
            open.is_some_and(|open| open.by == Delivery::Letter),
        );
        if !business.may_join(&products, now) || !is_waiting && (only_new || business.has_wallet()) {
            continue;
        }
        let invitation = Invitation::current(&mut writer, &business).await?;
        if !is_letter {
            invitation
                .send(
                    registrar,
                    &mut writer,
                    &mut business,
                    Delivery::Letter,
                    Officer { name: &name, language },
                )
                .await?;
        }
        let licences = business
            .licences(&products)
            .filter(|held| held.is_live(now))
            .map(|held| products.describe(&held.scope))
            .collect();
        let (invitation, locale) = (
            invitation.open(&registrar.log, Delivery::Letter)?,
            invitation::locale(registrar, &business, language),
        );
        letters.push(Letter { business, invitation, licences, locale });
    }
    writer.commit().await?;
    let (operator, locale) =
        (registrar.log.operator.name.clone(), language::locale(&registrar.time_zone, language));
    compute(move || {
        let page = html! {
            @if begins {
                (DOCTYPE) (PreEscaped(format!("<html lang=\"{}\">", locale.language().tag())))
                meta charset="utf-8"; meta name="viewport" content="width=device-width";
                title { (locale.say(&text!("Letters"))) } style { (PreEscaped(include_str!("letter.css"))) }
            }
            @for letter in &letters { (write(&operator, letter)) }
        };
        Ok((letters.into_iter().map(|letter| letter.business.id).collect(), page.into_string()))
    })
    .await
}

/// Notes that the letters of `ids` have been saved for printing. Until then they are listed as waiting for that.
pub async fn letters_saved(registrar: &Registrar, _: &Admin, ids: &[String]) -> Result<()> {
    let mut write = Writer::begin(&registrar.log).await?;
    let mut businesses =
        Business::with_ids(write.db(), few(ids)?.iter().map(String::as_str).collect()).await?;
    businesses
        .iter_mut()
        .flat_map(|business| &mut business.invitation)
        .for_each(|open| open.awaits_printing = false);
    Business::save_all(write.db(), &Vec::from_iter(businesses.iter().map(|business| (business, false))))
        .await?;
    write.commit().await
}
