//! Requests and responses on the wire.

use std::error::Error as _;
use std::time::Duration;

use instantcmr_chat::operations::{
    AcknowledgeUpdate, GetRoom, Precondition, PutDeliveryReceipt, PutMessage, PutReadReceipt, PutRoom, ReceiveUpdates,
    Route,
};
use instantcmr_chat::{
    Document, Operation, PostEtag, Refusal, Request, ResponseErrorKind, Room, RoomEtag, RoomKey, Server, http,
};

use crate::support::{ROOMED, at, key, message, request, response, server, update};

const EMPTY_ROOM: &str = r#"{"ouxtid":"depot","rgboma":[]}"#;
const HELLO: &str = r#"{"userxtid":"ada","stMessage":"hello"}"#;

/// The request in one line, with its headers sorted.
fn wire(operation: impl Into<Request>) -> String {
    let operation = operation.into();
    let request = operation.to_http(&server()).unwrap();
    assert_eq!(Request::from_http(&request).unwrap(), operation);
    let headers = request.headers().iter();
    let mut headers: Vec<_> = headers.map(|(name, value)| format!(" | {name}: {}", value.to_str().unwrap())).collect();
    headers.sort();
    let target = request.uri().path_and_query().unwrap();
    let body = String::from_utf8_lossy(request.body());
    format!("{} {target}{} {body}", request.method(), headers.concat())
}

#[test]
fn each_operation_is_written_as_the_vendor_documents_it() {
    let json = "content-type: application/json";
    assert_eq!(wire(GetRoom::new(key())), "GET /v3/igr/room/acme/yard ");
    assert_eq!(
        wire(PutRoom::create(key(), update(&[])).with_silent(true)),
        format!("PUT /v3/igr/room/acme/yard?silent | content-length: 30 | {json} | if-none-match: * {EMPTY_ROOM}")
    );
    assert_eq!(
        wire(message("p1", 0x9d)),
        format!("PUT /v3/igr/room/acme/yard/post/p1 | content-length: 38 | {json} | if-match: \"9d\" {HELLO}")
    );
    assert_eq!(
        wire(PutDeliveryReceipt::new(key(), "ada", PostEtag::new(0x60e))),
        "PUT /v3/igr/room/acme/yard/user/ada/sr/60e | content-length: 0 "
    );
    assert_eq!(
        wire(PutReadReceipt::new(key(), "ada", PostEtag::new(0x60e))),
        "PUT /v3/igr/room/acme/yard/user/ada/rr/60e | content-length: 0 "
    );
    let poll = ReceiveUpdates::new("acme", "erp");
    assert_eq!(wire(poll.clone()), "GET /v3/igr/dub/acme/erp/receive ");
    assert_eq!(
        wire(poll.with_link_minutes(5).with_receive_id("a&b=c +")),
        "GET /v3/igr/dub/acme/erp/receive?expire=5&recid=a%26b%3Dc%20%2B "
    );
    assert_eq!(
        wire(AcknowledgeUpdate::new("acme", "erp", "aA/+==")),
        "DELETE /v3/igr/dub/acme/erp/rhnd/aA%2F%2B%3D%3D | content-length: 0 "
    );
}

#[test]
fn editing_a_fetched_room_names_its_version_and_keeps_the_rest() {
    let fetched = Room::from_json(ROOMED).unwrap();
    let put = PutRoom::edit(key(), &fetched, |room| room.add_member("ada"));
    assert_eq!((&put.update.title, put.update.members.len()), (&fetched.title, 3));
    assert!(wire(put).contains("if-match: \"1a0\""));
}

#[test]
fn an_id_never_changes_the_route() {
    let get = |id: &str| GetRoom::new(RoomKey::new("acme", id));
    assert_eq!(
        wire(get("a/post/b?silent#%2F\r\nü")),
        "GET /v3/igr/room/acme/a%2Fpost%2Fb%3Fsilent%23%252F%0D%0A%C3%BC "
    );
    for id in ["", ".", ".."] {
        assert_eq!(get(id).to_http(&server()).unwrap_err().path(), "roomxtid");
    }
    let error = get(&"x".repeat(70_000)).to_http(&server()).unwrap_err();
    assert!(error.message().contains("too long"), "{error}");
}

