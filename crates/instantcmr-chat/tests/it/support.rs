//! Values that many tests start from.

use std::cell::Cell;
use std::time::Duration;

use instantcmr_chat::operations::{PutMessage, PutRoom};
use instantcmr_chat::rules::{Caller, Policy, Room, RoomEngine};
use instantcmr_chat::store::{MemoryStore, Store};
use instantcmr_chat::{
    Membership, NewPost, PostEtag, Request, RoomKey, RoomUpdate, Server, Timestamp, User, UserId, http,
};

pub(crate) type HttpRequest = http::Request<Vec<u8>>;
pub(crate) type HttpResponse = http::Response<Vec<u8>>;

pub(crate) const ROOMED: &str = include_str!("../fixtures/roomed.json");
pub(crate) const FEED: &str = include_str!("../fixtures/feed.json");

pub(crate) fn server() -> Server {
    Server::new("https://icmr.example").unwrap()
}

pub(crate) fn key() -> RoomKey {
    RoomKey::new("acme", "yard")
}

/// So many milliseconds after 2031-03-04T05:06:07Z.
pub(crate) fn at(millis: u64) -> Timestamp {
    let start = Timestamp::from_unix_seconds(1_930_367_167).unwrap();
    start.saturating_add(Duration::from_millis(millis))
}

/// Everybody exists but `nobody`.
pub(crate) fn users(id: &UserId) -> Option<User> {
    (*id != "nobody").then(|| User::new(id, id.as_str().to_uppercase(), "ff336699"))
}

pub(crate) fn update(members: &[&str]) -> RoomUpdate {
    let members = members.iter().map(|user| Membership::new(*user, false));
    RoomUpdate::new("depot", members.collect::<Vec<_>>())
}

/// A room created at time 0, whose announcement is post 1.
pub(crate) fn room_of(members: &[&str]) -> Room {
    let mut room = Room::new(key());
    let create = PutRoom::create(key(), update(members));
    room.put(&create, &users, &Policy::new(), at(0)).unwrap();
    room
}

/// Ada's "hello".
pub(crate) fn message(id: &str, after: u64) -> PutMessage {
    PutMessage::new(key(), id, PostEtag::new(after), NewPost::new("ada", "hello"))
}

/// What a server with this one room answers.
pub(crate) fn serve(room: &mut Room, request: &HttpRequest, now: Timestamp) -> HttpResponse {
    room.handle_http(request, &users, &Policy::new(), now).response
}

/// `line` is a method, a space and a target.
pub(crate) fn request(line: &str, headers: &[(&str, &str)], body: &str) -> HttpRequest {
    let (method, target) = line.split_once(' ').unwrap();
    let mut request = http::Request::builder().method(method).uri(target);
    for (name, value) in headers {
        request = request.header(*name, *value);
    }
    request.body(body.into()).unwrap()
}

pub(crate) fn response(status: u16, headers: &[(&str, &str)], body: &str) -> HttpResponse {
    let mut response = http::Response::builder().status(status);
    for (name, value) in headers {
        response = response.header(*name, *value);
    }
    response.body(body.into()).unwrap()
}

/// An engine over a store, with ids that count.
pub(crate) struct Host<S = MemoryStore> {
    pub(crate) engine: RoomEngine,
    pub(crate) store: S,
    ids: Cell<u128>,
}

impl<S: Store> Host<S> {
    pub(crate) fn new(policy: Policy, store: S) -> Self {
        Self { engine: RoomEngine::new().with_policy(policy).with_users(|_, id| users(id)), store, ids: Cell::new(0) }
    }

    pub(crate) fn serve(&self, request: &HttpRequest, caller: &Caller, millis: u64) -> HttpResponse {
        self.engine.serve(&self.store, request, caller, at(millis), &mut || self.ids.replace(self.ids.get() + 1))
    }

    pub(crate) fn send(&self, request: impl Into<Request>, millis: u64) -> HttpResponse {
        self.serve(&request.into().to_http(&server()).unwrap(), &Caller::anyone(), millis)
    }

    /// Creates a room of Ada's in Acme, whose announcement is post 1.
    pub(crate) fn create(&self, room: &str, millis: u64) -> HttpResponse {
        self.send(PutRoom::create(RoomKey::new("acme", room), update(&["ada"])), millis)
    }
}
