//! What a Chat server must do next: the flows of Chat 5.3 and the conditions of section 6.
//!
//! There is one state machine for each thing that a server stores in a row: a [`Subscription`], a
//! 1-1 [`Session`] and its [`Message`]s, a [`Group`] and its [`GroupMessage`]s. Each is serde data.
//! A step takes an operation and a [`Context`], and either refuses, leaving the state as it was, or
//! gives an [`Outcome`]: the response, and a [`Notice`] for each user who must be told.
//! [`Subscription::delivery`] turns a notice into a POST. Time acts through `advance`, which is due
//! at each row's `deadline`; a row with no deadline is over and can be deleted.
//!
//! [`ChatEngine`] puts them together over any [`store`](crate::store) and answers every operation.
//! [`Service`] is that engine in memory.
//!
//! # With tables of your own
//!
//! Load a row, take a step, and store it. In a row or a [`Notice`], a document whose unknown members would not
//! survive serde is kept as a string of XML or JSON. Around the steps, do what the engine does:
//!
//! | When | Do |
//! |---|---|
//! | A creation bears a `clientCorrelator` that one of the user's rows has | Answer with that row's `repeat`: 200 or 409 |
//! | A step gives notices | Offer each to its recipient's subscriptions with [`Subscription::delivery`], and POST what `to_http` gives. Subscribers choose the URL, so check where it leads |
//! | A notice with a `message_id` has arrived, or cannot | `update` that message to `Delivered` or `Failed` |
//! | A group made by [`Session::extend`] has changed | [`Session::follow`] |
//! | An extension is for a session that has a `group_id` | [`Session::extend_again`], with that group |
//! | A request is for the status of a 1-1 message that has no row | [`Session::check_redirect`] for a GET, [`Session::revoke_unknown`] for a PUT |
//! | A group's message is loaded | [`GroupMessage::follow`], if its group is still there |
//! | A message becomes `RevokeRequested` | Stop it ([`Session::withdraw`] if it is buffered), then `update` it to `Revoked` or `RevokeFailed` |
//! | A session that buffers has closed | `update` each of [`Session::take_undelivered`] to `Failed` |
//! | A message has attachments | Keep them, and serve [`attachment`] where [`Message::has_media_at`] holds, or [`GroupMessage::is_at`]. Delete them once the message is `Revoked` |

mod content;
mod conversation;
mod engine;
mod group;
mod group_message;
mod kept;
mod message;
mod notice;
mod policy;
mod progress;
mod refusals;
mod service;
mod session;
mod subscription;

use omarest_common::codec::{AnyUri, Timestamp};
use omarest_common::{Link, Resource, Server};

pub use content::attachment;
pub use engine::{ChatEngine, ServiceOperation};
pub use group::Group;
pub use group_message::GroupMessage;
pub use message::Message;
pub use notice::{ChatKind, Notice, Outcome};
pub use policy::Policy;
pub use service::{Dispatch, Service};
pub use session::{Session, SessionPhase};
pub use subscription::Subscription;

/// What every step needs to know beside its event.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Context<'a> {
    /// The root of the URLs in responses and notifications.
    pub server: &'a Server,
    /// The provider's choices.
    pub policy: &'a Policy,
    /// The time of the event.
    pub now: Timestamp,
}

impl<'a> Context<'a> {
    /// The context of an event at `now`.
    pub fn new(server: &'a Server, policy: &'a Policy, now: Timestamp) -> Self {
        Self { server, policy, now }
    }

    fn url(self, resource: &impl Resource) -> AnyUri {
        resource.url(self.server)
    }

    fn link(self, relation: &str, resource: &impl Resource) -> Link {
        Link::new(relation, self.url(resource))
    }

    fn after(self, duration: std::time::Duration) -> Timestamp {
        self.now.saturating_add(duration)
    }

    /// Whether a row with this deadline is over, even if it has not been advanced yet.
    fn is_past(self, deadline: Option<Timestamp>) -> bool {
        deadline.is_none_or(|deadline| deadline <= self.now)
    }

    /// Whether a row with this deadline must be advanced.
    fn is_due(self, deadline: Option<Timestamp>) -> bool {
        deadline.is_some_and(|deadline| deadline <= self.now)
    }
}
