use omarest_codec::{AnyUri, Element, Extensions};

use super::COMMON;

/// The URL of a resource, sent in place of the resource. ParlayREST Common 6.2.6.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "resourceReference", namespace = COMMON)]
#[non_exhaustive]
pub struct ResourceReference {
    /// The resource's URL.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A resource's URL in one version of an API. From the NetAPI Common schema.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct VersionedResource {
    /// The version as it stands in the URL, such as `v1`.
    pub api_version: String,
    /// The resource's URL in that version.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The versions that a server offers, its answer to a request for another.
/// From the NetAPI Common schema.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "versionedResourceList", namespace = COMMON)]
#[non_exhaustive]
pub struct VersionedResourceList {
    /// One entry for each version.
    #[oma(min = 1, batch)]
    pub resource_reference: Vec<VersionedResource>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
