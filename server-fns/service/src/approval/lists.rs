//! Chains and their threads, for lists.

use std::collections::{BTreeSet, HashMap};

use sealmark_client::approval::{ChainPage, ChainSummary, ChainView, ListedChain, ThreadSummary};
use sealmark_store::{
    Result,
    db::{Connection, Param, searchable, sql},
    log::{Log, Writer},
    record::Table,
};
use sealmark_verifier::approval::{Chain, Thread};

use super::{ThreadTable, chains, members, stalls, table, threads};
use crate::identity::{Member, person};

const PAGE: usize = 30;

fn summary(chain: Chain) -> ChainSummary {
    let steps = chain.steps.into_iter().map(|step| step.name).collect();
    ChainSummary {
        id: chain.id,
        name: chain.name,
        steps,
        for_licences: chain.for_licences,
        leads: false,
        is_new: false,
        awaiting: 0,
    }
}

fn in_order(mut chains: Vec<ChainSummary>, retired: &BTreeSet<String>) -> Vec<ListedChain> {
    chains.sort_by_cached_key(|chain| {
        let name = searchable(chain.name.as_str());
        (chain.awaiting == 0, retired.contains(&chain.id), !chain.is_new, name, chain.id.clone())
    });
    chains.dedup_by(|one, other| one.id == other.id);
    chains
        .into_iter()
        .map(|summary| ListedChain { retired: retired.contains(&summary.id), summary })
        .collect()
}

/// Every chain.
pub async fn all(log: &Log) -> Result<Vec<ListedChain>> {
    let mut db = log.db.read().await?;
    let chains = chains::select(log, &mut db, sql!("SELECT id, definition FROM chains")).await?;
    Ok(in_order(chains.into_iter().map(summary).collect(), &chains::retired(&mut db).await?))
}

async fn has_applied(db: &mut Connection, chain: &Chain, person: &str) -> Result<bool> {
    let query =
        sql!("SELECT log_index FROM threads WHERE applicant = $1 AND chain = $2 LIMIT 1", person, chain.id);
    Ok(!query.indexes(db).await?.is_empty())
}

/// The chains that `member` takes part in or can apply in, those that await them first.
pub async fn mine(log: &Log, member: &Member) -> Result<Vec<ListedChain>> {
    let (mut db, person) = (log.db.read().await?, member.id());
    let seen: HashMap<String, i64> = sql!("SELECT chain, seen FROM chain_people WHERE person = $1", person)
        .all(&mut db)
        .await?
        .into_iter()
        .collect();
    let awaiting = sql!("SELECT chain, COUNT(*) FROM awaited WHERE person = $1 GROUP BY chain", person);
    let awaiting: HashMap<String, i64> = awaiting.all(&mut db).await?.into_iter().collect();
    let own = sql!("SELECT id, definition FROM chains WHERE id IN (…)").among(seen.keys().map(Param::from));
    let mut chains = chains::select(log, &mut db, own).await?;
    chains.retain(|chain| chain.has(person));
    let retired = chains::retired(&mut db).await?;
    for chain in chains::for_licences(log, &mut db).await? {
        if !retired.contains(&chain.id) || has_applied(&mut db, &chain, person).await? {
            chains.push(chain);
        }
    }
    let roles = member.credential()?.1.roles.as_slice();
    let view = |chain: Chain| {
        let in_force = members::without_unfit(&chain, |other| (other == person).then_some(roles));
        let is_barred = chain.has(person) && !in_force.has(person);
        ChainSummary {
            leads: chain.leader == person,
            is_new: seen.get(&chain.id) == Some(&0),
            awaiting: awaiting.get(&chain.id).filter(|_| !is_barred).map_or(0, |count| *count as usize),
            ..summary(chain)
        }
    };
    Ok(in_order(chains.into_iter().map(view).collect(), &retired))
}

fn thread_summary(thread: &Thread, person: &str) -> ThreadSummary {
    let count = |step: &str| thread.live().filter(|document| document.step == step).count();
    ThreadSummary {
        id: thread.id.clone(),
        index: thread.index,
        reference: thread.reference.clone(),
        opened: thread.opened,
        steps: thread.steps().map(|step| (step.name.clone(), count(&step.id))).collect(),
        passed: thread.passed.len(),
        closed: thread.closed,
        application: thread.application.clone(),
        awaits: thread.awaits(person),
    }
}

