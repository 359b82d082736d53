//! Repairs what senders are known to get wrong and can mean only one thing. No line moves.

use std::borrow::Cow;

use super::Foreign;
use crate::Deviation;
use crate::codec::{DeviationKind, Position};

/// Markup whose inside is not parsed.
const OPAQUE: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// Escapes each `&` and `<` that starts no markup and each quote that ends no value, and declares the usual prefixes
/// where they are used undeclared. Each kind of repair is one deviation.
///
/// It stops growing past `limit`, which the reader then reports.
pub(super) fn mend<'a>(xml: &'a str, foreign: &[Foreign], limit: usize) -> (Cow<'a, str>, Vec<Deviation>) {
    let mut mended = Mended { xml, text: String::new(), copied: 0, deviations: Vec::new() };
    let (mut is_in_tag, mut quote, mut is_root, mut at): (bool, Option<u8>, bool, usize) = (false, None, true, 0);
    let mut value_end: usize = 0;
    while let Some(&byte) = xml.as_bytes().get(at).filter(|_| mended.text.len() <= limit) {
        match byte {
            b'&' if !is_reference(&xml[at + 1..]) => mended.escape(at, "&amp;"),
            b'<' if quote.is_some() || !xml[at + 1..].starts_with(starts_markup) => mended.escape(at, "&lt;"),
            b'<' => match OPAQUE.iter().find(|(open, _)| xml[at..].starts_with(open)) {
                Some((_, close)) => at = xml[at..].find(close).map_or(xml.len(), |length| at + length),
                None => is_in_tag = true,
            },
            b'"' | b'\'' if is_in_tag && quote.is_none() => {
                (quote, value_end) = (Some(byte), closing_quote(xml, at).unwrap_or(at));
            }
            _ if quote == Some(byte) && at < value_end => {
                mended.escape(at, if byte == b'"' { "&quot;" } else { "&apos;" })
            }
            _ if quote == Some(byte) => quote = None,
            b'>' if is_in_tag && quote.is_none() => {
                is_in_tag = false;
                if std::mem::take(&mut is_root) {
                    mended.declare(at, foreign);
                }
            }
            _ => {}
        }
        at += 1;
    }
    let Mended { text, copied, deviations, .. } = mended;
    (if deviations.is_empty() { xml.into() } else { (text + &xml[copied..]).into() }, deviations)
}

/// The first quote like the one at `opening` that the tag's end or another attribute follows. There is none if a value
/// opens first, since then this one's is missing.
fn closing_quote(xml: &str, opening: usize) -> Option<usize> {
    let opens = |at: usize| xml[..at].trim_ascii_end().ends_with('=');
    let closes = |at: usize| {
        let rest: &str = xml[at + 1..].trim_ascii_start();
        let after_name: &str = rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_:.-".contains(c));
        let is_attribute: bool = after_name.len() < rest.len() && after_name.trim_ascii_start().starts_with('=');
        rest.starts_with('>') || rest.starts_with("/>") || is_attribute
    };
    if !opens(opening) {
        return None;
    }
    let mut quotes =
        xml[opening + 1..].match_indices(char::from(xml.as_bytes()[opening])).map(|(at, _)| opening + 1 + at);
    quotes.find(|at| closes(*at) || opens(*at)).filter(|at| closes(*at))
}

fn starts_markup(character: char) -> bool {
    character.is_alphabetic() || matches!(character, '_' | '/' | '!' | '?')
}

/// Whether the text after an `&` is one of XML's references.
fn is_reference(text: &str) -> bool {
    let after_digits: Option<&str> =
        text.strip_prefix('#').map(|number| number.trim_start_matches(|c: char| c == 'x' || c.is_ascii_hexdigit()));
    after_digits.is_some_and(|rest| rest.starts_with(';'))
        || ["amp;", "lt;", "gt;", "quot;", "apos;"].iter().any(|name| text.starts_with(name))
}

struct Mended<'a> {
    xml: &'a str,
    text: String,
    /// How much of `xml` is in `text`.
    copied: usize,
    deviations: Vec<Deviation>,
}

impl Mended<'_> {
    fn replace(&mut self, start: usize, end: usize, with: &str) {
        self.text.extend([&self.xml[self.copied..start], with]);
        self.copied = end;
    }

    /// Returns whether this is the first time.
    fn report(&mut self, at: usize, kind: DeviationKind, message: String) -> bool {
        let is_new: bool = self.deviations.iter().all(|known| known.message != message);
        if is_new {
            let position: Option<Position> = Some(Position::of(self.xml, at));
            self.deviations.push(Deviation { position, ..Deviation::new(kind, "", message) });
        }
        is_new
    }

    fn escape(&mut self, at: usize, reference: &str) {
        self.replace(at, at + 1, reference);
        let message: String = format!("found a bare `{}`; expected `{reference}`", &self.xml[at..=at]);
        self.report(at, DeviationKind::Spelling, message);
    }

    /// `at` is the end of the root's start tag.
    fn declare(&mut self, at: usize, foreign: &[Foreign]) {
        for (prefix, uri) in foreign.iter().map(|(_, namespace)| (namespace.prefix(), namespace.uri())) {
            let Some(length) = self.xml[at..].find(&format!("<{prefix}:")) else { continue };
            let declaration: String = format!("xmlns:{prefix}");
            let is_declared: bool =
                self.xml.split(&declaration).skip(1).any(|rest| rest.trim_ascii_start().starts_with('='));
            let message: String = format!("the prefix `{prefix}` is not declared; expected `{declaration}=\"{uri}\"`");
            if !is_declared && self.report(at + length, DeviationKind::Namespace, message) {
                self.replace(at, at, &format!(" {declaration}=\"{uri}\""));
            }
        }
    }
}
