use omarest_common::describe::{Content, Description};

use crate::operations::SessionResource;
use crate::{AnyDocument, Notification, Request, exceptions};

/// The API, for OpenAPI, JSON Schema and XSD.
pub fn description() -> Description {
    Description::new::<Request>("chat", "RESTful Network API for Chat")
        .with_documents::<AnyDocument>()
        .with_exceptions(exceptions::ALL)
        .with_notifications(Content::document::<Notification>().or(Content::form::<Notification>()))
        // A session that has become a group. Chat 6.5.
        .with_redirection::<SessionResource>()
}
