//! A header value with parameters: `main; name=value` (RFC 2045 section 5.1, RFC 2231).

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{charset, decode_words};
use crate::sort::sort_by_key;

const CURLY_QUOTES: [char; 2] = ['\u{201C}', '\u{201D}'];
const SPECIALS: &str = "()<>@,;:\\\"/[]?=";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

/// How browsers, curl and OkHttp write a form's names. They leave `%` itself as it is.
const FORM_ESCAPES: [(&str, &str); 3] = [("%22", "\""), ("%0D", "\r"), ("%0A", "\n")];

/// The main value and the names are in lower case, and the values are decoded.
#[derive(Clone, Debug)]
pub(super) struct Parameterized {
    pub(super) main: String,
    /// The main value as it was given, if that had capitals. It is written back so, because NMS
    /// searches for `Application/X-CPM-Session` by its exact text.
    capitalized: Option<String>,
    parameters: Vec<(String, String)>,
}

impl PartialEq for Parameterized {
    fn eq(&self, other: &Self) -> bool {
        (&self.main, &self.parameters) == (&other.main, &other.parameters)
    }
}

impl Eq for Parameterized {}

impl Hash for Parameterized {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.main, &self.parameters).hash(state);
    }
}

impl Parameterized {
    pub(super) fn parse(text: &str) -> Self {
        Self::parse_with(text, false)
    }

    /// A Content-Disposition in an HTTP body.
    pub(super) fn parse_in_form(text: &str) -> Self {
        Self::parse_with(text, true)
    }

    fn parse_with(text: &str, may_be_field: bool) -> Self {
        let (main, mut rest) = text.split_once(';').unwrap_or((text, ""));
        let main = without_comment(main);
        let lower_case = main.to_ascii_lowercase();
        let is_escaped = may_be_field && is_field(&lower_case);
        let mut by_name: BTreeMap<String, Spellings<'_>> = BTreeMap::new();
        while !rest.is_empty() {
            let (name, value) = next_parameter(&mut rest);
            let (name, section, is_encoded) = split_name(name);
            if name.is_empty() {
                continue;
            }
            let place = by_name.len();
            let spellings = by_name.entry(name.to_ascii_lowercase()).or_insert_with(|| Spellings {
                place,
                plain: None,
                sections: BTreeMap::new(),
            });
            if section.is_some() || is_encoded {
                spellings.sections.entry(section.unwrap_or(0)).or_insert((value, is_encoded));
            } else {
                spellings.plain.get_or_insert(value);
            }
        }
        let mut found = Vec::from_iter(by_name);
        sort_by_key(&mut found, |(_, spellings)| spellings.place);
        let parameters = found.into_iter().map(|(name, spellings)| {
            let value = spellings.into_value(&name, is_escaped);
            (name, value)
        });
        let has_capitals = main.bytes().any(|byte| byte.is_ascii_uppercase());
        Self { main: lower_case, capitalized: has_capitals.then(|| main.to_owned()), parameters: parameters.collect() }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub(super) fn set(&mut self, name: &str, value: String) {
        let name = name.trim_ascii().to_ascii_lowercase();
        match self.parameters.iter_mut().find(|(own, _)| *own == name) {
            Some((_, old)) => *old = value,
            None => self.parameters.push((name, value)),
        }
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.parameters.retain(|(own, _)| !own.eq_ignore_ascii_case(name));
    }

    /// A parameter name that would not read back as one name.
    pub(super) fn unwritable_name(&self) -> Option<&str> {
        self.iter().map(|(name, _)| name).find(|name| name.is_empty() || name.contains([';', '=']))
    }
}

impl fmt::Display for Parameterized {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.capitalized.as_ref().unwrap_or(&self.main))?;
        // RFC 7578 wants raw UTF-8 in a form, and form parsers expect it.
        let allows_utf8 = self.main == "form-data";
        for (name, value) in self.iter() {
            let is_quotable = value.chars().all(|c| !c.is_control() && (c.is_ascii() || allows_utf8))
                && !(is_a_name(name) && value.contains("=?"));
            if name.contains('*') {
                write!(f, "; {name}*0*=utf-8''{}", utf8_percent_encode(value, ESCAPED))?;
            } else if !is_quotable {
                write!(f, "; {name}*=utf-8''{}", utf8_percent_encode(value, ESCAPED))?;
            } else if is_token(value) && !is_a_name(name) {
                write!(f, "; {name}={value}")?;
            } else {
                write!(f, "; {name}=\"")?;
                for c in value.chars() {
                    if matches!(c, '"' | '\\') {
                        f.write_char('\\')?;
                    }
                    f.write_char(c)?;
                }
                f.write_char('"')?;
                // The plain spelling serves parsers that undo nothing, and this one those that do.
                if is_field(&self.main) && is_a_name(name) && FORM_ESCAPES.iter().any(|(own, _)| value.contains(own)) {
                    write!(f, "; {name}*=utf-8''{}", utf8_percent_encode(value, ESCAPED))?;
                }
            }
        }
        Ok(())
    }
}

