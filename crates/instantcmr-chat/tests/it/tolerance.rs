//! Bodies and requests as other people's software writes them.

use std::time::Duration;

use instantcmr_chat::operations::{GetRoom, PutRoom, ReceiveUpdates};
use instantcmr_chat::rules::{LoopError, UpdateLoop};
use instantcmr_chat::serde_json::{self, Value, json};
use instantcmr_chat::{
    AnyDocument, ClientLoop, Document, ErrorKind, FeedBatch, Limits, Membership, Operation, Post, ReadOptions, Request,
    Room, RoomUpdate, Timestamp,
};

use crate::support::{FEED, ROOMED, at, key, request, response, room_of, serve, server};

fn deviations<T: Document>(json: &str) -> Vec<String> {
    let checked = ReadOptions::new().check::<T>(json).unwrap();
    assert_eq!(ReadOptions::new().with_strict(true).read::<T>(json).err().as_ref(), checked.deviations.first());
    checked.deviations.iter().map(|each| each.path().to_owned()).collect()
}

/// The document with the member at `pointer` set, or taken out.
fn with(document: &str, pointer: &str, value: Option<Value>) -> String {
    let mut document: Value = serde_json::from_str(document).unwrap();
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    let members = document.pointer_mut(parent).unwrap().as_object_mut().unwrap();
    members.remove(key);
    members.extend(value.map(|value| (key.to_owned(), value)));
    document.to_string()
}

#[test]
fn every_optional_member_is_absent_when_null_or_empty() {
    let room = "/ostTitle /copid /rgboma/0/usermeta /rgboma/0/owetagdtuSync /rgboma/0/owetagdtuRead \
                /rgboma/0/usermeta/ostEmployeeId /rgboma/0/usermeta/ostVoicePhone /rgboma/0/usermeta/ostHaulerPlate \
                /rgboma/0/usermeta/ostTrailerPlate";
    let feed = "U/odubroom U/odubdosu U/odubtrip U/odubuser U/odubroom/obefore D D/ostTitle D/rgboma D/rgpost \
                D/rgbomath D/rgbomath/0/usermeta D/rgpost/1/usermeta D/rgpost/1/payp/roup D/rgpost/0/payp/st \
                A/oroce A/otise A/otise/ostTitle A/ousad A/ouski A/ousmu A/ousum";
    let feed = feed.replace('A', "D/rgpost/0/payp/roup").replace('D', "U/odubroom/oafter").replace('U', "/rgdubm/1");
    for (name, document, pointers) in [("roomed", ROOMED, room), ("rgdubm", FEED, &feed)] {
        for pointer in pointers.split(' ') {
            let read = |value| AnyDocument::read(name, with(document, pointer, value), &ReadOptions::new()).unwrap();
            assert_eq!(read(Some(json!(null))), read(None), "{pointer}");
            assert_eq!(read(Some(json!(""))), read(None), "{pointer}");
        }
    }
}

