//! The register of businesses.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::State,
    response::{IntoResponse, Response},
    routing::post,
};
use sealmark_client::{
    person::MAX_SHEET_BYTES,
    register::{BusinessStatus, BusinessView, Delivery, ImportReport, Invitation, Query, SheetOptions},
};
use sealmark_service::{
    batch::{Batches, overview},
    identity::{Admin, Staff},
    issuance, language,
    register::{self, Commit, Deadline, Fault, Register, Registrar, Renewal},
    sheet::{Format, SheetError},
};
use sealmark_store::{ErrorKind, compute};
use sealmark_verifier::{
    errors,
    json::{self, JsonError, Limits},
    text::{Text, ToText},
};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Routes;
use crate::web::{
    By, Error, Json, Linked, Paged, Params, PreferredLocale, Result, XLSX, download, read_up_to,
};

/// Room for a whole register in one request.
const LARGE: Limits = Limits { bytes: MAX_SHEET_BYTES, ..Limits::FILE };

errors! {
    enum RegisterError {
        FaultyRows { faults: Vec<Text> } => "Nothing was saved. {faults}",
        WhichLicences => "Give either “businessIds” or “endingBefore”.",
    }
}

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list, save))
        .routes(routes!(workbook))
        .routes(routes!(invite))
        .routes(routes!(renew))
        .routes(routes!(set_status))
        // These are the app's own, like its calls, but carry files.
        .route("/app/businesses/import", post(upload))
        .route("/app/tables/export", post(export))
}

/// A body of up to `limit` bytes. A stranger's is read too, so that they hear why, but none of it is kept.
async fn read_for<R>(caller: Result<By<R>>, limit: usize, body: Body) -> Result<(R, Option<Vec<u8>>)> {
    let bytes = read_up_to(if caller.is_ok() { limit } else { 0 }, body).await?;
    Ok((caller?.0, bytes))
}

