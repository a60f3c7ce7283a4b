//! `sealmark resolve`.

use anyhow::ensure;
use sealmark_service::mirror::ebsi::registry::{ASSERTION, EbsiDid};
use sealmark_system::{address::PublicUrl, terminal::say};
use sealmark_verifier::identity::Did;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The operator's did:ebsi
    #[arg(value_parser = EbsiDid::parse)]
    did: EbsiDid,
    /// The network's API, such as https://api-pilot.ebsi.eu
    #[arg(long, env = "SEALMARK_EBSI", value_name = "URL", value_parser = PublicUrl::parse)]
    ebsi: PublicUrl,
}

pub(super) fn resolve(Flags { did, ebsi }: &Flags) -> anyhow::Result<()> {
    ensure!(!ebsi.is_exposed(), "--ebsi must be HTTPS, or anybody on the way could name the key");
    let keys = did.resolve(ebsi, ASSERTION)?;
    ensure!(!keys.is_empty(), "{did} has no Ed25519 or P-256 key under “{ASSERTION}”");
    keys.into_iter().for_each(|(_, key)| say(Did::of(key)));
    Ok(())
}
