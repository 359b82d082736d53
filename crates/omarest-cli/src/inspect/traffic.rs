//! Pairs each response with its request, and has them explained.

use bytes::Bytes;
use http::{Method, Request};

use super::raw_http::{Message, Remarks};
use crate::kinds::{self, Explanation};

pub(super) fn explain(messages: &[Message]) -> impl Iterator<Item = (&Message, Explanation)> {
    let mut unanswered: Option<&Request<Bytes>> = None;
    messages.iter().map(move |message| {
        let remarks: Remarks = message.remarks().cloned().unwrap_or_default();
        let mut explanation: Explanation = match message {
            Message::Request(request) if request.method() == Method::CONNECT => {
                Explanation { notes: vec!["this asks a proxy for a tunnel".to_owned()], ..Explanation::default() }
            }
            Message::Response(_) if remarks.opens_tunnel => {
                let note: &str = "this is a proxy's answer to CONNECT, and not the server's";
                Explanation { notes: vec![note.to_owned()], ..Explanation::default() }
            }
            Message::Request(request) => {
                unanswered = Some(request);
                kinds::explain_request(request)
            }
            Message::Response(response) if response.status().is_informational() => Explanation::default(),
            // A request has one final response, so its URL is never routed more than twice.
            Message::Response(response) => kinds::explain_response(unanswered.take(), response),
        };
        if remarks.lacks_body {
            // That verdict is on the body which the capture lacks. The others come before a body is read.
            explanation.notes.retain(|note| !note.starts_with("a server would answer 400"));
        }
        explanation.notes.extend(remarks.notes);
        (message, explanation)
    })
}
