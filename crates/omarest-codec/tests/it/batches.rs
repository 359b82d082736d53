//! Lists that keep an unreadable item and read the rest.

use omarest_codec::{
    DeviationKind as Kind, Document, Entry, ErrorKind, Format, Limits, Position, ReadOptions, WriteOptions,
};

use crate::fixture::*;

fn route_xml(stops: &str) -> String {
    format!(r#"<y:route xmlns:y="urn:yard">{stops}</y:route>"#)
}

fn route_json(stops: &str) -> String {
    format!(r#"{{"route":{{"stop":[{stops}]}}}}"#)
}

/// Reads a route whose second and fourth stops are faulty.
#[track_caller]
fn salvaged(input: &str, faulty: &str, kind: ErrorKind) -> Route {
    let checked = ReadOptions::new().check::<Route>(input).unwrap();
    let route = Route::from_slice(input).unwrap();
    assert_eq!(checked.value, route);
    assert_eq!(route.stop, [Stop::new(1), Stop::new(3)], "{input}");
    assert_eq!(Vec::from_iter(route.extensions.unreadable().map(|(index, _)| index)), [1, 3]);
    assert_eq!(checked.deviations.len(), 2, "{:?}", checked.deviations);
    for ((index, node), deviation) in route.extensions.unreadable().zip(&checked.deviations) {
        let error = node.error().unwrap();
        assert_eq!((error.kind(), node.source()), (kind, Some(faulty)), "{error}");
        assert!(error.path().starts_with(&format!("route/stop[{}]", index + 1)), "{error}");
        assert_eq!((deviation.kind(), deviation.to_string()), (Kind::Unreadable, error.to_string()));
    }
    assert_eq!(ReadOptions::new().with_all_or_nothing(true).read::<Route>(input).unwrap_err().kind(), kind);
    assert!(ReadOptions::new().with_strict(true).read::<Route>(input).is_err());
    route
}

#[test]
fn a_faulty_json_item_is_kept_and_written_back_in_place() {
    for (faulty, kind) in [
        (r#"{"x":[1.5],"gate":"north"}"#, ErrorKind::InvalidValue),
        (r#"{"gate":1,"gate":2}"#, ErrorKind::DuplicateMember),
        (r#"{"x":"a \"b\\ \ud83d\ude9a \ud83d"}"#, ErrorKind::Syntax),
        ("7", ErrorKind::InvalidValue),
        (r#"[{"gate":1}]"#, ErrorKind::InvalidValue),
    ] {
        let input = route_json(&format!(r#"{{"gate":1}},{faulty},{{"gate":3}},{faulty}"#));
        let route = salvaged(&input, faulty, kind);
        assert_eq!(route.to_json(), input);
        let pretty = WriteOptions::new(Format::Json).with_pretty(true).write(&route).unwrap();
        assert_eq!(Route::from_json(pretty).unwrap().to_json(), input);
        if kind != ErrorKind::Syntax {
            assert_eq!(serde_json::from_str::<Route>(&serde_json::to_string(&route).unwrap()).unwrap(), route);
        }
    }
}

#[test]
fn a_faulty_xml_item_is_kept_and_written_back_in_place() {
    for (faulty, kind) in [
        (r#"<stop><p:x xmlns:p="u" a="1"/><gate>north</gate></stop>"#, ErrorKind::InvalidValue),
        ("<stop><gate>1</gate><gate/></stop>", ErrorKind::DuplicateMember),
        ("<stop>stray</stop>", ErrorKind::InvalidValue),
        ("<stop><x>&#55357;</x></stop>", ErrorKind::Syntax),
    ] {
        let input = route_xml(&format!("<stop><gate>1</gate></stop>{faulty}<stop><gate>3</gate></stop>{faulty}"));
        let written = salvaged(&input, faulty, kind).to_xml().unwrap();
        assert!(written.ends_with(&input.replace("&#55357;", "\u{FFFD}")), "{written}");
    }
}

#[test]
fn the_innermost_list_keeps_the_fault() {
    let input = r#"{"batch":[{"route":{"stop":{"gate":true}}},{"delay":[1,"soon",3]},4,{"other":{"a":"\udc00"}}]}"#;
    let batch = Batch::<Paper>::from_json(input).unwrap();
    let brief = |entry: &Entry<Paper>| match entry {
        Entry::Known(Paper::Route(route)) => format!("route less {}", route.extensions.unreadable().count()),
        Entry::Known(paper) => paper.to_json(),
        Entry::Unknown(node) => format!("{} {:?}", node.name(), node.error().unwrap().kind()),
    };
    assert_eq!(
        Vec::from_iter(batch.entries.iter().map(brief)),
        [
            "route less 1",
            r#"{"delay":"1"}"#,
            "delay InvalidValue",
            r#"{"delay":"3"}"#,
            "$t InvalidValue",
            "other Syntax"
        ]
    );
    assert_eq!(Batch::from_json(batch.to_json()), Ok(batch));
}

#[test]
fn an_items_error_has_its_place_in_the_whole_input() {
    let input = "<batch>\r\n<parcel>\n<route><stop><gate>é</gate></stop></route></parcel><parcel><route><stop>x</stop></route></parcel>\n<delay/></batch>";
    let batch = Batch::<Paper>::from_xml(input).unwrap();
    let places = input.match_indices("<parcel>").chain(input.match_indices("<delay/>"));
    assert_eq!(batch.entries.len(), 3);
    for (entry, (offset, _)) in batch.entries.iter().zip(places) {
        let Entry::Unknown(node) = entry else { panic!("{entry:?}") };
        assert_eq!(node.error().unwrap().position(), Some(&Position::of(input, offset)));
    }
}

#[test]
fn what_is_wrong_with_the_whole_document_stays_an_error() {
    let kind = |input: &str| Route::from_slice(input).unwrap_err().kind();
    assert_eq!(kind(&route_xml("<stop><gate>x</gate></stop><stop>")), ErrorKind::Syntax);
    assert_eq!(kind(&route_xml("<stop><gate>x</stop></gate>")), ErrorKind::Syntax);
    assert_eq!(kind(&route_json(r#"{"gate":"x"},{"gate":}"#)), ErrorKind::Syntax);
    assert_eq!(
        kind(&route_json(&format!(r#"{{"gate":{}{}}}"#, "[".repeat(99), "]".repeat(99)))),
        ErrorKind::LimitExceeded
    );
    let few = ReadOptions::new().with_limits(Limits::new().with_deviations(2));
    assert_eq!(few.read::<Route>(route_json("1,2,3")).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn a_long_line_of_faulty_items_is_read_whole() {
    let route = Route::from_json(route_json(&format!("{}0", r#"{"gate":"x"},"#.repeat(20_000)))).unwrap();
    let (index, last) = route.extensions.unreadable().nth(19_999).unwrap();
    assert_eq!((index, last.error().unwrap().position().unwrap().column()), (19_999, 20 + 13 * 19_999));
}

#[test]
fn another_apis_document_in_a_list_is_no_deviation() {
    let strict = ReadOptions::new().with_strict(true);
    let in_xml = |entry: &str| strict.read::<Batch<Paper>>(format!("<d:batch xmlns:d='urn:depot:2'>{entry}</d:batch>"));
    assert!(in_xml("<t:tide xmlns:t='urn:sea'><height>3</height></t:tide>").is_ok());
    assert!(in_xml("<tide/>").is_err() && in_xml("<d:tide/>").is_err());
    assert!(strict.read::<Batch<Paper>>(r#"{"batch":{"tide":{"height":3}}}"#).is_ok());
    assert!(strict.read::<Batch<Paper>>(r#"{"batch":{"compleet":true}}"#).is_err());
}
