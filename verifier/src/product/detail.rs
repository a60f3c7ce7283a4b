//! The typed details of an event, and their values.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Amount, MAX_ITEMS, ProductError, ValueError, read};
use crate::{
    errors, json,
    name::{Key, Label},
    text::{Locale, Text, ToText},
    time::Date,
};

errors! {
    /// Why an event's details are refused.
    pub enum DetailError {
        MissingDetail { key: Key } => "The detail “{key}” is missing.",
        RepeatedDetail { key: Key } => "The detail “{key}” is given twice.",
        InvalidDetail { key: Key, cause: ValueError } => "The detail “{key}” cannot be read. {cause}",
    }
}

impl DetailError {
    /// The detail at fault.
    pub fn key(&self) -> &Key {
        let (Self::MissingDetail { key } | Self::RepeatedDetail { key } | Self::InvalidDetail { key, .. }) =
            self;
        key
    }
}

/// One thing that an actor must state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(try_from = "Written")]
pub struct Detail {
    /// Its name for programs.
    pub key: Key,
    /// Its name for people.
    pub label: Label,
    /// What kind of value it takes.
    #[serde(flatten)]
    pub kind: DetailType,
}

/// A detail as it is written. Reading a tagged enum directly would need serde's buffering, which is large.
#[derive(Deserialize)]
struct Written {
    key: Key,
    label: Label,
    #[serde(rename = "type")]
    kind: String,
    unit: Option<Label>,
    options: Option<Vec<Label>>,
}

impl TryFrom<Written> for Detail {
    type Error = &'static str;

    fn try_from(Written { key, label, kind, unit, options }: Written) -> Result<Self, &'static str> {
        let kind = match (kind.as_str(), unit, options) {
            ("text", ..) => DetailType::Text,
            ("date", ..) => DetailType::Date,
            ("quantity", Some(unit), _) => DetailType::Quantity { unit },
            ("choice", _, Some(options)) => DetailType::Choice { options },
            ("shares", _, Some(options)) => DetailType::Shares { options },
            _ => {
                return Err("its type is text, date, quantity with a unit, or choice or shares with options");
            }
        };
        Ok(Self { key, label, kind })
    }
}

/// The kinds of value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum DetailType {
    /// Any words.
    Text,
    /// A calendar date.
    Date,
    /// A number of some unit.
    Quantity {
        /// Such as `L` or `kg`.
        unit: Label,
    },
    /// One of a list.
    Choice {
        /// The list.
        options: Vec<Label>,
    },
    /// A percentage for some of a list.
    Shares {
        /// The list.
        options: Vec<Label>,
    },
}

/// A value, as understood.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DetailValue {
    /// Any words.
    Text(String),
    /// A calendar date.
    Date(Date),
    /// A number and its unit.
    Quantity(Amount, Label),
    /// The chosen option.
    Choice(Label),
    /// Options and their percentages, in falling order.
    Shares(Vec<(Label, Amount)>),
}

/// A detail with its value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Reading {
    /// The detail's name for programs.
    pub key: Key,
    /// Its name for people.
    pub label: Label,
    /// Its value.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub value: DetailValue,
}

impl Detail {
    /// A text detail with a label made from its key.
    pub fn text(key: Key) -> Self {
        Self { label: Label::from_name(key.as_str()), key, kind: DetailType::Text }
    }

    pub(super) fn check(&self) -> Result<(), ProductError> {
        let (DetailType::Choice { options } | DetailType::Shares { options }) = &self.kind else {
            return Ok(());
        };
        if options.len() > MAX_ITEMS {
            return Err(ProductError::TooManyItems { limit: MAX_ITEMS });
        }
        // An option is sound if typing it picks that very option.
        let distinct = options.iter().all(|option| {
            read::option(option.as_str(), options).is_ok_and(|picked| std::ptr::eq(picked, option))
        });
        if distinct && !options.is_empty() {
            Ok(())
        } else {
            Err(ProductError::BadOptions { detail: self.key.clone() })
        }
    }

    /// Reads one value. A form passes its reader's `locale`, whose decimal mark settles `1.205`.
    /// Whatever else can be read two ways is refused.
    pub fn read(&self, sent: &Value, locale: Option<&Locale>) -> Result<DetailValue, ValueError> {
        let decimal_mark = locale.map(Locale::decimal_mark);
        Ok(match &self.kind {
            DetailType::Text => DetailValue::Text(read::text(sent)?),
            DetailType::Date => DetailValue::Date(read::date(&read::text(sent)?)?),
            DetailType::Quantity { unit } => {
                DetailValue::Quantity(read::quantity(sent, unit, decimal_mark)?, unit.clone())
            }
            DetailType::Choice { options } => {
                DetailValue::Choice(read::option(&read::text(sent)?, options)?.clone())
            }
            DetailType::Shares { options } => DetailValue::Shares(read::shares(sent, options, decimal_mark)?),
        })
    }

    pub(crate) fn read_from(&self, sent: &Map<String, Value>) -> Result<Reading, DetailError> {
        let key = self.key.clone();
        let mut given = sent.iter().filter(|(name, _)| Key::parse(name).is_ok_and(|name| name == self.key));
        let value = match (given.next(), given.next()) {
            (Some((_, value)), None) => self.read(value, None),
            (None, _) => Err(ValueError::Empty),
            (Some(_), Some(_)) => return Err(DetailError::RepeatedDetail { key }),
        };
        match value {
            Ok(value) => Ok(Reading { key, label: self.label.clone(), value }),
            Err(ValueError::Empty) => Err(DetailError::MissingDetail { key }),
            Err(cause) => Err(DetailError::InvalidDetail { key, cause }),
        }
    }
}

impl DetailValue {
    /// The date, if it is one.
    pub fn date(&self) -> Option<Date> {
        if let Self::Date(date) = self { Some(*date) } else { None }
    }

    /// The chosen option, if it is a choice.
    pub fn choice(&self) -> Option<&Label> {
        if let Self::Choice(option) = self { Some(option) } else { None }
    }

    /// The amount and its unit, if it is a quantity.
    pub fn quantity(&self) -> Option<(Amount, &Label)> {
        if let Self::Quantity(amount, unit) = self { Some((*amount, unit)) } else { None }
    }

    /// The form to sign, which can be read only one way.
    pub fn to_json(&self) -> Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Quantity(amount, _) => amount.to_json(),
            Self::Choice(option) => option.as_str().into(),
            Self::Shares(shares) => {
                json::object(shares.iter().map(|(option, share)| (option.as_str(), share.to_json())))
            }
        }
    }
}

impl ToText for DetailValue {
    fn to_text(&self) -> Text {
        match self {
            Self::Text(text) => text.to_text(),
            Self::Date(date) => date.to_text(),
            Self::Quantity(amount, unit) => crate::text!("{amount} {unit}", amount = amount, unit = unit),
            Self::Choice(option) => option.capitalised(),
            Self::Shares(shares) => Text::List(
                shares
                    .iter()
                    .map(|(option, share)| {
                        crate::text!("{option} {share}%", option = option.capitalised(), share = share)
                    })
                    .collect(),
            ),
        }
    }
}

impl ToText for Amount {
    fn to_text(&self) -> Text {
        Text::Number(*self)
    }
}
