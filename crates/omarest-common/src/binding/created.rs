//! Responses that carry a Location.

use http::header::LOCATION;
use http::{HeaderMap, StatusCode};
use omarest_codec::url::Url;
use omarest_codec::{AnyUri, Document, ErrorKind, Tree};

use super::{BodyError, Incoming, Outgoing, Response, ResponseError, WriteError};
use crate::ResourceReference;
#[cfg(feature = "schema")]
use crate::describe::{Content, Outcome};

/// The result of creating a resource. ParlayREST Common 5.6.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Created<D> {
    /// The resource's URL: the Location header or, failing that, the body's `resourceURL`.
    ///
    /// [`read_response_from`](super::Operation::read_response_from) resolves a relative Location. Where
    /// the request is not known, the `resourceURL` stands in for one that depends on the request's path.
    pub location: AnyUri,
    /// The resource, unless the server sent only a reference to it.
    pub resource: Option<D>,
    /// Whether an earlier attempt with the same `clientCorrelator` created it (200, not 201).
    pub is_repeat: bool,
}

impl<D> Created<D> {
    /// 201 with the resource.
    pub fn new(location: impl Into<AnyUri>, resource: impl Into<D>) -> Self {
        Self { resource: Some(resource.into()), ..Self::reference(location) }
    }

    /// 201 with a `resourceReference`.
    pub fn reference(location: impl Into<AnyUri>) -> Self {
        Self { location: location.into(), resource: None, is_repeat: false }
    }

    /// 200 with the resource that an earlier attempt created. See [`correlate`](crate::correlate).
    pub fn repeated(location: impl Into<AnyUri>, resource: impl Into<D>) -> Self {
        Self { is_repeat: true, ..Self::new(location, resource) }
    }
}

impl<D: Document> Response for Created<D> {
    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        incoming.require_expected()?;
        let (resource, in_body): (Option<D>, Option<AnyUri>) = match incoming.document::<D>() {
            Ok(resource) => (Some(resource), None),
            Err(BodyError::Missing) => (None, None),
            Err(BodyError::Document(error)) if error.kind() == ErrorKind::UnknownRoot => {
                (None, Some(reference(incoming).ok_or_else(|| incoming.unreadable(error.into()))?))
            }
            Err(error) => return Err(incoming.unreadable(error)),
        };
        let location: AnyUri = or_in_body(incoming, || in_body.or_else(|| resource.as_ref().and_then(own_url)))?;
        Ok(Self { location, resource, is_repeat: incoming.status() == StatusCode::OK })
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.set_status(if self.is_repeat { StatusCode::OK } else { StatusCode::CREATED });
        let Some(resource) = &self.resource else {
            outgoing.set_location(self.location.as_str().into());
            return outgoing.document(&ResourceReference::new(self.location));
        };
        outgoing.set_location(self.location.into());
        outgoing.document(resource)
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        let content: Content = Content::document::<D>().or(Content::document::<ResourceReference>());
        let repeated: Outcome = Outcome::new(StatusCode::OK, content.clone()).with_location();
        vec![
            Outcome::new(StatusCode::CREATED, content).with_location(),
            repeated.with_description("An earlier attempt created it."),
        ]
    }
}

/// A 303 that points to another resource, with a `resourceReference`.
///
/// Turn off redirects in the HTTP client, or it will follow this one before it can be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SeeOther {
    /// The other resource's URL.
    pub location: AnyUri,
}

impl SeeOther {
    /// Points to `location`.
    pub fn new(location: impl Into<AnyUri>) -> Self {
        Self { location: location.into() }
    }
}

impl Response for SeeOther {
    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        if incoming.status() != StatusCode::SEE_OTHER {
            return Err(incoming.error());
        }
        or_in_body(incoming, || reference(incoming)).map(Self::new)
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.response(Created::<ResourceReference>::reference(self.location))?;
        outgoing.set_status(StatusCode::SEE_OTHER);
        Ok(())
    }

    #[cfg(feature = "schema")]
    fn describe_response() -> Vec<Outcome> {
        vec![Outcome::new(StatusCode::SEE_OTHER, Content::document::<ResourceReference>()).with_location()]
    }
}

pub(super) fn location(headers: &HeaderMap) -> Option<AnyUri> {
    let text: &str = str::from_utf8(headers.get(LOCATION)?.as_bytes()).ok()?;
    (!text.trim().is_empty()).then(|| text.into())
}

fn reference(incoming: &Incoming<'_>) -> Option<AnyUri> {
    incoming.document().ok().map(|reference: ResourceReference| reference.resource_url)
}

/// Every representation refers to itself (5.6), but under no trait, so this goes by the name.
fn own_url(resource: &impl Document) -> Option<AnyUri> {
    let tree: Tree = Tree::from_json(resource.to_json()).ok()?;
    Some(tree.root()?.get("resourceURL")?.text().as_ref().into())
}

/// The Location, or the body's URL if there is none or it means nothing without the request's path.
fn or_in_body(incoming: &Incoming<'_>, in_body: impl FnOnce() -> Option<AnyUri>) -> Result<AnyUri, ResponseError> {
    let stands_alone = |url: &AnyUri| url.as_str().starts_with('/') || Url::parse(url.as_str()).is_ok();
    let url: Option<AnyUri> = match location(incoming.headers()) {
        Some(url) if stands_alone(&url) => Some(url),
        Some(relative) => in_body().filter(stands_alone).or(Some(relative)),
        None => in_body(),
    };
    url.ok_or_else(|| incoming.unreadable(BodyError::Invalid("there is no Location header and no resourceURL".into())))
}
