//! URLs after a chat has changed under them, and tokens in place of addresses.

use omarest_chat::AnonymizationFlag::{TokenLink, UseToken};
use omarest_chat::MessageStatus::{Displayed, RevokeRequested};
use omarest_chat::operations::*;
use omarest_chat::rules::{Context, Policy, Session};
use omarest_chat::*;

use crate::world::*;

const TOKEN: &str = "sip:sess001@Chat.Example;user=rcstk";

#[test]
fn a_second_extension_invites_or_is_refused() {
    let mut world = World::with(Policy::new()).connected();
    world.ask(extend(session(ALICE, BOB), CAROL));
    world.heard();
    assert_eq!(world.ask(extend(session(BOB, ALICE), DAVE)), "409 SVC2004");
    let closed = ExtensionParameters::new([ParticipantInformation::new(CAROL)]).with_is_closed(true);
    assert_eq!(world.ask(ExtendSession::new(session(ALICE, BOB), closed)), "409 SVC2004");
    assert_eq!(world.heard(), NOTHING);
    assert_eq!(world.ask(extend(session(ALICE, BOB), DAVE)), "303 /alice/group/sess001");
    assert_eq!(world.heard(), ["dave: invited to alice Connected, bob Invited, carol Invited, dave Invited"]);
}

#[test]
fn a_correlator_makes_extending_an_adhoc_chat_safe_to_repeat() {
    let mut world = World::with(Policy::new());
    let extend = |other: &str, invited: &str| {
        let participant = ParticipantInformation::new(invited).with_client_correlator("c1");
        ExtendSession::new(SessionResource::adhoc(ALICE, other), ExtensionParameters::new([participant]))
    };
    assert_eq!([(); 2].map(|()| world.ask(extend(BOB, CAROL))), ["303 /alice/group/sess001"; 2]);
    assert_eq!(world.ask(extend(BOB, DAVE)), "409 SVC0005");
    assert_eq!(world.heard().len(), 2);
    assert_eq!(world.ask(extend(DAVE, CAROL)), "303 /alice/group/sess002");
}

#[test]
fn a_report_names_the_id_under_which_its_participant_has_come_back() {
    let mut world = World::with(Policy::new()).grouped(&[BOB]);
    world.ask(SendGroupMessage::new(group(ALICE), tracked("hi")));
    world.ask(DeleteParticipant::new(group(BOB), BOB));
    assert_eq!(world.ask(add(BOB, BOB)), "201 /bob/group/sess001/participants/part004");
    world.heard();
    let message = |user| GroupMessageResource::new(group(user), "msg001");
    assert_eq!(world.ask(SetGroupMessageStatus::new(message(BOB), "part002", Displayed)), "204");
    assert!(world.heard_with_links()[0].ends_with("Participant=/alice/group/sess001/participants/part004"));
    assert_eq!(world.call(GetGroupMessageStatus::new(message(ALICE), "part004")).unwrap().status, Displayed);
}

#[test]
fn the_right_to_rejoin_outlasts_a_new_invitation() {
    for (seconds, id) in [(0, "part004"), (180, "part005")] {
        let mut world = World::with(Policy::new()).grouped(&[BOB]);
        world.ask(DeleteParticipant::new(group(BOB), BOB));
        world.ask(add(ALICE, BOB));
        world.wait(seconds);
        assert_eq!(world.ask(add(BOB, BOB)), format!("201 /bob/group/sess001/participants/{id}"));
        assert!(world.ask(SendGroupMessage::new(group(BOB), "back")).starts_with("201"));
    }
}

#[test]
fn a_client_reports_a_display_in_a_group_with_only_the_links_of_the_table() {
    let relations = ["GroupChatSessionInformation", "GroupSessionInformation", "ChatSessionInformation"];
    for (relation, query) in relations.into_iter().zip(["", "/?token=a/b", ""]) {
        let mut world = World::with(Policy::new()).grouped(&[BOB]);
        world.ask(SendGroupMessage::new(group(ALICE), tracked("hi")));
        let Notification::Message(mut message) = world.deliveries().remove(0).notification else { panic!() };
        let [session, url] = [0, 1].map(|index| format!("{}{query}", message.link[index].href));
        message.link = vec![common::Link::new(relation, session), common::Link::new(rel::CHAT_MESSAGE, url)];
        world.call(message.report_displayed().unwrap()).unwrap();
        assert_eq!(world.heard(), ["alice: Displayed"]);
    }
}

