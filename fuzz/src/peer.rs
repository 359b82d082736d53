//! The readers and writers against roxmltree and serde_json.

use omarest_common::codec::serde::de::IgnoredAny;
use omarest_common::codec::{Node, ReadOptions, Tree};
use serde_json::Value;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Hands over roxmltree's reading of input that has been accepted.
///
/// The tolerances are undone first: other encodings, and blank lines before the declaration.
pub(super) fn with_root(input: &[u8], compare: impl FnOnce(roxmltree::Node<'_, '_>)) {
    let text = ReadOptions::new().decode(input).expect("it has been read");
    // roxmltree does not join a surrogate pair that is written as two references.
    let strict = || ReadOptions::new().with_strict(true).read_tree(text.trim_ascii_start());
    if text.contains(";&#") && strict().is_err_and(|error| error.message().contains("surrogate pair")) {
        return;
    }
    // XML 1.0, 2.11. roxmltree leaves a carriage return as it is when a reference stands beside it.
    let plain: String =
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_string() };
    // Production 24 allows any white space after `<?xml`; roxmltree knows only a space.
    let plain: String = match plain.trim_ascii_start().strip_prefix("<?xml") {
        Some(rest) if rest.starts_with(['\t', '\n']) => format!("<?xml {rest}"),
        _ => plain,
    };
    match roxmltree::Document::parse(plain.trim_ascii_start()) {
        Ok(document) => compare(document.root_element()),
        // Namespaces in XML 1.0, section 3, binds this prefix for elements too; roxmltree does only for attributes.
        Err(roxmltree::Error::UnknownNamespace(prefix, _)) if prefix == "xml" => {}
        Err(error) => panic!("ill-formed XML was accepted or written: {error}\n{text}"),
    }
}

/// roxmltree accepts XML that has been written, and finds the same names and text in it.
pub(super) fn assert_reads_the_same(xml: &str) {
    with_root(xml.as_bytes(), |theirs| {
        // Only a limit could refuse it, and the callers judge that.
        if let Some(ours) = Tree::from_xml(xml).ok().as_ref().and_then(Tree::root) {
            assert_same(ours, theirs);
        }
    });
}

pub(super) fn assert_same(ours: &Node, theirs: roxmltree::Node<'_, '_>) {
    let name = theirs.tag_name();
    let namespace: Option<&str> = name.namespace().filter(|uri| !uri.is_empty());
    assert_eq!((ours.name(), ours.namespace()), (name.name(), namespace));

    // `xsi:nil` and the schema's location are not kept.
    let our_attributes = (ours.children().iter().filter(|node| node.is_attribute()))
        .map(|node| (node.namespace(), node.name(), node.text()))
        .filter(|(uri, ..)| *uri != Some(XSI));
    let their_attributes = (theirs.attributes())
        .map(|each| (each.namespace(), each.name(), each.value().into()))
        .filter(|(uri, ..)| *uri != Some(XSI));
    assert_eq!(Vec::from_iter(our_attributes), Vec::from_iter(their_attributes));

    let is_element = |node: &&Node| !node.is_attribute() && node.name() != "$t";
    let our_elements: Vec<&Node> = ours.children().iter().filter(is_element).collect();
    let their_elements = Vec::from_iter(theirs.children().filter(|node| node.is_element()));
    assert_eq!(our_elements.len(), their_elements.len());

    let runs = theirs.children().filter(|node| node.is_text());
    let text: String = runs.filter_map(|run| run.text()).collect();
    let is_indentation: bool = !our_elements.is_empty() && text.trim_ascii().is_empty();
    assert_eq!(ours.text(), if is_indentation { "" } else { &text });

    for (ours, theirs) in our_elements.into_iter().zip(their_elements) {
        assert_same(ours, theirs);
    }
}

/// Input that has been accepted is in JSON's grammar. Skipping a value, serde_json bounds neither
/// its depth nor its numbers.
pub(super) fn assert_is_json(input: &[u8]) {
    let text = ReadOptions::new().decode(input).expect("it has been read");
    if let Err(error) = serde_json::from_str::<IgnoredAny>(&text) {
        panic!("ill-formed JSON was accepted or written: {error}\n{text}");
    }
}

pub(super) fn is_json_object(input: &[u8]) -> bool {
    input.trim_ascii_start().starts_with(b"{") && str::from_utf8(input).ok().and_then(json_value).is_some()
}

/// serde_json finds the same value in the input and in what it was written back as.
pub(super) fn assert_same_json(input: &str, written: &str) {
    assert_is_json(input.as_bytes());
    let Some(theirs) = json_value(input) else { return };
    // Of a repeated key serde_json keeps the last, which shows as fewer colons.
    let colons = |text: &str| text.matches(':').count();
    if colons(input) == colons(&theirs.to_string()) && !input.contains("\\u003") {
        assert_eq!(json_value(written), Some(theirs), "{written}");
    }
}

/// A `Value` has no room for 1e999 or for deep nesting, and gives one key a meaning of its own.
fn json_value(text: &str) -> Option<Value> {
    serde_json::from_str(text).ok().filter(|_| !text.contains("private::"))
}
