//! The macros that declare entities and scalars, so that each wire name stands once.

/// Declares an entity: the struct with its doc aliases, `new` from the required members, a `with_`
/// method for each of the others, serde, the check for deviations, and `Arbitrary`.
///
/// `lists` are read as empty when not set, and always written. `apart` declares the field for the
/// items that cannot be read. `checked by` names a method
/// that reports deviations beyond unknown members, and `mended by` a function that removes those
/// from a generated value.
macro_rules! entity {
    (
        $(#[$($meta:tt)*])*
        pub struct $name:ident = $wire:literal $(, checked by $check:ident)? $(, mended by $mend:ident)? {
            $(required { $(
                $(#[$($r_meta:tt)*])* $($r_wire:literal =>)? $r:ident: $r_type:ty,
            )* })?
            $(optional { $(
                $(#[$($o_meta:tt)*])* $o_wire:literal => $o:ident, $o_with:ident: $o_type:ty,
            )* })?
            $(lists { $(
                $(#[$($l_meta:tt)*])* $l_wire:literal => $l:ident, $l_with:ident: $l_type:ty,
            )* })?
            $(apart { $(#[$a_meta:meta])* $a:ident, })?
        }
    ) => {
        $(#[$($meta)*])*
        #[doc(alias = $wire)]
        #[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
        #[serde(expecting = "an object")]
        #[non_exhaustive]
        pub struct $name {
            $($(
                $(#[$($r_meta)*])*
                $(#[doc(alias = $r_wire)])?
                $(#[serde(rename = $r_wire)])?
                pub $r: $r_type,
            )*)?
            $($(
                $(#[$($o_meta)*])*
                #[doc(alias = $o_wire)]
                #[serde(rename = $o_wire, default, deserialize_with = "super::unset::optional")]
                pub $o: Option<$o_type>,
            )*)?
            $($(
                $(#[$($l_meta)*])*
                #[doc(alias = $l_wire)]
                #[serde(rename = $l_wire, default, deserialize_with = "super::unset::list")]
                pub $l: Vec<$l_type>,
            )*)?
            $(
                $(#[$a_meta])*
                #[serde(rename = "$unreadable", default)]
                pub $a: Vec<$crate::model::Unreadable>,
            )?
            /// Members that this version does not know.
            #[serde(flatten)]
            pub extensions: $crate::model::Extensions,
        }

        impl $name {
            /// Makes one from its mandatory members.
            pub fn new($($($r: impl Into<$r_type>),*)?) -> Self {
                Self {
                    $($($r: $r.into(),)*)?
                    $($($o: None,)*)?
                    $($($l: Vec::new(),)*)?
                    $($a: Vec::new(),)?
                    extensions: $crate::model::Extensions::new(),
                }
            }

            $($(
                #[doc = concat!("Sets [`", stringify!($o), "`](Self::", stringify!($o), ").")]
                #[must_use]
                pub fn $o_with(mut self, $o: impl Into<$o_type>) -> Self {
                    self.$o = Some($o.into());
                    self
                }
            )*)?

            $($(
                #[doc = concat!("Sets [`", stringify!($l), "`](Self::", stringify!($l), ").")]
                #[must_use]
                pub fn $l_with(mut self, $l: impl IntoIterator<Item = impl Into<$l_type>>) -> Self {
                    self.$l = $l.into_iter().map(Into::into).collect();
                    self
                }
            )*)?
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeMap as _;
                let mut map = serializer.serialize_map(None)?;
                $($(map.serialize_entry(wire_name!($r $($r_wire)?), &self.$r)?;)*)?
                $($(if let Some(value) = &self.$o {
                    map.serialize_entry($o_wire, value)?;
                })*)?
                $($(map.serialize_entry($l_wire, &self.$l)?;)*)?
                $(if !self.$a.is_empty() {
                    map.serialize_entry($crate::model::Unreadable::KEY, &self.$a)?;
                })?
                let declared = [$($(wire_name!($r $($r_wire)?),)*)? $($($o_wire,)*)? $($($l_wire,)*)?];
                self.extensions.write_into(&mut map, &declared)?;
                map.end()
            }
        }

        impl $crate::json::Check for $name {
            fn check(&self, checker: &mut $crate::json::Checker) {
                $(self.$check(checker);)?
                $($(checker.required(wire_name!($r $($r_wire)?), &self.$r);)*)?
                $($(checker.within($o_wire, |checker| self.$o.check(checker));)*)?
                $($(checker.within($l_wire, |checker| self.$l.check(checker));)*)?
                self.extensions.check(checker);
            }

            fn tidy(&mut self) {
                $($(self.$r.tidy();)*)?
                $($(self.$o.tidy();)*)?
                $($(self.$l.tidy();)*)?
            }
        }

        #[cfg(feature = "arbitrary")]
        impl $crate::generate::Generate for $name {
            #[allow(unused_variables, reason = "an entity may have no member")]
            fn generate(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                let mut value = Self {
                    $($($r: <$r_type>::generate(u)?,)*)?
                    $($($o: Option::generate(u)?,)*)?
                    $($($l: Vec::generate(u)?,)*)?
                    $($a: Vec::new(),)?
                    extensions: $crate::model::Extensions::new(),
                };
                $crate::json::Check::tidy(&mut value);
                $(let value = $crate::generate::$mend(value);)?
                Ok(value)
            }
        }

        #[cfg(feature = "arbitrary")]
        arbitrary_from_generate!($name);

        #[cfg(feature = "schema")]
        impl $crate::describe::Describe for $name {
            fn describe(definitions: &mut $crate::describe::Definitions) -> serde_json::Value {
                definitions.entity($wire, doc_comment!($([$($meta)*])*), &[
                    $($((wire_name!($r $($r_wire)?), true, doc_comment!($([$($r_meta)*])*), <$r_type>::describe),)*)?
                    $($(($o_wire, false, doc_comment!($([$($o_meta)*])*), <$o_type>::describe),)*)?
                    $($(($l_wire, false, doc_comment!($([$($l_meta)*])*), <Vec<$l_type>>::describe),)*)?
                ])
            }
        }

        default_unless_required!($name $($($r)*)?);
    };
}

/// A member whose two names agree gives only one, since a doc alias must differ from the name.
macro_rules! wire_name {
    ($field:ident) => {
        stringify!($field)
    };
    ($field:ident $wire:literal) => {
        $wire
    };
}

macro_rules! default_unless_required {
    ($name:ident) => {
        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }
    };
    ($name:ident $($required:ident)+) => {};
}

/// Gives serde's traits to a type that is a string on the wire, from `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($name:ident) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                let text = String::deserialize(source)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

/// Declares a distinct type over a string that is kept exactly.
macro_rules! text_type {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(String);

        impl $name {
            /// Wraps the text as it is.
            pub fn new(text: impl Into<String>) -> Self {
                Self(text.into())
            }

            /// The text.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self::new(text)
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                Self(text)
            }
        }

        impl From<&String> for $name {
            fn from(text: &String) -> Self {
                text.as_str().into()
            }
        }

        impl From<&$name> for $name {
            fn from(value: &$name) -> Self {
                value.clone()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.0
            }
        }

        impl std::str::FromStr for $name {
            type Err = std::convert::Infallible;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Ok(Self::new(text))
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                &self.0
            }
        }

        impl std::borrow::Borrow<str> for $name {
            fn borrow(&self) -> &str {
                &self.0
            }
        }

        impl PartialEq<str> for $name {
            fn eq(&self, other: &str) -> bool {
                self.0 == other
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.0 == *other
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&self.0)
            }
        }
    };
}
