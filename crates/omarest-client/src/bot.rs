//! Chat's notifications, and the messages among them.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, Stream};
use omarest_chat::client::{Inbox, Message};
use omarest_chat::operations::{CreateSubscription, GetAttachment, NotificationWithMedia};
use omarest_chat::rcs::Content;
use omarest_chat::{Address, CallbackReference, ChatNotificationSubscription, Notification, Part};
use tokio::task::{JoinHandle, JoinSet};

use crate::listen::{Item, Receipt};
use crate::{Client, Error, Notifications, Via};

/// One user's side of Chat. To send, pass an operation to [`Client::send`].
///
/// ```no_run
/// use omarest_client::rcs::Content;
///
/// # async fn bot(client: omarest_client::Client) -> Result<(), omarest_client::Error> {
/// let chat = client.chat("sip:shop@example.com");
/// let mut messages = chat.messages().await?;
/// while let Some(message) = messages.next().await.transpose()? {
///     if let Content::Response(choice) = chat.content(&message).await? {
///         client.send(message.reply(format!("You chose {}", choice.display_text))?).await?;
///     }
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Chat {
    client: Client,
    user: Address,
    via: Via,
}

impl Client {
    /// Acts for `user`, who with a token can be [`Address::auth`].
    pub fn chat(&self, user: impl Into<Address>) -> Chat {
        Chat { client: self.clone(), user: user.into(), via: Via::default() }
    }
}

impl Chat {
    /// Sets how notifications arrive. Default: by long polling.
    #[must_use]
    pub fn via(self, via: impl Into<Via>) -> Self {
        Self { via: via.into(), ..self }
    }

    /// Every notification for the user, from when this returns. For a subscription with other settings, see
    /// [`Client::listen`].
    ///
    /// # Errors
    /// As [`Client::listen`].
    pub async fn notifications(&self) -> Result<Notifications<Notification>, Error> {
        let pattern = ChatNotificationSubscription::new(CallbackReference::new("")).with_confirmed_chat_supported(true);
        let subscription: CreateSubscription = CreateSubscription::new(&self.user, pattern);
        self.client.listen(self.user.clone(), self.via.clone(), [subscription]).await
    }

    /// The messages for a bot, from when this returns.
    ///
    /// # Errors
    /// As [`Client::listen`].
    pub async fn messages(&self) -> Result<Messages, Error> {
        Ok(Messages {
            client: self.client.clone(),
            notifications: self.notifications().await?,
            inbox: Inbox::new(),
            accepting: None,
            reports: JoinSet::new(),
            on_trouble: Arc::new(|error| tracing::warn!("{error}")),
        })
    }

    /// What a message holds, such as a file, a place or the chip that was tapped. This fetches any media that did not
    /// come with it.
    ///
    /// # Errors
    /// As [`Client::send`].
    pub async fn content(&self, message: &Message) -> Result<Content, Error> {
        if !message.attached().is_empty() {
            return Ok(message.to_content(message.attached()));
        }
        let mut parts: Vec<Part> = Vec::new();
        for item in message.media() {
            parts.push(self.client.send(GetAttachment::at(&item.link.href)).await?);
        }
        Ok(message.to_content(&parts))
    }
}

/// The texts and media that a user is sent, in order. It ends only when it is closed.
///
/// It accepts every invitation, skips typing indications and repeats, and reports Displayed for each message that is
/// taken from it, where the sender asked for that.
///
/// An `Err` is a failure that has lasted, such as a token that the server no longer takes; the stream still keeps
/// trying. Outages and bad notifications go to [`on_trouble`](Self::on_trouble), so that `?` survives them.
pub struct Messages {
    client: Client,
    notifications: Notifications<Notification>,
    inbox: Inbox,
    /// An invitation's first message cannot be answered until it is accepted, so what follows it waits too.
    accepting: Option<(JoinHandle<()>, Option<Message>, Receipt)>,
    reports: JoinSet<()>,
    on_trouble: Arc<dyn Fn(Error) + Send + Sync>,
}

impl Messages {
    /// Sets who is told of outages, notifications that cannot be read, and acceptances and reports that fail.
    /// Default: a warning through `tracing`.
    #[must_use]
    pub fn on_trouble(mut self, tell: impl Fn(Error) + Send + Sync + 'static) -> Self {
        self.on_trouble = Arc::new(tell);
        self
    }

    /// The next message. If the future is dropped, nothing is lost.
    pub async fn next(&mut self) -> Option<Result<Message, Error>> {
        poll_fn(|cx| Pin::new(&mut *self).poll_next(cx)).await
    }

    /// As [`Notifications::close`], and waits for the reports that are under way.
    pub async fn close(&mut self) {
        self.notifications.close().await;
        while self.reports.join_next().await.is_some() {}
    }

    /// A request that the application did not ask for, whose failure is therefore only trouble.
    fn errand<F>(&self, request: impl FnOnce(Client) -> F) -> BoxFuture<'static, ()>
    where
        F: Future<Output = Result<(), Error>> + Send + 'static,
    {
        let tell = self.on_trouble.clone();
        request(self.client.clone()).map(move |result| result.unwrap_or_else(|error| tell(error))).boxed()
    }

    fn accept(&self, notification: &Notification) -> Option<JoinHandle<()>> {
        Some(match notification {
            Notification::Invitation(invitation) => {
                let accept = invitation.accept();
                tokio::spawn(self.errand(|client| async move { client.send(accept?).await }))
            }
            Notification::GroupInvitation(invitation) => {
                let accept = invitation.accept();
                tokio::spawn(self.errand(|client| async move { client.send(accept?).await }))
            }
            _ => return None,
        })
    }

    fn display(&mut self, message: Message) -> Message {
        while self.reports.try_join_next().is_some() {}
        if let Some(report) = message.report_displayed() {
            let errand = self.errand(|client| async move { client.send(report).await.map(drop) });
            self.reports.spawn(errand);
        }
        message
    }
}

impl Stream for Messages {
    type Item = Result<Message, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        loop {
            if let Some((acceptance, ..)) = &mut self.accepting {
                let _ = ready!(acceptance.poll_unpin(cx));
            }
            let (message, receipt): (Option<Message>, Receipt) = match self.accepting.take() {
                Some((_, message, receipt)) => (message, receipt),
                None => match ready!(self.notifications.poll_item(cx)) {
                    Some((Item::Notification(notification, attached), receipt)) => {
                        let acceptance: Option<JoinHandle<()>> = self.accept(&notification);
                        let message: Option<Message> =
                            self.inbox.receive(NotificationWithMedia::new(notification).with_attachments(attached));
                        if let Some(acceptance) = acceptance {
                            self.accepting = Some((acceptance, message, receipt));
                            continue;
                        }
                        (message, receipt)
                    }
                    Some((Item::Error(error), receipt)) if error.is_transient() || error.item().is_some() => {
                        (self.on_trouble)(error);
                        (None, receipt)
                    }
                    Some((Item::Error(error), _)) => return Poll::Ready(Some(Err(error))),
                    Some((Item::Ready(_), _)) => continue,
                    None => return Poll::Ready(None),
                },
            };
            receipt.sign();
            if let Some(message) = message {
                return Poll::Ready(Some(Ok(self.display(message))));
            }
        }
    }
}

impl Drop for Messages {
    fn drop(&mut self) {
        self.reports.detach_all();
    }
}

impl fmt::Debug for Messages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Messages").field("notifications", &self.notifications).finish_non_exhaustive()
    }
}
