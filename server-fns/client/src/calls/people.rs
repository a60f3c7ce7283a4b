//! An admin manages people. `language` is that of any email that this sends.

use sealmark_verifier::text::Text;

use crate::person::{Invited, Overview, PersonView, Purpose, Typed, Undelivered};

calls! {
    /// What is above the list of people.
    "people_overview" => fn people_overview() -> Overview;

    /// One person, and their last invitation's email if that has not been delivered.
    "find_person" => fn find_person(id: String) -> (PersonView, Option<Undelivered>);

    /// Adds a person, invites them, and gives their id.
    "add_person" => fn add_person(typed: Typed, language: String) -> (String, Invited);

    /// Replaces a person's details.
    "edit_person" => fn edit_person(id: String, typed: Typed) -> ();

    /// Changes those of a person's details that differ from `before`, and keeps what others have changed since.
    #[doc(hidden)]
    "change_person" => fn change_person(id: String, before: Typed, typed: Typed) -> ();

    /// Stops a person from signing in, or lets them again.
    "set_active" => fn set_active(id: String, active: bool) -> ();

    /// Deletes a person and their vault.
    "delete_person" => fn delete_person(id: String) -> ();

    /// Marks a person's request for help as dealt with.
    "close_request" => fn close_request(id: String) -> ();

    /// Makes a link for a person, in place of any earlier one.
    "invite_person" => fn invite_person(id: String, purpose: Purpose, language: String) -> Invited;

    /// Emails some of those who were never invited, and says how many. Call it until that is none.
    "invite_more" => fn invite_more(language: String) -> usize;

    /// How many people have not joined, and have an invitation that has expired or could not be delivered.
    #[doc(hidden)]
    "count_lapsed" => fn count_lapsed() -> usize;

    /// Emails some of those a new invitation. It gives how many, and what to send as `after` until that is none.
    #[doc(hidden)]
    "invite_lapsed" => fn invite_lapsed(after: String, language: String) -> (usize, String);

    /// Why emails or text messages are failing, for everybody or for one `person`'s codes.
    #[doc(hidden)]
    "message_troubles" => fn message_troubles(person: Option<String>) -> Vec<Text>;
}
