//! Names, order and defaults that a round trip alone would not show to be right.

use omarest_chat::codec::ReadOptions;
use omarest_chat::common::CallbackReference;
use omarest_chat::*;

/// Reads strictly, which checks each name and the order, and expects the same text back.
fn exact<D: Document>(root: &str, content: &str) -> D {
    let xml = format!(r#"<chat:{root} xmlns:chat="urn:oma:xml:rest:netapi:chat:1">{content}</chat:{root}>"#);
    let document: D = ReadOptions::new().with_strict(true).read(xml.as_bytes()).unwrap();
    let written = document.to_xml().unwrap();
    assert!(written.ends_with(&xml), "{written}");
    document
}

#[test]
fn a_session_has_its_members_in_the_order_of_the_table() {
    let session: ChatSessionInformation = exact(
        "chatSessionInformation",
        "<subject>s</subject><originatorAddress>tel:+19585550100</originatorAddress>\
         <originatorName>a</originatorName><tParticipantAddress>acr:b</tParticipantAddress>\
         <tParticipantName>b</tParticipantName><anonymization>TokenLink</anonymization>\
         <status>Disconnected-Booted</status><clientCorrelator>c</clientCorrelator>\
         <resourceURL>http://chat.example/s</resourceURL><serviceCapability>\
         <capabilityId>Chat</capabilityId><version>1</version><status>Enabled</status>\
         </serviceCapability><initialMultimediaMessage><text>t</text><attachment>\
         <contentType>image/png</contentType><size>18446744073709551615</size>\
         <link rel=\"attachment\" href=\"cid:a\"/><name>n</name><thumbnail>\
         <contentType>image/gif</contentType><size>1</size><link rel=\"thumbnail\" href=\"cid:t\"/>\
         </thumbnail></attachment><trafficType>payment</trafficType></initialMultimediaMessage>",
    );
    assert!(session.status.unwrap().is_disconnected());
    assert!(matches!(session.initial_message, Some(OutgoingInitialMessage::Multimedia(_))));
}

#[test]
fn is_composing_keeps_elements_of_other_namespaces() {
    let composing: IsComposing = exact(
        "isComposing",
        "<state>active</state><lastactive>2030-01-01T00:00:00+02:00</lastactive>\
         <contenttype>audio</contenttype><refresh>90</refresh>",
    );
    assert_eq!(composing.state, ComposingState::Active);

    let xml =
        composing.to_xml().unwrap().replace("</refresh>", "</refresh><m:mood xmlns:m=\"urn:moods\">glad</m:mood>");
    let read: IsComposing = ReadOptions::new().with_strict(true).read(xml.as_bytes()).unwrap();
    assert_ne!(read, composing);
    assert!(read.to_xml().unwrap().contains("\"urn:moods\">glad<"));
    assert_eq!(IsComposing::from_xml(read.to_xml().unwrap()).unwrap(), read);
}

#[test]
fn is_composing_is_read_as_early_gateways_write_it() {
    let composing = IsComposing::from_json(r#"{"isComposing": {"status": "idle", "refresh": 60}}"#);
    assert_eq!(composing.unwrap().state, ComposingState::Idle);
    assert!(IsComposing::from_json(r#"{"isComposing": {"state": "idle", "refresh": 0}}"#).is_err());
}

#[test]
fn a_duration_is_a_bare_number() {
    assert_eq!(exact::<SubscriptionDuration>("duration", "7200").to_json(), r#"{"duration":"7200"}"#);
}

#[test]
fn absent_flags_have_their_defaults() {
    let subscription = ChatNotificationSubscription::new(CallbackReference::new("http://a.example/"));
    assert!(subscription.supports_adhoc_chat() && !subscription.supports_confirmed_chat());
    assert!(!subscription.with_adhoc_chat_supported(false).supports_adhoc_chat());
    let participant = ParticipantInformation::new("acr:a");
    assert!(!participant.is_originator() && !ParticipantStatusEntry::new("acr:a").is_your_own());
    assert!(!GroupChatSessionInformation::new().is_closed());
    assert!(!ExtensionParameters::new([participant]).is_closed());
}

#[test]
fn the_policy_exceptions_have_their_ids_and_statuses() {
    let all: Vec<String> =
        (exceptions::ALL.iter()).map(|kind| format!("{} {}", kind.id(), kind.status().as_u16())).collect();
    let expected = "POL1012 403, POL1013 403, POL1014 403, POL1017 403, POL1018 403, POL1029 403, \
                    POL1039 409, POL1040 403";
    assert_eq!(all.join(", "), expected);
}

/// This compiles only while `&str` is the one reference that converts to a message.
#[test]
fn a_strings_as_ref_is_inferred_to_be_a_messages_text() {
    use omarest_chat::operations::SendMessage;

    let text = String::from("Hi");
    assert_eq!(SendMessage::adhoc("tel:+1", "tel:+2", text.as_ref()), SendMessage::adhoc("tel:+1", "tel:+2", "Hi"));
}
