//! Invitations: a code and a PIN that let one wallet join a business.

use sealmark_client::{
    licence::{OFFER_SCHEME, PRE_AUTHORISED_GRANT},
    random,
    register::{self as wire, Delivery, INVITATION_PATH, Invited},
};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, from_json, sql, to_json},
    log::{Log, Writer, rekey::Rekeying},
};
use sealmark_verifier::{
    digest::Digest,
    errors,
    identity::Did,
    text,
    text::Locale,
    time::{DAY, Timestamp},
};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Registrar;
use crate::{
    business::{self, Business, Change, Field, OpenInvitation, Products},
    identity::Admin,
    issuance::Format,
    language, licence,
    outbox::{self, Message, Outbox},
    paging::few,
};

const KEY: &str = "invitation";
/// Time for the post, and for a farmer to find somebody to help.
const LIFETIME: i64 = 60 * DAY;
/// An owner's goes from hand to hand.
const OWNERS_LIFETIME: i64 = 7 * DAY;

errors! {
    enum InviteError {
        Unreachable => "It cannot be sent that way: the business has no such address, or the server is not set up for it.",
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    version: u32,
    pub until: Timestamp,
    /// The owner who made it, if the ministry did not.
    pub by_wallet: Option<Did>,
    /// What the new wallet is to be called.
    pub wallet_name: String,
    /// Whether its code and PIN have been used.
    pub is_spent: bool,
    /// The wallet that has joined by it.
    pub wallet: Option<Did>,
    /// How many licences have been handed over through OpenID4VCI.
    pub handed_over: usize,
    pub wrong_pins: usize,
    /// The form that its offer names.
    #[serde(default)]
    pub format: Format,
}

pub(super) struct Invitation {
    pub id: String,
    pub business: u64,
    pub state: State,
    sealed: String,
}

/// Of the message with the invitation of the business that has this `number`.
pub(super) fn topic(number: u64) -> String {
    format!("invitation {number}")
}

pub(super) fn number_in(topic: &str) -> Option<u64> {
    topic.strip_prefix("invitation ")?.parse().ok()
}

/// The ways by which a message can reach `business`, best first.
pub(crate) fn ways(outbox: &Outbox, business: &Business) -> impl Iterator<Item = Delivery> {
    let ways = [
        (Delivery::Email, outbox.mail.is_some(), Field::Email),
        (Delivery::Sms, outbox.sms.is_some(), Field::Phone),
    ];
    ways.map(|(way, is_set_up, field)| (is_set_up && !business.detail(field).is_empty()).then_some(way))
        .into_iter()
        .flatten()
}

/// The business's own language, or else the `officers`.
pub(super) fn locale(registrar: &Registrar, business: &Business, officers: &str) -> Locale {
    language::locale(&registrar.time_zone, &format!("{},{officers}", business.detail(Field::Language)))
}

impl Invitation {
    /// Stores a new one.
    pub fn create(
        write: &mut Writer<'_>,
        business: &Business,
        by_wallet: Option<Did>,
        wallet_name: String,
    ) -> Result<Self> {
        let (code, lifetime) =
            (random::token()?, if by_wallet.is_some() { OWNERS_LIFETIME } else { LIFETIME });
        let (id, until) = (Digest::of(&code).to_string(), write.next().time.plus(lifetime));
        let state = State {
            version: 1,
            until,
            by_wallet,
            wallet_name,
            is_spent: false,
            wallet: None,
            handed_over: 0,
            wrong_pins: 0,
            format: Format::Jwt,
        };
        let sealed = write.log().keys.secret.encrypt(KEY, &id, &(code, licence::new_pin()?))?;
        let invitation = Self { id, business: business.number, state, sealed };
        invitation.save(write.db()).map(|()| invitation)
    }

    pub fn save(&self, db: &mut Connection) -> Result<()> {
        let row = "INSERT INTO invitations (id, business, state, sealed) VALUES … ON CONFLICT (id) DO UPDATE SET state = excluded.state";
        db.upsert(1, sql!(row, self.id, self.business, to_json(&self.state)?, self.sealed));
        Ok(())
    }

    async fn select(db: &mut Connection, query: Sql) -> Result<Vec<Self>> {
        let read = |(id, business, state, sealed): (String, i64, String, String)| {
            Ok(Self { id, business: business.cast_unsigned(), state: from_json(&state)?, sealed })
        };
        query.all(db).await?.into_iter().map(read).collect()
    }

    pub async fn find(db: &mut Connection, id: &str) -> Result<Option<Self>> {
        Ok(Self::select(db, sql!("SELECT id, business, state, sealed FROM invitations WHERE id = $1", id))
            .await?
            .pop())
    }

    pub async fn of_business(db: &mut Connection, number: u64) -> Result<Vec<Self>> {
        Self::select(
            db,
            sql!("SELECT id, business, state, sealed FROM invitations WHERE business = $1", number),
        )
        .await
    }

    /// The ministry's invitation of `business` that still works, or else a new one.
    pub async fn current(write: &mut Writer<'_>, business: &Business) -> Result<Self> {
        let now = write.next().time;
        if let Some(open) = business.live_invitation(now)
            && let Some(found) = Self::find(write.db(), &open.id).await?
        {
            return Ok(found);
        }
        Self::replace(write, business).await
    }

    /// A new one of the ministry's, in place of any that is unused.
    async fn replace(write: &mut Writer<'_>, business: &Business) -> Result<Self> {
        forget(write, business, |state| state.by_wallet.is_none() && !state.is_spent).await?;
        Self::create(write, business, None, String::new())
    }

    /// What is passed on, in the way `by`.
    pub fn open(&self, log: &Log, by: Delivery) -> Result<wire::Invitation> {
        let opened = log.keys.secret.decrypt::<(String, String)>(KEY, &self.id, &self.sealed);
        let (code, pin) = opened.ok_or_else(|| Error::damaged("an invitation cannot be decrypted"))?;
        let tx_code = json!({"input_mode": "numeric", "length": 6, "description": "The PIN that came with your invitation"});
        let offer = json!({
            "credential_issuer": log.public_url,
            "credential_configuration_ids": [self.state.format.configuration()],
            "grants": {PRE_AUTHORISED_GRANT: {"pre-authorized_code": code, "tx_code": tx_code}},
        });
        let link = log.url(&format!("{INVITATION_PATH}{code}"));
        Ok(wire::Invitation { link, offer: offer_link(&offer), pin, valid_until: self.state.until, by })
    }

    /// Has it go to `business` in the way `by`, in place of any earlier way, and stores that.
    pub async fn send(
        &self,
        registrar: &Registrar,
        write: &mut Writer<'_>,
        business: &mut Business,
        by: Delivery,
        officer: Officer<'_>,
    ) -> Result<()> {
        let (log, now, topic) = (&registrar.log, write.next().time, topic(business.number));
        outbox::withdraw(write, &topic).await?;
        if let Some(message) =
            message(log, business, &self.open(log, by)?, &locale(registrar, business, officer.language))
        {
            outbox::post(log, write, &topic, &message, now..self.state.until.min(now.plus(OWNERS_LIFETIME)))?;
        }
        let (id, until) = (self.id.clone(), self.state.until);
        business.invitation = Some(OpenInvitation { id, by, until, awaits_printing: by == Delivery::Letter });
        business::record(write, business, officer.name, vec![Change::Invited(by)])?;
        business.save(write.db()).await
    }
}

/// Whoever sends an invitation.
#[derive(Clone, Copy)]
pub(super) struct Officer<'a> {
    pub name: &'a str,
    /// For a business that has no language of its own.
    pub language: &'a str,
}

