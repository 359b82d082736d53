//! Gives members their usual prefixes, which some receivers match instead of the namespaces.

use super::Foreign;
use crate::codec::Namespace;

/// `xml` is the codec's: it has no comments, double quotes around values, and no `<`, `>` or `"` but in markup.
pub(super) fn qualify(xml: &str, foreign: &[Foreign]) -> String {
    let mut writer = Writer { foreign, out: String::with_capacity(xml.len()), open: Vec::new(), used: Vec::new() };
    let mut root: Option<(&str, usize)> = None;
    for (tag, text) in xml.split('<').filter_map(|piece| piece.split_once('>')) {
        writer.out.push('<');
        if tag.starts_with('?') {
            writer.out.push_str(tag);
        } else if let Some(name) = tag.strip_prefix('/') {
            writer.out.push('/');
            writer.name(None);
            writer.out.push_str(name);
            writer.open.pop();
        } else {
            writer.start_tag(tag);
            root = root.or(Some((tag, writer.out.len())));
        }
        writer.out.extend([">", text]);
    }
    let Writer { mut out, used, .. } = writer;
    if let Some((tag, end)) = root {
        for namespace in used.iter().rev() {
            let start: String = format!(" xmlns:{}=\"", namespace.prefix());
            // An unknown attribute of the root may have declared it.
            if !tag.contains(&start) {
                out.insert_str(end, &format!("{start}{}\"", namespace.uri()));
            }
        }
    }
    out
}

struct Writer<'a> {
    foreign: &'a [Foreign],
    out: String,
    open: Vec<&'a str>,
    used: Vec<Namespace>,
}

impl<'a> Writer<'a> {
    fn start_tag(&mut self, tag: &'a str) {
        let (name, attributes): (&str, &str) = tag.split_at(tag.find([' ', '/']).unwrap_or(tag.len()));
        self.open.push(name);
        self.name(None);
        self.out.push_str(name);
        for (index, piece) in attributes.split_inclusive('"').enumerate() {
            match piece.strip_prefix(' ').filter(|_| index % 2 == 0) {
                Some(attribute) => {
                    self.out.push(' ');
                    self.name(attribute.strip_suffix("=\""));
                    self.out.push_str(attribute);
                }
                None => self.out.push_str(piece),
            }
        }
        if tag.ends_with('/') {
            self.open.pop();
        }
    }

    /// Writes the prefix, if the open element or this attribute of it has one.
    fn name(&mut self, attribute: Option<&str>) {
        let is_here = |path: &str| {
            let (elements, own) = path.split_once("/@").map_or((path, None), |(path, name)| (path, Some(name)));
            own == attribute && elements.split('/').eq(self.open.iter().skip(1).copied())
        };
        if let Some((_, namespace)) = self.foreign.iter().find(|(path, _)| is_here(path)) {
            self.out.extend([namespace.prefix(), ":"]);
            if !self.used.contains(namespace) {
                self.used.push(*namespace);
            }
        }
    }
}
