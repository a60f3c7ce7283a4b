//! The page at the link in a recall's or a hold's message, and its form.

use maud::html;
use sealmark_client::Site;
use sealmark_store::{Error, Result};
use sealmark_verifier::{
    batch::Link,
    errors, text,
    text::{Locale, Text},
};

use super::{
    Control,
    notices::{self, Notices},
    unknown_link,
};
use crate::plain_page::{self, fact};

errors! {
    enum AnswerError {
        NotACount => "Write how many packs you still have, in digits. Write 0 if you have none.",
    }
}

async fn read(control: &Control, key: &str) -> Result<(Notices, usize)> {
    let log = &control.log;
    let (notices, _) = Notices::at_link(log, &mut log.db.read().await?, key).await?;
    notices::catch_up_with(control, &notices.batch).await?;
    Notices::at_link(log, &mut log.db.read().await?, key).await
}

/// Records what was typed at the link `key`.
pub async fn answer(control: &Control, key: &str, typed: &str) -> Result<()> {
    let left = typed.trim().parse().map_err(|_| Error::bad_field("left", &AnswerError::NotACount))?;
    read(control, key).await?;
    notices::acknowledge(control, key, left).await
}

/// `problem` is why what was last typed there was refused, and that.
pub async fn page(
    control: &Control,
    site: &Site,
    key: &str,
    problem: Option<(&Text, &str)>,
    locale: &Locale,
) -> Result<String> {
    let (notices, place) = read(control, key).await?;
    let (batch, holder, say) =
        (&notices.batch, notices.holders.get(place).ok_or_else(unknown_link)?, |text: Text| {
            locale.say(&text)
        });
    let answer = notices.answer_of(holder);
    let (title, advice) = match notices.stop() {
        Some(stop) if stop.is_recall => {
            (text!("Recalled"), text!("Take it off sale now, and keep it apart."))
        }
        Some(_) => (text!("On hold"), text!("Keep it off sale until you hear from us.")),
        None => (text!("Not on hold"), text!("This batch is not recalled or on hold.")),
    };
    let typed = problem.map(|(_, typed)| typed.to_owned()).or(answer.map(|(_, left)| left.to_string()));
    let body = html! {
        div.notice.(if notices.stop().is_some() { "bad" } else { "good" }) {
            @if let Some(stop) = notices.stop() { p { (say(stop.sentence(batch))) } }
            p { strong { (say(advice)) } }
        }
        section.card {
            h2 { (say(batch.product.label().text())) }
            dl.facts {
                (fact(&text!("Batch number"), batch.batch_id.as_str(), locale))
                @if let Some(date) = batch.expiry() { (fact(&text!("Expiry date"), &locale.date(date), locale)) }
                @for line in &holder.packs { (fact(&Text::Verbatim(format!("GTIN {}", line.gtin)), &say(text!("Packs sent to you: {count}", count = line.count)), locale)) }
            }
        }
        @if notices.stop().is_some() {
            (plain_page::problem(problem.map(|(cause, _)| cause), locale))
            @if let Some((time, left)) = answer {
                div.notice.good role="status" { p { (say(text!("Your answer is recorded, since {time}. Packs left: {count}.", time = time, count = left))) } }
            }
            form.card method="post" {
                div.field {
                    label for="left" { (say(text!("How many packs do you still have?"))) }
                    div.control { input #left name="left" inputmode="numeric" required value=[typed]; }
                }
                button.button.secondary[answer.is_some()] { (say(if answer.is_some() { text!("Change my answer") } else { text!("I have read this") })) }
            }
        }
        a.button.secondary href=(Link::Short(batch.document_id.short().to_owned()).url(&site.public_url)) { (say(text!("Check the batch"))) }
    };
    Ok(plain_page::write(
        site,
        (&title, &text!("For {name}", name = holder.customer.name)),
        "",
        &body,
        locale,
    ))
}