/// As `person` sees it, or as an admin does if that is empty. An applicant sees only their own threads.
async fn view(
    log: &Log,
    db: &mut Connection,
    chain: Chain,
    person: &str,
    before: Option<u64>,
) -> Result<ChainView> {
    let (cursor, limit) = (before.unwrap_or(u64::MAX), PAGE as u64 + 1);
    let in_force = members::in_force(log, db, &chain).await?;
    let query = match person.is_empty() || in_force.has(person) {
        true => sql!(
            "SELECT state FROM threads WHERE chain = $1 AND log_index < $2 ORDER BY log_index DESC LIMIT $3",
            chain.id,
            cursor,
            limit
        ),
        false => sql!(
            "SELECT state FROM threads WHERE applicant = $1 AND chain = $2 AND log_index < $3 ORDER BY log_index DESC LIMIT $4",
            person,
            chain.id,
            cursor,
            limit
        ),
    };
    let mut page = table::select(db, query).await?;
    let more = page.len() > PAGE;
    page.truncate(PAGE);
    let next = page.last().filter(|_| more).map(|thread| thread.index);

    let awaited = sql!(
        "SELECT thread FROM awaited WHERE person = $1 AND chain = $2 LIMIT $3",
        person,
        chain.id,
        PAGE as u64
    );
    let awaited: Vec<(String,)> = awaited.all(db).await?;
    let awaited: Vec<&str> = awaited.iter().map(|(id,)| id.as_str()).collect();
    page.retain(|thread| !awaited.contains(&thread.id.as_str()));
    let mut first = if before.is_none() { ThreadTable::load_all(db, &awaited).await? } else { Vec::new() };
    first.retain(|thread| thread.involves(&in_force, person));
    first.sort_by_key(|thread| thread.index);

    let people = person::directory(log, db, &chain.people().collect::<Vec<_>>()).await?;
    Ok(ChainView {
        version: chains::version(&chain)?,
        absent: people.iter().filter(|(_, known)| known.keys.is_none()).map(|(id, _)| id.clone()).collect(),
        names: people.into_iter().map(|(id, known)| (id, known.details.name())).collect(),
        threads: first.iter().chain(&page).map(|thread| thread_summary(thread, person)).collect(),
        before: next,
        may_start: !person.is_empty() && threads::may_start(&chain, person),
        chain,
    })
}

async fn with_notes(log: &Log, mut view: ChainView) -> Result<ChainPage> {
    let stalls =
        stalls::of(log, &Vec::from_iter(view.threads.iter().map(|thread| thread.id.as_str()))).await?;
    let retired = chains::is_retired(&mut log.db.read().await?, &view.chain.id).await?;
    view.may_start &= !retired;
    Ok(ChainPage { view, retired, stalls })
}

/// Any chain as an admin sees it, with its threads before a log position.
pub async fn inspect(log: &Log, id: &str, before: Option<u64>) -> Result<ChainPage> {
    let mut db = log.db.read().await?;
    let chain = chains::require(log, &mut db, id).await?;
    let view = view(log, &mut db, chain, "", before).await?;
    drop(db);
    with_notes(log, view).await
}

/// One of the member's chains, with its threads before a log position. It then no longer counts as new.
pub async fn open(log: &Log, member: &Member, id: &str, before: Option<u64>) -> Result<ChainPage> {
    let (mut db, person) = (log.db.read().await?, member.id());
    let chain = Some(chains::require(log, &mut db, id).await?)
        .filter(|chain| chain.for_licences || chain.has(person));
    let view = view(log, &mut db, chain.ok_or_else(chains::unknown)?, person, before).await?;
    let is_new = sql!("SELECT seen FROM chain_people WHERE person = $1 AND chain = $2", person, id)
        .indexes(&mut db)
        .await?
        == [0];
    drop(db);
    if is_new {
        let mut write = Writer::begin(log).await?;
        sql!("UPDATE chain_people SET seen = 1 WHERE person = $1 AND chain = $2", person, id)
            .run(write.db())
            .await?;
        write.commit().await?;
    }
    with_notes(log, view).await
}
