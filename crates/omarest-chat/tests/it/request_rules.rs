//! What a request may not hold. Client and server both refuse it.

use omarest_chat::operations::*;
use omarest_chat::*;

use crate::world::*;

/// Checks that a client does not write the request, and that a server answers its body with 400
/// and an error that says this.
fn refused<O: Operation>(operation: O, resource: impl Resource, body: &impl Document, says: &str) {
    let error = operation.to_http(&server()).err().unwrap();
    assert!(error.to_string().contains(says), "{error}");

    let request = http::Request::builder()
        .method(&O::ROUTE.methods()[0])
        .uri(resource.url(&server()).as_str())
        .header("content-type", "application/json")
        .body(body.to_json());
    let refusal = Request::from_http(&request.unwrap()).unwrap_err();
    assert_eq!(refusal.status(), 400);
    assert!(refusal.to_string().contains(says), "{refusal}");
}

macro_rules! assert_refused {
    ($operation:expr, $($body:ident).+, $says:expr) => {{
        let operation = $operation;
        refused(operation.clone(), operation.resource.clone(), &operation.$($body).+, $says);
    }};
}

const URL: &str = "http://chat.example/mine";

#[test]
fn a_post_has_no_resource_url() {
    let says = "resourceURL not permitted";
    let dave = || ParticipantInformation::new(DAVE);
    let session = ChatSessionInformation::new(ALICE, BOB);
    let message = ChatMessage::new("hi").with_resource_url(URL);
    let list = ParticipantList::new([dave()]).with_resource_url(URL);
    let multimedia = OutgoingMultimediaChatMessage::new().with_resource_url(URL);
    let adhoc = SessionResource::adhoc(ALICE, BOB);

    assert_refused!(CreateSubscription::new(BOB, subscription(BOB).with_resource_url(URL)), subscription, says);
    assert_refused!(CreateSession::invite(session.clone().with_resource_url(URL)), session.information, says);
    assert_refused!(CreateSession::invite(session.with_initial_message(message.clone())), session.information, says);
    assert_refused!(ExtendSession::new(&adhoc, list.clone()), extension, says);
    assert_refused!(SendMessage::new(&adhoc, message), message.content, says);
    assert_refused!(SendGroupMessage::new(group(ALICE), multimedia), message.content, says);
    assert_refused!(CreateGroup::new(ALICE, group_of(&[BOB]).with_resource_url(URL)), group, says);
    assert_refused!(AddParticipants::new(group(ALICE), list), participants, says);
    assert_refused!(AddParticipants::new(group(ALICE), dave().with_resource_url(URL)), participants, says);
}

#[test]
fn addresses_must_be_those_of_the_url() {
    let create = |originator, invited| CreateSession::new(ALICE, BOB, ChatSessionInformation::new(originator, invited));
    assert_refused!(create(CAROL, BOB), session.information, "originatorAddress");
    assert_refused!(create(ALICE, CAROL), session.information, "tParticipantAddress");
    assert_eq!(create("tel:+1-958-555-0100", BOB).check(), Ok(()));

    let usurper = ParticipantInformation::new(BOB).with_is_originator(true);
    let information = GroupChatSessionInformation::new().with_participant([usurper]);
    assert_refused!(CreateGroup::new(ALICE, information), group, "isOriginator");
}

#[test]
fn a_group_lists_somebody_and_nobody_twice() {
    assert_refused!(CreateGroup::new(ALICE, group_of(&[])), group, "participant is missing");
    assert_refused!(CreateGroup::new(ALICE, group_of(&[BOB, "tel:+1(958)5550101"])), group, "POL0013");
}

#[test]
fn only_the_server_sets_a_status_when_something_is_created() {
    let says = "status not permitted";
    let session = ChatSessionInformation::new(ALICE, BOB).with_status(ParticipantStatus::Connected);
    assert_refused!(CreateSession::invite(session), session.information, says);
    let bob = ParticipantInformation::new(BOB).with_status(ParticipantStatus::Connected);
    assert_refused!(AddParticipants::new(group(ALICE), bob.clone()), participants, says);
    assert_eq!(AddParticipants::new(group(BOB), bob).check(), Ok(()));
}

#[test]
fn an_invitation_is_answered_only_with_connected() {
    let says = "SVC0003: Invalid input value for message part status, valid values are Connected";
    for status in ["Invited", "Disconnected", "Disconnected-Booted", "Disconnected-Departed", "Maybe"] {
        let status = ParticipantStatus::from(status);
        assert_refused!(AcceptSession::new(session(BOB, ALICE), status.clone()), status, says);
        assert_refused!(AcceptGroup::new(ParticipantResource::new(group(BOB), "p"), status), status, says);
    }
}

#[test]
fn a_client_reports_only_display_and_asks_only_for_revocation() {
    for status in ["Sent", "Delivered", "Revoked", "RevokeFailed", "Failed", "Archived"] {
        assert_refused!(set_status(session(BOB, ALICE), "m", status.into()), report, "SVC0003");
    }
    let message = GroupMessageResource::new(group(BOB), "m");
    assert_refused!(SetGroupMessageStatus::new(message, "p", MessageStatus::RevokeRequested), report, "SVC0003");
}

#[test]
fn a_duration_is_not_negative() {
    assert_refused!(CreateSubscription::new(BOB, subscription(BOB).with_duration(-1)), subscription, "negative");
    assert_refused!(SetSubscriptionDuration::new(SubscriptionResource::new(BOB, "s"), -1), duration, "negative");
}

#[test]
fn a_long_user_id_is_not_compared_with_each_of_many_participants() {
    let user = format!("sip:{}@EXAMPLE.com", "a".repeat(60_000));
    let listed = (0..20_000).map(|number| ParticipantInformation::new(format!("sip:{number}@example.com")));
    let list = ParticipantList::new(listed);
    let information = GroupChatSessionInformation::new().with_participant(list.participant.clone());
    let (server, policy) = (server(), rules::Policy::new().with_max_document_bytes(usize::MAX));
    let cx = rules::Context::new(&server, &policy, start());

    // Comparing each time would read over a gigabyte.
    let began = std::time::Instant::now();
    let created = rules::Group::create(&CreateGroup::new(user.as_str(), information), "g", cx);
    assert!(created.unwrap_err().is(&exceptions::TOO_MANY_PARTICIPANTS));
    let adhoc = SessionResource::adhoc(user, BOB);
    let mut session = rules::Session::adhoc(&adhoc, cx).unwrap();
    let extended = session.extend(&ExtendSession::new(adhoc, list), "g", cx);
    assert!(extended.unwrap_err().is(&exceptions::TOO_MANY_PARTICIPANTS));
    assert!(began.elapsed().as_secs() < 10);
}
