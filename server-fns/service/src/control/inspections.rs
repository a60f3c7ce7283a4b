//! Visits, samples and laboratories' results. Each is the confidential part of an entry in the log.

use sealmark_client::{
    batch::Logged,
    control::{Inspection, InspectionView},
    sealed::harmless_type,
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::sql,
    files::{self, File, UploadError},
    log::{self, Log, Writer},
    record,
};
use sealmark_verifier::{
    batch::{
        Batch, DocumentId, MAX_ATTACHMENTS,
        marks::{HELD, INSPECTED, InspectionOutcome, Published},
    },
    digest::Digest,
    errors, json,
    name::Label,
    supply::{SupplyRefusal, statement::INSPECTION},
    text,
    time::{DAY, Date, Timestamp},
};
use serde::{Deserialize, Serialize};

use super::{Control, holds, link_key, notices, producer_of};
use crate::{
    batch::{attachments, state::Row, stops},
    books::{self, fault},
    business::Business,
    identity::Staff,
    paging::{Page, Paging},
    supply::{
        alerts::{self, Topic},
        orders, read,
        register::Scheme,
    },
};

const FILES: &str = "inspection files";
/// Each lengthens the batch's bundle.
const MOST_PUBLISHED: usize = 20;

errors! {
    enum InspectionError {
        NotOneSubject => "Name one of “businessId”, “round” and “documentId”.",
        MissingFinding => "Say what was found.",
        FutureInspection { today: Date } => "An inspection cannot be dated after today, which is {today}.",
        OnlyForBatches => "Only the inspection of a batch can be published, or put it on hold.",
        TooManyPublished { limit: usize } => "A batch can have at most {limit} published inspections.",
        TooManyFiles { limit: usize } => "An inspection can have at most {limit} files.",
    }
}

/// What the log's entry stands for, beside its salt and who said it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Part {
    inspection: Inspection,
    by_certifier: bool,
    /// The register's number of the business that it concerns.
    business: u64,
    subject: Option<String>,
    time: Timestamp,
    #[serde(default, skip_serializing)]
    by: String,
}

/// What a list is of.
pub enum Of {
    /// Everything.
    All,
    /// A business, with its rounds and its batches.
    Business(String),
    /// A round or a batch.
    Record(DocumentId),
}

fn tag(log: &Log, of: &dyn std::fmt::Display) -> String {
    books::tag(log, &format!("inspected {of}"))
}

/// It is keyed, so that the database does not show that it holds a file which somebody else has.
fn file_id(log: &Log, hash: Digest) -> String {
    link_key(log, &[FILES, &hash.to_string()])
}

/// Stores a PDF or a picture, encrypted, for an inspection to name. Gives its hash.
pub async fn store_file(control: &Control, staff: &Staff, file: Vec<u8>) -> Result<Digest> {
    attachments::require_harmless(&file)?;
    let (log, hash) = (&control.log, Digest::of(&file));
    let (id, until, mut write) = (file_id(log, hash), log.now().plus(DAY), Writer::begin(log).await?);
    if File::find(write.db(), &id).await?.is_none() {
        files::reserve(write.db(), &id, &tag(log, &staff.name()), "", file.len() as u64, until).await?;
    }
    write.commit().await?;
    // Replacing the keys rewrites rows, and no files.
    let sealed = log.keys.first_secret().key(FILES).encrypt(&file, &id)?;
    files::add_part(log, &control.files, &id, 0, sealed.into(), until).await.map(|()| hash)
}

/// The media type and the bytes of the file with this hash, if an inspection names it.
pub async fn file(control: &Control, _: &Staff, hash: Digest) -> Result<(&'static str, Vec<u8>)> {
    let (log, id) = (&control.log, file_id(&control.log, hash));
    File::find(&mut log.db.read().await?, &id).await?.filter(File::is_kept).ok_or(UploadError::NoSuchFile)?;
    let sealed = control.files.get(&id, 0).await?.and_then(|sealed| String::from_utf8(sealed).ok());
    let bytes = sealed.and_then(|sealed| log.keys.first_secret().key(FILES).decrypt(&sealed, &id));
    let found = bytes
        .filter(|bytes| Digest::of(bytes.as_slice()) == hash)
        .and_then(|bytes| Some((harmless_type(&bytes)?, bytes.to_vec())));
    found.ok_or_else(|| Error::damaged("an inspection's file is missing, or is not what was logged"))
}

fn check(inspection: &Inspection, today: Date) -> Result<()> {
    let (field, cause) = match inspection {
        Inspection { finding, .. } if finding.trim().is_empty() => {
            ("finding", InspectionError::MissingFinding)
        }
        Inspection { date, .. } if *date > today => ("date", InspectionError::FutureInspection { today }),
        Inspection { files, .. } if files.len() > MAX_ATTACHMENTS => {
            ("files", InspectionError::TooManyFiles { limit: MAX_ATTACHMENTS })
        }
        Inspection { document_id: None, publish, hold, .. } if *publish || hold.is_some() => {
            ("publish", InspectionError::OnlyForBatches)
        }
        _ => return Ok(()),
    };
    Err(Error::bad_field(field, &cause))
}

