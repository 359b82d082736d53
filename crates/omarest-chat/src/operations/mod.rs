//! The resources of Chat section 6, each with its operations, for clients and servers.
//!
//! A client builds an operation with `new` (from the URL's variables), `on` (from a resource) or
//! `at` (from a URL that the server gave), and sends what [`Operation::to_http`] returns. A server
//! reads any of them as a [`Request`]. [`Notification`](crate::Notification)s travel the other
//! way, through [`Notify`](omarest_common::Notify).
//!
//! [`Operation::to_http`]: omarest_common::Operation::to_http

mod bodies;
mod checks;
#[cfg(feature = "arbitrary")]
mod generate;
mod group;
mod group_messages;
mod media_notification;
mod messages;
mod notifications;
mod participants;
pub(crate) mod rcs;
pub mod scopes;
mod sessions;
mod subscriptions;

use omarest_common::Api;

pub use bodies::*;
pub(crate) use checks::named_part;
pub use group::*;
pub use group_messages::*;
pub use media_notification::NotificationWithMedia;
pub use messages::*;
pub(crate) use notifications::{GROUP_SESSION, first_href, reply};
pub use participants::*;
pub use sessions::*;
pub use subscriptions::*;

/// Chat's name and version in URLs, and the scope that allows everything.
pub const API: Api = Api::new("chat", "v1")
    .with_full_scope(scopes::ALL)
    .with_user_variable("userId")
    .with_routes(|| <Request as omarest_common::ApiRequest>::ROUTES);

/// The `{sessionId}` of a 1-1 chat that has no session. Chat 5.1.
pub const ADHOC: &str = "adhoc";

omarest_common::requests! {
    /// Any request to a Chat server.
    pub enum Request {
        ListSubscriptions,
        CreateSubscription,
        GetSubscription,
        DeleteSubscription,
        GetSubscriptionDuration,
        SetSubscriptionDuration,
        CreateSession,
        GetSession,
        DeleteSession,
        AcceptSession,
        ExtendSession,
        SendMessage,
        GetMessageStatus,
        SetMessageStatus,
        GetAttachment,
        ListGroups,
        CreateGroup,
        GetGroup,
        DeleteGroup,
        ListParticipants,
        AddParticipants,
        GetParticipant,
        DeleteParticipant,
        AcceptGroup,
        SendGroupMessage,
        GetGroupMessageStatus,
        SetGroupMessageStatus,
        GetGroupAttachment
    }
}
