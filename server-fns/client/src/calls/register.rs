//! The register of businesses, and the portal's tables. A list of `ids` has at most `MOST_AT_ONCE`.

use sealmark_verifier::{batch::Gtin, identity::Did, name::Label, time::Date};
use serde_json::Value;

use crate::register::{
    self as wire, BatchRow, BusinessRow, BusinessStatus, Invitation, Invited, LicenceRow, Query, Scope, Table,
};

calls! {
    /// A page of the businesses.
    "business_table" => fn business_table(query: Query) -> Table<BusinessRow>;

    /// A page of the register's licences.
    "licence_table" => fn licence_table(query: Query) -> Table<LicenceRow>;

    /// A page of the batches.
    "batch_table" => fn batch_table(query: Query) -> Table<BatchRow>;

    /// The ids of all that `query` finds in the table `businesses`, `licences` or `batches`.
    "table_ids" => fn table_ids(table: String, query: Query) -> Vec<String>;

    /// The districts that have a business.
    "districts" => fn districts() -> Vec<String>;

    /// What the register asks of the ministry.
    "register_concerns" => fn register_concerns() -> wire::RegisterConcerns;

    /// The business that has this number, or this wallet.
    "business_page" => fn business_page(id: String) -> wire::BusinessPage;

    /// Adds or changes one business, given as a row of `POST /businesses`. One that `is_new` must not be there yet.
    "save_business" => fn save_business(business: Value, is_new: bool) -> ();

    /// Invites those of `ids` that have neither a wallet nor an invitation, each by the best way that it has.
    "invite_businesses" => fn invite_businesses(ids: Vec<String>, language: String) -> Invited;

    /// The letters of those of `ids` that have no wallet, or with `only_new` of those that have one waiting to be printed.
    /// It gives their ids, and their part of a web page. That part `begins` the page, or follows another.
    "letters" => fn letters(ids: Vec<String>, language: String, only_new: bool, begins: bool) -> (Vec<String>, String);

    /// Notes that these businesses' letters have been saved for printing.
    "letters_saved" => fn letters_saved(ids: Vec<String>) -> ();

    /// Licenses businesses for `scope` up to the end of a day. Gives for how many that was a change.
    "license_businesses" => fn license_businesses(ids: Vec<String>, scope: Scope, until: Date) -> usize;

    /// Has one licence of a business end with a day, even one that was revoked. With no day it is given up.
    "set_licence" => fn set_licence(id: String, scope: Scope, until: Option<Date>) -> ();

    /// Renews the licences with these rows' `ids`, or all of these businesses'. Gives how many.
    "renew_licences" => fn renew_licences(ids: Vec<String>, until: Date) -> usize;

    /// Suspends businesses, or lifts that. Gives for how many that was a change.
    "set_statuses" => fn set_statuses(ids: Vec<String>, status: BusinessStatus, reason: String) -> usize;

    /// Recalls those of these batches that are neither recalled nor cancelled. Gives how many.
    "recall_batches" => fn recall_batches(ids: Vec<String>, reason: String) -> usize;

    /// Makes the business `from` a part of the business `into`.
    "merge_businesses" => fn merge_businesses(from: String, into: String) -> ();

    /// Has a lost wallet sign no more, with no doubt on what it has signed.
    "remove_wallet" => fn remove_wallet(wallet: Did) -> ();

    /// Gives a GTIN to a business, whoever had it.
    "move_gtin" => fn move_gtin(gtin: Gtin, id: String) -> ();

    /// The business that an invitation is for, and whether that has been used. Anybody who has its code may ask.
    "invited_business" => fn invited_business(code: String) -> (Label, bool);

    /// Takes a signed `WalletAct::Join`, and gives the business's licences.
    "join_business" => fn join_business(request: String) -> Vec<String>;

    /// Takes a signed `WalletAct::Look` or `WalletAct::Remove`.
    "own_business" => fn own_business(request: String) -> wire::OwnBusiness;

    /// Takes a signed `WalletAct::Invite`.
    "invite_wallet" => fn invite_wallet(request: String) -> Invitation;
}
