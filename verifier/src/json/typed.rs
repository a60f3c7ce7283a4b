//! Reads a [`Value`] as a typed thing, and says where in it anything is wrong.
//!
//! `serde_json`'s own reader also takes an array for a struct. That is a second spelling of every
//! signed statement, and a second copy of every struct's reader in the download.

use std::fmt;

use serde::{
    de::{
        self, DeserializeSeed, Deserializer, EnumAccess, Expected, MapAccess, SeqAccess, VariantAccess,
        Visitor, value::BorrowedStrDeserializer,
    },
    forward_to_deserialize_any,
};
use serde_json::Value;

/// What is wrong, after the path that leads to it. Boxed, so that a `Result` stays small.
#[derive(Debug)]
pub(super) struct Mismatch(Box<(String, String)>);

impl Mismatch {
    fn within(mut self, step: &dyn fmt::Display) -> Self {
        let (path, _) = &mut *self.0;
        *path = format!("{step}{}{path}", if path.is_empty() { "" } else { "." });
        self
    }

    fn expected(wanted: &dyn Expected) -> Self {
        de::Error::custom(format_args!("expected {wanted}"))
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, cause) = &*self.0;
        write!(f, "{path}{}{cause}", if path.is_empty() { "" } else { ": " })
    }
}

impl std::error::Error for Mismatch {}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(cause: T) -> Self {
        Self(Box::new((String::new(), cause.to_string())))
    }

    // By default these two print what was found, which brings in a printer for floats.
    fn invalid_type(_: de::Unexpected<'_>, wanted: &dyn Expected) -> Self {
        Self::expected(wanted)
    }

    fn invalid_value(_: de::Unexpected<'_>, wanted: &dyn Expected) -> Self {
        Self::expected(wanted)
    }
}

type Result<T> = std::result::Result<T, Mismatch>;

#[derive(Clone, Copy)]
pub(super) struct ValueDeserializer<'de>(pub &'de Value);

/// `5.0` has the same canonical form as `5`, and so the same signature, so it must read the same.
fn whole_number(value: &Value) -> Option<u64> {
    value.as_u64().or_else(|| super::canonical(value).ok().filter(|_| value.is_number())?.parse().ok())
}

/// Each method shows its visitor one kind of value, so the visitor's other methods are never compiled.
macro_rules! only {
    ($($method:ident($($ignored:ty),*): $as:expr => $visit:ident($wrap:expr);)*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $ignored,)* visitor: V) -> Result<V::Value> {
            match $as(self.0) {
                Some(found) => visitor.$visit($wrap(found)),
                None => Err(Mismatch::expected(&visitor)),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for ValueDeserializer<'de> {
    type Error = Mismatch;

    only! {
        deserialize_bool(): Value::as_bool => visit_bool(bool::from);
        deserialize_u16(): whole_number => visit_u64(u64::from);
        deserialize_u32(): whole_number => visit_u64(u64::from);
        deserialize_u64(): whole_number => visit_u64(u64::from);
        deserialize_f64(): super::double => visit_f64(f64::from);
        deserialize_string(): Value::as_str => visit_string(String::from);
        deserialize_seq(): Value::as_array => visit_seq(Items::of);
        deserialize_tuple(usize): Value::as_array => visit_seq(Items::of);
        deserialize_map(): Value::as_object => visit_map(Members::of);
        deserialize_struct(&'static str, &'static [&'static str]): Value::as_object => visit_map(Members::of);
    }

    forward_to_deserialize_any! { i8 i16 i32 i64 u8 f32 char str bytes byte_buf unit unit_struct tuple_struct identifier }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Number(number) => crate::value::number::visit(number, visitor),
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Array(items) => visitor.visit_seq(Items::of(items)),
            Value::Object(members) => visitor.visit_map(Members::of(members)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let variant = match self.0 {
            Value::String(name) => Some(Variant(name, ValueDeserializer(&Value::Null))),
            Value::Object(members) if members.len() == 1 => {
                members.iter().next().map(|(name, value)| Variant(name, ValueDeserializer(value)))
            }
            _ => None,
        };
        match variant {
            Some(variant) => visitor.visit_enum(variant),
            None => Err(Mismatch::expected(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}

struct Items<'de>(std::iter::Enumerate<std::slice::Iter<'de, Value>>);

impl<'de> Items<'de> {
    fn of(items: &'de (impl AsRef<[Value]> + ?Sized)) -> Self {
        Self(items.as_ref().iter().enumerate())
    }
}

impl<'de> SeqAccess<'de> for Items<'de> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0
            .next()
            .map(|(place, item)| {
                seed.deserialize(ValueDeserializer(item)).map_err(|cause| cause.within(&place))
            })
            .transpose()
    }
}

struct Members<'de> {
    rest: serde_json::map::Iter<'de>,
    current: Variant<'de>,
}

impl<'de> Members<'de> {
    fn of(members: &'de serde_json::Map<String, Value>) -> Self {
        Self { rest: members.iter(), current: Variant("", ValueDeserializer(&Value::Null)) }
    }
}

impl<'de> MapAccess<'de> for Members<'de> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((name, value)) = self.rest.next() else { return Ok(None) };
        self.current = Variant(name, ValueDeserializer(value));
        seed.deserialize(BorrowedStrDeserializer::new(name)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.current.newtype_variant_seed(seed)
    }
}

/// A name, and the value under it.
#[derive(Clone, Copy)]
struct Variant<'de>(&'de str, ValueDeserializer<'de>);

impl<'de> EnumAccess<'de> for Variant<'de> {
    type Error = Mismatch;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(BorrowedStrDeserializer::new(self.0))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'de> {
    type Error = Mismatch;

    fn unit_variant(self) -> Result<()> {
        if self.1.0.is_null() { Ok(()) } else { Err(Mismatch::expected(&"only a name")) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self.1).map_err(|cause| cause.within(&self.0))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.1.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Result<V::Value> {
        self.1.deserialize_map(visitor)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::{
        batch::{EventStatement, Opening},
        json::{self, Limits},
    };

    #[test]
    fn an_array_is_no_struct_and_an_error_gives_the_path() {
        assert!(json::read::<Opening>(&json!(["HALLOUMI", "LOT-0001", []])).is_err());
        let opening = json!({"productName": "a", "batchId": "LOT-0001", "requiredActions": [{"type": 5}]});
        assert!(
            json::read::<Opening>(&opening)
                .unwrap_err()
                .to_string()
                .contains("requiredActions.0.type: expected a string")
        );
    }

    #[test]
    fn a_whole_number_may_be_written_with_a_point() {
        let read = |text: &str| json::read::<u64>(&json::parse(text.as_bytes(), Limits::BODY).unwrap()).ok();
        assert_eq!(["5.0", "0.5e1", "5.5", "-5", "\"5\""].map(read), [Some(5), Some(5), None, None, None]);
    }

    #[test]
    fn free_values_come_through_exactly() {
        let text = format!(
            r#"{{"documentId":"0x{}","eventDetails":{{"a":[6.30,-1,1e400,null,{{"b":true}}]}}}}"#,
            "0".repeat(64)
        );
        let sent = json::parse(text.as_bytes(), Limits::BODY).unwrap();
        assert_eq!(json::write(&json::read::<EventStatement>(&sent).unwrap()), sent);
    }
}
