//! The API's quotas and the reader's limits, each just under and just over.

use instantcmr_chat::operations::{PutMessage, PutRoom};
use instantcmr_chat::{
    Document, Error, ErrorKind, Limits, Membership, NewPost, Operation, PostEtag, ReadOptions, Request, RoomUpdate,
};

use crate::support::{key, request, server, update};

/// Whether the client's builder, the server's reader and `check` each accept the entity, and that
/// each names the limit if not.
fn accepted<T: Document>(entity: &T, built: Option<Error>, path: &str, limit: &str) -> bool {
    let json = entity.to_json();
    let line = format!("PUT /v3/igr/room/acme/yard{path}");
    let refusal = Request::from_http(&request(&line, &[("if-match", "1")], &json)).err();
    let deviations = ReadOptions::new().check::<T>(&json).unwrap().deviations;
    assert_eq!(built.is_none(), refusal.is_none());
    assert_eq!(built.is_none(), deviations.is_empty());
    if let (Some(error), Some(refusal)) = (&built, refusal) {
        assert!(error.message().contains(limit), "{error}");
        assert_eq!((refusal.status().as_u16(), refusal.message()), (400, &*error.to_string()));
        assert_eq!((deviations[0].path(), deviations[0].kind()), (error.path(), error.kind()));
    }
    built.is_none()
}

fn room_accepted(update: &RoomUpdate, limit: &str) -> bool {
    let built = PutRoom::create(key(), update.clone()).to_http(&server());
    accepted(update, built.err(), "", limit)
}

fn text_accepted(text: String) -> bool {
    let post = NewPost::new("ada", text);
    let built = PutMessage::new(key(), "p", PostEtag::new(1), post.clone()).to_http(&server());
    accepted(&post, built.err(), "/post/p", "limit of 8196")
}

#[test]
fn a_room_has_at_most_100_distinct_members() {
    let mut room = update(&[]);
    (0..100).for_each(|number| room.add_member(number.to_string()));
    room.members.push(Membership::new("0", false));
    assert!(room_accepted(&room, ""));
    room.add_member("100");
    assert!(!room_accepted(&room, "101 distinct members exceed the limit of 100"));
}

#[test]
fn a_member_cannot_be_both_muted_and_not() {
    let mut room = update(&["ada"]);
    room.members.push(Membership::new("ada", true));
    assert!(!room_accepted(&room, "both muted and not"));
}

#[test]
fn a_title_has_at_most_2048_utf_16_code_units() {
    let titled = |title: String| room_accepted(&update(&[]).with_title(title), "limit of 2048");
    assert!(titled("é".repeat(2048)) && titled("🚚".repeat(1024)));
    assert!(!titled("x".repeat(2049)) && !titled("🚚".repeat(1024) + "x"));
}

#[test]
fn a_message_has_at_most_8196_utf_16_code_units() {
    assert!(text_accepted("é".repeat(8196)) && text_accepted("🚚".repeat(4098)));
    assert!(!text_accepted("x".repeat(8197)) && !text_accepted("🚚".repeat(4098) + "x"));
}

/// A `posteu` of three values and one level, with more members.
fn post_with(members: &str) -> String {
    format!(r#"{{"userxtid":"u","stMessage":"",{members}}}"#)
}

fn assert_exceeds<T: std::fmt::Debug>(result: Result<T, Error>, words: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    assert!(error.message().contains(words), "{error}");
}

#[test]
fn size_is_limited_and_a_server_answers_413() {
    let json = post_with(r#""x":1"#);
    let options = |bytes| ReadOptions::new().with_limits(Limits::new().with_document_bytes(bytes));
    assert!(options(json.len()).read::<NewPost>(&json).is_ok());
    assert_exceeds(options(json.len() - 1).read::<NewPost>(&json), "`document_bytes`");
    assert_exceeds(NewPost::from_json(vec![b' '; (32 << 20) + 1]), "limit of 33554432");

    let put = request("PUT /v3/igr/room/a/b/post/p", &[("if-match", "1")], &json);
    let refusal = Request::from_http_with(&put, &options(json.len() - 1)).unwrap_err();
    assert_eq!(refusal.status(), 413);
}

#[test]
fn depth_is_limited_and_the_deepest_document_fits_a_test_threads_stack() {
    let nested = |depth: usize| {
        let (open, close) = (r#"{"x":"#.repeat(depth - 1), "}".repeat(depth - 1));
        post_with(&format!(r#""x":{open}1{close}"#))
    };
    assert!(NewPost::from_json(nested(64)).is_ok());
    assert_exceeds(NewPost::from_json(nested(65)), "`depth` limit of 64");

    let deepest = ReadOptions::new().with_limits(Limits::new().with_depth(usize::MAX));
    let post = deepest.check::<NewPost>(nested(126)).unwrap().value;
    assert_eq!(post.clone().to_json(), nested(126));
    assert_exceeds(deepest.read::<NewPost>(nested(100_000)), "`depth` limit of 126");
}

#[test]
fn the_number_of_values_is_limited() {
    let options = ReadOptions::new().with_limits(Limits::new().with_values(7));
    assert!(options.read::<NewPost>(post_with(r#""x":[0,{},null]"#)).is_ok());
    let over = options.read::<NewPost>(post_with(r#""x":[0,{},null,true]"#));
    assert_exceeds(over, "`values` limit of 7");
    assert_eq!(Limits::new().values(), 200_000);
}

#[test]
fn the_number_of_deviations_is_limited() {
    let check = |count: usize| {
        let members: Vec<_> = (0..count).map(|number| format!(r#""x{number}":0"#)).collect();
        ReadOptions::new().check::<NewPost>(post_with(&members.join(",")))
    };
    assert_eq!(check(1000).unwrap().deviations.len(), 1000);
    assert_exceeds(check(1001), "`deviations` limit of 1000");
}

#[test]
fn json_inside_a_string_cannot_get_round_the_limits() {
    let smuggled = post_with(r#""x":{"$serde_json::private::RawValue":"[[[]]]"}"#);
    let error = NewPost::from_json(smuggled).unwrap_err();
    assert!(error.message().contains("reserved"), "{error}");
}
