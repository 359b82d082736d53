//! Messages in a group. Chat 6.15 and 6.16.

use omarest_common::Created;
use omarest_common::codec::multipart::Part;

use super::scopes::GROUP;
use super::{API, GroupResource, OutgoingContent, OutgoingMessage, checks};
use crate::model::MessageStatusReport;

omarest_common::resource! {
    /// The messages of a group. They cannot be read back. Chat 6.15.
    pub struct GroupMessagesResource(API, "/{userId}/group/{sessionId}/messages") {
        /// The group.
        group: GroupResource,
    }

    /// Sends a text, a typing indication or media to a group. Chat 6.15.5.
    POST SendGroupMessage {
        body message: OutgoingMessage;
        response Created<OutgoingContent>;
        scopes [GROUP];
        check checks::send_group_message;
    }
}

omarest_common::resource! {
    /// One message of a group. Its URL identifies it; no method applies. Chat 5.2.2.10.
    pub struct GroupMessageResource(API, "/{userId}/group/{sessionId}/messages/{messageId}") {
        /// The group.
        group: GroupResource,
        /// The id that the server gave the message.
        message_id: String,
    }
}

omarest_common::resource! {
    /// The status of a group's message at one participant. Chat 6.16.
    pub struct GroupMessageStatusResource(API, "/{userId}/group/{sessionId}/messages/{messageId}/status/{participantId}") {
        /// The message.
        message: GroupMessageResource,
        /// The id of the participant who received it.
        participant_id: String,
    }

    /// Reads how far a message has come at a participant. Chat 6.16.3.
    GET GetGroupMessageStatus {
        response MessageStatusReport;
        scopes [GROUP];
    }

    /// Reports `Displayed` for the user's own participant. Chat 6.16.4.
    PUT SetGroupMessageStatus {
        body report: MessageStatusReport;
        response ();
        scopes [GROUP];
        check checks::set_group_message_status;
        arbitrary super::generate::set_group_message_status;
    }
}

omarest_common::resource! {
    /// An item of media in a group's message. Like
    /// [`AttachmentResource`](super::AttachmentResource), its path is the server's choice.
    pub struct GroupAttachmentResource(API, "/{userId}/group/{sessionId}/messages/{messageId}/att/{attachmentId}") {
        /// The message.
        message: GroupMessageResource,
        /// The id that the server gave the item.
        attachment_id: String,
    }

    /// Fetches the media.
    GET GetGroupAttachment {
        response Part;
        scopes [GROUP];
        also_at [super::AttachmentResource];
    }
}
