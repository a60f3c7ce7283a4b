//! Reads what the server keeps of a business's rounds and stores.

use leptos::prelude::*;
use sealmark_client::{register::WalletAct, supply::Plant};
use serde::de::DeserializeOwned;

use crate::{api::Client, browser, failure::Result, session::Wallet, site::site, ui::Remote};

/// Does `work` with a client whose token is the wallet's signed request. With `remembers`, its answers stand in when there is no signal.
pub async fn as_wallet<T>(
    wallet: Wallet,
    remembers: bool,
    work: impl AsyncFn(Client) -> Result<T>,
) -> Result<T> {
    let client = || {
        let token = Some(WalletAct::Look.sign(&wallet.signing_key()?, &site().public_url, browser::now())?);
        Result::<_>::Ok(Client { token, ..if remembers { wallet.client() } else { Client::default() } })
    };
    match work(client()?).await {
        // The refusal has set the wallet's clock.
        Err(failure) if failure.is_stale() => work(client()?).await,
        answer => answer,
    }
}

/// The answer to `route`, for a form. It is fetched once.
pub fn once<T: DeserializeOwned + Clone + Send + Sync + 'static>(
    route: String,
    remembers: bool,
) -> Remote<T> {
    fetch(route, remembers, || ())
}

/// The answer to `route`, which is fetched again on `refresh`, and when the queue has moved.
pub(super) fn live<T: DeserializeOwned + Clone + Send + Sync + 'static>(
    route: String,
    refresh: Trigger,
) -> Remote<T> {
    let shelved = Wallet::get().shelved;
    fetch(route, true, move || {
        refresh.track();
        shelved.track();
    })
}

fn fetch<T: DeserializeOwned + Clone + Send + Sync + 'static>(
    route: String,
    remembers: bool,
    track: impl Fn() + 'static,
) -> Remote<T> {
    let wallet = Wallet::get();
    Remote::new(move || {
        track();
        let route = route.clone();
        async move { as_wallet(wallet, remembers, async |client| client.get(&route).await).await }
    })
}

pub(super) const PLANT: &str = "/supply/plant";

/// A form that needs the producer's stores.
pub(super) fn with_plant(
    title: String,
    form: impl Fn(Plant) -> AnyView + Clone + Send + Sync + 'static,
) -> AnyView {
    once(PLANT.to_owned(), true).screen(title, "/", form)
}
