//! `sealmark chaincode`, and the one place that knows whether this build has Hyperledger Fabric.

#[cfg(not(feature = "fabric"))]
use absent as fabric;
pub(super) use fabric::connect;
#[cfg(feature = "fabric")]
use sealmark_fabric as fabric;
use sealmark_system::{channel::ChaincodeFlags, terminal::say};

use super::{bind, stop_signal};

pub(super) async fn chaincode(flags: ChaincodeFlags) -> anyhow::Result<()> {
    let listener = bind(&flags.listen).await?;
    let address = listener.local_addr()?;
    let (serving, stop) = (fabric::chaincode(flags, listener)?, stop_signal()?);
    say(format_args!("Listening on {address}. Stop with Ctrl-C."));
    tokio::select! {
        () = serving => {}
        () = stop => {}
    }
    Ok(())
}

#[cfg_attr(feature = "fabric", expect(dead_code, reason = "compiled all the same, so that it is checked"))]
mod absent {
    use std::{future::Ready, sync::Arc};

    use anyhow::bail;
    use sealmark_system::channel::{ChaincodeFlags, Settings, Transport};
    use tokio::net::TcpListener;

    const ABSENT: &str = "this build has no Hyperledger Fabric: build it with “--features fabric”";

    pub fn connect(_: Settings) -> anyhow::Result<Arc<dyn Transport>> {
        bail!(ABSENT)
    }

    pub fn chaincode(_: ChaincodeFlags, _: TcpListener) -> anyhow::Result<Ready<()>> {
        bail!(ABSENT)
    }
}
