//! Notifications on the wire, and answering them. Chat 6.17 to 6.24.

use omarest_chat::common::{Link, NotificationFormat, Scopes};
use omarest_chat::operations::scopes;
use omarest_chat::*;

use crate::world::*;

fn links(pairs: &[(&str, &str)]) -> Vec<Link> {
    pairs.iter().map(|(rel, href)| Link::new(*rel, *href)).collect()
}

/// Each kind of notification with the links that it must carry, and whether the scopes
/// `one_to_one` and `group` allow it.
fn each_kind(keep: impl Fn(usize) -> bool) -> [(Notification, [bool; 2]); 8] {
    let to = |relations: &[&str]| -> Vec<Link> {
        let kept = relations.iter().enumerate().filter(|(index, _)| keep(*index));
        kept.map(|(_, relation)| Link::new(*relation, "http://chat.example/x")).collect()
    };
    let (session, group) = ("ChatSessionInformation", "GroupChatSessionInformation");
    let message = ChatMessageNotification::new([ALICE], ChatMessage::new("hi"));
    let multimedia = MultimediaChatMessageNotification::new([ALICE], IncomingMultimediaChatMessage::new());
    let status = ChatMessageStatusNotification::new(MessageStatus::Delivered);
    let invitation = ChatSessionInvitationNotification::new([ALICE], BOB);
    let group_invitation = GroupChatSessionInvitationNotification::new(group_of(&[ALICE, BOB]).participant);
    let event = ChatEventNotification::new(EventType::SessionEnded);
    let participants = ChatParticipantStatusNotification::new([ParticipantStatusEntry::new(BOB)]);
    let cancellation = ChatSubscriptionCancellationNotification::new(to(&["ChatNotificationSubscription"]));
    [
        (message.with_link(to(&[session, "ChatMessage"])).into(), [true, true]),
        (multimedia.with_link(to(&[group, "IncomingMultimediaChatMessage"])).into(), [true, true]),
        (status.with_link(to(&[session, "ChatMessage"])).into(), [true, true]),
        (group_invitation.with_link(to(&[group, "ParticipantInformation"])).into(), [false, true]),
        (invitation.with_link(to(&[session])).into(), [true, false]),
        (event.with_link(to(&[group])).into(), [true, true]),
        (participants.with_link(to(&[group])).into(), [false, true]),
        (cancellation.into(), [true, true]),
    ]
}

#[test]
fn each_goes_from_server_to_client_in_the_subscribers_format_with_its_data() {
    let formats = [(None, "application/xml"), (Some(NotificationFormat::Json), "application/json")];
    for (format, content_type) in formats {
        let mut callback = CallbackReference::new("http://client.example/in").with_callback_data("mine");
        callback.notification_format = format;
        for (mut notification, _) in each_kind(|_| true) {
            let request = notification.to_http(&callback).unwrap();
            assert_eq!(request.uri(), "http://client.example/in");
            assert!(request.headers()["content-type"].to_str().unwrap().starts_with(content_type));
            let read = Notification::from_http(&request).unwrap();
            assert_eq!(read.callback_data(), Some("mine"));
            notification.set_callback_data(Some("mine".to_owned()));
            assert_eq!(read, notification);
        }
    }
}

#[test]
fn none_is_sent_without_a_link_that_it_must_carry() {
    let callback = CallbackReference::new("http://client.example/in");
    let without_first = each_kind(|index| index != 0).into_iter();
    for (notification, _) in without_first.chain(each_kind(|index| index != 1).into_iter().take(4)) {
        let error = notification.to_http(&callback).unwrap_err();
        assert!(error.to_string().contains("link"), "{error}");
    }
}

#[test]
fn each_needs_its_scope() {
    for (notification, expected) in each_kind(|_| true) {
        let is_allowed = |scope: &str| notification.is_allowed_by(&Scopes::from(scope));
        assert_eq!([scopes::ONE_TO_ONE, scopes::GROUP].map(is_allowed), expected);
        assert_eq!([scopes::ALL, "other"].map(is_allowed), [true, false]);
    }
}

#[test]
fn answers_follow_the_links_however_a_server_spells_them() {
    let mut message = ChatMessageNotification::new([ALICE], tracked("hi"));
    assert!(message.reply("x").unwrap_err().to_string().contains("ChatSessionInformation"));
    assert_eq!(message.report_displayed(), None);

    message.link = links(&[("chatSessionInformation", "/s/?token=1"), ("chatMessage", "/s/messages/m")]);
    assert_eq!(message.reply("x").unwrap().resource.as_str(), "/s/messages?token=1");
    assert_eq!(message.report_displayed().unwrap().resource.as_str(), "/s/messages/m/status");

    message.link = links(&[("GroupSessionInformation", "/g"), ("ChatMessage", "/g/messages/m")]);
    assert_eq!(message.reply("x").unwrap().resource.as_str(), "/g/messages");
    assert_eq!(message.report_displayed(), None);
    message.link.push(Link::new(rel::MESSAGE_STATUS_REPORT, "/report"));
    assert_eq!(message.report_displayed().unwrap().resource.as_str(), "/report");
    message.content = ChatMessage::new("no report wanted").into();
    assert_eq!(message.report_displayed(), None);
}

#[test]
fn invitations_are_answered_with_or_without_a_link_to_the_status() {
    let mut invitation = ChatSessionInvitationNotification::new([ALICE], BOB);
    invitation.link = links(&[("ChatSessionInformation", "/s")]);
    assert_eq!(invitation.accept().unwrap().resource.as_str(), "/s/status");
    assert_eq!(invitation.decline().unwrap().resource.as_str(), "/s");
    assert_eq!(invitation.reply("x").unwrap().resource.as_str(), "/s/messages");
    invitation.link.push(Link::new(rel::PARTICIPANT_SESSION_STATUS, "/yes"));
    assert_eq!(invitation.accept().unwrap().resource.as_str(), "/yes");

    let invitation = GroupChatSessionInvitationNotification::new(group_of(&[ALICE, BOB]).participant)
        .with_link(links(&[(" ParticipantInformation", "/g/p")]));
    assert_eq!(invitation.accept().unwrap().resource.as_str(), "/g/p/status");
    assert_eq!(invitation.decline().unwrap().resource.as_str(), "/g/p");
    assert!(invitation.reply("x").is_err());
    let invitation = invitation.with_link(links(&[("GroupChatSessionInformation", "/g")]));
    assert_eq!(invitation.reply("x").unwrap().resource.as_str(), "/g/messages");
}

#[test]
fn news_of_a_groups_message_names_the_participant() {
    let mut news = ChatMessageStatusNotification::new(MessageStatus::Displayed).with_link(links(&[
        ("ChatSessionInformation", "/chat/v1/u/group/g"),
        ("ChatMessage", "/chat/v1/u/group/g/messages/m"),
    ]));
    assert!(Notification::from(news.clone()).check().unwrap_err().to_string().contains("Participant"));
    news.link.push(Link::new(rel::PARTICIPANT, "/chat/v1/u/group/g/participants/p"));
    assert_eq!(Notification::from(news).check(), Ok(()));
}
