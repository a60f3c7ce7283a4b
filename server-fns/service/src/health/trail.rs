//! Who did what in which record: for its patient, for each doctor, and for the admins.

use sealmark_client::{
    health::{Access, HistoryView},
    random,
};
use sealmark_store::{
    Error, Result,
    db::{Connection, Sql, from_json, sql, to_json},
    log::{Log, Writer},
    record::{self, Table},
};
use sealmark_verifier::{
    digest::Digest,
    health::{Act, Health, REFUSED, Reading, Refused},
    json,
    private::{Deed, Happening},
    text,
    time::{MINUTE, Timestamp},
};

use super::{HealthRecords, HealthTable, damage, id_of, no_access, requests};
use crate::{alert, identity::Member};

const PAGE: usize = 50;
/// A bundle with many more reads would be too large to be checked.
const EXPORTED_LINES: usize = 2_000;
const HOUR: i64 = 60 * MINUTE;
/// More reads than this in an hour, by one person, raise an alert.
const USUAL_READS: u64 = 200;
/// How long after its read is logged an attachment's parts are served.
const FILE_TIME: i64 = 2 * HOUR;

struct Row<'a> {
    index: u64,
    record: &'a str,
    action: &'a str,
    file: &'a str,
    happening: &'a Happening,
}

fn insert(log: &Log, db: &mut Connection, member: &Member, row: Row<'_>) -> Result<()> {
    let Row { index, record, action, file, happening } = row;
    db.insert(sql!(
        "INSERT INTO health_trail (log_index, record_id, person, own, action, file, noted_at, words, hash) VALUES …",
        index,
        record,
        member.id(),
        record == id_of(log, member.id()),
        action,
        file,
        happening.time,
        to_json(&happening.what)?,
        happening.hash.map(|hash| hash.to_string()).unwrap_or_default()
    ));
    Ok(())
}

/// Lists `act`, which has just been admitted to `record` at `index`.
pub(super) async fn add(
    records: &HealthRecords,
    write: &mut Writer<'_>,
    member: &Member,
    record: &Health,
    act: &Act,
    index: u64,
) -> Result<()> {
    let Some(happening) = record.history.last() else { return Ok(()) };
    let file = if let Act::Read(Reading::File(file)) = act { file } else { "" };
    insert(
        &records.log,
        write.db(),
        member,
        Row { index, record: &record.id, action: act.name(), file, happening },
    )?;
    let one_too_many = sql!(
        "SELECT log_index FROM health_trail WHERE person = $1 AND noted_at > $2 AND action = $3 LIMIT 1 OFFSET $4",
        member.id(),
        happening.time.plus(-HOUR),
        Act::READ,
        USUAL_READS
    );
    if matches!(act, Act::Read(_)) && !one_too_many.indexes(write.db()).await?.is_empty() {
        let what = text!(
            "{name} read health records more than {count} times in an hour.",
            name = member.name(),
            count = USUAL_READS
        );
        alert::raise(&records.alerts, write, &format!("reads {}", member.id()), "", &what).await?;
    }
    Ok(())
}

/// `outcome`, after logging it if it is a refusal of access. Its transaction must have ended.
pub(super) async fn noting_refusal<T>(
    records: &HealthRecords,
    member: &Member,
    id: &str,
    outcome: Result<T>,
) -> Result<T> {
    let refusal = match outcome {
        Err(refusal) if refusal.code() == no_access().code() => refusal,
        outcome => return outcome,
    };
    let mut write = Writer::begin(&records.log).await?;
    // The log's size is public, so whether it grows must depend only on what this person knows already.
    if requests::has_asked(write.db(), member.id(), id).await? {
        let refused = Refused { person: member.id().to_owned(), name: member.name(), salt: random::token()? };
        let (state, body) = (HealthTable::load(write.db(), id).await?, json::write(&refused));
        let (time, hash) = (write.next().time, Some(json::digest(&body)?));
        let index =
            record::order::<HealthTable>(&records.log, &mut write, (id.to_owned(), state), REFUSED, "", body)
                .await?;
        let happening = &Happening { time, what: Refused::describe(&refused.name), file: None, hash };
        insert(
            &records.log,
            write.db(),
            member,
            Row { index, record: id, action: REFUSED, file: "", happening },
        )?;
    }
    let what = text!("{name} was refused access to a health record.", name = member.name());
    alert::raise(&records.alerts, &mut write, &format!("refused {}", member.id()), "", &what).await?;
    write.commit().await.and(Err(refusal))
}

