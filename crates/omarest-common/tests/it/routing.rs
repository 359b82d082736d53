use http::Method;
use omarest_common::exceptions::{INVALID_VALUE, MISSING_INPUT, NO_VALID_ADDRESSES};
use omarest_common::{
    ApiRequest, Document, Operation, Options, Resource, Route, Server, VersionedResourceList, WriteError,
};

use crate::api::*;

fn get(url: &str) -> Result<Request, omarest_common::Refusal> {
    Request::from_http(&request("GET", url, &[], ""))
}

#[test]
fn variables_are_percent_encoded() {
    let http = GetNote::new(shelf(), "a/b c%é?#").to_http(&server()).unwrap();
    assert_eq!(http.method(), "GET");
    assert_eq!(http.uri().to_string(), format!("https://example.com{NOTES_PATH}/a%2Fb%20c%25%C3%A9%3F%23"));
}

#[test]
fn no_id_changes_the_route() {
    for id in ["/", "%2F", "%", "%25", "a/payload", "../x", "...", "notes", "v1", "+", " ", "a;b", "\\", "\r\n"] {
        let operation = GetNote::new(Shelf::new("notes", "v1"), id);
        let read = Request::from_http(&operation.to_http(&server()).unwrap());
        assert_eq!(read, Ok(operation.into()), "{id:?}");
    }
}

#[test]
fn an_id_that_proxies_would_remove_is_not_sent() {
    for id in ["", ".", ".."] {
        let error = DeleteNote::new(shelf(), id).to_http(&server()).unwrap_err();
        assert!(matches!(error, WriteError::Url(_)));
        assert!(error.to_string().contains("noteId"), "{error}");
    }
}

#[test]
fn dots_that_arrive_are_an_id_and_not_a_step() {
    for segment in ["..", "%2E%2E", "%2e."] {
        assert_eq!(get(&format!("{NOTES_PATH}/{segment}")), Ok(GetNote::new(shelf(), "..").into()));
    }
    assert!(NoteResource::new(shelf(), "..").url(&server()).as_str().ends_with("/notes/%2E%2E"));
}

#[test]
fn a_path_is_read_raw_or_encoded_under_any_base_with_or_without_a_trailing_slash() {
    for url in [
        "/notes/v1/main/tel:+19585550100/notes/n1",
        "/a/b/notes/v1/main/tel%3a%2b19585550100/notes/n1/",
        "http://host:8080/notes/notes/v1/main/tel:%2B19585550100/%6Eotes/n1?unknown=1",
    ] {
        let Ok(Request::GetNote(read)) = get(url) else { panic!("{url}") };
        assert_eq!(read.resource.shelf.user_id.as_str(), "tel:+19585550100");
        assert_eq!(read.resource.note_id, "n1");
    }
}

#[test]
fn a_known_server_serves_only_its_own_base_path() {
    let read = |url: &str| Request::from_http_with(&request("GET", url, &[], ""), &server());
    assert!(read("/api/notes/v1/s/u/notes/n1").is_ok());
    for url in ["/notes/v1/s/u/notes/n1", "/other/notes/v1/s/u/notes/n1", "/api/x/notes/v1/s/u/notes/n1"] {
        assert_eq!(read(url).unwrap_err().status(), 404, "{url}");
    }
}

#[test]
fn a_literal_segment_wins_over_a_variable() {
    let refusal = get(&format!("{NOTES_PATH}/upload")).unwrap_err();
    assert_eq!(refusal.to_http().headers()["allow"], "POST");
}

#[test]
fn an_unknown_path_is_404() {
    for url in ["/", "*", "/notes/v1", "/notes/v1/s/u/notes/n1/other", "/notes/v1/s//notes", "/notes/v1/s/u/notes//"] {
        let refusal = get(url).unwrap_err();
        assert_eq!(refusal.status(), 404, "{url}");
        assert!(refusal.is(&NO_VALID_ADDRESSES));
    }
}

#[test]
fn another_method_is_405_with_allow() {
    for (path, allow) in [("notes", "GET, POST"), ("notes/n1", "GET, DELETE"), ("purge", "POST, DELETE")] {
        let http = request("PUT", &format!("/notes/v1/s/u/{path}"), &[], "");
        let response = Request::from_http(&http).unwrap_err().to_http();
        assert_eq!(response.status(), 405);
        assert_eq!(response.headers()["allow"], allow);
    }
}

#[test]
fn a_faulty_variable_is_400_and_named() {
    for (url, name) in [("/notes/v1/s/u/notes/%FF", "noteId"), ("/notes/v1/s/u/notes/n/tags/x", "tagId")] {
        let refusal = get(url).unwrap_err();
        assert!(refusal.is(&INVALID_VALUE));
        assert_eq!(refusal.request_error().unwrap().variables()[1], name);
    }
}