/// The number of the business that `inspection` concerns, and what its round or its batch is called.
async fn subject(write: &mut Writer<'_>, inspection: &Inspection) -> Result<(u64, Option<String>)> {
    let (log, db) = (write.log(), write.db());
    match (&inspection.business_id, &inspection.round, &inspection.document_id) {
        (Some(id), None, None) => Ok((Business::require(db, id).await?.number, None)),
        (None, Some(id), None) => {
            let round = books::open(log, db)
                .round(id)
                .await
                .map_err(fault)?
                .ok_or_else(|| books::refuse(&SupplyRefusal::UnknownRound))?;
            Ok((round.from, round.round_id.as_ref().map(Label::to_string)))
        }
        (None, None, Some(id)) => {
            let Row { batch, .. } = Row::require(db, id.as_str()).await?;
            Ok((producer_of(db, &batch).await?.number, Some(batch.batch_id.to_string())))
        }
        _ => Err(Error::bad_field("documentId", &InspectionError::NotOneSubject)),
    }
}

async fn publish(
    write: &mut Writer<'_>,
    staff: &Staff,
    id: &DocumentId,
    inspection: &Inspection,
) -> Result<()> {
    if stops::marks(write.db(), id).await?.inspections.len() == MOST_PUBLISHED {
        return Err(Error::new(
            ErrorKind::Conflict,
            &InspectionError::TooManyPublished { limit: MOST_PUBLISHED },
        ));
    }
    let (&Inspection { kind, date, outcome, .. }, finding) =
        (inspection, inspection.finding.trim().to_owned());
    let certifier = Label::parse(&staff.name()).ok().filter(|_| staff.is_certifier());
    record::annex::<Batch>(
        write,
        id.as_str(),
        INSPECTED,
        json::write(&Published { kind, date, outcome, finding, certifier }),
    )
    .await
}

/// Logs `inspection`, with any hold and any public copy that it asks for: all of that, or nothing.
pub async fn record(control: &Control, staff: Staff, inspection: Inspection) -> Result<Logged> {
    let (log, mut write) = (&control.log, Writer::begin(&control.log).await?);
    let scheme = Scheme::read(control, write.db(), log.now()).await?;
    check(&inspection, scheme.today())?;
    let (business, subject) = subject(&mut write, &inspection).await?;
    for id in Vec::from_iter(inspection.files.iter().map(|file| file_id(log, file.hash))) {
        File::find(write.db(), &id).await?.filter(|file| file.parts > 0).ok_or(UploadError::UploadGone)?;
        files::keep(write.db(), &id).await?;
    }
    let part = Part {
        inspection,
        by_certifier: staff.is_certifier(),
        business,
        subject,
        time: scheme.now,
        by: String::new(),
    };
    let (index, inspection) =
        (orders::enter(control, &mut write, INSPECTION, (&staff.name(), 0), &part).await?, &part.inspection);
    let record = inspection.document_id.as_ref().or(inspection.round.as_ref());
    let subject = record.map(|id| tag(log, id)).unwrap_or_default();
    write.db().insert(sql!(
        "INSERT INTO inspections (log_index, subject, business) VALUES …",
        index,
        subject,
        tag(log, &business)
    ));
    if inspection.outcome == InspectionOutcome::Failed {
        let line = text!(
            "{kind} by {name}, {date}: {finding}",
            kind = inspection.kind,
            name = staff.name(),
            date = inspection.date,
            finding = inspection.finding
        );
        let topic = Topic {
            kind: "inspection",
            about: index.to_string(),
            document: inspection.document_id.as_ref(),
            business,
            scheme: &scheme,
        };
        let mut books = books::open(log, write.db());
        alerts::set(&mut books, &topic, vec![line]).await?;
        books::save(books)?;
    }
    if let Some(id) = inspection.document_id.as_ref().filter(|_| inspection.publish) {
        publish(&mut write, &staff, id, inspection).await?;
    }
    if let Some((id, reason)) = inspection.document_id.as_ref().zip(inspection.hold.as_ref()) {
        staff.officer()?;
        holds::order_in(&mut write, id, HELD, reason).await?;
    }
    write.commit().await?;
    notices::send_soon(control).await;
    Ok(Logged { receipt: log::receipt(log, index).await? })
}

/// Newest first.
pub async fn list(control: &Control, _: &Staff, of: Of, paging: Paging) -> Result<Page<InspectionView>> {
    let ((mut db, scheme), log, limit) = (read::begin(control).await?, &control.log, paging.rows_to_fetch());
    let queries = match of {
        Of::All => vec![sql!(
            "SELECT log_index FROM inspections WHERE log_index < $1 ORDER BY log_index DESC LIMIT $2",
            paging.before,
            limit
        )],
        Of::Record(id) => {
            let query = "SELECT log_index FROM inspections WHERE subject = $1 AND log_index < $2 ORDER BY log_index DESC LIMIT $3";
            vec![sql!(query, tag(log, &id), paging.before, limit)]
        }
        Of::Business(id) => {
            let query = "SELECT log_index FROM inspections WHERE business = $1 AND log_index < $2 ORDER BY log_index DESC LIMIT $3";
            let numbers = scheme.register.numbers_of(&Business::require(&mut db, &id).await?);
            numbers.iter().map(|number| sql!(query, tag(log, number), paging.before, limit)).collect()
        }
    };
    let mut indexes = Vec::new();
    for query in queries {
        indexes.extend(query.indexes(&mut db).await?);
    }
    let mut parts = books::parts_at(books::open(log, &mut db).shelf(), &indexes).await?;
    parts.sort_by_key(|(index, _)| std::cmp::Reverse(*index));
    let view = |(index, part): (u64, serde_json::Value)| {
        let Part { inspection, by_certifier, business, subject, time, by } = json::read(&part)?;
        let name = scheme.business(business)?.name.clone();
        Ok((index.cast_signed(), InspectionView { inspection, index, time, by, by_certifier, name, subject }))
    };
    Ok(paging.page(parts.into_iter().map(view).collect::<Result<_>>()?))
}
