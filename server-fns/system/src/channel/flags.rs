//! The flags that name a channel, and those of the chaincode's service.

use std::{path::PathBuf, sync::Arc, time::Duration};

use sealmark_verifier::identity::Did;

use super::{Channel, Transport};

/// They are part of those of `sealmark serve`, `verify` and `audit`.
#[derive(Clone, clap::Args)]
#[group(id = "hyperledger")]
#[command(next_help_heading = "Hyperledger Fabric")]
pub struct Flags {
    /// A peer of your own organisation, such as peer0.example.org:7051
    #[arg(long, env = "SEALMARK_FABRIC", value_name = "HOST:PORT", value_parser = peer, requires_all = ["fabric_channel", "fabric_msp_id", "fabric_msp", "fabric_tls_ca"])]
    fabric: Option<(String, u16)>,
    /// The channel's name
    #[arg(long, env = "SEALMARK_FABRIC_CHANNEL", value_name = "NAME", requires = "fabric")]
    fabric_channel: Option<String>,
    /// The name that the chaincode has there [default: sealmark]
    #[arg(long, env = "SEALMARK_FABRIC_CHAINCODE", value_name = "NAME", requires = "fabric")]
    fabric_chaincode: Option<String>,
    /// Your organisation's MSP id, such as Org1MSP
    #[arg(long, env = "SEALMARK_FABRIC_MSP_ID", value_name = "ID", requires = "fabric")]
    fabric_msp_id: Option<String>,
    /// The MSP folder of a client identity, with signcerts and keystore in it
    #[arg(long, env = "SEALMARK_FABRIC_MSP", value_name = "DIR", requires = "fabric")]
    fabric_msp: Option<PathBuf>,
    /// The authority of the peer's TLS certificate, in PEM form
    #[arg(long, env = "SEALMARK_FABRIC_TLS_CA", value_name = "FILE", requires = "fabric")]
    fabric_tls_ca: Option<PathBuf>,
    /// The name in that certificate [default: HOST]
    #[arg(long, env = "SEALMARK_FABRIC_TLS_NAME", value_name = "NAME", requires = "fabric")]
    fabric_tls_name: Option<String>,
    /// Your own TLS certificate, for a peer that asks for one
    #[arg(long, env = "SEALMARK_FABRIC_TLS_CERT", value_name = "FILE", requires_all = ["fabric", "fabric_tls_key"])]
    fabric_tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, env = "SEALMARK_FABRIC_TLS_KEY", value_name = "FILE", requires = "fabric_tls_cert")]
    fabric_tls_key: Option<PathBuf>,
}

fn peer(text: &str) -> Result<(String, u16), &'static str> {
    let (host, port) = text.trim().trim_start_matches("grpcs://").rsplit_once(':').unwrap_or_default();
    let host = host.trim_matches(['[', ']']);
    let port = port.parse().ok().filter(|_| !host.is_empty() && !host.contains('/'));
    Ok((host.to_owned(), port.ok_or("give a host and a port, such as peer0.example.org:7051")?))
}

/// A certificate and its private key, as PEM files.
pub type TlsIdentity = (PathBuf, PathBuf);

/// What [`Flags`] say.
#[expect(missing_docs, reason = "each is the flag of the same name")]
pub struct Settings {
    pub peer: (String, u16),
    pub channel: String,
    pub chaincode: String,
    pub msp_id: String,
    pub msp: PathBuf,
    pub tls_ca: PathBuf,
    pub tls_name: String,
    pub tls_identity: Option<TlsIdentity>,
    /// The longest that the peer may take over one step of a call.
    pub timeout: Duration,
}

/// Reads the files that the settings name. It does not yet need the peer.
pub type Connect = fn(Settings) -> anyhow::Result<Arc<dyn Transport>>;

impl Flags {
    /// `None` if no peer is named.
    pub fn settings(self, timeout: Duration) -> Option<Settings> {
        let peer = self.fabric?;
        Some(Settings {
            tls_name: self.fabric_tls_name.unwrap_or_else(|| peer.0.clone()),
            peer,
            channel: self.fabric_channel?,
            chaincode: self.fabric_chaincode.unwrap_or_else(|| "sealmark".to_owned()),
            msp_id: self.fabric_msp_id?,
            msp: self.fabric_msp?,
            tls_ca: self.fabric_tls_ca?,
            tls_identity: self.fabric_tls_cert.zip(self.fabric_tls_key),
            timeout,
        })
    }

    /// The channel, if one is named.
    pub fn open(self, connect: Connect, timeout: Duration) -> anyhow::Result<Option<Channel>> {
        let Some(settings) = self.settings(timeout) else { return Ok(None) };
        let name = format!("{}/{}", settings.channel, settings.chaincode);
        Ok(Some(Channel { name, transport: connect(settings)? }))
    }
}

/// The flags of `sealmark chaincode`.
#[derive(clap::Args)]
pub struct ChaincodeFlags {
    /// The operator's DID, from a source that you trust
    #[arg(long, env = "SEALMARK_TRUST", value_name = "DID", value_parser = Did::parse)]
    pub trust: Did,
    /// The package's id, as “peer lifecycle chaincode calculatepackageid” prints it
    #[arg(long, env = "SEALMARK_CHAINCODE_ID", value_name = "LABEL:HASH")]
    pub package_id: String,
    /// The address and port to listen on for the peer. Any but loopback needs TLS
    #[arg(long, env = "SEALMARK_CHAINCODE_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:9999")]
    pub listen: String,
    /// Its TLS certificate, in PEM form
    #[arg(long, env = "SEALMARK_CHAINCODE_TLS_CERT", value_name = "FILE", requires_all = ["tls_key", "tls_ca"])]
    pub tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, env = "SEALMARK_CHAINCODE_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    pub tls_key: Option<PathBuf>,
    /// The authority of the certificate that the peer must show
    #[arg(long, env = "SEALMARK_CHAINCODE_TLS_CA", value_name = "FILE", requires = "tls_cert")]
    pub tls_ca: Option<PathBuf>,
}