#[test]
fn a_base_path_is_written_and_any_is_read() {
    let behind_proxy = Server::new("http://localhost:8080/icmr/").unwrap();
    let get = GetRoom::new(RoomKey::new("v3", "igr"));
    let written = get.to_http(&behind_proxy).unwrap();
    assert_eq!(written.uri(), "http://localhost:8080/icmr/v3/igr/room/v3/igr");
    assert_eq!(Request::from_http(&written).unwrap(), get.into());
    for root in ["", "x", "/x", "ftp://x", "http://u:p@x", "http://x?y", "http://x#y", "http://x/v3/igr/"] {
        assert!(Server::new(root).is_err(), "{root}");
    }
}

#[test]
fn a_route_gives_its_variables_under_the_vendors_names() {
    let uri = "/v3/igr/room/acme/a+b%20c/user/u/rr/60e/".parse().unwrap();
    let found = Route::find(&http::Method::PUT, &uri).unwrap();
    assert_eq!(found.route, &PutReadReceipt::ROUTE);
    let expected = [("copid", "acme"), ("roomxtid", "a+b c"), ("userxtid", "u"), ("etagpost", "60e")];
    assert_eq!(found.variables, expected.map(|(name, value)| (name, value.to_owned())));
}

#[test]
fn a_server_reads_each_spelling_of_a_precondition() {
    let matches = Some(Precondition::Matches(RoomEtag::new(0x9e)));
    for (header, expected) in [
        (("if-match", "9e"), matches),
        (("if-match", "W/\"9E\""), matches),
        (("if-none-match", "\"*\""), Some(Precondition::Absent)),
        (("content-type", "Application/JSON; charset=UTF-8"), None),
    ] {
        let put = request("PUT /v3/igr/room/a/b?x=1&silent=", &[header], EMPTY_ROOM);
        let Ok(Request::PutRoom(put)) = Request::from_http(&put) else {
            panic!("{header:?}");
        };
        assert_eq!((put.precondition, put.silent), (expected, true));
    }
}

#[test]
fn a_server_refuses_what_it_cannot_read_and_says_why() {
    let (room, post) = ("PUT /v3/igr/room/a/b", "PUT /v3/igr/room/a/b/post/p");
    let etag = ("if-match", "1");
    for (line, headers, body, status, words) in [
        ("GET /v2/igr/room/a/b", &[][..], "", 404, "path"),
        ("GET /v3/igr/room/a", &[], "", 404, "path"),
        ("GET /v3/igr/room/a/b/c", &[], "", 404, "path"),
        ("GET /v3/igr/room/a/%2E%2E", &[], "", 400, "roomxtid"),
        ("GET /v3/igr/room/a/%FF", &[], "", 400, "UTF-8"),
        ("GET /v3/igr/room/a/100%", &[], "", 400, "percent"),
        ("GET /v3/igr/dub/a/b/receive?expire=soon", &[], "", 400, "expire"),
        ("GET /v3/igr/dub/a/b/receive?recid=1&recid=2", &[], "", 400, "more than once"),
        ("PUT /v3/igr/room/a/b/user/u/sr/9z", &[], "", 400, "etagpost"),
        (post, &[], HELLO, 400, "If-Match"),
        (post, &[("if-match", "*")], HELLO, 400, "etag"),
        (post, &[etag, ("if-match", "2")], HELLO, 400, "more than once"),
        (post, &[etag], "{}", 400, "userxtid"),
        (post, &[etag, ("content-type", "text/xml")], HELLO, 415, "text/xml"),
        (room, &[etag, ("if-none-match", "*")], EMPTY_ROOM, 400, "If-None-Match"),
        (room, &[("if-none-match", "\"1\"")], EMPTY_ROOM, 400, "`*`"),
    ] {
        let refusal = Request::from_http(&request(line, headers, body)).unwrap_err();
        assert_eq!(refusal.status(), status, "{line}: {refusal}");
        assert!(refusal.message().contains(words), "{line}: {refusal}");
    }
}

