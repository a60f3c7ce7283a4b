//! The one place that decides what a principal may do. Each right is a type, and holding one proves that it was decided.
//!
//! | Right | Held by |
//! |---|---|
//! | [`Staff`] | an admin, an inspector or a certifier |
//! | [`Officer`] | an admin or an inspector |
//! | [`Admin`] | an admin |
//! | [`Manager`] | an admin with a second factor |
//! | [`AccountHolder`] | a portal account, even one that has yet to enrol an authenticator |
//! | [`Member`] | a person at their desk |
//! | [`HealthReader`] | a person at their desk, or a doctor's gateway |
//!
//! What somebody may do inside one record is for that record's rules, which every reader can check.

use sealmark_client::account;
use sealmark_store::{
    Error, ErrorKind, Result,
    log::{Log, Writer},
};
use sealmark_verifier::{errors, person::Role};

use super::{Member, Principal, account::Account, account::AccountRole, principal::Who};

errors! {
    enum AccessError {
        NotSignedIn => "Your session has ended, or you have not signed in. Sign in to the portal.",
        AdminsOnly => "Only an admin may do this.",
        NotForCertifiers => "A certifier can read and record inspections. Only the ministry's own staff may do this.",
        MustEnrol => "This portal requires an authenticator app. Sign in to the portal to set one up.",
        NeedsSecondFactor => "Managing people needs a second factor. Set up an authenticator app under “My account”.",
        NotAPortalAccount => "You signed in at your desk. Change your password and your codes there.",
    }
}

/// Something that only some principals may do.
pub trait Right: Sized {
    /// The right, if `principal` has it.
    fn of(principal: Principal) -> Result<Self>;
}

fn not_signed_in() -> Error {
    Error::new(ErrorKind::Unauthenticated, &AccessError::NotSignedIn)
}

fn forbidden(cause: AccessError) -> Error {
    Error::new(ErrorKind::Forbidden, &cause)
}

/// The highest of `roles` that opens the portal.
pub(super) fn portal_role(roles: &[Role]) -> Option<account::Role> {
    let ranked = [(Role::Admin, account::Role::Admin), (Role::Inspector, account::Role::Inspector)];
    ranked.into_iter().find(|(role, _)| roles.contains(role)).map(|(_, role)| role)
}

/// Begins a change to accounts or people. The principal is checked again under the lock, so that two admins cannot
/// remove each other.
async fn begin_write<'a>(principal: &Principal, log: &'a Log) -> Result<Writer<'a>> {
    let mut write = Writer::begin(log).await?;
    match (&principal.0, principal.again(log, write.db()).await?) {
        (Who::Person(_), Principal(Who::Stranger)) => Err(Member::signed_out()),
        (_, now) if portal_role(now.roles()) == portal_role(principal.roles()) => Ok(write),
        _ => Err(not_signed_in()),
    }
}

/// The right to read the portal, and to record inspections.
pub struct Staff(Principal);

impl Right for Staff {
    fn of(principal: Principal) -> Result<Self> {
        portal_role(principal.roles()).ok_or_else(not_signed_in)?;
        match principal.0 {
            Who::Account { must_enrol: true, .. } => Err(forbidden(AccessError::MustEnrol)),
            _ => Ok(Self(principal)),
        }
    }
}

impl Staff {
    /// What the log calls them.
    pub(crate) fn name(&self) -> String {
        self.0.name()
    }

    /// Whether they are an outside body's.
    pub(crate) fn is_certifier(&self) -> bool {
        matches!(&self.0.0, Who::Account { account, .. } if account.role == AccountRole::Certifier)
    }

    /// Their right to act for the ministry.
    pub fn officer(self) -> Result<Officer> {
        if self.is_certifier() { Err(forbidden(AccessError::NotForCertifiers)) } else { Ok(Officer(self)) }
    }

    /// Their right to their own portal account. A person has none.
    pub fn own_account(self) -> Result<AccountHolder> {
        AccountHolder::of(self.0)
    }
}

/// The right to revoke, recall and hold, and to decide doubts and alerts.
pub struct Officer(Staff);

impl Right for Officer {
    fn of(principal: Principal) -> Result<Self> {
        Staff::of(principal)?.officer()
    }
}

impl std::ops::Deref for Officer {
    type Target = Staff;

    fn deref(&self) -> &Staff {
        &self.0
    }
}

/// The right to issue licences, and to change products and accounts.
pub struct Admin(Principal);

impl Right for Admin {
    fn of(principal: Principal) -> Result<Self> {
        let Staff(principal) = Staff::of(principal)?;
        match principal.roles().contains(&Role::Admin) {
            true => Ok(Self(principal)),
            false => Err(forbidden(AccessError::AdminsOnly)),
        }
    }
}

impl Admin {
    /// Their right to manage people, if they have a second factor.
    pub fn manager(self) -> Result<Manager> {
        Manager::of(self.0)
    }

    /// What the log calls them.
    pub(crate) fn name(&self) -> String {
        self.0.name()
    }

    /// Whether they are the account with this name.
    pub(super) fn is(&self, user_id: &str) -> bool {
        matches!(&self.0.0, Who::Account { account, .. } if account.user_id == user_id)
    }

    pub(super) async fn begin_write<'a>(&self, log: &'a Log) -> Result<Writer<'a>> {
        begin_write(&self.0, log).await
    }
}

/// The right to manage people and chains, and to audit health records.
pub struct Manager(Principal);

impl Right for Manager {
    fn of(principal: Principal) -> Result<Self> {
        let Admin(principal) = Admin::of(principal)?;
        match principal.has_second_factor() {
            true => Ok(Self(principal)),
            false => Err(forbidden(AccessError::NeedsSecondFactor)),
        }
    }
}

impl Manager {
    /// What the log calls them.
    pub(crate) fn name(&self) -> String {
        self.0.name()
    }

    /// Whether they are the person with this id.
    pub(crate) fn is(&self, person: &str) -> bool {
        matches!(&self.0.0, Who::Person(member) if member.id() == person)
    }

    /// Begins a write, if they are a manager still.
    pub(crate) async fn begin_write<'a>(&self, log: &'a Log) -> Result<Writer<'a>> {
        begin_write(&self.0, log).await
    }
}

/// The right to change one's own portal account.
pub struct AccountHolder {
    principal: Principal,
    pub(super) account: Account,
}

impl Right for AccountHolder {
    fn of(principal: Principal) -> Result<Self> {
        portal_role(principal.roles()).ok_or_else(not_signed_in)?;
        match &principal.0 {
            Who::Account { account, .. } => Ok(Self { account: account.clone(), principal }),
            _ => Err(forbidden(AccessError::NotAPortalAccount)),
        }
    }
}

impl AccountHolder {
    pub(super) async fn begin_write<'a>(&self, log: &'a Log) -> Result<Writer<'a>> {
        begin_write(&self.principal, log).await
    }
}

impl Right for Member {
    fn of(principal: Principal) -> Result<Self> {
        let HealthReader(member) = HealthReader::of(principal)?;
        if member.is_gateway { Err(Self::signed_out()) } else { Ok(member) }
    }
}

/// The right to ask for health records. Each record's rules say whether the asker gets it.
pub struct HealthReader(pub Member);

impl Right for HealthReader {
    fn of(principal: Principal) -> Result<Self> {
        match principal.0 {
            Who::Person(member) => Ok(Self(*member)),
            _ => Err(Member::signed_out()),
        }
    }
}
