//! Resources that lapse unless they are renewed.

use std::fmt;

use omarest_codec::AnyUri;

use crate::binding::Incoming;
use crate::{ResponseError, Server, WriteError};

/// How to create and renew one kind of subscription. It is read by GET and ended by DELETE at its URL.
///
/// Chat's `CreateSubscription` is one. Implement it to have another API's subscriptions kept alive.
pub trait Renewable: fmt::Debug + Send + Sync {
    /// The request that creates it, for `seconds`, with its notifications going to `notify_url`.
    fn create(
        &self,
        server: &Server,
        notify_url: &AnyUri,
        client_correlator: &str,
        seconds: i32,
    ) -> Result<http::Request<Vec<u8>>, WriteError>;

    /// The request that makes the one at `url` last for `seconds` from now.
    fn renew(&self, server: &Server, url: &AnyUri, seconds: i32) -> Result<http::Request<Vec<u8>>, WriteError>;

    /// Reads its URL from the answer to [`create`](Self::create).
    fn read_location(&self, response: &Incoming<'_>) -> Result<AnyUri, ResponseError>;

    /// The seconds that it has left, if the answer to a creation, a renewal or a GET says so.
    fn read_lifetime(&self, response: &Incoming<'_>) -> Option<i32>;
}

impl<R: Renewable + 'static> From<R> for Box<dyn Renewable> {
    fn from(subscription: R) -> Self {
        Box::new(subscription)
    }
}
