//! OMA's APIs, each with its documents and its requests.

use bytes::Bytes;
use http::Request;
use omarest_common::codec::Document;
use omarest_common::{ApiRequest, Refusal, Route};

/// An API's route table, and how its server would judge a request.
pub(super) struct Table {
    pub(super) routes: &'static [Route],
    pub(super) judge: fn(&Request<Bytes>) -> Result<(), Refusal>,
}

macro_rules! apis {
    ($($name:ident: $documents:ty $(, $requests:ty)?;)*) => {
        /// Where two APIs have a root of one name, JSON is read as the earlier one's.
        #[derive(Debug, Document)]
        pub(crate) enum AnyDocument { $($name($documents),)* }

        pub(super) static TABLES: &[Table] = &[
            $($(Table { routes: <$requests>::ROUTES, judge: |request| <$requests>::from_http(request).map(drop) },)?)*
        ];
    };
}

apis! {
    Common: omarest_common::AnyDocument;
    Chat: omarest_chat::AnyDocument, omarest_chat::Request;
    Nms: omarest_nms::AnyDocument, omarest_nms::Request;
    Channel: omarest_channel::AnyDocument<AnyNotification>, omarest_channel::Request;
    Cpm: omarest_nms::cpm::payload::AnyDocument;
}

/// What a channel's `notificationList` can carry.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
pub(crate) enum AnyNotification {
    Chat(omarest_chat::Notification),
    Nms(omarest_nms::NmsEventList),
    Channel(omarest_channel::LargePollingNotification),
}
