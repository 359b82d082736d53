//! One header line (RFC 3862 section 3.1).

use std::fmt;
use std::sync::Arc;

use super::escape::{unescape, unquote};
use super::{CPIM, Identity};
use crate::Error;

/// A message header. `Display` gives its line exactly as it was read, without the line end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    line: String,
    /// Shared, so that a long URI is not held once for each header.
    namespace: Arc<str>,
    prefix: Option<String>,
    name: String,
    parameters: Vec<(String, String)>,
    escaped_value: String,
    value: String,
}

impl Header {
    /// Reads a line. `resolve` gives the namespace for a prefix and a name.
    pub(super) fn parse(
        line: &str,
        resolve: impl FnOnce(Option<&str>, &str) -> Result<Arc<str>, Error>,
    ) -> Result<Self, Error> {
        let refuse = |why: &str| Error::invalid(CPIM, line, why);
        if line.contains(|c: char| c.is_ascii_control() && c != '\t') {
            return Err(refuse("a header cannot hold a raw control character"));
        }
        let (full_name, mut rest) = line.split_once(':').unwrap_or_default();
        let (prefix, name) = split_name(full_name).ok_or_else(|| refuse("expected a header such as `Name: value`"))?;
        let mut parameters = Vec::new();
        while let Some(text) = rest.strip_prefix(';') {
            let (parameter, after) =
                parameter(text).ok_or_else(|| refuse("expected a parameter such as `;lang=fr`"))?;
            parameters.push(parameter);
            rest = after;
        }
        let escaped_value = rest.trim_ascii();
        Ok(Self {
            line: line.to_owned(),
            namespace: resolve(prefix, name)?,
            prefix: prefix.map(str::to_owned),
            name: name.to_owned(),
            parameters,
            escaped_value: escaped_value.to_owned(),
            value: unescape(escaped_value),
        })
    }

    /// The URI of the namespace that was in force for this header.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The prefix, which means nothing outside its message.
    pub fn prefix(&self) -> Option<&str> {
        self.prefix.as_deref()
    }

    /// The name without its prefix. Letter case counts.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The parameters in order, such as `("lang", "fr")`.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The `lang` parameter.
    pub fn language(&self) -> Option<&str> {
        self.parameters().find(|(name, _)| *name == "lang").map(|(_, value)| value)
    }

    /// The value with its escapes undone.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// The value read as a name and an address.
    pub fn identity(&self) -> Identity {
        Identity::parse(&self.escaped_value)
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line)
    }
}

/// Splits `prefix.Name`, if both are well-formed.
pub(super) fn split_name(full_name: &str) -> Option<(Option<&str>, &str)> {
    let (prefix, name) = full_name.split_once('.').map_or((None, full_name), |(prefix, name)| (Some(prefix), name));
    (prefix.is_none_or(is_name) && is_name(name)).then_some((prefix, name))
}

fn parameter(text: &str) -> Option<((String, String), &str)> {
    // CPM Message Store Appendix C has a space after the semicolon.
    let (name, rest) = text.trim_ascii_start().split_once('=').filter(|(name, _)| is_name(name))?;
    let (value, rest) = if rest.starts_with('"') {
        unquote(rest)?
    } else {
        let (value, rest) = rest.split_at(rest.find([';', ' ', '\t']).unwrap_or(rest.len()));
        (value.to_owned(), rest)
    };
    Some(((name.to_owned(), value), rest))
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || "!#$%&'*+-^_`|~".contains(c)
}

pub(super) fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char)
}

pub(super) fn is_token(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| is_name_char(c) || c == '.' || !c.is_ascii())
}
