//! Which of a database's errors pass by themselves, or with an operator's help.

use sqlx::postgres::PgDatabaseError;

use crate::Error;

// <https://sqlite.org/rescode.html>
const SQLITE_BUSY: u32 = 5;
const SQLITE_FULL: u32 = 13;
/// The file beside the write-ahead log could not grow.
const SQLITE_IOERR_SHMSIZE: u32 = 4874;

enum Outage {
    DiskFull,
    Unavailable,
}

impl From<sqlx::Error> for Error {
    fn from(cause: sqlx::Error) -> Self {
        match Outage::of(&cause) {
            Some(Outage::DiskFull) => Self::disk_full().because(cause),
            Some(Outage::Unavailable) => Self::database_unavailable().because(cause),
            None => Self::fault(cause),
        }
    }
}

impl Outage {
    fn of(error: &sqlx::Error) -> Option<Self> {
        let error = match error {
            sqlx::Error::Database(error) => error,
            sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::PoolClosed => {
                return Some(Self::Unavailable);
            }
            _ => return None,
        };
        match error.try_downcast_ref::<PgDatabaseError>() {
            Some(error) => Self::of_postgres(error.code()),
            None => Self::of_sqlite(error.code()?.parse().ok()?),
        }
    }

    fn of_sqlite(code: u32) -> Option<Self> {
        match code {
            SQLITE_FULL | SQLITE_IOERR_SHMSIZE => Some(Self::DiskFull),
            _ => (code & 0xff == SQLITE_BUSY).then_some(Self::Unavailable),
        }
    }

    /// <https://www.postgresql.org/docs/current/errcodes-appendix.html>
    fn of_postgres(code: &str) -> Option<Self> {
        // A lost connection, a lack of resources, a shutdown, a lock, a standby, a stalled transaction.
        let transient = ["08", "53", "57", "55P03", "25006", "25P03"];
        match code {
            "53100" => Some(Self::DiskFull),
            _ => transient.iter().any(|start| code.starts_with(start)).then_some(Self::Unavailable),
        }
    }
}
