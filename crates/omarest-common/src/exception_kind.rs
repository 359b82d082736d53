//! An entry of an exception catalogue, and the macro that declares a catalogue.

use http::StatusCode;

use crate::{Exception, ExceptionDetails, Refusal, RequestError};

/// An exception that a specification defines: its id, its text and its usual HTTP status.
///
/// The common ones are in [`exceptions`](mod@crate::exceptions). Declare others with
/// [`exceptions!`](macro@crate::exceptions) or [`new`](Self::new).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExceptionKind {
    id: &'static str,
    status: StatusCode,
    text: &'static str,
}

impl ExceptionKind {
    /// An id that starts with `POL` makes a policy exception, any other a service exception.
    pub const fn new(id: &'static str, status: StatusCode, text: &'static str) -> Self {
        Self { id, status, text }
    }

    /// The id, such as `SVC0002`.
    pub const fn id(&self) -> &'static str {
        self.id
    }

    /// The status to answer with. [`Refusal::with_status`] sets another.
    pub const fn status(&self) -> StatusCode {
        self.status
    }

    /// The text, with its placeholders.
    pub const fn text(&self) -> &'static str {
        self.text
    }

    /// Whether the id is `id`, ignoring letter case and surrounding whitespace.
    pub fn has_id(&self, id: &str) -> bool {
        self.id.eq_ignore_ascii_case(id.trim())
    }

    /// How many variables the text needs: the highest of `%1` to `%9` in it.
    #[doc(hidden)]
    pub const fn variable_count(&self) -> usize {
        let (mut rest, mut count): (&[u8], u8) = (self.text.as_bytes(), 0);
        while let [_, tail @ ..] = rest {
            match rest {
                [b'%', _, b'0'..=b'9', ..] => {}
                [b'%', digit @ b'1'..=b'9', ..] if *digit - b'0' > count => count = *digit - b'0',
                _ => {}
            }
            rest = tail;
        }
        count as usize
    }

    /// This exception with the values for its placeholders, for use as a
    /// [`ServiceError`](crate::ServiceError).
    ///
    /// Here and in [`error`](Self::error) and [`refusal`](Self::refusal), a value that is lacking becomes
    /// `(variable 2 not given)`. With [`refusal!`](crate::refusal!) it does not compile.
    pub fn details<const N: usize>(&self, variables: [&str; N]) -> ExceptionDetails {
        let lacking = (N + 1..=self.variable_count()).map(|number| format!("(variable {number} not given)"));
        ExceptionDetails::new(self.id, self.text).with_variables(variables.into_iter().map(String::from).chain(lacking))
    }

    /// This exception as a `requestError`.
    pub fn error<const N: usize>(&self, variables: [&str; N]) -> RequestError {
        let details: ExceptionDetails = self.details(variables);
        RequestError::new(if self.id.starts_with("POL") {
            Exception::Policy(details)
        } else {
            Exception::Service(details)
        })
    }

    /// This exception as a server's answer.
    pub fn refusal<const N: usize>(&self, variables: [&str; N]) -> Refusal {
        Refusal::new(self.status, self.error(variables))
    }
}

/// [`ExceptionKind::refusal`] for a constant, with its variables counted by the compiler.
///
/// ```
/// use omarest_common::exceptions::UNKNOWN_RESOURCE;
///
/// let refusal = omarest_common::refusal!(UNKNOWN_RESOURCE, "folder", "f1");
/// assert_eq!(refusal.to_string(), "404 Not Found: SVC2008: Unknown folder f1");
/// ```
///
/// ```compile_fail,E0080
/// omarest_common::refusal!(omarest_common::exceptions::UNKNOWN_RESOURCE, "folder");
/// ```
#[macro_export]
macro_rules! refusal {
    ($kind:path $(, $variable:expr)* $(,)?) => {{
        const _: () = ::core::assert!(
            <[&str]>::len(&[$(::core::stringify!($variable)),*]) >= $kind.variable_count(),
            "the exception's text has more placeholders than it is given variables",
        );
        $kind.refusal([$($variable),*])
    }};
}

/// Declares an API's exceptions: an [`ExceptionKind`] constant for each, and `ALL`.
///
/// ```
/// omarest_common::exceptions! {
///     /// The text does not fit. `%1` is the limit.
///     MESSAGE_TOO_LONG = "SVC0280", 400, "Message too long. Maximum length is %1 characters";
/// }
///
/// assert_eq!(MESSAGE_TOO_LONG.refusal(["160"]).status(), 400);
/// assert_eq!(ALL, [MESSAGE_TOO_LONG]);
/// ```
#[macro_export]
macro_rules! exceptions {
    ($($(#[$attribute:meta])* $name:ident = $id:literal, $status:literal, $text:literal;)*) => {
        $(
            $(#[$attribute])*
            #[doc = ""]
            #[doc = concat!("`", $id, "`, status ", $status, ": `", $text, "`")]
            #[doc(alias = $id)]
            pub const $name: $crate::ExceptionKind =
                $crate::ExceptionKind::new($id, $crate::__private::status($status), $text);
        )*

        /// Every exception of this catalogue.
        pub const ALL: &[$crate::ExceptionKind] = &[$($name),*];
    };
    ($($slip:tt)*) => {
        ::core::compile_error!("write each exception as `NAME = \"SVC0280\", 400, \"Its text with %1\";`");
    };
}
