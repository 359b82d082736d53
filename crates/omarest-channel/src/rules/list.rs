//! A notificationList, put together from documents that are already written.

use std::sync::Arc;

use omarest_common::codec::{Document, Format, Root, Tree};
use omarest_common::engine::Engine;

use crate::model::{LargePollingNotification, NotificationList};

/// No further notification joins a list that would pass this size, so that a client's limits admit it.
const MAX_BYTES: usize = 1 << 20;

pub(super) struct List {
    /// The format of the documents. While there are none, the one that the reader wants.
    format: Option<Format>,
    may_convert: bool,
    documents: Vec<Vec<u8>>,
    bytes: usize,
}

impl List {
    /// With no format `wanted`, each notification keeps the one that its subscription asked for.
    pub(super) fn new(wanted: Option<Format>) -> Self {
        Self { format: wanted, may_convert: wanted.is_some(), documents: Vec::new(), bytes: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.documents.len()
    }

    /// Returns false if the document must wait for the next list. The first never does.
    pub(super) fn push(&mut self, document: Vec<u8>, sources: &[Arc<dyn Engine>]) -> bool {
        let is_first: bool = self.documents.is_empty();
        if !is_first && self.bytes + document.len() > MAX_BYTES {
            return false;
        }
        let own: Format = Format::detect(&document).unwrap_or(Format::Json);
        let other: Option<Format> = self.format.filter(|format| *format != own);
        let document: Vec<u8> = match other.filter(|_| self.may_convert).and_then(|to| convert(&document, to, sources))
        {
            Some(converted) => converted.into(),
            None if other.is_some() && !is_first => return false,
            None => {
                // A list in another format than the one wanted takes only what is in that format already.
                self.may_convert &= other.is_none();
                self.format = Some(own);
                document
            }
        };
        self.bytes += document.len();
        self.documents.push(document);
        true
    }

    /// The list's format and text, if it holds anything.
    pub(super) fn finish(self) -> Option<(Format, String)> {
        let format: Format = self.format.filter(|_| !self.documents.is_empty())?;
        let texts: Vec<_> = self.documents.iter().map(|document| String::from_utf8_lossy(document)).collect();
        let root: &Root = NotificationList::<LargePollingNotification>::new().root();
        let (name, prefix, uri): (&str, &str, &str) = (root.name(), root.namespace().prefix(), root.namespace().uri());
        let text: String = match &texts[..] {
            _ if format == Format::Xml => {
                let elements: String = texts.iter().map(|text| without_declaration(text)).collect();
                let declaration: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
                format!(r#"{declaration}<{prefix}:{name} xmlns:{prefix}="{uri}">{elements}</{prefix}:{name}>"#)
            }
            [one] => format!(r#"{{"{name}":{one}}}"#),
            several => format!(r#"{{"{name}":[{}]}}"#, several.join(",")),
        };
        Some((format, text))
    }
}

fn without_declaration(xml: &str) -> &str {
    xml.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")).map_or(xml, |(_, element)| element.trim_start())
}

/// Without its types, XML can become JSON (ParlayREST Common 5.7.1), but JSON has lost its namespace and attributes.
fn convert(document: &[u8], to: Format, sources: &[Arc<dyn Engine>]) -> Option<String> {
    let untyped = || (to == Format::Json).then(|| Tree::from_xml(document).ok()).flatten().map(|tree| tree.to_json());
    sources.iter().find_map(|source| source.convert(document, to)).or_else(untyped)
}
