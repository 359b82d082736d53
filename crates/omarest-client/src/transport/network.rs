//! HTTP by reqwest, and TLS by rustls.

use std::error::Error as StdError;
use std::fmt;
use std::net::IpAddr;
use std::sync::OnceLock;
use std::time::Duration;

use omarest_common::bytes::Bytes;
use omarest_common::http::{Request, Response, Uri};
use reqwest::ClientBuilder;

use super::{Meter, Transport, TransportError};

/// Shorter than a request's time-out, so that a host which does not answer is known to have got nothing.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// The default [`Transport`], and the only one that can open a WebSocket. Another can wrap it.
///
/// It trusts the system's certificates, and uses the proxy that `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` name,
/// except for loopback addresses.
///
/// ```
/// use omarest_client::transport::Network;
///
/// let network = Network::new().with_settings(|settings| settings.user_agent("echo/1.0").no_proxy());
/// let client = omarest_client::Client::new("https://example.com/api")?.with_transport(network);
/// # Ok::<(), omarest_client::Error>(())
/// ```
#[derive(Default)]
pub struct Network {
    settings: Option<Box<dyn Fn(ClientBuilder) -> ClientBuilder + Send + Sync>>,
    /// By whether the host is loopback and whether TLS is used, each made when it is first needed: plain HTTP works
    /// on a system that has no certificates.
    clients: [[OnceLock<Result<reqwest::Client, String>>; 2]; 2],
}

/// In the extensions of a 101: the connection.
#[cfg(feature = "channel")]
#[derive(Clone)]
pub(crate) struct Upgraded(pub(crate) std::sync::Arc<std::sync::Mutex<Option<reqwest::Upgraded>>>);

impl Network {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Changes reqwest's settings, as for a private authority, a client certificate or a proxy. Redirections stay off.
    #[must_use]
    pub fn with_settings(self, settings: impl Fn(ClientBuilder) -> ClientBuilder + Send + Sync + 'static) -> Self {
        Self { settings: Some(Box::new(settings)), clients: Default::default() }
    }

    fn build(&self, is_local: bool, trusts_system: bool) -> reqwest::Result<reqwest::Client> {
        let mut builder: ClientBuilder = reqwest::Client::builder()
            .connect_timeout(CONNECT_TIMEOUT)
            .user_agent(concat!("omarest/", env!("CARGO_PKG_VERSION")));
        if let Some(settings) = &self.settings {
            builder = settings(builder);
        }
        builder = if is_local { builder.no_proxy() } else { builder };
        builder = if trusts_system { builder } else { builder.tls_certs_only([]) };
        builder.redirect(reqwest::redirect::Policy::none()).build()
    }

    fn client(&self, uri: &Uri) -> Result<&reqwest::Client, TransportError> {
        let (is_local, is_secure): (bool, bool) = (is_loopback(uri), uri.scheme_str() == Some("https"));
        let client = self.clients[usize::from(is_local)][usize::from(is_secure)].get_or_init(|| {
            let built: reqwest::Result<reqwest::Client> = match self.build(is_local, is_secure || !is_local) {
                // Only a proxy could have needed them.
                Err(_) if !is_secure => self.build(is_local, false),
                built => built,
            };
            built.map_err(|error| error.source().map_or_else(|| error.to_string(), ToString::to_string))
        });
        client.as_ref().map_err(|error| TransportError::unsent(error.clone()).lasting())
    }
}

impl Transport for Network {
    async fn send(&self, request: Request<Bytes>, meter: &Meter) -> Result<Response<Bytes>, TransportError> {
        let (head, body) = request.into_parts();
        let request = self.client(&head.uri)?.request(head.method, head.uri.to_string()).headers(head.headers);
        let request: reqwest::RequestBuilder = if body.is_empty() { request } else { request.body(body) };
        let mut answer: reqwest::Response = request.send().await.map_err(failure)?;

        let mut response: Response<Bytes> = Response::default();
        (*response.status_mut(), *response.headers_mut()) = (answer.status(), answer.headers().clone());
        #[cfg(feature = "channel")]
        if answer.status() == reqwest::StatusCode::SWITCHING_PROTOCOLS {
            let connection: reqwest::Upgraded = answer.upgrade().await.map_err(failure)?;
            response.extensions_mut().insert(Upgraded(std::sync::Mutex::new(Some(connection)).into()));
            return Ok(response);
        }
        meter.check(answer.content_length().map_or(0, |length| length.try_into().unwrap_or(usize::MAX)))?;
        let mut body: Vec<u8> = Vec::new();
        while let Some(piece) = answer.chunk().await.map_err(failure)? {
            meter.count(piece.len())?;
            body.extend_from_slice(&piece);
        }
        Ok(response.map(|_| body.into()))
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network").finish_non_exhaustive()
    }
}

fn failure(error: reqwest::Error) -> TransportError {
    // A channel's URL is a secret.
    let error: reqwest::Error = error.without_url();
    match (error.is_connect(), error.is_builder() || is_tls_refusal(&error)) {
        (_, true) => TransportError::unsent(error).lasting(),
        (true, false) => TransportError::unsent(error),
        (false, false) => TransportError::unanswered(error),
    }
}

fn is_tls_refusal(error: &reqwest::Error) -> bool {
    // The `source` of an I/O error skips the error that it wraps.
    let causes = std::iter::successors(error.source(), |&cause| match cause.downcast_ref::<std::io::Error>() {
        Some(io) => io.get_ref().map(|inner| inner as &(dyn StdError + 'static)),
        None => cause.source(),
    });
    error.is_connect() && { causes }.any(|cause| cause.is::<rustls::Error>())
}

fn is_loopback(uri: &Uri) -> bool {
    let host: String = uri.host().unwrap_or_default().trim_end_matches('.').to_ascii_lowercase();
    match host.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback(),
        Err(_) => host == "localhost" || host.ends_with(".localhost"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_loopback_hosts_bypass_the_proxy() {
        let is_loopback = |host: &str| super::is_loopback(&format!("http://{host}:80/").parse().unwrap());
        for host in ["127.0.0.1", "127.8.9.1", "[::1]", "[::ffff:127.0.0.1]", "LocalHost.", "bot.localhost"] {
            assert!(is_loopback(host), "{host}");
        }
        for host in ["192.0.2.1", "[2001:db8::1]", "localhost.example", "127.0.0.1.example", "notlocalhost"] {
            assert!(!is_loopback(host), "{host}");
        }
    }
}
