//! The relations that Chat's links have. Chat 5.2.4, and the tables of 6.17 to 6.24.
//!
//! The set is open. Look a link up with [`Links`](omarest_common::Links), which ignores letter
//! case and padding, as deployed servers need.

/// A user's subscriptions.
pub const CHAT_SUBSCRIPTION_LIST: &str = "ChatSubscriptionList";
/// One subscription.
pub const CHAT_NOTIFICATION_SUBSCRIPTION: &str = "ChatNotificationSubscription";
/// A text or a typing indication; in a status notification, any message.
pub const CHAT_MESSAGE: &str = "ChatMessage";
/// A message with media.
pub const INCOMING_MULTIMEDIA_CHAT_MESSAGE: &str = "IncomingMultimediaChatMessage";
/// Where to report that a message was displayed.
pub const MESSAGE_STATUS_REPORT: &str = "MessageStatusReport";
/// Where to accept an invitation.
pub const PARTICIPANT_SESSION_STATUS: &str = "ParticipantSessionStatus";
/// A 1-1 session; in a status notification, a group session too.
pub const CHAT_SESSION_INFORMATION: &str = "ChatSessionInformation";
/// A group session.
pub const GROUP_CHAT_SESSION_INFORMATION: &str = "GroupChatSessionInformation";
/// A group's participants.
pub const PARTICIPANT_LIST: &str = "ParticipantList";
/// One participant of a group.
pub const PARTICIPANT_INFORMATION: &str = "ParticipantInformation";
/// In a status notification, the participant at whom the message has that status.
pub const PARTICIPANT: &str = "Participant";
/// An item of media.
pub const ATTACHMENT: &str = "attachment";
/// The preview of an item of media.
pub const THUMBNAIL: &str = "thumbnail";

/// What the prose of Chat 6.17 and 6.24 calls [`GROUP_CHAT_SESSION_INFORMATION`].
pub(crate) const GROUP_SESSION_INFORMATION: &str = "GroupSessionInformation";
