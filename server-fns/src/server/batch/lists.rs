//! Lists of batches, for a product or for one actor's event.

use axum::extract::State;
use sealmark_verifier::{
    batch::Batch,
    identity::Did,
    name::{Key, ProductName},
};

use super::view;
use crate::{
    batch::BatchView,
    server::{
        Server,
        db::{from_json, sql},
        http::{Page, Paging, Params, Result},
    },
};

const OF_PRODUCT: &str = "SELECT log_index, state FROM batches WHERE product = $1 AND completed = $2 AND log_index < $3 ORDER BY log_index DESC LIMIT $4";

/// An actor's batches, by one flag of its task.
macro_rules! of_actor {
    ($flag:literal) => {
        concat!(
            "SELECT b.log_index, b.state FROM tasks t JOIN batches b ON b.log_index = t.batch_index
             WHERE t.product = $1 AND t.",
            $flag,
            " = $2 AND t.batch_index < $3 AND t.actor = $5 AND t.event = $6
             ORDER BY t.batch_index DESC LIMIT $4"
        )
    };
}

pub(super) async fn pending_batches(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<BatchView>> {
    list(&server, &params, paging, of_actor!("done"), false).await
}

pub(super) async fn completed_batches(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<BatchView>> {
    list(&server, &params, paging, of_actor!("batch_completed"), true).await
}

pub(super) async fn completed_tasks(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<BatchView>> {
    params.required("actordid", Did::parse)?;
    list(&server, &params, paging, of_actor!("done"), true).await
}

async fn list(
    server: &Server,
    params: &Params,
    paging: Paging,
    of_actor: &'static str,
    flag: bool,
) -> Result<Page<BatchView>> {
    let product = params.required("productName", ProductName::parse)?;
    let actor = match params.get("actordid").or(params.get("allowedEvent")) {
        Some(_) => {
            Some((params.required("actordid", Did::parse)?, params.required("allowedEvent", Key::parse)?))
        }
        None => None,
    };
    let query = match &actor {
        Some((did, event)) => {
            sql!(of_actor, product, flag, paging.before, paging.rows_to_fetch(), did, event)
        }
        None => sql!(OF_PRODUCT, product, flag, paging.before, paging.rows_to_fetch()),
    };
    let rows: Vec<(i64, String)> = query.all(&mut *server.db.read().await?).await?;
    let views = rows.into_iter().map(|(index, state)| {
        let batch: Batch = from_json(&state)?;
        Ok((index, view::batch(&batch, actor.as_ref().and_then(|(did, event)| batch.task_for(event, did)))))
    });
    Ok(paging.page(views.collect::<Result<_>>()?))
}
