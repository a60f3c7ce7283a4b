//! A whole deployment, copied: to a file, from a file, or to another database.

mod file;

use std::path::Path;

use anyhow::{Context, ensure};

use self::file::{Header, Reader, Writer};
use super::{
    db::{Connection, Database, Loader, Location, read_tables, sql},
    files,
    keys::{self, Keys},
    log::{self, Head},
};

/// Saves one moment of the database, which may be in use, and gives the size of its log then.
pub(crate) async fn save(data: &Path, from: &Location, to: &Path, with_keys: bool) -> anyhow::Result<u64> {
    ensure!(!to.exists(), "{} exists: choose another name", to.display());
    let (keys, database) = (Keys::read(data)?, Database::connect(from).await?);
    let mut db = database.snapshot().await?;
    let head = Head::read(&keys, &mut db).await?;
    let header = Header::new(schema(&mut db).await?, with_keys.then(|| keys.to_json()));
    let mut file = Writer::begin(to, &header)?;
    read_tables(&mut db, async |line| file.write(&line)).await?;
    file.finish(&keys.secret)?;
    drop(db);
    database.close().await;
    Ok(head.size)
}

/// Fills an empty database from a backup, and gives the size of its log. Unless all of it checks,
/// the database stays empty.
pub(crate) async fn restore(from: &Path, data: &Path, to: &Location) -> anyhow::Result<u64> {
    let (mut file, header) = Reader::open(from)?;
    let has_keys = data.join(keys::FILE).exists();
    // Keys that are there already may be later ones, which the next start will log.
    let keys = match &header.keys {
        Some(saved) if !has_keys => {
            Keys::from_json(saved).context("the keys in the backup cannot be read")?
        }
        _ => Keys::read(data)
            .context("this backup was made without its keys: put keys.json in the data folder")?,
    };
    files::create_private_dir(data)?;
    let database = empty(to, header.schema).await?;
    let mut db = database.write().await?;
    let mut loader = Loader::new(&mut db).await?;
    while let Some(line) = file.next(&keys.secret)? {
        loader.take(line).await.context("the backup cannot be loaded")?;
    }
    let head = log::audit(&keys, &mut db).await.context("the backup's log does not check")?;
    if !has_keys {
        keys.create(data)?;
    }
    db.commit().await?;
    database.migrate_to(Database::newest_schema()).await?;
    database.close().await;
    Ok(head.size)
}

/// Copies everything to an empty database, retires the old one, and gives the size of the log.
pub(crate) async fn migrate(data: &Path, from: &Location, to: &Location) -> anyhow::Result<u64> {
    let (keys, old) = (Keys::read(data)?, Database::open(from).await?);
    let new = empty(to, Database::newest_schema()).await?;
    // The lock is held to the end, so a server that is still running can add nothing that would be left behind.
    let (mut source, mut target) = (old.write().await?, new.write().await?);
    let head = Head::lock(&keys, &mut source).await?;
    let mut loader = Loader::new(&mut target).await?;
    read_tables(&mut source, async |line| loader.take(line).await).await?;
    let size = log::audit(&keys, &mut target).await.context("the log does not check")?.size;
    head.into_moved().save(&keys, &mut source).await?;
    target.commit().await?;
    source.commit().await?;
    old.close().await;
    new.close().await;
    Ok(size)
}

async fn empty(location: &Location, schema: i64) -> anyhow::Result<Database> {
    let database = Database::connect(location).await?;
    database.migrate_to(schema).await?;
    ensure!(
        log::is_empty(&database).await?,
        "{location} already holds a deployment, which is left as it is: choose an empty one"
    );
    Ok(database)
}

async fn schema(db: &mut Connection) -> anyhow::Result<i64> {
    let newest = sql!("SELECT MAX(version) FROM _sqlx_migrations").optional::<(i64,)>(db).await?;
    Ok(newest.context("the database has no schema")?.0)
}
