//! A document as start tags, end tags and text.
//!
//! Text and bare tags such as `<name>` and `</name>` are nearly all of an OMA document, and are
//! taken straight from the input: an event for each would cost more than all the rest of reading.
//! Every other piece of markup is an event from quick-xml; see [`super::markup`].

use std::fmt::Arguments;
use std::slice::Iter;

use super::attributes::Attribute;
use super::namespaces::Namespaces;
use super::text::Survey;
use crate::error::Shown;
use crate::read::Context;
use crate::scan::{ByteSet, space_length};
use crate::schema::{Key, Member, Place, Schema};
use crate::syntax::{is_blank, is_space};
use crate::{Deviation, Error, ErrorKind, Root};

/// A reader that stands just after a start tag.
#[derive(Debug)]
#[repr(C)]
pub struct XmlReader<'a> {
    pub(crate) cx: Context<'a>,
    /// The input that is still to be read.
    pub(super) rest: &'a str,
    /// Lags behind `rest` until it is needed.
    pub(super) events: quick_xml::Reader<&'a [u8]>,
    pub(super) survey: Survey,
    /// The names of the open elements, with their prefixes.
    pub(super) open: Vec<&'a str>,
    /// The latest start tag's name and attributes.
    pub(super) name: &'a str,
    pub(super) attributes: Vec<Attribute<'a>>,
    /// The latest start tag closed itself, and its end has not been handed out.
    pub(super) is_self_closed: bool,
    pub(super) namespaces: Namespaces<'a>,
    /// The root of the document being read, which may be one nested in another.
    pub(super) root: Option<&'static Root>,
    /// An unreadable item is being read as a node. That keeps `xsi:nil`, which may be its fault,
    /// and has U+FFFD for a reference to a character that XML cannot hold.
    pub(super) is_keeping_item: bool,
}

/// What a document holds, less comments and processing instructions.
#[derive(Clone, Copy, Debug)]
pub(super) enum Token<'a> {
    Start,
    End,
    /// Line ends are not normalized yet.
    Text(&'a str),
    Reference(char),
}

/// Compares names of one length. Two overlapping words cover most, which saves a call.
#[inline(always)]
fn is_same_name(one: &[u8], other: &[u8]) -> bool {
    match one.len() {
        8..=16 => one.first_chunk::<8>() == other.first_chunk() && one.last_chunk::<8>() == other.last_chunk(),
        4..8 => one.first_chunk::<4>() == other.first_chunk() && one.last_chunk::<4>() == other.last_chunk(),
        _ => one == other,
    }
}

/// What follows `</name>`, if that is how `text` starts.
#[inline(always)]
fn after_end_tag<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let (tag, after) = text.split_at_checked(name.len() + 3)?;
    matches!(tag.as_bytes(), [b'<', b'/', own @ .., b'>'] if is_same_name(own, name.as_bytes())).then_some(after)
}

/// The text before `</name>` and what follows, if that text needs no decoding.
#[inline(always)]
pub(super) fn plain_text<'a>(text: &'a str, name: &str) -> Option<(&'a str, &'a str)> {
    let length: usize = ByteSet { below: 0, others: *b"<&\r" }.find(text.as_bytes(), 0);
    let (text, after) = text.split_at_checked(length)?;
    Some((text, after_end_tag(after, name)?))
}

/// The name in `<name>` and what follows, if that is how `text` starts. Whoever asks for the
/// name checks it.
#[inline(always)]
fn after_start_tag(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('<')?;

    let mut length = 0;
    loop {
        length = ByteSet { below: b'@', others: [] }.find(text.as_bytes(), length);
        match text.as_bytes().get(length)? {
            b'>' => return Some((text.get(..length)?, text.get(length + 1..)?)),
            b'0'..=b':' | b'-' | b'.' => length += 1,
            _ => return None,
        }
    }
}

impl<'a> XmlReader<'a> {
    /// Reads the prolog, has `read` read the root, and checks that nothing follows.
    pub(crate) fn document(
        cx: Context<'a>,
        read: &mut dyn FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<Vec<Deviation>, Error> {
        let mut reader = Self::new(cx);
        reader.prolog()?;
        read(&mut reader)?;
        reader.epilog().map(|()| reader.cx.take_deviations())
    }

    fn new(cx: Context<'a>) -> Self {
        Self {
            rest: cx.text(),
            events: super::markup::events(cx.text()),
            cx,
            survey: Survey::default(),
            open: Vec::with_capacity(8),
            name: "",
            attributes: Vec::new(),
            is_self_closed: false,
            namespaces: Namespaces::default(),
            root: None,
            is_keeping_item: false,
        }
    }

    #[inline]
    pub(super) fn position(&self) -> usize {
        self.cx.text().len() - self.rest.len()
    }

    /// Reads through the end of an element that has no attributes and holds nothing but text that
    /// needs no decoding, as nearly every scalar does. Otherwise it reads nothing.
    #[inline]
    pub(super) fn plain_content(&mut self) -> Option<&'a str> {
        if !self.attributes.is_empty() || self.is_self_closed || self.survey.has_cdata_end {
            return None;
        }
        let (text, after) = plain_text(self.rest, self.name)?;
        self.rest = after;
        self.close();
        Some(text)
    }

