use omarest_common::describe::{Content, Description};

use crate::{AnyDocument, Notification, Request, exceptions};

/// The API, for OpenAPI, JSON Schema and XSD.
pub fn description() -> Description {
    Description::new::<Request>("nms", "RESTful Network API for Network Message Storage")
        .with_documents::<AnyDocument>()
        .with_exceptions(exceptions::ALL)
        .with_notifications(Content::document::<Notification>())
}
