//! The demo's people, and a chain that is under way. They join, upload and sign as their devices would.

use std::fs;

use anyhow::Context;
use sealmark_verifier::{
    approval::{Act, Chain, Thread},
    bundle, json,
    person::RoleCredential,
    text,
    text::{Locale, Text},
};
use serde_json::json;
use totp_rs::Totp;

use super::{certificate, folder};
use crate::{
    Space,
    demo::{DemoPerson, PASSWORD},
    person::{Code, Keys, Method},
    random,
    sealed::{FileKey, Sealer, SealingKey},
    server::{
        Server,
        approval::{chains, files, lists, sharing, threads},
        files::create_private,
        http::{Params, Result},
        log::Writer,
        person::{Member, manage, own, sign_in},
        record::Submission,
    },
    statement,
    vault::{Contents, Kdf},
};

struct Part {
    name: &'static str,
    title: fn() -> Text,
    roles: &'static str,
}

const PARTS: [Part; 3] = [
    Part { name: "Clerk", title: || text!("Clerk, who uploads"), roles: "" },
    Part {
        name: "Inspector",
        title: || text!("Inspector, who has a certificate to review"),
        roles: "inspector",
    },
    Part {
        name: "Director",
        title: || text!("Director, who leads the chain and is an admin"),
        roles: "admin",
    },
];
/// An app's step, in seconds.
const STEP: u64 = 30;

impl Part {
    fn email(&self) -> String {
        format!("{}@example.org", self.name.to_lowercase())
    }
}

fn app_file(server: &Server, email: &str) -> std::path::PathBuf {
    folder(&server.config.data).join(format!("{email}.otpauth"))
}

pub(crate) fn ready(server: &Server) -> Vec<DemoPerson> {
    let parts = PARTS.iter().filter(|part| {
        server.site.demo && server.site.has(Space::Approvals) && app_file(server, &part.email()).exists()
    });
    parts.map(|part| DemoPerson { role: (part.title)(), email: part.email() }).collect()
}

/// A code works once, so if the present one has been used this is the next.
pub(crate) async fn code(server: &Server, email: &str) -> Result<String> {
    let person = ready(server)
        .into_iter()
        .find(|person| person.email == email)
        .ok_or_else(|| Params::missing("email"))?;
    let app = Totp::from_url(fs::read_to_string(app_file(server, &person.email))?)?;
    let time = server.now().unix().cast_unsigned();
    let used = sign_in::last_step(server, email).await?;
    Ok(app.generate(time.max((used + 1) * STEP)).to_string())
}

struct Player {
    member: Member,
    wallet: Contents,
}

impl Player {
    async fn join(server: &Server, part: &Part) -> anyhow::Result<Self> {
        let typed =
            ["Demo", part.name, &part.email(), "+447700900123", "", "", part.roles].map(str::to_owned);
        let (_, invited) =
            manage::add_in(server, Writer::begin(server).await?, typed, &Locale::default()).await?;
        let challenge =
            sign_in::start_joining(server, invited.link.rsplit('#').next().unwrap_or_default()).await?;
        let (link, _) = challenge.new_app.context("an invitation offers an app")?;
        create_private(&app_file(server, &part.email()), link.as_bytes())?;
        let (wallet, kdf) = (Contents::new()?, Kdf::new()?);
        let (keys, _) = Keys::new(&wallet, &part.email(), kdf.clone(), &kdf.derive(PASSWORD)?)?;
        let digits = Totp::from_url(link)?.generate(server.now().unix().cast_unsigned()).to_string();
        let session = sign_in::finish(
            server,
            &Code { ticket: challenge.ticket, method: Method::App, digits },
            Some(keys),
        )
        .await?;
        Ok(Self {
            member: Member::from_token(server, &session.token).await?.context("a new session holds")?,
            wallet,
        })
    }

