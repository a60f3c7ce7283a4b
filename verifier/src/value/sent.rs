//! A single value as it was typed or sent, and why one cannot be read.

use serde_json::Value;

use super::{name::Label, time::Date};
use crate::errors;

errors! {
    /// Why a value cannot be read.
    pub enum ValueError {
        Empty => "Fill this in.",
        NotText => "It must be a single value, not a list or an object.",
        NotADate => "Write a real date, such as 2026-03-25 or 25/03/2026.",
        AmbiguousDate { typed: String, one: Date, one_iso: String, other: Date, other_iso: String } => "“{typed}” could be {one} or {other}. Write {one_iso} or {other_iso}.",
        NotANumber => "Write a number, such as 1200.",
        AmbiguousNumber { typed: String, one: String, other: String } => "“{typed}” could be {one} or {other}. Send it as a plain number.",
        TooLarge => "The number is too large.",
        Negative => "The amount cannot be negative.",
        NotPositive => "The amount must be more than nothing.",
        WrongUnit { typed: String, unit: Label } => "Give the amount in {unit}, not in “{typed}”.",
        NotAnOption { typed: String, options: Vec<Label> } => "“{typed}” is not one of: {options}.",
        NotShares => "Give a percentage from 0 to 100 for each part, and name each part once.",
    }
}

pub(crate) fn sent_text(sent: &Value) -> Result<String, ValueError> {
    match sent {
        Value::Null => Err(ValueError::Empty),
        Value::String(text) if text.trim().is_empty() => Err(ValueError::Empty),
        Value::String(text) => Ok(text.trim().to_owned()),
        // A signature covers a number's canonical form, not the digits that were sent.
        Value::Number(number) => super::number::canonical(number).ok_or(ValueError::TooLarge),
        Value::Bool(flag) => Ok(flag.to_string()),
        Value::Array(_) | Value::Object(_) => Err(ValueError::NotText),
    }
}