    /// Skips white space, and gives the member that is next if its start tag is bare and has its exact name.
    #[inline(always)]
    pub(super) fn peek_member(
        &mut self,
        schema: &Schema,
        pending: &mut Iter<'static, Member>,
    ) -> Option<(Key, &'static Member)> {
        if self.is_self_closed {
            return None;
        }
        self.skip_space();
        let [b'<', after @ ..] = self.rest.as_bytes().first_chunk::<33>().filter(|tag| tag[1] != b'/')? else {
            return None;
        };
        schema.named_in(after, b'>', pending).filter(|(_, member)| matches!(member.place, Place::Element))
    }

    /// Moves to the next child's start tag (true) or past the end tag (false), in an element
    /// that holds only elements.
    pub(super) fn next_child(&mut self) -> Result<bool, Error> {
        if !self.is_self_closed {
            self.skip_space();
            if let Some(is_start) = self.bare_tag() {
                return Ok(is_start);
            }
        }
        self.any_child()
    }

    #[inline(never)]
    fn any_child(&mut self) -> Result<bool, Error> {
        loop {
            match self.next()? {
                Token::Start => return Ok(true),
                Token::End => return Ok(false),
                Token::Text(text) if is_blank(text) => {}
                Token::Reference(' ' | '\t' | '\r' | '\n') => {}
                Token::Text(text) => return Err(self.stray_text(text)),
                Token::Reference(character) => return Err(self.stray_text(&character.to_string())),
            }
        }
    }

    /// The next token within an element.
    pub(super) fn next(&mut self) -> Result<Token<'a>, Error> {
        if self.is_self_closed {
            self.is_self_closed = false;
            self.close();
            return Ok(Token::End);
        }
        loop {
            if !self.rest.starts_with(['<', '&']) {
                return self.text();
            }
            if let Some(is_start) = self.bare_tag() {
                return Ok(if is_start { Token::Start } else { Token::End });
            }
            if let Some(token) = self.markup()? {
                return Ok(token);
            }
        }
    }

    fn text(&mut self) -> Result<Token<'a>, Error> {
        let Some(length) = memchr::memchr2(b'<', b'&', self.rest.as_bytes()) else {
            return Err(self.cut_short());
        };
        let (text, after) = self.rest.split_at(length);
        if self.survey.has_cdata_end
            && let Some(at) = text.find("]]>")
        {
            return Err(
                self.ill_formed_at(self.position() + at, format_args!("found `]]>` in text; expected `]]&gt;`"))
            );
        }
        self.rest = after;
        Ok(Token::Text(text))
    }

    /// Reads `<name>` (true) or the open element's `</name>` (false), if one is next.
    #[inline(always)]
    fn bare_tag(&mut self) -> Option<bool> {
        if self.rest.as_bytes().get(1) == Some(&b'/') {
            self.rest = after_end_tag(self.rest, self.open.last()?)?;
            self.close();
            return Some(false);
        }
        let (name, after) = after_start_tag(self.rest)?;
        self.start(name);
        self.rest = after;
        Some(true)
    }

    /// Opens an element whose tag is next in the input.
    #[inline(always)]
    pub(super) fn start(&mut self, name: &'a str) {
        (self.name, self.cx.offset) = (name, self.position());
        self.open.push(name);
        if !self.attributes.is_empty() {
            self.attributes.clear();
        }
    }

    #[inline(always)]
    pub(super) fn close(&mut self) {
        self.namespaces.leave(self.open.len());
        self.open.pop();
    }

    #[inline(always)]
    pub(super) fn skip_space(&mut self) {
        if self.rest.as_bytes().first().is_some_and(|&byte| is_space(byte)) {
            self.rest = &self.rest[space_length(self.rest.as_bytes())..];
        }
    }

    #[cold]
    pub(super) fn stray_text(&self, text: &str) -> Error {
        self.cx.error_at(
            self.position().saturating_sub(text.len()),
            ErrorKind::InvalidValue,
            format_args!("found the text `{}` among elements; expected none", Shown(text.trim())),
        )
    }

    #[cold]
    pub(super) fn cut_short(&self) -> Error {
        let expected =
            self.open.last().map_or_else(|| "a root element".to_owned(), |name| format!("`</{}>`", Shown(name)));
        self.ill_formed_at(self.cx.text().len(), format_args!("the input ends; expected {expected}"))
    }

    #[cold]
    pub(super) fn ill_formed(&self, why: Arguments<'_>) -> Error {
        self.ill_formed_at(self.cx.offset, why)
    }

    #[cold]
    pub(super) fn ill_formed_at(&self, offset: usize, why: Arguments<'_>) -> Error {
        self.cx.error_at(offset, ErrorKind::Syntax, format_args!("ill-formed XML: {why}"))
    }
}
