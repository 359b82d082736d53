//! The XML reader and writer against roxmltree.

use omarest_common::codec::{Node, ReadOptions, Tree};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Hands over roxmltree's reading of input that has been accepted.
///
/// The tolerances are undone first: other encodings, and blank lines before the declaration.
pub(super) fn with_root(input: &[u8], compare: impl FnOnce(roxmltree::Node<'_, '_>)) {
    let text = ReadOptions::new().decode(input).expect("it has been read");
    match roxmltree::Document::parse(text.trim_ascii_start()) {
        Ok(document) => compare(document.root_element()),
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