#[test]
fn another_version_is_300_with_the_one_offered() {
    let http = request("GET", "/api/notes/v2/s/u/notes/n1?resFormat=JSON", &[], "");
    let response = Request::from_http_with(&http, &server()).unwrap_err().to_http();
    let url = "https://example.com/api/notes/v1/s/u/notes/n1?resFormat=JSON";
    assert_eq!((response.status().as_u16(), response.headers()["location"].to_str().unwrap()), (300, url));
    let offered = VersionedResourceList::from_json(response.body()).unwrap();
    assert_eq!(offered.resource_reference[0].api_version, "v1");
    assert_eq!(offered.resource_reference[0].resource_url.as_str(), url);
    assert_eq!(GetNote::read_response(response).unwrap_err().versions(), Some(&offered));
}

#[test]
fn the_version_redirect_never_leaves_the_host() {
    for (base, safe) in [("//other.example", "/other.example"), ("/\\other.example", "/%5Cother.example")] {
        let refusal = get(&format!("http://host{base}/notes/v2/s/u/notes/n1")).unwrap_err();
        assert_eq!(refusal.headers()["location"], format!("{safe}/notes/v1/s/u/notes/n1"));
    }
}

#[test]
fn a_server_may_name_its_version() {
    let server = server().with_api_version("0.1");
    let http = GetNote::new(shelf(), "n1").to_http(&server).unwrap();
    assert!(http.uri().path().starts_with("/api/notes/0.1/"));
    assert!(Request::from_http_with(&http, &server).is_ok());
    assert_eq!(Request::from_http(&http).unwrap_err().status(), 300);
}

#[test]
fn one_operation_may_have_two_methods() {
    let purge = PurgeNotes::new(shelf(), Note::new("old"));
    for (server, method) in [(server(), "POST"), (server().with_preferred_method(Method::DELETE), "DELETE")] {
        let http = purge.to_http(&server).unwrap();
        assert_eq!(http.method(), method);
        assert_eq!(Request::from_http(&http), Ok(purge.clone().into()));
        assert_eq!(GetNote::new(shelf(), "n1").to_http(&server).unwrap().method(), "GET");
    }
}

#[test]
fn query_parameters_go_both_ways() {
    let find = FindNote::new(shelf(), "a&b=c +#").with_max_entries(3).with_order(Order::Newest).with_tag(["x", ""]);
    let http = find.to_http(&server()).unwrap();
    assert_eq!(http.uri().query(), Some("text=a%26b%3Dc%20%2B%23&maxEntries=3&order=Newest&tag=x&tag="));
    assert_eq!(Request::from_http(&http), Ok(find.into()));
    assert_eq!(get(&format!("{NOTES_PATH}?TEXT=a+b/c")), Ok(FindNote::new(shelf(), "a+b/c").into()));
}

#[test]
fn an_empty_optional_parameter_is_not_set_unless_reading_is_strict() {
    let url = format!("{NOTES_PATH}?text=&maxEntries=&order&order=Oldest");
    assert_eq!(get(&url), Ok(FindNote::new(shelf(), "").with_order(Order::Oldest).into()));
    let strict = server().with_options(Options::new().with_strict(true));
    assert_eq!(Request::from_http_with(&request("GET", &url, &[], ""), &strict).unwrap_err().status(), 400);

    let http = request("GET", &format!("{NOTES_PATH}/n1/payload"), &[("range", "")], "");
    assert_eq!(Request::from_http(&http), Ok(GetPayload::new(NoteResource::new(shelf(), "n1")).into()));
}

#[test]
fn head_is_a_get_whose_answer_has_no_body() {
    let [head, get] = ["HEAD", "GET"].map(|method| request(method, &format!("{NOTES_PATH}/n1"), &[], ""));
    assert_eq!(Request::from_http(&head), Request::from_http(&get));
    for result in [Ok(Lookup::Found(Note::new("hi"))), Err(NO_VALID_ADDRESSES.refusal(["Request-URI"]))] {
        let [short, full] = [&head, &get].map(|http| GetNote::write_response(http, result.clone()));
        assert_eq!(
            (short.status(), &short.headers()["content-type"]),
            (full.status(), &full.headers()["content-type"])
        );
        assert_eq!(short.headers()["content-length"], full.body().len().to_string());
        assert_eq!(short.body(), b"");
    }
    assert!(!GetNote::write_response(&head, Ok(Lookup::Archived)).headers().contains_key("content-length"));

    let refused = Request::from_http(&request("HEAD", "/notes/v1/s/u/purge", &[], "")).unwrap_err().to_http();
    assert_eq!((refused.status().as_u16(), refused.body().len()), (405, 0));
}

#[test]
fn a_faulty_query_is_400_and_named() {
    assert!(get(NOTES_PATH).unwrap_err().is(&MISSING_INPUT));
    for (query, name) in [("text=a&text=b", "text"), ("text=%FF", "text"), ("text&maxEntries=-1", "maxEntries")] {
        let refusal = get(&format!("{NOTES_PATH}?{query}")).unwrap_err();
        assert_eq!(refusal.status(), 400);
        assert_eq!(refusal.request_error().unwrap().variables()[..2], ["query parameter", name]);
    }
}

