use omarest_common::describe::{Content, Description};

use crate::{AnyDocument, Notification, Request, exceptions};

/// The API, for OpenAPI, JSON Schema and XSD.
///
/// ```
/// let api = omarest_nms::description();
/// assert!(api.to_json_schema().contains("$defs"));
/// assert!(api.with_server("https://example.com/api").to_openapi().contains("https://example.com/api"));
/// ```
pub fn description() -> Description {
    Description::new::<Request>("nms", "RESTful Network API for Network Message Storage")
        .with_documents::<AnyDocument>()
        .with_exceptions(exceptions::ALL)
        .with_notifications(Content::document::<Notification>())
}
