//! The four bodies of chatbots.

use omarest_rcs::bot::*;
use omarest_rcs::codec::{Format, ReadOptions, WriteOptions};
use omarest_rcs::{ErrorKind, Payload};
use serde_json::{Value, json};

use super::{NONE, deviations, time, written};

fn value(payload: &impl Payload) -> Value {
    serde_json::from_slice(payload.to_part().unwrap().content().unwrap()).unwrap()
}

fn chip(action: impl Into<Action>) -> Chips {
    Chips::from_iter([Suggestion::action("Go", "go", action)])
}

fn replies(count: usize) -> Vec<Suggestion> {
    vec![Suggestion::reply("Yes", "y"); count]
}

fn titled() -> Card {
    Card::new().with_title("T")
}

#[test]
fn a_card_is_written_in_the_schemas_shape() {
    let media = Media::new("https://m.example/a", "video/mp4", 5_000_000_000).with_thumbnail(
        "https://m.example/b",
        "image/png",
        7,
    );
    let card =
        StandaloneCard::horizontal(titled().with_media(media).with_suggestions(replies(1)), ImageAlignment::Right);
    let expected = json!({"message": {"generalPurposeCard": {
        "layout": {"cardOrientation": "HORIZONTAL", "imageAlignment": "RIGHT", "titleFontStyle": ["bold"]},
        "content": {
            "media": {
                "mediaUrl": "https://m.example/a", "mediaContentType": "video/mp4", "mediaFileSize": 5_000_000_000_u64,
                "thumbnailUrl": "https://m.example/b", "thumbnailContentType": "image/png", "thumbnailFileSize": 7,
                "height": "MEDIUM_HEIGHT"},
            "title": "T",
            "suggestions": [{"reply": {"displayText": "Yes", "postback": {"data": "y"}}}]}}}});
    assert_eq!(value(&RichCard::from(card.with_title_style([FontStyle::Bold]))), expected);

    let expected = json!({"message": {"generalPurposeCardCarousel": {
        "layout": {"cardWidth": "SMALL_WIDTH"}, "content": [{"title": "T"}, {"title": "T"}]}}});
    assert_eq!(value(&RichCard::from(Carousel::new([titled(), titled()]))), expected);
}

#[test]
fn every_action_has_its_group_and_its_kind() {
    let (start, end) = ("2031-01-01T09:00:00Z", "2031-01-01T10:00:00+01:00");
    let actions: [(Action, &str, &str, Value); 14] = [
        (Action::open_url("u"), "urlAction", "openUrl", json!({"url": "u", "application": "browser"})),
        (
            OpenUrl::webview("u", ViewMode::Tall).with_parameters("p").into(),
            "urlAction",
            "openUrl",
            json!({"url": "u", "application": "webview", "viewMode": "tall", "parameters": "p"}),
        ),
        (Action::dial("+1"), "dialerAction", "dialPhoneNumber", json!({"phoneNumber": "+1"})),
        (
            Action::DialEnrichedCall(Dial::new("+1").with_subject("s")),
            "dialerAction",
            "dialEnrichedCall",
            json!({"phoneNumber": "+1", "subject": "s"}),
        ),
        (
            Action::DialVideoCall(Dial::new("+1").with_fallback_url("f")),
            "dialerAction",
            "dialVideoCall",
            json!({"phoneNumber": "+1", "fallbackUrl": "f"}),
        ),
        (
            ShowLocation::at(1.5, -2.25).with_label("l").into(),
            "mapAction",
            "showLocation",
            json!({"location": {"latitude": 1.5, "longitude": -2.25, "label": "l"}}),
        ),
        (ShowLocation::search("q").into(), "mapAction", "showLocation", json!({"location": {"query": "q"}})),
        (Action::RequestLocationPush, "mapAction", "requestLocationPush", json!({})),
        (
            CalendarEvent::new("t", time(start), time(end)).into(),
            "calendarAction",
            "createCalendarEvent",
            json!({"startTime": start, "endTime": end, "title": "t"}),
        ),
        (
            ComposeText::new("+1", "").into(),
            "composeAction",
            "composeTextMessage",
            json!({"phoneNumber": "+1", "text": ""}),
        ),
        (
            ComposeRecording::new("+1", Recording::Audio).into(),
            "composeAction",
            "composeRecordingMessage",
            json!({"phoneNumber": "+1", "type": "AUDIO"}),
        ),
        (Action::RequestDeviceSpecifics, "deviceAction", "requestDeviceSpecifics", json!({})),
        (Action::DisableAnonymization, "settingsAction", "disableAnonymization", json!({})),
        (Action::EnableDisplayedNotifications, "settingsAction", "enableDisplayedNotifications", json!({})),
    ];
    for (action, group, kind, members) in actions {
        let expected = json!({"suggestions": [{"action": {group: {kind: members}, "displayText": "Go", "postback": {"data": "go"}}}]});
        assert_eq!(value(&chip(action.clone())), expected);
        assert_eq!(Chips::from_slice(expected.to_string()), Ok(chip(action)));
    }
}

