//! The demo's people. Each space has its own, who join when the demo first runs with that space on.

use anyhow::Context;
use sealmark_client::{
    Space,
    demo::PASSWORD,
    person::{Code, Keys, Method},
    vault::{Contents, Kdf, SecretKey},
};
use sealmark_service::identity::person::{manage, sign_in};
use sealmark_store::log::Writer;
use sealmark_system::disk::create_private;
use sealmark_verifier::text::Locale;
use totp_rs::Totp;

use super::{approvals, health, lockers, player::Player};
use crate::{
    Server,
    cast::{PARTS, Part, STEP},
};

impl Part {
    /// They have one password, so one slow hash does for all.
    async fn join(&self, server: &Server, (kdf, derived): &(Kdf, SecretKey)) -> anyhow::Result<Player> {
        let company = if self.name == "Banker" { "Demo Bank" } else { "" };
        let typed =
            ["Demo", self.name, &self.email(), "+447700900123", company, "", self.roles].map(str::to_owned);
        let (_, invited) =
            manage::add_in(&server.people, Writer::begin(&server.log).await?, typed, &Locale::default())
                .await?;
        let challenge =
            sign_in::start_joining(&server.people, invited.link.rsplit('#').next().unwrap_or_default())
                .await?;
        let (link, _) = challenge.new_app.context("an invitation offers an app")?;
        create_private(&self.app_file(&server.cast), link.as_bytes())?;
        let wallet = Contents::new()?;
        let (keys, _) = Keys::new(&wallet, &self.email(), kdf.clone(), derived)?;
        let digits = Totp::from_url(link)?.generate(server.log.now().unix().cast_unsigned()).to_string();
        let session = sign_in::finish(
            &server.people,
            &Code { ticket: challenge.ticket, method: Method::App, digits },
            Some(keys),
        )
        .await?;
        Ok(Player::new(server, session.token, wallet).await?)
    }
}

/// Plays the story of each space that is on and has no people yet.
pub(super) async fn play(server: &Server) -> anyhow::Result<()> {
    let absent: Vec<&Part> = PARTS
        .iter()
        .filter(|part| server.site.has(part.space) && !part.app_file(&server.cast).exists())
        .collect();
    if absent.is_empty() {
        return Ok(());
    }
    let kdf = Kdf::new()?;
    let password = (kdf.clone(), kdf.derive(PASSWORD)?);
    for parts in absent.chunk_by(|one, next| one.space == next.space) {
        // They join a minute ago, so that the present code is still unused.
        server.log.clock.set_shift(-2 * STEP.cast_signed());
        let mut players = Vec::new();
        for part in parts {
            players.push(part.join(server, &password).await?);
        }
        server.log.clock.set_shift(0);
        match (parts.first().map(|part| part.space), players.as_slice()) {
            (Some(Space::Approvals), [clerk, inspector, director]) => {
                approvals::play(&server.approvals, [clerk, inspector, director]).await?
            }
            (Some(Space::Lockers), [customer, banker]) => lockers::play(customer, banker).await?,
            (Some(Space::Health), [patient, doctor]) => {
                health::play(&server.log, &server.cast.data, patient, doctor, &password).await?
            }
            _ => anyhow::bail!(
                "the demo in {} is incomplete: delete that folder",
                server.config.data.display()
            ),
        }
    }
    Ok(())
}
