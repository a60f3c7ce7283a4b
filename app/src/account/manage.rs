//! An admin adds, resets and removes accounts.

use leptos::prelude::*;
use sealmark_client::{
    account::{AccountView, Role},
    calls,
    control::CERTIFIER,
};
use sealmark_verifier::name::Label;

use super::role_name;
use crate::{
    api::route,
    session::Staff,
    ui::{
        Badge, Choice, Confirm, Form, Input, Job, Link, Navigation, NewPassword, Notice, Remote, Row, Screen,
        TextField, Tone, not_found,
    },
};

const LIST: &str = "/portal/accounts";

/// Every account, and whether it is a certifier's.
fn fetch(staff: Staff) -> impl Future<Output = crate::failure::Result<Vec<(AccountView, bool)>>> {
    let (accounts, certifiers) = (staff.call(calls::Accounts {}), staff.call(calls::Certifiers {}));
    async move {
        let (accounts, certifiers) = (accounts.await?, certifiers.await?);
        Ok(accounts.iter().map(|account| (account.clone(), certifiers.contains(&account.user_id))).collect())
    }
}

pub fn accounts() -> AnyView {
    let staff = Staff::get();
    let own = staff.session().map(|session| session.user_id);
    let row = move |(AccountView { user_id, role, second_factor }, is_certifier)| {
        let to = if own.as_ref() == Some(&user_id) {
            "/portal/me".to_owned()
        } else {
            route("/portal/account", &[("name", &user_id)])
        };
        let (tone, factor) = if second_factor {
            (Tone::Good, t!("Authenticator app"))
        } else {
            (Tone::Warn, t!("Password only"))
        };
        view! { <Row to=to title=user_id><p class="badges"><Badge tone=Tone::Plain text=if is_certifier { t!("Certifier") } else { role_name(role) } /> <Badge tone=tone text=factor /></p></Row> }
    };
    let list = Remote::new(move || fetch(staff)).view(move |accounts| {
        view! { <ul class="rows">{accounts.into_iter().map(&row).collect_view()}</ul> }.into_any()
    });
    let saved = Navigation::get().param("saved").map(|name| view! { <Notice tone=Tone::Good text=t!("Saved. Give {name} their password, and ask them to change it.", name = name) /> });
    view! { <Screen title=t!("Portal accounts")>{saved} {list} <Link to="/portal/account" text=t!("Add an account") main=true /></Screen> }.into_any()
}

fn value(role: Role) -> String {
    format!("{role:?}")
}

/// Adds an account, or resets the one that the address names.
pub fn edit() -> AnyView {
    let staff = Staff::get();
    let Some(name) = Navigation::get().param("name") else { return form(None) };
    // Untracked, or a renewed session would throw away what has been typed.
    Remote::new(move || untrack(|| fetch(staff))).screen(name.clone(), LIST, move |accounts| {
        let account = accounts.into_iter().find(|(account, _)| account.user_id == name);
        account.map_or_else(|| not_found(LIST), |account| form(Some(account)))
    })
}

fn form(account: Option<(AccountView, bool)>) -> AnyView {
    let (staff, navigation, job, password) =
        (Staff::get(), Navigation::get(), Job::new(), NewPassword::new());
    let existing = account.as_ref().and_then(|(account, _)| Label::parse(&account.user_id).ok());
    let (name, reset) = (Input::new(existing.as_ref().map_or("", Label::as_str)), existing.is_some());
    let shown = account
        .map_or(Some(Role::Inspector), |(account, is_certifier)| (!is_certifier).then_some(account.role));
    let role = Input::new(shown.map_or(CERTIFIER.to_owned(), value));
    let submit = move || {
        let (Some(typed), Some(password)) = (name.parse(Label::parse), password.read()) else { return };
        let role = [Role::Admin, Role::Inspector].into_iter().find(|known| value(*known) == role.text());
        job.run(async move {
            let account = typed.clone();
            let answer = match role {
                // A role that was left alone is not sent, since another admin may have changed it.
                _ if reset && role == shown => {
                    staff.call(calls::ResetAccount { name: account, role: None, password }).await
                }
                Some(role) => staff.call(calls::SaveAccount { name: account, role, password, reset }).await,
                None => staff.call(calls::SaveCertifier { name: account, password, reset }).await,
            };
            let saved = if reset { Some(answer?) } else { name.unless_blamed("userId", answer)? };
            if saved.is_some() {
                navigation.replace(&route(LIST, &[("saved", typed.as_str())]));
            }
            Ok(())
        });
    };
    let remove = existing.clone().map(|name| {
        let (job, question) = (Job::new(), t!("Remove the account {name}? They are signed out at once.", name = name));
        let confirmed = move || {
            let name = name.clone();
            job.run(async move { staff.call(calls::RemoveAccount { name }).await.map(|()| navigation.replace(LIST)) });
        };
        view! { <Confirm text=t!("Remove this account") question=question action=t!("Yes, remove") job=job confirmed=confirmed /> }
    });
    let roles = [Role::Inspector, Role::Admin]
        .map(|role| (value(role), role_name(role)))
        .into_iter()
        .chain([(CERTIFIER.to_owned(), t!("Certifier"))])
        .collect();
    let first = if reset {
        view! { <p>{t!("A reset gives the account this role and password, removes its authenticator app, and signs it out.")}</p> }.into_any()
    } else {
        view! { <TextField label=t!("User name") input=name /> }.into_any()
    };
    view! {
        <Screen title=existing.map_or_else(|| t!("Add an account"), |name| name.to_string()) back=LIST>
            <Form job=job action=if reset { t!("Reset the account") } else { t!("Add the account") } submit=submit>
                {first}
                <Choice label=t!("Role") input=role options=roles hint=t!("An inspector can read, check, inspect, hold, revoke and recall. An admin can do everything. A certifier is an outside body, which only reads and inspects. Its user name is shown on what it publishes.") />
                {password.view(t!("New password"), t!("At least 8 characters."))}
            </Form>
            {remove}
        </Screen>
    }
    .into_any()
}
