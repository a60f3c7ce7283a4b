//! Inviting many businesses at once, and the letters of those that no message can reach.

use std::cell::Cell;

use leptos::prelude::*;
use sealmark_client::{
    calls::register as calls,
    register::{Invited, MOST_AT_ONCE, Query},
};

use super::LIST;
use crate::{
    browser,
    language::locale,
    person,
    session::Staff,
    table::{Bulk, number},
    ui::{Button, Empty, Form, Icon, Link, Notice, Remote, Screen, Tone},
};

fn language() -> String {
    locale().language().tag().to_owned()
}

/// Every business that has neither a wallet nor an invitation on its way, and the letters that wait.
pub fn invite_all() -> AnyView {
    let staff = Staff::get();
    let ids = Remote::new(move || async move {
        let ask = |wallet: &str, licence: &str| {
            let filters = [("status", "active"), ("wallet", wallet), ("licence", licence)];
            let filters = filters.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
            let query = Query { filters, sort: "id".to_owned(), ..Query::default() };
            staff.call(calls::TableIds { table: "businesses".to_owned(), query })
        };
        let uninvited = [ask("notInvited", "any").await?, ask("undelivered", "any").await?].concat();
        Ok((uninvited, ask("toPrint", "any").await?, ask("notInvited", "none").await?.len()))
    });
    let contents = ids.view(|(uninvited, to_print, unlicensed)| {
        if uninvited.len() + to_print.len() + unlicensed == 0 {
            return view! { <Empty icon=Icon::Check title=t!("All are invited") text=t!("Every active business has a wallet or an invitation.") /> }.into_any();
        }
        let part = |ids: Vec<String>, form: fn(Bulk) -> AnyView| {
            let bulk = Some(Bulk::new(ids, Callback::new(drop))).filter(|bulk| bulk.len() > 0)?;
            Some(view! { {form(bulk)} {bulk.progress()} })
        };
        let unlicensed = (unlicensed > 0).then(|| {
            let text = t!("Cannot be invited until they have a licence: {count}.", count = number(unlicensed));
            view! { <Notice tone=Tone::Warn text=text><Link to=format!("{LIST}?licence=none") text=t!("See to them") /></Notice> }
        });
        view! { {part(to_print, |bulk| waiting_letters(bulk, bulk.len()))} {part(uninvited, form)} {unlicensed} }.into_any()
    });
    view! { <Screen title=t!("Invite businesses") back=LIST>{person::message_troubles()} {contents} <Link to=LIST text=t!("See the register") /></Screen> }.into_any()
}

pub(super) fn form(bulk: Bulk) -> AnyView {
    let (staff, invited) = (Staff::get(), RwSignal::new(None::<Vec<Invited>>));
    let submit = move || {
        bulk.job.run(async move {
            invited.set(Some(
                bulk.each(|ids| staff.call(calls::InviteBusinesses { ids, language: language() })).await?,
            ));
            bulk.end(None);
            Ok(())
        });
    };
    let step = move || {
        match invited.get() {
        Some(parts) => outcome(bulk, &parts),
        None => view! {
            <Form job=bulk.job action=t!("Send the invitations") submit=submit>
                <h2>{t!("Businesses to invite: {count}", count = number(bulk.len()))}</h2>
                <p>{t!("Each gets an email, or else a text message, or else a letter that you print next. Nobody is invited twice.")}</p>
            </Form>
        }
        .into_any(),
    }
    };
    step.into_any()
}

fn outcome(bulk: Bulk, parts: &[Invited]) -> AnyView {
    let total = |part: fn(&Invited) -> usize| Some(parts.iter().map(part).sum()).filter(|count| *count > 0);
    let sum = |part| total(part).map(number);
    let notice = |tone, text: Option<String>| text.map(|text| view! { <Notice tone=tone text=text /> });
    view! {
        {notice(Tone::Good, sum(|part| part.emails).map(|count| t!("Emails on their way: {count}.", count = count)))}
        {notice(Tone::Good, sum(|part| part.texts).map(|count| t!("Text messages on their way: {count}.", count = count)))}
        {notice(Tone::Plain, sum(|part| part.earlier).map(|count| t!("Had a wallet or an invitation already: {count}.", count = count)))}
        {notice(Tone::Warn, sum(|part| part.unlicensed).map(|count| t!("Not invited, since they are stopped or have no licence: {count}.", count = count)))}
        {total(|part| part.letters).map(|count| waiting_letters(bulk, count))}
    }
    .into_any()
}

fn waiting_letters(bulk: Bulk, count: usize) -> AnyView {
    letters(bulk, true, t!("Letters that wait to be printed: {count}.", count = number(count)))
}

pub(super) fn letters_form(bulk: Bulk) -> AnyView {
    letters(
        bulk,
        false,
        t!(
            "A letter for each that has a licence and no wallet. An invitation that was sent before stays good."
        ),
    )
}

fn letters(bulk: Bulk, only_new: bool, what: String) -> AnyView {
    let (staff, saved, file) = (Staff::get(), RwSignal::new(None), StoredValue::new(String::new()));
    // A browser does not say whether the person let it save the file.
    let save =
        move || file.with_value(|file| browser::save_file("letters.html", "text/html", file.as_bytes()));
    let submit = move || {
        bulk.job.run(async move {
            let is_first = Cell::new(true);
            let parts = bulk
                .each(|ids| {
                    staff.call(calls::Letters {
                        ids,
                        language: language(),
                        only_new,
                        begins: is_first.take(),
                    })
                })
                .await?;
            let (ids, pages): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
            let ids: Vec<String> = ids.concat();
            // Once the screen is left, they still wait to be printed.
            if file.try_set_value(pages.concat()).is_some() {
                return Ok(());
            }
            if !ids.is_empty() {
                save();
            }
            for some in ids.chunks(MOST_AT_ONCE) {
                staff
                    .call(calls::LettersSaved { ids: some.to_vec() })
                    .await
                    .inspect_err(|_| bulk.end(None))?;
            }
            saved.set(Some(ids.len()));
            bulk.end(None);
            Ok(())
        });
    };
    let step = move || match saved.get() {
        Some(0) => view! { <Notice tone=Tone::Plain text=t!("None of these needs a letter.") /> }.into_any(),
        Some(count) => {
            let text = t!(
                "Letters saved: {count}. Open letters.html, print it on A4, and then delete it, since it holds their PINs.",
                count = number(count)
            );
            view! { <Notice tone=Tone::Good text=text><Button text=t!("Save them again") press=save /></Notice> }.into_any()
        }
        None => {
            let what = what.clone();
            view! { <Form job=bulk.job action=t!("Save the letters") submit=submit><p>{what}</p></Form> }
                .into_any()
        }
    };
    step.into_any()
}
