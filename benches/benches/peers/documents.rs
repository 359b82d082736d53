//! Decoding and encoding one workload, with each library.

use std::fmt::Debug;
use std::hint::black_box;

use omarest_benches::input;
use omarest_chat::{Document, Format};
use quick_xml::events::Event;
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::bindings::{strict_json, tolerant_json};
use crate::timing::Race;

/// The rows that each document workload gives a ratio for.
pub(crate) const ROWS: [&str; 6] =
    ["xml-decode", "xml-decode-best", "xml-encode", "json-decode", "json-decode-tolerant", "json-encode"];

pub(crate) struct Outcome {
    /// The peer's time over ours, for each of [`ROWS`].
    pub(crate) ratios: [f64; 6],
    /// Our decoding time over that of tokenizing alone, for XML and JSON.
    pub(crate) over_tokenizing: [f64; 2],
}

fn tokenize(xml: &str) {
    let mut reader = quick_xml::Reader::from_str(xml);
    while !matches!(black_box(reader.read_event()).expect("the XML is well-formed"), Event::Eof) {}
}

/// Races omarest's `T` against the same type on quick-xml's serde layer, hard-xml and instant-xml,
/// and against the JSON bindings. Every side starts from bytes, as an HTTP body is.
pub(crate) fn run<T, Quick, Hard, Instant>(name: &str, value: &T) -> Outcome
where
    T: Document + DeserializeOwned + PartialEq + Debug,
    Quick: Serialize + DeserializeOwned,
    Hard: for<'a> hard_xml::XmlRead<'a> + Serialize,
    Instant: for<'a> instant_xml::FromXml<'a> + Serialize,
{
    let (xml, json) = (input(value, Format::Xml), input(value, Format::Json));
    let xml_text = || std::str::from_utf8(black_box(xml.as_bytes())).expect("the XML is UTF-8");
    let json_text = || std::str::from_utf8(black_box(json.as_bytes())).expect("the JSON is UTF-8");
    let our_xml = || T::from_xml(black_box(&xml)).expect("omarest reads XML");
    let our_json = || T::from_json(black_box(&json)).expect("omarest reads JSON");
    let quick = || quick_xml::de::from_str::<Quick>(xml_text()).expect("quick-xml reads");
    let hard = || Hard::from_str(xml_text()).expect("hard-xml reads");
    let instant = || instant_xml::from_str::<Instant>(xml_text()).expect("instant-xml reads");
    let strict = || serde_json::from_str::<strict_json::Body>(json_text()).expect("serde_json reads");
    let tolerant = || serde_json::from_str::<tolerant_json::Body>(json_text()).expect("serde_with reads");
    let (quick_value, strict_value) = (quick(), strict());
    let quick_write = || quick_xml::se::to_string(black_box(&quick_value)).expect("quick-xml writes");
    let strict_write = || serde_json::to_string(black_box(&strict_value)).expect("serde_json writes");

    let as_ours = |peer: serde_json::Result<String>| serde_json::from_str::<T>(&peer.expect("it serializes")).ok();
    let results = [
        Some(our_xml()),
        Some(our_json()),
        T::from_xml(quick_write()).ok(),
        T::from_json(strict_write()).ok(),
        T::from_json(serde_json::to_string(&tolerant()).expect("it serializes")).ok(),
        as_ours(serde_json::to_string(&hard())),
        as_ours(serde_json::to_string(&instant())),
    ];
    for (index, result) in results.iter().enumerate() {
        assert!(result.as_ref() == Some(value), "contestant {index} has other data for {name}");
    }

    let xml_decode = Race::default()
        .with("omarest", our_xml)
        .with("quick-xml serde", quick)
        .with("hard-xml", hard)
        .with("instant-xml", instant)
        .with("tokenizing alone", || tokenize(xml_text()))
        .run();
    let xml_encode =
        Race::default().with("omarest", || black_box(value).to_xml()).with("quick-xml serde", quick_write).run();
    let json_decode = Race::default()
        .with("omarest", our_json)
        .with("serde_json", strict)
        .with("serde_with", tolerant)
        .with("tokenizing alone", || serde_json::from_str::<IgnoredAny>(json_text()))
        .run();
    let json_encode =
        Race::default().with("omarest", || black_box(value).to_json()).with("serde_json", strict_write).run();

    println!("\n{name}: {} bytes of XML, {} of JSON", xml.len(), json.len());
    xml_decode.print("xml-decode", xml.len());
    xml_encode.print("xml-encode", xml.len());
    json_decode.print("json-decode", json.len());
    json_encode.print("json-encode", json.len());
    let pairs = [
        (&xml_decode, xml_decode.of("quick-xml serde")),
        (&xml_decode, xml_decode.of("hard-xml").min(xml_decode.of("instant-xml"))),
        (&xml_encode, xml_encode.of("quick-xml serde")),
        (&json_decode, json_decode.of("serde_json")),
        (&json_decode, json_decode.of("serde_with")),
        (&json_encode, json_encode.of("serde_json")),
    ];
    Outcome {
        ratios: pairs.map(|(times, peer)| peer / times.of("omarest")),
        over_tokenizing: [&xml_decode, &json_decode].map(|times| times.of("omarest") / times.of("tokenizing alone")),
    }
}