#[test]
fn a_tap_and_a_devices_data_are_written_in_the_schemas_shape() {
    let tapped = chip(Action::RequestDeviceSpecifics).suggestions[0].response().unwrap();
    assert_eq!(value(&tapped), json!({"response": {"action": {"displayText": "Go", "postback": {"data": "go"}}}}));
    assert_eq!(value(&SharedData::new()), json!({"sharedData": {"deviceSpecifics": {}}}));
    assert_eq!(
        value(&SharedData::new().with_client_vendor("ACME").with_battery_remaining_minutes(9)),
        json!({"sharedData": {"deviceSpecifics": {"clientVendor": "ACME", "batteryRemainingMinutes": 9}}})
    );
}

/// At the limit it is written. One past it, it is refused when written, and read with one deviation there.
#[track_caller]
fn assert_limit<P: Payload + PartialEq + std::fmt::Debug>(
    within: usize,
    past: usize,
    member: &str,
    make: impl Fn(usize) -> P,
) {
    assert!(make(within).to_part().is_ok(), "{:?}", make(within).to_part());
    let error = make(past).to_part().unwrap_err();
    assert!(error.kind() == ErrorKind::Unwritable && error.message().contains(&format!("{member}: ")), "{error}");
    let checked = P::check(written(&make(past)), &ReadOptions::new()).unwrap();
    assert_eq!(checked.value, make(past));
    assert!(matches!(&checked.deviations[..], [only] if only.path().ends_with(member)), "{:?}", checked.deviations);
}

#[test]
fn limits_are_refused_when_writing_and_deviate_when_reading() {
    let text = |length: usize| "é".repeat(length);
    let at = time("2031-01-01T09:00:00Z");
    assert_limit(11, 12, "suggestions", |n| Chips::from_iter(replies(n)));
    assert_limit(1, 0, "suggestions", |n| Chips::from_iter(replies(n)));
    assert_limit(25, 26, "displayText", |n| Chips::from_iter([Suggestion::reply(text(n), "")]));
    assert_limit(1, 0, "displayText", |n| Suggestion::reply(text(n), "").response().unwrap());
    assert_limit(2048, 2049, "data", |n| Chips::from_iter([Suggestion::reply("a", text(n))]));
    assert_limit(12, 13, "content", |n| RichCard::from(Carousel::new(vec![titled(); n])));
    assert_limit(2, 1, "content", |n| RichCard::from(Carousel::new(vec![titled(); n])));
    assert_limit(200, 201, "title", |n| RichCard::from(Card::new().with_title(text(n))));
    assert_limit(2000, 2001, "description", |n| RichCard::from(Card::new().with_description(text(n))));
    assert_limit(4, 5, "suggestions", |n| RichCard::from(titled().with_suggestions(replies(n))));
    assert_limit(3, 4, "titleFontStyle", |n| {
        RichCard::from(StandaloneCard::new(titled()).with_title_style(vec![FontStyle::Bold; n]))
    });
    assert_limit(200, 201, "contentDescription", |n| {
        RichCard::from(titled().with_media(Media::new("u", "a/b", 1).with_description(text(n))))
    });
    assert_limit(250_000, 256_000, "message", |n| {
        RichCard::from(titled().with_media(Media::new("u".repeat(n), "a/b", 1)))
    });
    assert_limit(200, 201, "parameters", |n| chip(OpenUrl::webview("u", ViewMode::Full).with_parameters(text(n))));
    assert_limit(60, 61, "subject", |n| chip(Action::DialEnrichedCall(Dial::new("+1").with_subject(text(n)))));
    assert_limit(200, 201, "query", |n| chip(ShowLocation::search(text(n))));
    assert_limit(100, 101, "label", |n| chip(ShowLocation::search("q").with_label(text(n))));
    assert_limit(90, 91, "showLocation", |n| chip(ShowLocation::at(n as f64, 0.0)));
    assert_limit(100, 101, "title", |n| chip(CalendarEvent::new(text(n), at, at)));
    assert_limit(500, 501, "description", |n| chip(CalendarEvent::new("t", at, at).with_description(text(n))));
    assert_limit(100, 101, "text", |n| chip(ComposeText::new("+1", text(n))));
    assert_limit(10, 11, "deviceModel", |n| SharedData::new().with_device_model(text(n)));
    assert_limit(20, 21, "platformVersion", |n| SharedData::new().with_platform_version(text(n)));
    assert_limit(4, 5, "clientVendor", |n| SharedData::new().with_client_vendor(text(n)));
    assert_limit(15, 16, "clientVersion", |n| SharedData::new().with_client_version(text(n)));
}

