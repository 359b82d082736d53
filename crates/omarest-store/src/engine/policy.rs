//! The declaration of a set of choices with defaults.

/// Declares a policy: its public fields, their defaults, and a setter for each. A function after the setter's type
/// converts its argument.
#[doc(hidden)]
#[macro_export]
macro_rules! __policy {
    (
        $(#[$meta:meta])*
        pub struct $name:ident {
            $(
                $(#[$doc:meta])*
                $field:ident: $kind:ty = $default:expr, $setter:ident($argument:ty $(, $convert:expr)?);
            )*
        }
    ) => {
        $(#[$meta])*
        ///
        /// Each field states its default. With serde, any field can be left out, an unknown one is refused, and a
        /// duration can be a number of seconds.
        #[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$doc])* pub $field: $kind,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $name {
            /// The defaults.
            pub fn new() -> Self {
                Self::default()
            }

            $crate::__policy!($($field, $setter($argument $(, $convert)?);)*);
        }
    };
    ($($field:ident, $setter:ident($argument:ty $(, $convert:expr)?);)*) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $setter(mut self, $field: $argument) -> Self {
            $(let $field = $convert($field);)?
            self.$field = $field.into();
            self
        }
    )*};
}
