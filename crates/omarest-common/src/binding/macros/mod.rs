//! The macros that declare an API. They expand to thin calls into the rest of the binding.

mod declare;
#[cfg(feature = "arbitrary")]
pub(super) mod generate;

use http::StatusCode;

/// A declared status.
pub const fn status(code: u16) -> StatusCode {
    match StatusCode::from_u16(code) {
        Ok(status) => status,
        Err(_) => panic!("a declared HTTP status has three digits"),
    }
}

/// Keeps its items only if this crate and the calling crate both have the feature `arbitrary`.
#[cfg(feature = "arbitrary")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_arbitrary {
    ($($item:item)*) => {
        #[allow(unexpected_cfgs)]
        const _: () = {
            $(#[cfg(feature = "arbitrary")] $item)*
        };
    };
}

#[cfg(not(feature = "arbitrary"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_arbitrary {
    ($($item:item)*) => {};
}

/// Keeps its input when this crate has the feature `schema`.
#[cfg(feature = "schema")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_schema {
    ($($tokens:tt)*) => { $($tokens)* };
}

#[cfg(not(feature = "schema"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_schema {
    ($($tokens:tt)*) => {};
}
