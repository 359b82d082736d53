//! The message headers, with their namespaces (RFC 3862 sections 3.4 and 4).

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::escape::{escape, quote};
use super::header::{is_name, is_token, split_name};
use super::{CPIM, Header, Identity, NAMESPACE};
use crate::codec::Timestamp;
use crate::codec::multipart::Limits;
use crate::{Error, ErrorKind, imdn};

const DECLARATION: &str = "NS";
const IMDN_PREFIX: &str = "imdn";

/// The headers of a CPIM message, in their order and with their exact text.
///
/// `Display` and `FromStr` use the form of NMS's `CPIM` attribute: lines joined by CRLF, with none
/// at the end. Each `with_` method adds a header after the others, escapes its value, and first
/// declares its namespace if need be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Headers {
    headers: Vec<Header>,
    /// The namespaces in force after the last header.
    default: Arc<str>,
    prefixes: BTreeMap<String, Arc<str>>,
    required: Vec<(Arc<str>, String)>,
}

impl Headers {
    /// No headers.
    pub fn new() -> Self {
        Self { headers: Vec::new(), default: NAMESPACE.into(), prefixes: BTreeMap::new(), required: Vec::new() }
    }

    /// Every header in order, namespace declarations included.
    pub fn iter(&self) -> std::slice::Iter<'_, Header> {
        self.headers.iter()
    }

    /// The first header with this namespace URI and name.
    pub fn get(&self, namespace: &str, name: &str) -> Option<&Header> {
        self.get_all(namespace, name).next()
    }

    /// Every header with this namespace URI and name.
    pub fn get_all(&self, namespace: &str, name: &str) -> impl Iterator<Item = &Header> {
        self.iter().filter(move |header| header.name() == name && header.namespace() == namespace)
    }

    /// The sender.
    pub fn from(&self) -> Option<Identity> {
        self.get(NAMESPACE, "From").map(Header::identity)
    }

    /// The recipients.
    pub fn to(&self) -> impl Iterator<Item = Identity> {
        self.get_all(NAMESPACE, "To").map(Header::identity)
    }

    /// Those who get a courtesy copy.
    pub fn cc(&self) -> impl Iterator<Item = Identity> {
        self.get_all(NAMESPACE, "cc").map(Header::identity)
    }

    /// When the message was sent.
    ///
    /// # Errors
    ///
    /// If the header is there and is no date and time with a zone.
    pub fn date_time(&self) -> Result<Option<Timestamp>, Error> {
        let text = self.get(NAMESPACE, "DateTime").map(Header::value);
        text.map(|text| text.parse().map_err(|why| Error::invalid("DateTime", text, why))).transpose()
    }

    /// The subject that names no language, or else the first.
    pub fn subject(&self) -> Option<&str> {
        let subjects = self.get_all(NAMESPACE, "Subject");
        subjects.min_by_key(|subject| subject.language().is_some()).map(Header::value)
    }

    /// What the `Require` headers say a receiver must understand, as namespace URIs and names.
    pub fn required(&self) -> impl Iterator<Item = (&str, &str)> {
        self.required.iter().map(|(namespace, name)| (&**namespace, name.as_str()))
    }

    /// Adds `From`.
    #[must_use]
    pub fn with_from(self, sender: impl Into<Identity>) -> Self {
        self.with_identity(NAMESPACE, "From", &sender.into())
    }

    /// Adds one `To`.
    #[must_use]
    pub fn with_to(self, recipient: impl Into<Identity>) -> Self {
        self.with_identity(NAMESPACE, "To", &recipient.into())
    }

    /// Adds one `cc`.
    #[must_use]
    pub fn with_cc(self, recipient: impl Into<Identity>) -> Self {
        self.with_identity(NAMESPACE, "cc", &recipient.into())
    }

    /// Adds `DateTime`.
    #[must_use]
    pub fn with_date_time(self, sent: Timestamp) -> Self {
        self.with_text(NAMESPACE, "DateTime", &sent.to_string())
    }

    /// Adds `Subject`. For one in a given language, use [`with_header`](Self::with_header).
    #[must_use]
    pub fn with_subject(self, subject: impl AsRef<str>) -> Self {
        self.with_text(NAMESPACE, "Subject", subject.as_ref())
    }

    /// Declares a prefix, which later headers of that namespace then use.
    ///
    /// # Errors
    ///
    /// If the prefix or the URI is malformed.
    pub fn with_namespace(mut self, prefix: &str, uri: &str) -> Result<Self, Error> {
        if !is_name(prefix) {
            return Err(Error::unwritable(CPIM, prefix, "it is no prefix"));
        }
        self.push_line(&format!("{DECLARATION}: {prefix} <{}>", escape(uri)))?;
        Ok(self)
    }

    /// Adds any header, with parameters such as `[("lang", "fr")]`.
    ///
    /// # Errors
    ///
    /// If the namespace, the name or a parameter's name is malformed.
    pub fn with_header(
        self,
        namespace: &str,
        name: &str,
        parameters: &[(&str, &str)],
        value: &str,
    ) -> Result<Self, Error> {
        let mut names = parameters.iter().map(|(name, _)| *name).chain([name]);
        if let Some(malformed) = names.find(|name| !is_name(name)) {
            return Err(Error::unwritable(CPIM, malformed, "it is no name"));
        }
        let parameters = parameters.iter().map(|&(name, value)| {
            if is_token(value) { format!(";{name}={value}") } else { format!(";{name}={}", quote(value)) }
        });
        self.with_line(namespace, name, &format!("{} {}", String::from_iter(parameters), escape(value)))
    }

    pub(crate) fn with_text(self, namespace: &'static str, name: &'static str, text: &str) -> Self {
        self.with_known(namespace, name, &escape(text))
    }

    pub(crate) fn with_identity(self, namespace: &'static str, name: &'static str, who: &Identity) -> Self {
        self.with_known(namespace, name, &who.to_string())
    }

    fn with_known(self, namespace: &'static str, name: &'static str, escaped: &str) -> Self {
        self.with_line(namespace, name, &format!(" {escaped}"))
            .expect("the namespace and the name are constants, and the value is escaped")
    }

    /// Adds a header, given all that follows its colon.
    fn with_line(mut self, namespace: &str, name: &str, rest: &str) -> Result<Self, Error> {
        if self.resolve(None, name).is_ok_and(|own| *own == *namespace) {
            self.push_line(&format!("{name}:{rest}"))?;
            return Ok(self);
        }
        let prefix = match self.prefixes.iter().find(|(_, uri)| ***uri == *namespace) {
            Some((prefix, _)) => prefix.clone(),
            None => {
                let prefix = self.unused_prefix(if namespace == imdn::HEADER_NAMESPACE { IMDN_PREFIX } else { "ns" });
                self = self.with_namespace(&prefix, namespace)?;
                prefix
            }
        };
        self.push_line(&format!("{prefix}.{name}:{rest}"))?;
        Ok(self)
    }

    fn unused_prefix(&self, stem: &str) -> String {
        let (mut prefix, mut number) = (stem.to_owned(), self.prefixes.len());
        while self.prefixes.contains_key(&prefix) {
            number += 1;
            prefix = format!("{stem}{number}");
        }
        prefix
    }

    fn resolve(&self, prefix: Option<&str>, name: &str) -> Result<Arc<str>, Error> {
        match prefix.map(|prefix| (prefix, self.prefixes.get(prefix))) {
            // Otherwise nothing could be declared once the default had changed.
            None if name == DECLARATION => Ok(NAMESPACE.into()),
            None => Ok(self.default.clone()),
            Some((_, Some(namespace))) => Ok(namespace.clone()),
            // OMA's examples use this prefix without declaring it.
            Some((IMDN_PREFIX, None)) => Ok(imdn::HEADER_NAMESPACE.into()),
            Some((prefix, None)) => Err(Error::invalid(CPIM, prefix, "no NS header before it declares the prefix")),
        }
    }

    fn push_line(&mut self, line: &str) -> Result<(), Error> {
        let header = Header::parse(line, |prefix, name| self.resolve(prefix, name))?;
        match (header.namespace(), header.name()) {
            (NAMESPACE, DECLARATION) => self.declare(header.value())?,
            // One library misspells it.
            (NAMESPACE, "Require" | "Required") => self.require(header.value())?,
            _ => {}
        }
        self.headers.push(header);
        Ok(())
    }

    fn declare(&mut self, value: &str) -> Result<(), Error> {
        let (prefix, uri) = value
            .strip_suffix('>')
            .and_then(|value| value.split_once('<'))
            .map(|(prefix, uri)| (prefix.trim_ascii(), uri))
            .filter(|(prefix, uri)| (prefix.is_empty() || is_name(prefix)) && !uri.is_empty())
            .ok_or_else(|| Error::invalid(CPIM, value, "expected a declaration such as `prefix <URI>`"))?;
        if prefix.is_empty() {
            self.default = uri.into();
        } else {
            self.prefixes.insert(prefix.to_owned(), uri.into());
        }
        Ok(())
    }

    fn require(&mut self, names: &str) -> Result<(), Error> {
        for full_name in names.split(',').map(str::trim_ascii).filter(|name| !name.is_empty()) {
            let (prefix, name) = split_name(full_name)
                .ok_or_else(|| Error::invalid(CPIM, full_name, "expected the name of a header to require"))?;
            self.required.push((self.resolve(prefix, name)?, name.to_owned()));
        }
        Ok(())
    }

    /// Reads lines that end in CRLF or LF, the first of which has the number `first_line`.
    pub(super) fn parse(text: &str, first_line: usize) -> Result<Self, Error> {
        let mut headers = Self::new();
        for (line, number) in text.lines().zip(first_line..) {
            headers.push_line(line).map_err(|error| error.on_line(number))?;
        }
        Ok(headers)
    }
}

pub(super) fn check_size(bytes: usize, limits: &Limits) -> Result<(), Error> {
    let limit = limits.header_bytes();
    if bytes > limit {
        let message = format!("over the limit of {limit} bytes of CPIM headers (header_bytes)");
        return Err(Error::new(ErrorKind::LimitExceeded, CPIM, message));
    }
    Ok(())
}

impl Default for Headers {
    fn default() -> Self {
        Self::new()
    }
}

/// Reads up to 64 KiB of headers. Blank lines around them are ignored.
impl FromStr for Headers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        check_size(text.len(), &Limits::new())?;
        Self::parse(text.trim_matches(['\r', '\n']), 1)
    }
}

impl fmt::Display for Headers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        self.iter().try_for_each(|header| write!(f, "{}{header}", std::mem::replace(&mut separator, "\r\n")))
    }
}

impl<'a> IntoIterator for &'a Headers {
    type Item = &'a Header;
    type IntoIter = std::slice::Iter<'a, Header>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