#[test]
fn an_unknown_value_in_a_query_is_refused_only_when_strict() {
    let http = request("GET", &format!("{NOTES_PATH}?text=a&order=Random"), &[], "");
    assert_eq!(Request::from_http(&http), Ok(FindNote::new(shelf(), "a").with_order("Random").into()));
    let strict = server().with_options(Options::new().with_strict(true));
    assert_eq!(Request::from_http_with(&http, &strict).unwrap_err().status(), 400);
}

#[test]
fn a_header_goes_both_ways_and_cannot_start_another() {
    let get = GetPayload::new(NoteResource::new(shelf(), "n1"));
    let http = get.clone().with_range("bytes=0-9").to_http(&server()).unwrap();
    assert_eq!(http.headers()["range"], "bytes=0-9");
    assert_eq!(Request::from_http(&http), Ok(get.clone().with_range("bytes=0-9").into()));
    assert!(matches!(get.with_range("a\r\nx: y").to_http(&server()), Err(WriteError::Header(_))));
}

#[test]
fn a_resource_url_is_read_back_absolute_or_relative() {
    let note = NoteResource::new(shelf(), "a/b");
    assert_eq!(note.url(&server()).as_str(), format!("https://example.com{NOTES_PATH}/a%2Fb"));
    for url in [
        note.url(&server()).as_str(),
        " //host/notes/v7/main/tel:+19585550100/notes/a%2Fb/?x=/y#z ",
        "notes/v1/main/tel:+19585550100/notes/a%2Fb",
    ] {
        assert_eq!(NoteResource::from_url(url).as_ref(), Ok(&note), "{url}");
    }
    for url in ["", "https://notes/v1/s/u/notes/n", NOTES_PATH] {
        let error = NoteResource::from_url(url).unwrap_err();
        assert!(error.to_string().contains("/notes/{noteId}"), "{error}");
    }
}

#[test]
fn a_resource_is_stored_as_its_variables() {
    let tag = Tag::new(NoteResource::new(shelf(), "n/1"), 7_u32);
    let stored = r#"["main","tel:+19585550100","n/1","7"]"#;
    assert_eq!(serde_json::to_string(&tag).unwrap(), stored);
    assert_eq!(serde_json::from_str::<Tag>(stored).unwrap(), tag);
    assert!(serde_json::from_str::<NoteResource>(stored).is_err());
}

#[test]
fn the_route_table_can_be_searched() {
    let found = Route::find(Request::ROUTES, "https://host/x/notes/v9/main/acr%3Aauth/notes/n1").unwrap();
    assert_eq!((found.path(), found.api_version()), (NoteResource::PATH, "v9"));
    assert_eq!(found.route(&Method::GET), Some(&GetNote::ROUTE));
    assert_eq!(found.route(&Method::PUT), None);
    let variables = [("storeName", "main".into()), ("userId", "acr:auth".into()), ("noteId", "n1".into())];
    assert_eq!(found.variables().unwrap(), variables);
}

#[test]
fn a_server_root_is_an_http_url_and_nothing_more() {
    assert_eq!(Server::new("http://h:8080").unwrap().root(), "http://h:8080");
    assert_eq!(Server::new("https://h/a b//").unwrap().root(), "https://h/a%20b");
    for root in ["", "example.com/api", "ftp://h", "https://h/?a", "https://h/#a", "https://me:secret@h"] {
        assert!(!Server::new(root).unwrap_err().to_string().contains("secret"), "{root}");
    }
}

#[test]
fn a_link_is_followed_absolute_or_relative() {
    for (link, url) in [
        ("https://media.example/x?sig=a%2Fb#top", "https://media.example/x?sig=a%2Fb"),
        ("/cpaas/notes/n 1", "https://example.com/cpaas/notes/n%201"),
        ("notes/v1/s/u/notes/n1", "https://example.com/api/notes/v1/s/u/notes/n1"),
    ] {
        assert_eq!(GetNote::at(link).to_http(&server()).unwrap().uri(), url);
    }
    for link in ["", "file:///notes", "tel:+19585550100"] {
        assert!(matches!(GetNote::at(link).to_http(&server()), Err(WriteError::Url(_))), "{link}");
    }
}

#[test]
fn parameters_replace_those_of_a_link() {
    let http = FindNote::at("/x?sig=1&maxEntries=9", "a").with_max_entries(2).to_http(&server()).unwrap();
    assert_eq!(http.uri().query(), Some("sig=1&text=a&maxEntries=2"));
}

#[test]
fn a_parameter_of_any_integer_type_takes_a_literal() {
    const LOCATION: omarest_common::Api = omarest_common::Api::new("location", "v1");
    omarest_common::resource! {
        struct Queries(LOCATION, "/queries") {}
        GET Locate {
            required_query { "accuracy" => accuracy: u32; }
            query {
                "age" => age: Option<u16> as with_age;
                "zone" => zones: Vec<u8> as with_zones;
            }
            response ();
        }
    }
    let request = Locate::new(1000).with_age(5).with_zones([1, 2]).to_http(&server()).unwrap();
    assert_eq!(request.uri().query(), Some("accuracy=1000&age=5&zone=1&zone=2"));
}
