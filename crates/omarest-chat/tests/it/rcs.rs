//! What RCS carries, through a service in memory.

#[path = "../../examples/card_bot.rs"]
#[expect(dead_code, reason = "its `main`")]
mod card_bot;

use omarest_chat::codec::arbitrary::Unstructured;
use omarest_chat::operations::{GetAttachment, OutgoingContent, OutgoingMessage, SendMessage};
use omarest_chat::rcs::Content;
use omarest_chat::rcs::composing::{IsComposing, State};
use omarest_chat::rules::Policy;
use omarest_chat::{Notification, Part};

use crate::world::{ALICE, BOB, World};

#[test]
fn the_example_bot_acts_on_the_chip_that_was_tapped() {
    for (label, answer) in [("Today", "It comes by six."), ("Tomorrow", "It comes tomorrow morning.")] {
        let mut lines = Vec::new();
        card_bot::converse(label, |line| lines.push(line)).unwrap();
        let seen = format!("Alice sees [\"Your parcel is at our depot\"] and taps {label:?}");
        assert_eq!(lines, [seen, format!("Alice reads {answer:?}")]);
    }
}

#[test]
fn a_text_and_a_typing_indication_use_chats_own_documents() {
    assert_eq!(OutgoingMessage::from_content(&"Hi".into()), Ok("Hi".into()));
    let typing = OutgoingMessage::from_content(&IsComposing::new(State::Active).into()).unwrap();
    assert!(matches!(typing.content, OutgoingContent::Composing(_)) && typing.attachments.is_empty());
}

#[test]
fn any_content_reaches_its_receiver_equal() {
    for seed in 0..150 {
        let mut bytes = vec![0; 1024];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        let content: Content = Unstructured::new(&bytes).arbitrary().unwrap();
        let message = OutgoingMessage::from_content(&content).unwrap();
        assert_eq!(message.to_content(), content);

        let mut world = World::with(Policy::new());
        world.call(SendMessage::adhoc(ALICE, BOB, message)).unwrap();
        let received = match world.deliveries().remove(0).notification {
            Notification::Message(message) => message.to_content(),
            Notification::MultimediaMessage(multimedia) => {
                let links = multimedia.message.attachment.iter().map(|attachment| &attachment.link.href);
                let parts: Vec<Part> = links.map(|link| world.call(GetAttachment::at(link)).unwrap()).collect();
                multimedia.message.to_content(&parts)
            }
            other => panic!("{other:?}"),
        };
        // A form gives each attachment a disposition, which an untyped part keeps.
        let typed = |content: &Content| {
            content.items().filter(|item| !matches!(item, Content::Other(_))).cloned().collect::<Vec<_>>()
        };
        assert_eq!((typed(&received), received.items().count()), (typed(&content), content.items().count()));
    }
}