/// The link that carries a credential `offer`.
pub fn offer_link(offer: &serde_json::Value) -> String {
    // Some wallets decode with `decodeURIComponent`, which does not take "+" for a space.
    let encoded: String = form_urlencoded::byte_serialize(offer.to_string().as_bytes()).collect();
    format!("{OFFER_SCHEME}?credential_offer={}", encoded.replace('+', "%20"))
}

/// Deletes the invitations of `business` that are `unwanted`, and those that have expired.
pub(super) async fn forget(
    write: &mut Writer<'_>,
    business: &Business,
    unwanted: impl Fn(&State) -> bool,
) -> Result<()> {
    let now = write.next().time;
    for invitation in Invitation::of_business(write.db(), business.number).await? {
        if invitation.state.until <= now || unwanted(&invitation.state) {
            sql!("DELETE FROM invitations WHERE id = $1", invitation.id).run(write.db()).await?;
        }
    }
    Ok(())
}

fn message(
    log: &Log,
    business: &Business,
    invitation: &wire::Invitation,
    locale: &Locale,
) -> Option<Message> {
    let (operator, wire::Invitation { link, pin, valid_until, by, .. }) = (&log.operator.name, invitation);
    match by {
        Delivery::Email => {
            let [subject, greeting, what, pin, limit] = [
                text!("Your licence from {operator}", operator = operator),
                text!("Dear {name},", name = business.name),
                text!(
                    "Open this link on the phone that you will work with. It puts your licence on that phone:"
                ),
                text!("When it asks, type this PIN: {pin}", pin = pin),
                text!("It works once, until {date}. Do not pass it on.", date = locale.date_at(*valid_until)),
            ]
            .map(|text| locale.say(&text));
            let body = format!("{greeting}\n\n{what}\n\n{link}\n\n{pin}\n\n{limit}\n");
            Some(Message::Mail { to: business.detail(Field::Email).to_owned(), subject, body })
        }
        Delivery::Sms => {
            let what =
                text!("{operator}: your licence is ready. PIN {pin}. Open:", operator = operator, pin = pin);
            Some(Message::Sms {
                to: business.detail(Field::Phone).to_owned(),
                body: format!("{} {link}", locale.say(&what)),
            })
        }
        Delivery::Letter | Delivery::Hand => None,
    }
}

