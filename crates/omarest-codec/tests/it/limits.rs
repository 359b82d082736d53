//! Each limit, just under and just over it.

use omarest_codec::{Document, Error, ErrorKind, Format, Limits, ReadOptions, Tree, WriteOptions};

use crate::fixture::*;

/// Asserts that `read` accepts `limit` and refuses one more, naming the limit.
#[track_caller]
fn stops_after<T>(limit: usize, name: &str, read: impl Fn(usize) -> Result<T, Error>) {
    assert_eq!(read(limit).err(), None);
    let error = read(limit + 1).err().expect("one more is over the limit");
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    assert!(error.message().contains(&format!("({name})")), "{error}");
}

fn within(limits: Limits) -> ReadOptions {
    ReadOptions::new().with_limits(limits)
}

fn nested_xml(name: &str, depth: usize) -> String {
    format!("<crate>{}{}</crate>", format!("<{name}>").repeat(depth - 1), format!("</{name}>").repeat(depth - 1))
}

fn nested_json(name: &str, depth: usize) -> String {
    format!(r#"{{"crate":{}null{}}}"#, format!(r#"{{"{name}":["#).repeat(depth - 1), "]}".repeat(depth - 1))
}

#[test]
fn the_defaults_are_the_documented_ones() {
    let limits = Limits::new();
    assert_eq!((limits.document_bytes(), limits.name_bytes(), limits.depth()), (32 << 20, 32 << 20, 64));
    assert_eq!((limits.attributes(), limits.namespaces(), limits.deviations()), (256, 256, 100_000));
    assert_eq!((limits.list_items(), limits.unknown_members()), (250_000, 250_000));
}

#[test]
fn document_bytes() {
    for text in [xml_with(""), json(r#""label":"a""#)] {
        let options = within(Limits::new().with_document_bytes(999));
        stops_after(999, "document_bytes", |size| options.read::<Parcel>(format!("{text:size$}")));
    }
    assert_eq!(Parcel::from_slice(vec![b' '; (32 << 20) + 1]).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn depth() {
    for nested in [nested_xml, nested_json] {
        stops_after(64, "depth", |depth| Crate::from_slice(nested("inner", depth)));
        stops_after(64, "depth", |depth| Crate::from_slice(nested("unknown", depth)));
        stops_after(64, "depth", |depth| Tree::from_slice(nested("any", depth)));
    }
    stops_after(64, "depth", |depth| {
        Tree::from_json(format!(r#"{{"a":{}{}}}"#, "[".repeat(depth + 1), "]".repeat(depth + 1)))
    });
}

#[test]
fn the_greatest_depth_fits_a_small_stack() {
    let work = || {
        let options = within(Limits::new().with_depth(usize::MAX));
        for (nested, name) in
            [nested_xml, nested_json].into_iter().flat_map(|nested| [(nested, "inner"), (nested, "x")])
        {
            stops_after(128, "depth", |depth| options.read::<Crate>(nested(name, depth)));
            let value: Crate = options.read(nested(name, 128)).unwrap();
            for format in [Format::Xml, Format::Json] {
                assert_eq!(options.read(WriteOptions::new(format).write(&value).unwrap()), Ok(value.clone()));
            }
            assert!(serde_json::to_string(&value).unwrap().contains(name));
            assert!(options.read::<Crate>(nested(name, 100_000)).is_err());
        }
        assert!(Any::from_json(format!(r#"{{"x":{}"#, "[".repeat(1_000_000))).is_err());
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn attributes() {
    let attributes = |count: usize| (0..count).map(|index| format!(" a{index}=''")).collect::<String>();
    stops_after(256, "attributes", |count| Crate::from_xml(format!("<crate{}/>", attributes(count))));
}

#[test]
fn namespaces() {
    let declarations = |count: usize| (0..count).map(|index| format!(" xmlns:p{index}='u'")).collect::<String>();
    let input = |count: usize| {
        format!("<crate{0}><inner{1}/><inner{1}/></crate>", declarations(200), declarations(count - 200))
    };
    stops_after(256, "namespaces", |count| Crate::from_xml(input(count)));
}

#[test]
fn namespace_bytes() {
    stops_after(4096, "namespace_bytes", |size| Crate::from_xml(format!("<crate xmlns='{}'/>", "u".repeat(size))));
}

#[test]
fn list_items() {
    let options = within(Limits::new().with_list_items(50));
    stops_after(50, "list_items", |count| options.read::<Parcel>(xml_with(&"<tag/>".repeat(count))));
    stops_after(50, "list_items", |count| options.read::<Parcel>(parcel().with_tag(vec![""; count]).to_json()));
    stops_after(50, "list_items", |count| {
        options.read::<Any>(format!("<batch>{}</batch>", "<delay>1</delay>".repeat(count)))
    });
}

#[test]
fn unknown_members() {
    let options = within(Limits::new().with_unknown_members(50));
    stops_after(50, "unknown_members", |count| {
        options.read::<Parcel>(xml_with(&format!("<x>{}</x>", "<y/>".repeat(count - 1))))
    });
    stops_after(50, "unknown_members", |count| {
        options.read::<Parcel>(json_with(&format!(r#""x":{:?}"#, vec![0; count])))
    });
}

#[test]
fn name_bytes() {
    let (options, name) = (within(Limits::new().with_name_bytes(1000)), "n".repeat(100));
    stops_after(10, "name_bytes", |count| {
        options.read::<Parcel>(json_with(&format!(r#""{name}":{:?}"#, vec![0; count])))
    });
    stops_after(10, "name_bytes", |count| {
        options.read::<Crate>(format!("<crate xmlns='{}'>{}</crate>", &name[1..], "<x/>".repeat(count)))
    });
}

#[test]
fn deviations() {
    let options = within(Limits::new().with_deviations(50));
    stops_after(50, "deviations", |count| options.check::<Parcel>(xml_with(&"<x/>".repeat(count))));
    stops_after(50, "deviations", |count| options.check::<Parcel>(json_with(&vec![r#""x":0"#; count].join(","))));
}
