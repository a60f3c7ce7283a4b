//! What a wallet asks of the register, by proving its key.

use leptos::server_fn::ServerFn;
use sealmark_client::register::WalletAct;
use serde::{Serialize, de::DeserializeOwned};

use super::Wallet;
use crate::{api::Client, browser, failure::Result, site::site};

impl Wallet {
    /// Makes the `call` that carries `act`, signed.
    pub async fn ask<F: ServerFn<Output: DeserializeOwned> + Serialize>(
        self,
        act: &WalletAct,
        call: fn(String) -> F,
    ) -> Result<F::Output> {
        let mut is_first = true;
        loop {
            let request = act.sign(&self.signing_key()?, &site().public_url, browser::now())?;
            match Client::default().call(call(request)).await {
                // The refusal has set the wallet's clock.
                Err(failure) if failure.is_stale() && std::mem::take(&mut is_first) => {}
                answer => return answer,
            }
        }
    }
}
