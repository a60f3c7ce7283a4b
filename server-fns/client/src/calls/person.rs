//! A person joins, signs in, and looks after their own account.

use crate::{
    notice::{NoticeView, Settings},
    person::{Challenge, Code, Invitation, Keys, Profile, Proof, SignedIn},
    vault::Kdf,
};

calls! {
    /// What `link`, the secret part of a link from an admin, is for.
    "open_invitation" => fn open_invitation(link: String) -> Invitation;

    /// The ways in which an invited person can set up a second factor.
    "start_joining" => fn start_joining(link: String) -> Challenge;

    /// Accepts an invitation.
    "join" => fn join(code: Code, keys: Keys) -> SignedIn;

    /// How to derive the proof of a password. An unknown address gets an answer too.
    "password_kdf" => fn password_kdf(email: String) -> Kdf;

    /// The first step of signing in. With `link`, the second step sets up a new factor.
    "start_sign_in" => fn start_sign_in(email: String, proof: Proof, link: Option<String>) -> Challenge;

    /// Sends a challenge's code as a text message.
    "send_code" => fn send_code(ticket: String, language: String) -> ();

    /// The second step of signing in.
    "finish_sign_in" => fn finish_sign_in(code: Code) -> SignedIn;

    /// Leaves a message for the admins. An unknown address gets the same answer.
    "ask_for_help" => fn ask_for_help(email: String, message: String) -> ();

    /// The caller's own profile.
    "my_profile" => fn my_profile() -> Profile;

    /// Gives the caller a new password and recovery code, for proof of either old one.
    "replace_keys" => fn replace_keys(proof: Proof, keys: Keys) -> SignedIn;

    /// The caller's new recovery code, sealed, until they have kept it.
    #[doc(hidden)]
    "recovery_reminder" => fn recovery_reminder() -> Option<String>;

    /// The caller has kept their recovery code, so the server need not.
    #[doc(hidden)]
    "drop_reminder" => fn drop_reminder() -> ();

    /// A challenge whose answer sets up a second factor for the caller.
    "start_new_factor" => fn start_new_factor(proof: Proof) -> Challenge;

    /// The caller's latest notices, which then count as seen.
    "read_notices" => fn read_notices() -> Vec<NoticeView>;

    /// How many they have not seen.
    "unseen_notices" => fn unseen_notices() -> usize;

    /// Sets how they hear of notices, and in which language.
    "save_settings" => fn save_settings(settings: Settings, language: String) -> ();

    /// What they stored under `name`: the DID that they know somebody by, encrypted.
    "find_pin" => fn find_pin(name: String) -> Option<String>;

    /// Stores that, for their other devices.
    "save_pin" => fn save_pin(name: String, sealed: String) -> ();
}
