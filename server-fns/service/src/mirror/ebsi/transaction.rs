//! Checks and signs the Ethereum transactions that Track and Trace makes: legacy ones, as in
//! [EIP-155](https://eips.ethereum.org/EIPS/eip-155).

use anyhow::{Context, ensure};
use k256::ecdsa::SigningKey;
use rlp::RlpStream;
use serde_json::{Value, json};
use sha3::{Digest, Keccak256};

const WORD: usize = 32;

pub(super) fn keccak(bytes: impl AsRef<[u8]>) -> [u8; 32] {
    Keccak256::digest(bytes).into()
}

pub(super) fn hex(bytes: impl AsRef<[u8]>) -> String {
    format!("0x{}", hex::encode(bytes))
}

/// A quantity may have an odd number of digits.
pub(super) fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digits = text.strip_prefix("0x")?;
    hex::decode(format!("{}{digits}", "0".repeat(digits.len() % 2))).ok()
}

fn word(number: usize) -> Vec<u8> {
    [[0; WORD - 8].as_slice(), &(number as u64).to_be_bytes()].concat()
}

/// The [ABI](https://docs.soliditylang.org/en/latest/abi-spec.html) form of a `bytes32` and then strings, which is all
/// that either method takes.
fn arguments(document: &[u8; 32], strings: &[&str]) -> Vec<u8> {
    let (mut head, mut tail) = (document.to_vec(), Vec::new());
    for string in strings {
        head.extend(word((1 + strings.len()) * WORD + tail.len()));
        tail.extend(word(string.len()).into_iter().chain(string.bytes()));
        tail.resize(tail.len().next_multiple_of(WORD), 0);
    }
    [head, tail].concat()
}

/// One write: what the API is asked for, and the only data that is then signed.
pub(super) struct Call {
    pub method: &'static str,
    pub scope: &'static str,
    pub params: Value,
    data: Vec<u8>,
}

impl Call {
    fn data(signature: &str, arguments: &[u8]) -> Vec<u8> {
        keccak(signature).iter().take(4).chain(arguments).copied().collect()
    }

    pub fn create_document(from: &Account, did: &str, document: &[u8; 32], metadata: &str) -> Self {
        Self {
            method: "createDocument",
            scope: "tnt_create",
            params: json!({"from": from.address(), "documentHash": hex(document), "documentMetadata": metadata, "didEbsiCreator": did}),
            data: Self::data("createDocument(bytes32,string,string)", &arguments(document, &[metadata, did])),
        }
    }

    pub fn write_event(
        from: &Account,
        did: &str,
        document: &[u8; 32],
        [hash, origin, metadata]: [&str; 3],
    ) -> Self {
        let event = json!({"documentHash": hex(document), "externalHash": hash, "sender": hex(did), "origin": origin, "metadata": metadata});
        let tuple = [word(WORD), arguments(document, &[hash, did, origin, metadata])].concat();
        Self {
            method: "writeEvent",
            scope: "tnt_write",
            params: json!({"from": from.address(), "eventParams": event}),
            data: Self::data("writeEvent((bytes32,string,bytes,string,string))", &tuple),
        }
    }
}

#[derive(Clone)]
pub(super) struct Account(SigningKey);

impl Account {
    pub fn new(secret: &[u8]) -> Option<Self> {
        SigningKey::from_slice(secret).ok().filter(|_| secret.len() == WORD).map(Self)
    }

    fn address(&self) -> String {
        let point = self.0.verifying_key().to_encoded_point(false);
        hex(keccak(point.as_bytes().get(1..).unwrap_or_default()).get(12..).unwrap_or_default())
    }

    /// The parameters of `sendSignedTransaction`, if `unsigned` does `call` and nothing else.
    pub fn sign(&self, call: &Call, unsigned: Value) -> anyhow::Result<Value> {
        let bytes = |name: &str| {
            let field = unsigned.get(name).and_then(Value::as_str).and_then(from_hex);
            field.with_context(|| format!("the transaction's “{name}” cannot be read"))
        };
        let minimal = |bytes: &[u8]| bytes.iter().copied().skip_while(|byte| *byte == 0).collect::<Vec<u8>>();
        let number = |name: &str| bytes(name).map(|bytes| minimal(&bytes));
        let is_asked = bytes("data")? == call.data
            && hex(bytes("from")?) == self.address()
            && number("value")?.is_empty();
        ensure!(
            is_asked && bytes("to")?.len() == 20,
            "the transaction is not the one that was asked for, and was not signed"
        );
        let chain = number("chainId")?;
        ensure!((1..=6).contains(&chain.len()), "the transaction's “chainId” cannot be read");

        let fields = [
            number("nonce")?,
            number("gasPrice")?,
            number("gasLimit")?,
            bytes("to")?,
            Vec::new(),
            call.data.clone(),
        ];
        let encode = |last: [Vec<u8>; 3]| {
            let mut list = RlpStream::new_list(fields.len() + last.len());
            for field in fields.iter().chain(&last) {
                list.append(field);
            }
            list.out()
        };
        let (signature, recovery) =
            self.0.sign_prehash_recoverable(&keccak(encode([chain.clone(), Vec::new(), Vec::new()])))?;
        let v = chain.iter().fold(0, |id, byte| id << 8 | u64::from(*byte)) * 2
            + 35
            + u64::from(recovery.is_y_odd());
        let (v, (r, s)) = (minimal(&v.to_be_bytes()), signature.split_bytes());
        Ok(json!({
            "protocol": "eth",
            "signedRawTransaction": hex(encode([v.clone(), minimal(&r), minimal(&s)])),
            "unsignedTransaction": unsigned,
            "r": hex(r),
            "s": hex(s),
            "v": hex(v),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_transaction_that_was_asked_for_is_signed() {
        let account = Account::new(&[0x46; 32]).unwrap();
        // The key and the address are EIP-155's example.
        assert_eq!(account.address(), "0x9d8a62f656a8d1615c1294fd71e9cfb3e4855a4f");
        let [call, other] = ["asked", "other"]
            .map(|metadata| Call::create_document(&account, "did:ebsi:z1", &[7; 32], metadata));
        let unsigned = json!({
            "from": account.address(), "to": hex([1; 20]), "data": hex(&call.data),
            "value": "0x0", "nonce": "0x06", "chainId": "0x1823", "gasLimit": "0x1000000", "gasPrice": "0x0",
        });
        assert!(
            ["0x3069", "0x306a"]
                .contains(&account.sign(&call, unsigned.clone()).unwrap()["v"].as_str().unwrap())
        );
        let wrong = [
            ("data", hex(&other.data)),
            ("value", "0x1".into()),
            ("from", hex([2; 20])),
            ("to", "0x".into()),
            ("chainId", hex([255; 9])),
            ("nonce", "6".into()),
        ];
        for (field, value) in wrong {
            let mut changed = unsigned.clone();
            changed[field] = value.into();
            assert!(account.sign(&call, changed).is_err(), "{field}");
        }
    }
}
