//! The resources, methods and scopes of Chat 5.1 and G.1.1.3.

use omarest_chat::common::Scopes;
use omarest_chat::operations::*;
use omarest_chat::*;

#[derive(Clone, Copy)]
enum Needs {
    Either,
    OneToOne,
    Group,
    Both,
}

/// Sections 6.1 to 6.16, then the two paths of this library's own for media.
const RESOURCES: [(&str, &str, Needs); 18] = [
    ("/subscriptions", "GET, POST", Needs::Either),
    ("/subscriptions/{subscriptionId}", "GET, DELETE", Needs::Either),
    ("/subscriptions/{subscriptionId}/duration", "GET, PUT", Needs::Either),
    ("/oneToOne/{otherUserId}", "POST", Needs::OneToOne),
    ("/oneToOne/{otherUserId}/{sessionId}", "GET, DELETE", Needs::OneToOne),
    ("/oneToOne/{otherUserId}/{sessionId}/status", "PUT", Needs::OneToOne),
    ("/oneToOne/{otherUserId}/{sessionId}/extend", "POST", Needs::Both),
    ("/oneToOne/{otherUserId}/{sessionId}/messages", "POST", Needs::OneToOne),
    ("/oneToOne/{otherUserId}/{sessionId}/messages/{messageId}/status", "GET, PUT", Needs::OneToOne),
    ("/group", "GET, POST", Needs::Group),
    ("/group/{sessionId}", "GET, DELETE", Needs::Group),
    ("/group/{sessionId}/participants", "GET, POST", Needs::Group),
    ("/group/{sessionId}/participants/{participantId}", "GET, DELETE", Needs::Group),
    ("/group/{sessionId}/participants/{participantId}/status", "PUT", Needs::Group),
    ("/group/{sessionId}/messages", "POST", Needs::Group),
    ("/group/{sessionId}/messages/{messageId}/status/{participantId}", "GET, PUT", Needs::Group),
    ("/oneToOne/{otherUserId}/{sessionId}/messages/{messageId}/att/{attachmentId}", "GET", Needs::OneToOne),
    ("/group/{sessionId}/messages/{messageId}/att/{attachmentId}", "GET", Needs::Group),
];

fn bare(method: &str, url: &str) -> http::Request<()> {
    http::Request::builder().method(method).uri(url).body(()).unwrap()
}

#[test]
fn each_resource_allows_its_methods_and_names_them_to_any_other() {
    for (path, allowed, _) in RESOURCES {
        let url = format!("/chat/v1/tel:+19585550100{}", path.replace(['{', '}'], ""));
        for method in ["GET", "PUT", "POST", "DELETE"] {
            let refusal = Request::from_http(&bare(method, &url)).err().map(|refusal| refusal.to_http());
            match (allowed.contains(method), refusal) {
                (true, None) => assert!(matches!(method, "GET" | "DELETE")),
                (true, Some(response)) => {
                    assert_eq!(response.status(), 400, "{method} {path} lacks a body")
                }
                (false, response) => {
                    let response = response.unwrap();
                    assert_eq!(response.status(), 405, "{method} {path}");
                    assert_eq!(response.headers()["allow"], allowed, "{path}");
                }
            }
        }
    }
}

#[test]
fn each_operation_needs_the_scopes_of_its_resource() {
    let methods: usize = RESOURCES.iter().map(|(_, allowed, _)| allowed.split(',').count()).sum();
    assert_eq!(Request::ROUTES.len(), methods);
    let granted = [
        "",
        "oma_rest_chat.all_v2",
        "oma_rest_chat.one_to_one",
        "oma_rest_chat.group",
        "oma_rest_chat.group oma_rest_chat.one_to_one",
        "oma_rest_chat.all_v1",
    ];
    for route in Request::ROUTES {
        let path = route.path().strip_prefix("/{userId}").unwrap();
        let (.., needs) = RESOURCES.iter().find(|row| row.0 == path).unwrap();
        let expected = match needs {
            Needs::Either => [false, false, true, true, true, true],
            Needs::OneToOne => [false, false, true, false, true, true],
            Needs::Group => [false, false, false, true, true, true],
            Needs::Both => [false, false, false, false, true, true],
        };
        let allowed = granted.map(|scopes| route.is_allowed_by(&Scopes::from(scopes)));
        assert_eq!(allowed, expected, "{}", route.operation());
    }
}

#[test]
fn a_callback_allows_only_post() {
    for method in ["GET", "PUT", "DELETE"] {
        let response = Notification::from_http(&bare(method, "/any")).unwrap_err().to_http();
        assert_eq!(response.status(), 405);
        assert_eq!(response.headers()["allow"], "POST");
    }
}

#[test]
fn separators_in_an_id_do_not_change_the_route() {
    let server = Server::new("http://chat.example/base").unwrap();
    let operation = GetSession::new("sip:a/b@example.com;x=?#", "tel:+19585550101", "s/../messages");
    let request = operation.to_http(&server).unwrap();
    assert_eq!(Request::from_http(&request).unwrap(), operation.into());
}
