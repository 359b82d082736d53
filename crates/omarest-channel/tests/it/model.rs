use omarest_channel::codec::{DeviationKind, ListStyle, ReadOptions, WriteOptions};
use omarest_channel::*;

use crate::{Carried, generated};

fn channel_xml(channel_type: &str, data: &str) -> String {
    format!(
        r#"<c:notificationChannel xmlns:c="{}" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">
           <channelType>{channel_type}</channelType>{data}</c:notificationChannel>"#,
        CHANNEL.uri()
    )
}

fn ack(seconds: i32) -> Carried {
    ConnAck::new().with_channel_lifetime(seconds).into()
}

#[test]
fn every_document_survives_strict_reading_in_each_format() {
    let json = WriteOptions::new(Format::Json);
    for seed in 0..300 {
        let document: AnyDocument<Carried> = generated(seed);
        for options in [WriteOptions::new(Format::Xml), json, json.with_lists(ListStyle::General)] {
            let text = options.write(&document).unwrap();
            assert_eq!(ReadOptions::new().with_strict(true).read(&text).as_ref(), Ok(&document), "{text}");
        }
    }
}

#[test]
fn xml_names_the_kind_of_channel_data_and_json_does_not() {
    let channel = NotificationChannel::new(ChannelType::NativeChannel)
        .with_channel_data(ChannelData::native(NativeChannelSubType::Apns, "t0k"));
    assert!(channel.to_xml().unwrap().contains(r#" xsi:type="nc:NativeChannelData"><channelSubType>APNS<"#));
    assert_eq!(
        channel.to_json(),
        r#"{"notificationChannel":{"channelType":"NativeChannel","channelData":{"channelSubType":"APNS","registrationToken":"t0k"}}}"#
    );
}

#[test]
fn a_type_that_contradicts_the_channel_is_kept_and_reported() {
    let text = channel_xml(
        "WebSockets",
        r#"<channelData i:type="c:LongPollingData"><maxWaitTime>3</maxWaitTime></channelData>"#,
    );
    let checked = ReadOptions::new().check::<NotificationChannel>(text).unwrap();
    let kinds: Vec<_> = checked.deviations.iter().map(|deviation| deviation.kind()).collect();
    assert_eq!(kinds, [DeviationKind::Constraint; 2]);
    assert!(checked.deviations[0].message().contains("maxWaitTime"));
    assert_eq!(NotificationChannel::from_xml(checked.value.to_xml().unwrap()), Ok(checked.value));
}

#[test]
fn a_native_channel_needs_its_service_and_token() {
    for data in ["<channelData/>", ""] {
        let checked = ReadOptions::new().check::<NotificationChannel>(channel_xml("NativeChannel", data)).unwrap();
        let messages: Vec<_> = checked.deviations.iter().map(|deviation| deviation.message()).collect();
        assert!(
            matches!(messages[..], [one, two] if one.contains("channelSubType") && two.contains("registrationToken"))
        );
    }
}

#[test]
fn a_list_is_null_an_object_or_an_array() {
    let json = |count: i32| (0..count).map(ack).collect::<NotificationList<_>>().to_json();
    assert_eq!(json(0), r#"{"notificationList":null}"#);
    assert_eq!(json(1), r#"{"notificationList":{"connAck":{"channelLifetime":"0"}}}"#);
    assert_eq!(
        json(2),
        r#"{"notificationList":[{"connAck":{"channelLifetime":"0"}},{"connAck":{"channelLifetime":"1"}}]}"#
    );
}

#[test]
fn a_list_keeps_its_order_and_its_unknown_entries() {
    let text = r#"{"notificationList":[{"connAck":null},{"tideNotification":{"height":3}},{"connAck":null},{"ncListComplete":"true"}]}"#;
    let list = NotificationList::<Carried>::from_json(text).unwrap();
    assert!(
        matches!(&list.entries[..], [Entry::Known(_), Entry::Unknown(node), Entry::Known(_)] if node.name() == "tideNotification")
    );
    assert!(list.is_complete());
    assert_eq!(list.to_json(), text);
    let through_xml = NotificationList::<Carried>::from_xml(list.to_xml().unwrap()).unwrap();
    assert_eq!(through_xml.to_json(), text.replace(":3", r#":"3""#));
}

#[test]
fn a_list_is_also_read_as_an_array_of_one_and_by_the_general_rules() {
    let read = |text: &str| NotificationList::<Carried>::from_json(text).unwrap();
    assert_eq!(read(r#"{"notificationList":[{"connAck":{"channelLifetime":1}}]}"#), [ack(1)].into_iter().collect());
    assert_eq!(
        read(r#"{"notificationList":{"connAck":[{"channelLifetime":1},{"channelLifetime":2}]}}"#),
        [ack(1), ack(2)].into_iter().collect()
    );
}

#[test]
fn a_fault_in_an_entry_names_its_place() {
    let list = NotificationList::<Carried>::from_json(
        r#"{"notificationList":[{"connAck":null},{"connAck":{"channelLifetime":"x"}}]}"#,
    );
    let paths = Vec::from_iter(list.as_ref().unwrap().unreadable().map(|node| node.error().unwrap().path()));
    assert_eq!(paths, ["notificationList/connAck[2]/channelLifetime"]);
}

#[test]
fn a_socket_tells_checks_from_notifications() {
    let read = |text: &str| SocketMessage::<LargePollingNotification>::from_json(text).unwrap();
    assert!(
        matches!(read(r#"{"connCheck":{"checkInterval":30}}"#), SocketMessage::Check(check) if check.check_interval == Some(30))
    );
    let single = r#"{"largePollingNotification":{"channelURL":"/p","channelExpiry":"2030-01-01T00:00:00Z"}}"#;
    assert!(matches!(read(single), SocketMessage::Single(large) if large.channel_url == "/p"));
}
