//! Portal accounts.

use sealmark_verifier::name::Label;

use crate::account::{AccountView, Enrolment, Role, Session};

calls! {
    /// Every account, by name.
    "accounts" => fn accounts() -> Vec<AccountView>;

    /// Adds an account, or with `reset` starts one afresh.
    "save_account" => fn save_account(name: Label, role: Role, password: String, reset: bool) -> ();

    /// Starts an account afresh. Without a `role` it keeps its own, whatever another admin has made that meanwhile.
    #[doc(hidden)]
    "reset_account" => fn reset_account(name: Label, role: Option<Role>, password: String) -> ();

    /// The names of the accounts that are certifiers. `accounts` has them as inspectors.
    #[doc(hidden)]
    "certifiers" => fn certifiers() -> Vec<String>;

    /// Adds a certifier's account, or with `reset` starts an account afresh as one.
    #[doc(hidden)]
    "save_certifier" => fn save_certifier(name: Label, password: String, reset: bool) -> ();

    /// Removes an account, which ends its sessions.
    "remove_account" => fn remove_account(name: Label) -> ();

    /// Changes the caller's password.
    "change_password" => fn change_password(old: String, new: String) -> Session;

    /// A new seed for the caller's authenticator app.
    "offer_enrolment" => fn offer_enrolment() -> Enrolment;

    /// Enrols the app that gave `code`.
    "enrol" => fn enrol(ticket: String, code: String) -> Session;

    /// Removes the caller's authenticator app.
    "remove_authenticator" => fn remove_authenticator(password: String) -> Session;
}
