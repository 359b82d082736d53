//! A request whose unset members are written as `null` or as empty is the request without them.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use omarest_codec::arbitrary::{Arbitrary, Unstructured};
use omarest_codec::{Document, Format};
use omarest_common::{ApiRequest, Options, Server};
use serde_json::Value;

/// The names of the members that the element at each path can have.
type Members = BTreeMap<String, BTreeSet<String>>;

/// Where `null` is a value: the root's path, which a server ignores in a reference, and an empty value.
const NULL_HAS_MEANING: [&str; 6] =
    ["Reference/path", "Ref/path", "searchScope/path", "attribute/value", "criterion/value", "pathList/path"];

/// Free text, and a fingerprint of it.
const EMPTY_HAS_MEANING: [&str; 8] = [
    "/text",
    "/subject",
    "Name",
    "participant/name",
    "participantInformation/name",
    "/callbackData",
    "/applicationTag",
    "/correlationTag",
];

/// Elements that may be there with nothing in them, and are valid so.
const MAY_BE_EMPTY_ELEMENTS: [&str; 9] = [
    "/imdns",
    "/filter",
    "/searchCriteria",
    "/sortCriteria",
    "/channelData",
    "bulkUpdate/flags",
    "bulkUpdate/objects",
    "bulkDelete/objects",
    "/initialMultimediaMessage",
];

fn generated<T: for<'a> Arbitrary<'a>>(seed: u64) -> T {
    let mut random = fastrand::Rng::with_seed(seed);
    let bytes: Vec<u8> = (0..800).map(|_| random.u8(..)).collect();
    T::arbitrary(&mut Unstructured::new(&bytes)).unwrap()
}

fn each_object(value: &mut Value, path: &str, visit: &mut impl FnMut(&str, &mut serde_json::Map<String, Value>)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_object(item, path, visit)),
        Value::Object(members) => {
            members.iter_mut().for_each(|(name, member)| each_object(member, &format!("{path}/{name}"), visit));
            visit(path, members);
        }
        _ => {}
    }
}

fn members_of<D: Document + for<'a> Arbitrary<'a>>() -> Members {
    let mut all = Members::new();
    for seed in 0..2000 {
        let mut document: Value = serde_json::from_str(&generated::<D>(seed).to_json()).unwrap();
        each_object(&mut document, "", &mut |path, found| {
            all.entry(path.into()).or_default().extend(found.keys().cloned())
        });
    }
    all.remove("");
    all
}

/// The members at `path` that are not `present`, and that say nothing when written blank.
fn unset<'a>(all: &'a Members, path: &str, present: &[&str], format: Format, is_null: bool) -> Vec<&'a String> {
    let mut meaningful = NULL_HAS_MEANING.to_vec();
    if !is_null {
        meaningful.extend(EMPTY_HAS_MEANING);
        meaningful.extend(MAY_BE_EMPTY_ELEMENTS.iter().filter(|_| format == Format::Xml));
    }
    let says_nothing = |name: &&String| !meaningful.iter().any(|end| format!("{path}/{name}").ends_with(end));
    // The root as a parent is itself blank, so it cannot stand out from a blank alternative.
    let is_rival = |name: &str| name == "parentFolder" && present.contains(&"(root)");
    let names = all.get(path).into_iter().flatten();
    names.filter(|name| !present.contains(&name.as_str()) && !is_rival(name)).filter(says_nothing).collect()
}

fn padded_json(text: &str, all: &Members, is_null: bool) -> String {
    let mut document: Value = serde_json::from_str(text).unwrap();
    each_object(&mut document, "", &mut |path, members| {
        let root = (members.get("parentFolderPath") == Some(&Value::Null)).then_some("(root)");
        let names =
            unset(all, path, &Vec::from_iter(members.keys().map(String::as_str).chain(root)), Format::Json, is_null);
        members.extend(names.into_iter().map(|name| (name.clone(), if is_null { Value::Null } else { "".into() })));
    });
    document.to_string()
}

