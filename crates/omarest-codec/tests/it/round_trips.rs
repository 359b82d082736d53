//! Seeded properties: values survive every format, and whatever is read is written back.

use omarest_codec::arbitrary::{Arbitrary, Unstructured};
use omarest_codec::{Document, Format, ListStyle, ReadOptions, ScalarStyle, Tree, WriteOptions};

use crate::fixture::Any;

pub(crate) fn value(seed: u64) -> Any {
    let mut random = fastrand::Rng::with_seed(seed);
    let bytes: Vec<u8> = (0..random.usize(..600)).map(|_| random.u8(..)).collect();
    Any::arbitrary(&mut Unstructured::new(&bytes)).unwrap()
}

fn styles() -> [WriteOptions; 5] {
    let (xml, json) = (WriteOptions::new(Format::Xml), WriteOptions::new(Format::Json));
    [
        xml,
        xml.with_pretty(true).with_legacy_namespace(true),
        json,
        json.with_lists(ListStyle::General).with_scalars(ScalarStyle::Native),
        json.with_pretty(true).with_scalars(ScalarStyle::Strings),
    ]
}

#[test]
fn strict_reading_gives_back_every_value_in_every_style() {
    for seed in 0..400 {
        let value = value(seed);
        for style in styles() {
            let text = style.write(&value).unwrap();
            assert_eq!(ReadOptions::new().with_strict(true).read::<Any>(&text).as_ref(), Ok(&value), "{text}");
        }
    }
}

#[test]
fn serde_gives_back_every_value() {
    for seed in 0..400 {
        let value = value(seed);
        assert_eq!(serde_json::from_str::<Any>(&serde_json::to_string(&value).unwrap()).unwrap(), value);
        assert_eq!(serde_json::from_value::<Any>(serde_json::to_value(&value).unwrap()).unwrap(), value);
    }
}

const PIECES: &[&str] = &[
    "<x/>",
    "<x>1</x>",
    "<p:x xmlns:p='u' p:a='1'>t<y/>u</p:x>",
    " a='1'",
    " label='b'",
    " xmlns='u'",
    "<!--c-->",
    "<?p?>",
    "<![CDATA[<]]>",
    "&amp;",
    "&#13;",
    "]]>",
    "\r\n",
    "<rel>r</rel>",
    " xml:lang='en'",
    r#""x":1.50,"#,
    r#""x":[[1],[]],"#,
    r#""x":[],"#,
    r#""$t":"t","#,
    r#""@label":"b","#,
    r#""{}rel":{"a":null},"#,
    "null",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "<",
    ">",
    ":",
    "é",
];

/// A written value with a few pieces put in, mostly where the syntax allows them.
fn mutant(seed: u64) -> (String, Format) {
    let mut random = fastrand::Rng::with_seed(seed);
    let style = styles()[random.usize(..5)];
    let mut text = style.write(&value(seed)).unwrap();
    for _ in 0..random.usize(1..3) {
        let piece = PIECES[random.usize(..PIECES.len())];
        let places: Vec<usize> = match piece.as_bytes()[0] {
            b' ' => text.match_indices('>').map(|(at, _)| at).collect(),
            _ if random.u8(..8) == 0 => text.char_indices().map(|(at, _)| at).collect(),
            _ => text.match_indices(['>', '{']).map(|(at, _)| at + 1).collect(),
        };
        text.insert_str(random.choice(places).unwrap_or(0), piece);
    }
    (text, style.format())
}

#[test]
fn whatever_is_read_is_written_back() {
    let mut accepted = 0;
    for seed in 0..6000 {
        let (text, format) = mutant(seed);
        let style = WriteOptions::new(format).with_pretty(seed % 2 == 0);
        let checked = ReadOptions::new().check::<Any>(&text);
        assert_eq!(Any::from_slice(&text).ok().as_ref(), checked.as_ref().ok().map(|checked| &checked.value), "{text}");
        if let Ok(checked) = checked {
            accepted += 1;
            let written = style.write(&checked.value).unwrap();
            assert_eq!(Any::from_slice(&written), Ok(checked.value), "{text}\n{written}");
        }
        if let Ok(tree) = Tree::from_slice(&text) {
            assert_eq!(Tree::from_slice(style.write_tree(&tree).unwrap()), Ok(tree), "{text}");
        }
    }
    assert!(accepted > 600, "only {accepted} mutants were readable");
}

#[test]
fn json_is_refused_exactly_when_serde_json_refuses_it() {
    let tokens = [
        "01",
        "-",
        "1.",
        ".5",
        "+1",
        "1e",
        "0x1",
        "tru",
        "nulls",
        "-0",
        "1E+2",
        "18446744073709551616",
        "[1,]",
        "[,1]",
        "[1 2]",
        "{\"a\"}",
        "{\"a\":1,}",
        "{1:2}",
        "[}",
        r#""\ud800""#,
        r#""\x""#,
        r#""\n"1"#,
        "\"\t\"",
        "\u{c}1",
    ];
    let written = tokens.map(|token| format!(r#"{{"a": {token} }}"#));
    let padded = (0..20).flat_map(|length| {
        (0..=0x7F).map(move |byte| {
            format!(r#"{{"a":"{}{}"}}"#, "é".repeat(length / 2) + &"!"[..length % 2], char::from(byte))
        })
    });
    let mutants = (0..6000).map(mutant).map(|(text, _)| text).filter(|text| text.starts_with('{'));
    for text in written.into_iter().chain(padded).chain(mutants) {
        assert_eq!(Tree::from_json(&text).is_ok(), serde_json::from_str::<serde_json::Value>(&text).is_ok(), "{text}");
    }
}

#[test]
fn xml_is_refused_exactly_when_an_independent_parser_refuses_it() {
    for (text, _) in (0..6000).map(mutant).filter(|(text, format)| *format == Format::Xml && text.starts_with("<?xml "))
    {
        // roxmltree does not check the declaration's values.
        if text.starts_with(r#"<?xml version="1.0" encoding="UTF-8"?>"#) {
            assert_eq!(Tree::from_xml(&text).is_ok(), roxmltree::Document::parse(&text).is_ok(), "{text}");
        }
    }
}
