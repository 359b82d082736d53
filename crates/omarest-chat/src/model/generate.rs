//! Gives generated notifications the links that they must carry, so that they can be sent and answered.

use omarest_common::Link;

use super::rel;

macro_rules! linked {
    ($($function:ident: $notification:ident => $($relation:ident),+;)*) => {$(
        #[allow(dead_code, reason = "called only when the codec has its `arbitrary` feature")]
        pub(super) fn $function(notification: &mut super::$notification) {
            let link = |relation: &str| Link::new(relation, format!("https://server.example/{relation}"));
            notification.link.extend([$(link(rel::$relation)),+]);
        }
    )*};
}

linked! {
    event: ChatEventNotification => CHAT_SESSION_INFORMATION;
    invitation: ChatSessionInvitationNotification => CHAT_SESSION_INFORMATION;
    group_invitation: GroupChatSessionInvitationNotification => GROUP_CHAT_SESSION_INFORMATION, PARTICIPANT_INFORMATION;
    message: ChatMessageNotification => CHAT_SESSION_INFORMATION, CHAT_MESSAGE;
    participant_status: ChatParticipantStatusNotification => GROUP_CHAT_SESSION_INFORMATION;
    message_status: ChatMessageStatusNotification => CHAT_SESSION_INFORMATION, CHAT_MESSAGE;
    cancellation: ChatSubscriptionCancellationNotification => CHAT_NOTIFICATION_SUBSCRIPTION;
    multimedia: MultimediaChatMessageNotification => CHAT_SESSION_INFORMATION, INCOMING_MULTIMEDIA_CHAT_MESSAGE;
}
