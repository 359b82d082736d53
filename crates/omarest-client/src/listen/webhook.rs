//! A route for the application's own server, at which notifications arrive.

use std::collections::HashMap;
use std::convert::Infallible;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http_body::Body;
use http_body_util::{BodyExt, Empty, LengthLimitError, Limited};
use omarest_common::AnyUri;
use omarest_common::bytes::Bytes;
use omarest_common::codec::url::Url;
use omarest_common::http::header::{ALLOW, RETRY_AFTER};
use omarest_common::http::{HeaderValue, Method, Request, Response, StatusCode};
use tokio::sync::{mpsc, oneshot};

use super::Receipt;
use crate::host::random_id;
use crate::{BoxError, Error, ErrorKind};

const PARAMETER: &str = "secret";

/// A tower service that takes notifications for any number of streams, to mount in the application's router.
///
/// Each stream subscribes with a random secret of its own in the URL's query. A request with no such secret gets 403
/// before its body is read. Any other is answered only once the application has taken its notification from the
/// stream: with 204, or with 503 if the stream is dropped first.
///
/// ```no_run
/// # #[cfg(feature = "chat")]
/// # async fn serve(client: omarest_client::Client) -> Result<(), Box<dyn std::error::Error>> {
/// let webhook = omarest_client::Webhook::new("https://bot.example.com/hook")?;
/// let app = axum::Router::new().route_service("/hook", webhook.clone());
/// tokio::spawn(axum::serve(tokio::net::TcpListener::bind("127.0.0.1:9000").await?, app).into_future());
///
/// let messages = client.chat("sip:echo@example.com").via(&webhook).messages().await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Webhook {
    url: Url,
    /// By secret. The map's hash has a random key, so the time of a look-up tells a guesser nothing.
    streams: Arc<Mutex<HashMap<String, Inlet>>>,
}

#[derive(Clone)]
struct Inlet {
    posts: mpsc::Sender<Post>,
    max_bytes: usize,
}

pub(super) struct Post {
    pub(super) request: Request<Bytes>,
    pub(super) receipt: Receipt,
}

/// One stream's requests. Dropping it ends its secret.
pub(super) struct Posts {
    posts: mpsc::Receiver<Post>,
    webhook: Webhook,
    secret: String,
}

impl Webhook {
    /// A webhook that the server reaches at `public_url`.
    ///
    /// # Errors
    /// That is no absolute `http` or `https` URL.
    pub fn new(public_url: impl AsRef<str>) -> Result<Self, Error> {
        let text: &str = public_url.as_ref();
        match Url::parse(text) {
            Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(Self { url, streams: Arc::default() }),
            _ => Err(Error::new(ErrorKind::Request, format!("invalid URL {text:?}: expected an http or https URL"))),
        }
    }

    /// The `notifyURL` of a new stream, and its requests.
    pub(super) fn open(&self, max_bytes: usize) -> (AnyUri, Posts) {
        let (secret, (sender, posts)) = (random_id(), mpsc::channel(1));
        self.streams().insert(secret.clone(), Inlet { posts: sender, max_bytes });
        let mut url: Url = self.url.clone();
        url.query_pairs_mut().append_pair(PARAMETER, &secret);
        (url.into(), Posts { posts, webhook: self.clone(), secret })
    }

    fn streams(&self) -> MutexGuard<'_, HashMap<String, Inlet>> {
        self.streams.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn answer(self, request: Request<impl Body<Error: Into<BoxError>>>) -> StatusCode {
        let (head, body) = request.into_parts();
        let pairs = head.uri.query().unwrap_or_default().split('&').filter_map(|pair| pair.split_once('='));
        let mut secrets = pairs.filter(|(name, _)| *name == PARAMETER).map(|(_, secret)| secret);
        let Some(inlet) = secrets.next_back().and_then(|secret| self.streams().get(secret).cloned()) else {
            return StatusCode::FORBIDDEN;
        };
        if head.method != Method::POST {
            return StatusCode::METHOD_NOT_ALLOWED;
        }
        let body: Bytes = match Limited::new(body, inlet.max_bytes).collect().await {
            Ok(body) => body.to_bytes(),
            Err(error) if error.is::<LengthLimitError>() => return StatusCode::PAYLOAD_TOO_LARGE,
            Err(_) => return StatusCode::BAD_REQUEST,
        };
        let (receipt, taken) = oneshot::channel();
        let post: Post = Post { request: Request::from_parts(head, body), receipt: Receipt(Some(receipt)) };
        match inlet.posts.send(post).await.is_ok() && taken.await.is_ok() {
            true => StatusCode::NO_CONTENT,
            false => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

impl<B> tower_service::Service<Request<B>> for Webhook
where
    B: Body<Data: Send, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response<Empty<Bytes>>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        self.clone().answer(request).map(|status| Ok(response(status))).boxed()
    }
}

fn response(status: StatusCode) -> Response<Empty<Bytes>> {
    let mut response: Response<Empty<Bytes>> = Response::default();
    *response.status_mut() = status;
    response.headers_mut().extend(match status {
        StatusCode::METHOD_NOT_ALLOWED => Some((ALLOW, HeaderValue::from_static("POST"))),
        StatusCode::SERVICE_UNAVAILABLE => Some((RETRY_AFTER, HeaderValue::from_static("1"))),
        _ => None,
    });
    response
}

/// Leaves the secrets out.
impl fmt::Debug for Webhook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Webhook").field("path", &self.url.path()).finish_non_exhaustive()
    }
}

impl Posts {
    pub(super) async fn next(&mut self) -> Option<Post> {
        self.posts.recv().await
    }
}

impl Drop for Posts {
    fn drop(&mut self) {
        self.webhook.streams().remove(&self.secret);
    }
}
