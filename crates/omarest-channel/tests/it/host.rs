//! A host of the engine, and another API's engine to be its source.

use std::time::Duration;

use omarest_channel::common::bytes::Bytes;
use omarest_channel::engine::hooks::{self, Fate, Hooks, Step};
use omarest_channel::engine::{Caller, Engine, OutboxPolicy};
use omarest_channel::operations::{ChannelResource, CreateChannel, Poll};
use omarest_channel::rules::{ChannelEngine, Policy};
use omarest_channel::store::engine::Key;
use omarest_channel::store::{MemoryStore, Store, StoreError, Wait};
use omarest_channel::*;

use crate::Carried;

pub(crate) const ADA: &str = "tel:+19585550100";
pub(crate) type Response = http::Response<Vec<u8>>;

pub(crate) fn server() -> Server {
    Server::new("https://example.com/api").unwrap().with_format(Format::Json)
}

pub(crate) fn note(text: &str) -> String {
    format!(r#"{{"weatherNotification":{{"text":"{text}"}}}}"#)
}

/// A letter is a URL, a space and a text. It is not wanted once it has a `revoked` row, and its fates are kept.
#[derive(Clone, Debug)]
pub(crate) struct Weather(Server, OutboxPolicy);

impl Engine for Weather {}

fn row(table: &str, letter: &[u8]) -> Key {
    Key::new(table).bytes(letter.rsplit(|byte| *byte == b' ').next().unwrap())
}

impl Hooks for Weather {
    fn name(&self) -> &'static str {
        "weather"
    }

    fn server(&self) -> &Server {
        &self.0
    }

    fn outbox_policy(&self) -> &OutboxPolicy {
        &self.1
    }

    fn answer(
        &self,
        step: &mut Step<'_, '_>,
        request: &http::Request<Bytes>,
        _: &Caller,
    ) -> Result<Response, StoreError> {
        let letter = request.body();
        match letter.iter().position(|byte| *byte == b' ') {
            Some(end) => assert!(hooks::push(self, step, &Key::from(&letter[..end]), letter)?),
            None => step.rows.put(row("revoked", letter), b"")?,
        }
        Ok(Response::default())
    }

    fn fire(&self, _: &mut Step<'_, '_>, _: Timestamp, _: &[u8]) -> Result<(), StoreError> {
        unreachable!("it sets no timer")
    }

    fn render(&self, step: &mut Step<'_, '_>, letter: &[u8]) -> Result<Option<http::Request<Vec<u8>>>, StoreError> {
        let (url, text) = str::from_utf8(letter).unwrap().split_once(' ').unwrap();
        let is_wanted = step.rows.get(&row("revoked", letter))?.is_none();
        Ok(is_wanted.then(|| http::Request::post(url).body(note(text).into()).unwrap()))
    }

    fn note(&self, step: &mut Step<'_, '_>, letter: &[u8], fate: Fate) -> Result<(), StoreError> {
        let before = step.rows.get(&row("fates", letter))?.unwrap_or_default();
        step.rows.put(row("fates", letter), &[&before, &format!("{fate:?}").as_bytes()[..1]].concat())
    }
}

pub(crate) struct Host<S = MemoryStore> {
    pub(crate) engine: ChannelEngine,
    pub(crate) weather: Weather,
    pub(crate) store: S,
    pub(crate) caller: Caller,
    pub(crate) now: Timestamp,
    pub(crate) ids: Box<dyn FnMut() -> u128>,
}

pub(crate) fn host(change: impl FnOnce(&mut Policy)) -> Host {
    Host::new(MemoryStore::new(), change)
}

pub(crate) fn polling(max_notifications: i32, max_wait_time: i32) -> NotificationChannel {
    let data = ChannelData::new().with_max_notifications(max_notifications).with_max_wait_time(max_wait_time);
    NotificationChannel::new(ChannelType::LongPolling).with_channel_data(data)
}

pub(crate) fn resource(channel: &NotificationChannel) -> ChannelResource {
    ChannelResource::from_url(channel.resource_url.as_ref().unwrap()).unwrap()
}

pub(crate) fn wait_of(response: &Response) -> Option<Wait> {
    response.extensions().get().cloned()
}

