//! Any XML or JSON without a schema, against roxmltree and serde_json.

use omarest_common::codec::arbitrary::{Result, Unstructured};
use omarest_common::codec::{ErrorKind, Format, ReadOptions, Tree};

use super::{assert_inert, documents, peer, xml};

/// Only well-formed input is read, it is read as an independent parser reads it, and it survives
/// being written. No JSON object is refused within the limits.
pub fn check(input: &[u8]) -> bool {
    let tree: Tree = match Tree::from_slice(input) {
        Ok(tree) => tree,
        Err(error) => {
            assert_inert(&error);
            assert!(error.kind() == ErrorKind::LimitExceeded || !peer::is_json_object(input), "{error}");
            return false;
        }
    };
    let text = ReadOptions::new().decode(input).expect("it has been read");
    let format: Format = Format::detect(&*text).expect("it has been read");
    match (format, tree.root()) {
        (Format::Xml, Some(ours)) => peer::with_root(input, |root| peer::assert_same(ours, root)),
        (Format::Xml, None) => panic!("XML has one root"),
        (Format::Json, _) => peer::assert_same_json(&text, &tree.to_json()),
    }
    for style in documents::styles(format) {
        let written: String = style.write_tree(&tree).expect("it can be written");
        assert_eq!(Tree::from_slice(&written).as_ref(), Ok(&tree), "{written}");
    }
    peer::assert_is_json(tree.to_json().as_bytes());
    match tree.to_xml() {
        Ok(xml) => peer::assert_reads_the_same(&xml),
        Err(error) => assert_eq!((error.kind(), format), (ErrorKind::Unwritable, Format::Json)),
    }
    true
}

/// A valid document in either format.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let (as_json, xml): (bool, Vec<u8>) = (u.ratio(1, 4)?, xml::sample(u)?);
    let tree = Tree::from_xml(&xml).ok().filter(|_| as_json);
    Ok(tree.map_or(xml, |tree| tree.to_json().into()))
}