#[test]
fn a_wrong_method_gets_405_with_allow() {
    let refusal = Request::from_http(&request("DELETE /v3/igr/room/a/b", &[], "")).unwrap_err();
    let response = refusal.to_http();
    assert_eq!(response.status(), 405);
    assert_eq!(response.headers()["allow"], "GET, PUT");
}

#[test]
fn a_rooms_response_carries_its_etag() {
    let response = GetRoom::write_response(Ok(Room::from_json(ROOMED).unwrap()));
    assert_eq!(response.headers()["etag"], "\"1a0\"");
    assert_eq!(response.headers()["content-type"], "application/json; charset=UTF-8");
}

#[test]
fn the_latest_post_comes_from_the_header_or_else_from_the_post() {
    let body = r#"{"roomxtid":"r","etag":"9e","userxtid":"u","postxtid":"p",
                   "dtu":"2031-03-04T05:06:07.089Z","payp":{"k":"msg","st":""}}"#;
    for (header, latest) in [(("etag", "\"a0\""), 0xa0), (("etag", "\"a0--gzip\""), 0x9e), (("x", ""), 0x9e)] {
        let posted = PutMessage::read_response(response(200, &[header], body)).unwrap();
        assert_eq!((posted.post.etag.get(), posted.latest.get()), (0x9e, latest));
    }
}

#[test]
fn every_status_is_a_typed_outcome_that_keeps_its_body() {
    use ResponseErrorKind as Kind;
    for (status, kind, transient) in [
        (400, Kind::BadRequest, false),
        (401, Kind::Unauthorized, false),
        (403, Kind::Forbidden, false),
        (404, Kind::NotFound, false),
        (412, Kind::PreconditionFailed, false),
        (429, Kind::TooManyRequests, true),
        (502, Kind::ServerError, true),
        (408, Kind::UnexpectedStatus, true),
        (302, Kind::UnexpectedStatus, false),
        (200, Kind::Unreadable, false),
    ] {
        let error = GetRoom::read_response(response(status, &[], "<p>\u{1b}no")).unwrap_err();
        assert_eq!((error.kind(), error.is_transient()), (kind, transient));
        assert_eq!(error.body(), b"<p>\x1bno");
        assert_eq!(error.source().is_some(), kind == Kind::Unreadable);
        assert!(!error.to_string().contains('\u{1b}'));
    }
}

#[test]
fn retry_after_is_read_as_seconds_or_as_a_date() {
    let wait = |headers: &[(&str, &str)]| {
        let error = GetRoom::read_response(response(429, headers, "")).unwrap_err();
        error.retry_after(at(0)).map(|wait| wait.as_secs())
    };
    for (value, expected) in [
        ("120", Some(120)),
        ("99999999999999999999999", Some(u64::MAX)),
        ("Tue, 04 Mar 2031 05:07:07 GMT", Some(60)),
        ("Tuesday, 04-Mar-31 05:07:07 GMT", Some(60)),
        ("Tue Mar  4 05:07:07 2031", Some(60)),
        ("Mon, 03 Mar 2031 05:07:07 GMT", Some(0)),
        ("-1", None),
        ("", None),
    ] {
        assert_eq!(wait(&[("retry-after", value)]), expected, "{value}");
    }
    let by_the_servers_clock =
        [("retry-after", "Mon, 03 Mar 2031 00:00:30 GMT"), ("date", "Mon, 03 Mar 2031 00:00:00 GMT")];
    assert_eq!(wait(&by_the_servers_clock), Some(30));
}

#[test]
fn retry_after_is_written_rounded_up() {
    let refusal = Refusal::new(http::StatusCode::TOO_MANY_REQUESTS, "slow down");
    let response = GetRoom::write_response(Err(refusal.with_retry_after(Duration::from_millis(1001))));
    assert_eq!(response.headers()["retry-after"], "2");
}
