//! `Deserialize` for declared types.
//!
//! A serde format cannot go back to an item that proves unreadable, and a reader for each pair of a
//! type and a format would be slow to compile. So the value is taken as JSON text, which is then read.

use std::any::type_name;
use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::JsonReader;
use crate::document::Rooted;
use crate::read::atom::wrong_shape;
use crate::read::batch::may_be_an_items;
use crate::read::root::{DocumentSlot, unknown_root};
use crate::read::{Context, Source};
use crate::syntax::is_json_number;
use crate::value::Value;
use crate::write::escape;
use crate::{Error, Limits, Root};

/// Asked for this newtype, serde_json gives an object whose one member has this key and the value's
/// text. Should that ever change, it gives the value itself.
const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// With serde_json's `arbitrary_precision`, which any crate in the user's program can turn on,
/// a number arrives as an object of one member, which begins so.
const PRECISE_NUMBER: &str = r#"{"$serde_json::private::Number":""#;

/// Whether that feature is on. Otherwise such an object is a peer's own.
fn has_precise_numbers() -> bool {
    serde_json::Number::from_u128(u128::MAX).is_some()
}

/// A level of members can be an array and an object.
const DEEPEST: usize = 2 * Limits::new().depth() + 2;

/// `Deserialize` for a member's type: its JSON value, read tolerantly.
pub fn deserialize<'de, T: Value, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    struct Member<T>(Option<T>);

    impl<T: Value> Target for Member<T> {
        fn read(&mut self, reader: &mut JsonReader<'_>) -> Result<(), Error> {
            T::read(&mut self.0, &mut Source::Json(reader)).map(drop)
        }
    }

    let mut value: Member<T> = Member(None);
    read_from(deserializer, &mut value)?;
    value.0.ok_or_else(null)
}

/// `Deserialize` for an enum of documents: an object whose one key is the root.
pub fn deserialize_document<'de, T: Rooted, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let mut document: Option<T> = None;
    read_from(deserializer, &mut Tagged(&mut document))?;
    document.ok_or_else(null)
}

fn null<E: de::Error>() -> E {
    E::custom("found null; expected a value")
}

/// What a whole text is read into.
trait Target {
    fn read(&mut self, reader: &mut JsonReader<'_>) -> Result<(), Error>;
}

struct Tagged<'r>(&'r mut dyn DocumentSlot);

impl Target for Tagged<'_> {
    fn read(&mut self, reader: &mut JsonReader<'_>) -> Result<(), Error> {
        reader.expect_object()?;
        let key: Cow<'_, str> = if reader.open(b'}') { reader.key()? } else { Cow::Borrowed("") };
        let roots = self.0.roots();
        let root: &Root = roots.named(&key, None).ok_or_else(|| unknown_root(&key, &roots.to_vec(), &reader.cx))?;
        reader.cx.enter(root.label())?;
        if self.0.read(root, &mut Source::Json(reader))? && !reader.advance(b'}')? {
            return Ok(());
        }
        Err(wrong_shape("no document or several", "one", &reader.cx))
    }
}

fn read_from<'de, D: Deserializer<'de>>(deserializer: D, target: &mut dyn Target) -> Result<(), D::Error> {
    let mut text: Cow<'de, str> = Cow::Borrowed("");
    // Other formats, such as RON, would take the name at its word.
    if type_name::<D::Error>() == type_name::<serde_json::Error>() {
        deserializer.deserialize_newtype_struct(RAW_VALUE, Text { out: &mut text, depth: 0, may_be_raw: true })
    } else {
        Text { out: &mut text, depth: 0, may_be_raw: false }.deserialize(deserializer)
    }?;
    read_text(&text, target).map_err(de::Error::custom)
}

fn read_text(text: &str, target: &mut dyn Target) -> Result<(), Error> {
    let mut read = |salvages: bool| {
        let mut reader: JsonReader<'_> = JsonReader::new(text, Context::detached());
        reader.cx.salvages = salvages;
        target.read(&mut reader)?;
        if reader.cx.on_scalars.is_empty() { Ok(()) } else { Err(wrong_shape("an object", "a bare value", &reader.cx)) }
    };
    read(false).or_else(|error| if may_be_an_items(&error) { read(true) } else { Err(error) })
}

/// Appends any value as JSON.
struct Text<'r, 'de> {
    out: &'r mut Cow<'de, str>,
    depth: usize,
    may_be_raw: bool,
}

impl<'de> Text<'_, 'de> {
    fn push<E>(self, text: &str) -> Result<(), E> {
        self.out.to_mut().push_str(text);
        Ok(())
    }

    fn inner(&mut self) -> Text<'_, 'de> {
        Text { out: self.out, depth: self.depth + 1, may_be_raw: false }
    }

    fn close<E>(self, bracket: &str) -> Result<(), E> {
        if self.out.ends_with(',') {
            self.out.to_mut().pop();
        }
        self.push(bracket)
    }
}

impl<'de> DeserializeSeed<'de> for Text<'_, 'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if self.depth > DEEPEST {
            let limit: usize = Limits::new().depth();
            return Err(de::Error::custom(format_args!(
                "the value is over the limit of {limit} levels of nesting (depth)"
            )));
        }
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Text<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        escape::json(text, self.out.to_mut());
        Ok(())
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.push(if value { "true" } else { "false" })
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.push(itoa::Buffer::new().format(value))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.push(itoa::Buffer::new().format(value))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        if !value.is_finite() {
            return Err(E::invalid_value(de::Unexpected::Float(value), &self));
        }
        self.push(&value.to_string())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.push("null")
    }

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        self.push("null")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(mut self, deserializer: D) -> Result<(), D::Error> {
        self.inner().deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut array: A) -> Result<(), A::Error> {
        self.out.to_mut().push('[');
        while array.next_element_seed(self.inner())?.is_some() {
            self.out.to_mut().push(',');
        }
        self.close("]")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<(), A::Error> {
        let mut key: Option<Cow<'de, str>> = object.next_key_seed(AnyString)?;
        if self.may_be_raw && key.as_deref() == Some(RAW_VALUE) {
            return object.next_value_seed(AnyString).map(|raw| *self.out = raw);
        }
        let start: usize = self.out.len();
        self.out.to_mut().push('{');
        while let Some(name) = key {
            escape::json(&name, self.out.to_mut());
            self.out.to_mut().push(':');
            object.next_value_seed(self.inner())?;
            self.out.to_mut().push(',');
            key = object.next_key_seed(AnyString)?;
        }
        let precise: Option<&str> =
            self.out[start..].strip_prefix(PRECISE_NUMBER).and_then(|it| it.strip_suffix("\","));
        let Some(digits) = precise.filter(|digits| is_json_number(digits) && has_precise_numbers()).map(str::to_owned)
        else {
            return self.close("}");
        };
        self.out.to_mut().truncate(start);
        self.push(&digits)
    }
}

/// A string, borrowed where the format allows it.
struct AnyString;

impl<'de> DeserializeSeed<'de> for AnyString {
    type Value = Cow<'de, str>;

    /// Asked for a `str`, some formats refuse a long one.
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Cow<'de, str>, D::Error> {
        deserializer.deserialize_string(self)
    }
}

impl<'de> Visitor<'de> for AnyString {
    type Value = Cow<'de, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Cow<'de, str>, E> {
        Ok(Cow::Borrowed(text))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Cow<'de, str>, E> {
        self.visit_string(text.to_owned())
    }

    fn visit_string<E: de::Error>(self, text: String) -> Result<Cow<'de, str>, E> {
        Ok(Cow::Owned(text))
    }
}
