//! One SendMessage in JSON, from `http::Request` to `http::Response`.

use std::borrow::Cow;
use std::hint::black_box;

use omarest_chat::common::binding::Created;
use omarest_chat::common::http::header::{ACCEPT, CONTENT_TYPE, LOCATION, VARY};
use omarest_chat::common::http::{self, Method, StatusCode};
use omarest_chat::operations::{MessageResource, OutgoingContent, SendMessage};
use omarest_chat::{AnyUri, ApiRequest, ChatMessage, Format, MessageStatus, Operation, Request, Resource, Server};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::bindings::strict_json::Message;
use crate::timing::{Race, Times};

const ROOT: &str = "https://example.com/api";
const MESSAGE_ID: &str = "m815";

type Response = http::Response<Vec<u8>>;

fn ours(server: &Server, http: &http::Request<Vec<u8>>) -> Option<Response> {
    let Request::SendMessage(request) = Request::from_http_with(http, server).ok()? else { return None };
    let OutgoingContent::Text(message) = request.message.content else { return None };
    let url: AnyUri = MessageResource::new(request.resource.session, MESSAGE_ID).url(server);
    Some(SendMessage::write_response(http, Ok(Created::new(url.clone(), message.with_resource_url(url)))))
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Body {
    chat_message: Message,
}

/// The least that gives the same answer. It takes only one spelling of JSON's media type, and checks no address.
fn by_hand(router: &matchit::Router<bool>, http: &http::Request<Vec<u8>>) -> Option<Response> {
    const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    const JSON: &str = "application/json";
    let found = router.at(http.uri().path()).ok().filter(|found| *found.value && http.method() == Method::POST)?;
    let variable = |name: &str| percent_decode_str(found.params.get(name)?).decode_utf8().ok();
    let ids: [Cow<'_, str>; 3] = [variable("userId")?, variable("otherUserId")?, variable("sessionId")?];
    if http.headers().get(CONTENT_TYPE)? != JSON || http.headers().get(ACCEPT)? != JSON {
        return None;
    }
    let mut body: Body = serde_json::from_slice(http.body()).ok()?;
    let [user, other, session] = ids.each_ref().map(|id| utf8_percent_encode(id, ENCODED));
    let url: String = format!("{ROOT}/chat/v1/{user}/oneToOne/{other}/{session}/messages/{MESSAGE_ID}");
    let head = http::Response::builder().status(StatusCode::CREATED).header(LOCATION, &url);
    body.chat_message.resource_url = Some(url);
    head.header(VARY, "accept").header(CONTENT_TYPE, JSON).body(serde_json::to_vec(&body).ok()?).ok()
}

/// Prints the table, and gives the peer's time over ours.
pub(crate) fn run() -> f64 {
    let server: Server = Server::new(ROOT).expect("the root is a URL").with_format(Format::Json);
    let mut router: matchit::Router<bool> = matchit::Router::new();
    let paths: std::collections::BTreeSet<&str> = Request::ROUTES.iter().map(|route| route.path()).collect();
    for path in paths {
        router.insert(format!("/api/chat/v1{path}"), path == SendMessage::ROUTE.path()).expect("the paths differ");
    }
    let message: ChatMessage = ChatMessage::new("Trailer 7 is at the gate. Loading & papers done, leaving at 14:30.")
        .with_report_request([MessageStatus::Delivered, MessageStatus::Displayed]);
    let request: http::Request<Vec<u8>> =
        SendMessage::adhoc("tel:+19585550100", "tel:+19585550101", message).to_http(&server).expect("it is writable");

    let [one, other] = [ours(&server, &request), by_hand(&router, &request)].map(|it| it.expect("it is answered"));
    assert_eq!((one.status(), one.headers(), one.body()), (other.status(), other.headers(), other.body()));

    println!("\nexchange");
    let times: Times = Race::default()
        .with("omarest", || ours(&server, black_box(&request)))
        .with("by hand", || by_hand(&router, black_box(&request)))
        .report("exchange", request.body().len());
    times.ratio(&["by hand"])
}
