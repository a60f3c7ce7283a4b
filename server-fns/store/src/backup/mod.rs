//! A whole deployment, copied to a file or from one.

mod file;
pub mod moving;

use std::path::Path;

use anyhow::{Context, ensure};
use file::{BackupReader, Header, Item, Writer};
use sealmark_system::disk;
use sealmark_verifier::digest::{base64url, from_base64url};

use crate::{
    db::{Connection, Database, Loader, Location, read_tables, sql},
    files::{self, FileStore},
    keys::{self, Keys},
    log::{self, Head, rekey, status},
};

/// The first schema that has stored files.
const FILES_SINCE: i64 = 3;

/// How many credentials are taken to have been issued since a backup. A recovery that knows of more allows for those.
const CREDENTIALS_SINCE: u64 = 60_000;

/// A part may be missing only if its file has been erased meanwhile, or is known to be damaged.
async fn require_gone(database: &Database, id: &str) -> anyhow::Result<()> {
    let file = files::File::find(&mut database.read().await?, id).await?;
    ensure!(
        file.is_none_or(|file| file.blocked),
        "the file {id} is not in the file store: give --files as the server has it"
    );
    Ok(())
}

/// Saves one moment of the database, which may be in use, and gives the size of its log then.
pub async fn save(
    data: &Path,
    from: &Location,
    store: &FileStore,
    to: &Path,
    with_keys: bool,
) -> anyhow::Result<u64> {
    ensure!(!to.exists(), "{} exists: choose another name", to.display());
    let (keys, database) = (Keys::read(data)?, Database::connect(from).await?);
    let mut db = database.snapshot().await?;
    let keys = rekey::as_used_in(keys, &mut db).await?;
    let head = Head::read(&keys, &mut db).await?;
    let schema = schema(&mut db).await?;
    let header = Header::new(schema, with_keys.then(|| keys.to_json()));
    let mut file = Writer::begin(to, &header)?;
    read_tables(&mut db, async |line| file.write(&line)).await?;
    let files = if schema >= FILES_SINCE { files::kept(&mut db).await? } else { Vec::new() };
    drop(db);
    for (id, parts) in files {
        for part in 0..parts.cast_unsigned() {
            match store.get(&id, part).await? {
                Some(bytes) => file.write(&Item::Part { file: id.clone(), part, bytes: base64url(bytes) })?,
                None => require_gone(&database, &id).await?,
            }
        }
    }
    file.finish(&keys.secret)?;
    database.close().await;
    Ok(head.size)
}

/// Fills an empty database from a backup, and gives the size of its log. Unless all of it checks,
/// the database stays empty.
pub async fn restore(from: &Path, data: &Path, to: &Location, store: &FileStore) -> anyhow::Result<u64> {
    let (mut file, header) = BackupReader::open(from)?;
    let has_keys = data.join(keys::FILE).exists();
    // Keys that are there already may be later ones, which the next start will log.
    let keys = match &header.keys {
        Some(saved) if !has_keys => {
            Keys::from_json(saved).context("the keys in the backup cannot be read")?
        }
        _ => Keys::read(data)
            .context("this backup was made without its keys: put keys.json in the data folder")?,
    };
    disk::create_private_dir(data)?;
    let database = Database::connect(to).await?;
    let mut db = claim(&database, to, header.schema).await?;
    let (mut loader, mut has_files) = (Loader::new(&mut db).await?, false);
    while let Some(item) = file.next(&keys)? {
        match item {
            Item::Line(line) => loader.take(line).await.context("the backup cannot be loaded")?,
            Item::Part { .. } => has_files = true,
        }
    }
    let head = take_over(&keys, &mut db).await.context("the backup's log does not check")?;
    if has_files {
        restore_files(from, &keys, store).await?;
    }
    if !has_keys {
        keys.create(data)?;
    }
    db.commit().await?;
    database.migrate_to(Database::newest_schema()).await?;
    database.close().await;
    Ok(head.size)
}

/// Checks the log that has been loaded, and keeps it from giving out a status bit that a later credential may have.
async fn take_over(keys: &Keys, db: &mut Connection) -> anyhow::Result<Head> {
    let keys = rekey::as_used_in(Keys::from_json(&keys.to_json())?, db).await?;
    let mut head = log::rebuild(&keys, db).await?;
    status::retire_bits(&mut head, CREDENTIALS_SINCE);
    head.save(&keys, db).await?;
    Ok(head)
}

/// A second reading, because a store cannot undo what a damaged backup would put in it.
async fn restore_files(from: &Path, keys: &Keys, store: &FileStore) -> anyhow::Result<()> {
    let (mut backup, _) = BackupReader::open(from)?;
    while let Some(item) = backup.next(keys)? {
        if let Item::Part { file, part, bytes } = item {
            store.put(&file, part, from_base64url(&bytes).context("the backup is damaged")?).await?;
        }
    }
    Ok(())
}

/// A transaction in a database that is empty, and that no server can begin to use meanwhile.
async fn claim(database: &Database, location: &Location, schema: i64) -> anyhow::Result<Connection> {
    database.migrate_to(schema).await?;
    let mut db = database.write().await?;
    ensure!(Head::lock_if_new(&mut db).await?, occupied(location));
    Ok(db)
}

fn occupied(location: &Location) -> String {
    format!("{location} already holds a deployment, which is left as it is: choose an empty one")
}

async fn schema(db: &mut Connection) -> anyhow::Result<i64> {
    let newest = sql!("SELECT MAX(version) FROM _sqlx_migrations").optional::<(i64,)>(db).await?;
    Ok(newest.context("the database has no schema")?.0)
}
