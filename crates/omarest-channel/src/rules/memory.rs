//! A whole server in memory.

use omarest_common::bytes::Bytes;
use omarest_common::codec::Timestamp;
use omarest_common::engine::{Caller, Engine, Progress};
use omarest_common::store::{MemoryStore, Store, StoreError};
use omarest_common::{HttpBody, http};

use super::ChannelEngine;

/// A [`ChannelEngine`] and its sources on one [`MemoryStore`], for a client's tests. It has no socket and no clock,
/// lets anybody act for any user, and counts its ids from 1.
///
/// A poll is answered at once. If it would wait, the response is an empty list with a [`Wait`](crate::store::Wait)
/// in its extensions; to go on with the same poll, put that into the request's.
///
/// ```
/// use omarest_channel::operations::{CreateChannel, Poll};
/// use omarest_channel::rules::{ChannelEngine, MemoryServer};
/// use omarest_channel::{ChannelType, NotificationChannel, Operation, Server, Timestamp, store};
///
/// let (server, now) = (Server::new("https://example.com")?, Timestamp::UNIX_EPOCH);
/// let mut memory = MemoryServer::new(ChannelEngine::new(server.clone()));
///
/// let create = CreateChannel::new("tel:+19585550100", NotificationChannel::new(ChannelType::LongPolling));
/// let created = CreateChannel::read_response(memory.handle_http(&create.to_http(&server)?, now))?;
/// let url = created.resource.as_ref().and_then(NotificationChannel::channel_url).ok_or("no channelURL")?;
///
/// let response = memory.handle_http(&Poll::new(url).to_http(&server)?, now);
/// assert!(response.extensions().get::<store::Wait>().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct MemoryServer {
    engine: ChannelEngine,
    store: MemoryStore,
    last_id: u128,
    posts: Vec<http::Request<Vec<u8>>>,
}

impl MemoryServer {
    /// A server of the channel's API and those of its [sources](ChannelEngine::with_source).
    pub fn new(engine: ChannelEngine) -> Self {
        Self { engine, store: MemoryStore::new(), last_id: 0, posts: Vec::new() }
    }

    /// The rows, for an engine's own methods.
    pub fn store(&self) -> &MemoryStore {
        &self.store
    }

    /// Answers a request to any of the APIs, and [advances](Self::advance) before and after.
    pub fn handle_http(&mut self, request: &http::Request<impl HttpBody>, now: Timestamp) -> http::Response<Vec<u8>> {
        let mut own: http::Request<Bytes> = http::Request::new(request.body().to_bytes());
        (*own.method_mut(), *own.uri_mut()) = (request.method().clone(), request.uri().clone());
        (*own.headers_mut(), *own.extensions_mut()) = (request.headers().clone(), request.extensions().clone());
        self.answer(&own, now).unwrap_or_else(|error| self.engine.failure_response(&own, error))
    }

    /// Lets all that is due by `now` happen, and says when more will be.
    ///
    /// # Errors
    /// If a row that was put into the [`store`](Self::store) cannot be read.
    pub fn advance(&mut self, now: Timestamp) -> Result<Option<Timestamp>, StoreError> {
        let Self { engine: channels, store, last_id, posts } = self;
        let ids = &mut count_from(last_id);
        loop {
            let (mut is_busy, mut next): (bool, Option<Timestamp>) = (false, None);
            for engine in channels.sources.iter().map(|source| &**source).chain([&*channels as &dyn Engine]) {
                let mut progress: Progress = store.transact(|tx| engine.advance(tx, 16, now, ids))?;
                is_busy |= !progress.dispatches.is_empty() || progress.next.is_some_and(|next| next <= now);
                next = next.into_iter().chain(progress.next).min();
                for dispatch in &progress.dispatches {
                    if !store.transact(|tx| channels.accept(tx, engine, dispatch, now, ids))? {
                        store.transact(|tx| engine.settle(tx, dispatch, true, now, ids))?;
                        posts.push(dispatch.request().clone());
                    }
                }
                progress.skipped.pop().map_or(Ok(()), Err)?;
            }
            if !is_busy {
                return Ok(next);
            }
        }
    }

    /// The notifications for any other URL than its own channels', since the last call. They count as delivered.
    pub fn take_posts(&mut self) -> Vec<http::Request<Vec<u8>>> {
        std::mem::take(&mut self.posts)
    }

    fn answer(
        &mut self,
        request: &http::Request<Bytes>,
        now: Timestamp,
    ) -> Result<http::Response<Vec<u8>>, StoreError> {
        self.advance(now)?;
        let path: &str = request.uri().path();
        let is_for = |source: &&dyn Engine| {
            let base: &str = source.server().root().splitn(4, '/').nth(3).unwrap_or_default();
            let rest: Option<&str> = path.trim_start_matches('/').strip_prefix(base);
            rest.and_then(|rest| rest.trim_start_matches('/').split('/').next()) == Some(source.name())
        };
        let engine: &dyn Engine = self.engine.sources.iter().map(|it| &**it).find(is_for).unwrap_or(&self.engine);
        let response = engine.serve(&self.store, request, &Caller::anyone(), now, &mut count_from(&mut self.last_id));
        self.advance(now).map(|_| response)
    }
}

fn count_from(last: &mut u128) -> impl FnMut() -> u128 {
    || {
        *last += 1;
        *last
    }
}
