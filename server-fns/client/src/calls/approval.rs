//! A person works in their chains.

use sealmark_verifier::text::Text;

use crate::approval::{ChainPage, ChainSummary, ChainView, Licensable, ListedChain, ThreadView};

calls! {
    /// The caller's chains, those that await them first.
    "my_chains" => fn my_chains() -> Vec<ChainSummary>;

    /// The caller's chains, each with whether it is retired.
    #[doc(hidden)]
    "list_my_chains" => fn list_my_chains() -> Vec<ListedChain>;

    /// One of them, with its threads before a log position.
    "open_chain" => fn open_chain(id: String, before: Option<u64>) -> ChainView;

    /// One of the caller's chains, with its threads before a log position and what holds them up.
    #[doc(hidden)]
    "open_chain_page" => fn open_chain_page(id: String, before: Option<u64>) -> ChainPage;

    /// Starts a thread, and gives its id.
    "start_thread" => fn start_thread(chain: String) -> String;

    /// A thread's bundle, and what the caller needs to read its files.
    "open_thread" => fn open_thread(id: String) -> ThreadView;

    /// What holds a thread up, if it waits for somebody who cannot act.
    #[doc(hidden)]
    "thread_stall" => fn thread_stall(id: String) -> Option<Text>;

    /// Every licence that can be applied for.
    "licences_on_offer" => fn licences_on_offer() -> Vec<Licensable>;
}
