//! What a received message says of itself.

use omarest_chat::client::{Inbox, Message};
use omarest_chat::operations::NotificationWithMedia;
use omarest_chat::{Document, Notification};
use serde_json::json;

const USER: &str = "https://example.com/chat/v1/tel%3A%2B19585550100";

fn received(relation: &str, session: &str, message: &str) -> Message {
    let link = [(relation, session), ("ChatMessage", message)].map(|(rel, href)| json!({"rel": rel, "href": href}));
    let body = json!({"senderAddress": "tel:+19585550101", "chatMessage": {"text": "Hi"}, "link": link});
    let notification = Notification::from_json(json!({"chatMessageNotification": body}).to_string()).unwrap();
    Inbox::new().receive(NotificationWithMedia::new(notification)).unwrap()
}

#[test]
fn a_message_has_its_id_and_its_group() {
    let (pair, group) = (format!("{USER}/oneToOne/sip%3Ab%40example.com/adhoc"), format!("{USER}/group/g1"));
    let message = received("ChatSessionInformation", &pair, &format!("{pair}/messages/m%201"));
    assert_eq!((message.id().as_deref(), message.group()), (Some("m 1"), None));
    for relation in ["GroupChatSessionInformation", "GroupSessionInformation", "ChatSessionInformation"] {
        let message = received(relation, &group, &format!("{group}/messages/m2"));
        assert_eq!((message.id().unwrap().as_str(), message.group().unwrap().as_str()), ("m2", group.as_str()));
    }
    assert_eq!(received("ChatSessionInformation", &pair, "https://example.com/m/3").id(), None);
}
