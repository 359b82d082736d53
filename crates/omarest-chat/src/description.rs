use omarest_common::describe::{Content, Description};

use crate::operations::SessionResource;
use crate::{AnyDocument, Notification, Request, exceptions};

/// The API, for OpenAPI, JSON Schema and XSD.
///
/// ```
/// let api = omarest_chat::description();
/// assert!(api.to_json_schema().contains("$defs"));
/// assert!(api.with_server("https://example.com/api").to_openapi().contains("https://example.com/api"));
/// ```
pub fn description() -> Description {
    Description::new::<Request>("chat", "RESTful Network API for Chat")
        .with_documents::<AnyDocument>()
        .with_exceptions(exceptions::ALL)
        .with_notifications(Content::document::<Notification>().or(Content::form::<Notification>()))
        // A session that has become a group. Chat 6.5.
        .with_redirection::<SessionResource>()
}
