use std::time::Duration;

use omarest_common::codec::multipart::Part;
use omarest_common::exceptions::{ACCESS_DENIED, DUPLICATE_CORRELATOR, UNKNOWN_RESOURCE};
use omarest_common::{
    Correlation, Created, Document, Operation, Options, Refusal, ResourceReference, ResponseErrorKind, SeeOther,
    Timestamp, correlate,
};

use crate::api::*;

const HTML: (&str, &str) = ("content-type", "text/html");

fn write<O: Operation>(result: Result<O::Response, Refusal>) -> http::Response<Vec<u8>> {
    O::write_response(&request("GET", "/", &[], ""), result)
}

#[test]
fn creation_is_201_with_location_and_the_resource_or_a_reference() {
    let response = write::<CreateNote>(Ok(Created::new("/n1", Note::new("hi"))));
    assert_eq!((response.status().as_u16(), &response.headers()["location"]), (201, &"/n1".parse().unwrap()));
    assert_eq!(Note::from_xml(response.body()), Ok(Note::new("hi")));

    let response = write::<CreateNote>(Ok(Created::reference("/n1")));
    assert_eq!(ResourceReference::from_xml(response.body()), Ok(ResourceReference::new("/n1")));
    assert_eq!(write::<CreateNote>(Ok(Created::repeated("/n1", Note::new("hi")))).status(), 200);
}

#[test]
fn a_location_cannot_start_another_header() {
    let response = write::<CreateNote>(Ok(Created::reference("/é\r\nx: y")));
    assert_eq!(response.headers()["location"], "/%C3%A9%0D%0Ax:%20y");
}