    /// Signs `act`, and then shares `key` with those who wait for it.
    async fn sign(&self, server: &Server, id: &str, act: Act, key: &FileKey) -> anyhow::Result<()> {
        let (operator, view) = (&server.site.operator, sharing::view(server, &self.member, id).await?);
        let thread = bundle::check::<Thread>(view.bundle.as_bytes(), &operator.did, Some(id))?.record;
        let credential = RoleCredential::verify(&own::profile(server, &self.member)?.credential)?;
        let body = statement::sign(
            &thread.statement(act),
            self.wallet.key(),
            &credential,
            &server.site.public_url,
            server.now(),
        )?;
        threads::add(server, &self.member, Submission::parse(body)?).await?;
        for (recipient, files) in sharing::view(server, &self.member, id).await?.waiting {
            let recipient = recipient.verify(operator)?;
            let keys = files
                .into_iter()
                .map(|file| Ok((file, recipient.wrap(key)?)))
                .collect::<anyhow::Result<Vec<_>>>()?;
            sharing::share(
                server,
                &self.member,
                id,
                &recipient.subject().person,
                &recipient.subject().id,
                &keys,
            )
            .await?;
        }
        Ok(())
    }
}

fn chains_of([clerk, inspector, director]: [&str; 3]) -> anyhow::Result<[Chain; 2]> {
    let validator =
        |person| json!({"person": person, "reads": true, "writes": false, "validator": "required"});
    let papers = json!([{"id": "1", "name": "Certificates", "required": true, "least": 1, "most": 3}, {"id": "2", "name": "Photos", "required": false, "least": 1, "most": 5}]);
    let uploads = json!({"person": clerk, "reads": true, "writes": true, "validator": "required"});
    let export = json!({"id": random::token()?, "name": "Export certificates", "leader": director, "forLicences": false, "steps": [
        {"id": "1", "name": "Dairy", "categories": papers, "members": [uploads]},
        {"id": "2", "name": "Inspection", "categories": [], "members": [validator(inspector)]},
        {"id": "3", "name": "Sign-off", "categories": [], "members": [validator(director)]},
    ]});
    let licences = json!({"id": random::token()?, "name": "Licence applications", "leader": director, "forLicences": true, "steps": [
        {"id": "1", "name": "Inspection", "categories": papers, "members": [validator(inspector)]},
    ]});
    Ok([json::read(&export)?, json::read(&licences)?])
}

/// It leaves a certificate waiting for the inspector.
pub(super) async fn play(server: &Server) -> anyhow::Result<()> {
    // They join a minute ago, so that the present code is still unused.
    server.clock.set_shift(-2 * STEP.cast_signed());
    let [clerk, inspector, director] = &PARTS;
    let players = [
        Player::join(server, clerk).await?,
        Player::join(server, inspector).await?,
        Player::join(server, director).await?,
    ];
    server.clock.set_shift(0);
    let ([export, licences], [clerk, ..]) =
        (chains_of(players.each_ref().map(|player| player.member.id()))?, &players);
    let mut write = Writer::begin(server).await?;
    chains::define(server, &mut write, &export).await?;
    if server.site.has(Space::Batches) {
        chains::define(server, &mut write, &licences).await?;
    }
    write.commit().await?;

    let thread = lists::inspect(server, &export.id, None)
        .await?
        .threads
        .pop()
        .context("a chain has a first thread")?
        .id;
    let content = certificate::pdf(&[
        "Laboratory certificate",
        "Halloumi, Old Carob Dairy",
        "Listeria: not detected",
        "Made up for the demo",
    ]);
    let id = files::begin(server, &clerk.member, &thread, content.len() as u64).await?;
    let mut sealer = Sealer::new(&id, "Laboratory certificate.pdf", content.len() as u64)?;
    files::add_part(server, &id, 0, sealer.seal(&content)?).await?;
    let (file, label, key) = sealer.finish()?;
    files::finish(server, &clerk.member, &id, &label, &SealingKey::of(&clerk.wallet).wrap(&key)?).await?;
    let approval = Act::Approved { file: id, hash: file.hash };
    clerk
        .sign(server, &thread, Act::Uploaded { step: "1".to_owned(), category: "1".to_owned(), file }, &key)
        .await?;
    clerk.sign(server, &thread, approval, &key).await
}
