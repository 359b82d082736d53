//! Repeating one request until it is answered.

use super::pacer::{Answer, Pacer};
use super::{Backoff, ClientLoop, LoopError, Step};
use crate::model::Timestamp;
use crate::operations::{Operation, Server};

/// Sends one operation, and sends it again unchanged after a timeout, a 5xx or a 429.
///
/// That is safe for every operation, and is all that a fetch, a receipt or the feed needs.
#[derive(Clone, Debug)]
pub struct RetryLoop<O: Operation> {
    operation: O,
    result: Option<O::Response>,
    pacer: Pacer,
}

impl<O: Operation> RetryLoop<O> {
    /// A loop for this operation.
    pub fn new(operation: O) -> Self {
        Self { operation, result: None, pacer: Pacer::default() }
    }

    /// Replaces the default backoff.
    #[must_use]
    pub fn with_backoff(mut self, backoff: Backoff) -> Self {
        self.pacer.backoff = backoff;
        self
    }
}

impl<O: Operation> ClientLoop for RetryLoop<O> {
    type Output = O::Response;

    fn step(&mut self, server: &Server, now: Timestamp, random: u32) -> Result<Step<O::Response>, LoopError> {
        match &self.result {
            Some(result) => Ok(Step::Done(result.clone())),
            None => self.pacer.step(self.operation.to_http(server)?, now, random),
        }
    }

    fn receive_response(
        &mut self,
        response: http::Response<impl AsRef<[u8]>>,
        now: Timestamp,
    ) -> Result<(), LoopError> {
        if let Answer::Success(result) = self.pacer.receive::<O>(response, None, now)? {
            self.result = Some(result);
        }
        Ok(())
    }
}
