//! What witnesses have cosigned, as it is stored.

use sealmark_client::ledger::WitnessStanding;
use sealmark_verifier::{
    log::{Cosigned, Tree, WitnessKey},
    text::Text,
    time::Timestamp,
};

use super::{Log, tree};
use crate::{
    Result,
    db::{Connection, Param, sql},
};

/// What is stored for one witness.
pub struct Gathered {
    /// Whose it is.
    pub key: WitnessKey,
    /// A checkpoint with only its cosignature.
    pub note: String,
    /// What that says, unless it does not check.
    pub cosigned: Option<(Tree, Timestamp)>,
    /// Why it gave none when last asked.
    pub trouble: Option<Text>,
}

/// One for each witness that is set up.
pub async fn gathered(log: &Log, db: &mut Connection) -> Result<Vec<Gathered>> {
    let keys = log.witnesses.iter();
    if log.witnesses.is_empty() {
        return Ok(Vec::new());
    }
    let query = sql!("SELECT witness, cosigned, trouble FROM cosignatures WHERE witness IN (…)");
    let rows: Vec<(String, String, String)> =
        query.among(keys.clone().map(|key| Param::Text(key.to_string()))).all(db).await?;
    let read = |key: &WitnessKey| {
        let (_, note, trouble) =
            rows.iter().find(|(witness, ..)| *witness == key.to_string()).cloned().unwrap_or_default();
        let cosigned = key.verify(&note, log.keys.log.origin()).ok();
        Gathered { key: key.clone(), note, cosigned, trouble: serde_json::from_str(&trouble).ok() }
    };
    Ok(keys.map(read).collect())
}

/// What [`gathered`] gives. It takes no connection if there are no witnesses.
pub(crate) async fn stored(log: &Log) -> Result<Vec<Gathered>> {
    if log.witnesses.is_empty() { Ok(Vec::new()) } else { gathered(log, &mut log.db.read().await?).await }
}

/// Those that reach the entry at `last`, for a bundle whose checkpoint is of `tree`.
pub(crate) async fn covering(
    log: &Log,
    gathered: Vec<Gathered>,
    last: u64,
    tree: &Tree,
) -> Result<Vec<Cosigned>> {
    let mut covering = Vec::new();
    for Gathered { key, note, cosigned, .. } in gathered {
        let Some((seen, _)) = cosigned.filter(|(seen, _)| seen.size > last) else { continue };
        let proof =
            tree::consistency_proofs(&mut log.db.read().await?, tree.size, &[seen.size]).await?.concat();
        // One that is of another history must not fail every bundle.
        if tree.check_extends(&seen, &proof).is_ok() {
            covering.push(Cosigned { witness: key, checkpoint: note, proof });
        }
    }
    Ok(covering)
}

/// The signature lines that witnesses have given for exactly `tree`.
pub(crate) async fn lines_for(log: &Log, tree: &Tree) -> Result<String> {
    let all = stored(log).await?;
    let current = all.iter().filter(|one| one.cosigned.is_some_and(|(seen, _)| seen == *tree));
    Ok(current.filter_map(|one| Some(one.note.rsplit_once("\n\n")?.1)).collect())
}

/// How each witness keeps up.
pub async fn standings(log: &Log) -> Result<Vec<WitnessStanding>> {
    let standing = |Gathered { key, cosigned, trouble, .. }| WitnessStanding {
        name: key.name().to_owned(),
        cosigned: cosigned.map(|(tree, time)| (tree.size, time)),
        trouble,
    };
    Ok(stored(log).await?.into_iter().map(standing).collect())
}
