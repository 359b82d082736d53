use omarest_codec::Document;
use omarest_codec::multipart::Part;

use super::{Incoming, Outgoing, WriteError};
use crate::Refusal;
#[cfg(feature = "schema")]
use crate::describe::Content;

/// What an operation sends as its request's body.
///
/// It is implemented for any [`Document`], for an `Option` of one (the body may be empty), for a
/// [`Part`] (a raw payload) and for `()`. Implement it for a multipart body, leaving `Kind` to its
/// default: that parameter only keeps the built-in implementations apart.
///
/// ```
/// use omarest_common::binding::{Body, Incoming, Outgoing};
/// use omarest_common::codec::multipart::Part;
/// use omarest_common::{Refusal, ResourceReference, WriteError};
///
/// struct Upload(ResourceReference, Vec<Part>);
///
/// impl Body for Upload {
///     fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal> {
///         let (document, form) = incoming.form()?;
///         Ok(Self(document, form.into_attachments()))
///     }
///
///     fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
///         outgoing.form(&outgoing.root_fields(&self.0)?.with_attachments(self.1.clone()))
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a request's body",
    note = "use a `Document`, an `Option` of one or a `Part`, or implement `Body`"
)]
pub trait Body<Kind = ()>: Sized {
    /// Reads the body of a request.
    fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal>;

    /// Writes the body of a request.
    fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError>;

    /// The `clientCorrelator` of its document, if that has such a member. A client sets it to repeat a creation safely.
    fn client_correlator_mut(&mut self) -> Option<&mut Option<String>> {
        None
    }

    /// What OpenAPI says of it. The default allows any body.
    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::payload().or(Content::none())
    }
}

/// The `Kind` under which every document is a [`Body`] and a [`Response`](super::Response).
#[derive(Debug)]
#[non_exhaustive]
pub struct AsDocument;

impl<D: Document> Body<AsDocument> for D {
    fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        Ok(incoming.document()?)
    }

    fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.document(self)
    }

    fn client_correlator_mut(&mut self) -> Option<&mut Option<String>> {
        self.root_correlator()
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::document::<D>()
    }
}

impl<D: Document> Body for Option<D> {
    fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        Ok(if incoming.is_empty() { None } else { Some(incoming.document()?) })
    }

    fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        self.as_ref().map_or(Ok(()), |document| outgoing.document(document))
    }

    fn client_correlator_mut(&mut self) -> Option<&mut Option<String>> {
        self.as_mut()?.root_correlator()
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::document::<D>().or(Content::none())
    }
}

impl Body for Part {
    fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        Ok(incoming.payload()?)
    }

    fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.payload(self)
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::payload()
    }
}

impl Body for () {
    fn read(_: &Incoming<'_>) -> Result<Self, Refusal> {
        Ok(())
    }

    fn write(&self, _: &mut Outgoing<'_>) -> Result<(), WriteError> {
        Ok(())
    }

    #[cfg(feature = "schema")]
    fn describe_body() -> Content {
        Content::none()
    }
}
