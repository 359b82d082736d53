//! Who may ask, and how often.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::Instant;

use futures_util::future::BoxFuture;
use http::Uri;
use http::header::{HOST, HeaderValue, ORIGIN};
use instantcmr_chat::auth::{AuthErrorKind, Token};
use instantcmr_chat::rules::Caller as RoomsCaller;
use omarest_common::Refusal;
use omarest_common::engine::Caller;

use crate::config::{Config, RoomsKey};
use crate::rate::Rates;
use crate::rejection::Rejection;

pub(crate) type Authentication =
    Box<dyn Fn(&http::Request<()>) -> BoxFuture<'static, Result<Caller, Refusal>> + Send + Sync>;

pub(crate) struct Access {
    authentication: Option<Authentication>,
    public_host: String,
    keys: HashMap<String, RoomsKey>,
    rates: Rates,
}

impl Access {
    pub(crate) fn new(authentication: Option<Authentication>, public_host: &str, config: &Config) -> Self {
        Self {
            authentication,
            public_host: public_host.to_owned(),
            keys: config.keys.iter().map(|key| (key.credentials.key_id().to_owned(), key.clone())).collect(),
            rates: Rates::new(config.limits.requests_per_second, config.limits.request_burst),
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.authentication.is_none()
    }

    /// Keeps web pages away from a server with no authentication: one whose own name has been pointed at loopback
    /// shows in Host, and any other in Origin.
    pub(crate) fn check_origin(&self, head: &http::Request<()>) -> Result<(), Rejection> {
        let is_ours = |value: &HeaderValue| {
            Uri::try_from(value.as_bytes()).is_ok_and(|uri| uri.host().is_some_and(|host| self.is_own_host(host)))
        };
        let mut names = head.headers().get_all(HOST).iter().chain(head.headers().get_all(ORIGIN));
        let is_local: bool =
            !self.is_open() || names.all(is_ours) && head.uri().host().is_none_or(|host| self.is_own_host(host));
        if is_local { Ok(()) } else { Err(Rejection::Foreign) }
    }

    fn is_own_host(&self, host: &str) -> bool {
        let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
        ["localhost", &self.public_host].iter().any(|name| host.eq_ignore_ascii_case(name))
            || address.is_ok_and(|address| address.to_canonical().is_loopback())
    }

    /// With the name under which the caller's requests and bytes are counted.
    pub(crate) async fn caller(&self, head: &http::Request<()>) -> Result<(Caller, Option<String>), Rejection> {
        let Some(authenticate) = &self.authentication else { return Ok((Caller::anyone(), None)) };
        let caller: Caller = authenticate(head).await.map_err(Rejection::Refused)?;
        let user: Option<String> = caller.owner().map(|owner| self.count(owner.canonical().into())).transpose()?;
        Ok((caller, user))
    }

    /// For a callbackURL. Each has a rate of its own, but anybody can make one up, so all share one user's memory.
    pub(crate) fn stranger(&self, head: &http::Request<()>) -> Result<Option<String>, Rejection> {
        let count = || self.count(head.uri().path().to_owned()).map(|_| "no token".to_owned());
        (!self.is_open()).then(count).transpose()
    }

    /// The signature does not cover the body, so a stranger is refused before one is read.
    pub(crate) fn rooms_caller(&self, head: &http::Request<()>) -> Result<(RoomsCaller, Option<String>), Rejection> {
        if self.is_open() && self.keys.is_empty() {
            return Ok((RoomsCaller::anyone(), None));
        }
        let by_id = |id: &str| self.keys.get(id).map(|key| RoomsCaller::key(key.credentials.clone(), &key.company));
        let caller: RoomsCaller = RoomsCaller::find(head.headers(), by_id).map_err(Rejection::RefusedByRooms)?;
        let key = Token::from_headers(head.headers()).ok().and_then(|token| self.keys.get(token.key_id()));
        let Some(RoomsKey { credentials, .. }) = key else { return Ok((caller, None)) };
        match credentials.verify(head, crate::room_time()) {
            // The engine answers a skewed time, since that uses up the nonce.
            Err(error) if error.kind() != AuthErrorKind::Skewed => Err(Rejection::RefusedByRooms(error.into())),
            // No address holds a space.
            _ => Ok((caller, Some(self.count(format!("key {}", credentials.key_id()))?))),
        }
    }

    /// Waits until the user's rate allows one more.
    pub(crate) async fn pace(&self, user: Option<&str>) {
        while let Some(Err(wait)) = user.map(|user| self.rates.admit(user, Instant::now())) {
            tokio::time::sleep(wait).await;
        }
    }

    fn count(&self, user: String) -> Result<String, Rejection> {
        self.rates.admit(&user, Instant::now()).map(|()| user).map_err(Rejection::TooOften)
    }
}