fn padded_xml(text: &str, all: &Members, is_null: bool) -> String {
    let nil = if is_null { r#" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true""# } else { "" };
    let document = roxmltree::Document::parse(text).unwrap();
    let mut additions = BTreeMap::new();
    for element in document.descendants().filter(|node| node.first_element_child().is_some() && node.is_element()) {
        let steps = Vec::from_iter(element.ancestors().map(|node| node.tag_name().name()));
        let path = Vec::from_iter(steps.into_iter().rev()).join("/");
        let is_root = |child: roxmltree::Node| child.has_tag_name("parentFolderPath") && child.text().is_none();
        let root = element.children().any(is_root).then_some("(root)");
        let present = Vec::from_iter(element.children().map(|child| child.tag_name().name()).chain(root));
        let names = unset(all, &path, &present, Format::Xml, is_null);
        let blanks = String::from_iter(names.iter().map(|name| format!("<{name}{nil}/>")));
        additions.insert(element.first_child().unwrap().range().start, blanks);
    }
    additions.iter().rev().fold(text.to_owned(), |text, (&at, blanks)| [&text[..at], blanks, &text[at..]].concat())
}

/// Where the document is in a body, which may be a form.
fn document_in(body: &[u8]) -> std::ops::Range<usize> {
    let find = |from: usize, what: &[u8]| from + body[from..].windows(what.len()).position(|it| it == what).unwrap();
    if !body.starts_with(b"--") {
        return 0..body.len();
    }
    let start = find(0, b"\r\n\r\n") + 4;
    start..find(start, b"\r\n--")
}

fn holds<R: ApiRequest + for<'a> Arbitrary<'a> + Debug + PartialEq>(all: &Members) {
    let mut padded_count = 0;
    for seed in 0..400 {
        let request: R = generated(seed);
        for (format, is_null) in
            [(Format::Json, true), (Format::Json, false), (Format::Xml, true), (Format::Xml, false)]
        {
            let server = Server::new("https://example.com").unwrap().with_options(Options::new().with_format(format));
            let mut sent = request.to_http(&server).unwrap();
            if sent.body().is_empty() {
                continue;
            }
            let place = document_in(sent.body());
            let plain = str::from_utf8(&sent.body()[place.clone()]).unwrap();
            let padded = if format == Format::Json { padded_json } else { padded_xml }(plain, all, is_null);
            let is_padded = padded.len() > plain.len();
            sent.body_mut().splice(place, padded.bytes());
            assert_eq!(R::from_http_with(&sent, &server).as_ref(), Ok(&request), "{padded}");
            let strict = server.with_options(Options::new().with_strict(true));
            assert!(!is_padded || R::from_http_with(&sent, &strict).is_err(), "{padded}");
            padded_count += usize::from(is_padded);
        }
    }
    assert!(padded_count > 100, "only {padded_count} requests had an unset member");
}

#[test]
fn chat_requests_are_the_same_with_their_unset_members() {
    holds::<omarest_chat::Request>(&members_of::<omarest_chat::AnyDocument>());
}

#[test]
fn nms_requests_are_the_same_with_their_unset_members() {
    holds::<omarest_nms::Request>(&members_of::<omarest_nms::AnyDocument>());
}

#[test]
fn channel_requests_are_the_same_with_their_unset_members() {
    holds::<omarest_channel::Request>(&members_of::<omarest_channel::AnyDocument<omarest_nms::NmsEventList>>());
}

#[test]
fn a_roots_null_path_and_name_and_an_attributes_null_value_are_empty() {
    let text = r#"{"folder": {"parentFolder": null, "parentFolderPath": null, "resourceURL": "/f", "path": null,
        "name": null, "cursor": null, "attributes": {"attribute": {"name": "Subject", "value": null}}}}"#;
    let root = omarest_nms::Folder::new().with_resource_url("/f").with_path("").with_name("");
    assert_eq!(omarest_nms::Folder::from_json(text), Ok(root.with_attribute("Subject", "")));
}

#[test]
fn an_empty_correlator_is_neither_sent_nor_loaded() {
    let group = omarest_chat::GroupChatSessionInformation::new();
    assert_eq!(group.clone().with_client_correlator("").to_xml(), group.to_xml());
    assert_eq!(serde_json::from_str(r#"{"clientCorrelator": ""}"#).ok(), Some(group));
}
