//! Every document that the command knows by its root.

use omarest_common::codec::Document;

/// Where two APIs have a root of one name, JSON is read as the earlier one's.
#[derive(Debug, Document)]
pub(crate) enum AnyDocument {
    Common(omarest_common::AnyDocument),
    Chat(omarest_chat::AnyDocument),
    Nms(omarest_nms::AnyDocument),
    Channel(omarest_channel::AnyDocument<AnyNotification>),
    Cpm(omarest_nms::cpm::payload::AnyDocument),
}

/// What a channel's `notificationList` can carry.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
pub(crate) enum AnyNotification {
    Chat(omarest_chat::Notification),
    Nms(omarest_nms::NmsEventList),
    Channel(omarest_channel::LargePollingNotification),
}
