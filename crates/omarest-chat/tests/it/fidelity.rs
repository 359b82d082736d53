//! What passes through the engine's rows comes out as it went in.

use omarest_chat::codec::arbitrary::Unstructured;
use omarest_chat::operations::*;
use omarest_chat::rules::{Context, Policy, Session, attachment};
use omarest_chat::*;

use crate::round_trips::random_bytes;
use crate::world::*;

/// Sends a message, and compares what arrives with what the state machine makes of it, which stores nothing.
fn arrives_whole(message: OutgoingMessage) -> bool {
    let (server, policy) = (server(), Policy::new());
    let cx = Context::new(&server, &policy, start());
    let send = SendMessage::adhoc(ALICE, BOB, message);
    let mut world = World::new(Policy::new(), &[BOB]);
    if let Err(refusal) = world.service.handle(send.clone(), world.now) {
        assert!(refusal.status().is_client_error(), "{refusal}");
        return false;
    }
    let (row, outcome) = Session::adhoc(&send.resource.session, cx).unwrap().send(&send, "msg001", cx).unwrap();
    let link = format!(
        r#"<link rel="ChatNotificationSubscription" href="{}"/>"#,
        SubscriptionResource::new(BOB, "sub001").url(&server)
    );
    let arrived = world.deliveries().remove(0).notification.to_xml().unwrap();
    let arrived = arrived.replace(&link, "").replacen("<callbackData>bob</callbackData>", "", 1);
    assert_eq!(arrived, outcome.notices[0].notification.to_xml().unwrap());
    for id in ["1", "2", "3"] {
        let fetched = world.service.handle(GetAttachment::new(row.resource(), id), world.now);
        assert_eq!(fetched.ok().as_ref(), attachment(&send.message.attachments, id));
    }
    true
}

#[test]
fn generated_messages_and_their_media_arrive_whole() {
    let generate = |seed| Unstructured::new(&random_bytes(seed, 400)).arbitrary().unwrap();
    assert!((0..200).filter(|seed| arrives_whole(generate(*seed))).count() > 150);
}

#[test]
fn members_that_only_xml_can_hold_arrive_whole() {
    let xml = r#"<c:isComposing xmlns:c="urn:oma:xml:rest:netapi:chat:1" xmlns:x="urn:x" x:on="root"><state>idle</state>
        <x:a x:b="1" c="2">one<x:d/>two</x:a><e>3</e><x:a/><f xmlns="urn:y"><g> 4 </g></f></c:isComposing>"#;
    let composing = IsComposing::from_slice(xml.as_bytes()).unwrap();
    assert!(arrives_whole(composing.into()));
}

/// A row that did not load would hold up every later notification to its receiver.
#[test]
fn the_deepest_message_that_can_be_read_arrives() {
    let nest = |depth: usize, open: &str, close: &str| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    let forms: [&dyn Fn(usize) -> String; 3] = [
        &|depth| format!(r#"{{"chatMessage": {{"text": "", "a": {}}}}}"#, nest(depth, r#"{"a":"#, "}")),
        &|depth| format!(r#"{{"chatMessage": {{"text": "", "a": {}}}}}"#, nest(depth, r#"{"a":[1,"#, "]}")),
        &|depth| {
            format!(
                r#"<chatMessage xmlns="{}"><text/>{}</chatMessage>"#,
                "urn:oma:xml:rest:netapi:chat:1",
                nest(depth, "<a/><a>", "</a>")
            )
        },
    ];
    for form in forms {
        let readable = (1..).map_while(|depth| ChatMessage::from_slice(form(depth).as_bytes()).ok());
        assert!(arrives_whole(readable.last().unwrap().into()));
    }
}

#[test]
fn a_generated_invitation_is_known_again_when_it_is_repeated() {
    let is_taken = |seed: &u64| {
        let mut session: NewSession = Unstructured::new(&random_bytes(*seed, 400)).arbitrary().unwrap();
        (session.information.originator_address, session.information.t_participant_address) =
            (ALICE.into(), BOB.into());
        session.information.client_correlator = Some("c".into());
        let mut world = World::new(Policy::new(), &[]);
        let mut invite = || world.service.handle(CreateSession::invite(session.clone()), start());
        invite().is_ok_and(|first| invite().unwrap().resource == first.resource)
    };
    assert!((0..200).filter(is_taken).count() > 100);
}

#[test]
fn rows_give_back_what_only_xml_can_hold() {
    let unknown = || [codec::Node::new("a").with_namespace("urn:x").with_child(codec::Node::attribute("b", "1"))];
    let mut world = World::new(Policy::new(), &[]);
    let mut subscription = subscription(BOB).with_client_correlator("c");
    let mut session = ChatSessionInformation::new(ALICE, BOB).with_client_correlator("c");
    let mut group = group_of(&[BOB]).with_client_correlator("c");
    subscription.callback_reference.extensions.extend(unknown());
    session.extensions.extend(unknown());
    group.participant[0].extensions.extend(unknown());
    let requests: [Request; 3] = [
        CreateSubscription::new(BOB, subscription).into(),
        CreateSession::invite(session).into(),
        CreateGroup::new(ALICE, group).into(),
    ];
    for request in requests {
        let request = request.to_http(&server().with_format(Format::Xml)).unwrap();
        let (first, again) = (world.exchange(&request), world.exchange(&request));
        assert!(String::from_utf8_lossy(first.body()).contains("urn:x"));
        assert_eq!((again.status().as_u16(), again.body()), (200, first.body()));
    }
    assert!(world.deliveries()[1].notification.to_xml().unwrap().contains("urn:x"));
}
