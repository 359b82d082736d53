//! Entities and scalars, to and from JSON.

use std::time::{Duration, SystemTime};

use instantcmr_chat::serde_json::{self, Value, json};
use instantcmr_chat::{
    AnyDocument, Document, ErrorKind, FeedBatch, Membership, NewPost, Payload, Post, PostEtag, ReadOptions, Room,
    RoomEtag, RoomUpdate, Timestamp,
};

use crate::support::{FEED, ROOMED, at, update};

fn value(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

fn posted(payload: Value) -> String {
    let time = at(0).to_string();
    json!({"roomxtid": "r", "etag": "1", "userxtid": "u", "postxtid": "p", "dtu": time, "payp": payload}).to_string()
}

fn deviations<T: Document>(json: &str) -> Vec<String> {
    let checked = ReadOptions::new().check::<T>(json).unwrap();
    checked.deviations.iter().map(ToString::to_string).collect()
}

#[test]
fn a_room_is_read_under_its_rust_names_and_written_back() {
    let room: Room = ReadOptions::new().with_strict(true).read(ROOMED).unwrap();
    assert_eq!((room.etag().get(), room.post_etag().get()), (0x1a0, 0xff));
    assert_eq!(room.title.as_deref(), Some("Nachtschicht Süd"));
    let driver = room.member("driver-7").unwrap();
    assert!(driver.muted);
    assert_eq!(driver.color.to_argb(), Some(0xff33_6699));
    assert_eq!(driver.delivery_receipt.as_ref().unwrap().etag.get(), 0xff);
    assert_eq!(driver.read_receipt.as_ref().unwrap().etag.get(), 0xf0);
    let details = driver.details.clone().unwrap();
    let plates = [details.hauler_plate, details.trailer_plate];
    assert_eq!(plates.map(Option::unwrap), ["H-7", "T-7"]);
    assert_eq!(value(&room.to_json()), value(ROOMED));
}

#[test]
fn the_feed_gives_posts_and_keeps_other_updates_as_json() {
    let batch: FeedBatch = ReadOptions::new().with_strict(true).read(FEED).unwrap();
    let [trip, chat] = &batch.updates[..] else {
        panic!("{batch:?}");
    };
    assert_eq!(trip.trip.as_ref().unwrap()["oafter"]["stops"][1], 2.5);
    assert!(trip.posts().is_empty());
    assert_eq!(chat.posts()[1].payload.text(), Some(" Gate 4\r\n"));
    let changes = chat.posts()[0].payload.announcement().unwrap().clone();
    let lists = [changes.added, changes.removed, changes.muted, changes.unmuted];
    assert_eq!(lists.map(|list| list.unwrap().users), [["a"], ["b"], ["c"], ["d"]]);
    assert_eq!(changes.title.unwrap().title, None);
    assert_eq!(value(&batch.to_json()), value(FEED));

    let as_the_sdk_has_it = FeedBatch::from_json(FEED.replace("\"chat\"", "\"room\"")).unwrap();
    assert_eq!(as_the_sdk_has_it.updates[1].posts().len(), 2);
}

#[test]
fn an_update_made_from_a_room_keeps_its_title_unit_and_mutes() {
    let members = [Membership::new("driver-7", true), Membership::new("dispatch", false)];
    let expected = RoomUpdate::new("depot-north", members).with_title("Nachtschicht Süd");
    assert_eq!(Room::from_json(ROOMED).unwrap().to_update(), expected);
}

#[test]
fn editing_members_twice_is_the_same_as_once() {
    let mut edited = update(&["ada", "bob"]);
    for _ in 0..2 {
        edited.set_muted("ada", true);
        edited.add_member("ada");
        edited.add_member("cy");
        edited.remove_member("bob");
    }
    let expected = [Membership::new("ada", true), Membership::new("cy", false)];
    assert_eq!(edited.members, expected);
}

#[test]
fn unknown_members_are_kept_and_reported_with_their_place() {
    let json = "{\"ouxtid\": \"ü\", \"z\": [1, {\"a\": null}],\n \"rgboma\": [\
                {\"userxtid\": \"u\", \"fMuted\": true, \"role\": 0.1}]}";
    let read = RoomUpdate::from_json(json).unwrap();
    assert_eq!(read.members[0].extensions.get("role"), Some(&json!(0.1)));
    assert_eq!(value(&read.to_json()), value(json));
    let expected =
        ["roomeu/z: unknown member at line 1, column 17", "roomeu/rgboma[1]/role: unknown member at line 2, column 47"];
    assert_eq!(deviations::<RoomUpdate>(json), expected);
    let strict = ReadOptions::new().with_strict(true).read::<RoomUpdate>(json);
    assert_eq!(strict.unwrap_err().kind(), ErrorKind::Deviation);
}

#[test]
fn an_extension_cannot_stand_in_for_a_declared_member() {
    let mut post = NewPost::new("ada", "hello");
    post.extensions.insert("userxtid", "bob");
    assert_eq!(post.to_json(), r#"{"userxtid":"ada","stMessage":"hello"}"#);
}

#[test]
fn an_unknown_payload_kind_is_kept_whole() {
    let json = posted(json!({"k": "photo", "st": {"url": "x"}}));
    let post = Post::from_json(&json).unwrap();
    assert!(matches!(&post.payload, Payload::Other { kind, .. } if kind == "photo"));
    assert_eq!(value(&post.to_json()), value(&json));
    assert!(deviations::<Post>(&json)[0].starts_with("posted/payp/k: unknown payload kind `photo`"));
}

#[test]
fn a_known_payload_kind_must_have_its_content() {
    for (payload, words) in [
        (json!({"k": "msg"}), "missing member `st`"),
        (json!({"st": "x"}), "missing member `k`"),
        (json!({"k": "update", "roup": {"ousad": {"rguserxtid": 1}}}), "ousad"),
        (json!(null), "null"),
    ] {
        let error = Post::from_json(posted(payload)).unwrap_err();
        assert_eq!(error.path(), "posted/payp");
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_bad_colour_or_missing_details_deviate_and_are_still_read() {
    let json = ROOMED.replace("ff336699", "#369").replace("\"usermeta\": {},", "");
    let found = deviations::<Room>(&json);
    assert!(found[0].starts_with("roomed/rgboma[1]/colBg: expected a colour"));
    assert_eq!(found[1..], ["roomed/rgboma[2]/usermeta: missing member"]);
}

#[test]
fn null_is_absent_except_where_that_would_empty_a_room() {
    let read = RoomUpdate::from_json(r#"{"ouxtid":"depot","rgboma":[],"ostTitle":null}"#);
    assert_eq!(read.unwrap(), update(&[]));
    assert!(RoomUpdate::from_json(r#"{"ouxtid":"depot","rgboma":null}"#).is_err());
    let feed = FeedBatch::from_json(FEED.replace("\"rgboma\": []", "\"rgboma\": null"));
    assert_eq!(feed, FeedBatch::from_json(FEED));
}

#[test]
fn an_error_gives_its_kind_path_and_position() {
    use ErrorKind::{DuplicateMember, InvalidValue, MissingMember, Syntax};
    let member = "{\"ouxtid\":\"é\",\"rgboma\":[{\"userxtid\":\"u\",\"fMuted\":1}]}";
    for (json, kind, path, line, column) in [
        (member, InvalidValue, "roomeu/rgboma[1]/fMuted", 1, 50),
        ("{\n\"ouxtid\":\"u\"\n}", MissingMember, "roomeu", 3, 1),
        (r#"{"x":{"a":1,"\u0061":2}}"#, DuplicateMember, "roomeu/x/a", 1, 20),
        (r#"{"ouxtid":"u","rgboma":[]} x"#, Syntax, "roomeu", 1, 28),
        (r#"["u",[]]"#, InvalidValue, "roomeu", 1, 1),
        ("", Syntax, "roomeu", 1, 1),
    ] {
        let error = RoomUpdate::from_json(json).unwrap_err();
        let position = error.position().unwrap();
        let found = (error.kind(), error.path(), position.line, position.column);
        assert_eq!(found, (kind, path, line, column), "{error}");
    }
}

#[test]
fn what_an_error_quotes_is_short_and_inert() {
    let hostile = format!("\u{1b}[2J\r\n\u{202e}{}", "x".repeat(100_000));
    let as_key = json!({"userxtid": "u", "stMessage": "", &hostile: 1}).to_string();
    let as_etag = ROOMED.replace("\"1a0\"", &json!(hostile).to_string());
    let as_list = json!({"ouxtid": "u", "rgboma": hostile}).to_string();
    for text in [
        deviations::<NewPost>(&as_key).remove(0),
        Room::from_json(as_etag).unwrap_err().to_string(),
        RoomUpdate::from_json(as_list).unwrap_err().to_string(),
    ] {
        assert!(text.len() < 400 && text.contains("[2J"), "{text}");
        assert!(!text.contains(['\u{1b}', '\r', '\n', '\u{202e}']));
    }
}

#[test]
fn a_byte_order_mark_and_utf_16_give_the_same_room() {
    let expected = Room::from_json(ROOMED).unwrap();
    for text in [ROOMED.to_owned(), format!("\u{feff}{ROOMED}")] {
        assert_eq!(Room::from_json(&text).unwrap(), expected);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(Room::from_json(&bytes).unwrap(), expected);
            let cut = Room::from_json(&bytes[..bytes.len() - 1]);
            assert_eq!(cut.unwrap_err().kind(), ErrorKind::Encoding);
        }
    }
    let latin_1 = NewPost::from_json(b"{\"userxtid\":\"\xFC\"}").unwrap_err();
    assert_eq!(latin_1.to_string(), "the bytes are not valid UTF-8 at line 1, column 14");
}

#[test]
fn a_document_is_read_by_name() {
    let options = ReadOptions::new();
    assert_eq!(AnyDocument::read("roomed", ROOMED, &options).unwrap().name(), "roomed");
    let error = AnyDocument::check("room", ROOMED, &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownRoot);
    assert!(error.message().contains("roomed, roomeu"));
}

#[test]
fn an_etag_is_read_in_every_spelling_and_written_in_one() {
    for text in ["3bd1", "3BD1", "003bd1", "\"3bd1\"", " W/\"3bd1\" ", "W/3bd1"] {
        let etag: PostEtag = text.parse().unwrap();
        assert_eq!(etag.to_string(), "3bd1");
        assert_eq!(etag.to_header_value(), "\"3bd1\"");
    }
    let too_wide = "10000000000000000";
    for text in ["", "\"\"", "\"", "\"9e", "9z", "+9e", "-1", "0x9e", "*", "1, 2", too_wide] {
        assert!(text.parse::<RoomEtag>().is_err(), "{text}");
    }
}

#[test]
fn etags_are_numbers() {
    let etag = |text: &str| text.parse::<RoomEtag>().unwrap();
    assert!(etag("ff") < etag("100"));
    assert_eq!(etag("ff").successor(), Some(etag("100")));
    assert_eq!(etag("ffffffffffffffff").successor(), None);
}

#[test]
fn a_time_is_written_in_utc_and_loses_no_digit() {
    for (text, written) in [
        ("2031-03-04T05:06:07Z", "2031-03-04T05:06:07.000Z"),
        ("2031-03-04T06:06:07.5+01:00", "2031-03-04T05:06:07.500Z"),
        ("2031-03-04T06:06:07.5+0100", "2031-03-04T05:06:07.500Z"),
        ("2031-03-04T05:06:07.1234567Z", "2031-03-04T05:06:07.123456700Z"),
    ] {
        assert_eq!(text.parse::<Timestamp>().unwrap().to_string(), written);
    }
    for text in ["2031-03-04T05:06:07", "2031-02-30T00:00:00Z", "9999-12-31T23:59:59-01:00"] {
        assert!(text.parse::<Timestamp>().is_err(), "{text}");
    }
}

#[test]
fn a_clocks_time_counts_milliseconds_and_cannot_overflow() {
    let time = SystemTime::UNIX_EPOCH + Duration::from_nanos(1_999_999);
    assert_eq!(Timestamp::try_from(time).unwrap().to_string(), "1970-01-01T00:00:00.001Z");
    assert_eq!(at(0).checked_add(Duration::MAX), None);
    assert_eq!(at(0).saturating_add(Duration::MAX).to_string(), "9999-12-31T23:59:59.999Z");
    assert_eq!(at(0).saturating_duration_since(at(1)), Duration::ZERO);
    assert_eq!(Timestamp::from_unix_seconds(i64::MAX), None);
}

/// Strings that look like numbers, and an integer, come before the member in question.
fn with_number(number: &str) -> String {
    format!(r#"{{"userxtid":"u","stMessage":"1.5 \"2e3\\","n":[7,-0,true],"x":{number}}}"#)
}

#[test]
fn an_integer_that_would_lose_digits_is_refused() {
    for fits in ["18446744073709551615", "-9223372036854775808"] {
        let written: String = NewPost::from_json(with_number(fits)).unwrap().to_json();
        assert!(written.ends_with(&format!(":{fits}}}")), "{written}");
    }
    for wide in ["18446744073709551616", "-9223372036854775809"] {
        let error = NewPost::from_json(with_number(wide)).unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::InvalidValue, "posteu/x"));
        assert!(error.message().contains(wide) && error.position().is_some(), "{error}");
    }
}

#[test]
fn a_fraction_in_an_unknown_member_keeps_every_bit() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let number: f64 = random.f64() * 10_f64.powi(random.i32(-30..30));
        let post = NewPost::from_json(with_number(&format!("{number:e}"))).unwrap();
        assert_eq!(post.extensions.get("x"), Some(&json!(number)));
    }
}
