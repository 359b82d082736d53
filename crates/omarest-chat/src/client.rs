//! What a client does by itself: keeping a subscription alive, and the manners of a bot.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use omarest_common::__private::child;
use omarest_common::binding::Incoming;
use omarest_common::client::Renewable;
use omarest_common::codec::multipart::Part;
use omarest_common::{
    Address, AnyUri, Created, Link, Links, Operation, Refusal, Resource, ResponseError, Server, Timestamp, WriteError,
    http,
};
use omarest_rcs::Content;

use crate::model::*;
use crate::operations::*;

/// How many messages an [`Inbox`] remembers. A repeat follows its original closely, since order is kept.
const REMEMBERED: usize = 1024;

/// The subscription is a pattern: each one that is made gets its own `notifyURL`, duration and correlator, and unless
/// it names a format for its notifications, the server's.
impl Renewable for CreateSubscription {
    fn create(
        &self,
        server: &Server,
        notify_url: &AnyUri,
        client_correlator: &str,
        seconds: i32,
    ) -> Result<http::Request<Vec<u8>>, WriteError> {
        let mut subscription: ChatNotificationSubscription = self.subscription.clone();
        subscription.callback_reference.notify_url = notify_url.clone();
        subscription.callback_reference.notification_format.get_or_insert(server.options().format().into());
        let subscription = subscription.with_client_correlator(client_correlator).with_duration(seconds);
        Self::on(self.resource.clone(), subscription).to_http(server)
    }

    fn renew(&self, server: &Server, url: &AnyUri, seconds: i32) -> Result<http::Request<Vec<u8>>, WriteError> {
        SetSubscriptionDuration::at(child(url, "duration"), seconds).to_http(server)
    }

    fn read_location(&self, response: &Incoming<'_>) -> Result<AnyUri, ResponseError> {
        response.response().map(|created: Created<ChatNotificationSubscription>| created.location)
    }

    fn read_lifetime(&self, response: &Incoming<'_>) -> Option<i32> {
        match response.document::<ChatNotificationSubscription>() {
            Ok(subscription) => subscription.duration,
            Err(_) => response.document().ok().map(|duration: SubscriptionDuration| duration.seconds),
        }
    }
}

/// Picks the messages out of a subscription's notifications, each once although it may be notified again.
///
/// ```
/// use omarest_chat::client::Inbox;
/// use omarest_chat::operations::NotificationWithMedia;
/// use omarest_chat::{Document, Notification};
///
/// let notification = Notification::from_json(
///     r#"{"chatMessageNotification": {"senderAddress": "tel:+19585550100", "chatMessage": {"text": "Hi"},
///         "link": {"rel": "ChatMessage", "href": "https://example.com/messages/1"}}}"#,
/// )?;
/// let mut inbox = Inbox::new();
/// let mut receive = || inbox.receive(NotificationWithMedia::new(notification.clone()));
/// assert_eq!(receive().unwrap().text(), Some("Hi"));
/// assert!(receive().is_none());
/// # Ok::<(), omarest_chat::codec::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Inbox {
    seen: VecDeque<u64>,
}

impl Inbox {
    /// An inbox that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The message that a notification brings: a text, media, or the first message of an invitation. `None` for a
    /// typing indication, any other notification, and a repeat of a recent message.
    pub fn receive(&mut self, notification: NotificationWithMedia) -> Option<Message> {
        let has_message: bool = match &notification.notification {
            Notification::Message(message) => message.text().is_some(),
            Notification::MultimediaMessage(_) => true,
            Notification::Invitation(invitation) => invitation.initial_message.is_some(),
            _ => false,
        };
        let message: Message = has_message.then_some(Message(notification))?;
        if let Some(url) = message.url() {
            // A server that has lost its state may give a URL twice.
            let mut hasher: DefaultHasher = DefaultHasher::new();
            (url.as_str(), message.text(), message.time().map(Timestamp::unix_millis)).hash(&mut hasher);
            if self.seen.contains(&hasher.finish()) {
                return None;
            }
            self.seen.truncate(REMEMBERED - 1);
            self.seen.push_front(hasher.finish());
        }
        Some(message)
    }
}

/// A message from somebody, whichever notification brought it. It comes from an [`Inbox`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message(NotificationWithMedia);

impl Message {
    fn url(&self) -> Option<&AnyUri> {
        first_href(self.notification().links(), &[rel::CHAT_MESSAGE, rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE])
    }

    /// The `{messageId}` in its URL, if the notification links to it by one of the specification's forms.
    pub fn id(&self) -> Option<String> {
        let url: &AnyUri = self.url()?;
        let in_group = |_| GroupMessageResource::from_url(url).map(|message| message.message_id);
        MessageResource::from_url(url).map(|message| message.message_id).or_else(in_group).ok()
    }

    /// The URL of the group that it came from. `None` for a 1-1 chat.
    pub fn group(&self) -> Option<&AnyUri> {
        let links: &[Link] = self.notification().links();
        let session = || links.href(rel::CHAT_SESSION_INFORMATION).filter(|url| GroupResource::from_url(url).is_ok());
        first_href(links, GROUP_SESSION).or_else(session)
    }

    /// Who sent it.
    pub fn sender(&self) -> Option<&Address> {
        match self.notification() {
            Notification::Message(message) => message.sender_address.first(),
            Notification::MultimediaMessage(message) => message.sender_address.first(),
            Notification::Invitation(invitation) => invitation.originator_address.first(),
            _ => None,
        }
    }

    /// When it was sent, if the server says.
    pub fn time(&self) -> Option<Timestamp> {
        match self.notification() {
            Notification::Message(message) => message.date_time,
            Notification::MultimediaMessage(message) => message.date_time,
            _ => None,
        }
    }

    /// Its text. Media may come without one.
    pub fn text(&self) -> Option<&str> {
        match self.notification() {
            Notification::Message(message) => message.text(),
            Notification::Invitation(ChatSessionInvitationNotification {
                initial_message: Some(IncomingInitialMessage::Text(message)),
                ..
            }) => Some(&message.text),
            _ => self.0.message()?.text.as_deref(),
        }
    }

    /// Its media. Fetch each item with [`GetAttachment::at`], unless it is [`attached`](Self::attached).
    pub fn media(&self) -> &[AttachmentInfo] {
        self.0.message().map_or(&[], |message| &message.attachment)
    }

    /// The media that came in the same request, which only a callback can receive. Chat 5.2.2.21.
    pub fn attached(&self) -> &[Part] {
        &self.0.attachments
    }

    /// What it holds, given its [`media`](Self::media) in order, as fetched or [`attached`](Self::attached).
    pub fn to_content(&self, media: &[Part]) -> Content {
        crate::operations::rcs::read(self.text(), media)
    }

    /// The notification that brought it.
    pub fn notification(&self) -> &Notification {
        &self.0.notification
    }

    /// A message to the chat that this one came from, be it 1-1 or a group.
    ///
    /// # Errors
    /// The notification has no link to its session.
    pub fn reply(&self, message: impl Into<OutgoingMessage>) -> Result<SendMessage<AnyUri>, Refusal> {
        reply(self.notification().links(), message.into())
    }

    /// As [`ChatMessageNotification::report_displayed`].
    pub fn report_displayed(&self) -> Option<SetMessageStatus<AnyUri>> {
        match self.notification() {
            Notification::Message(message) => message.report_displayed(),
            Notification::MultimediaMessage(message) => message.report_displayed(),
            Notification::Invitation(invitation) => invitation.report_displayed(),
            _ => None,
        }
    }
}
