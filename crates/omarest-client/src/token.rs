//! The server with its access token, which a 401 replaces.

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
    /// Requests that are refused together share one new token.
    turn: tokio::sync::Mutex<()>,
}

impl Access {
    pub(crate) fn new(server: Server, refresh: Option<Refresh>) -> Arc<Self> {
        Arc::new(Self { server: Arc::new(server).into(), refresh, turn: Default::default() })
    }

    pub(crate) fn server(&self) -> Arc<Server> {
        self.server.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The Authorization for `uri` in place of one that was refused there. `None` if there is no better one, or no
    /// token would go there: a stranger's 401 must not make us fetch tokens.
    pub(crate) async fn replace(
        self: Arc<Self>,
        uri: Uri,
        refused: Option<HeaderValue>,
        timeout: Duration,
    ) -> Result<Option<HeaderValue>, BoxError> {
        let with_token = |token: &str| Server::clone(&self.server()).with_bearer_token(token);
        let (Some(refresh), Some(_)) = (&self.refresh, authorization(&with_token("any")?, &uri)) else {
            return Ok(None);
        };
        let _turn = self.turn.lock().await;
        if authorization(&self.server(), &uri) == refused {
            let server: Server = with_token(&tokio::time::timeout(timeout, refresh()).await??)?;
            *self.server.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(server);
        }
        Ok(authorization(&self.server(), &uri).filter(|new| Some(new) != refused.as_ref()))
    }
}

fn authorization(server: &Server, uri: &Uri) -> Option<HeaderValue> {
    server.request(Method::GET, uri.to_string(), &()).ok()?.headers_mut().remove(AUTHORIZATION)
}
