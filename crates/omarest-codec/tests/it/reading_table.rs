//! One test for each row of the table in `docs/reading-and-writing.md`, in XML and in JSON.

use omarest_codec::{DeviationKind as Kind, Document, Error, ErrorKind, Node, ReadOptions, Timestamp};

use crate::fixture::*;

/// Asserts the value and the deviations, and that strict reading agrees with them.
#[track_caller]
pub(crate) fn reads<T: Document + PartialEq + std::fmt::Debug>(input: impl AsRef<[u8]>, value: &T, kinds: &[Kind]) {
    let checked = ReadOptions::new().check::<T>(&input).unwrap();
    assert_eq!(&checked.value, value);
    assert_eq!(&T::from_slice(&input).unwrap(), value);
    assert_eq!(checked.deviations.iter().map(|deviation| deviation.kind()).collect::<Vec<_>>(), kinds);
    let strict = ReadOptions::new().with_strict(true).read::<T>(&input);
    assert_eq!(strict.err().map(|error| error.kind()), kinds.first().map(|_| ErrorKind::Deviation));
}

#[track_caller]
fn refuses(input: impl AsRef<[u8]>, kind: ErrorKind, word: &str) -> Error {
    let error = ReadOptions::new().with_all_or_nothing(true).read::<Any>(input).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(word), "{error}");
    error
}

