//! Which lane each route goes in.

use axum::http::Method;

use crate::web::Lane;

const SCANS: [&str; 5] = ["/document", "/bundle", "/status/1", "/status/tokens/1", "/checkpoint"];
const SCANS_BELOW: [&str; 6] = ["/item/", "/b/", "/B/", "/01/", "/gtin/", "/assets/"];

const SIGNING: [&str; 15] = [
    "/dispatch",
    "/hold",
    "/release",
    "/number_packs",
    "/round",
    "/receive",
    "/store_event",
    "/answer_pickups",
    "/init_new_batch",
    "/update_batch",
    "/correct_event",
    "/reassign_task",
    "/cancel_batch",
    "/recall",
    "/attachment",
];

/// Those that read many rows, draw a picture or hash a password. None takes a large body.
const COSTLY: [&str; 39] = [
    "/labels.zpl",
    "/labels.csv",
    "/statistics",
    "/statistics.xlsx",
    "/app/chart.xlsx",
    "/recall_status.xlsx",
    "/supply/rounds",
    "/log/confidential",
    "/app/trace_business",
    "/app/recall_business",
    "/login",
    "/pendingBatches",
    "/completedBatches",
    "/completedTasks",
    "/withdrawnBatches",
    "/actors",
    "/businesses.xlsx",
    "/active_actors",
    "/producers",
    "/stock",
    "/trace",
    "/trace.xlsx",
    "/epcis",
    "/code.png",
    "/labels",
    "/log/entries",
    "/app/people/export",
    "/app/attention",
    "/app/batch_table",
    "/app/businesses",
    "/app/letters",
    "/app/table_ids",
    "/app/catalogue",
    "/app/change_password",
    "/app/export_history",
    "/app/recall_traced",
    "/app/remove_authenticator",
    "/app/stock",
    "/app/trace",
];

pub fn lane(method: &Method, path: &str) -> Lane {
    if SCANS.contains(&path) || SCANS_BELOW.iter().any(|start| path.starts_with(start)) {
        if method.is_safe() { Lane::Scan } else { Lane::Other }
    } else if method == Method::POST && SIGNING.contains(&path) {
        Lane::Sign
    } else if COSTLY.contains(&path) || path.starts_with("/tile/entries/") || path.starts_with("/d/") {
        Lane::Costly
    } else {
        Lane::Other
    }
}
