//! Pairs each response with its request, and finds the API that explains them.

use bytes::Bytes;
use http::Request;

use super::raw_http::Message;
use super::{Explanation, instantcmr, oma};

pub(super) type Explained<'a> = (&'a Message, Explanation);

pub(super) fn explain(messages: &[Message]) -> Vec<Explained<'_>> {
    let mut last_request: Option<&Request<Bytes>> = None;
    let explain_one = |message| {
        let explanation: Explanation = match message {
            &Message::Request(ref request) => {
                last_request = Some(request);
                instantcmr::explain_request(request)
                    .unwrap_or_else(|| oma::explain_request(request))
            }
            Message::Response(response) => last_request
                .and_then(|request| instantcmr::explain_response(request, response))
                .unwrap_or_else(|| oma::explain_response(last_request, response)),
        };
        (message, explanation)
    };
    messages.iter().map(explain_one).collect()
}
