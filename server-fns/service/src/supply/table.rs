//! How the public side of rounds, receptions, stores' events and answers is kept.

use sealmark_store::{
    Error, Result,
    db::{Connection, Sql, from_json, sql, to_json},
    record::Table,
};
use sealmark_verifier::{
    digest::Digest,
    identity::Did,
    log::StatementEntry,
    record::{Position, Presentation},
    supply::{Deed, SupplyRefusal},
};

use crate::{books, business::Standings};

/// How deeds are kept.
#[derive(Default)]
pub struct DeedTable;

impl Table for DeedTable {
    type Record = Deed;

    async fn load_all(db: &mut Connection, ids: &[&str]) -> Result<Vec<Deed>> {
        let rows: Vec<(String,)> =
            Sql::for_each_of("SELECT state FROM deeds WHERE id IN (…)", ids, db).await?;
        rows.iter().map(|(state,)| from_json(state)).collect()
    }

    async fn allow(&mut self, db: &mut Connection, signer: &Did) -> Result<()> {
        Standings::default().require_free_to_sign(db, signer).await
    }

    async fn save(&mut self, db: &mut Connection, deed: &Deed, _: u64) -> Result<()> {
        let row =
            "INSERT INTO deeds (id, state) VALUES … ON CONFLICT (id) DO UPDATE SET state = excluded.state";
        db.upsert(1, sql!(row, deed.id, to_json(deed)?));
        Ok(())
    }

    /// A deed rests on the definition in force of what its signer is licensed for.
    async fn basis(
        &mut self,
        db: &mut Connection,
        _: Option<&Deed>,
        entry: &StatementEntry,
        _: Position,
    ) -> Result<Vec<u64>> {
        let licence = Digest::of(Presentation::verify(&entry.presentation)?.unverified_licence());
        let query = "SELECT p.log_index FROM licences l JOIN products p ON p.product = l.product WHERE l.token_digest = $1";
        sql!(query, licence).indexes(db).await
    }

    fn refuse(refusal: &SupplyRefusal) -> Error {
        books::refuse(refusal)
    }
}
