//! Who a person is. A form and a spreadsheet's row are checked by the same code.

use sealmark_verifier::{
    errors,
    json::excerpt,
    name::Label,
    person::Role,
    text,
    text::{Text, ToText},
};
use serde::{Deserialize, Serialize};

use crate::contact;

const MAX_DESCRIPTION_CHARS: usize = 1000;

errors! {
    enum DetailError {
        Missing => "Fill this in.",
        LongDescription { most: usize } => "Use at most {most} characters.",
        UnknownRole { role: String } => "“{role}” is not a role. The roles are admin, inspector, bank agent, doctor and patient.",
    }
}

/// One of a person's details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is its heading")]
pub enum Column {
    FirstName,
    LastName,
    Email,
    Phone,
    Company,
    Description,
    Roles,
}

impl Column {
    /// All of them, in the order of [`Typed`].
    pub const ALL: [Self; 7] = [
        Self::FirstName,
        Self::LastName,
        Self::Email,
        Self::Phone,
        Self::Company,
        Self::Description,
        Self::Roles,
    ];

    /// Its heading. A spreadsheet has it in English.
    pub fn heading(self) -> Text {
        match self {
            Self::FirstName => text!("First name"),
            Self::LastName => text!("Last name"),
            Self::Email => text!("Email"),
            Self::Phone => text!("Phone"),
            Self::Company => text!("Company"),
            Self::Description => text!("Description"),
            Self::Roles => text!("Roles"),
        }
    }
}

/// A person's details as text, in the order of [`Column::ALL`].
pub type Typed = [String; 7];

/// A person's details, checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Details {
    /// Their first name.
    pub first_name: Label,
    /// Their last name.
    pub last_name: Label,
    /// Their address, in lower case. They sign in with it.
    pub email: String,
    /// Their number, in E.164 form.
    pub phone: String,
    /// Their company, or empty.
    pub company: String,
    /// Anything else, or empty.
    pub description: String,
    /// Their roles, in the order of [`Role::ALL`].
    pub roles: Vec<Role>,
}

impl Details {
    /// The details, or what is wrong with each one.
    pub fn parse(typed: &Typed) -> Result<Self, Vec<(Column, Text)>> {
        let [first_name, last_name, email, phone, company, description, roles] = typed;
        let mut faults = Faults::default();
        let first_name = faults.required(Column::FirstName, first_name, Label::parse);
        let last_name = faults.required(Column::LastName, last_name, Label::parse);
        let email = faults.required(Column::Email, email, contact::email);
        let phone = faults.required(Column::Phone, phone, contact::phone);
        let company =
            faults.optional(Column::Company, company, |name| Label::parse(name).map(|name| name.to_string()));
        let description = faults.optional(Column::Description, description, parse_description);
        let roles = faults.optional(Column::Roles, roles, parse_roles);
        match (first_name, last_name, email, phone) {
            (Some(first_name), Some(last_name), Some(email), Some(phone)) if faults.0.is_empty() => {
                Ok(Self { first_name, last_name, email, phone, company, description, roles })
            }
            _ => Err(faults.0),
        }
    }

    /// What [`Self::parse`] reads as these.
    pub fn typed(&self) -> Typed {
        let Self { first_name, last_name, email, phone, company, description, roles } = self.clone();
        let roles = roles.into_iter().map(role_key).collect::<Vec<_>>().join(", ");
        [first_name.to_string(), last_name.to_string(), email, phone, company, description, roles]
    }

    /// Both names.
    pub fn name(&self) -> String {
        format!("{} {}", self.first_name, self.last_name)
    }

    /// An address as [`Self::email`] has it, if it is one.
    pub fn parse_email(typed: &str) -> Result<String, Text> {
        contact::email(typed).map_err(|cause| cause.to_text())
    }
}

#[derive(Default)]
struct Faults(Vec<(Column, Text)>);

impl Faults {
    fn required<T, E: ToText>(
        &mut self,
        column: Column,
        typed: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Option<T> {
        let value = match typed.trim() {
            "" => Err(DetailError::Missing.to_text()),
            typed => parse(typed).map_err(|cause| cause.to_text()),
        };
        value.map_err(|cause| self.0.push((column, cause))).ok()
    }

    fn optional<T: Default, E: ToText>(
        &mut self,
        column: Column,
        typed: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> T {
        if typed.trim().is_empty() {
            T::default()
        } else {
            self.required(column, typed, parse).unwrap_or_default()
        }
    }
}

fn parse_description(typed: &str) -> Result<String, DetailError> {
    let lines = typed.replace("\r\n", "\n").replace('\r', "\n");
    let text = lines.replace(|c: char| c.is_control() && c != '\n', " ").trim().to_owned();
    if text.chars().count() > MAX_DESCRIPTION_CHARS {
        return Err(DetailError::LongDescription { most: MAX_DESCRIPTION_CHARS });
    }
    Ok(text)
}

/// A role as it is written among a person's details.
pub fn role_key(role: Role) -> &'static str {
    match role {
        Role::Admin => "admin",
        Role::Inspector => "inspector",
        Role::BankAgent => "bank agent",
        Role::Doctor => "doctor",
        Role::Patient => "patient",
    }
}

fn parse_roles(typed: &str) -> Result<Vec<Role>, DetailError> {
    let letters = |text: &str| text.to_ascii_lowercase().replace([' ', '_', '-'], "");
    let find = |name: &str| {
        let role = Role::ALL.into_iter().find(|role| letters(role_key(*role)) == letters(name));
        role.ok_or_else(|| DetailError::UnknownRole { role: excerpt(name) })
    };
    let names = typed.split([',', ';', '|', '/', '\n']).map(str::trim).filter(|name| !name.is_empty());
    let given = names.map(find).collect::<Result<Vec<_>, _>>()?;
    Ok(Role::ALL.into_iter().filter(|role| given.contains(role)).collect())
}