/// The NMS specification's examples write a field's disposition as `multipart/form-data`.
fn is_field(kind: &str) -> bool {
    kind.ends_with("form-data")
}

/// Whether the parameter holds free text, where mailers use encoded words against the rules.
fn is_a_name(parameter: &str) -> bool {
    matches!(parameter, "name" | "filename")
}

fn is_token(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_graphic() && !SPECIALS.contains(c))
}

fn without_comment(text: &str) -> &str {
    let text = text.trim_ascii();
    match text.split_once(" (") {
        Some((value, comment)) if comment.ends_with(')') => value.trim_ascii_end(),
        _ => text,
    }
}

/// The ways in which one parameter was given. The first of each wins, and RFC 2231's over plain.
struct Spellings<'a> {
    place: usize,
    plain: Option<Cow<'a, str>>,
    /// By number, each with whether it is percent-encoded.
    sections: BTreeMap<u32, (Cow<'a, str>, bool)>,
}

impl Spellings<'_> {
    fn into_value(self, name: &str, is_escaped: bool) -> String {
        match (self.join_sections(), self.plain) {
            (Some(value), _) => value,
            (None, Some(plain)) if is_a_name(name) => {
                let escapes = FORM_ESCAPES.iter().filter(|_| is_escaped);
                let plain = escapes.fold(plain.into_owned(), |text, (escape, meant)| text.replace(escape, meant));
                decode_words(&plain).into_owned()
            }
            (None, Some(plain)) => plain.into_owned(),
            (None, None) => self.sections.into_values().map(|(text, _)| text).collect(),
        }
    }

    fn join_sections(&self) -> Option<String> {
        let (&first, _) = self.sections.first_key_value()?;
        let mut charset = "";
        let mut bytes = Vec::new();
        for (&number, (text, is_encoded)) in &self.sections {
            let mut text: &str = text;
            if !is_encoded {
                bytes.extend_from_slice(text.as_bytes());
                continue;
            }
            if number == first
                && let Some((named, rest)) = text.split_once('\'')
                && let Some((_language, rest)) = rest.split_once('\'')
            {
                (charset, text) = (named, rest);
            }
            bytes.extend(percent_decode_str(text));
        }
        charset::decode(charset, &bytes).map(Cow::into_owned)
    }
}

/// Splits `title*1*` into `title`, its section and whether it is percent-encoded.
fn split_name(name: &str) -> (&str, Option<u32>, bool) {
    let (name, is_encoded) = name.strip_suffix('*').map_or((name, false), |name| (name, true));
    match name.rsplit_once('*').map(|(base, section)| (base, section.parse())) {
        Some((base, Ok(section))) => (base.trim_ascii_end(), Some(section), is_encoded),
        _ => (name.trim_ascii_end(), None, is_encoded),
    }
}

/// Takes one parameter, and the `;` after it, off the front of `rest`.
fn next_parameter<'a>(rest: &mut &'a str) -> (&'a str, Cow<'a, str>) {
    let (name, after) = rest.split_at(rest.find([';', '=']).unwrap_or(rest.len()));
    let name = name.trim_ascii();
    let text = after.strip_prefix('=').unwrap_or(after).trim_ascii_start();
    let (value, after) = if let Some(quoted) = text.strip_prefix('"') {
        unquote(quoted)
    } else if let Some(quoted) = text.strip_prefix(CURLY_QUOTES) {
        let (value, after) = quoted.split_once(CURLY_QUOTES).unwrap_or((quoted, ""));
        (Cow::Borrowed(value), after)
    } else {
        let (value, after) = text.split_at(text.find(';').unwrap_or(text.len()));
        let is_free_text = is_a_name(&name.to_ascii_lowercase());
        (Cow::Borrowed(if is_free_text { value.trim_ascii_end() } else { without_comment(value) }), after)
    };
    // A sender may leave out the `;` after a quoted value, so what follows is read on.
    let after = after.trim_ascii_start();
    let after = after.strip_prefix('(').map_or(after, |c| c.split_once(')').map_or("", |(_, c)| c));
    *rest = after.strip_prefix(';').unwrap_or(after);
    (name, value)
}

/// Reads up to the closing quote. A backslash escapes only a special character, because Windows
/// clients send paths without doubling theirs.
fn unquote(text: &str) -> (Cow<'_, str>, &str) {
    let mut value = String::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match c {
            '"' => break,
            '\\' if chars.as_str().starts_with(|next| SPECIALS.contains(next)) => value.extend(chars.next()),
            _ => value.push(c),
        }
    }
    (Cow::Owned(value), chars.as_str())
}
