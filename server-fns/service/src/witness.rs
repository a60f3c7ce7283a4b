//! Asks each witness to cosign the log as it grows. No write waits for this.

use std::{sync::Arc, time::Duration};

use sealmark_store::{
    Result,
    db::{sql, to_json},
    log::{self, Log, Writer, cosignatures::gathered, loss},
};
use sealmark_system::{
    outgoing,
    threads::{Backoff, on_own_thread},
    witness::{AddCheckpoint, ROUTE, Witness, checkpoint_route},
};
use sealmark_verifier::{errors, log::WitnessKey, text::ToText};
use tokio::time::sleep;

const ROUND: Duration = Duration::from_millis(500);
/// A start waits this long for each witness.
const SHORT_TIMEOUT: Duration = Duration::from_secs(3);
const MAX_ANSWER_BYTES: u64 = 64 * 1024;

errors! {
    enum Trouble {
        Away { cause: String } => "It cannot be reached: {cause}",
        Fails { status: u16 } => "It answers, but with the error {status}.",
        Refuses => "It refuses, because the log no longer extends what it cosigned before. Was the server restored from a backup?",
        LacksKey => "It does not know this log's key. It must be started with that key as “--log”.",
        HasOtherKey => "It does not sign with the key that this server was given for it.",
    }
}

/// Puts the log out of use if it does not extend what `witness` last cosigned. One that is away, or shows nothing,
/// proves nothing.
pub async fn notice_loss(log: &Log, witness: &Witness) -> Result<()> {
    let url = format!("{}{}", witness.url, checkpoint_route(log.keys.log.origin()));
    let answer = on_own_thread(move || {
        outgoing::text(outgoing::agent(SHORT_TIMEOUT, 0).get(url).call(), MAX_ANSWER_BYTES)
    });
    let Ok((200, note)) = answer.await? else { return Ok(()) };
    loss::notice_from_note(log, &note).await
}

/// Runs until it is dropped.
pub async fn follow(log: Arc<Log>, witness: Witness, timeout: Duration) {
    let (agent, mut backoff, mut cosigned) = (outgoing::agent(timeout, 0), Backoff::default(), None);
    loop {
        let round = async {
            let tree = log::latest(&log).await?.tree();
            if cosigned != Some(tree) {
                cosigned = update(&log, &witness, &agent).await?.then_some(tree);
            }
            Result::<_>::Ok(cosigned.is_some())
        };
        let is_current =
            round.await.inspect_err(|fault| tracing::warn!(%fault, "cosignatures could not be gathered"));
        sleep(ROUND.max(backoff.after(is_current.unwrap_or(false)))).await;
    }
}

/// Says whether the witness has now cosigned the log as it is.
async fn update(log: &Log, witness: &Witness, agent: &ureq::Agent) -> Result<bool> {
    let all = gathered(log, &mut log.db.read().await?).await?;
    let stored = all.into_iter().find(|one| one.key == witness.key);
    let mut old = stored.as_ref().and_then(|one| one.cosigned).map_or(0, |(seen, _)| seen.size);
    // Another server of this deployment may have been there since, or be there now.
    let mut tries = 0..3;
    let outcome = loop {
        let now = log::latest(log).await?.tree();
        if old > now.size {
            break Err(Trouble::Refuses);
        }
        let proof = log::consistency_proofs(&mut log.db.read().await?, now.size, &[old]).await?.concat();
        let request = AddCheckpoint { old, proof, checkpoint: log.keys.log.sign(&now)? };
        let (agent, url, body) = (agent.clone(), format!("{}{ROUTE}", witness.url), request.to_string());
        break match on_own_thread(move || outgoing::text(agent.post(url).send(body), MAX_ANSWER_BYTES))
            .await?
        {
            Ok((200, lines)) => {
                own_note(log, &witness.key, &request.checkpoint, &lines).ok_or(Trouble::HasOtherKey)
            }
            Ok((409, body)) => match body.trim().parse().ok().filter(|size| *size != old) {
                Some(size) if tries.next().is_some() => {
                    old = size;
                    continue;
                }
                Some(_) => Err(Trouble::Fails { status: 409 }),
                // The size is not what it objects to. Earlier texts of the standard answer so for another root.
                None => Err(Trouble::Refuses),
            },
            Ok((403 | 404, _)) => Err(Trouble::LacksKey),
            Ok((422, _)) => Err(Trouble::Refuses),
            Ok((status @ 502..=504, _)) => Err(Trouble::Away { cause: format!("HTTP {status}") }),
            Ok((status, _)) => Err(Trouble::Fails { status }),
            Err(cause) => Err(Trouble::Away { cause: cause.to_string() }),
        };
    };
    if matches!(outcome, Err(Trouble::Refuses)) {
        notice_loss(log, witness).await?;
    }
    let known = stored.and_then(|one| one.trouble);
    if outcome.as_ref().err().is_none_or(|trouble| known != Some(trouble.to_text())) {
        save(log, &witness.key, &outcome).await?;
    }
    Ok(outcome.is_ok())
}

/// The checkpoint with the one of `lines` that is the witness's own.
fn own_note(log: &Log, key: &WitnessKey, checkpoint: &str, lines: &str) -> Option<String> {
    let (text, _) = checkpoint.rsplit_once("\n\n")?;
    lines
        .lines()
        .map(|line| format!("{text}\n\n{line}\n"))
        .find(|note| key.verify(note, log.keys.log.origin()).is_ok())
}

async fn save(log: &Log, key: &WitnessKey, outcome: &Result<String, Trouble>) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let stored = gathered(log, write.db()).await?.into_iter().find(|one| one.key == *key).map(|one| one.note);
    let size = |note: &String| key.verify(note, log.keys.log.origin()).map_or(0, |(tree, _)| tree.size);
    // With several servers, an earlier answer can arrive later.
    let note = stored.iter().chain(outcome).max_by_key(|note| size(note)).cloned().unwrap_or_default();
    let trouble = outcome
        .as_ref()
        .err()
        .inspect(|trouble| tracing::warn!(witness = key.name(), %trouble, "no cosignature"));
    let row = sql!(
        "INSERT INTO cosignatures (witness, cosigned, trouble) VALUES ($1, $2, $3)
         ON CONFLICT (witness) DO UPDATE SET cosigned = excluded.cosigned, trouble = excluded.trouble",
        key.to_string(),
        note,
        to_json(&trouble.map(ToText::to_text))?
    );
    row.run(write.db()).await?;
    write.commit().await
}
