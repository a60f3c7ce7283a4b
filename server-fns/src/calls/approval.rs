//! A person works in their chains.

use sealmark_verifier::identity::Did;
use server_fn::codec::Json;
use server_fn_macro_default::server;

#[cfg(feature = "server")]
use crate::server::approval::{self, applications, files, lists, sharing, threads};
use crate::{
    Problem,
    approval::{ChainSummary, ChainView, Licensable, ThreadView},
};

/// The caller's chains, those that await them first.
#[server(prefix = "/app", endpoint = "my_chains", input = Json)]
pub async fn my_chains() -> Result<Vec<ChainSummary>, Problem> {
    let (server, member) = approval::member().await?;
    Ok(lists::mine(&server, &member).await?)
}

/// One of them, with its threads before a log position.
#[server(prefix = "/app", endpoint = "open_chain", input = Json)]
pub async fn open_chain(id: String, before: Option<u64>) -> Result<ChainView, Problem> {
    let (server, member) = approval::member().await?;
    Ok(lists::open(&server, &member, &id, before).await?)
}

/// Starts a thread, and gives its id.
#[server(prefix = "/app", endpoint = "start_thread", input = Json)]
pub async fn start_thread(chain: String) -> Result<String, Problem> {
    let (server, member) = approval::member().await?;
    Ok(threads::start(&server, &member, &chain).await?)
}

/// A thread's bundle, and what the caller needs to read its files.
#[server(prefix = "/app", endpoint = "open_thread", input = Json)]
pub async fn open_thread(id: String) -> Result<ThreadView, Problem> {
    let (server, member) = approval::member().await?;
    Ok(sharing::view(&server, &member, &id).await?)
}

/// Gives `person`, whose key is `did`, wrapped `keys`, each after its file's id.
#[server(prefix = "/app", endpoint = "share_keys", input = Json)]
pub async fn share_keys(
    thread: String,
    person: String,
    did: Did,
    keys: Vec<(String, String)>,
) -> Result<(), Problem> {
    let (server, member) = approval::member().await?;
    Ok(sharing::share(&server, &member, &thread, &person, &did, &keys).await?)
}

/// Makes room for a file of `size` bytes, and gives its id.
#[server(prefix = "/app", endpoint = "begin_upload", input = Json)]
pub async fn begin_upload(thread: String, size: u64) -> Result<String, Problem> {
    let (server, member) = approval::member().await?;
    Ok(files::begin(&server, &member, &thread, size).await?)
}

/// Adds a file's sealed label, and its key for the caller, once all its parts are there.
#[server(prefix = "/app", endpoint = "finish_upload", input = Json)]
pub async fn finish_upload(file: String, label: String, key: String) -> Result<(), Problem> {
    let (server, member) = approval::member().await?;
    Ok(files::finish(&server, &member, &file, &label, &key).await?)
}

/// Removes a file that no statement names.
#[server(prefix = "/app", endpoint = "abandon_upload", input = Json)]
pub async fn abandon_upload(file: String) -> Result<(), Problem> {
    let (server, member) = approval::member().await?;
    Ok(files::abandon(&server, &member, &file).await?)
}

/// Blocks a file that is not what was signed, and raises the alert.
#[server(prefix = "/app", endpoint = "report_damage", input = Json)]
pub async fn report_damage(file: String) -> Result<(), Problem> {
    let (server, member) = approval::member().await?;
    Ok(files::report(&server, &member, &file).await?)
}

/// Throws away the caller's key for a file, because it does not open, so that another reader shares it afresh.
#[server(prefix = "/app", endpoint = "drop_key", input = Json)]
pub async fn drop_key(file: String) -> Result<(), Problem> {
    let (server, member) = approval::member().await?;
    Ok(sharing::drop_key(&server, &member, &file).await?)
}

/// Every licence that can be applied for.
#[server(prefix = "/app", endpoint = "licences_on_offer", input = Json)]
pub async fn licences_on_offer() -> Result<Vec<Licensable>, Problem> {
    let (server, _) = approval::member().await?;
    Ok(applications::on_offer(&server).await?)
}
