//! Documents as text that opens again as it was, unknown members included.

use crate::codec::{Document, Format, Limits, ReadOptions};

/// JSON, or XML for unknown members that only it holds exactly. `None` if neither would open again.
pub(crate) fn write<D: Document + PartialEq>(document: &D) -> Option<String> {
    let json: String = document.to_json();
    let reopened: Option<D> = read(json.as_bytes());
    if reopened.as_ref() == Some(document) {
        return Some(json);
    }
    let is_exact = |xml: &String| read::<D>(xml.as_bytes()).as_ref() == Some(document);
    document.to_xml().ok().filter(is_exact).or(reopened.map(|_| json))
}

/// What was once accepted must open, under whichever limits it came in.
pub(crate) fn read<D: Document>(text: &[u8]) -> Option<D> {
    let format: Format = if text.starts_with(b"<") { Format::Xml } else { Format::Json };
    ReadOptions::new().with_format(format).with_limits(Limits::widest()).read(text).ok()
}

/// For `#[serde(with)]` on a node, or an optional one: the text of an `empty` that holds it.
pub(crate) mod node {
    use serde::{Deserialize, Deserializer, Serializer, de, ser};

    use crate::codec::Node;
    use crate::model::Empty;

    pub(crate) fn serialize<'a, S: Serializer>(
        node: impl Into<Option<&'a Node>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let holder = Empty { extensions: node.into().cloned().into_iter().collect() };
        serializer.serialize_str(&super::write(&holder).ok_or_else(|| ser::Error::custom("a node cannot be written"))?)
    }

    pub(crate) fn optional<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Node>, D::Error> {
        let holder: Option<Empty> = super::read(String::deserialize(deserializer)?.as_bytes());
        Ok(holder.ok_or_else(|| de::Error::custom("a node is unreadable"))?.extensions.iter().next().cloned())
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Node, D::Error> {
        optional(deserializer)?.ok_or_else(|| de::Error::custom("a node is missing"))
    }
}
