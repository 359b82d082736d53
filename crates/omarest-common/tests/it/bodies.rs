use bytes::Bytes;
use http::Method;
use omarest_common::binding::{read_request, read_response, write_response};
use omarest_common::codec::Limits;
use omarest_common::codec::multipart::{self, Part};
use omarest_common::exceptions::{INPUT_NOT_PERMITTED, INVALID_VALUE, MISSING_INPUT};
use omarest_common::{ApiRequest, Document, Operation, Options, Refusal, RequestError, WriteError};

use crate::api::*;

fn post(options: Options, headers: &[(&str, &str)], body: impl Into<Vec<u8>>) -> Result<Note, Refusal> {
    let http = request("POST", NOTES_PATH, headers, body);
    match Request::from_http_with(&http, &server().with_options(options))? {
        Request::CreateNote(create) => Ok(create.note),
        other => panic!("{other:?}"),
    }
}

fn upload() -> UploadNote {
    UploadNote::new(shelf(), Upload(Note::new("hi"), vec![Part::new("image/png", vec![0xFF; 1000])]))
}

#[test]
fn content_type_decides_the_format_and_the_charset() {
    assert_eq!(post(Options::new(), &[JSON], XML_NOTE).unwrap_err().status(), 400);
    let latin = [("content-type", "Text/XML; charset=\"ISO-8859-1\"")];
    assert_eq!(post(Options::new(), &latin, *b"<note><text>\xE9</text></note>").unwrap().text, "é");
    assert!(post(Options::new(), &[("content-type", "application/vnd.x+json")], JSON_NOTE).is_ok());
}

#[test]
fn another_media_type_or_a_content_coding_is_415() {
    for headers in [
        &[("content-type", "application/x-www-form-urlencoded")][..],
        &[("content-type", "text/plain")],
        &[("content-type", "multipart/form-data; boundary=b")],
        &[JSON, ("content-encoding", "gzip")],
    ] {
        assert_eq!(post(Options::new(), headers, JSON_NOTE).unwrap_err().status(), 415, "{headers:?}");
    }
    let plain = request("POST", &format!("{NOTES_PATH}/upload"), &[JSON], JSON_NOTE);
    assert_eq!(Request::from_http(&plain).unwrap_err().status(), 415);
}

#[test]
fn a_body_with_no_content_type_is_read_unless_strict() {
    assert_eq!(post(Options::new(), &[], JSON_NOTE), Ok(Note::new("hi")));
    assert_eq!(post(Options::new().with_strict(true), &[], JSON_NOTE).unwrap_err().status(), 415);
}

#[test]
fn a_faulty_document_is_400_with_its_place() {
    let refusal = post(Options::new(), &[XML], "<note>\n<text/><size>x</size></note>").unwrap_err();
    assert!(refusal.is(&INVALID_VALUE));
    assert!(refusal.to_string().contains("element note/size: line 2"), "{refusal}");

    for body in ["<note/>", "", " \n"] {
        let refusal = post(Options::new(), &[XML], body).unwrap_err();
        assert!(refusal.is(&MISSING_INPUT) && refusal.status() == 400, "{refusal}");
    }
}

#[test]
fn a_missing_member_is_named() {
    let variables = |refusal: Refusal| refusal.request_error().unwrap().variables().to_vec();
    assert_eq!(variables(post(Options::new(), &[XML], "<note/>").unwrap_err()), ["element", "note/text"]);
    let no_branch = RequestError::from_xml("<requestError/>").unwrap_err();
    assert_eq!(variables(no_branch.into())[1], "requestError/serviceException or requestError/policyException");
}

#[test]
fn a_document_over_the_limit_is_413() {
    let limited = |bytes| Options::new().with_limits(Limits::new().with_document_bytes(bytes));
    assert!(post(limited(JSON_NOTE.len()), &[JSON], JSON_NOTE).is_ok());
    let refusal = post(limited(JSON_NOTE.len() - 1), &[JSON], JSON_NOTE).unwrap_err();
    assert_eq!(refusal.status(), 413);
    assert!(refusal.to_string().contains("limit"), "{refusal}");
}

#[test]
fn a_form_over_the_limit_is_413() {
    let http = upload().to_http(&server()).unwrap();
    let read = |bytes| {
        let options = Options::new().with_multipart_limits(multipart::Limits::new().with_body_bytes(bytes));
        Request::from_http_with(&http, &server().with_options(options))
    };
    assert!(read(http.body().len()).is_ok());
    let refusal = read(http.body().len() - 1).unwrap_err();
    assert_eq!(refusal.status(), 413);
    assert!(refusal.to_string().contains("body_bytes"), "{refusal}");
}

#[test]
fn a_form_cut_short_is_400() {
    let mut http = upload().to_http(&server()).unwrap();
    http.body_mut().truncate(600);
    assert_eq!(Request::from_http(&http).unwrap_err().status(), 400);
}

#[test]
fn a_payload_is_a_slice_of_a_shared_body() {
    let http = upload().to_http(&server()).unwrap().map(Bytes::from);
    let Ok(Request::UploadNote(read)) = Request::from_http(&http) else { panic!() };
    assert_eq!(read, upload());
    assert!(http.body().as_ptr_range().contains(&read.upload.1[0].content().unwrap().as_ptr()));
}

#[test]
fn root_fields_with_a_form_clients_default_label_are_read() {
    for label in ["", "Content-Type: text/plain\r\n", "Content-Type: application/octet-stream\r\n"] {
        let body =
            format!("--b\r\nContent-Disposition: form-data; name=root-fields\r\n{label}\r\n{JSON_NOTE}\r\n--b--");
        let headers = [("content-type", "multipart/form-data; boundary=b")];
        let read = Request::from_http(&request("POST", &format!("{NOTES_PATH}/upload"), &headers, body));
        assert_eq!(read, Ok(UploadNote::new(shelf(), Upload(Note::new("hi"), vec![])).into()));
    }
}

