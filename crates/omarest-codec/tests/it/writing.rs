//! What is written, and what cannot be.

use omarest_codec::*;

use crate::fixture::*;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

fn full() -> Parcel {
    Parcel::new("<a> & \"b\"\r\n")
        .with_tag(["t"])
        .with_weight(7)
        .with_fragile(false)
        .with_price(Decimal::new(150, 2))
        .with_link([Link::new("a\tb", "/?x=\"1\"&y")])
        .with_note(Note::new("n").with_lang("en"))
        .with_seal(Seal::new())
}

fn with_unknown(node: Node) -> Parcel {
    Parcel { extensions: [node].into_iter().collect(), ..parcel() }
}

#[test]
fn xml_is_in_schema_order_with_only_the_root_qualified() {
    let children = "<label>&lt;a&gt; &amp; \"b\"&#13;\n</label><tag>t</tag><weight>7</weight><fragile>false</fragile>\
                    <price>1.50</price><link rel=\"a&#9;b\" href=\"/?x=&quot;1&quot;&amp;y\"/><note xml:lang=\"en\">n</note><seal/>";
    assert_eq!(full().to_xml().unwrap(), format!("{DECLARATION}{}", xml(children)));
}

#[test]
fn json_styles_are_chosen_by_the_caller_or_the_api() {
    let expected = |tag: &str, scalars: &str, link: &str| {
        json(&format!(
            r#""label":"<a> & \"b\"\r\n","tag":{tag},{scalars},"link":{link},"note":{{"lang":"en","$t":"n"}},"seal":null"#
        ))
    };
    let link = r#"{"rel":"a\tb","href":"/?x=\"1\"&y"}"#;
    assert_eq!(
        full().to_json(),
        expected(r#"["t"]"#, r#""weight":"7","fragile":"false","price":"1.50""#, &format!("[{link}]"))
    );
    let other = WriteOptions::new(Format::Json).with_lists(ListStyle::General).with_scalars(ScalarStyle::Native);
    assert_eq!(other.write(&full()).unwrap(), expected(r#""t""#, r#""weight":7,"fragile":false,"price":1.50"#, link));
    assert_eq!(Route::new([Stop::new(1)]).to_json(), r#"{"route":{"stop":[{"gate":1}]}}"#);
}

#[test]
fn a_nested_document_keeps_its_own_namespace_and_scalars() {
    let batch = Batch::<Paper>::new().with_entries([Paper::from(Route::new([Stop::new(1)])), Delay::new(2).into()]);
    assert_eq!(batch.to_json(), r#"{"batch":[{"route":{"stop":[{"gate":1}]}},{"delay":"2"}]}"#);
    assert!(batch.to_xml().unwrap().contains(r#"<y:route xmlns:y="urn:yard"><stop><gate>1</gate></stop></y:route>"#));
}

#[test]
fn an_empty_list_is_written_where_its_declaration_says_so() {
    let empty = Route::new(Vec::<Stop>::new());
    assert_eq!(empty.to_json(), r#"{"route":{"stop":[]}}"#);
    let general = WriteOptions::new(Format::Json).with_lists(ListStyle::General);
    assert_eq!(general.write(&empty).unwrap(), r#"{"route":{}}"#);
}

#[test]
fn the_legacy_namespace_is_written_on_request() {
    let written = WriteOptions::new(Format::Xml).with_legacy_namespace(true).write(&Delay::new(5)).unwrap();
    assert_eq!(written, format!(r#"{DECLARATION}<d:delay xmlns:d="urn:depot:1">5</d:delay>"#));
}

#[test]
fn indentation_never_enters_text() {
    let value = Parcel::from_xml(xml("<label>{a}<x/></label><seal><y>b<z/></y></seal>")).unwrap();
    let pretty = |format| WriteOptions::new(format).with_pretty(true).write(&value).unwrap();
    assert_eq!(
        pretty(Format::Xml),
        format!("{DECLARATION}\n{}", xml("\n  <label>{a}<x/></label>\n  <seal>\n    <y>b<z/></y>\n  </seal>\n"))
    );
    assert!(pretty(Format::Json).starts_with("{\n  \"parcel\": {\n    \"label\": {\n      \"$t\": \"{a}\",\n"));
}

#[test]
fn a_character_that_xml_cannot_hold_is_named_at_any_length() {
    for (character, name) in [('\u{1}', "U+0001"), ('\0', "U+0000"), ('\u{FFFE}', "U+FFFE")] {
        for (before, after) in (0..36).flat_map(|before| [(before, 0), (before, 3), (before, 20)]) {
            let value =
                parcel().with_tag(["".to_owned(), format!("{}{character}{}", "a".repeat(before), "b".repeat(after))]);
            let error = value.to_xml().unwrap_err();
            assert_eq!(error.to_string(), format!("parcel/tag[2]: XML cannot hold the character {name}"));
            assert_eq!(Parcel::from_json(value.to_json()), Ok(value));
        }
    }
}

#[test]
fn an_unknown_member_cannot_bring_markup_or_pose_as_a_declared_one() {
    let names = ["", "a b", "a><b", "1a", "p:a", "$t", "label", "a\u{1}"];
    let others = [
        Node::attribute("xmlns", "u"),
        Node::attribute("a='1' b", ""),
        Node::new("a").with_namespace("http://www.w3.org/2000/xmlns/"),
    ];
    for node in names.map(Node::new).into_iter().chain(others) {
        let mut buffer = "kept".to_owned();
        let error = WriteOptions::new(Format::Xml).write_into(&with_unknown(node), &mut buffer).unwrap_err();
        assert_eq!((error.kind(), buffer.as_str()), (ErrorKind::Unwritable, "kept"));
    }
    let nested = Parcel::from_json(json_with(r#""x":[[1]]"#)).unwrap();
    assert!(nested.to_xml().unwrap_err().message().contains("array in an array"));
}

#[test]
fn an_unknown_members_prefix_never_hides_the_roots() {
    let value = Parcel::from_xml("<parcel xmlns:d='u' d:a='1'><label>a</label><d:x/></parcel>").unwrap();
    let written = value.to_xml().unwrap();
    let document = roxmltree::Document::parse(&written).unwrap();
    assert_eq!(document.root_element().tag_name().namespace(), Some("urn:depot:2"));
    assert_eq!(document.root_element().attribute(("u", "a")), Some("1"));
    assert_eq!(Parcel::from_xml(&written), Ok(value));
}

#[test]
fn what_json_puts_on_an_attribute_is_kept_or_refused() {
    let text = json_with(r#""link":[{"rel":{"$t":"a","x":2},"href":"b"}],"note":{"$t":{"$t":"c","y":3}}"#);
    let parcel = Parcel::from_json(&text).unwrap();
    assert_eq!(parcel.to_json(), text);
    assert_eq!(serde_json::from_value::<Parcel>(serde_json::to_value(&parcel).unwrap()).unwrap(), parcel);
    assert_eq!(parcel.to_xml().unwrap_err().path(), "parcel/link[1]/rel");
}

#[test]
fn declared_types_sit_in_a_users_serde_structure() {
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Row {
        parcel: Parcel,
        seal: Option<Seal>,
        state: State,
    }
    let row = Row {
        parcel: parcel().with_weight(7).with_price(Decimal::new(150, 2)),
        seal: Some(Seal::new()),
        state: State::Delivered,
    };
    let text = serde_json::to_string(&row).unwrap();
    assert_eq!(text, r#"{"parcel":{"label":"a","weight":7,"price":"1.50"},"seal":{},"state":"POD"}"#);
    assert_eq!(serde_json::from_str::<Row>(&text).unwrap(), row);
    assert!(serde_json::from_str::<Row>(&text.replace('7', "-7")).unwrap_err().to_string().contains("weight"));
}

#[test]
fn a_tree_converts_by_the_general_and_the_structure_aware_rules() {
    let mut tree =
        Tree::from_xml("<p:farm xmlns:p='u'>\n<hen n='1'>Ada</hen><cow/><hen>Bo</hen><pig n='2'/></p:farm>").unwrap();
    let general = r#"{"farm":{"hen":[{"n":"1","$t":"Ada"},"Bo"],"cow":null,"pig":{"n":"2"}}}"#;
    assert_eq!(tree.to_json(), general);
    assert_eq!((tree.mark_list("farm/cow"), tree.mark_list("farm/fox")), (1, 0));
    assert_eq!(tree.to_json(), general.replace("null", "[null]"));
    assert_eq!(WriteOptions::new(Format::Json).with_lists(ListStyle::General).write_tree(&tree).unwrap(), general);
    assert_eq!(
        Tree::from_json(Tree::from_xml(Tree::from_json(general).unwrap().to_xml().unwrap()).unwrap().to_json()),
        Tree::from_json(general)
    );
    assert!(Tree::from_json(r#"{"a":1,"b":2}"#).unwrap().to_xml().unwrap_err().message().contains("exactly one root"));
}
