//! What a `SendLoop` repeats, and what it will not.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

use std::time::Duration;

use omarest_common::client::{Call, LoopError, SendLoop, Step};
use omarest_common::codec::{Element, Extensions, Namespace};
use omarest_common::http::{Request, Response};
use omarest_common::{Api, Created, Format, Server, Timestamp};

const API: Api = Api::new("post", "v1");
const POST: Namespace = Namespace::new("post", "urn:example:post:1");

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "letter", namespace = POST)]
struct Letter {
    extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "order", namespace = POST)]
struct Order {
    client_correlator: Option<String>,
    extensions: Extensions,
}

omarest_common::resource! {
    struct Letters(API, "/{street}/letters") { street: String }
    POST SendLetter { body letter: Letter; response (); }
    GET GetLetters { response (); }
    DELETE BurnLetters { response (); }
}

omarest_common::resource! {
    struct Orders(API, "/{street}/orders") { street: String }
    POST PlaceOrder { body order: Order; response Created<Order>; }
}

omarest_common::resource! {
    struct Search(API, "/{street}/search") { street: String }
    POST Find { body like: Letter; response (); safe; }
}

/// What comes of an attempt: `unsent`, `lost`, or a status with perhaps one header.
fn respond(outcome: &str) -> Response<&'static str> {
    let (status, header) = outcome.split_once(' ').unwrap_or((outcome, "x: y"));
    let (name, value) = header.split_once(": ").unwrap();
    let refusal = r#"{"requestError": {"serviceException": {"messageId": "SVC2001", "text": "No resources"}}}"#;
    Response::builder().status(status).header(name, value).body(if name == "refusal" { refusal } else { "" }).unwrap()
}

struct Run<R> {
    result: Result<R, LoopError>,
    is_fate_unknown: bool,
    sent: Vec<(Duration, Request<Vec<u8>>)>,
}

/// The last outcome is repeated.
fn run<R>(call: impl Call<R>, outcomes: &[&str]) -> Run<R> {
    let server = Server::new("https://post.example").unwrap().with_format(Format::Json).with_bearer_token("t").unwrap();
    let (mut task, mut elapsed, mut sent) = (SendLoop::new(call, "fresh"), Duration::ZERO, Vec::new());
    let result = loop {
        let now = Timestamp::UNIX_EPOCH.saturating_add(elapsed);
        match task.step(&server, now, 0) {
            Ok(Step::Send(request)) => {
                match outcomes[sent.len().min(outcomes.len() - 1)] {
                    "unsent" => task.request_unsent(),
                    "lost" => task.request_failed(),
                    outcome => task.receive_response(&server, respond(outcome), now),
                }
                sent.push((elapsed, request));
            }
            Ok(Step::Wait(duration)) => elapsed += duration,
            Ok(Step::Done(result)) => break Ok(result),
            Err(error) => break Err(error),
        }
    };
    assert!(matches!(task.step(&server, Timestamp::UNIX_EPOCH, 0), Err(LoopError::Ended)));
    Run { result, is_fate_unknown: task.is_fate_unknown(), sent }
}

fn letter() -> SendLetter {
    SendLetter::new("elm", Letter::new())
}

#[test]
fn a_message_is_sent_again_only_if_it_cannot_have_been_taken() {
    for failure in ["unsent", "408", "429", "503 retry-after: 1", "503 refusal: yes"] {
        let run = run(letter(), &[failure, "204"]);
        assert_eq!((run.result, run.sent.len(), run.is_fate_unknown), (Ok(()), 2, false), "{failure}");
    }
    let unknown = ["lost", "500", "500 refusal: yes", "502", "503", "504 retry-after: 1"];
    for failure in unknown.into_iter().chain(["400", "401", "404", "501", "302 location: /b"]) {
        let run = run(letter(), &[failure, "204"]);
        assert_eq!((run.result.is_ok(), run.sent.len()), (false, 1), "{failure}");
        assert_eq!(run.is_fate_unknown, unknown.contains(&failure), "{failure}");
    }
}

#[test]
fn a_creation_is_repeated_under_one_correlator_which_is_the_callers_if_it_gave_one() {
    for (own, expected) in [(None, "fresh"), (Some(" "), "fresh"), (Some("mine"), "mine")] {
        let order = Order { client_correlator: own.map(String::from), ..Order::new() };
        let run = run(PlaceOrder::new("elm", order), &["lost", "502", "200 location: orders/7"]);
        assert_eq!(run.result.unwrap().location, "https://post.example/post/v1/elm/orders/7");
        let body = format!(r#"{{"order":{{"clientCorrelator":"{expected}"}}}}"#);
        assert_eq!(Vec::from_iter(run.sent.iter().map(|(_, request)| request.body())), [body.as_bytes(); 3]);
        assert!(!run.is_fate_unknown);
    }
}

#[test]
fn a_refusal_after_a_lost_response_leaves_a_change_unknown_but_never_a_reading() {
    assert!(run(PlaceOrder::new("elm", Order::new()), &["lost", "403"]).is_fate_unknown);
    for run in [run(GetLetters::new("elm"), &["lost", "403"]), run(Find::new("elm", Letter::new()), &["lost", "403"])] {
        assert_eq!((run.sent.len(), run.is_fate_unknown), (2, false));
    }
}

#[test]
fn a_deletion_that_finds_nothing_has_succeeded_only_if_an_earlier_attempt_may_have() {
    assert_eq!(run(BurnLetters::new("elm"), &["lost", "404"]).result, Ok(()));
    assert!(run(BurnLetters::new("elm"), &["unsent", "404"]).result.is_err());
}

#[test]
fn waits_double_on_top_of_retry_after_until_patience_ends() {
    let times = |run: Run<()>| Vec::from_iter(run.sent.iter().map(|(time, _)| time.as_millis()));
    let outage = run(GetLetters::new("elm"), &["unsent"]);
    assert_eq!(outage.result, Err(LoopError::NoResponse));
    assert_eq!(times(outage), [0, 200, 600, 1400, 3000, 6200, 12600, 22600, 32600, 42600, 52600]);
    assert_eq!(times(run(letter(), &["429 retry-after: 7", "204"])), [0, 7200]);
    assert_eq!(times(run(letter(), &["429 retry-after: Thu, 01 Jan 1970 00:00:09 GMT", "204"])), [0, 9200]);
    assert_eq!(times(run(letter(), &["429 retry-after: 99999999999999999999999", "204"])), [0]);
}

#[test]
fn a_redirection_takes_the_token_to_no_other_origin_and_never_to_plain_http() {
    let hops = ["302 location: b", "307 location: https://cdn.example/c", "301 location: d", "204"];
    let followed = run(GetLetters::new("elm"), &hops);
    let sent =
        followed.sent.iter().map(|(_, own)| format!("{} {}", own.uri(), own.headers().contains_key("authorization")));
    assert_eq!(
        Vec::from_iter(sent.skip(1)),
        ["https://post.example/post/v1/elm/b true", "https://cdn.example/c false", "https://cdn.example/d false"]
    );
    let moved = run(letter(), &["308 location: /moved", "204"]).sent;
    assert_eq!((moved[1].1.method().as_str(), moved[1].1.body()), ("POST", moved[0].1.body()));
    assert_eq!(run(GetLetters::new("elm"), &["302 location: http://post.example/b"]).sent.len(), 1);
    assert_eq!(run(GetLetters::new("elm"), &["302 location: /round"]).sent.len(), 6);
}
