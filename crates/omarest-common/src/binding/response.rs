use http::StatusCode;
use omarest_codec::Document;
use omarest_codec::multipart::Part;

use super::body::AsDocument;
use super::{Incoming, Outgoing, ResponseError, WriteError};
#[cfg(feature = "schema")]
use crate::describe::{Content, Outcome};

/// What an operation gives as its result.
///
/// | Type | Written as | Read from |
/// |---|---|---|
/// | A [`Document`] | 200 | Any 2xx |
/// | `()` | 204 | Any 2xx |
/// | An `Option` of a document | 200, or 204 for `None` | The same |
/// | A [`Part`] | 200, under its own media type | Any 2xx |
/// | [`Created`](super::Created) | 201 with Location, or 200 for a retry | Any 2xx |
/// | [`SeeOther`](super::SeeOther) | 303 with Location | 303 |
/// | An enum from [`response!`](crate::response) | Each variant's status | The same |
///
/// To implement it, leave `Kind` to its default: that parameter only keeps the built-in
/// implementations apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an operation's result",
    note = "use a `Document`, `()`, `Created`, `SeeOther`, a `Part` or an enum from `response!`"
)]
pub trait Response<Kind = ()>: Sized {
    /// What the body is, which decides what a client asks for and when a server answers 406.
    const CONTENT: ResponseContent = ResponseContent::Document;

    /// Reads a response of any status.
    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError>;

    /// Writes the status, the headers and the body.
    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError>;

    /// What OpenAPI says of it. The default allows any 2xx with any body.
    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        vec![Outcome::of_class(StatusCode::OK, Content::payload())]
    }
}

/// What the body of a successful [`Response`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResponseContent {
    /// A document, at least sometimes. A client must accept XML or JSON.
    Document,
    /// Nothing.
    Empty,
    /// Bytes under their own media type.
    Payload,
}

impl<D: Document> Response<AsDocument> for D {
    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        incoming.require_expected()?;
        incoming.document().map_err(|error| incoming.unreadable(error))
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.document(&self)
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        vec![Outcome::new(StatusCode::OK, Content::document::<D>())]
    }
}

impl Response for () {
    const CONTENT: ResponseContent = ResponseContent::Empty;

    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        incoming.require_expected()
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.set_status(StatusCode::NO_CONTENT);
        Ok(())
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        vec![Outcome::new(StatusCode::NO_CONTENT, Content::none())]
    }
}

impl<D: Document> Response for Option<D> {
    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        if incoming.status() == StatusCode::NO_CONTENT {
            return Ok(None);
        }
        incoming.response::<D, AsDocument>().map(Some)
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        match self {
            Some(document) => outgoing.document(&document),
            None => outgoing.response(()),
        }
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        [<D as Response<AsDocument>>::describe_response(), <() as Response>::describe_response()].concat()
    }
}

impl Response for Part {
    const CONTENT: ResponseContent = ResponseContent::Payload;

    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        incoming.require_expected()?;
        incoming.payload().map_err(|error| incoming.unreadable(error))
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.payload(&self)
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        vec![Outcome::new(StatusCode::OK, Content::payload())]
    }
}

/// One variant of an enum from [`response!`](crate::response).
#[derive(Debug)]
#[expect(clippy::exhaustive_structs, reason = "only the macros name it")]
pub struct Alternative<T> {
    /// Its status.
    pub status: u16,
    /// Whether it holds a value. One that does not would fit any body.
    pub has_value: bool,
    /// Reads it.
    pub read: fn(&Incoming<'_>) -> Result<T, ResponseError>,
}

/// Reads the first variant of the response's status that fits, else for a 2xx another 2xx variant.
pub fn read_alternatives<T>(incoming: &Incoming<'_>, alternatives: &[Alternative<T>]) -> Result<T, ResponseError> {
    let status: StatusCode = incoming.status();
    let is_exact = |alternative: &&Alternative<T>| alternative.status == status;
    let has_exact: bool = alternatives.iter().any(|alternative| is_exact(&alternative));
    let is_near = |alternative: &&Alternative<T>| {
        (status.is_success() && (200..300).contains(&alternative.status) && !is_exact(alternative))
            && (alternative.has_value || (!has_exact && incoming.is_empty()))
    };
    if !status.is_success() {
        let error: ResponseError = incoming.error();
        if !has_exact || error.request_error().is_some() {
            return Err(error);
        }
    }
    let mut first_error: Option<ResponseError> = None;
    for alternative in alternatives.iter().filter(is_exact).chain(alternatives.iter().filter(is_near)) {
        match (alternative.read)(&incoming.expected()) {
            Ok(value) => return Ok(value),
            Err(error) => drop(first_error.get_or_insert(error)),
        }
    }
    Err(first_error.unwrap_or_else(|| incoming.error()))
}

/// A constant body adds nothing to a 2xx, but tells an error status from a proxy's.
pub fn read_constant<D: Document>(incoming: &Incoming<'_>) -> Result<(), ResponseError> {
    if incoming.status().is_success() {
        return Ok(());
    }
    incoming.document::<D>().map(drop).map_err(|_| incoming.error())
}
