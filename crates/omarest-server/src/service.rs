//! The tower service, and what its requests and workers share.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};
use std::{fmt, io};

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use futures_util::future::BoxFuture;
use instantcmr_chat::rules::RoomEngine;
use omarest_channel::rules::ChannelEngine;
use omarest_chat::rules::ChatEngine;
use omarest_common::store::{StoreError, StoreErrorKind, Transaction};
use omarest_nms::rules::NmsEngine;
use tokio::net::TcpListener;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::{CancellationToken, DropGuard};
use tokio_util::task::TaskTracker;

use crate::access::Access;
use crate::bodies::Bodies;
use crate::metrics::Metrics;
use crate::notifier::{BoxError, Notifier};
use crate::rejection::Rejection;
use crate::{Builder, Database, Limits, answer, connections, worker};

/// All the APIs as one tower service. Clones share everything, and its background work ends with the last.
///
/// With no [tokens](Builder::with_tokens) or [authentication](Builder::with_authentication), anybody who reaches it
/// can act for any user. It then notifies only loopback, and refuses requests made under another host's name.
#[derive(Clone)]
pub struct Service {
    shared: Arc<Shared>,
    _stop_when_dropped: Arc<DropGuard>,
}

pub(crate) struct Shared {
    pub(crate) database: Database,
    pub(crate) chat: Arc<ChatEngine>,
    pub(crate) nms: Arc<NmsEngine>,
    pub(crate) channel: Arc<ChannelEngine>,
    pub(crate) rooms: RoomEngine,
    /// The public URL's path, with no slash at its end.
    pub(crate) base: String,
    pub(crate) access: Access,
    pub(crate) notifier: Notifier,
    pub(crate) callback_timeout: Duration,
    pub(crate) limits: Limits,
    pub(crate) bodies: Bodies,
    /// No channel could hold a larger one.
    pub(crate) max_notification_bytes: usize,
    /// A place for each poll that waits and each WebSocket.
    pub(crate) waiting: Arc<Semaphore>,
    pub(crate) metrics: Metrics,
    pub(crate) openapi: crate::openapi::OpenApi,
    pub(crate) stopping: CancellationToken,
    pub(crate) tasks: TaskTracker,
}

impl Service {
    /// Begins a service whose links lie under `public_url`, the root by which clients know it. Requests may come
    /// with that URL's path or without it, as from `nest_service` or a proxy.
    pub fn builder(database: Database, public_url: impl Into<String>) -> Builder {
        Builder::new(database, public_url.into())
    }

    pub(crate) fn start(shared: Shared) -> Self {
        let shared: Arc<Shared> = Arc::new(shared);
        worker::start(&shared);
        Self { _stop_when_dropped: Arc::new(shared.stopping.clone().drop_guard()), shared }
    }

    /// Serves a listener's connections within the [`Limits`] until [`stop`](Self::stop) is called.
    ///
    /// ```
    /// use omarest_server::{Database, Service};
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    /// let url = format!("http://{}", listener.local_addr()?);
    /// let service = Service::builder(Database::open("memory")?, url).start().await?;
    /// let (served, ()) = tokio::join!(service.serve(listener), async {
    ///     // Wait for a signal, and then:
    ///     service.stop().await
    /// });
    /// # Ok(served?)
    /// # }
    /// ```
    ///
    /// # Errors
    /// If the service has no authentication and the listener is not on loopback.
    pub async fn serve(&self, listener: TcpListener) -> io::Result<()> {
        if self.shared.access.is_open() && !listener.local_addr()?.ip().to_canonical().is_loopback() {
            return Err(io::Error::other("a server with no tokens listens on loopback only"));
        }
        connections::accept(self, &self.shared, listener).await;
        Ok(())
    }

    /// Answers the polls that wait, closes the WebSockets, and gives the requests and notifications that are
    /// under way 10 seconds. What has not been sent stays in the store.
    pub async fn stop(&self) {
        self.shared.stopping.cancel();
        self.shared.tasks.close();
        if tokio::time::timeout(connections::GRACE, self.shared.tasks.wait()).await.is_err() {
            tracing::warn!("some work did not end in time");
        }
    }
}

impl<B> tower_service::Service<http::Request<B>> for Service
where
    B: HttpBody<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = http::Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<B>) -> Self::Future {
        let (shared, request) = (Arc::clone(&self.shared), request.map(Body::new));
        Box::pin(async move { Ok(answer::answer(&shared, request).await) })
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").finish_non_exhaustive()
    }
}

impl Shared {
    /// An [`attempt`](Self::attempt) that is logged if it fails.
    pub(crate) async fn transact<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnMut(&Self, &mut dyn Transaction) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, Rejection> {
        self.attempt(work).await.map_err(|error| self.reject(&error))
    }

    /// A transaction, measured. `work` reads the clock itself, so that time follows the order of transactions.
    pub(crate) async fn attempt<T: Send + 'static>(
        self: &Arc<Self>,
        mut work: impl FnMut(&Self, &mut dyn Transaction) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        let (shared, start): (Arc<Self>, Instant) = (Arc::clone(self), Instant::now());
        let result: Result<T, StoreError> = self.database.spawn(move |tx| work(&shared, tx)).await;
        self.metrics.count_transaction(start.elapsed());
        result
    }

    pub(crate) fn reject(&self, error: &StoreError) -> Rejection {
        self.metrics.store_errors.inc();
        tracing::error!(%error, "a transaction failed");
        if error.kind() == StoreErrorKind::InDoubt { Rejection::InDoubt } else { Rejection::Busy }
    }

    pub(crate) fn place_to_wait(&self) -> Result<OwnedSemaphorePermit, Rejection> {
        Arc::clone(&self.waiting).try_acquire_owned().map_err(|_| Rejection::Busy)
    }
}
