//! A person works with lockers.

use sealmark_verifier::private::Party;

use crate::{
    locker::{LockerSummary, LockerView},
    sealed::Recipient,
};

calls! {
    /// The caller's lockers before a log position, newest first, and whether there are more.
    "my_lockers" => fn my_lockers(before: Option<u64>) -> (Vec<LockerSummary>, bool);

    /// The bank agents whom the caller can choose, each with their company.
    "bank_agents" => fn bank_agents() -> Vec<(Party, String)>;

    /// As much of a locker as the caller may see.
    "open_locker" => fn open_locker(id: String) -> LockerView;

    /// The keys of somebody whom the caller means to share their locker with.
    "find_third_party" => fn find_third_party(locker: String, email: String) -> Recipient;
}