#[test]
fn members_that_do_not_go_together_are_refused_when_writing() {
    let mut sideways = StandaloneCard::new(titled());
    sideways.orientation = Some(Orientation::Horizontal);
    let mut half_described = Media::new("u", "a/b", 1);
    half_described.thumbnail_url = Some("t".to_owned());
    let mut both = ShowLocation::at(1.0, 2.0);
    both.query = Some("q".to_owned());
    for (result, words) in [
        (RichCard::from(Card::new()).to_part(), "the card is empty"),
        (RichCard::from(sideways).to_part(), "imageAlignment"),
        (RichCard::from(titled().with_media(half_described)).to_part(), "thumbnailFileSize"),
        (chip(both).to_part(), "either"),
        (chip(ShowLocation::at(f64::NAN, 0.0)).to_part(), "latitude"),
        (chip(OpenUrl::new("u").with_parameters("p")).to_part(), "web view"),
        (chip(Action::Other).to_part(), "does nothing"),
    ] {
        let error = result.unwrap_err();
        assert!(error.kind() == ErrorKind::Unwritable && error.message().contains(words), "{error}");
    }
}

#[test]
fn unknown_members_and_kinds_are_written_back_digit_for_digit() {
    let text = concat!(
        r#"{"suggestions":[{"action":{"displayText":"Pay","payAction":{"pay":{"sum":19.90,"id":123456789012345678901234567890}}}},"#,
        r#"{"action":{"mapAction":{"requestLocationPush":{"accuracy":1E3}},"displayText":"Here"}},"#,
        r#"{"action":{"displayText":"Fax","dialerAction":{"dialFax":{}}}},"#,
        r#"{"reply":{"displayText":"a","postback":{"data":"b","x":[[],{},null,[1]]},"y":"\u00e9 \" {"},"$t":true},"#,
        r#"{"slider":{"min":-0.0}}],"a/b":[0]}"#,
    );
    let chips = Chips::from_slice(text).unwrap();
    assert_eq!(chips.to_part().unwrap().text().unwrap(), text);
    assert!(deviations::<Chips>(text).iter().all(|found| found.starts_with("UnknownMember")));

    let Suggestion::Action(pay) = &chips.suggestions[0] else { panic!() };
    assert!(pay.action == Action::Other && pay.unknown.get("action/payAction").unwrap().contains("19.90"));
    let pretty = chips.write(&WriteOptions::new(Format::Json).with_pretty(true)).unwrap();
    assert!(pretty.starts_with("{\n  \"suggestions\": [\n    {\n      \"action\": {\n"), "{pretty}");
    assert_eq!(Chips::from_slice(pretty), Ok(chips));

    let newer = r#"{"message":{"poll":{"options":["a"]}}}"#;
    assert_eq!(written(&RichCard::from_slice(newer).unwrap()), newer);
}

