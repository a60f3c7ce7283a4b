//! Who signed: `did:key` identifiers, their keys, and the JWTs that they sign.

mod did;
mod jwt;
mod key;

pub use did::{Did, DidError};
pub use jwt::{Claims, Jwt, JwtError, VerifiedJwt};
pub use key::{Algorithm, PublicKey, SigningKey};
