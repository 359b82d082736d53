//! The OpenAPI documents, with the public URL as their server.

use std::sync::OnceLock;

use omarest_common::Document;
use omarest_common::describe::Description;

/// What the channels' sources send.
#[derive(Document)]
enum Carried {
    Chat(omarest_chat::Notification),
    Nms(omarest_nms::NmsEventList),
    Channel(omarest_channel::LargePollingNotification),
}

/// Makes each document when it is first asked for.
pub(crate) struct OpenApi {
    root: String,
    made: [OnceLock<String>; 5],
}

impl OpenApi {
    pub(crate) fn new(public_url: &str) -> Self {
        Self { root: public_url.to_owned(), made: Default::default() }
    }

    /// The document at a path under the public URL.
    pub(crate) fn at(&self, path: &str) -> Option<&str> {
        let [all, chat, nms, channel, rooms] = &self.made;
        let apis = || -> [Description; 3] {
            [omarest_chat::description(), omarest_nms::description(), omarest_channel::description::<Carried>()]
                .map(|api| api.with_server(&self.root))
        };
        Some(match path {
            "/openapi.json" => all.get_or_init(|| Description::merge_openapi(&apis())),
            "/openapi/chat.json" => chat.get_or_init(|| apis()[0].to_openapi()),
            "/openapi/nms.json" => nms.get_or_init(|| apis()[1].to_openapi()),
            "/openapi/channel.json" => channel.get_or_init(|| apis()[2].to_openapi()),
            "/openapi/instantcmr.json" => {
                rooms.get_or_init(|| instantcmr_chat::description().with_server(&self.root).to_openapi())
            }
            _ => return None,
        })
    }
}
