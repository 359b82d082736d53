use omarest_common::codec::multipart::Part;
use omarest_common::codec::{ListStyle, ScalarStyle};
use omarest_common::{ApiRequest, Created, Document, Format, Operation, Options, RequestError};

use crate::api::*;

/// The response's Content-Type, or the refusal's status.
fn answer(query: &str, headers: &[(&str, &str)], body: &str) -> Result<String, u16> {
    let http = request("POST", &format!("{NOTES_PATH}{query}"), headers, body);
    Request::from_http(&http).map_err(|refusal| refusal.status().as_u16())?;
    let response = CreateNote::write_response(&http, Ok(Created::reference("/n1")));
    let media_type = response.headers()["content-type"].to_str().expect("it is ASCII");
    assert_eq!(Format::detect(response.body()) == Some(Format::Json), media_type.ends_with("json"));
    assert_eq!(response.headers()["vary"], "accept");
    Ok(media_type.to_owned())
}

#[test]
fn with_no_preference_the_response_matches_the_request() {
    for accept in [&[][..], &[("accept", "*/*")], &[("accept", "application/*")], &[("accept", "")]] {
        assert_eq!(answer("", &[&[JSON], accept].concat(), JSON_NOTE).unwrap(), "application/json");
        assert_eq!(answer("", &[&[XML], accept].concat(), XML_NOTE).unwrap(), "application/xml");
    }
}

#[test]
fn accept_decides_by_quality_then_closeness_then_order() {
    for (accept, expected) in [
        ("application/json", Ok("application/json")),
        ("APPLICATION/JSON; charset=utf-8", Ok("application/json")),
        ("application/json, application/xml", Ok("application/json")),
        ("application/xml;q=0.4, application/json; Q=0.5", Ok("application/json")),
        ("*/*, application/json", Ok("application/json")),
        ("application/xml;q=0, */*", Ok("application/json")),
        ("application/json;q=0.1, */*", Ok("application/xml")),
        ("text/html, image/gif, *; q=.2", Ok("application/xml")),
        ("text/html;x=\"a,application/xml\", application/json;q=0.1", Ok("application/json")),
        ("application/json;profile=a;q=0, application/json;q=0.5", Ok("application/json")),
        ("application/xml;v=9;q=0, */*", Ok("application/xml")),
        ("application/json;v=9, application/json;q=0.1, application/xml;q=0.5", Ok("application/xml")),
        ("application/json;v=9", Ok("application/json")),
        ("application/xml;q=1;ext=a, application/xml;q=0", Ok("application/xml")),
        ("application/xml, application/json;charset=utf-8", Ok("application/xml")),
        ("application/json, application/json;charset=\"UTF-8\";q=0", Err(406)),
        ("application/json;v=9, application/json;q=0", Err(406)),
        ("application/json;v=9;q=0", Err(406)),
        ("text/xml", Ok("text/xml")),
        ("text/html", Err(406)),
        ("application/*;q=0", Err(406)),
        ("*/*;q=0", Err(406)),
    ] {
        assert_eq!(answer("", &[XML, ("accept", accept)], XML_NOTE), expected.map(String::from), "{accept}");
    }
    let twice = [XML, ("accept", "text/html"), ("accept", "application/json")];
    assert_eq!(answer("", &twice, XML_NOTE).unwrap(), "application/json");
}

#[test]
fn res_format_overrides_accept() {
    assert_eq!(answer("?resFormat=JSON", &[XML, ("accept", "text/html")], XML_NOTE).unwrap(), "application/json");
    assert_eq!(answer("?resFormat=xml", &[JSON], JSON_NOTE).unwrap(), "application/xml");
    assert_eq!(answer("?resFormat=", &[JSON], JSON_NOTE).unwrap(), "application/json");
    for query in ["?resFormat=YAML", "?resFormat=%FF", "?resFormat=XML&resFormat=JSON"] {
        assert_eq!(answer(query, &[JSON], JSON_NOTE), Err(406), "{query}");
    }
}

#[test]
fn accept_is_no_obstacle_where_no_document_is_returned() {
    for (method, path) in [("DELETE", "n1"), ("GET", "n1/payload")] {
        let http = request(method, &format!("{NOTES_PATH}/{path}"), &[("accept", "image/png")], "");
        assert!(Request::from_http(&http).is_ok());
    }
}

#[test]
fn a_multipart_request_is_answered_in_the_format_of_its_document() {
    let upload = UploadNote::new(shelf(), Upload(Note::new("hi"), vec![Part::new("text/xml", "<a/>")]));
    for format in [Format::Json, Format::Xml] {
        let mut http = upload.to_http(&server().with_format(format)).unwrap();
        http.headers_mut().remove("accept");
        let response = UploadNote::write_response(&http, Ok(Created::reference("/n1")));
        assert_eq!(response.headers()["content-type"], format.media_type());
    }
}

#[test]
fn refusals_come_in_the_negotiated_format() {
    for (url, accept, status) in [
        ("/nowhere", "application/json", 404),
        ("/nowhere?resFormat=JSON", "application/xml", 404),
        (NOTES_PATH, "*/*", 400),
        (NOTES_PATH, "text/html", 406),
    ] {
        let http = request("POST", url, &[JSON, ("accept", accept)], "{");
        let response = Request::from_http(&http).unwrap_err().to_http();
        assert_eq!(response.status(), status);
        assert_eq!(response.headers()["content-type"], "application/json");
        assert!(RequestError::from_json(response.body()).is_ok());
    }
}

#[test]
fn options_set_the_default_format_and_the_style() {
    let options =
        (Options::new().with_format(Format::Json)).with_lists(ListStyle::General).with_scalars(ScalarStyle::Native);
    let http = request("GET", NOTES_PATH, &[], "");
    let note = Note::new("hi").with_size(2_u32).with_tag(["a"]);
    let response = FindNote::write_response_with(&http, Ok(Some(note)), &options);
    assert_eq!(response.body(), br#"{"note":{"text":"hi","size":2,"tag":"a"}}"#);

    let legacy = server().with_options(Options::new().with_legacy_namespace(true));
    let response = Request::from_http_with(&http, &legacy).unwrap_err().to_http();
    assert!(String::from_utf8_lossy(response.body()).contains("urn:oma:xml:rest:common:1"));
}
