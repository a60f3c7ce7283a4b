//! Between a peer and a chaincode.

use prost::Message;

/// The `type` of a [`ChaincodeMessage`], and of a [`Write`] in a batch.
#[derive(Clone, Copy, Debug, PartialEq, prost::Enumeration)]
pub enum Kind {
    Undefined = 0,
    Register = 1,
    Registered = 2,
    Init = 3,
    Ready = 4,
    Transaction = 5,
    Completed = 6,
    Error = 7,
    GetState = 8,
    PutState = 9,
    Response = 13,
    GetStateByRange = 14,
    Keepalive = 18,
    WriteBatchState = 24,
}

#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeMessage {
    #[prost(enumeration = "Kind", tag = "1")]
    pub kind: i32,
    #[prost(bytes, tag = "3")]
    pub payload: Vec<u8>,
    #[prost(string, tag = "4")]
    pub txid: String,
    #[prost(string, tag = "7")]
    pub channel_id: String,
}

/// What a peer of version 3.1 or later offers when it is ready.
#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeAdditionalParams {
    #[prost(bool, tag = "1")]
    pub use_write_batch: bool,
    #[prost(uint32, tag = "2")]
    pub max_size_write_batch: u32,
}

#[derive(Clone, PartialEq, Message)]
pub struct GetState {
    #[prost(string, tag = "1")]
    pub key: String,
}

/// `WriteRecord`, and without its `kind`, `PutState`.
#[derive(Clone, PartialEq, Message)]
pub struct Write {
    #[prost(string, tag = "1")]
    pub key: String,
    #[prost(bytes, tag = "2")]
    pub value: Vec<u8>,
    #[prost(enumeration = "Kind", tag = "5")]
    pub kind: i32,
}

#[derive(Clone, PartialEq, Message)]
pub struct WriteBatchState {
    #[prost(message, repeated, tag = "1")]
    pub rec: Vec<Write>,
}

#[derive(Clone, PartialEq, Message)]
pub struct GetStateByRange {
    #[prost(string, tag = "1")]
    pub start_key: String,
    #[prost(string, tag = "2")]
    pub end_key: String,
    #[prost(message, optional, tag = "4")]
    pub metadata: Option<QueryMetadata>,
}

#[derive(Clone, PartialEq, Message)]
pub struct QueryMetadata {
    #[prost(int32, tag = "1")]
    pub page_size: i32,
}

#[derive(Clone, PartialEq, Message)]
pub struct QueryResponse {
    #[prost(message, repeated, tag = "1")]
    pub results: Vec<QueryResultBytes>,
}

#[derive(Clone, PartialEq, Message)]
pub struct QueryResultBytes {
    #[prost(message, optional, tag = "1")]
    pub result_bytes: Option<Kv>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Kv {
    #[prost(string, tag = "2")]
    pub key: String,
    #[prost(bytes, tag = "3")]
    pub value: Vec<u8>,
}
