//! Declarations that many types share.

/// Declares a closed set of words that are read in any letter case.
#[doc(hidden)]
#[macro_export]
macro_rules! __keywords {
    (
        $(#[$meta:meta])*
        pub enum $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal $(| $alias:literal)*,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($(#[$doc])* $variant,)* }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            /// The specification's spelling.
            pub const fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::codec::ScalarError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let is = |spelling: &str| text.trim().eq_ignore_ascii_case(spelling);
                $(if is($text) $(|| is($alias))* { return Ok(Self::$variant); })*
                let known: Vec<&str> = Self::ALL.iter().map(|word| word.as_str()).collect();
                Err($crate::codec::ScalarError::new(format!("expected one of {}", known.join(", "))))
            }
        }

        #[cfg(feature = "arbitrary")]
        impl<'a> $crate::codec::arbitrary::Arbitrary<'a> for $name {
            fn arbitrary(u: &mut $crate::codec::arbitrary::Unstructured<'a>) -> $crate::codec::arbitrary::Result<Self> {
                u.choose(Self::ALL).copied()
            }
        }
    };
}

/// Declares a `with_` method for each optional or repeated field.
#[doc(hidden)]
#[macro_export]
macro_rules! __setters {
    ($($setter:ident => $field:ident: $shape:ident<$item:ty>,)*) => {
        $($crate::__setters!(@$shape $setter $field $item);)*
    };
    (@Option $setter:ident $field:ident $item:ty) => {
        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $setter(mut self, value: impl Into<$item>) -> Self {
            self.$field = Some(value.into());
            self
        }
    };
    (@Vec $setter:ident $field:ident $item:ty) => {
        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $setter(mut self, values: impl IntoIterator<Item = impl Into<$item>>) -> Self {
            self.$field = values.into_iter().map(Into::into).collect();
            self
        }
    };
}

pub(crate) use crate::__private::macros::{keywords, setters};
