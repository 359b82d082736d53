//! Decoding and encoding one workload, with each library.

use std::hint::black_box;

use omarest_benches::{input, styled};
use omarest_chat::codec::ScalarStyle;
use omarest_chat::{Document, Format};
use quick_xml::events::Event;
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::bindings::{strict_json, tolerant_json};
use crate::timing::{Race, Times};

/// A row's name, and the peer's time over ours.
pub(crate) type Ratio = (&'static str, f64);

fn tokenize(xml: &str) {
    let mut reader = quick_xml::Reader::from_str(xml);
    while !matches!(black_box(reader.read_event()).expect("the XML is well-formed"), Event::Eof) {}
}

/// Every side starts from bytes, as an HTTP body is.
fn text(body: &str) -> &str {
    std::str::from_utf8(black_box(body.as_bytes())).expect("the body is UTF-8")
}

fn written(peers: &impl Serialize) -> String {
    serde_json::to_string(black_box(peers)).expect("serde_json writes")
}

/// Races omarest's `T` against the same type on quick-xml's serde layer, hard-xml and instant-xml.
pub(crate) fn xml<T, Quick, Hard, Instant>(value: &T) -> Vec<Ratio>
where
    T: Document + DeserializeOwned + PartialEq,
    Quick: Serialize + DeserializeOwned,
    Hard: for<'a> hard_xml::XmlRead<'a> + Serialize,
    Instant: for<'a> instant_xml::FromXml<'a> + Serialize,
{
    let quick = |xml: &str| quick_xml::de::from_str::<Quick>(text(xml)).expect("quick-xml reads");
    let quick_write = |peers: &Quick| quick_xml::se::to_string(black_box(peers)).expect("quick-xml writes");
    let decode = |task: &str, xml: &str| {
        let ours = || T::from_xml(black_box(xml)).expect("omarest reads");
        let hard = || Hard::from_str(text(xml)).expect("hard-xml reads");
        let instant = || instant_xml::from_str::<Instant>(text(xml)).expect("instant-xml reads");
        let as_ours = |peers: String| serde_json::from_str::<T>(&peers).ok();
        let results: [Option<T>; 4] = [
            Some(ours()),
            T::from_xml(quick_write(&quick(xml))).ok(),
            as_ours(written(&hard())),
            as_ours(written(&instant())),
        ];
        assert_same(task, value, &results);
        Race::default()
            .with("omarest", ours)
            .with("quick-xml serde", || quick(xml))
            .with("hard-xml", hard)
            .with("instant-xml", instant)
            .with("tokenizing alone", || tokenize(text(xml)))
            .report(task, xml.len())
    };
    let xml: String = input(value, Format::Xml);
    let peers: Quick = quick(&xml);
    let compact: Times = decode("xml-decode", &xml);
    let indented: Times = decode("xml-decode-indented", &styled(value, Format::Xml, ScalarStyle::Native, true));
    let encode: Times = Race::default()
        .with("omarest", || black_box(value).to_xml())
        .with("quick-xml serde", || quick_write(&peers))
        .report("xml-encode", xml.len());
    vec![
        ("xml-decode", compact.ratio(&["quick-xml serde"])),
        ("xml-decode-best", compact.ratio(&["hard-xml", "instant-xml"])),
        ("xml-decode-indented", indented.ratio(&["hard-xml", "instant-xml"])),
        ("xml-encode", encode.ratio(&["quick-xml serde"])),
    ]
}

/// Races omarest's own JSON against a plain derive on serde_json and sonic-rs, and a tolerant one.
pub(crate) fn json<T: Document + PartialEq>(value: &T) -> Vec<Ratio> {
    let strict = |json: &str| serde_json::from_str::<strict_json::Body>(text(json)).expect("serde_json reads");
    // sonic-rs checks UTF-8 faster than the standard library does.
    let sonic = |json: &str| sonic_rs::from_slice::<strict_json::Body>(black_box(json.as_bytes())).expect("it reads");
    let decode = |task: &str, json: &str, is_plain: bool| {
        let ours = || T::from_json(black_box(json)).expect("omarest reads");
        let tolerant = || serde_json::from_str::<tolerant_json::Body>(text(json)).expect("serde_with reads");
        assert_same(task, value, &[Some(ours()), T::from_json(written(&tolerant())).ok()]);
        let mut race: Race<'_> = Race::default().with("omarest", ours).with("serde_with", tolerant);
        if is_plain {
            assert_same(task, value, &[strict(json), sonic(json)].map(|peers| T::from_json(written(&peers)).ok()));
            race = race.with("serde_json", || strict(json)).with("sonic-rs", || sonic(json));
        }
        race.with("tokenizing alone", || serde_json::from_str::<IgnoredAny>(text(json))).report(task, json.len())
    };
    let json: String = input(value, Format::Json);
    let compact: Times = decode("json-decode", &json, true);
    let indented: Times = decode("json-decode-indented", &styled(value, Format::Json, ScalarStyle::Native, true), true);
    // As PHP and org.json write it.
    let escaped: Times = decode("json-decode-escaped", &json.replace('/', "\\/"), true);
    let mut tree: serde_json::Value = serde_json::from_str(&json).expect("serde_json reads");
    tree.sort_all_objects();
    let sorted: Times = decode("json-decode-sorted", &written(&tree), true);
    let quoted: Times = decode("json-decode-quoted", &styled(value, Format::Json, ScalarStyle::Strings, false), false);
    let peers: strict_json::Body = strict(&json);
    let encode: Times = Race::default()
        .with("omarest", || black_box(value).to_json())
        .with("serde_json", || written(&peers))
        .with("sonic-rs", || sonic_rs::to_string(black_box(&peers)).expect("sonic-rs writes"))
        .report("json-encode", json.len());
    vec![
        ("json-decode", compact.ratio(&["serde_json"])),
        ("json-decode-best", compact.ratio(&["sonic-rs"])),
        ("json-decode-tolerant", compact.ratio(&["serde_with"])),
        ("json-decode-indented", indented.ratio(&["serde_json", "sonic-rs"])),
        ("json-decode-escaped", escaped.ratio(&["serde_json", "sonic-rs"])),
        ("json-decode-sorted", sorted.ratio(&["serde_json", "sonic-rs"])),
        ("json-decode-quoted", quoted.ratio(&["serde_with"])),
        ("json-encode", encode.ratio(&["serde_json"])),
        ("json-encode-best", encode.ratio(&["sonic-rs"])),
    ]
}

/// Races omarest's `Serialize` and `Deserialize` against a plain derive's, all through serde_json.
pub(crate) fn serde<T, Plain>(value: &T) -> Vec<Ratio>
where
    T: Serialize + DeserializeOwned + PartialEq,
    Plain: Serialize + DeserializeOwned,
{
    let json: String = written(value);
    let ours = |json: &str| serde_json::from_str::<T>(text(json)).expect("omarest reads");
    let plain = || serde_json::from_str::<Plain>(text(&json)).expect("the derive reads");
    let peers: Plain = plain();
    assert_same("serde", value, &[Some(ours(&json)), Some(ours(&written(&peers)))]);
    let serialize: Times = Race::default()
        .with("omarest", || written(value))
        .with("serde_json", || written(&peers))
        .report("serialize", json.len());
    let deserialize: Times =
        Race::default().with("omarest", || ours(&json)).with("serde_json", plain).report("deserialize", json.len());
    vec![("serialize", serialize.ratio(&["serde_json"])), ("deserialize", deserialize.ratio(&["serde_json"]))]
}

fn assert_same<T: PartialEq>(task: &str, value: &T, results: &[Option<T>]) {
    for (index, result) in results.iter().enumerate() {
        assert!(result.as_ref() == Some(value), "in {task}, contestant {index} has other data");
    }
}
