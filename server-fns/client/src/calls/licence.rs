//! Looking after licences.

use sealmark_verifier::{
    digest::Digest,
    identity::Did,
    name::{Key, Label, ProductName},
    text::Text,
};

use crate::licence::{Check, Issue, Issued, LicenceRecord, LicenceView, Withdrawal};

calls! {
    /// Every licence of one wallet, collected or not, newest first.
    "licences_of" => fn licences_of(holder: Did) -> Vec<LicenceView>;

    /// Every licence of one wallet with its revocation, newest first.
    #[doc(hidden)]
    "licence_records" => fn licence_records(holder: Did) -> Vec<LicenceRecord>;

    /// What an admin should know before issuing `request`.
    #[doc(hidden)]
    "issue_warnings" => fn issue_warnings(request: Issue) -> Vec<Text>;

    /// Revokes those of `holder`'s licences that were logged at `indexes`, and no other.
    #[doc(hidden)]
    "revoke_licences" => fn revoke_licences(holder: Did, indexes: Vec<u64>, reason: String) -> ();

    /// When and why the licence whose JWT has this digest was revoked, if it was. Anybody may ask.
    #[doc(hidden)]
    "revocation_of" => fn revocation_of(licence: Digest) -> Option<Withdrawal>;

    /// The name in the licences that a wallet has collected, which are public. Anybody may ask.
    #[doc(hidden)]
    "business_name" => fn business_name(holder: Did) -> Option<Label>;

    /// A new PIN for a wallet's newest active licence for an event. The old PIN ends.
    "fresh_pin" => fn fresh_pin(holder: Did, product: ProductName, event: Key) -> Issued;

    /// Licenses `new` for all that `lost` may do, and with `revoke` ends the lost wallet's licences.
    "replace_wallet" => fn replace_wallet(lost: Did, new: Did, revoke: bool) -> Vec<(Issue, Issued)>;

    /// Starts a request to see a licence, and gives its id and its link.
    "start_check" => fn start_check() -> (String, String);

    /// The link to that request as it is signed under the operator's certificate, if it has one.
    #[doc(hidden)]
    "certified_check" => fn certified_check(id: String) -> Option<String>;

    /// The URLs and DIDs of the other issuers that the operator knows. Anybody may ask.
    #[doc(hidden)]
    "known_issuers" => fn known_issuers() -> Vec<String>;

    /// What the request `id` has come to.
    "check_outcome" => fn check_outcome(id: String) -> Check;

    /// The address of each business that has had a wallet, by name.
    "businesses" => fn businesses() -> Vec<(Did, Label)>;
}