/// The attachments whose reading `person` has lately signed for.
pub(super) async fn files_read(
    log: &Log,
    db: &mut Connection,
    person: &str,
    record: &str,
) -> Result<Vec<String>> {
    let query = sql!(
        "SELECT record_id, file FROM health_trail WHERE person = $1 AND noted_at > $2 AND file <> ''",
        person,
        log.now().plus(-FILE_TIME)
    );
    Ok(query
        .all::<(String, String)>(db)
        .await?
        .into_iter()
        .filter(|(id, _)| id == record)
        .map(|(_, file)| file)
        .collect())
}

fn hash(text: &str) -> Result<Digest> {
    Digest::parse(text).map_err(|_| Error::damaged("a hash in the audit trail was altered"))
}

/// What happened in the member's record before a log position: all of it, or only what `others` did.
pub async fn of_record(
    records: &HealthRecords,
    member: &Member,
    before: Option<u64>,
    others: bool,
) -> Result<HistoryView> {
    let id = id_of(&records.log, member.id());
    let Lines { indexes, hashes, before } = lines(&records.log, &id, before, others, PAGE).await?;
    let bundle = damage::replayed(records, &id, &indexes).await?.map(|(bundle, _)| bundle);
    Ok(HistoryView { bundle, hashes, before })
}

/// As much of the member's history before a log position as one file can hold.
pub async fn for_export(log: &Log, member: &Member, before: Option<u64>) -> Result<HistoryView> {
    let id = id_of(log, member.id());
    let Lines { indexes, hashes, before } = lines(log, &id, before, false, EXPORTED_LINES).await?;
    // A bundle that fails for its size must not block the record.
    let bundle = record::replayed::<HealthTable>(log, &id, &indexes).await?.map(|(bundle, _)| bundle);
    Ok(HistoryView { bundle, hashes, before })
}

/// Part of a record's trail, newest first.
struct Lines {
    indexes: Vec<u64>,
    hashes: Vec<Digest>,
    /// The cursor for the part before, if there is one.
    before: Option<u64>,
}

async fn lines(log: &Log, id: &str, before: Option<u64>, others: bool, most: usize) -> Result<Lines> {
    let query = sql!(
        "SELECT log_index, hash FROM health_trail WHERE record_id = $1 AND log_index < $2 AND own <= $3 ORDER BY log_index DESC LIMIT $4",
        id,
        before.unwrap_or(u64::MAX),
        !others,
        most as u64 + 1
    );
    let mut rows: Vec<(i64, String)> = query.all(&mut log.db.read().await?).await?;
    let has_more = rows.len() > most;
    rows.truncate(most);
    let indexes: Vec<u64> = rows.iter().map(|(index, _)| index.cast_unsigned()).collect();
    Ok(Lines {
        hashes: rows.iter().map(|(_, text)| hash(text)).collect::<Result<_>>()?,
        before: indexes.last().copied().filter(|_| has_more),
        indexes,
    })
}

/// What `member` did in other people's records before a log position, and whether there is more.
pub async fn of_doctor(log: &Log, member: &Member, before: Option<u64>) -> Result<(Vec<Access>, bool)> {
    let query = sql!(
        "SELECT t.log_index, t.noted_at, t.words, t.hash, COALESCE(NULLIF(r.patient, ''), r.email, '') FROM health_trail t
         LEFT JOIN health_requests r ON r.record_id = t.record_id AND r.doctor = t.person
         WHERE t.person = $1 AND t.own = 0 AND t.log_index < $2 ORDER BY t.log_index DESC LIMIT $3",
        member.id(),
        before.unwrap_or(u64::MAX),
        PAGE as u64 + 1
    );
    page(log, query).await
}

/// What anybody did in any record before a log position, and whether there is more.
pub async fn of_all(log: &Log, before: Option<u64>) -> Result<(Vec<Access>, bool)> {
    let query = sql!(
        "SELECT t.log_index, t.noted_at, t.words, t.hash, COALESCE(r.patient, '') FROM health_trail t
         LEFT JOIN health_records r ON r.id = t.record_id WHERE t.log_index < $1 ORDER BY t.log_index DESC LIMIT $2",
        before.unwrap_or(u64::MAX),
        PAGE as u64 + 1
    );
    page(log, query).await
}

async fn page(log: &Log, query: Sql) -> Result<(Vec<Access>, bool)> {
    let rows: Vec<(i64, i64, String, String, String)> = query.all(&mut log.db.read().await?).await?;
    let has_more = rows.len() > PAGE;
    let access = |(index, time, words, digest, patient): (i64, i64, String, String, String)| {
        let (time, patient) = (Timestamp::from_unix(time), Some(patient).filter(|name| !name.is_empty()));
        Ok(Access {
            index: index.cast_unsigned(),
            time,
            what: from_json(&words)?,
            patient,
            hash: hash(&digest)?,
        })
    };
    Ok((rows.into_iter().take(PAGE).map(access).collect::<Result<_>>()?, has_more))
}
