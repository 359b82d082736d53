//! Subscriptions to chat notifications.

use omarest_common::CallbackReference;
use omarest_common::codec::{AnyUri, Element, Extensions};

use super::CHAT;

/// A user's active subscriptions. Chat 5.2.2.1.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatSubscriptionList", namespace = CHAT)]
#[non_exhaustive]
pub struct ChatSubscriptionList {
    /// The subscriptions.
    #[oma(batch)]
    pub chat_notification_subscription: Vec<ChatNotificationSubscription>,
    /// Where this list is.
    #[oma(name = "resourceURL")]
    pub resource_url: AnyUri,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// A subscription to every chat notification meant for one user. Chat 5.2.2.2.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "chatNotificationSubscription", namespace = CHAT)]
#[non_exhaustive]
pub struct ChatNotificationSubscription {
    /// Where notifications go, in which format, and what they echo.
    pub callback_reference: CallbackReference,
    /// A list kept by the server, of bots for instance, whose members' 1-1 notifications this
    /// subscription also receives.
    pub list_id: Option<AnyUri>,
    /// Whether 1-1 chats that begin with an invitation are supported. The default is false.
    pub confirmed_chat_supported: Option<bool>,
    /// Whether 1-1 chats with no session are supported. The default is true.
    pub adhoc_chat_supported: Option<bool>,
    /// In a request, the lifetime wanted in seconds: 0 asks for the provider's default, and none
    /// for its maximum. In a response, the seconds that remain.
    pub duration: Option<i32>,
    /// The client's tag for this creation, which makes the request safe to repeat.
    #[oma(not_empty)]
    pub client_correlator: Option<String>,
    /// Where the subscription is. Set by the server.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl ChatNotificationSubscription {
    /// The field `confirmed_chat_supported`, or its default.
    pub fn supports_confirmed_chat(&self) -> bool {
        self.confirmed_chat_supported.unwrap_or(false)
    }

    /// The field `adhoc_chat_supported`, or its default.
    pub fn supports_adhoc_chat(&self) -> bool {
        self.adhoc_chat_supported.unwrap_or(true)
    }
}

/// A subscription's `duration` as a document of its own. Chat 6.3.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "duration", namespace = CHAT)]
#[doc(alias = "duration")]
#[non_exhaustive]
pub struct SubscriptionDuration {
    /// As [`ChatNotificationSubscription::duration`].
    #[oma(text)]
    pub seconds: i32,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