async fn large_json<R, T: DeserializeOwned + Send + 'static>(
    caller: Result<By<R>>,
    body: Body,
) -> Result<(R, T)> {
    let (caller, bytes) = read_for(caller, LARGE.bytes, body).await?;
    let bytes =
        bytes.ok_or_else(|| Error::bad_json(JsonError::TooLarge { kilobytes: LARGE.bytes / 1024 }))?;
    let read = compute(move || {
        json::parse(&bytes, LARGE).and_then(|body| json::read(&body)).map_err(sealmark_store::Error::bad_json)
    });
    Ok((caller, read.await?))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Businesses {
    /// Each as `GET /businesses` gives it. A known `businessId` is updated, and a member that is left out is kept.
    #[schema(value_type = Vec<Object>)]
    businesses: Vec<Value>,
    /// Says what would happen, and saves nothing.
    #[serde(default)]
    dry_run: bool,
}

/// Adds and changes businesses, and gives the counts `added`, `changed` and `unchanged`. A refusal lists its `faults`.
#[utoipa::path(post, path = "/businesses", request_body = Businesses, responses((status = OK, body = Object)), security(("bearer" = [])))]
async fn save(
    State(registrar): State<Arc<Registrar>>,
    admin: Result<By<Admin>>,
    body: Body,
) -> Result<Response> {
    let (admin, Businesses { businesses, dry_run }) = large_json(admin, body).await?;
    let faults = match register::save_rows(&registrar, &admin, &businesses, dry_run).await? {
        Ok(counts) => return Ok(Json(counts).into_response()),
        Err(faults) => faults,
    };
    let listed = |Fault { row, field, cause, .. }: &Fault| {
        let id = businesses
            .get(row.saturating_sub(1))
            .and_then(|sent| sent.get("businessId")?.as_str())
            .map(json::excerpt);
        json!({"row": row, "businessId": id, "field": field, "detail": cause.to_string()})
    };
    let refusal = RegisterError::FaultyRows { faults: faults.iter().map(ToText::to_text).collect() };
    Ok(Error::bad_field("businesses", &refusal)
        .with_members([("faults", faults.iter().map(listed).collect())]))
}

#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[expect(dead_code, reason = "it describes what `asked_for` reads")]
struct Filter {
    /// Words that a business must all have, whatever their case and accents. Or the start of a wallet's DID.
    q: Option<String>,
    district: Option<String>,
    status: Option<BusinessStatus>,
}

fn asked_for(params: &Params) -> Query {
    let value = |name| params.get(name).unwrap_or_default().to_owned();
    Query {
        q: value("q"),
        filters: ["district", "status"].map(|name| (name.to_owned(), value(name))).into(),
        ..Query::default()
    }
}

/// Lists the register, newest first.
#[utoipa::path(get, path = "/businesses", params(Filter, Paged), responses((status = OK, body = [BusinessView])), security(("bearer" = [])))]
async fn list(
    State(register): State<Arc<Register>>,
    By(staff): By<Staff>,
    params: Params,
    paged: Paged,
) -> Result<Linked<BusinessView>> {
    Ok(paged.answer(register::list(&register, &staff, &asked_for(&params), paged.paging()).await?))
}

/// Gives the register as a spreadsheet that imports again unchanged.
#[utoipa::path(
    get, path = "/businesses.xlsx", params(Filter),
    responses((status = OK, content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")), security(("bearer" = []))
)]
async fn workbook(State(register): State<Arc<Register>>, _: By<Staff>, params: Params) -> Result<Response> {
    Ok(download(
        XLSX,
        "businesses.xlsx",
        register::export(&register, asked_for(&params), None, Format::Xlsx).await?.1,
    ))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Invite {
    business_id: String,
    /// Without it: by email, or else by text message, or else by hand.
    by: Option<Delivery>,
    /// The form that the `offer` is for: `jwt_vc_json`, or `dc+sd-jwt`.
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    format: issuance::Format,
}

/// Makes an invitation for one wallet, in place of any that is unused.
#[utoipa::path(post, path = "/invite_business", request_body = Invite, responses((status = OK, body = Invitation)), security(("bearer" = [])))]
async fn invite(
    State(registrar): State<Arc<Registrar>>,
    By(admin): By<Admin>,
    PreferredLocale(locale): PreferredLocale,
    Json(Invite { business_id, by, format }): Json<Invite>,
) -> Result<Json<Invitation>> {
    Ok(Json(register::invite(&registrar, &admin, &business_id, (by, format), locale.language().tag()).await?))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Renew {
    /// All of these businesses' licences.
    business_ids: Option<Vec<String>>,
    /// Or every licence that ends before this day or instant.
    ending_before: Option<String>,
    /// The last day, or an instant.
    valid_until: String,
}

/// Renews licences, and gives how many as `renewed`. Wallets get them with no PIN.
#[utoipa::path(post, path = "/renew", request_body = Renew, responses((status = OK, body = Object)), security(("bearer" = [])))]
async fn renew(
    State(registrar): State<Arc<Registrar>>,
    admin: Result<By<Admin>>,
    body: Body,
) -> Result<Json<Value>> {
    let (admin, Renew { business_ids, ending_before, valid_until }) = large_json(admin, body).await?;
    let deadline = |field, text: &str| Deadline::parse(text).map_err(|cause| Error::bad_field(field, &cause));
    let which = match (business_ids, ending_before) {
        (Some(ids), None) => Renewal::Of(ids),
        (None, Some(time)) => Renewal::EndingBefore(deadline("endingBefore", &time)?),
        _ => return Err(Error::bad_field("businessIds", &RegisterError::WhichLicences)),
    };
    Ok(Json(
        json!({"renewed": register::renew(&registrar, &admin, which, deadline("validUntil", &valid_until)?).await?}),
    ))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct SetStatus {
    business_id: String,
    status: BusinessStatus,
    /// Needed to suspend or to close. It is not public.
    reason: Option<String>,
}

/// Suspends a business, lifts that, or closes it for good. It gives the `status`.
#[utoipa::path(post, path = "/business_status", request_body = SetStatus, responses((status = OK, body = Object)), security(("bearer" = [])))]
async fn set_status(
    State(registrar): State<Arc<Registrar>>,
    By(admin): By<Admin>,
    Json(SetStatus { business_id, status, reason }): Json<SetStatus>,
) -> Result<Json<Value>> {
    register::set_statuses(&registrar, &admin, &[business_id], status, &reason.unwrap_or_default(), true)
        .await?;
    Ok(Json(json!({"status": status})))
}

/// Previews the spreadsheet in the body, or with `commit` stores it, or the next part of it.
async fn upload(
    State(registrar): State<Arc<Registrar>>,
    admin: Result<By<Admin>>,
    params: Params,
    body: Body,
) -> Result<Json<ImportReport>> {
    let (admin, file) = read_for(admin, MAX_SHEET_BYTES, body).await?;
    let file =
        file.ok_or_else(|| sealmark_store::Error::new(ErrorKind::Invalid, &SheetError::too_large()))?;
    let options =
        params.optional("options", |text| serde_json::from_str::<SheetOptions>(text))?.unwrap_or_default();
    let commit =
        if params.get("commit").is_some() { Commit::By(&admin, &registrar.licences) } else { Commit::Not };
    Ok(Json(register::import(&registrar, file, options, commit).await?))
}

#[derive(Deserialize)]
struct Export {
    table: String,
    query: Query,
    chosen: Option<Vec<String>>,
    language: String,
}

/// One of the portal's tables as a workbook: all that its query finds, or only the chosen rows.
async fn export(
    State((register, batches)): State<(Arc<Register>, Arc<Batches>)>,
    staff: Result<By<Staff>>,
    body: Body,
) -> Result<Response> {
    let (staff, Export { table, query, chosen, language }) = large_json(staff, body).await?;
    let locale = language::locale(&register.time_zone, &language);
    let file = match table.as_str() {
        "batches" => overview::export(&batches, &staff, &query, chosen.as_deref(), locale).await?,
        "licences" => register::export_licences(&register, query, chosen, locale).await?,
        _ => register::export(&register, query, chosen, Format::Xlsx).await?.1,
    };
    Ok(download(XLSX, "table.xlsx", file))
}
