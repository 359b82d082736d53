//! The attributes of a start tag. quick-xml's own iterator accepts `a="1"b="2"` and `<` in a
//! value, and compares names before their prefixes are resolved.

use std::borrow::Cow;

use super::namespaces::Resolved;
use super::tokens::XmlReader;
use crate::Error;
use crate::error::Shown;
use crate::namespace::{XMLNS, XSI};
use crate::scan::ByteSet;
use crate::sort::sort_by;
use crate::syntax::{is_digits, trim, trim_start};

#[derive(Debug)]
pub(super) struct Attribute<'a> {
    prefix: &'a str,
    pub(super) name: &'a str,
    pub(super) namespace: Resolved,
    pub(super) value: Cow<'a, str>,
}

/// Takes the next name and raw value off the front of a tag's text.
#[inline]
fn next_pair<'a>(text: &mut &'a str) -> Result<Option<(&'a str, &'a str)>, &'static str> {
    let rest = trim_start(text);
    if rest.is_empty() {
        return Ok(None);
    }
    if rest.len() == text.len() {
        return Err("attributes run together; expected white space between them");
    }
    let equals = rest.bytes().position(|byte| byte == b'=').ok_or("an attribute has no value; expected `=`")?;
    let quoted = trim_start(&rest[equals + 1..]);
    let Some(&quote @ (b'"' | b'\'')) = quoted.as_bytes().first() else {
        return Err("an attribute's value is not quoted; expected \" or '");
    };
    let length = memchr::memchr(quote, &quoted.as_bytes()[1..]).ok_or("an attribute's value has no closing quote")?;
    *text = &quoted[length + 2..];
    Ok(Some((trim(&rest[..equals]), &quoted[1..=length])))
}

/// XML 1.0, production 23. `content` is what stands between `<?` and `?>`.
pub(super) fn check_declaration(content: &str) -> Result<(), &'static str> {
    let mut rest = content.strip_prefix("xml").unwrap_or(content);
    let Some(("version", version)) = next_pair(&mut rest)? else {
        return Err("the declaration does not start with a version");
    };
    if !version.strip_prefix("1.").is_some_and(is_digits) {
        return Err("the declaration's version is unknown; expected 1.0");
    }
    let mut pair = next_pair(&mut rest)?;
    if let Some(("encoding", label)) = pair {
        let fits = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-');
        if !label.starts_with(|first: char| first.is_ascii_alphabetic()) || !label.bytes().all(fits) {
            return Err("the declaration's encoding is not a name");
        }
        pair = next_pair(&mut rest)?;
    }
    if let Some(("standalone", "yes" | "no")) = pair {
        pair = next_pair(&mut rest)?;
    }
    if pair.is_some() { Err("the declaration holds more than version, encoding and standalone") } else { Ok(()) }
}

impl<'a> XmlReader<'a> {
    /// Declares the tag's namespaces, and keeps its other attributes in `self.attributes`.
    pub(super) fn read_attributes(&mut self, mut text: &'a str) -> Result<(), Error> {
        let mut has_prefixes = false;
        while let Some((name, raw)) = next_pair(&mut text).map_err(|why| self.ill_formed(format_args!("{why}")))? {
            let limit = self.cx.limits.attributes();
            self.cx.within(self.attributes.len() + 1, limit, "attributes on an element (attributes)")?;
            let (prefix, name) = if name == "xmlns" { ("xmlns", "") } else { self.split_name(name)? };
            let mut value = self.normalize(raw)?;
            if prefix == "xmlns" {
                self.declare(name, std::mem::take(&mut value))?;
            }
            has_prefixes |= !prefix.is_empty();
            self.attributes.push(Attribute { prefix, name, namespace: Resolved::None, value });
        }
        // A declaration may follow the attribute that uses it.
        for index in 0..self.attributes.len() {
            if !matches!(self.attributes[index].prefix, "" | "xmlns") {
                self.attributes[index].namespace = self.resolve(self.attributes[index].prefix)?;
            }
        }
        if let Some(name) = self.repeated_attribute() {
            return Err(self.ill_formed(format_args!("the attribute `{}` occurs twice", Shown(name))));
        }
        if has_prefixes {
            let mut attributes = std::mem::take(&mut self.attributes);
            attributes.retain(|attribute| attribute.prefix != "xmlns" && !self.is_schema_hint(attribute));
            self.attributes = attributes;
        }
        Ok(())
    }

    /// XML 1.0, 3.3.3.
    #[inline]
    fn normalize(&mut self, raw: &'a str) -> Result<Cow<'a, str>, Error> {
        if !(ByteSet { below: b' ', others: *b"&<" }).is_in(raw.as_bytes()) {
            return Ok(Cow::Borrowed(raw));
        }
        let (mut value, mut rest) = (String::with_capacity(raw.len()), raw);
        while let Some(at) = rest.bytes().position(|byte| matches!(byte, ..b' ' | b'&' | b'<')) {
            value.push_str(&rest[..at]);
            let after = &rest[at + 1..];
            rest = match rest.as_bytes()[at] {
                b'<' => return Err(self.ill_formed(format_args!("found `<` in an attribute's value; expected `&lt;`"))),
                b'&' => {
                    let bare = || self.ill_formed(format_args!("found a bare `&`; expected `&amp;`"));
                    let (name, mut after) = after.split_once(';').ok_or_else(bare)?;
                    value.push(self.reference(name, &mut after, self.cx.offset)?);
                    after
                }
                b'\r' if after.starts_with('\n') => after,
                _ => {
                    value.push(' ');
                    after
                }
            };
        }
        Ok(Cow::Owned(value + rest))
    }

    fn repeated_attribute(&self) -> Option<&str> {
        let expanded = |attribute: &Attribute<'a>| {
            (attribute.name, if attribute.prefix == "xmlns" { XMLNS } else { self.uri(attribute.namespace) })
        };
        let name = match self.attributes.as_slice() {
            [] | [_] => None,
            [one, other] => (expanded(one) == expanded(other)).then_some(one.name),
            all => {
                let mut names: Vec<(&str, &str)> = all.iter().map(expanded).collect();
                sort_by(&mut names, Ord::cmp);
                names.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0].0)
            }
        };
        name.map(|name| if name.is_empty() { "xmlns" } else { name })
    }

    /// These say nothing about the value. ParlayREST Common 5.7.1.
    fn is_schema_hint(&self, attribute: &Attribute<'_>) -> bool {
        self.uri(attribute.namespace) == XSI
            && matches!(
                (attribute.name, trim(&attribute.value)),
                ("schemaLocation" | "noNamespaceSchemaLocation", _) | ("nil", "false" | "0")
            )
    }

    /// Reads past an empty element whose one attribute is `xsi:nil="true"`, if this is one.
    #[inline]
    pub(super) fn skip_nil(&mut self) -> Result<bool, Error> {
        let [only] = self.attributes.as_slice() else {
            return Ok(false);
        };
        let is_nil = only.name == "nil" && self.uri(only.namespace) == XSI && matches!(trim(&only.value), "true" | "1");
        Ok(is_nil && (self.is_self_closed || self.rest.starts_with("</")) && !self.next_child()?)
    }
}
