//! Pairs each response with its request, and finds the API that explains them.

use bytes::Bytes;
use http::Request;

use super::raw_http::Message;
use super::{Explanation, instantcmr, oma};

pub(super) fn explain(messages: &[Message]) -> impl Iterator<Item = (&Message, Explanation)> {
    let mut unanswered: Option<&Request<Bytes>> = None;
    messages.iter().map(move |message| {
        let explanation: Explanation = match message {
            Message::Request(request) => {
                unanswered = Some(request);
                instantcmr::explain_request(request).unwrap_or_else(|| oma::explain_request(request))
            }
            Message::Response(response) if response.status().is_informational() => Explanation::default(),
            // A request has one final response, so its URL is never routed more than twice.
            Message::Response(response) => {
                let request: Option<&Request<Bytes>> = unanswered.take();
                request
                    .and_then(|request| instantcmr::explain_response(request, response))
                    .unwrap_or_else(|| oma::explain_response(request, response))
            }
        };
        (message, explanation)
    })
}
