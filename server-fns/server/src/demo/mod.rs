//! A deployment with made-up businesses.

mod approvals;
mod business;
mod certificate;
pub mod health;
mod lockers;
mod month;
mod people;
mod player;
mod register;
mod story;

use std::fs;

use anyhow::{Context, ensure};
pub use business::Business;
pub use player::{Inside, Player};
use sealmark_client::{
    Space,
    demo::PASSWORD,
    vault::{Kdf, Vault},
};
use sealmark_store::keys;
use sealmark_system::{clock::Clock, disk};
pub use story::Showcase;

pub use crate::cast::{backup_path, folder};
use crate::{
    Config, Server,
    cast::{ROLES, SUPPLY_ROLES, is_in},
};

/// It is written last, and so shows that the rest is whole.
const SHOWCASE: &str = "showcase";

/// Opens the demo in `config.data`, making it if it is new, and gives the batches worth seeing.
pub async fn open(config: Config) -> anyhow::Result<(Server, Showcase)> {
    let data = config.data.clone();
    let is_new = !data.join(keys::FILE).exists();
    ensure!(
        is_new || is_in(&data),
        "{} holds a deployment that the demo did not make there: start it with “sealmark serve”, or give the demo another folder with --data",
        data.display()
    );
    disk::create_private_dir(&folder(&data))?;
    let clock = Clock::default();
    if is_new {
        clock.set_shift(story::START);
    }
    let server = Server::open(config, clock).await?;
    if is_new {
        let (businesses, showcase) =
            story::play(&server.registrar, &server.control, server.site.has(Space::Batches)).await?;
        for (role, business) in ROLES.iter().chain(&SUPPLY_ROLES).zip(businesses) {
            let kdf = Kdf::new()?;
            let password_key = kdf.derive(PASSWORD)?;
            let (vault, _) = Vault::create(&business.wallet, kdf, &password_key)?;
            disk::create_private(&backup_path(&data, role.file), vault.to_json().as_bytes())?;
        }
        disk::create_private(&folder(&data).join(SHOWCASE), &serde_json::to_vec(&showcase)?)?;
    }
    let showcase = fs::read_to_string(folder(&data).join(SHOWCASE))
        .ok()
        .and_then(|text| serde_json::from_str(&text).ok());
    let showcase = showcase
        .with_context(|| format!("the demo in {} is incomplete: delete that folder", data.display()))?;
    people::play(&server).await?;
    Ok((server, showcase))
}