#[test]
fn a_row_says_that_revoked_media_is_gone() {
    let (server, policy) = (server(), Policy::new());
    let cx = Context::new(&server, &policy, start());
    let send = SendMessage::adhoc(ALICE, BOB, "hi");
    let (mut message, _) = Session::adhoc(&send.resource.session, cx).unwrap().send(&send, "m", cx).unwrap();
    let at = |user| MessageResource::new(SessionResource::adhoc(user, ALICE), "m");
    drop(message.report(&set_status(send.resource.session, "m", RevokeRequested), cx).unwrap());
    assert!(message.has_media_at(&at(BOB), cx) && !message.has_media_at(&at(CAROL), cx));
    drop(message.update(MessageStatus::Revoked, cx));
    assert!(!message.has_media_at(&at(BOB), cx));
}

fn hidden() -> World {
    let mut world = World::new(Policy::new().with_token_domain("Chat.Example".to_owned()), &[ALICE, BOT]);
    world.ask(CreateSession::invite(ChatSessionInformation::new(ALICE, BOT).with_anonymization(UseToken)));
    assert_eq!(world.heard(), [format!("bot: invited by {TOKEN}")]);
    world
}

#[test]
fn a_user_stays_behind_one_token_until_it_is_linked() {
    let mut world = hidden();
    world.wait(20 * 24 * 3600);
    world.heard();
    world.ask(CreateSession::invite(ChatSessionInformation::new(BOT, TOKEN)));
    world.ask(SendMessage::adhoc(BOT, TOKEN, "news"));
    assert_eq!(world.heard(), ["alice: invited by bot", "alice: news from bot"]);
    assert_eq!(
        world.ask(AcceptSession::new(SessionResource::new(ALICE, BOT, "sess002"), ParticipantStatus::Connected)),
        "204"
    );
    world.ask(SendMessage::adhoc(ALICE, BOT, "thanks"));
    let heard = world.heard_with_links().concat();
    assert!(heard.contains("Accepted") && heard.contains("thanks") && !heard.contains("alice"), "{heard}");

    world.ask(CreateSession::invite(ChatSessionInformation::new(ALICE, BOT).with_anonymization(TokenLink)));
    world.ask(SendMessage::adhoc(ALICE, BOT, "me"));
    assert_eq!(world.heard(), [format!("bot: invited by alice, {TOKEN}"), "bot: me from alice".to_owned()]);
}

#[test]
fn a_token_serves_its_bot_in_chats_of_two_and_nobody_else() {
    let mut world = hidden();
    assert_eq!(world.ask(SendMessage::adhoc(BOB, TOKEN, "hi")), "404 SVC0004");
    assert_eq!(world.ask(SendMessage::adhoc(TOKEN.to_lowercase(), BOT, "hi")), "403 POL2003");
    assert_eq!(world.ask(CreateGroup::new(BOT, group_of(&[TOKEN]))), "403 POL1040");
    assert_eq!(world.ask(extend(SessionResource::adhoc(BOT, TOKEN), BOB)), "403 POL1040");
    assert_eq!(world.ask(extend(SessionResource::adhoc(ALICE, BOT), BOB)), "403 POL1040");
    assert_eq!(world.heard(), NOTHING);
    // Another provider's token is an address like any other.
    assert!(world.ask(SendMessage::adhoc(BOT, "sip:t@other.example;user=rcstk", "hi")).starts_with("201"));
}

#[test]
fn a_bot_cannot_test_an_address_against_a_hidden_users_message() {
    let mut world = hidden();
    world.ask(SendMessage::adhoc(ALICE, BOT, "hi"));
    let answers = [ALICE, BOB].map(|guess| {
        let message = MessageResource::new(SessionResource::adhoc(BOT, guess), "msg001");
        let revoke = SetMessageStatus::new(&message, RevokeRequested);
        [world.ask(GetMessageStatus::new(&message)), world.ask(revoke.clone()), world.ask(revoke)]
    });
    assert_eq!(answers, [["404 SVC0004", "200", "409 POL1039"]; 2]);
}
