//! Pairs each response with its request, and finds the API that explains them.

use bytes::Bytes;
use http::Request;

use super::raw_http::Message;
use super::{Explanation, oma};

pub(super) type Explained<'a> = (&'a Message, Explanation);

pub(super) fn explain(messages: &[Message]) -> Vec<Explained<'_>> {
    let mut last_request: Option<&Request<Bytes>> = None;
    let explain_one = |message| {
        let explanation: Explanation = match message {
            &Message::Request(ref request) => {
                last_request = Some(request);
                // HOOK: instantcmr::explain_request(request) first
                oma::explain_request(request)
            }
            // HOOK: instantcmr::explain_response(request, response) if that took the request
            Message::Response(response) => oma::explain_response(last_request, response),
        };
        (message, explanation)
    };
    messages.iter().map(explain_one).collect()
}
