//! Lists of batches, for a product or for one actor's event.

use axum::extract::State;
use sealmark_verifier::{
    identity::Did,
    name::{Key, ProductName},
    time::DAY,
};

use super::{store::Row, view};
use crate::{
    batch::BatchView,
    calls::Concerns,
    server::{
        Server,
        db::{containing, sql},
        http::{Page, Paging, Params, Result},
    },
};

const OF_PRODUCT: &str = "SELECT state, withdrawn FROM batches
    WHERE product = $1 AND completed = $2 AND log_index < $3 AND search LIKE $5 ESCAPE '!'
    ORDER BY log_index DESC LIMIT $4";

/// Describes what `list` reads.
#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query, rename_all = "camelCase")]
#[expect(dead_code, reason = "names are matched in any letter case, by `Params`")]
struct Filter {
    product_name: String,
    /// With `allowedEvent`: only this actor's batches.
    actordid: Option<String>,
    allowed_event: Option<String>,
    /// Without an actor: a part of the batch's number, or of the name of a business in it.
    q: Option<String>,
}

/// An actor's batches, by one flag of its task.
macro_rules! of_actor {
    ($flag:literal) => {
        concat!(
            "SELECT b.state, b.withdrawn FROM tasks t JOIN batches b ON b.log_index = t.batch_index
             WHERE t.product = $1 AND t.",
            $flag,
            " = $2 AND t.batch_index < $3 AND t.actor = $5 AND t.event = $6
             ORDER BY t.batch_index DESC LIMIT $4"
        )
    };
}

/// Lists unfinished batches, or those that await an actor.
#[utoipa::path(get, path = "/pendingBatches", params(Filter, Paging), responses((status = OK, body = [BatchView])))]
pub(super) async fn pending_batches(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<BatchView>> {
    list(&server, &params, paging, of_actor!("done"), false).await
}

/// Lists finished batches.
#[utoipa::path(get, path = "/completedBatches", params(Filter, Paging), responses((status = OK, body = [BatchView])))]
pub(super) async fn completed_batches(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<BatchView>> {
    list(&server, &params, paging, of_actor!("batch_completed"), true).await
}

/// Lists the batches in which an actor has signed its event.
#[utoipa::path(get, path = "/completedTasks", params(Filter, Paging), responses((status = OK, body = [BatchView])))]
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
        None => sql!(
            OF_PRODUCT,
            product,
            flag,
            paging.before,
            paging.rows_to_fetch(),
            containing(params.get("q"))
        ),
    };
    Ok(view::page(server, paging, &Row::all(&mut server.db.read().await?, query).await?, actor.as_ref()))
}

/// Lists the batches that are cancelled, recalled, or made from a recalled one.
#[utoipa::path(
    get, path = "/withdrawnBatches", params(("productName" = String, Query), ("q" = Option<String>, Query), Paging),
    responses((status = OK, body = [BatchView]))
)]
pub(super) async fn withdrawn_batches(
    State(server): State<Server>,
    params: Params,
    paging: Paging,
) -> Result<Page<BatchView>> {
    let query = sql!(
        "SELECT state, withdrawn FROM batches WHERE withdrawn = 1 AND product = $1 AND log_index < $2 AND search LIKE $3 ESCAPE '!'
         ORDER BY log_index DESC LIMIT $4",
        params.required("productName", ProductName::parse)?, paging.before, containing(params.get("q")), paging.rows_to_fetch()
    );
    Ok(view::page(&server, paging, &Row::all(&mut server.db.read().await?, query).await?, None))
}

pub(crate) async fn stalled(server: &Server) -> Result<Vec<BatchView>> {
    let query = sql!(
        "SELECT state, withdrawn FROM batches WHERE completed = 0 AND updated_at < $1 ORDER BY updated_at DESC LIMIT $2",
        server.now().plus(-Concerns::STALLED_DAYS * DAY),
        Concerns::LIMIT
    );
    Ok(Row::all(&mut server.db.read().await?, query)
        .await?
        .iter()
        .map(|row| view::batch(server, row, None))
        .collect())
}
