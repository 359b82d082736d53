//! Pairing local messages with stored ones.

use omarest_nms::Object;
use omarest_nms::sync::{Correlators, match_messages};

#[test]
fn messages_pair_by_id_first_and_then_by_tag_in_order() {
    let (id, tag) = (
        |id: &str| Correlators::new().with_correlation_id(id),
        |tag: &str| Correlators::new().with_correlation_tag(tag),
    );
    let local = [
        ("first ok", tag("ok")),
        ("second ok", tag("ok")),
        ("chat", id("1").with_correlation_tag("ok")),
        ("other id", id("2").with_correlation_tag("hi")),
        ("other party", tag("yo").with_scope("bob")),
        ("blank", id("")),
    ];
    let stored = [
        ("o1", Correlators::from(&Object::new().with_correlation_id("1").with_correlation_tag("ok"))),
        ("o2", id("9").with_correlation_tag("ok")),
        ("o3", id("3").with_correlation_tag("hi")),
        ("o4", tag("yo").with_scope("carol")),
        ("o5", id("")),
    ];
    let matches = match_messages(local, stored);
    assert_eq!(matches.pairs, [("first ok", "o2"), ("chat", "o1")]);
    assert_eq!(matches.to_upload, ["second ok", "other id", "other party", "blank"]);
    assert_eq!(matches.to_download, ["o3", "o4", "o5"]);
}

/// Searching the candidates for each message would take minutes here.
#[test]
fn very_many_messages_with_one_tag_are_paired() {
    let side = || (0..30_000).map(|number| (number, Correlators::new().with_correlation_tag("ok")));
    assert!(match_messages(side(), side()).pairs.into_iter().eq((0..30_000).map(|number| (number, number))));
}
