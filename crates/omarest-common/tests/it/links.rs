//! URLs that a server gave.

use omarest_common::{ApiRequest, Operation, Resource, Route, Server, WriteError};

use crate::api::*;

fn sent_to(operation: impl Operation) -> Result<String, WriteError> {
    operation.to_http(&server()).map(|http| http.uri().to_string())
}

#[test]
fn a_link_to_another_resource_is_refused() {
    for (link, named) in [
        (NOTES_PATH.to_owned(), Notes::PATH),
        (format!("{NOTES_PATH}/?sig=secret"), Notes::PATH),
        (format!("{NOTES_PATH}/n1/%2E%2e"), Notes::PATH),
        (format!("{NOTES_PATH}/upload"), Uploads::PATH),
        (format!("{NOTES_PATH}/n1/tags/7"), Tag::PATH),
        ("https://other.example/notes/v2/s/u/purge".to_owned(), Purge::PATH),
        ("notes/v1/s/u/notes/n1/payload".to_owned(), Payload::PATH),
    ] {
        let Err(WriteError::Url(error)) = sent_to(DeleteNote::at(&link)) else { panic!("{link}") };
        let error = error.to_string();
        assert!(error.contains(&format!("{named}, but DeleteNote")) && !error.contains("secret"), "{error}");
    }
}

#[test]
fn a_link_to_the_resource_itself_or_to_no_known_one_is_followed() {
    for path in
        ["/notes/v1/s/u/notes/n1", "/notes/v1/notes/v1/notes/purge", "/notes/v1/s/u/blobs/7", "/files/v1/s/u/notes"]
    {
        assert_eq!(sent_to(DeleteNote::at(path)), Ok(format!("https://example.com{path}")));
    }
}

mod drafts {
    use omarest_common::Api;

    use crate::api::Note;

    const API: Api = Api::new("drafts", "v1");

    omarest_common::resource! {
        pub(super) struct Own(API, "/shared/{id}/own") { id: String }
        GET GetOwn { response Note; also_at [Shared]; }
        DELETE DeleteOwn { response (); }
    }

    omarest_common::resource! { pub(super) struct Shared(API, "/shared/{id}") { id: String } }

    omarest_common::requests! { pub(super) enum Reads { GetOwn } }
    omarest_common::requests! { pub(super) enum All { GetOwn, DeleteOwn } }
}

#[test]
fn an_api_that_names_no_table_still_refuses_a_parent_unless_the_operation_names_it() {
    assert!(sent_to(drafts::GetOwn::at("/drafts/v1/shared/7")).is_ok());
    assert!(sent_to(drafts::DeleteOwn::at("/drafts/v1/shared/7")).is_err());
    assert_eq!(drafts::Reads::ROUTES, &drafts::All::ROUTES[..1]);
    assert!(Route::find(drafts::All::ROUTES, "/drafts/v1/shared/7/own").is_some());
}

#[test]
fn a_relative_location_is_relative_to_the_request() {
    let shelf_url = "https://example.com/api/notes/v1/main/tel%3A%2B19585550100";
    let create = CreateNote::new(shelf(), Note::new("hi"));
    for (location, url) in [
        ("notes/n1", format!("{shelf_url}/notes/n1")),
        ("./a/../notes/n1?v=2", format!("{shelf_url}/notes/n1?v=2")),
        ("/n1", "https://example.com/n1".to_owned()),
        ("//cdn.example/n1", "https://cdn.example/n1".to_owned()),
        ("HTTP://Other.example:80/n1", "HTTP://Other.example:80/n1".to_owned()),
    ] {
        let created = create.read_response_from(&server(), response(201, &[("location", location)], "")).unwrap();
        assert_eq!(created.location.as_str(), url);
        assert_eq!(create.resource.resolve_location(&server(), location), created.location);
    }
}

#[test]
fn a_redirection_from_a_link_is_relative_to_that_link() {
    let link = "https://media.example/a/b";
    let moved = GetNote::at(link).read_response_from(&server(), response(303, &[("location", "/c")], ""));
    assert!(matches!(moved, Ok(Lookup::Moved(to)) if to.location.as_str() == "https://media.example/c"));
    let error = DeleteNote::at(link).read_response_from(&server(), response(307, &[("location", "c")], ""));
    assert_eq!(error.unwrap_err().location(), Some("https://media.example/a/c".into()));
}

#[test]
fn without_the_request_the_body_stands_in_for_a_location_that_depends_on_it() {
    let body = r#"{"note": {"text": "hi", "resourceURL": "https://example.com/whole/n1"}}"#;
    for (location, body, url) in [("n1", body, "https://example.com/whole/n1"), ("/n1", body, "/n1"), ("n1", "", "n1")]
    {
        let created = CreateNote::read_response(response(201, &[JSON, ("location", location)], body)).unwrap();
        assert_eq!(created.location.as_str(), url);
    }
}

#[test]
fn the_token_goes_to_a_trusted_origin_and_no_other() {
    let server: Server =
        server().with_trusted_origin("https://Poll.example:443/").unwrap().with_bearer_token("t").unwrap();
    for (link, has_token) in [
        ("https://poll.example/x", true),
        ("/x", true),
        ("http://poll.example/x", false),
        ("https://poll.example:8443/x", false),
        ("https://a.poll.example/x", false),
    ] {
        for http in [GetNote::at(link).to_http(&server), server.request(http::Method::POST, link, &())] {
            assert_eq!(http.unwrap().headers().contains_key("authorization"), has_token, "{link}");
        }
    }
    for origin in ["poll.example", "https://poll.example/only/here", "https://*.example", "https://me@poll.example"] {
        assert!(server.clone().with_trusted_origin(origin).is_err(), "{origin}");
    }
}