#[test]
fn senders_habits_are_read_and_deviate() {
    let text = json!({"message": {"generalPurposeCard": {
        "layout": {"cardOrientation": "vertical", "descriptionFontStyle": ["comic"]},
        "content": {"title": 42, "description": null, "suggestions": [], "media":
            {"mediaUrl": "http://m.example/a b", "mediaContentType": "a/b", "mediaFileSize": "77", "thumbnailFileSize": ""}}}}});
    let RichCard::Standalone(read) = RichCard::from_slice(text.to_string()).unwrap() else { panic!() };
    let media = read.card.media.unwrap();
    assert_eq!((media.url.as_str(), media.size, media.thumbnail_size), ("http://m.example/a b", Some(77), None));
    assert_eq!((read.orientation, read.card.title.as_deref()), (Some(Orientation::Vertical), Some("42")));
    let mut found = deviations::<RichCard>(&text.to_string());
    found.sort();
    assert_eq!(
        found.join(", ").replace("message/generalPurposeCard/", ""),
        "ListBounds content/suggestions, MissingMember content/media/height, Null content/description, \
         Null content/media/thumbnailFileSize, Spelling content/media/mediaFileSize, Spelling layout/cardOrientation, \
         UnknownValue layout/descriptionFontStyle[1], UnquotedString content/title"
    );
    assert_eq!(deviations::<Chips>(&format!("\u{FEFF} {} ", written(&chip(Action::dial("+1"))))), NONE);
}

#[test]
fn a_wrapper_that_is_null_is_not_set() {
    let text = r#"{"suggestions":[{"reply":null,"action":{"urlAction":null,"displayText":"Go","postback":{"data":"go"},
        "dialerAction":{"dialPhoneNumber":null,"dialVideoCall":{"phoneNumber":"+1","fallbackUrl":null}}}}]}"#;
    assert_eq!(Chips::from_slice(text), Ok(chip(Action::DialVideoCall(Dial::new("+1")))));
}

#[test]
fn ill_formed_json_is_an_error_with_its_place() {
    for (items, words) in [
        (r#"{"reply":{}}"#, "suggestions[1]/reply/displayText, line 2, column 10: a mandatory member is missing"),
        (r#"{"reply":{"displayText":["a"]}}"#, "displayText, line 2, column 25: found an array; expected a string"),
        (r#"{"reply":{"displayText":"a","displayText":"b"}}"#, "line 2, column 43: `displayText` occurs twice"),
        (r#"{"reply":{"displayText":"a","postback":"b"}}"#, "reply/postback, line 2, column 40: found a string"),
        ("{}", "suggestions[1], line 2, column 1: expected `reply` or `action`"),
        ("7", "found a number; expected an object"),
        ("{,}", "line 2, column 2"),
    ] {
        let error = Chips::from_slice(format!("{{\"suggestions\":[\n{items}]}}")).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
    assert!(Chips::from_slice(r#"{"message":{}}"#).unwrap_err().message().contains("`suggestions`"));
    assert!(RichCard::from_slice(r#"{"message":{}}"#).unwrap_err().message().contains("is empty"));
    let deep = format!(r#"{{"suggestions":[],"x":{}}}"#, "[".repeat(100_000));
    assert_eq!(Chips::from_slice(deep).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn half_an_emoji_is_replaced_and_deviates() {
    for (sent, read) in
        [(r"cut \ud83d", "cut \u{FFFD}"), (r"\uDE00\ud83d\ud83d\ude00\\ud83d", "\u{FFFD}\u{FFFD}😀\\ud83d")]
    {
        let text = format!(r#"{{"response":{{"reply":{{"displayText":"{sent}","postback":{{"data":"x"}}}}}}}}"#);
        let response = Response::from_slice(&text).unwrap();
        assert_eq!((response.display_text.as_str(), response.postback.as_deref()), (read, Some("x")));
        assert_eq!(deviations::<Response>(&text), ["Spelling"]);
    }
}

#[test]
fn a_null_side_of_a_choice_is_not_set_whichever_side_is_read() {
    fn assert_only_nulls<P: Payload>(body: &Value, count: usize) {
        let text = body.to_string();
        let found = deviations::<P>(&text);
        assert!(found.len() == count && found.iter().all(|it| it.starts_with("Null ")), "{found:?}");
        assert!(!written(&P::from_slice(&text).unwrap()).contains("null"));
    }
    let reply = json!({"reply": {"displayText": "a"}, "action": null});
    let action = json!({"action": {"displayText": "a", "mapAction": {"showLocation": null}, "settingsAction": null,
        "dialerAction": {"dialPhoneNumber": {"phoneNumber": "+1"}, "dialVideoCall": null}}});
    assert_only_nulls::<Chips>(&json!({"suggestions": [reply, action]}), 4);
    assert_only_nulls::<Response>(&json!({"response": reply}), 1);
    let mut card = value(&RichCard::from(titled()));
    card["message"]["generalPurposeCardCarousel"] = Value::Null;
    assert_only_nulls::<RichCard>(&card, 1);
}
