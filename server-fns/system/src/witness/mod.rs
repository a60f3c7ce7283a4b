//! What a log and its witnesses agree on: [C2SP tlog-witness](https://c2sp.org/tlog-witness).

mod request;

pub use request::{AddCheckpoint, ROUTE, SIZE_TYPE};
use sealmark_verifier::{
    digest::Digest,
    log::{LogKey, WitnessKey},
};

use crate::address::PublicUrl;

/// A witness as a flag names it: `KEY`, or `KEY@URL`.
#[derive(Clone)]
pub struct Witness<Url = PublicUrl> {
    /// What it cosigns with.
    pub key: WitnessKey,
    /// Where it is reached.
    pub url: Url,
}

impl Witness<Option<PublicUrl>> {
    /// Reads `KEY`, or `KEY@URL`.
    pub fn parse_key(text: &str) -> Result<Self, String> {
        // A name may have an "@" too, so the URL is what follows the key's id.
        let text = text.trim();
        let name_length = text.find('+').unwrap_or_default();
        let (key, url) = match text.match_indices('@').find(|(at, _)| *at > name_length) {
            Some((at, _)) => (text.get(..at).unwrap_or_default(), text.get(at + 1..)),
            None => (text, None),
        };
        let wanted = |_| match LogKey::parse(key) {
            Ok(_) => "that is a log's key, and “sealmark witness” prints the witness's own",
            Err(_) => "that is not a key as “sealmark witness” prints it: NAME+ID+KEY",
        };
        let key = WitnessKey::parse(key).map_err(wanted)?;
        if url.is_some_and(|url| !url.contains("://")) {
            return Err("its address must start with https:// or http://".to_owned());
        }
        Ok(Self { key, url: url.map(PublicUrl::parse).transpose()? })
    }
}

impl Witness {
    /// Reads `KEY@URL`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let Witness { key, url } = Witness::parse_key(text)?;
        Ok(Self { key, url: url.ok_or("add where it is reached, as in KEY@https://witness.example.org")? })
    }
}

/// `witnesses`, without any whose key has come before.
pub fn distinct<Url>(witnesses: Vec<Witness<Url>>) -> Vec<Witness<Url>> {
    witnesses.into_iter().fold(Vec::new(), |mut kept, next| {
        if kept.iter().all(|earlier| !earlier.key.is_same_signer(&next.key)) {
            kept.push(next);
        }
        kept
    })
}

/// Where a witness shows the last checkpoint that it cosigned of the log called `origin`.
pub fn checkpoint_route(origin: &str) -> String {
    format!("/{}/checkpoint", Digest::of(origin).to_hex())
}

#[cfg(test)]
mod tests {
    use sealmark_verifier::log::{Cosigner, LogSigner};

    use super::*;

    #[test]
    fn a_flag_that_is_wrong_says_which_part_is() {
        let (witness, log) =
            (Cosigner::new("lab@example.org", &[1; 32]).unwrap(), LogSigner::new(&[1; 32]).unwrap());
        let key = witness.key();
        assert_eq!(&Witness::parse(&format!("{key}@https://example.org")).unwrap().key, key);
        for (flag, cause) in [
            (format!("{key}@example.org"), "must start with https://"),
            (key.to_string(), "add where it is reached"),
            (format!("{}@https://example.org", log.key()), "a log's key"),
            ("lab@https://example.org".to_owned(), "NAME+ID+KEY"),
        ] {
            assert!(Witness::parse(&flag).err().unwrap().contains(cause), "{flag}");
        }
    }
}
