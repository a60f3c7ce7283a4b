//! The messages of [fabric-protos](https://hyperledger.github.io/fabric-protos/protos.html) that are used here, with only
//! the fields that are. Declaring them spares a build `protoc`. `tests/fabric.spec.js` holds them to Fabric's own.

pub mod gateway;
pub mod shim;

use prost::Message;

/// The most that either side takes in one message, which is a peer's own default.
pub const MAX_MESSAGE_BYTES: usize = 100 * 1024 * 1024;
/// HTTP/2 would otherwise wait for an acknowledgement after each 64 KB of a segment.
pub const WINDOW_BYTES: u32 = 8 * 1024 * 1024;

#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeId {
    #[prost(string, tag = "2")]
    pub name: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeInput {
    #[prost(bytes, repeated, tag = "1")]
    pub args: Vec<Vec<u8>>,
}

/// A chaincode's answer.
#[derive(Clone, PartialEq, Message)]
pub struct Response {
    #[prost(int32, tag = "1")]
    pub status: i32,
    #[prost(string, tag = "2")]
    pub message: String,
    #[prost(bytes, tag = "3")]
    pub payload: Vec<u8>,
}