/// The texts of the notifications in a list.
pub(crate) fn texts(list: &[u8]) -> Vec<String> {
    let list: NotificationList<Carried> = codec::ReadOptions::new().read(list).unwrap();
    let text = |entry: &Entry<Carried>| match entry {
        Entry::Unknown(node) => node.get("text").unwrap().text().into_owned(),
        Entry::Known(other) => panic!("{other:?}"),
    };
    list.entries.iter().map(text).collect()
}

impl<S: Store> Host<S> {
    pub(crate) fn new(store: S, change: impl FnOnce(&mut Policy)) -> Self {
        let (mut policy, mut outbox, mut ids) = (Policy::new(), OutboxPolicy::new(), 1..);
        change(&mut policy);
        outbox.max_attempts = u32::MAX;
        let weather = Weather(server(), outbox);
        let engine = ChannelEngine::new(server()).with_policy(policy).with_source(weather.clone());
        let ids = Box::new(move || ids.next().unwrap());
        Self { engine, weather, store, caller: Caller::anyone(), now: Timestamp::UNIX_EPOCH, ids }
    }

    pub(crate) fn at(&mut self, seconds: u64) -> &mut Self {
        self.now = Timestamp::UNIX_EPOCH.saturating_add(Duration::from_secs(seconds));
        self
    }

    pub(crate) fn serve(&mut self, request: http::Request<impl Into<Bytes>>) -> Response {
        self.engine.serve(&self.store, &request.map(Into::into), &self.caller, self.now, &mut self.ids)
    }

    /// A refusal is its status.
    pub(crate) fn send<O: Operation>(&mut self, operation: O) -> Result<O::Response, u16> {
        let response = self.serve(operation.to_http(&server()).unwrap());
        let status = response.status().as_u16();
        O::read_response_with(response, &common::Options::new().with_strict(true)).map_err(|_| status)
    }

    pub(crate) fn create(&mut self, channel: NotificationChannel) -> NotificationChannel {
        self.send(CreateChannel::new(ADA, channel)).unwrap().resource.unwrap()
    }

    /// POSTs to the callbackURL, as another server does.
    pub(crate) fn post(&mut self, channel: &NotificationChannel, body: impl Into<Bytes>) -> u16 {
        let request = http::Request::post(channel.callback_url.as_ref().unwrap().as_str());
        self.serve(request.body(body).unwrap()).status().as_u16()
    }

    pub(crate) fn poll(&mut self, channel: &NotificationChannel, wait: Option<&Wait>) -> Response {
        let mut request = Poll::new(channel.channel_url().unwrap()).to_http(&server()).unwrap();
        wait.map(|wait| request.extensions_mut().insert(wait.clone()));
        self.serve(request)
    }

    /// Has the source send a text to a channel, or with no channel revoke it.
    pub(crate) fn tell(&mut self, channel: Option<&NotificationChannel>, text: &str) -> u16 {
        let url = channel.map(|channel| format!("{} ", channel.callback_url.as_ref().unwrap())).unwrap_or_default();
        let request = http::Request::new(Bytes::from(url + text));
        self.weather.serve(&self.store, &request, &self.caller, self.now, &mut self.ids).status().as_u16()
    }

    /// One round of a worker's. Returns whether it had a dispatch.
    pub(crate) fn work(&mut self) -> Result<bool, StoreError> {
        let Self { engine, weather, store, now, ids, .. } = self;
        assert!(store.transact(|tx| engine.advance(tx, 9, *now, ids))?.skipped.is_empty());
        let dispatches = store.transact(|tx| weather.advance(tx, 9, *now, ids))?.dispatches;
        for dispatch in &dispatches {
            assert!(store.transact(|tx| engine.accept(tx, weather, dispatch, *now, ids))?);
        }
        Ok(!dispatches.is_empty())
    }

    pub(crate) fn finish_work(&mut self) {
        while self.work().unwrap() {}
    }
}

/// The initials of a text's fates.
pub(crate) fn fates(store: &impl Store, text: &str) -> String {
    let row = store.transact(|tx| tx.get(&row("fates", text.as_bytes()))).unwrap();
    row.map_or(String::new(), |row| String::from_utf8_lossy(&row[1..]).into())
}

/// How many rows are the channel's.
pub(crate) fn own_rows(store: &MemoryStore) -> usize {
    store.rows().iter().filter(|(key, _)| key.starts_with(b"channel") || key.starts_with(b"timer")).count()
}
