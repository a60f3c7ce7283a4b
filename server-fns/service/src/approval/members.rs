//! Who takes part in a chain now. That is whoever it names, less any validator of licence applications who has lost
//! the role for it. `chain_people` lists them, and only they get its notices.

use std::collections::BTreeSet;

use sealmark_store::{
    Result,
    db::{Connection, Param, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{approval::Chain, person::Role, text};

use super::THREAD_PATH;
use crate::{
    identity::person,
    notice::{self, Notice},
};

/// `chain` without the validators whose roles it does not take. Somebody for whom `roles_of` has none stays.
pub(super) fn without_unfit<'a>(chain: &Chain, roles_of: impl Fn(&str) -> Option<&'a [Role]>) -> Chain {
    let is_fit = |person: &str| roles_of(person).is_none_or(|roles| chain.takes_validator_with(roles));
    let mut in_force = chain.clone();
    for step in &mut in_force.steps {
        step.members.retain(|member| member.validator.is_none() || is_fit(&member.person));
    }
    in_force
}

/// `chain` as it decides who reads, given the roles that its people have now.
pub(super) async fn in_force(log: &Log, db: &mut Connection, chain: &Chain) -> Result<Chain> {
    if !chain.for_licences {
        return Ok(chain.clone());
    }
    let people = person::directory(log, db, &Vec::from_iter(chain.people())).await?;
    Ok(without_unfit(chain, |person| people.get(person).map(|known| known.details.roles.as_slice())))
}

/// Those of `people` who take part in the chain with this id.
pub(super) async fn among(db: &mut Connection, chain: &str, people: &[&str]) -> Result<BTreeSet<String>> {
    let query = sql!("SELECT person FROM chain_people WHERE chain = $1 AND person IN (…)", chain);
    let rows: Vec<(String,)> = query.among(people.iter().map(Param::from)).all(db).await?;
    Ok(rows.into_iter().map(|(person,)| person).collect())
}

/// Lists each of `people` who is in `chain`, and takes the others off the list.
pub(super) async fn update(write: &mut Writer<'_>, chain: &Chain, people: BTreeSet<&str>) -> Result<()> {
    let listed = among(write.db(), &chain.id, &Vec::from_iter(people.iter().copied())).await?;
    for person in people {
        match (listed.contains(person), chain.has(person)) {
            (false, true) => add(write, chain, person)?,
            (true, false) => remove(write, &chain.id, person).await?,
            _ => {}
        }
    }
    Ok(())
}

fn add(write: &mut Writer<'_>, chain: &Chain, person: &str) -> Result<()> {
    let row = "INSERT INTO chain_people (person, chain, seen) VALUES … ON CONFLICT DO NOTHING";
    write.db().insert(sql!(row, person, chain.id, false));
    let notice = Notice {
        topic: format!("chain {}", chain.id),
        time: write.next().time,
        text: text!("You now take part in {chain}.", chain = chain.name),
        path: format!("/desk/chain?id={}", chain.id),
    };
    notice.tell(write.db(), person)
}

/// Their notices go too, since those lead to screens that they can no longer open.
async fn remove(write: &mut Writer<'_>, chain: &str, person: &str) -> Result<()> {
    sql!("DELETE FROM chain_people WHERE person = $1 AND chain = $2", person, chain).run(write.db()).await?;
    let paths: Vec<(String,)> =
        sql!("SELECT path FROM notices WHERE person = $1", person).all(write.db()).await?;
    let threads: BTreeSet<&str> = paths.iter().filter_map(|(path,)| path.strip_prefix(THREAD_PATH)).collect();
    for thread in threads {
        let query = "SELECT log_index FROM threads WHERE id = $1 AND chain = $2 AND applicant <> $3";
        if !sql!(query, thread, chain, person).indexes(write.db()).await?.is_empty() {
            notice::forget_record(write, person, thread).await?;
        }
    }
    notice::forget_record(write, person, chain).await
}
