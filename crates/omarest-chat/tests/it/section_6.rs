//! The requirements of Chat section 6 that no flow shows.

use omarest_chat::common::{ResourceReference, Scopes};
use omarest_chat::operations::*;
use omarest_chat::rules::{Context, Policy, Session};
use omarest_chat::*;

use crate::world::*;

#[test]
fn url_variables_are_percent_encoded_inside_documents_too() {
    let odd = "sip:a/b?c#d@example.com";
    let mut world = World::new(Policy::new(), &[BOB]);
    world.ask(SendMessage::adhoc(odd, BOB, "hi"));
    let notification = world.deliveries().remove(0).notification;
    let expected = "/chat/v1/tel%3A%2B19585550101/oneToOne/sip%3Aa%2Fb%3Fc%23d%40example.com/adhoc";
    assert_eq!(notification.links()[0].href.as_str(), format!("{ROOT}{expected}"));
}

#[test]
fn a_malformed_address_is_served_and_validate_finds_it() {
    for address in ["tel:+B19585550102", "sip:a b@example.com", "acr:"] {
        assert!(Address::from(address).validate().is_err(), "{address}");
        let mut world = World::new(Policy::new(), &[BOB]);
        world.ask(SendMessage::adhoc(address, BOB, "hi"));
        assert_eq!(world.heard(), [format!("bob: hi from {address}")]);
    }
}

#[test]
fn acr_auth_is_never_a_user_and_urls_name_the_tokens_owner() {
    let mut world = World::with(Policy::new());
    assert_eq!(world.ask(SendMessage::adhoc(ALICE, "acr:auth", "hi")), "400 SVC0004");
    assert_eq!(world.ask(CreateSubscription::new("acr:auth", subscription(BOB))), "403 SVC2003");
    let request = SendMessage::adhoc("acr:auth", BOB, "hi").to_http(&server()).unwrap();
    let response = world.service.handle_http_authorized(&request, &ALICE.into(), &Scopes::from(scopes::ALL), world.now);
    assert_eq!(outcome(&response), "201 /alice/oneToOne/bob/adhoc/messages/msg002");
}

#[test]
fn requests_are_read_in_either_format_and_answered_in_the_one_accepted() {
    let formats = [(Format::Xml, "application/xml"), (Format::Json, "application/json")];
    for ((sent, _), (_, accepted)) in formats.into_iter().flat_map(|sent| formats.map(|accepted| (sent, accepted))) {
        let mut request = SendMessage::adhoc(ALICE, BOB, "hi").to_http(&server().with_format(sent)).unwrap();
        request.headers_mut().insert("accept", accepted.parse().unwrap());
        let response = World::new(Policy::new(), &[]).exchange(&request);
        assert_eq!(response.status(), 201);
        assert!(response.headers()["content-type"].to_str().unwrap().starts_with(accepted));
        assert_eq!(response.body().starts_with(b"{"), accepted.ends_with("json"));
    }
}

#[test]
fn no_session_is_given_the_id_adhoc() {
    let (server, policy) = (server(), Policy::new());
    let invite = CreateSession::invite(ChatSessionInformation::new(ALICE, BOB));
    let refusal = Session::create(&invite, ADHOC, None, Context::new(&server, &policy, start())).unwrap_err();
    assert_eq!(refusal.status(), 500);
}

#[test]
fn an_extension_and_a_message_are_answered_with_a_reference_to_their_location() {
    let mut world = World::with(Policy::new()).connected();
    let requests: [(Request, u16); 3] = [
        (SendMessage::new(session(ALICE, BOB), "hi").into(), 201),
        (extend(session(ALICE, BOB), CAROL).into(), 303),
        (SendGroupMessage::new(group(ALICE), "hi").into(), 201),
    ];
    for (request, status) in requests {
        let response = world.exchange(&request.to_http(&server()).unwrap());
        assert_eq!(response.status(), status);
        let reference = ResourceReference::from_slice(response.body()).unwrap();
        assert_eq!(response.headers()["location"], reference.resource_url.as_str());
    }
}

#[test]
fn an_added_participant_is_found_without_a_location() {
    let added = ParticipantInformation::new(BOB).with_resource_url("https://chat.example/part004");
    let response = http::Response::builder().status(201).header("content-type", "application/json");
    let read = AddParticipants::read_response(response.body(added.to_json()).unwrap()).unwrap();
    assert!(matches!(read, AddedParticipants::One(one) if one.location.as_str() == "https://chat.example/part004"));
}
