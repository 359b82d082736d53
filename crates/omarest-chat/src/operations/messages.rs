//! Messages between two users. Chat 6.8 and 6.9.

use omarest_common::codec::multipart::Part;
use omarest_common::{Address, Created};

use super::scopes::ONE_TO_ONE;
use super::{API, OutgoingContent, OutgoingMessage, SessionResource, checks};
use crate::model::{MessageStatus, MessageStatusReport};

omarest_common::resource! {
    /// The messages of a 1-1 chat. They cannot be read back. Chat 6.8.
    pub struct MessagesResource(API, "/{userId}/oneToOne/{otherUserId}/{sessionId}/messages") {
        /// The session.
        session: SessionResource,
    }

    /// Sends a text, a typing indication or media. Chat 6.8.5.
    POST SendMessage {
        body message: OutgoingMessage;
        response Created<OutgoingContent>;
        scopes [ONE_TO_ONE];
        also_at [super::GroupMessagesResource];
        check checks::send_message;
    }
}

impl SendMessage {
    /// Sends a message without first inviting its receiver.
    pub fn adhoc(
        sender: impl Into<Address>,
        receiver: impl Into<Address>,
        message: impl Into<OutgoingMessage>,
    ) -> Self {
        Self::new(SessionResource::adhoc(sender, receiver), message)
    }
}

omarest_common::resource! {
    /// One message of a 1-1 chat. Its URL identifies it; no method applies. Chat 5.2.2.10.
    pub struct MessageResource(API, "/{userId}/oneToOne/{otherUserId}/{sessionId}/messages/{messageId}") {
        /// The session.
        session: SessionResource,
        /// The id that the server gave the message.
        message_id: String,
    }
}

omarest_common::resource! {
    /// The status of a message in a 1-1 chat. Chat 6.9.
    pub struct MessageStatusResource(API, "/{userId}/oneToOne/{otherUserId}/{sessionId}/messages/{messageId}/status") {
        /// The message.
        message: MessageResource,
    }

    /// Reads how far a message has come. Chat 6.9.3.
    GET GetMessageStatus {
        response MessageStatusReport;
        scopes [ONE_TO_ONE];
    }

    /// As the receiver, reports `Displayed`, which gets 204 (Chat 6.9.4). As the sender, asks for
    /// revocation with `RevokeRequested`, which gets 200 and that status (Chat 5.3.7).
    PUT SetMessageStatus {
        body report: MessageStatusReport;
        response Option<MessageStatusReport>;
        scopes [ONE_TO_ONE];
        also_at [super::GroupMessageStatusResource];
        check checks::set_message_status;
        arbitrary super::generate::set_message_status;
    }
}

impl From<MessageStatus> for MessageStatusReport {
    fn from(status: MessageStatus) -> Self {
        Self::new(status)
    }
}

omarest_common::resource! {
    /// An item of media in a 1-1 message.
    ///
    /// Chat leaves these URLs to the server; this path follows the example in 6.24.5.1. Clients
    /// should take the URL from the notification, with [`GetAttachment::at`].
    pub struct AttachmentResource(API, "/{userId}/oneToOne/{otherUserId}/{sessionId}/messages/{messageId}/att/{attachmentId}") {
        /// The message.
        message: MessageResource,
        /// The id that the server gave the item.
        attachment_id: String,
    }

    /// Fetches the media.
    GET GetAttachment {
        response Part;
        scopes [ONE_TO_ONE];
        also_at [super::GroupAttachmentResource];
    }
}
