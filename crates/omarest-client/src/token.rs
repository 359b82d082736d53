//! The server with its access token, which a 401 replaces.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use futures_util::future::BoxFuture;
use omarest_common::Server;
use omarest_common::http::header::AUTHORIZATION;
use omarest_common::http::{HeaderValue, Method, Uri};

use crate::BoxError;

pub(crate) type Refresh = Arc<dyn Fn() -> BoxFuture<'static, Result<String, BoxError>> + Send + Sync>;

pub(crate) struct Access {
    server: RwLock<Arc<Server>>,
    pub(crate) refresh: Option<Refresh>,
    /// Requests that are refused together share one new token, or else the reason why there is none.
    turn: tokio::sync::Mutex<String>,
    failures: AtomicU64,
}

impl Access {
    pub(crate) fn new(server: Server, refresh: Option<Refresh>) -> Arc<Self> {
        Arc::new(Self { server: Arc::new(server).into(), refresh, turn: Default::default(), failures: 0.into() })
    }

    pub(crate) fn server(&self) -> Arc<Server> {
        self.server.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// How often the refresh has failed.
    pub(crate) fn failures(&self) -> u64 {
        self.failures.load(Ordering::SeqCst)
    }

    /// Whether there is a token, or a way to get one, that would not go to `uri`.
    pub(crate) fn withholds_from(&self, uri: &Uri) -> bool {
        let server: Arc<Server> = self.server();
        (self.refresh.is_some() || authorization(&server, server.root()).is_some()) && !self.trusts(uri)
    }

    fn trusts(&self, uri: &Uri) -> bool {
        Server::clone(&self.server()).with_bearer_token("any").is_ok_and(|any| authorization(&any, uri).is_some())
    }

    /// The Authorization for `uri` in place of one that was refused there. `None` if there is no better one, or no
    /// token would go there: a stranger's 401 must not make us fetch tokens. `failures` is from before that request.
    pub(crate) async fn replace(
        self: Arc<Self>,
        uri: Uri,
        refused: Option<HeaderValue>,
        failures: u64,
        timeout: Duration,
    ) -> Result<Option<HeaderValue>, BoxError> {
        let Some(refresh) = self.refresh.as_ref().filter(|_| self.trusts(&uri)) else { return Ok(None) };
        let mut reason = self.turn.lock().await;
        if authorization(&self.server(), &uri) == refused {
            if self.failures() != failures {
                return Err(reason.as_str().into());
            }
            let renewed = async {
                let token: String = tokio::time::timeout(timeout, refresh()).await??;
                Ok::<Server, BoxError>(Server::clone(&self.server()).with_bearer_token(token)?)
            };
            let server: Server = renewed.await.inspect_err(|error| {
                *reason = error.to_string();
                self.failures.fetch_add(1, Ordering::SeqCst);
            })?;
            *self.server.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(server);
        }
        Ok(authorization(&self.server(), &uri).filter(|new| Some(new) != refused.as_ref()))
    }
}

fn authorization(server: &Server, uri: impl ToString) -> Option<HeaderValue> {
    server.request(Method::GET, uri.to_string(), &()).ok()?.headers_mut().remove(AUTHORIZATION)
}
