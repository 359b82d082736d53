//! `null` and empty values, for each kind of member.

use omarest_codec::{
    AnyUri, Choice, DeviationKind as Kind, Document, Element, ErrorKind, Extensions, Format, ListStyle, Node,
    WriteOptions,
};

use crate::fixture::*;
use crate::reading_table::reads;

#[derive(Clone, Debug, PartialEq, Element)]
#[oma(root = "form", namespace = DEPOT)]
struct Form {
    remark: Option<String>,
    #[oma(not_empty)]
    ticket: Option<String>,
    #[oma(null_is_empty)]
    shelf: Option<String>,
    url: Option<AnyUri>,
    count: Option<u8>,
    link: Option<Link>,
    inner: Option<Crate>,
    #[oma(wrapped = "word")]
    words: Vec<String>,
    #[oma(choice)]
    place: Option<Place>,
    extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Choice)]
enum Place {
    Dock(AnyUri),
    #[oma(yields)]
    Aisle(String),
    Nowhere(Seal),
}

fn in_json(members: &str) -> String {
    format!(r#"{{"form":{{{members}}}}}"#)
}

fn in_xml(children: &str) -> String {
    format!("<d:form xmlns:d='urn:depot:2' xmlns:i='http://www.w3.org/2001/XMLSchema-instance'>{children}</d:form>")
}

#[test]
fn null_is_no_optional_member_and_no_item() {
    for name in ["remark", "ticket", "url", "count", "link", "inner", "words"] {
        reads(in_json(&format!(r#""{name}":null"#)), &Form::new(), &[Kind::Null]);
        reads(in_xml(&format!("<{name} i:nil='true'/>")), &Form::new(), &[Kind::Null]);
    }
    reads(
        in_xml("<remark i:type='string' i:nil='1'/><ticket i:type='string'/>"),
        &Form::new(),
        &[Kind::UnknownMember, Kind::Null, Kind::Null],
    );
}

#[test]
fn empty_is_no_member_where_it_has_no_meaning() {
    for name in ["ticket", "url", "count", "link"] {
        reads(in_json(&format!(r#""{name}":"""#)), &Form::new(), &[Kind::Null]);
        reads(in_xml(&format!("<{name}/>")), &Form::new(), &[Kind::Null]);
    }
    reads(in_json(r#""inner":"""#), &Form::new(), &[Kind::Null]);
    assert_eq!(Form::new().with_ticket("").with_url("").to_json(), r#"{"form":null}"#);
    assert_eq!(Form::from_json(in_json(r#""link":{}"#)).unwrap_err().kind(), ErrorKind::MissingMember);
}

#[test]
fn empty_is_a_value_where_it_has_one_and_is_written_so() {
    let value = Form::new().with_remark("").with_shelf("").with_inner(Crate::new()).with_words([""]);
    let general = WriteOptions::new(Format::Json).with_lists(ListStyle::General).write(&value).unwrap();
    assert_eq!(general, in_json(r#""remark":"","shelf":null,"inner":{},"words":"""#));
    for input in [general, value.to_json(), value.to_xml().unwrap()] {
        reads(input, &value, &[]);
    }
}

#[test]
fn an_empty_member_with_unknown_attributes_is_kept() {
    let value = Form::from_xml(in_xml("<ticket kind='lost'/>")).unwrap();
    assert_eq!(value.to_json(), in_json(r#""ticket":{"$t":"","kind":"lost"}"#));
    assert_eq!(Form::from_json(value.to_json()).unwrap().ticket.as_deref(), Some(""));
}

#[test]
fn a_blank_branch_is_chosen_only_if_it_stands_out() {
    let (dock, aisle) = (Some(Place::Dock("/7".into())), Some(Place::Aisle(String::new())));
    for (members, place, nulls) in [
        (r#""nowhere":null"#, Some(Place::Nowhere(Seal::new())), 0),
        (r#""aisle":null"#, aisle.clone(), 0),
        (r#""aisle":"","dock":null,"nowhere":null"#, aisle, 2),
        (r#""nowhere":null,"dock":"/7","aisle":null"#, dock.clone(), 2),
        (r#""dock":"/7","aisle":"""#, dock, 1),
        (r#""dock":null,"aisle":null,"nowhere":null"#, None, 3),
        (r#""dock":"","aisle":"""#, None, 2),
        (r#""dock":"""#, None, 1),
    ] {
        reads(in_json(members), &Form { place, ..Form::new() }, &vec![Kind::Null; nulls]);
    }
    let unknown = Receipt::new(Handover::Other(Node::new("drone").with_text("9")));
    let kinds = [Kind::Null, Kind::Null, Kind::UnknownMember];
    reads(r#"{"receipt":{"person":null,"locker":null,"drone":"9"}}"#, &unknown, &kinds);
}

#[test]
fn wrapped_items_take_their_wrappers_place() {
    let value = Form::new().with_words(["a", "", "c"]);
    let children = "<words>\n <word>a</word>\n <word/>\n</words><words>c</words>";
    reads(in_xml(children), &value, &[Kind::UnknownMember; 2]);
    reads(in_json(r#""words":{"word":["a",null,"c"]}"#), &value, &[Kind::UnknownMember; 3]);
    let mixed = Form::from_xml(in_xml("<words>own<word>a</word></words>")).unwrap();
    assert_eq!((&mixed.words[..], mixed.extensions.on_member("words", 0).len()), (&["own".to_owned()][..], 1));
}

#[test]
fn an_empty_string_in_an_array_stays_an_item() {
    #[derive(Debug, PartialEq, Element)]
    #[oma(root = "form", namespace = DEPOT)]
    struct Tickets {
        #[oma(not_empty)]
        ticket: Vec<String>,
        extensions: Extensions,
    }

    for input in [in_json(r#""ticket":"""#), in_json(r#""ticket":[null]"#), in_xml("<ticket/>")] {
        reads(input, &Tickets::new(), &[Kind::Null]);
    }
    let value = Tickets::new().with_ticket([""]);
    reads(WriteOptions::new(Format::Json).with_lists(ListStyle::General).write(&value).unwrap(), &value, &[Kind::Null]);
}
