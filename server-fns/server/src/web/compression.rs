//! Compresses answers. A scan's are made anew for each shopper, so for those speed counts for more than the last kilobyte.

use std::{cell::RefCell, io};

use axum::{
    body::to_bytes,
    extract::Request,
    http::{HeaderMap, HeaderValue, header},
    middleware::Next,
    response::Response,
};
use sealmark_store::compute_if_large;
use tower_http::{
    CompressionLevel,
    compression::{CompressionLayer, DefaultPredicate, Predicate, predicate::NotForContentType},
};
use zstd::bulk::Compressor;

use super::{Error, Result};

/// For most answers.
pub const USUAL: i32 = 4;
/// For a scan's, which come out a little larger.
pub const QUICK: i32 = 1;

/// Brotli or gzip, for an answer that is not yet compressed.
pub fn layer(quality: i32) -> CompressionLayer<impl Predicate> {
    // Ciphertext, which is all that has this type, does not shrink.
    let worthwhile = DefaultPredicate::new().and(NotForContentType::const_new("application/octet-stream"));
    CompressionLayer::new().quality(CompressionLevel::Precise(quality)).compress_when(worthwhile)
}

/// An offer with a weight is left to [`layer`].
fn takes_zstd(request: &HeaderMap) -> bool {
    let offers = request.get_all(header::ACCEPT_ENCODING).iter().filter_map(|offers| offers.to_str().ok());
    offers.flat_map(|offers| offers.split(',')).any(|offer| offer.trim() == "zstd")
}

/// Zstandard, for a client that takes it. `tower-http` would set up a new compressor for each answer.
pub async fn with_zstd(request: Request, next: Next) -> Result<Response> {
    let (is_taken, response) = (takes_zstd(request.headers()), next.run(request).await);
    if !is_taken || !response.status().is_success() {
        return Ok(response);
    }
    let (mut parts, body) = response.into_parts();
    let plain = to_bytes(body, usize::MAX).await.map_err(Error::fault)?;
    let compressed = compute_if_large(plain.len(), move || Ok(compress(&plain)?)).await?;
    parts.headers.remove(header::CONTENT_LENGTH);
    parts.headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("zstd"));
    parts.headers.append(header::VARY, header::ACCEPT_ENCODING.into());
    Ok(Response::from_parts(parts, compressed.into()))
}

fn compress(plain: &[u8]) -> io::Result<Vec<u8>> {
    thread_local! {
        static COMPRESSOR: RefCell<Option<Compressor<'static>>> = const { RefCell::new(None) };
    }
    COMPRESSOR.with_borrow_mut(|kept| match kept {
        Some(compressor) => compressor.compress(plain),
        None => kept.insert(Compressor::new(QUICK)?).compress(plain),
    })
}
