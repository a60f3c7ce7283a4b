//! The chaincode's rules: a channel holds one history of one operator's log, without gaps.

mod append;
mod query;
mod state;
#[cfg(test)]
mod tests;

use anyhow::{Context, bail};
use sealmark_system::channel::function::{APPEND, BATCH, CHECKPOINT, ENTRIES, ROOT};
use sealmark_verifier::{batch::DocumentId, identity::Did, json};

use self::state::Head;
use crate::world::{Contract, Outcome, World};

/// Keeps the log of one operator.
pub struct LogContract {
    /// The operator, by any of the DIDs that it has had. Each organisation gives its own service this, as to a witness.
    pub trust: Did,
}

fn text(argument: &[u8]) -> anyhow::Result<&str> {
    str::from_utf8(argument).ok().context("an argument is not text")
}

fn position(argument: &[u8]) -> anyhow::Result<u64> {
    let text = text(argument)?;
    text.parse().ok().with_context(|| format!("“{}” is not a position in the log", json::excerpt(text)))
}

impl Contract for LogContract {
    async fn invoke(&self, world: &impl World, arguments: &[Vec<u8>]) -> anyhow::Result<Outcome> {
        let (function, arguments) = arguments.split_first().context("no function is named")?;
        let head = Head::read(world).await?;
        let answer = match (text(function)?, arguments) {
            (APPEND, [token, entries]) => {
                let writes = append::append(&self.trust, head, text(token)?, entries)?;
                return Ok(Outcome { writes, ..Outcome::default() });
            }
            (CHECKPOINT, []) => head.map_or_else(String::new, |head| head.checkpoint),
            (ROOT, [size]) => query::root(world, position(size)?).await?.to_string(),
            (ENTRIES, [from]) => serde_json::to_string(&query::entries(world, position(from)?).await?)?,
            (BATCH, [id, from @ ..]) if from.len() <= 1 => {
                let from = from.first().map_or(Ok(0), |from| position(from))?;
                serde_json::to_string(&query::batch(world, &DocumentId::parse(text(id)?)?, from).await?)?
            }
            _ => bail!(
                "the functions are: {CHECKPOINT}; {ROOT} SIZE; {BATCH} ID [FROM]; {ENTRIES} FROM; {APPEND} TOKEN ENTRIES"
            ),
        };
        Ok(Outcome { answer: answer.into(), ..Outcome::default() })
    }
}
