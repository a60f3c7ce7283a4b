//! Patients, doctors and their gateways work with health records, and admins watch over that.

use crate::health_views::{Access, Address, Alert, Asked, HistoryView, RecordView, Wrapped};

calls! {
    /// The record `id`, or else the caller's own.
    "open_record" => fn open_record(id: Option<String>) -> RecordView;

    /// Gives `keys` to readers of the record `id`.
    "share_record" => fn share_record(id: String, keys: Vec<Wrapped>) -> ();

    /// The caller's role credential, as it is now.
    "my_credential" => fn my_credential() -> String;

    /// Where a doctor's request to `email` goes.
    "find_patient" => fn find_patient(email: String) -> Address;

    /// A doctor's requests and grants, newest first.
    "my_patients" => fn my_patients() -> Vec<Asked>;

    /// Those of a doctor's requests that went to an email which was no patient's then, and is one now.
    #[doc(hidden)]
    "stranded_requests" => fn stranded_requests() -> Vec<Asked>;

    /// The seeds of the keys that stood in for the caller's, when doctors asked before they had joined.
    #[doc(hidden)]
    "stand_in_keys" => fn stand_in_keys() -> Vec<String>;

    /// Whether the caller has started a record, whatever their roles are now.
    #[doc(hidden)]
    "has_record" => fn has_record() -> bool;

    /// As much of the caller's history before a log position as one file can hold.
    #[doc(hidden)]
    "export_history" => fn export_history(before: Option<u64>) -> HistoryView;

    /// What happened in the caller's record before a log position: all of it, or only what `others` did.
    "record_history" => fn record_history(before: Option<u64>, others: bool) -> HistoryView;

    /// What the caller did in other people's records before a log position, and whether there is more.
    "my_accesses" => fn my_accesses(before: Option<u64>) -> (Vec<Access>, bool);

    /// What anybody did in any record before a log position, and whether there is more.
    "audit_trail" => fn audit_trail(before: Option<u64>) -> (Vec<Access>, bool);

    /// The latest alerts.
    "audit_alerts" => fn audit_alerts() -> Vec<Alert>;

    /// A session for a doctor's gateway, and the server's public URL. `proof` is a fresh JWT by the doctor's key.
    "start_gateway" => fn start_gateway(proof: String) -> (String, String);
}
