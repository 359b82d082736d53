//! The data types that all APIs share. ParlayREST Common 6.2 and the NetAPI Common schema.

mod callback;
mod charging;
mod link;
mod request_error;
mod resource;
mod simple;

use omarest_codec::{Document, Namespace};

pub use self::callback::{CallbackReference, NotificationFormat};
pub use self::charging::ChargingInformation;
pub use self::link::{Link, Links};
pub use self::request_error::{
    Exception, ExceptionDetails, PolicyException, RequestError, ServiceError, ServiceException,
};
pub use self::resource::{ResourceReference, VersionedResource, VersionedResourceList};
pub use self::simple::{LanguageString, RetrievalStatus, TimeMetric, TimeMetrics};

/// The namespace of the common types.
///
/// The older one of ParlayREST Common 5.2 is read too, and written on request.
pub const COMMON: Namespace =
    Namespace::new("common", "urn:oma:xml:rest:netapi:common:1").with_legacy_uri("urn:oma:xml:rest:common:1");

/// Any document of the common namespace.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum AnyDocument {
    /// A `requestError`.
    RequestError(RequestError),
    /// A `resourceReference`.
    ResourceReference(ResourceReference),
    /// A `versionedResourceList`.
    VersionedResourceList(VersionedResourceList),
}
