//! Redirections for the streams, whose state machines repeat their requests themselves.

use omarest_common::binding::Incoming;
use omarest_common::bytes::Bytes;
use omarest_common::client::{Call, SendLoop, Step};
use omarest_common::http::{Request, Response};
use omarest_common::{ResponseError, Server, WriteError};

use crate::Client;
use crate::client::Outcome;
use crate::transport::TransportError;

/// A request that is already written, to which any response but a redirection is the result.
struct Written(Request<Vec<u8>>);

impl Call<Response<Bytes>> for Written {
    fn request(&self, _: &Server) -> Result<Request<Vec<u8>>, WriteError> {
        Ok(self.0.clone())
    }

    fn result(&self, server: &Server, response: Response<Bytes>) -> Result<Response<Bytes>, ResponseError> {
        match response.status().is_redirection() {
            true => Err(Incoming::from_response(&response, server.options()).error()),
            false => Ok(response),
        }
    }
}

impl Client {
    /// One attempt, through the redirections that [`send`](Self::send) would follow.
    pub(crate) async fn follow(&self, request: Request<Vec<u8>>, is_long_poll: bool) -> Outcome {
        let (mut task, mut last) = (SendLoop::new(Written(request), ""), None::<Response<Bytes>>);
        loop {
            match task.step(&self.server(), self.now(), 0) {
                Ok(Step::Send(request)) => {
                    let response: Response<Bytes> = self.exchange(request, is_long_poll).await?;
                    last = Some(response.clone());
                    task.receive_response(&self.server(), response, self.now());
                }
                Ok(Step::Done(response)) => return Ok(response),
                // A redirection that is not followed is the response.
                Ok(Step::Wait(_)) | Err(_) => return last.ok_or_else(|| TransportError::unsent("nothing was sent")),
            }
        }
    }
}
