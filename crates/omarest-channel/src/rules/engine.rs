//! The engine, and its ways in.

use std::sync::{Arc, LazyLock};

use omarest_common::bytes::Bytes;
use omarest_common::codec::{Format, Timestamp};
use omarest_common::engine::hooks::{Hooks, Step};
use omarest_common::engine::{Caller, Dispatch, Engine, OutboxPolicy};
use omarest_common::exceptions::MISSING_INPUT;
use omarest_common::http::header::{HeaderValue, UPGRADE};
use omarest_common::http::{Method, StatusCode};
use omarest_common::store::{Ids, StoreError, Transaction};
use omarest_common::{ApiRequest, Options, Refusal, Server, binding, http};

use super::urls::{Target, Urls};
use super::{ChannelOperation, Policy};
use crate::operations::Request;

type Response = http::Response<Vec<u8>>;

/// The Notification Channel's server, as an [`Engine`]: channels of the types LongPolling and WebSockets.
///
/// Other servers POST notifications to a channel's callbackURL. Engines on the same store are its
/// [sources](Self::with_source), whose notifications need no HTTP. The response to a poll that should wait holds a
/// [`Wait`](crate::store::Wait).
///
/// A channel lies at `/{userId}/channels/{channelId}`, its channelURL adds `/notifications` or `/ws`, and its
/// callbackURL is `/callbacks/{token}`. The id and the token are from the host's ids, which must not be guessable.
///
/// | When | The host |
/// |---|---|
/// | A request [`is_callback`](Self::is_callback) | Asks for no access token |
/// | A response has a `Wait` in its extensions | Holds it back until the topic is signalled or the time is up, and asks again with the `Wait` in the request's extensions |
/// | A source's dispatch [`is_local`](Self::is_local) | Calls [`accept`](Self::accept) in place of POSTing and settling it |
/// | A request [`is_socket`](Self::is_socket) | Calls [`open_socket`](Self::open_socket), and then [`next_frame`](Self::next_frame) or [`receive_frame`](Self::receive_frame) as each step says |
/// | This engine's own `advance` is due | Calls it, to remove the rows of channels that have lapsed |
///
/// ```
/// use omarest_channel::engine::Caller;
/// use omarest_channel::operations::CreateChannel;
/// use omarest_channel::rules::ChannelEngine;
/// use omarest_channel::store::{MemoryStore, Store};
/// use omarest_channel::{ChannelType, NotificationChannel, Server, Timestamp};
///
/// let (engine, store) = (ChannelEngine::new(Server::new("https://example.com")?), MemoryStore::new());
/// let (alice, now) = (Caller::user("tel:+19585550100"), Timestamp::UNIX_EPOCH);
/// let mut ids = || fastrand::u128(..); // A server needs a cryptographic generator.
///
/// let create = CreateChannel::new("acr:auth", NotificationChannel::new(ChannelType::LongPolling));
/// let created = store.transact(|tx| engine.handle(tx, &create, &alice, now, &mut ids))??;
/// assert!(created.location.as_str().contains("/tel%3A%2B19585550100/channels/"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ChannelEngine {
    pub(super) server: Server,
    pub(super) urls: Urls,
    pub(super) policy: Policy,
    pub(super) sources: Vec<Arc<dyn Engine>>,
}

impl ChannelEngine {
    /// An engine whose URLs are under `server`'s root, with the default policy and no source.
    pub fn new(server: Server) -> Self {
        Self { urls: Urls::new(&server), server, policy: Policy::new(), sources: Vec::new() }
    }

    /// Replaces the policy.
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Adds another API's engine on the same store, whose notifications it can then [`accept`](Self::accept). Every
    /// process that shares the store must have the same sources.
    #[must_use]
    pub fn with_source(mut self, source: impl Engine + 'static) -> Self {
        self.sources.push(Arc::new(source));
        self
    }

    /// The provider's choices.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// Whether a request is for a callbackURL. Such a request carries no access token, since the URL is the secret,
    /// and its caller is ignored.
    pub fn is_callback<B>(&self, request: &http::Request<B>) -> bool {
        matches!(self.urls.target(request.uri().path()), Target::Callback(_))
    }

    /// Whether a source's dispatch is for one of this server's callbackURLs, and so for [`accept`](Self::accept).
    pub fn is_local(&self, dispatch: &Dispatch) -> bool {
        self.urls.own_callback(dispatch.request().uri()).is_some()
    }

