//! The declaration of a set of choices with defaults.

/// Declares a `Policy`: its public fields, their defaults, and a setter for each.
macro_rules! policy {
    (
        $(#[$meta:meta])*
        pub struct Policy {
            $($(#[$doc:meta])* $field:ident: $kind:ty = $default:expr, $setter:ident($argument:ty);)*
        }
    ) => {
        $(#[$meta])*
        ///
        /// With serde, any field can be left out, an unknown one is refused, and a duration can be a
        /// number of seconds.
        #[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Policy {
            $($(#[$doc])* pub $field: $kind,)*
        }

        impl Default for Policy {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl Policy {
            /// The defaults.
            pub fn new() -> Self {
                Self::default()
            }

            $(
                #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
                #[must_use]
                pub fn $setter(mut self, value: $argument) -> Self {
                    self.$field = value.into();
                    self
                }
            )*
        }
    };
}

pub(crate) use policy;
