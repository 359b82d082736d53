//! What an engine asks of its host beside a transaction and the time.

use std::time::Duration;

use bytes::Bytes;

/// The source of ids. Any `FnMut() -> u128` is one.
///
/// Ids stand in URLs that must not be guessed, so a server draws them from a cryptographic generator. A test can
/// count.
pub trait Ids {
    /// A number that was never given before, to any process that shares the store.
    fn number(&mut self) -> u128;

    /// An id for a URL: by default a [`number`](Self::number) in hexadecimal. `kind` says what it is for.
    fn text(&mut self, kind: &str) -> String {
        let _ = kind;
        format!("{:032x}", self.number())
    }
}

impl<F: FnMut() -> u128> Ids for F {
    fn number(&mut self) -> u128 {
        self()
    }
}

/// In the extensions of the response to a long poll: the answer is not ripe, and it is better to wait.
///
/// The response is valid as it is. A host that can wait holds it back until the topic is
/// [signalled](crate::Transaction::signal) or the time is up, puts this value into the request's extensions, and
/// has the request answered again. A signal can come before the host has begun to listen, so it listens first and
/// then asks once more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    topic: Bytes,
    timeout: Duration,
    state: Bytes,
}

impl Wait {
    /// `state` is what the engine needs to go on with the same poll.
    #[doc(hidden)]
    pub fn new(topic: impl Into<Bytes>, timeout: Duration, state: impl Into<Bytes>) -> Self {
        Self { topic: topic.into(), timeout, state: state.into() }
    }

    /// The signal to listen for.
    pub fn topic(&self) -> &Bytes {
        &self.topic
    }

    /// How long to wait at most.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    #[doc(hidden)]
    pub fn state(&self) -> &[u8] {
        &self.state
    }
}