    /// Carries out an operation. One that is refused has no effect.
    pub fn handle<O: ChannelOperation>(
        &self,
        tx: &mut dyn Transaction,
        operation: &O,
        caller: &Caller,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Result<O::Response, Refusal>, StoreError> {
        Step::run(tx, now, ids, |step| self.manage(step, operation, caller, self.server.options().format()))
    }

    /// Takes a dispatch of `source` in place of its POST, and settles it. Returns false, having done nothing, if it
    /// is not [local](Self::is_local) or `source` is not one of the [sources](Self::with_source).
    ///
    /// The notification counts as delivered only when a poll or a WebSocket takes it, and until then its source can
    /// take it back. If the channel is gone the attempt has failed. If it is full the attempt does not count, and the
    /// source tries again after its `initial_delay`.
    pub fn accept(
        &self,
        tx: &mut dyn Transaction,
        source: &dyn Engine,
        dispatch: &Dispatch,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<bool, StoreError> {
        let Some((token, source)) = self.urls.own_callback(dispatch.request().uri()).zip(self.source(source.name()))
        else {
            return Ok(false);
        };
        if !Step::run(tx, now, ids, |step| self.take_letter(step, token, source, dispatch))? {
            source.settle(tx, dispatch, false, now, ids)?;
        }
        Ok(true)
    }

    pub(super) fn source(&self, name: &str) -> Option<&dyn Engine> {
        self.sources.iter().map(|source| &**source).find(|source| source.name() == name)
    }

    fn answer_operation(
        &self,
        step: &mut Step<'_, '_>,
        request: &http::Request<Bytes>,
        caller: &Caller,
    ) -> Result<Response, StoreError> {
        let options: &Options = self.server.options();
        let format: Format = Format::detect(request.body()).unwrap_or(options.format());
        macro_rules! answer {
            ($($name:ident),*) => {
                match Request::from_http_with(request, &self.server) {
                    $(Ok(Request::$name(operation)) => {
                        binding::write_response(request, self.manage(step, &operation, caller, format)?, options)
                    })*
                    Err(refusal) => refusal.to_http(),
                }
            };
        }
        Ok(answer!(ListChannels, CreateChannel, GetChannel, DeleteChannel, GetLifetime, SetLifetime))
    }
}

impl Engine for ChannelEngine {}

impl Hooks for ChannelEngine {
    fn name(&self) -> &'static str {
        "channel"
    }

    fn server(&self) -> &Server {
        &self.server
    }

    fn outbox_policy(&self) -> &OutboxPolicy {
        static UNUSED: LazyLock<OutboxPolicy> = LazyLock::new(OutboxPolicy::new);
        &UNUSED
    }

    fn answer(
        &self,
        step: &mut Step<'_, '_>,
        request: &http::Request<Bytes>,
        caller: &Caller,
    ) -> Result<Response, StoreError> {
        let options: &Options = self.server.options();
        let result: Result<Response, Refusal> = match self.urls.target(request.uri().path()) {
            Target::Other => return self.answer_operation(step, request, caller),
            Target::Poll(resource) => step.attempt(|step| self.poll(step, resource, request, caller))?,
            Target::Callback(token) => step.attempt(|step| {
                if request.method() != Method::POST {
                    binding::read_request::<(), _>(request, &[Method::POST], options)?;
                }
                self.take_post(step, token, request).map(|()| binding::write_response(request, Ok(()), options))
            })?,
            Target::Socket(_) => Err((MISSING_INPUT.refusal(["header", "Upgrade"]))
                .with_status(StatusCode::UPGRADE_REQUIRED)
                .with_header(UPGRADE, HeaderValue::from_static("websocket"))),
        };
        Ok(result.unwrap_or_else(|refusal| refusal.for_request_with(request, options).to_http()))
    }

    fn fire(&self, step: &mut Step<'_, '_>, _: Timestamp, content: &[u8]) -> Result<(), StoreError> {
        self.ring(step, content)
    }

    /// A channel sends no POST, so it has no letters.
    fn render(&self, _: &mut Step<'_, '_>, _: &[u8]) -> Result<Option<http::Request<Vec<u8>>>, StoreError> {
        Ok(None)
    }
}
