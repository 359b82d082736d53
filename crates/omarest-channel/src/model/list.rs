//! What a channel delivers.

use omarest_common::codec::{AnyUri, Document, Element, Entry, Extensions, Node, Timestamp};

use super::CHANNEL;

/// Notifications of any APIs, in the order in which they were sent. Notification Channel 5.2.2.3.
///
/// In JSON it is `null` when empty, an object for one notification, and an array of one-key
/// objects for several.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "notificationList", namespace = CHANNEL)]
#[non_exhaustive]
pub struct NotificationList<N: Document> {
    /// The notifications. Another API's, and one that is [unreadable](Self::unreadable), is kept untyped.
    #[oma(documents)]
    pub entries: Vec<Entry<N>>,
    /// See [`is_complete`](Self::is_complete).
    pub nc_list_complete: Option<bool>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl<N: Document> NotificationList<N> {
    /// The notifications that are an `N`.
    pub fn known(&self) -> impl Iterator<Item = &N> {
        self.entries.iter().filter_map(Entry::known)
    }

    /// The notifications that could not be read, as they were sent. [`Node::error`] says why.
    pub fn unreadable(&self) -> impl Iterator<Item = &Node> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Unknown(node) => node.error().map(|_| node),
            Entry::Known(_) => None,
        })
    }

    /// Whether the URL of a [`LargePollingNotification`] has nothing more and is gone.
    pub fn is_complete(&self) -> bool {
        self.nc_list_complete.unwrap_or(false)
    }
}

impl<N: Document> FromIterator<N> for NotificationList<N> {
    fn from_iter<I: IntoIterator<Item = N>>(notifications: I) -> Self {
        Self::new().with_entries(notifications)
    }
}

/// Says that notifications too large to push are waiting. Notification Channel 5.2.2.4.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "largePollingNotification", namespace = CHANNEL)]
#[non_exhaustive]
pub struct LargePollingNotification {
    /// The URL to [poll](crate::operations::Poll) until a list is complete.
    #[oma(name = "channelURL")]
    pub channel_url: AnyUri,
    /// When that URL lapses unless it is polled.
    pub channel_expiry: Timestamp,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// The body of a poll, which has no members yet. Notification Channel 5.2.2.9.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "longPollingRequestParameters", namespace = CHANNEL)]
#[non_exhaustive]
pub struct LongPollingRequestParameters {
    /// Members that this version does not know.
    pub extensions: Extensions,
}