#[test]
fn a_constant_body_is_sent_and_may_be_absent() {
    let add = AddTag::new(NoteResource::new(shelf(), "n1"), 7_u32);
    let mut http = add.to_http(&server()).unwrap();
    assert_eq!(Empty::from_xml(http.body()), Ok(Empty::new()));
    http.body_mut().clear();
    assert_eq!(Request::from_http(&http), Ok(add.into()));
    *http.body_mut() = XML_NOTE.into();
    assert_eq!(Request::from_http(&http).unwrap_err().status(), 400);
}

#[test]
fn json_with_no_root_wrapper_is_read_on_request() {
    assert_eq!(post(Options::new(), &[JSON], r#"{"text": "hi"}"#).unwrap_err().status(), 400);
    for body in [r#"{"text": "hi"}"#, JSON_NOTE] {
        assert_eq!(post(Options::new().with_unwrapped(true), &[JSON], body), Ok(Note::new("hi")));
    }
}

#[test]
fn the_check_runs_on_writing_on_following_and_on_reading() {
    let note = Note::new("hi").with_resource_url("/n1");
    for written in [
        CreateNote::new(shelf(), note.clone()).to_http(&server()),
        CreateNote::at(NOTES_PATH, note.clone()).to_http(&server()),
    ] {
        assert!(matches!(written, Err(WriteError::Refused(refusal)) if refusal.is(&INPUT_NOT_PERMITTED)));
    }
    assert!(post(Options::new(), &[JSON], note.to_json()).unwrap_err().is(&INPUT_NOT_PERMITTED));
}

#[test]
fn a_refusal_that_quotes_a_control_character_is_still_xml() {
    let response = INVALID_VALUE.refusal(["element", "a\u{1}b", "é"]).to_http();
    assert_eq!(RequestError::from_xml(response.body()).unwrap().variables(), ["element", "a\\u{1}b", "é"]);

    let response = INVALID_VALUE.refusal([]).with_link(omarest_common::Link::new("\u{0}", "/")).to_http();
    assert_eq!(response.status(), 400);
    assert!(RequestError::from_xml(response.body()).unwrap().to_string().contains("U+0000"));
}

#[test]
fn a_url_outside_the_route_table_has_the_same_exchange() {
    let options = Options::new();
    let http = server().request(Method::POST, "/poll/1", &Empty::new()).unwrap();
    assert_eq!(http.uri(), "https://example.com/poll/1");
    assert_eq!(read_request(&http, &[Method::POST], &options), Ok(Empty::new()));
    assert_eq!(read_request::<Empty, _>(&http, &[Method::PUT], &options).unwrap_err().status(), 405);
    let response = write_response(&http, Ok(Note::new("hi")), &options);
    assert_eq!(read_response(response, &options), Ok(Note::new("hi")));
}

#[test]
fn a_request_can_borrow_its_body() {
    fn url(body: impl omarest_common::HttpBody) -> String {
        let request = http::Request::post("/").body(body).unwrap();
        let read: Result<omarest_common::ResourceReference, Refusal> =
            read_request(&request, &[Method::POST], &Options::new());
        read.unwrap().resource_url.to_string()
    }
    let literal = br#"{"resourceReference": {"resourceURL": "/x"}}"#;
    let (shared, text) = (Bytes::from_static(literal), String::from_utf8(literal.to_vec()).unwrap());
    assert_eq!([url(literal), url(&shared), url(&text)], ["/x"; 3]);
}

#[test]
fn only_a_refused_content_coding_names_the_accepted_one() {
    let accepted = |headers: &[(&str, &str)]| {
        let response = Request::from_http(&request("POST", NOTES_PATH, headers, JSON_NOTE)).unwrap_err().to_http();
        assert_eq!(response.status(), 415);
        response.headers().get("accept-encoding").cloned()
    };
    assert_eq!(accepted(&[JSON, ("content-encoding", "br")]).unwrap(), "identity");
    assert_eq!(accepted(&[("content-type", "text/csv")]), None);
}

#[test]
fn an_empty_charset_names_none() {
    let http = request("POST", NOTES_PATH, &[("content-type", "application/xml; charset=")], XML_NOTE);
    assert_eq!(Request::from_http(&http), Ok(CreateNote::new(shelf(), Note::new("hi")).into()));
}

#[test]
fn fields_labelled_with_the_forms_own_type_are_read_unless_reading_is_strict() {
    let label = "Content-Type: multipart/form-data";
    let body = format!("--b\r\n{label}\r\n\r\n{JSON_NOTE}\r\n--b\r\n{label}\r\n\r\n-- a file\r\n--b--");
    let upload =
        |content_type| request("POST", &format!("{NOTES_PATH}/upload"), &[("content-type", content_type)], &*body);
    let http = upload("multipart/form-data; boundary=b");
    let file = Part::new("multipart/form-data", "-- a file");
    let expected = UploadNote::new(shelf(), Upload(Note::new("hi"), vec![file.clone()]));
    assert_eq!(Request::from_http(&http), Ok(expected.into()));
    assert_eq!(GetPayload::read_response(GetPayload::write_response(&http, Ok(file.clone()))), Ok(file));

    let strict = server().with_options(Options::new().with_strict(true));
    assert_eq!(Request::from_http_with(&http, &strict).unwrap_err().status(), 400);
    assert!(Request::from_http(&upload("multipart/form-data")).unwrap_err().to_string().contains("no boundary"));
}