#[test]
fn the_location_is_found_in_the_header_or_the_body() {
    for (headers, body) in [
        (&[("location", "/n1")][..], ""),
        (&[JSON], r#"{"resourceReference": {"resourceURL": "/n1"}}"#),
        (&[JSON], r#"{"note": {"text": "hi", "resourceURL": "/n1"}}"#),
    ] {
        assert_eq!(CreateNote::read_response(response(201, headers, body)).unwrap().location.as_str(), "/n1");
    }
    let error = CreateNote::read_response(response(201, &[JSON], JSON_NOTE)).unwrap_err();
    assert!(error.to_string().contains("no Location"), "{error}");
}

#[test]
fn a_correlator_gives_new_repeated_or_conflict() {
    let decide = |correlator, same| correlate(correlator, |c| (c == "used").then_some(7), |_| same);
    assert_eq!(decide(None, false), Ok(Correlation::New));
    assert_eq!(decide(Some("fresh"), false), Ok(Correlation::New));
    assert_eq!(decide(Some("used"), true), Ok(Correlation::Repeated(7)));
    let conflict = decide(Some("used"), false).unwrap_err();
    assert!(conflict.is(&DUPLICATE_CORRELATOR) && conflict.status() == 409);
}

#[test]
fn alternatives_are_told_apart_by_status() {
    for (lookup, status) in
        [(Lookup::Found(Note::new("hi")), 200), (Lookup::Archived, 204), (Lookup::Moved(SeeOther::new("/n2")), 303)]
    {
        let response = write::<GetNote>(Ok(lookup.clone()));
        assert_eq!(response.status(), status);
        assert_eq!(GetNote::read_response(response), Ok(lookup));
    }
    assert_eq!(GetNote::read_response(response(201, &[JSON], JSON_NOTE)), Ok(Lookup::Found(Note::new("hi"))));
}

#[test]
fn an_unreadable_body_is_never_taken_for_an_alternative_with_none() {
    for (status, body) in [(200, ""), (200, "{"), (206, "{")] {
        let error = GetNote::read_response(response(status, &[JSON], body)).unwrap_err();
        assert_eq!(error.kind(), ResponseErrorKind::Unreadable, "{status} {body}");
        assert!(error.body_error().is_some());
    }
}

#[test]
fn a_404_is_a_result_only_with_its_constant_body() {
    assert_eq!(GetTag::read_response(write::<GetTag>(Ok(TagState::NotSet))), Ok(TagState::NotSet));
    let missing = write::<GetTag>(Err(UNKNOWN_RESOURCE.refusal(["note", "n1"])));
    assert!(GetTag::read_response(missing).unwrap_err().is(&UNKNOWN_RESOURCE));
    for body in ["", "<html>Not Found</html>"] {
        let error = GetTag::read_response(response(404, &[HTML], body)).unwrap_err();
        assert_eq!(error.kind(), ResponseErrorKind::Status);
    }
}

#[test]
fn a_request_error_is_typed_under_any_status_label_or_strictness() {
    let body = r#"{"requestError": {"policyException": {"messageId": "POL2003"}}}"#;
    for (status, label, strict) in [(403, JSON, true), (200, JSON, false), (500, HTML, true)] {
        let options = Options::new().with_strict(strict);
        let error = FindNote::read_response_with(response(status, &[label], body), &options).unwrap_err();
        assert!(error.is(&ACCESS_DENIED), "{error}");
        assert_eq!((error.kind(), error.status().as_u16()), (ResponseErrorKind::Refused, status));
        assert!(std::error::Error::source(&error).is_some());
    }
}

#[test]
fn any_other_error_is_kept_whole_and_quoted_safely() {
    let page = format!("<html>\u{1b}[2J{}</html>", "x".repeat(1000));
    let error = DeleteNote::read_response(response(502, &[HTML], &page)).unwrap_err();
    assert_eq!((error.kind(), error.status().as_u16()), (ResponseErrorKind::Status, 502));
    assert_eq!(error.body(), &page);
    let shown = error.to_string();
    assert!(shown.contains("502 Bad Gateway") && !shown.contains('\u{1b}') && shown.len() < 300, "{shown}");
}

#[test]
fn retry_after_is_seconds_or_a_date() {
    let now: Timestamp = "1994-11-06T08:49:00Z".parse().unwrap();
    for (value, seconds) in [
        ("120", Some(120)),
        ("99999999999999999999999", Some(u64::MAX)),
        ("Sun, 06 Nov 1994 08:49:37 GMT", Some(37)),
        ("Sunday, 06-Nov-94 08:49:37 GMT", Some(37)),
        ("Sun Nov  6 08:49:37 1994", Some(37)),
        ("Sat, 05 Nov 1994 08:49:37 GMT", Some(0)),
        ("-1", None),
        ("", None),
    ] {
        let error = DeleteNote::read_response(response(503, &[("retry-after", value)], "")).unwrap_err();
        assert_eq!(error.retry_after(now), seconds.map(Duration::from_secs), "{value}");
    }
}

#[test]
fn a_redirection_that_the_operation_does_not_define_keeps_its_location() {
    let mut response = write::<DeleteNote>(Err(Refusal::see_other("/n2")));
    assert_eq!((response.status().as_u16(), &response.headers()["location"]), (303, &"/n2".parse().unwrap()));
    response.headers_mut().remove("location");
    assert_eq!(DeleteNote::read_response(response).unwrap_err().location(), Some("/n2".into()));
}

#[test]
fn a_payload_keeps_its_bytes_type_and_names() {
    for payload in [
        Part::new("application/xml", &b"\xFF<"[..]).with_filename("é\r\n.xml").with_content_id("a@b"),
        Part::untyped("x"),
        Part::mixed([Part::plain_text("a")]),
    ] {
        assert_eq!(GetPayload::read_response(write::<GetPayload>(Ok(payload.clone()))), Ok(payload));
    }
    assert!(GetPayload::read_response(response(404, &[HTML], "gone")).is_err());
}

#[test]
fn a_result_that_xml_cannot_hold_is_a_500_that_says_why() {
    let error = FindNote::read_response(write::<FindNote>(Ok(Some(Note::new("\u{1}"))))).unwrap_err();
    assert_eq!(error.status(), 500);
    assert!(error.to_string().contains("U+0001"), "{error}");
}

#[test]
fn one_generic_function_serves_built_and_followed_operations() {
    fn call<O: Operation>(operation: &O) -> (String, Option<O::Response>) {
        let path = operation.to_http(&server()).map(|http| http.uri().path().to_owned());
        (path.unwrap_or_default(), O::read_response(response(204, &[], "")).ok())
    }
    assert_eq!(call(&GetNote::new(shelf(), "n1")), (format!("{NOTES_PATH}/n1"), Some(Lookup::Archived)));
    assert_eq!(call(&GetNote::at("/opaque")), ("/opaque".to_owned(), Some(Lookup::Archived)));
}

#[test]
fn an_untyped_body_is_read_in_its_charset() {
    let latin = http::Response::builder().header("content-type", "text/xml; charset=latin1");
    let latin = latin.body(b"<a>\xE9</a>".to_vec()).unwrap();
    let tree = omarest_common::binding::Incoming::from_response(&latin, &Options::new()).tree().unwrap();
    assert_eq!(tree.root().unwrap().text(), "é");
}

#[test]
fn an_empty_correlator_repeats_nothing() {
    for correlator in ["", " \n"] {
        assert_eq!(correlate(Some(correlator), |_| Some(7), |_| false), Ok(Correlation::New));
    }
}
