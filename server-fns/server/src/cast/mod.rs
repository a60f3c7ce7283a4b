//! Who is in the demo, and where it keeps their wallets. Its folder `demo` marks a deployment as the demo, whichever
//! command starts it.

mod people;

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

pub use people::{PARTS, Part, STEP};
use sealmark_client::{Site, demo::DemoWallet, vault::Vault};
use sealmark_store::Result;
use sealmark_verifier::{
    supply::{COLLECT, SUPPLY},
    text,
    text::Text,
};

pub const MILK_LOADED: &str = "milk_loaded_to_track";
pub const MINT_LOADED: &str = "mint_loaded_to_track";
pub const MILK_DELIVERED: &str = "milk_delivered";
pub const MINT_DELIVERED: &str = "mint_delivered";
pub const PRODUCED: &str = "halloumi_produced";
pub const MILK_COLLECTED: &str = "milk_collected";
pub const CURD_MADE: &str = "curd_made";

pub struct Role {
    pub file: &'static str,
    pub title: fn() -> Text,
    pub name: &'static str,
    pub events: &'static [&'static str],
}

pub const ROLES: [Role; 5] = [
    Role { file: "farm", title: || text!("Farm"), name: "Troodos Hill Farm", events: &[MILK_LOADED] },
    Role {
        file: "mint-grower",
        title: || text!("Mint grower"),
        name: "Solea Valley Herbs",
        events: &[MINT_LOADED],
    },
    Role {
        file: "haulier",
        title: || text!("Haulier"),
        name: "Mesaoria Haulage",
        events: &[MILK_DELIVERED, MINT_DELIVERED],
    },
    Role {
        file: "curd-maker",
        title: || text!("Curd maker"),
        name: "Pitsilia Creamery",
        events: &[CURD_MADE],
    },
    Role { file: "dairy", title: || text!("Dairy"), name: "Old Carob Dairy", events: &[PRODUCED] },
];

pub const HALLOUMI_MADE: &str = "halloumi_made";
pub const OIL_PRESSED: &str = "oil_pressed";

/// Those who work by rounds and stores.
pub const SUPPLY_ROLES: [Role; 4] = [
    Role { file: "shepherd", title: || text!("Shepherd"), name: "Anogyra Sheep Farm", events: &[SUPPLY] },
    Role {
        file: "driver",
        title: || text!("Tanker driver"),
        name: "Kouris Milk Transport",
        events: &[COLLECT],
    },
    Role {
        file: "cheesemaker",
        title: || text!("Cheesemaker"),
        name: "Paramali Cheeseworks",
        events: &[HALLOUMI_MADE, COLLECT],
    },
    Role {
        file: "olive-mill",
        title: || text!("Olive mill"),
        name: "Lythrodontas Olive Mill",
        events: &[OIL_PRESSED, COLLECT],
    },
];

/// Where the demo keeps its wallets, inside the data folder.
pub fn folder(data: &Path) -> PathBuf {
    data.join("demo")
}

/// Whether the demo made the deployment in `data`.
pub fn is_in(data: &Path) -> bool {
    folder(data).is_dir()
}

/// The backup of one role's wallet.
pub fn backup_path(data: &Path, role: &str) -> PathBuf {
    folder(data).join(format!("{role}.json"))
}

/// The demo's ready wallets and people. A real deployment has none.
pub struct Cast {
    pub(crate) data: PathBuf,
    pub(crate) site: Arc<Site>,
}

impl Cast {
    pub(crate) fn wallets(&self) -> Result<Vec<DemoWallet>> {
        let wallet = |role: &Role| {
            let backup = fs::read_to_string(backup_path(&self.data, role.file))?;
            let did = Vault::parse(backup.as_bytes())?.did().clone();
            Ok(DemoWallet { role: (role.title)(), name: role.name.to_owned(), did, backup })
        };
        // A demo that was made earlier, or without batches, has no rounds.
        let later = SUPPLY_ROLES.iter().filter(|role| backup_path(&self.data, role.file).exists());
        later.chain(&ROLES).filter(|_| self.site.demo).map(wallet).collect()
    }
}
