//! The confidential part of a statement. Only its salted digest is signed, logged and published.

use serde_json::Value;

use crate::{
    digest::Digest,
    errors,
    json::{self, JsonError},
};

/// The member that holds the part in a request, and its digest in a statement.
pub const MEMBER: &str = "confidential";
/// The member of a part that keeps its digest from being guessed.
pub const SALT: &str = "salt";
/// 128 bits in base64.
const SALT_CHARS: usize = 22;
/// 128 bits in hexadecimal.
const SALT_DIGITS: usize = 32;

errors! {
    pub enum PartError {
        PartNotAnObject => "“confidential” must be an object. Send the part itself, and sign the statement with its digest in that place.",
        WeakSalt => "“confidential” needs a random “salt” of at least 128 bits: 22 characters of base64url, or 32 of hexadecimal.",
        UnsignablePart { cause: JsonError } => "{cause}",
    }
}

/// Takes the confidential part out of `request`, if it has one, and leaves the statement that is signed.
pub fn split(request: &mut Value) -> Result<Option<Value>, PartError> {
    let Some(part) = request.get_mut(MEMBER) else { return Ok(None) };
    let salt = part
        .as_object()
        .ok_or(PartError::PartNotAnObject)?
        .get(SALT)
        .and_then(Value::as_str)
        .unwrap_or_default();
    if salt.len() < if salt.bytes().all(|byte| byte.is_ascii_hexdigit()) { SALT_DIGITS } else { SALT_CHARS } {
        return Err(PartError::WeakSalt);
    }
    let digest = json::digest(part).map_err(|cause| PartError::UnsignablePart { cause })?;
    Ok(Some(std::mem::replace(part, digest.to_string().into())))
}

/// The digest that stands in `statement` for its confidential part.
pub fn digest_in(statement: &Value) -> Option<Digest> {
    Digest::parse(statement.get(MEMBER)?.as_str()?).ok()
}
