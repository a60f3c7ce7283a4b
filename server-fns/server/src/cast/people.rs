//! The demo's people. Each space has its own.

use std::{fs, path::PathBuf};

use sealmark_client::{Space, demo::DemoPerson};
use sealmark_service::identity::person::sign_in;
use sealmark_store::{Error, Result, log::Log};
use sealmark_verifier::{text, text::Text};
use totp_rs::Totp;

use super::{Cast, folder};

pub struct Part {
    pub space: Space,
    pub name: &'static str,
    pub title: fn() -> Text,
    pub roles: &'static str,
}

pub const PARTS: [Part; 7] = [
    Part { space: Space::Approvals, name: "Clerk", title: || text!("Clerk, who uploads"), roles: "" },
    Part {
        space: Space::Approvals,
        name: "Inspector",
        title: || text!("Inspector, who has a certificate to review"),
        roles: "inspector",
    },
    Part {
        space: Space::Approvals,
        name: "Director",
        title: || text!("Director, who leads the chain and is an admin"),
        roles: "admin",
    },
    Part {
        space: Space::Lockers,
        name: "Customer",
        title: || text!("Customer, who has two lockers"),
        roles: "",
    },
    Part {
        space: Space::Lockers,
        name: "Banker",
        title: || text!("Bank agent, who has a locker to review"),
        roles: "bank agent",
    },
    Part {
        space: Space::Health,
        name: "Patient",
        title: || text!("Patient, who has a health record"),
        roles: "patient",
    },
    Part {
        space: Space::Health,
        name: "Doctor",
        title: || text!("Doctor, who has access to it"),
        roles: "doctor",
    },
];
/// An app's step, in seconds.
pub const STEP: u64 = 30;

impl Part {
    pub fn email(&self) -> String {
        format!("{}@example.org", self.name.to_lowercase())
    }

    pub fn app_file(&self, cast: &Cast) -> PathBuf {
        folder(&cast.data).join(format!("{}.otpauth", self.email()))
    }
}

impl Cast {
    fn present(&self) -> impl Iterator<Item = &'static Part> {
        PARTS
            .iter()
            .filter(|part| self.site.demo && self.site.has(part.space) && part.app_file(self).exists())
    }

    /// The people who are ready to sign in.
    pub fn people(&self) -> Vec<DemoPerson> {
        self.present().map(|part| DemoPerson { role: (part.title)(), email: part.email() }).collect()
    }

    /// What one's authenticator app shows. A code works once, so if the present one has been used this is the next.
    pub(crate) async fn code(&self, log: &Log, email: &str) -> Result<String> {
        let part =
            self.present().find(|part| part.email() == email).ok_or_else(|| Error::missing("email"))?;
        let app = Totp::from_url(fs::read_to_string(part.app_file(self))?).map_err(Error::fault)?;
        let (time, used) = (log.now().unix().cast_unsigned(), sign_in::last_step(log, email).await?);
        Ok(app.generate(time.max((used + 1) * STEP)).to_string())
    }
}
