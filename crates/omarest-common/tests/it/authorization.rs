use omarest_common::exceptions::{ACCESS_DENIED, INVALID_ACCESS_TOKEN, INVALID_INPUT};
use omarest_common::{Address, Api, ApiRequest, Operation, Route, Scopes};

use crate::api::*;

#[test]
fn an_operation_needs_one_of_its_entries_or_the_full_scope() {
    let routes: [Route; 4] = [GetNote::ROUTE, FindNote::ROUTE, DeleteNote::ROUTE, GetTag::ROUTE];
    for (granted, allowed) in [
        ("", [false, false, false, false]),
        ("NOTES.READ notes", [false, false, false, false]),
        ("notes.read", [true, true, false, false]),
        ("other  notes.write", [false, true, false, false]),
        ("notes.write notes.read", [true, true, true, false]),
        ("notes.all", [true, true, true, true]),
    ] {
        assert_eq!(routes.map(|route| route.is_allowed_by(&granted.into())), allowed, "{granted}");
    }
    assert!(Scopes::default().allows(&Api::new("open", "v1"), &[]));
}

#[test]
fn a_missing_scope_is_403_with_a_challenge() {
    let request = Request::from(GetNote::new(shelf(), "n1"));
    assert_eq!(request.authorize(&"notes.read".into()), Ok(()));
    let refusal = request.authorize(&"notes.write".into()).unwrap_err();
    assert!(refusal.is(&ACCESS_DENIED));
    let challenge = r#"Bearer error="insufficient_scope", scope="notes.read""#;
    assert_eq!(refusal.to_http().headers()["www-authenticate"], challenge);
}

#[test]
fn acr_auth_becomes_the_owner_of_the_token() {
    let mut request = Request::from(GetNote::new(Shelf::new("main", Address::auth()), "acr:auth"));
    assert!(request.to_http(&server()).unwrap().uri().path().contains("/acr%3Aauth/"));
    request.resolve_auth(Some(&shelf().user_id)).unwrap();
    assert_eq!(request, GetNote::new(shelf(), "acr:auth").into());

    request.resolve_auth(Some(&"tel:+19585550199".into())).unwrap();
    assert_eq!(request.user(), Some(shelf().user_id));
}

#[test]
fn acr_auth_is_refused_with_no_user_or_the_wrong_one_and_nothing_changes() {
    let note = Note::new("hi").with_author("tel:+19585550199");
    let original = Request::from(CreateNote::new(Shelf::new("main", Address::auth()), note));
    let mut request = original.clone();
    assert!(request.resolve_auth(None).unwrap_err().is(&INVALID_ACCESS_TOKEN));
    assert!(request.resolve_auth(Some(&Address::auth())).unwrap_err().is(&INVALID_ACCESS_TOKEN));
    assert!(request.resolve_auth(Some(&shelf().user_id)).unwrap_err().is(&INVALID_INPUT));
    assert_eq!(request, original);
}

#[test]
fn the_token_goes_only_to_the_servers_own_origin() {
    let server = server().with_bearer_token("s3cret").unwrap();
    let http = GetNote::new(shelf(), "n1").to_http(&server).unwrap();
    assert_eq!(http.headers()["authorization"], "Bearer s3cret");
    assert!(!format!("{server:?} {http:?}").contains("s3cret"));
    for (link, sent) in [
        ("/x", true),
        ("https://EXAMPLE.com:443/x", true),
        ("http://example.com/x", false),
        ("https://example.com:8443/x", false),
        ("//other.example/x", false),
        ("https://example.com@other.example/x", false),
    ] {
        let http = GetNote::at(link).to_http(&server).unwrap();
        assert_eq!(http.headers().contains_key("authorization"), sent, "{link}");
    }
    assert!(server.with_bearer_token("a\r\nb").is_err());
}

#[test]
fn a_401_always_has_a_challenge() {
    let refusal = INVALID_ACCESS_TOKEN.refusal([]);
    assert_eq!(refusal.to_http().headers()["www-authenticate"], r#"Bearer error="invalid_token""#);
    let own = refusal.with_header(http::header::WWW_AUTHENTICATE, http::HeaderValue::from_static("Digest"));
    assert_eq!(own.to_http().headers()["www-authenticate"], "Digest");
}
