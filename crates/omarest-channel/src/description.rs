use omarest_common::__private::{Endpoint, route};
use omarest_common::binding::{Body, Response, ResponseContent};
use omarest_common::describe::Description;
use omarest_common::http::Method;

use crate::operations::{API, ChannelResource, scopes};
use crate::rules::urls::POLL;
use crate::{AnyDocument, Document, LongPollingRequestParameters, NotificationList, Request, exceptions};

/// The API with channels that carry the notifications `N`, for OpenAPI, JSON Schema and XSD.
///
/// ```
/// let api = omarest_channel::description::<omarest_channel::LargePollingNotification>();
/// assert!(api.to_json_schema().contains("$defs"));
/// assert!(api.with_server("https://example.com/api").to_openapi().contains("https://example.com/api"));
/// ```
pub fn description<N: Document>() -> Description {
    Description::new::<Request>("channel", "RESTful Network API for Notification Channel")
        .with_documents::<AnyDocument<N>>()
        .with_exceptions(exceptions::ALL)
        .with_endpoint(poll::<N>())
}

/// A poll has no route, and OpenAPI needs a path, so it gets the one of this crate's engine.
fn poll<N: Document>() -> Endpoint {
    const DOCS: [&str; 2] = [
        "A channel's `channelURL`. A server chooses that URL, and this is omarest's choice.",
        "Waits for a channel's next notifications. Notification Channel 6.3.5.",
    ];
    let route =
        route(&API, "Poll", ("", &[]), const { &[Method::POST] }, &[scopes::LONG_POLL], ResponseContent::Document);
    let body = <Option<LongPollingRequestParameters> as Body>::describe_body();
    Endpoint::new::<ChannelResource>(route, DOCS, &[], body, NotificationList::<N>::describe_response()).below(POLL)
}