#[test]
fn an_empty_string_for_an_object_or_a_list_deviates_and_so_does_null_for_a_mandatory_list() {
    let receipt = with(ROOMED, "/rgboma/0/owetagdtuRead", Some(json!("")));
    assert_eq!(deviations::<Room>(&receipt), ["roomed/rgboma[1]/owetagdtuRead"]);
    assert!(deviations::<Room>(&with(ROOMED, "/ostTitle", Some(json!("")))).is_empty());
    for idle in [r#"{"rgdubm":null}"#, r#"{"rgdubm":""}"#] {
        assert_eq!(FeedBatch::from_json(idle).unwrap(), FeedBatch::new([]));
        assert_eq!(deviations::<FeedBatch>(idle), ["rgdubm/rgdubm"]);
    }
    assert_eq!(FeedBatch::from_json("{}").unwrap_err().kind(), ErrorKind::MissingMember);
    assert!(RoomUpdate::from_json(r#"{"ouxtid":"depot","rgboma":""}"#).is_err());
}

#[test]
fn an_empty_message_is_still_a_message() {
    let batch = FeedBatch::from_json(FEED.replace(r" Gate 4\r\n", "")).unwrap();
    assert_eq!(batch.updates[1].posts()[1].payload.text(), Some(""));
}

#[test]
fn a_request_with_empty_members_does_what_it_does_without_them() {
    let poll = Request::from_http(&request("GET /v3/igr/dub/acme/erp/receive?expire=&recid=", &[], ""));
    assert_eq!(poll, Ok(ReceiveUpdates::new("acme", "erp").into()));

    let body = r#"{"ouxtid":"depot","rgboma":[{"userxtid":"ada","fMuted":false}],"ostTitle":""}"#;
    let put = request("PUT /v3/igr/room/acme/yard", &[("if-match", "\"1\""), ("if-none-match", "")], body);
    let mut room = room_of(&["ada"]);
    assert_eq!(serve(&mut room, &put, at(5000)).status(), 200);
    assert_eq!(room, room_of(&["ada"]));
}

fn update(name: &str, rest: &str) -> String {
    format!(r#"{{"dubmid":"{name}",{rest}"kdubm":"trip","rhnd":"handle-{name}"}}"#)
}

#[test]
fn an_unreadable_update_is_kept_whole_with_its_handle_and_the_rest_is_read() {
    let deep = format!(r#""odubtrip":{}{},"#, "[".repeat(100_000), "]".repeat(100_000));
    for (fault, kind) in [
        (r#""odubtrip":"a \" b \ud83d","#, ErrorKind::Syntax),
        (r#""\udc00":1,"#, ErrorKind::Syntax),
        (r#""odubtrip":[1e999],"#, ErrorKind::Syntax),
        (r#""odubtrip":123456789012345678901234567890,"#, ErrorKind::InvalidValue),
        (r#""kdubm":"user","#, ErrorKind::DuplicateMember),
        (r#""odubroom":{"oafter":{"roomxtid":"yard"}},"#, ErrorKind::MissingMember),
        (r#""odubroom":7,"#, ErrorKind::InvalidValue),
        (&deep, ErrorKind::LimitExceeded),
    ] {
        let odd = update("odd", fault);
        let json = format!(r#"{{"rgdubm":[{},{odd},{}],"x":1}}"#, update("a", ""), update("b", r#""y":0,"#));
        let batch = ReceiveUpdates::read_response(response(200, &[], &json)).unwrap();
        assert_eq!(batch.updates.iter().map(|each| each.id.as_str()).collect::<Vec<_>>(), ["a", "b"]);
        let [kept] = &batch.unreadable[..] else { panic!("{batch:?}") };
        assert_eq!((kept.index(), kept.json(), kept.error().kind()), (1, &*odd, kind));
        assert_eq!((kept.handle(), kept.update_id()), (Some("handle-odd".into()), Some("odd".into())));

        let found = deviations::<FeedBatch>(&json);
        assert!(found[0].starts_with("rgdubm/rgdubm[2]"), "{found:?}");
        assert_eq!(found[1..], ["rgdubm/rgdubm[3]/y", "rgdubm/x"]);
        for written in [batch.to_json(), AnyDocument::from(batch.clone()).to_json_pretty()] {
            assert!(written.contains(&odd));
            assert_eq!(FeedBatch::from_json(written).unwrap(), batch);
        }
    }
}

#[test]
fn positions_in_a_batch_with_an_unreadable_update_are_those_of_the_body() {
    let json = "{\"rgdubm\": [\"é\", {\"dubmid\": 7},\n {\"rhnd\":\n  1}], \"x\": 1}";
    let checked = ReadOptions::new().check::<FeedBatch>(json).unwrap();
    let places = checked.deviations.iter().map(|each| each.position().unwrap()).map(|at| (at.line, at.column));
    assert_eq!(places.collect::<Vec<_>>(), [(1, 15), (1, 29), (3, 3), (3, 8)]);
    assert!(checked.value.unreadable.iter().all(|each| each.handle().is_none()));
}

#[test]
fn a_batch_that_is_cut_short_or_has_no_end_of_faults_is_an_error() {
    assert_eq!(FeedBatch::from_json(r#"{"rgdubm":[7,{}]"#).unwrap_err().kind(), ErrorKind::Syntax);
    assert_eq!(FeedBatch::from_json(r#"{"rgdubm":[7],"rgdubm":[]}"#).unwrap_err().kind(), ErrorKind::DuplicateMember);
    let faults = |count| FeedBatch::from_json(json!({"rgdubm": vec![0; count]}).to_string());
    assert_eq!(faults(1000).unwrap().unreadable.len(), 1000);
    assert_eq!(faults(1001).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn ten_updates_of_two_trips_at_the_vendors_quota_are_within_the_limits() {
    let trip = format!("[{}0]", "0,".repeat(80 * 1024 / 2 - 2));
    let update = update("a", &format!(r#""odubtrip":{{"obefore":{trip},"oafter":{trip}}},"#));
    let batch = FeedBatch::from_json(format!(r#"{{"rgdubm":[{}]}}"#, [&*update; 10].join(","))).unwrap();
    assert_eq!((batch.updates.len(), batch.unreadable.len()), (10, 0));
}

#[test]
fn updates_past_a_batchs_allowance_are_kept_as_text() {
    // Each weighs six: three strings and an object.
    let json = format!(r#"{{"rgdubm":[{}]}}"#, vec![update("a", ""); 7].join(","));
    let batch: FeedBatch = ReadOptions::new().with_limits(Limits::new().with_values(6)).read(json).unwrap();
    assert_eq!((batch.updates.len(), batch.unreadable.len()), (5, 2));
    assert_eq!(batch.unreadable[0].error().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn an_unreadable_member_is_kept_and_no_update_removes_them() {
    let room = Room::from_json(with(ROOMED, "/rgboma/0/usern", None)).unwrap();
    assert_eq!((room.members.len(), room.unreadable[0].user()), (1, Some("driver-7".into())));
    assert_eq!(room.to_update().members, [Membership::new("dispatch", false), Membership::new("driver-7", true)]);
    assert!(PutRoom::edit(key(), &room, |_| {}).to_http(&server()).is_ok());

    let mut joining = UpdateLoop::new(key(), |room: &mut RoomUpdate| room.add_member("bob"));
    joining.step(&server(), at(0), 0).unwrap();
    let fetched = with(ROOMED, "/rgboma/0/fMuted", Some(json!("perhaps")));
    joining.receive_response(response(200, &[], &fetched), at(0)).unwrap();
    let Err(LoopError::Request(error)) = joining.step(&server(), at(0), 0) else { panic!("it would be sent") };
    assert!(error.message().contains("would remove a member"), "{error}");
}

#[test]
fn a_request_stays_all_or_nothing() {
    for members in [r#""rgboma":[{"userxtid":"ada","fMuted":false},7]"#, r#""rgboma":[],"$unreadable":[]"#] {
        let put = request("PUT /v3/igr/room/a/b", &[], &format!(r#"{{"ouxtid":"depot",{members}}}"#));
        assert_eq!(Request::from_http(&put).unwrap_err().status(), 400);
    }
}

fn posted_at(time: &str) -> String {
    let payload = json!({"k": "msg", "st": "Grüße"});
    json!({"roomxtid": "r", "etag": "1", "userxtid": "u", "postxtid": "p", "dtu": time, "payp": payload}).to_string()
}

#[test]
fn every_unambiguous_time_with_a_zone_is_read_and_deviates() {
    for text in [
        "2031-03-04T05:06Z",
        "2031-03-04 07:06+02",
        "2031-03-04T10:36:00+05:30[Asia/Kolkata]",
        "2031-03-04T05:06Z[UTC]",
        "2031-03-04T00:06:00,000-05",
        "20310304T060600+0100",
        "2031-03-04 06:06:00 +0100 CET",
        "2031-03-04 06:06:00 +0100 CET m=+0.000012",
        "2031-03-04 08:06:00 +0300 +03",
        "Tue, 04 Mar 2031 06:06:00 +0100 (CET)",
        "4 Mar 2031 00:06 EST",
        "Tue, 04 Mar 2031 05:06:00 UTC",
    ] {
        let post = Post::from_json(posted_at(text)).unwrap();
        assert_eq!(post.time.to_string(), "2031-03-04T05:06:00.000Z", "{text}");
        assert_eq!(deviations::<Post>(&posted_at(text)), ["posted/dtu"], "{text}");
    }
}

#[test]
fn an_ambiguous_time_is_an_error() {
    for text in [
        "2031-03-04T05:06[Europe/Paris]",
        "2031-03-04T05:06.5Z",
        "2031-03-04 05:06 CST",
        "2031-03-04T05:06+1",
        "03-04-31T05:06Z",
        "é031-03-04T05:06é",
        "Tue, 04 Mar 2031 05:06:00 A",
        "Tue, 04 Mar 2031 05:06:00 IST",
        "Wed, 04 Mar 2031 05:06:00 GMT",
    ] {
        assert!(text.parse::<Timestamp>().is_err(), "{text}");
    }
    assert!("20310304050607".parse::<Timestamp>().unwrap_err().message().contains("calendar date"));
}

#[test]
fn a_whole_number_with_a_point_or_an_exponent_is_that_number() {
    let minutes = |text: &str| {
        let poll = request(&format!("GET /v3/igr/dub/acme/erp/receive?expire={text}"), &[], "");
        let Ok(Request::ReceiveUpdates(poll)) = Request::from_http(&poll) else { return None };
        poll.link_minutes
    };
    assert_eq!(["120", "120.0", "1.2E2", "1200e-1"].map(minutes), [Some(120); 4]);
    assert_eq!(["1.5", "1.0000000000000000001", "1e-999", "-1", "1e10", "NaN"].map(minutes), [None; 6]);
    let busy = GetRoom::read_response(response(429, &[("retry-after", "2.0")], "")).unwrap_err();
    assert_eq!(busy.retry_after(at(0)), Some(Duration::from_secs(2)));
}

#[test]
fn utf_8_is_utf_8_whatever_the_charset_says() {
    for charset in ["ISO-8859-1", "UTF-16", "nonsense"] {
        let headers = [("content-type", &*format!("application/json; charset={charset}")), ("if-match", "1")];
        let put = request("PUT /v3/igr/room/a/b/post/p", &headers, r#"{"userxtid":"u","stMessage":"ü\ud83d\ude9a"}"#);
        assert!(matches!(Request::from_http(&put), Ok(Request::PutMessage(put)) if put.post.text == "ü🚚"));
        let room = GetRoom::read_response(response(200, &headers, ROOMED)).unwrap();
        assert_eq!(room.title.unwrap(), "Nachtschicht Süd");
    }
}
