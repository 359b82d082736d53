//! Subscriptions to the changes of a box.

use super::{AttributeName, NMS, SearchCriteria};
use crate::codec::{AnyUri, Element, Extensions};
use crate::common::CallbackReference;

/// A standing request for change notifications. NMS 5.3.2.20.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "nmsSubscription", namespace = NMS)]
#[non_exhaustive]
pub struct NmsSubscription {
    /// Where notifications go.
    pub callback_reference: CallbackReference,
    /// Seconds: the lifetime wanted (0 or absent lets the server choose), or in a response what is left.
    pub duration: Option<u32>,
    /// Only items that match are reported.
    pub filter: Option<SearchCriteria>,
    /// A value of the client's that keeps a retried request from subscribing twice.
    #[oma(not_empty)]
    pub client_correlator: Option<String>,
    /// The subscription's URL. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// The index that the next event list will have. Set by the server.
    pub index: Option<u64>,
    /// The point in the box's history from which changes are reported; absent, from now on.
    #[oma(not_empty)]
    pub restart_token: Option<String>,
    /// *Later:* the most events to put in one list.
    pub max_events: Option<u32>,
    /// *Later:* the attributes to copy into events about objects.
    #[oma(not_empty)]
    pub object_attribute_names: Vec<AttributeName>,
    /// *Later:* whether events carry each object's disposition notifications.
    pub inline_imdn: Option<bool>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The active subscriptions of a box. NMS 5.3.2.21.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "nmsSubscriptionList", namespace = NMS)]
#[non_exhaustive]
pub struct NmsSubscriptionList {
    /// The subscriptions.
    #[oma(write_empty, batch)]
    pub subscription: Vec<NmsSubscription>,
    /// The list's URL.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A change to a subscription. NMS 5.3.2.22.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "nmsSubscriptionUpdate", namespace = NMS)]
#[non_exhaustive]
pub struct NmsSubscriptionUpdate {
    /// The new lifetime in seconds from now; 0 lets the server choose.
    pub duration: Option<u32>,
    /// A point in the box's history from which to report again.
    #[oma(not_empty)]
    pub restart_token: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
