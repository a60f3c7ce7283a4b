//! Reading a request, for each program that serves HTTP.

use std::{future::poll_fn, pin::pin};

use bytes::Bytes;
use http::{HeaderMap, header};
use http_body::Body;
use sealmark_verifier::errors;

/// A client that is cut off while sending never sees the refusal, so this much is read and dropped.
const COURTESY_BYTES: usize = 16 * 1024 * 1024;

errors! {
    /// Why a body could not be read.
    pub enum BodyError {
        BrokenBody => "The request's body did not arrive whole.",
    }
}

/// The body, or `None` if it has more than `limit` bytes.
pub async fn read_up_to(limit: usize, body: impl Body<Data = Bytes>) -> Result<Option<Vec<u8>>, BodyError> {
    let (mut body, mut kept, mut length) = (pin!(body), Vec::new(), 0);
    while length <= limit + COURTESY_BYTES
        && let Some(frame) = poll_fn(|context| body.as_mut().poll_frame(context)).await
    {
        let Ok(data) = frame.map_err(|_| BodyError::BrokenBody)?.into_data() else { continue };
        length += data.len();
        if length <= limit {
            kept.extend_from_slice(&data);
        }
    }
    Ok((length <= limit).then_some(kept))
}

/// The token in an `Authorization: Bearer` header.
pub fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token.trim())
}