/// Makes an invitation in place of any that is unused, and has it go `by` some way, or else by the best that a message has.
pub async fn invite(
    registrar: &Registrar,
    admin: &Admin,
    id: &str,
    (by, format): (Option<Delivery>, Format),
    language: &str,
) -> Result<wire::Invitation> {
    let mut write = Writer::begin(&registrar.log).await?;
    let mut business = Business::require(write.db(), id).await?;
    business.require_active()?;
    let ways: Vec<Delivery> =
        ways(&registrar.outbox, &business).chain([Delivery::Hand, Delivery::Letter]).collect();
    let way = ways.into_iter().find(|way| by.is_none_or(|by| by == *way));
    let by = way.ok_or_else(|| {
        Error::new(ErrorKind::Conflict, &InviteError::Unreachable).in_field("by".to_owned())
    })?;
    let mut invitation = Invitation::replace(&mut write, &business).await?;
    invitation.state.format = format;
    invitation.save(write.db())?;
    invitation
        .send(registrar, &mut write, &mut business, by, Officer { name: &admin.name(), language })
        .await?;
    write.commit().await?;
    registrar.outbox.wake();
    invitation.open(&registrar.log, by)
}

/// Invites those of `ids` that have neither a wallet nor an invitation. One whose message has been given up gets a letter.
pub async fn invite_many(
    registrar: &Registrar,
    admin: &Admin,
    ids: &[String],
    language: &str,
) -> Result<Invited> {
    let (mut write, name) = (Writer::begin(&registrar.log).await?, admin.name());
    let (products, now, mut invited) =
        (Products::read(write.db()).await?, write.next().time, Invited::default());
    let given_up = outbox::given_up(write.db()).await?;
    for id in few(ids)? {
        let mut business = Business::require(write.db(), id).await?;
        let by = match business.live_invitation(now) {
            _ if business.has_wallet() => None,
            _ if !business.may_join(&products, now) => {
                invited.unlicensed += 1;
                continue;
            }
            Some(open) if open.awaits_printing => {
                invited.letters += 1;
                continue;
            }
            Some(_) => given_up.contains(&topic(business.number)).then_some(Delivery::Letter),
            None => ways(&registrar.outbox, &business).chain([Delivery::Letter]).next(),
        };
        *match by {
            Some(Delivery::Email) => &mut invited.emails,
            Some(Delivery::Sms) => &mut invited.texts,
            Some(_) => &mut invited.letters,
            None => &mut invited.earlier,
        } += 1;
        if let Some(by) = by {
            let invitation = Invitation::current(&mut write, &business).await?;
            invitation
                .send(registrar, &mut write, &mut business, by, Officer { name: &name, language })
                .await?;
        }
    }
    write.commit().await?;
    registrar.outbox.wake();
    Ok(invited)
}

/// Puts every invitation under the new secret.
pub(crate) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    let select = "SELECT id, sealed FROM invitations WHERE id > $1 ORDER BY id LIMIT $2";
    change.encrypt_column(db, KEY, [select, "UPDATE invitations SET sealed = $2 WHERE id = $1"]).await
}
