use std::fmt;

use omarest_codec::{Choice, Document, Element, Extensions, Node, Tree};

use super::{COMMON, Link};
use crate::ExceptionKind;
use crate::one_line::OneLine;

/// The length past which a message repeats no variable. Unbounded, a text of placeholders and one
/// long variable would expand to the square of their size.
const MAX_REPEATING_BYTES: usize = 64 << 10;

/// The most JSON that is unwrapped, since that reads it again with the default limits.
const MAX_WRAPPED_BYTES: usize = 64 << 10;

/// The body of an error response. ParlayREST Common 6.2.8.
///
/// ```
/// use omarest_common::exceptions::INVALID_INPUT;
///
/// let error = INVALID_INPUT.error(["duration"]);
/// assert!(error.is(&INVALID_INPUT));
/// assert_eq!(error.to_string(), "SVC0002: Invalid input value for message part duration");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "requestError", namespace = COMMON, normalize = unwrap_nested)]
#[non_exhaustive]
pub struct RequestError {
    /// Related resources.
    pub link: Vec<Link>,
    /// What went wrong.
    #[oma(choice)]
    pub exception: Exception,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl RequestError {
    /// The id, text and variables, on whichever branch they stand.
    pub fn details(&self) -> Option<&ExceptionDetails> {
        match &self.exception {
            Exception::Service(details) | Exception::Policy(details) => Some(details),
            Exception::Other(_) => None,
        }
    }

    /// The exception's id, such as `SVC0002`.
    pub fn message_id(&self) -> Option<&str> {
        self.details()?.message_id.as_deref().map(str::trim)
    }

    /// The values for the placeholders of the exception's text.
    pub fn variables(&self) -> &[String] {
        self.details().map_or(&[], |details| &details.variables)
    }

    /// Whether the id is that of `kind`. The branch is ignored, since servers mix them up.
    pub fn is(&self, kind: &ExceptionKind) -> bool {
        self.details().is_some_and(|details| details.is(kind))
    }
}

/// Where an API embeds this type under another name, some servers wrap it in its root all the same.
/// One that cannot be unwrapped whole stays an unknown exception.
fn unwrap_nested(error: &mut RequestError) {
    const ROOT: &str = "requestError";
    let Exception::Other(node) = &error.exception else {
        return;
    };
    // A third wrapper is left, or each level of a deep one would copy all the others.
    if node.name() != ROOT || node.get(ROOT).is_some() || !error.link.is_empty() || !error.extensions.is_empty() {
        return;
    }
    let tree = Tree::new(node.clone());
    let json: String = tree.to_json();
    if json.len() > MAX_WRAPPED_BYTES {
        return;
    }
    // JSON cannot say what was an attribute, in a namespace or text among elements.
    let inner = if Tree::from_json(&json).is_ok_and(|read| read == tree) {
        RequestError::from_json(json)
    } else {
        tree.to_xml().and_then(RequestError::from_xml)
    };
    if let Ok(inner) = inner {
        *error = inner;
    }
}

impl fmt::Display for RequestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.exception {
            Exception::Service(details) | Exception::Policy(details) => details.fmt(f),
            Exception::Other(node) => write!(f, "an exception of the unknown kind {}", OneLine(node.name())),
        }
    }
}

impl std::error::Error for RequestError {}

/// The two kinds of exception. ParlayREST Common 6.3.2.
#[derive(Clone, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum Exception {
    /// The request cannot be processed as it stands.
    #[oma(name = "serviceException")]
    Service(ExceptionDetails),
    /// The request is sound, but a policy forbids it.
    #[oma(name = "policyException")]
    Policy(ExceptionDetails),
    /// A kind that this version does not know.
    #[oma(other)]
    Other(Node),
}

/// An exception with an `SVC` id. ParlayREST Common 6.2.9.
pub type ServiceException = ExceptionDetails;

/// An exception with a `POL` id. ParlayREST Common 6.2.10.
pub type PolicyException = ExceptionDetails;

/// An exception of either kind inside a notification or a result. From the NetAPI Common schema.
pub type ServiceError = ExceptionDetails;

/// The members that [`ServiceException`], [`PolicyException`] and [`ServiceError`] share.
///
/// # `Display`
///
/// The id, the [`message`](Self::message), and any variable that the text has no placeholder for, on one
/// line and with control characters escaped.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ExceptionDetails {
    /// Identifies the exception in any language. Mandatory, but some servers leave it out.
    #[oma(required, alias = "exceptionId", not_empty)]
    pub message_id: Option<String>,
    /// The text, with placeholders `%1`, `%2` and so on. Mandatory, but some servers leave it out.
    #[oma(required)]
    pub text: Option<String>,
    /// The values for the placeholders.
    #[oma(wrapped = "variable")]
    pub variables: Vec<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl ExceptionDetails {
    /// Whether the id is that of `kind`, ignoring letter case and surrounding whitespace.
    pub fn is(&self, kind: &ExceptionKind) -> bool {
        self.message_id.as_deref().is_some_and(|id| kind.has_id(id))
    }

    /// The text with its placeholders filled in.
    ///
    /// `%10` is the tenth variable. A placeholder with no variable stays as it is, and so does one
    /// inside a variable. Past 64 KiB, the message repeats no variable.
    pub fn message(&self) -> String {
        self.fill().0
    }

    /// The message, and whether it uses each variable.
    fn fill(&self) -> (String, Vec<bool>) {
        let mut uses: Vec<bool> = vec![false; self.variables.len()];
        let mut pieces = self.text.as_deref().unwrap_or_default().split('%');
        let mut message: String = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (digits, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
            let index: Option<usize> = digits.parse().ok().and_then(|n: usize| n.checked_sub(1));
            match index.and_then(|index| uses.get_mut(index).zip(self.variables.get(index))) {
                Some((is_used, variable)) if !*is_used || message.len() < MAX_REPEATING_BYTES => {
                    *is_used = true;
                    message.extend([variable, rest]);
                }
                _ => message.extend(["%", piece]),
            }
        }
        (message, uses)
    }
}

impl fmt::Display for ExceptionDetails {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (message, uses) = self.fill();
        let unused: Vec<&str> = (self.variables.iter().zip(uses))
            .filter(|(variable, is_used)| !is_used && !variable.trim().is_empty())
            .map(|(variable, _)| variable.trim())
            .collect();
        let id: Option<&str> = self.message_id.as_deref().map(str::trim);
        OneLine(id.unwrap_or("an exception with no id")).fmt(f)?;
        if !message.trim().is_empty() {
            write!(f, ": {}", OneLine(message.trim()))?;
        }
        if !unused.is_empty() {
            write!(f, " ({})", OneLine(&unused.join(", ")))?;
        }
        Ok(())
    }
}

impl std::error::Error for ExceptionDetails {}