/// Asserts that unknown content is a deviation and is written back as it came.
#[track_caller]
fn keeps(input: &str, kinds: &[Kind]) -> Any {
    let value = Any::from_slice(input).unwrap();
    reads(input, &value, kinds);
    let written = if input.starts_with('<') { value.to_xml().unwrap() } else { value.to_json() };
    assert_eq!(written.trim_start_matches(r#"<?xml version="1.0" encoding="UTF-8"?>"#), input);
    value
}

fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

#[test]
fn a_list_of_one_is_bare_or_an_array() {
    for input in [json_with(r#""tag":"t""#), json_with(r#""tag":["t"]"#), xml_with("<tag>t</tag>")] {
        reads(input, &parcel().with_tag(["t"]), &[]);
    }
}

#[test]
fn numbers_and_booleans_are_quoted_or_not() {
    let value = parcel().with_weight(7).with_fragile(true);
    reads(json_with(r#""weight":7,"fragile":true"#), &value, &[]);
    reads(json_with(r#""weight":"7","fragile":"true""#), &value, &[]);
    reads(xml_with("<weight>+07</weight><fragile>1</fragile>"), &value, &[]);
}

#[test]
fn any_prefix_and_any_order_of_keys_give_the_same_value() {
    reads(r#"<ns6:parcel xmlns:ns2="u" xmlns:ns6="urn:depot:2"><label>a</label></ns6:parcel>"#, &parcel(), &[]);
    reads(r#"<parcel xmlns="urn:depot:1"><label xmlns="">a</label></parcel>"#, &parcel(), &[]);
    reads(json(r#""weight":7,"label":"a""#), &parcel().with_weight(7), &[]);
    assert_eq!(Parcel::from_json(json_with(r#""x":1,"y":2"#)), Parcel::from_json(json_with(r#""y":2,"x":1"#)));
}

#[test]
fn white_space_around_other_scalars_is_dropped() {
    let value = parcel().with_weight(7).with_state(State::Loaded).with_due(time("2020-01-02T03:04:05Z"));
    let value = value.with_resource_url("/p").with_link([Link::new("self", "/q")]);
    let members = r#""weight":" 7","state":"Loaded\n","due":" 2020-01-02T03:04:05Z","resourceURL":"\t/p ","link":{"rel":" self","href":"/q "}"#;
    reads(json_with(members), &value, &[]);
    let children = "<weight> 7</weight><state>Loaded\n</state><due> 2020-01-02T03:04:05Z</due>\
                    <resourceURL>\t/p </resourceURL><link rel=' self' href='/q '/>";
    reads(xml_with(children), &value, &[]);
}

#[test]
fn comments_cdata_references_and_escapes_are_only_spelling() {
    let value = Parcel::new("a<b]]>é&");
    reads(xml("<!--x--><label>a<!--y--><![CDATA[<b]]]]><![CDATA[>]]>&#xE9;<?pi?>&amp;</label>"), &value, &[]);
    reads(r#"{"p\u0061rcel":{"l\u0061bel":"a\u003cb]]>\u00e9&"}}"#, &value, &[]);
}

#[test]
fn every_json_escape_is_read() {
    reads(json(r#""label":"a\"\\\/\né""#), &Parcel::new("a\"\\/\né"), &[]);
    reads(json(r#""label":"a\\\b\f\r\t\ud83d\ude00""#), &Parcel::new("a\\\u{8}\u{c}\r\t😀"), &[]);
}

#[test]
fn byte_order_marks_and_utf_16_give_the_same_value() {
    let declared = format!(r#"<?xml version="1.0" encoding="UTF-16"?>{}"#, xml("<label>ž😀</label>"));
    for text in [declared, json(r#""label":"ž😀""#)] {
        reads(format!("\u{FEFF}{text}"), &Parcel::new("ž😀"), &[]);
        for text in [format!("\u{FEFF}{text}"), text] {
            for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                reads(text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>(), &Parcel::new("ž😀"), &[]);
            }
        }
    }
}

#[test]
fn a_named_encoding_is_honoured() {
    let with_byte =
        |text: String, byte: u8| text.bytes().map(|own| if own == b'~' { byte } else { own }).collect::<Vec<u8>>();
    let declared = |name: &str| format!("<?xml version='1.0' encoding='{name}'?>{}", xml("<label>~</label>"));
    for (name, byte, label) in [("ISO-8859-1", 0x80, "\u{80}"), ("windows-1252", 0x80, "€"), ("iso-8859-2", 0xBE, "ž")]
    {
        reads(with_byte(declared(name), byte), &Parcel::new(label), &[]);
        let options = ReadOptions::new().with_strict(true).with_charset(name);
        assert_eq!(options.read(with_byte(json(r#""label":"~""#), byte)), Ok(Parcel::new(label)));
        assert_eq!(options.read(with_byte(declared("UTF-8"), byte)), Ok(Parcel::new(label)));
    }
    refuses(with_byte(declared("US-ASCII"), 0xE9), ErrorKind::Encoding, "US-ASCII");
    refuses(with_byte(declared("UTF-16"), 0xE9), ErrorKind::Encoding, "neither UTF-16");
    refuses(declared("EBCDIC-X"), ErrorKind::Encoding, "EBCDIC-X");
    refuses(b"<\0\0\0a\0\0\0", ErrorKind::Encoding, "UTF-32");
}

#[test]
fn a_string_keeps_its_white_space() {
    reads(xml("<label> a\t\n</label>"), &Parcel::new(" a\t\n"), &[]);
    reads(xml("<label>  </label>"), &Parcel::new("  "), &[]);
    reads(json(r#""label":" a\t\r\n""#), &Parcel::new(" a\t\r\n"), &[]);
    reads(xml("\r\n<label>a\r\nb\rc&#13;\n</label>\r\n"), &Parcel::new("a\nb\nc\r\n"), &[]);
}

#[test]
fn a_line_end_beside_a_reference_is_normalized_on_its_own() {
    reads(xml("<label>\r\r&#13;\r&#10;\r&amp;\r\n</label>"), &Parcel::new("\n\n\r\n\n\n&\n"), &[]);
}

#[test]
fn another_namespace_and_qualified_children_deviate() {
    reads("<parcel><label>a</label></parcel>", &parcel(), &[Kind::Namespace]);
    reads("<p:parcel xmlns:p='urn:other'><label>a</label></p:parcel>", &parcel(), &[Kind::Namespace]);
    reads(xml("<d:label>a</d:label>"), &parcel(), &[Kind::Namespace]);
    reads("<parcel xmlns='urn:depot:2'><label>a</label></parcel>", &parcel(), &[Kind::Namespace]);
    reads("<crate xmlns='urn:yard'><size>1</size></crate>", &Crate::new().with_size(1), &[]);
    reads("<y:crate xmlns:y='urn:yard'><size>1</size></y:crate>", &Crate::new().with_size(1), &[Kind::Namespace]);
}

#[test]
fn disorder_and_a_repeated_key_deviate() {
    let value = parcel().with_tag(["1", "2"]).with_weight(7);
    reads(xml("<tag>1</tag><tag>2</tag><label>a</label><weight>7</weight>"), &value, &[Kind::Order]);
    reads(xml_with("<tag>1</tag><weight>7</weight><tag>2</tag>"), &value, &[Kind::Order]);
    reads(json_with(r#""tag":"1","weight":7,"tag":["2"]"#), &value, &[Kind::RepeatedKey]);
}

#[test]
fn a_single_member_in_an_array_deviates() {
    reads(json(r#""label":["a"]"#), &parcel(), &[Kind::ArrayOfOne]);
    reads(r#"{"parcel":[{"label":"a"}]}"#, &parcel(), &[Kind::ArrayOfOne]);
}

#[test]
fn a_number_for_a_string_keeps_its_digits() {
    for digits in ["7", "-7", "-0", "1.10", "1e3", "123456789012345678901234567890"] {
        let input = json(&format!(r#""tag":"1 \"2","weight":3,"label":{digits}"#));
        reads(input, &Parcel::new(digits).with_tag(["1 \"2"]).with_weight(3), &[Kind::UnquotedString]);
    }
}

#[test]
fn blank_lines_before_the_declaration_deviate() {
    reads(format!("\r\n\n<?xml version=\"1.0\"?>{}", xml_with("")), &parcel(), &[Kind::SpaceBeforeDeclaration]);
    reads(format!("\r\n\n{}", json(r#""label":"a""#)), &parcel(), &[]);
}

#[test]
fn any_white_space_may_stand_inside_the_declaration() {
    for space in [" ", "\t", "\n", "\r\n "] {
        reads(format!("<?xml{space}version{space}={space}'1.0'{space}?>{}", xml_with("")), &parcel(), &[]);
    }
}

#[test]
fn other_cases_and_aliases_take_the_specifications_spelling() {
    let value = parcel().with_weight(7).with_state(State::Delivered);
    reads(json(r#""LABEL":"a","mass":7,"state":"pod""#), &value, &[Kind::Spelling; 3]);
    reads(xml("<Label>a</Label><mass>7</mass><state>Signed</state>"), &value, &[Kind::Spelling; 3]);
    reads(xml_with("<link REL='r' href='h'/>"), &parcel().with_link([Link::new("r", "h")]), &[Kind::Spelling]);
    reads(r#"{"Package":{"label":"a"}}"#, &parcel(), &[Kind::Spelling]);
    reads("<d:Parcel xmlns:d='urn:depot:2'><label>a</label></d:Parcel>", &parcel(), &[Kind::Spelling]);
    let routed = parcel().with_route(Stop::new(4));
    reads(json_with(r#""stop":{"gate":4}"#), &routed, &[Kind::Spelling]);
    reads(xml_with("<stop><gate>4</gate></stop>"), &routed, &[Kind::Spelling]);
}

#[test]
fn unknown_elements_and_keys_are_kept() {
    keeps(&xml_with(r#"<x a="1">b<p:c xmlns:p="u"/>d</x><x/>"#), &[Kind::UnknownMember; 2]);
    keeps(&json_with(r#""x":{"a":[1.50,true,null,[],{}],"b":["c"]},"y":[]"#), &[Kind::UnknownMember; 2]);
}

#[test]
fn unknown_attributes_are_kept_even_on_a_scalar() {
    keeps(&xml_with(r#"<link x="1" rel="r" href="h"/>"#), &[Kind::UnknownMember]);
    let value = keeps(&xml_with(r#"<tag>1</tag><tag xml:lang="en">2<b/></tag>"#), &[Kind::UnknownMember; 2]);
    assert_eq!(value.to_json(), json_with(r#""tag":["1",{"$t":"2","lang":"en","b":null}]"#));
    keeps(&value.to_json(), &[Kind::UnknownMember; 2]);
}

#[test]
fn an_unknown_member_with_a_declared_name_is_marked_in_json() {
    let value = Parcel::from_xml(
        xml_with("<link rel='r' href='h'><rel>x</rel></link>").replace("urn:depot:2\"", "urn:depot:2\" label='b'"),
    )
    .unwrap();
    assert_eq!(value.to_json(), json_with(r#""link":[{"rel":"r","href":"h","{}rel":"x"}],"@label":"b""#));
    assert_eq!(Parcel::from_json(value.to_json()), Ok(value));
}

#[test]
fn unknown_values_and_branches_are_kept() {
    keeps(&xml_with("<state>Lost</state>"), &[Kind::UnknownValue]);
    keeps(&json_with(r#""state":"Lost""#), &[Kind::UnknownValue]);
    let value = Any::Paper(Receipt::new(Handover::Other(Node::new("drone").with_text("9"))).into());
    assert_eq!(keeps(r#"{"receipt":{"drone":"9"}}"#, &[Kind::UnknownMember]), value);
    assert_eq!(
        keeps(r#"<d:receipt xmlns:d="urn:depot:2"><drone>9</drone></d:receipt>"#, &[Kind::UnknownMember]),
        value
    );
}

#[test]
fn a_key_beside_the_root_is_kept_through_every_format() {
    let value = keeps(r#"{"parcel":{"label":"a"},"label":"b"}"#, &[Kind::UnknownMember]);
    assert_eq!(Any::from_json(r#"{"label":"b","parcel":{"label":"a"}}"#).as_ref(), Ok(&value));
    assert_eq!(Any::from_xml(value.to_xml().unwrap()).as_ref(), Ok(&value));
    assert_eq!(serde_json::from_str::<Any>(&serde_json::to_string(&value).unwrap()).unwrap(), value);
    keeps(r#"{"delay":"5","unit":"s"}"#, &[Kind::UnknownMember]);
}

#[test]
fn a_wildcard_allows_other_namespaces_only() {
    keeps(&xml_with(r#"<seal><p:wax xmlns:p="u"/></seal>"#), &[]);
    keeps(&xml_with("<seal><wax/></seal>"), &[Kind::UnknownMember]);
    let foreign = Crate::from_xml("<crate xmlns='urn:yard'><size xmlns='u'>big</size></crate>").unwrap();
    assert_eq!((foreign.size, foreign.extensions.get("size").unwrap().namespace()), (None, Some("u")));
}

#[test]
fn an_epoch_number_is_seconds_below_ten_to_the_eleventh() {
    for (number, text) in [
        ("1600000000", "2020-09-13T12:26:40Z"),
        ("1600000000.25", "2020-09-13T12:26:40.250Z"),
        ("99999999999", "5138-11-16T09:46:39Z"),
        ("100000000000", "1973-03-03T09:46:40Z"),
        ("1600000000123", "2020-09-13T12:26:40.123Z"),
    ] {
        let inputs = [
            json_with(&format!(r#""due":{number}"#)),
            json_with(&format!(r#""due":"{number}""#)),
            xml_with(&format!("<due>{number}</due>")),
        ];
        for input in inputs {
            reads(input, &parcel().with_due(time(text)), &[Kind::EpochTime]);
        }
    }
}

#[test]
fn a_member_that_real_senders_omit_is_absent() {
    let value = parcel().with_handover(Stop { gate: None, ..Stop::new(0) });
    reads(json_with(r#""locker":{}"#), &value, &[Kind::MissingMember]);
    reads(xml_with("<locker/>"), &value, &[Kind::MissingMember]);
    assert_eq!(value.to_json(), json_with(r#""locker":{}"#));
}

#[test]
fn a_list_outside_its_bounds_is_kept() {
    let long = parcel().with_tag(["t"; 4]);
    reads(long.to_json(), &long, &[Kind::ListBounds]);
    reads(long.to_xml().unwrap(), &long, &[Kind::ListBounds]);
    let short = Route::new(Vec::<Stop>::new());
    reads(r#"{"route":{"stop":[]}}"#, &short, &[Kind::ListBounds]);
    reads("<y:route xmlns:y='urn:yard'/>", &short, &[Kind::ListBounds]);
}

#[test]
fn null_is_empty_for_a_mandatory_string_an_item_and_a_marker() {
    let value = Parcel::new("").with_tag([""]).with_note(Note::new("")).with_seal(Seal::new());
    reads(json(r#""label":null,"tag":[null],"note":null,"seal":null"#), &value, &[]);
    reads(xml("<label/><tag></tag><note/><seal/>"), &value, &[]);
}

#[test]
fn null_is_otherwise_absent() {
    let members = r#""weight":null,"state":null,"resourceURL":null,"link":[null],"locker":null"#;
    reads(json_with(members), &parcel(), &[Kind::Null; 5]);
    reads(json_with(r#""person":"p","locker":null"#), &parcel().with_handover("p".to_owned()), &[Kind::Null]);
    let nil = r#"xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true""#;
    reads(
        xml_with(&format!("<weight/><state> </state><resourceURL {nil}/><link {nil}></link>")),
        &parcel(),
        &[Kind::Null; 4],
    );
}

#[test]
fn a_missing_mandatory_member_is_an_error() {
    for input in [xml(""), json(""), r#"{"parcel":null}"#.to_owned()] {
        refuses(input, ErrorKind::MissingMember, "`label`");
    }
    refuses(xml_with("<link rel='r'/>"), ErrorKind::MissingMember, "`href`");
    refuses(r#"{"receipt":{}}"#, ErrorKind::MissingMember, "one of `person`, `locker`");
    refuses(r#"{"delay":null}"#, ErrorKind::MissingMember, "a value");
    refuses("<delay/>", ErrorKind::MissingMember, "a value");
}

#[test]
fn a_single_member_twice_is_an_error() {
    for input in
        [xml_with("<label>a</label>"), xml_with("<LABEL/>"), json_with(r#""label":"a""#), json(r#""label":["a","b"]"#)]
    {
        refuses(input, ErrorKind::DuplicateMember, "label");
    }
    refuses(json_with(r#""weight":null,"mass":1"#), ErrorKind::DuplicateMember, "weight");
    refuses(xml_with("<person/><person/>"), ErrorKind::DuplicateMember, "person");
    refuses(r#"{"delay":1,"delay":2}"#, ErrorKind::DuplicateMember, "delay");
    refuses(r#"{"delay":1,"parcel":{"label":"a"}}"#, ErrorKind::DuplicateMember, "one root");
}

#[test]
fn two_branches_of_a_choice_are_an_error() {
    refuses(xml_with("<person/><locker/>"), ErrorKind::ConflictingChoice, "one of `person`, `locker`");
    refuses(json_with(r#""locker":{},"person":"p""#), ErrorKind::ConflictingChoice, "one of `person`, `locker`");
}

#[test]
fn a_value_that_does_not_fit_is_an_error() {
    for (name, text, word) in [
        ("weight", "65536", "out of range"),
        ("weight", "-1", "out of range"),
        ("weight", "1.5", "not an integer"),
        ("fragile", "yes", "true or false"),
        ("price", "1,50", "decimal"),
        ("due", "2020-01-02T03:04:05", "no time zone"),
        ("due", "2021-02-29T03:04:05Z", "not a date"),
    ] {
        refuses(xml_with(&format!("<{name}>{text}</{name}>")), ErrorKind::InvalidValue, word);
        refuses(json_with(&format!(r#""{name}":"{text}""#)), ErrorKind::InvalidValue, word);
    }
    refuses(json_with(r#""weight":65536"#), ErrorKind::InvalidValue, "0 to 65535");
}

#[test]
fn a_shape_that_does_not_fit_is_an_error() {
    refuses(json(r#""label":{"a":1}"#), ErrorKind::InvalidValue, "expected a string");
    refuses(json_with(r#""link":"/p""#), ErrorKind::InvalidValue, "expected an object");
    refuses(json_with(r#""tag":[["t"]]"#), ErrorKind::InvalidValue, "array in an array");
    refuses(xml_with("stray"), ErrorKind::InvalidValue, "stray");
    refuses(xml("<label>do <b>not</b> drop</label>"), ErrorKind::InvalidValue, "drop");
}

#[test]
fn bytes_invalid_in_their_encoding_are_an_error() {
    for input in [&b"<parcel>\n<label>\xE9</label></parcel>"[..], b"{\"parcel\":\n{\"x\": \"\xE9\"}}"] {
        let error = refuses(input, ErrorKind::Encoding, "0xE9 is invalid in UTF-8");
        assert_eq!(error.position().unwrap().to_string(), "line 2, column 8");
    }
    refuses(b"\xFF\xFE{\0\0\xD8}\0", ErrorKind::Encoding, "UTF-16");
}

#[test]
fn a_doctype_is_an_error() {
    refuses(format!("<!DOCTYPE parcel [<!ENTITY a 'b'>]>{}", xml_with("")), ErrorKind::Syntax, "DOCTYPE");
}

#[test]
fn ill_formed_or_trailing_input_is_an_error() {
    let (xml, json) = (xml_with(""), json(r#""label":"a""#));
    for whole in [&xml, &json] {
        for length in 1..whole.len() {
            refuses(&whole[..length], ErrorKind::Syntax, "line 1");
        }
        for trailer in ["x", whole, "]]>", "<![CDATA[ ]]>", "&#32;"] {
            refuses(format!("{whole}{trailer}"), ErrorKind::Syntax, "line 1");
        }
    }
    refuses(" \n", ErrorKind::Syntax, "empty");
    refuses("Bad gateway", ErrorKind::Syntax, "expected XML or JSON");
}

#[test]
fn what_quick_xml_lets_through_is_refused_too() {
    for children in [
        "<x a='1'b='2'/>",
        "<x a='<'/>",
        "<x a='1' a='2'/>",
        "<x a/>",
        "<x a=1/>",
        "<1x/>",
        "<p:x/>",
        "<x p:a='1'/>",
        "<a:b:c/>",
        "<x xmlns:p='u' xmlns:q='u' p:a='1' q:a='2'/>",
        "<x xmlns:p=''/>",
        "<x xmlns:xml='u'/>",
        "<x xmlns='u' xmlns='u'/>",
        "<x>]]></x>",
        "<x>\u{1}</x>",
        "<x>\u{FFFF}</x>",
        "<x>&#1;</x>",
        "<x>&#xD800;</x>",
        "<x>&#+65;</x>",
        "<x>&nbsp;</x>",
        "<x a='&'/>",
        "<!-- -- -->",
        "<!--a--->",
        "<?xml version='1.0'?>",
        "<?XML?>",
        "<? x?>",
        "<x/ >",
        "<x></y>",
        "<x></x y>",
        "<></>",
        "<x@></x@>",
        "</x>",
        "<x>&</x>",
        "<x><!x></x>",
        "<x/ >",
        "<x></y>",
        "<x></x y>",
        "<></>",
        "<x@></x@>",
        "</x>",
        "<x>&</x>",
        "<x><!x></x>",
    ] {
        refuses(xml_with(children), ErrorKind::Syntax, "ill-formed XML");
    }
    for prolog in
        ["<?xml?>", "<?xml version='2'?>", "<?xml encoding='UTF-8'?>", "<?xml version='1.0' a='b'?>", "<!---->x"]
    {
        refuses(format!("{prolog}{}", xml_with("")), ErrorKind::Syntax, "ill-formed XML");
    }
}

#[test]
fn an_end_tag_that_differs_in_any_place_is_refused() {
    for (length, at) in (1..20).flat_map(|length| (0..length).map(move |at| (length, at))) {
        let (start, mut end) = ("a".repeat(length), "a".repeat(length));
        end.replace_range(at..=at, "b");
        refuses(xml_with(&format!("<{start}></{end}>")), ErrorKind::Syntax, "ill-formed XML");
    }
}

#[test]
fn an_error_gives_its_path_line_and_column() {
    let error =
        refuses("<route>\r\n<stop/>\r\n<stop><!--é--><gate>x</gate></stop></route>", ErrorKind::InvalidValue, "`x`");
    assert!(error.to_string().starts_with("route/stop[2]/gate, line 3, column 15: "), "{error}");
    let error = refuses("{\"route\":{\"stop\":[{},\n{\"é\":0,\"gate\":\"x\"}]}}", ErrorKind::InvalidValue, "`x`");
    assert!(error.to_string().starts_with("route/stop[2]/gate, line 2, column 8: "), "{error}");
    assert_eq!(error.position().unwrap().excerpt(), "{\"é\":0,\"gate\":\"x\"}]}}");
}

#[test]
fn an_unknown_root_suggests_the_nearest() {
    refuses(r#"{"reciept":{}}"#, ErrorKind::UnknownRoot, "`reciept`; the nearest known one is `receipt`");
    refuses("<rout/>", ErrorKind::UnknownRoot, "`route`");
    refuses("[1]", ErrorKind::UnknownRoot, "no root");
}

#[test]
fn a_named_root_may_be_left_out() {
    let read = |root: &str, input: &str| ReadOptions::new().with_strict(true).with_root(root).read::<Paper>(input);
    assert_eq!(read("parcel", r#"{"label":"a"}"#), Ok(parcel().into()));
    assert_eq!(read("parcel", r#"{"parcel":{"label":"a"}}"#), Ok(parcel().into()));
    assert_eq!(read("delay", "5"), Ok(Delay::new(5).into()));
    assert_eq!(read("delay", &xml_with("")).unwrap_err().kind(), ErrorKind::UnknownRoot);
}

#[test]
fn messages_hold_no_terminal_controls() {
    let error = refuses("{\"\\u001b[2J\u{9b}\u{202e}\":1}", ErrorKind::UnknownRoot, "\\u{1b}[2J\\u{9b}\\u{202e}");
    assert!(!error.position().unwrap().excerpt().contains(['\u{9b}', '\u{202e}']));
}

#[test]
fn json_that_is_valid_utf_8_ignores_its_charset() {
    for charset in ["ISO-8859-1", "us-ascii", "Shift_JIS", "UTF-16", "x-none"] {
        let checked = ReadOptions::new().with_charset(charset).check::<Parcel>(json(r#""label":"Tromsø""#)).unwrap();
        assert_eq!((checked.value, checked.deviations[0].kind()), (Parcel::new("Tromsø"), Kind::Encoding));
    }
    let latin = ReadOptions::new().with_charset("latin1").with_strict(true);
    assert_eq!(latin.read(json(r#""label":"a""#)), Ok(parcel()));
    assert_eq!(latin.read(xml("<label>ø</label>")), Ok(Parcel::new("Ã¸")));
}

#[test]
fn utf_8_that_is_called_utf_16_deviates() {
    let body = xml("<label>Tromsø</label>");
    reads(format!("<?xml version='1.0' encoding='UTF-16LE'?>{body}"), &Parcel::new("Tromsø"), &[Kind::Encoding]);
    assert_eq!(ReadOptions::new().with_charset("utf-16").read(body), Ok(Parcel::new("Tromsø")));
}

#[test]
fn a_surrogate_pair_as_two_references_deviates() {
    let input = xml("<label>a&#xD83D;&#xde9a;b</label><link rel='&#55357;&#56550;!' href='h'/>");
    reads(input, &Parcel::new("a🚚b").with_link([Link::new("📦!", "h")]), &[Kind::Notation; 2]);
    for half in ["&#xDE9A;&#xD83D;", "&#xD83D; &#xDE9A;", "&#xD83D;&amp;", "&#xD83D;&#xD83D;"] {
        refuses(xml(&format!("<label>{half}</label>")), ErrorKind::Syntax, "cannot hold");
    }
}

#[test]
fn a_kept_xsi_type_names_the_same_type_when_written() {
    const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
    for (declaration, name) in [("xmlns:t", "t:Wax"), ("xmlns:d", " d:Wax"), ("xmlns", "Wax")] {
        for element in ["seal", "tag", "x"] {
            let input = format!(
                "<p:parcel xmlns:p='urn:depot:2' xmlns:i='{XSI}' {declaration}='urn:types'>\
                 <p:label>a</p:label><p:{element} i:type='{name}'>{}</p:{element}></p:parcel>",
                if element == "seal" { "" } else { "v" }
            );
            let value = Parcel::from_xml(input).unwrap();
            let written = value.to_xml().unwrap();
            let document = roxmltree::Document::parse(&written).unwrap();
            let typed = document.descendants().find(|node| node.has_tag_name(element)).unwrap();
            let (prefix, local) = typed.attribute((XSI, "type")).unwrap().trim().split_once(':').unwrap();
            assert_eq!((typed.lookup_namespace_uri(Some(prefix)), local), (Some("urn:types"), "Wax"), "{written}");
            assert_eq!(Parcel::from_xml(&written), Ok(value));
        }
    }
}
