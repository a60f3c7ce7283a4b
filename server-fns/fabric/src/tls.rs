//! TLS for gRPC, with the authorities that a consortium names and no others.

use std::path::Path;

use anyhow::{Context, ensure};
use openssl::{
    ssl::{
        AlpnError, SslAcceptor, SslConnector, SslContextBuilder, SslMethod, SslVerifyMode, select_next_proto,
    },
    x509::{X509, store::X509StoreBuilder, verify::X509VerifyFlags},
};
use sealmark_system::channel::TlsIdentity;

use crate::identity::{certificates, private_key};

const HTTP_2: &[u8] = b"\x02h2";

fn trust(context: &mut SslContextBuilder, authorities: &Path) -> anyhow::Result<()> {
    let mut store = X509StoreBuilder::new()?;
    certificates(authorities)?.into_iter().try_for_each(|certificate| store.add_cert(certificate))?;
    // Fabric's own programs take an intermediate authority as an anchor.
    store.set_flags(X509VerifyFlags::PARTIAL_CHAIN)?;
    context.set_cert_store(store.build());
    Ok(())
}

fn identify(context: &mut SslContextBuilder, (chain, key): &TlsIdentity) -> anyhow::Result<()> {
    let (mut certificates, secret) = (certificates(chain)?.into_iter(), private_key(key)?);
    let own: X509 = certificates.next().context("there is no certificate")?;
    ensure!(own.public_key()?.public_eq(&secret), "{} is not the key of {}", key.display(), chain.display());
    context.set_certificate(&own)?;
    context.set_private_key(&secret)?;
    Ok(certificates.try_for_each(|certificate| context.add_extra_chain_cert(certificate))?)
}

/// For calling a peer whose certificate is from `authorities`.
pub fn connector(authorities: &Path, identity: Option<&TlsIdentity>) -> anyhow::Result<SslConnector> {
    let mut context = SslConnector::builder(SslMethod::tls_client())?;
    trust(&mut context, authorities)?;
    identity.map(|identity| identify(&mut context, identity)).transpose()?;
    context.set_alpn_protos(HTTP_2)?;
    Ok(context.build())
}

/// For being called by such a peer, and by nobody else.
pub fn acceptor(authorities: &Path, identity: &TlsIdentity) -> anyhow::Result<SslAcceptor> {
    let mut context = SslAcceptor::mozilla_intermediate_v5(SslMethod::tls_server())?;
    trust(&mut context, authorities)?;
    identify(&mut context, identity)?;
    context.set_verify(SslVerifyMode::PEER | SslVerifyMode::FAIL_IF_NO_PEER_CERT);
    // Without one, OpenSSL fails a peer that resumes its session.
    context.set_session_id_context(b"sealmark")?;
    context.set_alpn_select_callback(|_, offered| select_next_proto(HTTP_2, offered).ok_or(AlpnError::NOACK));
    Ok(context.build())
}
