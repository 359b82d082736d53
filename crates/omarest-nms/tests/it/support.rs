//! A mailbox behind HTTP messages, and shorthands for filling it.

use std::time::Duration;

use omarest_nms::common::ResponseError;
use omarest_nms::operations::*;
use omarest_nms::rules::{Mailbox, Policy};
use omarest_nms::*;

pub(crate) const ROOT: &str = "https://example.com/api";
pub(crate) const BASE: &str = "https://example.com/api/nms/v1/base/tel%3A%2B12025550100";

pub(crate) fn alice() -> BoxId {
    BoxId::new("base", "tel:+12025550100")
}

pub(crate) fn server() -> Server {
    Server::new(ROOT).unwrap().with_format(Format::Json)
}

pub(crate) fn at(seconds: u64) -> Timestamp {
    let start: Timestamp = "2030-01-01T00:00:00Z".parse().unwrap();
    start.saturating_add(Duration::from_secs(seconds))
}

pub(crate) fn callback() -> CallbackReference {
    CallbackReference::new("https://client.example.com/notify")
}

pub(crate) fn last_segment(url: impl AsRef<str>) -> String {
    url.as_ref().rsplit('/').next().unwrap().to_owned()
}

pub(crate) fn object_url(id: &str) -> AnyUri {
    format!("{BASE}/objects/{id}").into()
}

pub(crate) fn folder_url(id: &str) -> AnyUri {
    format!("{BASE}/folders/{id}").into()
}

pub(crate) fn in_folder(path: &str) -> Object {
    Object::new().with_parent(Path::from(path))
}

pub(crate) fn with_attributes(attributes: &[(&str, &str)]) -> Object {
    attributes.iter().fold(Object::new(), |object, &(name, value)| object.with_attribute(name, value))
}

pub(crate) fn bytes(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes: Vec<u8> = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

pub(crate) fn codes(list: &BulkResponseList) -> Vec<u16> {
    list.response.iter().map(|response| response.code).collect()
}

/// Each event as its kind and its item's id, such as `changedObject o3`.
pub(crate) fn outline(list: &NmsEventList) -> Vec<String> {
    let outline = |event: &NmsEvent| {
        let json = serde_json::to_value(event).unwrap();
        let (kind, item) = json.as_object().unwrap().iter().next().unwrap();
        item["resourceURL"].as_str().map_or(kind.clone(), |url| format!("{kind} {}", last_segment(url)))
    };
    list.nms_event.iter().map(outline).collect()
}

pub(crate) struct Store {
    pub(crate) mailbox: Mailbox,
    pub(crate) server: Server,
    pub(crate) now: Timestamp,
    pub(crate) sent: Vec<NmsEventList>,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self::with(Policy::new())
    }

    pub(crate) fn with(policy: Policy) -> Self {
        Self {
            mailbox: Mailbox::new(alice(), at(0)).with_policy(policy),
            server: server(),
            now: at(0),
            sent: Vec::new(),
        }
    }

    pub(crate) fn send(&mut self, request: &http::Request<Vec<u8>>) -> http::Response<Vec<u8>> {
        let outcome = self.mailbox.handle_http(request, &self.server, self.now);
        self.sent.extend(outcome.notifications.into_iter().map(|delivery| delivery.notification));
        outcome.response
    }

    pub(crate) fn raw(&mut self, operation: impl Operation) -> http::Response<Vec<u8>> {
        self.send(&operation.to_http(&self.server).unwrap())
    }

    pub(crate) fn call<O: Operation>(&mut self, operation: O) -> O::Response {
        O::read_response(self.raw(operation)).unwrap()
    }

    /// The refusal of a request, which must have changed nothing.
    pub(crate) fn error<O: Operation>(&mut self, operation: O) -> ResponseError {
        let before = (serde_json::to_string(&self.mailbox).unwrap(), self.sent.len());
        let error = O::read_response(self.raw(operation)).err().expect("the request is refused");
        assert_eq!((serde_json::to_string(&self.mailbox).unwrap(), self.sent.len()), before);
        error
    }

    /// A refusal as its status and exception, such as `404 SVC0004`.
    pub(crate) fn refusal(&mut self, operation: impl Operation) -> String {
        let error: ResponseError = self.error(operation);
        format!("{} {}", error.status().as_u16(), error.request_error().unwrap().message_id().unwrap())
    }

    pub(crate) fn add(&mut self, upload: impl Into<Upload>) -> String {
        last_segment(self.call(CreateObject::new(alice(), upload)).location)
    }

    pub(crate) fn add_folder(&mut self, parent: &str, name: &str) -> String {
        let folder = Folder::new().with_parent(Path::from(parent)).with_name(name);
        last_segment(self.call(CreateFolder::new(alice(), folder)).location)
    }

    pub(crate) fn object(&mut self, id: &str) -> Object {
        self.call(GetObject::new(alice(), id))
    }

    pub(crate) fn has(&mut self, id: &str) -> bool {
        self.raw(GetObject::new(alice(), id)).status() == 200
    }

    pub(crate) fn folder_at(&mut self, path: &str) -> String {
        last_segment(self.call(ResolveFolderPath::new(alice()).with_path(path)).resource_url)
    }

    pub(crate) fn search(&mut self, selection: SelectionCriteria) -> ObjectList {
        match self.call(SearchObjects::new(alice(), selection)) {
            FoundObjects::Objects(list) => list,
            other => panic!("expected objects, got {other:?}"),
        }
    }

    pub(crate) fn find(&mut self, selection: SelectionCriteria) -> Vec<String> {
        ids(&self.search(selection))
    }

    pub(crate) fn subscribe(&mut self, subscription: NmsSubscription) -> NmsSubscription {
        self.call(CreateSubscription::new(alice(), subscription)).resource.unwrap()
    }

    pub(crate) fn flag(&mut self, id: &str, flag: impl Into<Flag>) {
        self.call(AddFlag::new(alice(), id, flag));
    }

    pub(crate) fn take_sent(&mut self) -> Vec<NmsEventList> {
        std::mem::take(&mut self.sent)
    }

    pub(crate) fn take_events(&mut self) -> Vec<String> {
        self.take_sent().iter().flat_map(outline).collect()
    }
}

pub(crate) fn ids(list: &ObjectList) -> Vec<String> {
    list.object.iter().map(|object| last_segment(object.resource_url.as_ref().unwrap())).collect()
}

/// A request as another implementation might write it.
pub(crate) fn raw(method: &str, path: &str, content_type: &str, body: &str) -> http::Request<Vec<u8>> {
    let request = http::Request::builder().method(method).uri(format!("{BASE}{path}"));
    request.header("content-type", content_type).body(body.replace('\n', "\r\n").into()).unwrap()
}
