//! serde's many visitor calls, reduced to three shapes: an atom, an object and an array.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::read::Context;
use crate::schema::Key;
use crate::value::{Atom, Element};
use crate::{Error, Scalar};

/// What to make of a JSON value.
pub(super) trait Shape: Sized {
    type Output;

    fn atom(self, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<Self::Output, Error>;

    fn object<'de, A: MapAccess<'de>>(self, object: A, cx: &mut Context<'_>) -> Result<Self::Output, A::Error>;

    fn array<'de, A: SeqAccess<'de>>(self, array: A, cx: &mut Context<'_>) -> Result<Self::Output, A::Error>;
}

/// Reads any value as a [`Shape`].
pub(super) struct Any<'r, 'a, S>(pub(super) S, pub(super) &'r mut Context<'a>);

impl<S: Shape> Any<'_, '_, S> {
    #[inline(always)]
    fn atom<E: de::Error>(self, atom: Atom<'_>) -> Result<S::Output, E> {
        let result = self.0.atom(atom, self.1);
        self.1.lift(result)
    }

    /// Keeps the calls for all but strings from each having a copy of the reading code.
    #[inline(never)]
    fn other_atom<E: de::Error>(self, atom: Atom<'_>) -> Result<S::Output, E> {
        self.atom(atom)
    }
}

fn as_number<E: de::Error>(digits: &[u8]) -> Result<&str, E> {
    let number = std::str::from_utf8(digits).ok().filter(|text| crate::syntax::is_json_number(text));
    number.ok_or_else(|| E::custom("found bytes or a number that is not finite; expected a value that JSON can hold"))
}

impl<'de, S: Shape> DeserializeSeed<'de> for Any<'_, '_, S> {
    type Value = S::Output;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<S::Output, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de, S: Shape> Visitor<'de> for Any<'_, '_, S> {
    type Value = S::Output;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    #[inline]
    fn visit_str<E: de::Error>(self, text: &str) -> Result<S::Output, E> {
        self.atom(Atom::String(text))
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<S::Output, E> {
        self.other_atom(Atom::Boolean(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<S::Output, E> {
        self.other_atom(Atom::Unsigned(value))
    }

    #[cold]
    fn visit_i64<E: de::Error>(self, value: i64) -> Result<S::Output, E> {
        self.other_atom(Atom::Number(&value.to_text()))
    }

    #[cold]
    fn visit_f64<E: de::Error>(self, value: f64) -> Result<S::Output, E> {
        self.visit_bytes(value.to_string().as_bytes())
    }

    /// The digits of a number, from [`Cursor`](super::cursor::Cursor).
    #[cold]
    fn visit_bytes<E: de::Error>(self, digits: &[u8]) -> Result<S::Output, E> {
        self.other_atom(Atom::Number(as_number(digits)?))
    }

    fn visit_unit<E: de::Error>(self) -> Result<S::Output, E> {
        self.other_atom(Atom::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<S::Output, E> {
        self.other_atom(Atom::Null)
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<S::Output, A::Error> {
        self.0.object(object, self.1)
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, array: A) -> Result<S::Output, A::Error> {
        self.0.array(array, self.1)
    }
}

/// Reads an object's key, notes its place, and hands it to a function.
pub(super) struct KeySeed<'r, 'a, F>(pub(super) F, pub(super) &'r mut Context<'a>);

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for KeySeed<'_, '_, F> {
    type Value = T;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        deserializer.deserialize_string(self)
    }
}

impl<'de, T, F: FnOnce(&str) -> T> Visitor<'de> for KeySeed<'_, '_, F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a member's name")
    }

    #[inline]
    fn visit_borrowed_str<E: de::Error>(self, key: &'de str) -> Result<T, E> {
        self.1.at_key(key);
        Ok(self.0(key))
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<T, E> {
        Ok(self.0(key))
    }
}

/// Reads a key as the exact name of one of `T`'s members. Any other is left in the context.
pub(super) struct MemberSeed<'r, 'a, T>(pub(super) PhantomData<T>, pub(super) &'r mut Context<'a>);

impl<'de, T: Element> DeserializeSeed<'de> for MemberSeed<'_, '_, T> {
    type Value = Option<Key>;

    #[inline(always)]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Option<Key>, D::Error> {
        deserializer.deserialize_string(self)
    }
}

impl<'de, T: Element> Visitor<'de> for MemberSeed<'_, '_, T> {
    type Value = Option<Key>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a member's name")
    }

    #[inline(always)]
    fn visit_borrowed_str<E: de::Error>(self, name: &'de str) -> Result<Option<Key>, E> {
        self.1.at_key(name);
        Ok(T::find(name).or_else(|| keep_key(name, self.1)))
    }

    #[cold]
    fn visit_str<E: de::Error>(self, name: &str) -> Result<Option<Key>, E> {
        Ok(T::find(name).or_else(|| keep_key(name, self.1)))
    }
}

#[cold]
fn keep_key(name: &str, cx: &mut Context<'_>) -> Option<Key> {
    cx.json.other_key = name.to_owned();
    None
}

/// The next key, whatever it is.
pub(super) fn next_name<'de, A: MapAccess<'de>>(
    object: &mut A,
    cx: &mut Context<'_>,
) -> Result<Option<String>, A::Error> {
    object.next_key_seed(KeySeed(str::to_owned, cx))
}
