//! Captures through `inspect`'s reader, and each message through every API: routes, Accept, etags,
//! the authentication header, forms and results.

use std::fmt::Debug;
use std::sync::LazyLock;

use bytes::Bytes;
use http::{Request, Response};
use instantcmr_chat::{self as cmr, Operation as _};
use omarest_channel::operations::Poll;
use omarest_chat::Notification;
use omarest_chat::operations::NotificationWithMedia;
use omarest_common::codec::Tree;
use omarest_common::codec::arbitrary::{Result, Unstructured};
use omarest_common::codec::multipart::Part;
use omarest_common::{
    AnyDocument, ApiRequest, Document, Format, Notify, Operation, Options, Refusal, Server, Timestamp, WriteError,
};
use omarest_nms::cpm::AnyObject;

use super::captures::{self, Framing};
use super::documents::AnyNotification;
use super::exchange::{any_request, any_response, asking_for, callback, cmr_server, for_each_result, server};
use super::raw_http::{self, Message, Saved};
use super::{assert_inert, mime};

static LENIENT: LazyLock<Server> =
    LazyLock::new(|| server(Format::Json, false).with_options(Options::new().with_unwrapped(true)));

/// A request is refused with a readable 3xx or 4xx, or it can be sent on and reads back equal. A
/// result that is read can be written.
pub fn check(input: &[u8]) -> bool {
    let saved = Saved::new(&Bytes::copy_from_slice(input), true);
    let messages = saved.and_then(|saved| raw_http::read(&saved, |_| 1 << 20));
    let messages: Vec<Message> = messages.inspect_err(assert_inert).unwrap_or_default();
    let read = messages.iter().take(4).filter(|message| match message {
        Message::Request(sent) => request(sent),
        Message::Response(answer) => response(answer),
    });
    read.count() > 0
}

/// A valid request or response, with no Content-Length, which any mutation of the body would make wrong.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let message: Message = if u.ratio(4, 5)? { any_request(u)? } else { any_response(u)? };
    Ok(captures::raw(&message, Framing::None))
}

fn request(sent: &Request<Bytes>) -> bool {
    if let Some(omarest_nms::Request::CreateObject(create)) = operation(sent) {
        let view = AnyObject::from_upload(&create.upload).inspect_err(assert_inert);
        view.iter().for_each(mime::object);
    }
    let credentials = cmr::auth::Credentials::new("key", "secret").expect("both are valid");
    drop((credentials.verify(sent, cmr::Timestamp::UNIX_EPOCH)).inspect_err(assert_inert));
    drop(Poll::from_http(sent).inspect_err(refusal));

    notification(sent)
        | omarest_nms::Request::from_http(sent).is_ok()
        | omarest_chat::Request::from_http_with(sent, &LENIENT).inspect_err(refusal).is_ok()
        | operation::<omarest_chat::Request>(sent).is_some()
        | operation::<omarest_channel::Request>(sent).is_some()
        | cmr_operation(sent)
}

fn operation<R: ApiRequest + Debug + PartialEq>(sent: &Request<Bytes>) -> Option<R> {
    let operation: R = R::from_http(sent).inspect_err(refusal).ok()?;
    for server in [Format::Xml, Format::Json].map(|format| server(format, false)) {
        match operation.to_http(&server) {
            Ok(forwarded) => {
                // The first trip may drop what the format cannot say about an unknown member.
                let read: R = R::from_http(&forwarded).expect("what is written can be read");
                assert_eq!(read.route(), operation.route());
                assert_eq!(read.user(), operation.user());
                let again = read.to_http(&server).expect("it has been written");
                assert_eq!(R::from_http(&again), Ok(read));
            }
            Err(WriteError::Url(_) | WriteError::Document(_)) => {}
            Err(error) => panic!("{error}"),
        }
    }
    Some(operation)
}

/// The reader of media takes all that the plain reader does, and what it reads can be sent on with the same media.
fn notification(sent: &Request<Bytes>) -> bool {
    let read: Option<NotificationWithMedia> = NotificationWithMedia::from_http(sent).inspect_err(refusal).ok();
    if let Ok(plain) = Notification::from_http(sent).inspect_err(refusal) {
        assert_eq!(read.as_ref().map(|read| &read.notification), Some(&plain));
    }
    let Some(read) = read else { return false };
    for callback in [Format::Xml, Format::Json].map(callback) {
        let Ok(forwarded) = read.to_http(&callback).inspect_err(assert_inert) else { continue };
        let again = NotificationWithMedia::from_http(&forwarded).expect("what is written can be read");
        let media = |it: &NotificationWithMedia| Vec::from_iter(it.attachments.iter().map(Part::size));
        assert_eq!(media(&again), media(&read));
        let forwarded = again.to_http(&callback).expect("it has been written");
        assert_eq!(NotificationWithMedia::from_http(&forwarded), Ok(again));
    }
    true
}

fn refusal(refusal: &Refusal) {
    let response: Response<Vec<u8>> = refusal.to_http();
    assert!((300..500).contains(&response.status().as_u16()), "{refusal}");
    assert_inert(refusal);
    // Only the answer to a HEAD states its length.
    if !response.headers().contains_key("content-length") {
        AnyDocument::from_slice(response.body()).expect("a refusal can be read");
    }
}

fn cmr_operation(sent: &Request<Bytes>) -> bool {
    match cmr::Request::from_http(sent) {
        Ok(operation) => {
            let forwarded = operation.to_http(&cmr_server()).expect("it has been read");
            assert_eq!(cmr::Request::from_http(&forwarded), Ok(operation));
            true
        }
        Err(refusal) => {
            assert!(refusal.to_http().status().is_client_error(), "{refusal}");
            assert_inert(&refusal);
            false
        }
    }
}

fn response(answer: &Response<Bytes>) -> bool {
    use cmr::operations::{GetRoom, PutMessage, ReceiveUpdates};

    drop(Poll::read_response::<AnyNotification>(answer.clone()));
    drop(ReceiveUpdates::read_response(answer.clone()));
    if let Ok(posted) = PutMessage::read_response(answer.clone()) {
        let again = PutMessage::read_response(PutMessage::write_response(Ok(posted.clone())));
        assert_eq!(again, Ok(posted));
    }
    if let Err(error) = GetRoom::read_response(answer.clone()) {
        assert_inert(&error);
        error.retry_after(cmr::Timestamp::UNIX_EPOCH);
    }
    result::<omarest_nms::operations::GetPayload>(answer);
    let results = for_each_result!(result).map(|result| result(answer));
    results.contains(&true)
}

fn result<O: Operation<Response: Clone + Debug + PartialEq>>(answer: &Response<Bytes>) -> bool {
    let trip = |result: O::Response| {
        let written = O::write_response(&asking_for(Format::Json), Ok(result));
        O::read_response(written)
    };
    match O::read_response(answer.clone()) {
        Ok(result) => {
            match trip(result) {
                Ok(read) => assert_eq!(trip(read.clone()), Ok(read)),
                Err(error) => assert!(has_url_for_no_header(answer.body()), "{error}"),
            }
            true
        }
        Err(error) => {
            assert_inert(&error);
            error.retry_after(Timestamp::UNIX_EPOCH);
            error.request_error().is_some()
        }
    }
}

/// With no Location, a result takes its URL from the body. A server refuses to put a line break from there into a header.
fn has_url_for_no_header(body: &[u8]) -> bool {
    let tree: Option<Tree> = Tree::from_slice(body).ok();
    let url = tree.as_ref().and_then(|tree| tree.root()?.get("resourceURL"));
    url.is_some_and(|url| url.text().contains(|character: char| character.is_ascii_control()))
}
