//! Between a client and a peer's Gateway service.

use prost::Message;

use super::{ChaincodeId, ChaincodeInput, Response};

/// The `type` in the header of a chaincode's transaction.
pub const ENDORSER_TRANSACTION: i32 = 3;
/// The commit status of a transaction whose writes were made.
pub const VALID: i32 = 0;

/// Says what any other commit status means.
pub fn invalidity(code: i32) -> String {
    match code {
        10 => "ENDORSEMENT_POLICY_FAILURE".to_owned(),
        11 => "MVCC_READ_CONFLICT".to_owned(),
        _ => format!("validation code {code}"),
    }
}

#[derive(Clone, PartialEq, Message)]
pub struct SerializedIdentity {
    #[prost(string, tag = "1")]
    pub mspid: String,
    #[prost(bytes, tag = "2")]
    pub id_bytes: Vec<u8>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Timestamp {
    #[prost(int64, tag = "1")]
    pub seconds: i64,
}

#[derive(Clone, PartialEq, Message)]
pub struct ChannelHeader {
    #[prost(int32, tag = "1")]
    pub r#type: i32,
    #[prost(message, optional, tag = "3")]
    pub timestamp: Option<Timestamp>,
    #[prost(string, tag = "4")]
    pub channel_id: String,
    #[prost(string, tag = "5")]
    pub tx_id: String,
    #[prost(message, optional, tag = "7")]
    pub extension: Option<ChaincodeHeaderExtension>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeHeaderExtension {
    #[prost(message, optional, tag = "2")]
    pub chaincode_id: Option<ChaincodeId>,
}

#[derive(Clone, PartialEq, Message)]
pub struct SignatureHeader {
    #[prost(bytes, tag = "1")]
    pub creator: Vec<u8>,
    #[prost(bytes, tag = "2")]
    pub nonce: Vec<u8>,
}

/// Fabric declares most nested messages as bytes, which are the same on the wire.
#[derive(Clone, PartialEq, Message)]
pub struct Header {
    #[prost(message, optional, tag = "1")]
    pub channel_header: Option<ChannelHeader>,
    #[prost(message, optional, tag = "2")]
    pub signature_header: Option<SignatureHeader>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeSpec {
    #[prost(message, optional, tag = "2")]
    pub chaincode_id: Option<ChaincodeId>,
    #[prost(message, optional, tag = "3")]
    pub input: Option<ChaincodeInput>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeInvocationSpec {
    #[prost(message, optional, tag = "1")]
    pub chaincode_spec: Option<ChaincodeSpec>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ChaincodeProposalPayload {
    #[prost(message, optional, tag = "1")]
    pub input: Option<ChaincodeInvocationSpec>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Proposal {
    #[prost(message, optional, tag = "1")]
    pub header: Option<Header>,
    #[prost(message, optional, tag = "2")]
    pub payload: Option<ChaincodeProposalPayload>,
}

/// `SignedProposal`, `Envelope` and `SignedCommitStatusRequest`.
#[derive(Clone, PartialEq, Message)]
pub struct Signed {
    #[prost(bytes, tag = "1")]
    pub payload: Vec<u8>,
    #[prost(bytes, tag = "2")]
    pub signature: Vec<u8>,
}

/// `EvaluateRequest`, `EndorseRequest` and `SubmitRequest`.
#[derive(Clone, PartialEq, Message)]
pub struct TransactionRequest {
    #[prost(string, tag = "1")]
    pub transaction_id: String,
    #[prost(string, tag = "2")]
    pub channel_id: String,
    #[prost(message, optional, tag = "3")]
    pub transaction: Option<Signed>,
    /// Whose peers may answer. If it is empty, the gateway chooses.
    #[prost(string, repeated, tag = "4")]
    pub organizations: Vec<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct EvaluateResponse {
    #[prost(message, optional, tag = "1")]
    pub result: Option<Response>,
}

#[derive(Clone, PartialEq, Message)]
pub struct EndorseResponse {
    #[prost(message, optional, tag = "1")]
    pub prepared_transaction: Option<Signed>,
}

#[derive(Clone, PartialEq, Message)]
pub struct CommitStatusRequest {
    #[prost(string, tag = "1")]
    pub transaction_id: String,
    #[prost(string, tag = "2")]
    pub channel_id: String,
    #[prost(bytes, tag = "3")]
    pub identity: Vec<u8>,
}

#[derive(Clone, PartialEq, Message)]
pub struct CommitStatusResponse {
    #[prost(int32, tag = "1")]
    pub result: i32,
}

/// `google.rpc.Status`, in the trailers of a call that has failed.
#[derive(Clone, PartialEq, Message)]
pub struct RpcStatus {
    #[prost(message, repeated, tag = "3")]
    pub details: Vec<AnyDetail>,
}

/// `google.protobuf.Any`, in which a gateway puts only these.
#[derive(Clone, PartialEq, Message)]
pub struct AnyDetail {
    #[prost(message, optional, tag = "2")]
    pub value: Option<ErrorDetail>,
}

/// What one peer or orderer has said.
#[derive(Clone, PartialEq, Message)]
pub struct ErrorDetail {
    #[prost(string, tag = "2")]
    pub msp_id: String,
    #[prost(string, tag = "3")]
    pub message: String,
}
