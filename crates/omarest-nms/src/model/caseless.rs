//! Names that keep their spelling and compare without regard to case.

/// Declares an open set of case-insensitive names whose well-known members need no allocation.
macro_rules! caseless_name {
    (
        $(#[$meta:meta])*
        pub struct $name:ident, $expected:literal, $texts:ident;
        $($(#[$doc:meta])* $constant:ident = $text:literal;)*
    ) => {
        /// The well-known names as plain text.
        #[allow(dead_code, reason = "the crate needs only some of them in this form")]
        pub(crate) mod $texts {
            $(pub(crate) const $constant: &str = $text;)*
        }

        $(#[$meta])*
        #[derive(Clone)]
        pub struct $name(std::borrow::Cow<'static, str>);

        impl $name {
            $($(#[$doc])* pub const $constant: Self = Self::from_static($text);)*

            /// A name for use in a constant.
            pub const fn from_static(name: &'static str) -> Self {
                Self(std::borrow::Cow::Borrowed(name))
            }

            /// The name as it was spelt.
            pub fn as_str(&self) -> &str {
                &self.0
            }

            fn folded(&self) -> impl Iterator<Item = u8> {
                self.0.bytes().map(|byte| byte.to_ascii_lowercase())
            }
        }

        impl From<&str> for $name {
            #[inline]
            fn from(name: &str) -> Self {
                match name {
                    $($text => Self::$constant,)*
                    _ => Self(name.to_owned().into()),
                }
            }
        }

        impl From<String> for $name {
            fn from(name: String) -> Self {
                Self(name.into())
            }
        }

        impl From<&$name> for $name {
            fn from(name: &$name) -> Self {
                name.clone()
            }
        }

        impl From<&String> for $name {
            fn from(text: &String) -> Self {
                text.as_str().into()
            }
        }

        impl From<$name> for String {
            fn from(name: $name) -> Self {
                name.0.into()
            }
        }

        impl std::str::FromStr for $name {
            type Err = std::convert::Infallible;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Ok(text.into())
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                &self.0
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.0.eq_ignore_ascii_case(&other.0)
            }
        }

        impl Eq for $name {}

        impl PartialEq<str> for $name {
            fn eq(&self, other: &str) -> bool {
                self.0.eq_ignore_ascii_case(other)
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.0.eq_ignore_ascii_case(other)
            }
        }

        impl Ord for $name {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.folded().cmp(other.folded())
            }
        }

        impl PartialOrd for $name {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.folded().for_each(|byte| state.write_u8(byte));
                // No UTF-8 holds this byte, so one name is never a prefix of another.
                state.write_u8(0xff);
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Debug::fmt(self.as_str(), f)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.as_str())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer).map(|name| name.as_str().into())
            }
        }

        impl $crate::codec::Scalar for $name {
            const KIND: $crate::codec::ScalarKind = $crate::codec::ScalarKind::String;
            const EXPECTED: &'static str = $expected;

            #[inline]
            fn parse(text: &str) -> Result<Self, $crate::codec::ScalarError> {
                Ok(text.into())
            }

            fn to_text(&self) -> std::borrow::Cow<'_, str> {
                self.as_str().into()
            }

            #[cfg(feature = "arbitrary")]
            fn arbitrary(
                u: &mut $crate::codec::arbitrary::Unstructured<'_>,
            ) -> $crate::codec::arbitrary::Result<Self> {
                if u.ratio(3, 4)? {
                    return u.choose(&[$(Self::$constant),*]).cloned();
                }
                Ok(format!("x{}", $crate::codec::arbitrary_text(u)?).into())
            }
        }

        #[cfg(feature = "arbitrary")]
        impl<'a> $crate::codec::arbitrary::Arbitrary<'a> for $name {
            fn arbitrary(
                u: &mut $crate::codec::arbitrary::Unstructured<'a>,
            ) -> $crate::codec::arbitrary::Result<Self> {
                <Self as $crate::codec::Scalar>::arbitrary(u)
            }
        }
    };
}

pub(super) use caseless_name;
