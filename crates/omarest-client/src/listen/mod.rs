//! Notifications as a stream, however they come.

mod driver;
mod socket;
mod webhook;

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_util::Stream;
use omarest_channel::client::{Listener, Policy};
use omarest_common::client::Renewable;
use omarest_common::codec::multipart::Part;
use omarest_common::{Address, AnyUri, Document};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::task::JoinHandle;

use self::driver::Driver;
pub use self::webhook::Webhook;
use crate::{Client, Error, ErrorKind};

/// How notifications reach the client.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Via {
    /// By long polling on a Notification Channel, which needs no listener.
    #[default]
    LongPolling,
    /// On a Notification Channel's WebSocket, which needs none either.
    WebSocket,
    /// At a route of the application's own server.
    Webhook(Webhook),
}

impl From<Webhook> for Via {
    fn from(webhook: Webhook) -> Self {
        Self::Webhook(webhook)
    }
}

impl From<&Webhook> for Via {
    fn from(webhook: &Webhook) -> Self {
        Self::Webhook(webhook.clone())
    }
}

impl Client {
    /// Sets the lifetimes that are asked for, and the size of a poll. The backoff stays the client's.
    #[must_use]
    pub fn with_listener_policy(mut self, policy: Policy) -> Self {
        self.listening = policy;
        self
    }

    /// Keeps any subscriptions alive on one channel of `user`'s, or at one webhook, and gives their notifications.
    /// For several APIs, `N` is an enum of your own that derives [`Document`](derive@Document).
    ///
    /// ```no_run
    /// # #[cfg(feature = "chat")]
    /// # async fn listen(client: omarest_client::Client) -> Result<(), omarest_client::Error> {
    /// use omarest_client::Via;
    /// use omarest_client::chat::operations::CreateSubscription;
    /// use omarest_client::chat::{CallbackReference, ChatNotificationSubscription, Notification};
    ///
    /// // The client fills in the callback's URL.
    /// let pattern = ChatNotificationSubscription::new(CallbackReference::new(""));
    /// let subscription = CreateSubscription::new("acr:auth", pattern);
    /// let mut notifications = client.listen::<Notification>("acr:auth", Via::WebSocket, [subscription]).await?;
    /// while let Some(notification) = notifications.next().await {
    ///     println!("{:?}", notification?);
    /// }
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The server refuses the channel or a subscription, or cannot be reached within the backoff's patience.
    pub async fn listen<N: Document + Send + 'static>(
        &self,
        user: impl Into<Address>,
        via: impl Into<Via>,
        subscriptions: impl IntoIterator<Item = impl Into<Box<dyn Renewable>>>,
    ) -> Result<Notifications<N>, Error> {
        let policy: Policy = self.listening.clone().with_backoff(self.backoff);
        let (listener, posts) = match via.into() {
            Via::LongPolling => (Listener::long_polling(user), None),
            Via::WebSocket => (Listener::websocket(user), None),
            Via::Webhook(webhook) => {
                let (notify_url, posts) = webhook.open(self.max_response_bytes);
                (Listener::callback(notify_url), Some(posts))
            }
        };
        let listener: Listener<N> =
            subscriptions.into_iter().fold(listener.with_policy(policy), Listener::with_subscription);
        let ((outlet, parcels), (demand, wishes)) = (mpsc::unbounded_channel(), watch::channel(Demand::default()));
        let (opening, opened) = oneshot::channel();
        let task = tokio::spawn(Driver::new(self.clone(), listener, posts, outlet, wishes, opening).run());
        let notifications: Notifications<N> = Notifications { parcels, demand, task: Some(task), attached: Vec::new() };
        opened.await.unwrap_or_else(|ended| Err(Error::new(ErrorKind::NoResponse, ended))).map(|()| notifications)
    }
}

/// What the application has said to the task that listens for it.
#[derive(Clone, Copy, Default)]
struct Demand {
    taken: u64,
    is_closing: bool,
}

/// What that task hands over.
pub(crate) enum Item<N> {
    Ready(#[cfg_attr(not(feature = "nms"), expect(dead_code))] AnyUri),
    Notification(N, Vec<Part>),
    Error(Error),
}

/// Lets a webhook answer that the item was taken. If it is dropped instead, the answer is 503.
#[derive(Default)]
pub(crate) struct Receipt(Option<oneshot::Sender<()>>);

impl Receipt {
    pub(crate) fn sign(self) {
        // The sender of the notification may have stopped waiting.
        let _ = self.0.map(|taken| taken.send(()));
    }
}

/// The notifications of subscriptions that are kept alive in the background. It ends only when it is closed.
///
/// An `Err` is an outage ([`is_transient`](Error::is_transient)), a notification that cannot be read
/// ([`item`](Error::item)), or a refusal that has lasted. After any of them the stream goes on. While 16 items wait
/// to be taken, more are left with the server.
///
/// Dropping it cleans up in the background, for as long as the runtime lives.
pub struct Notifications<N> {
    parcels: mpsc::UnboundedReceiver<(Item<N>, Receipt)>,
    demand: watch::Sender<Demand>,
    task: Option<JoinHandle<()>>,
    attached: Vec<Part>,
}

impl<N> Notifications<N> {
    /// The next notification. If the future is dropped, nothing is lost.
    pub async fn next(&mut self) -> Option<Result<N, Error>> {
        poll_fn(|cx| Pin::new(&mut *self).poll_next(cx)).await
    }

    /// The media that came to a webhook in the same request as the latest notification. Chat 5.2.2.21.
    pub fn attached(&self) -> &[Part] {
        &self.attached
    }

    /// Cancels the subscriptions, fetches what the channel will still give, and deletes it, all within the client's
    /// time-out. [`next`](Self::next) then gives what has arrived, and ends.
    pub async fn close(&mut self) {
        self.demand.send_modify(|demand| demand.is_closing = true);
        if let Some(task) = &mut self.task {
            // It fails only if the runtime is shutting down.
            let _ = task.await;
            self.task = None;
        }
    }

    pub(crate) fn poll_item(&mut self, cx: &mut Context<'_>) -> Poll<Option<(Item<N>, Receipt)>> {
        let parcel: Option<(Item<N>, Receipt)> = ready!(self.parcels.poll_recv(cx));
        self.demand.send_modify(|demand| demand.taken += u64::from(parcel.is_some()));
        Poll::Ready(parcel)
    }
}

impl<N> Stream for Notifications<N> {
    type Item = Result<N, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        while let Some((item, receipt)) = ready!(self.poll_item(cx)) {
            receipt.sign();
            match item {
                Item::Ready(_) => {}
                Item::Notification(notification, attached) => {
                    self.attached = attached;
                    return Poll::Ready(Some(Ok(notification)));
                }
                Item::Error(error) => return Poll::Ready(Some(Err(error))),
            }
        }
        Poll::Ready(None)
    }
}

impl<N> fmt::Debug for Notifications<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Notifications").field("waiting", &self.parcels.len()).finish_non_exhaustive()
    }
}
