//! One driver for every client loop, on ureq.

use std::time::Duration;

use instantcmr_chat::auth::{Credentials, Signer};
use instantcmr_chat::{ClientLoop, Server, Step, http};

use crate::{Result, now};

pub(crate) struct Client {
    agent: ureq::Agent,
    server: Server,
    signer: Signer,
}

impl Client {
    pub(crate) fn new(server: Server, credentials: Credentials) -> Self {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false) // the loops want every status
            .timeout_global(Some(Duration::from_secs(60)))
            .proxy(None)
            .build();
        Self { agent: config.into(), server, signer: Signer::new(credentials) }
    }

    pub(crate) fn run<L: ClientLoop>(&mut self, mut task: L) -> Result<L::Output> {
        loop {
            match task.step(&self.server, now(), fastrand::u32(..))? {
                Step::Send(mut request) => {
                    let signed = self.signer.sign(&mut request, now(), random_id())?;
                    // A loop that is given no response sends the request again.
                    match self.send(request) {
                        Ok(response) if self.signer.correct_clock(&signed, &response, now())? => {}
                        Ok(response) => task.receive_response(response, now())?,
                        Err(error) => eprintln!("no response: {error}"),
                    }
                }
                Step::Wait(duration) => std::thread::sleep(duration),
                Step::Done(output) => return Ok(output),
            }
        }
    }

    fn send(&self, request: http::Request<Vec<u8>>) -> Result<http::Response<Vec<u8>>> {
        // Given an empty body, ureq would add a Content-Length that a GET's signature lacks.
        let response = match *request.method() {
            http::Method::GET => self.agent.run(request.map(drop))?,
            _ => self.agent.run(request)?,
        };
        let (head, mut body) = response.into_parts();
        Ok(http::Response::from_parts(head, body.read_to_vec()?))
    }
}

pub(crate) fn random_id() -> String {
    format!("{:032x}", fastrand::u128(..))
}
