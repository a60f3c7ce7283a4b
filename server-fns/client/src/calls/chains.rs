//! An admin looks after chains, and acts on what comes of them.

use sealmark_verifier::{approval::Chain, digest::Digest, text::Text};

use crate::{
    approval::{ApplicationCard, ChainPage, ChainSummary, ChainView, ListedChain, ReadyApplication},
    licence::{Issue, Issued},
    sealed::BlockedFile,
};

calls! {
    /// Every chain.
    "all_chains" => fn all_chains() -> Vec<ChainSummary>;

    /// Every chain, each with whether it is retired.
    #[doc(hidden)]
    "list_all_chains" => fn list_all_chains() -> Vec<ListedChain>;

    /// One of them, with its threads before a log position.
    "inspect_chain" => fn inspect_chain(id: String, before: Option<u64>) -> ChainView;

    /// Any chain, with its threads before a log position and what holds them up.
    #[doc(hidden)]
    "inspect_chain_page" => fn inspect_chain_page(id: String, before: Option<u64>) -> ChainPage;

    /// Adds a chain with its first thread, or edits the one that has this `version`.
    "save_chain" => fn save_chain(chain: Chain, version: Option<Digest>) -> ();

    /// Saves a chain like [`save_chain`], unless that would approve to the end a thread whose id is not among
    /// `may_complete`. Then it saves nothing, and gives the id and title of each thread that it would approve.
    #[doc(hidden)]
    "propose_chain" => fn propose_chain(
        chain: Chain, version: Option<Digest>, may_complete: Vec<String>
    ) -> Vec<(String, Text)>;

    /// Stops new threads from being started in a chain, or allows them again.
    #[doc(hidden)]
    "retire_chain" => fn retire_chain(id: String, retired: bool) -> ();

    /// Threads that wait for somebody who cannot act, each as its chain's id and what holds it up.
    #[doc(hidden)]
    "stalled_threads" => fn stalled_threads() -> Vec<(String, Text)>;

    /// Applications that have passed their chain, and have not been dealt with.
    "ready_applications" => fn ready_applications() -> Vec<ReadyApplication>;

    /// The applications that wait for an admin, each with who applied and what speaks against it.
    #[doc(hidden)]
    "application_cards" => fn application_cards() -> Vec<ApplicationCard>;

    /// Issues the licence that one is for.
    "grant_application" => fn grant_application(thread: String) -> (Issue, Issued);

    /// Closes one without a licence.
    "dismiss_application" => fn dismiss_application(thread: String) -> ();

    /// Files that have failed a check.
    "blocked_files" => fn blocked_files() -> Vec<BlockedFile>;

    /// Serves one again, after it has been put back. Every read still checks it.
    "unblock_file" => fn unblock_file(file: String) -> ();
}
