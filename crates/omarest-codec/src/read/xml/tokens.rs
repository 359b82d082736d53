//! quick-xml's events, with the checks for well-formedness that it leaves to its caller.

use std::fmt::Arguments;
use std::io::BufRead;

use quick_xml::events::Event;

use super::attributes::{Attribute, check_declaration};
use super::namespaces::Namespaces;
use super::text::{Survey, resolve_reference};
use crate::error::Shown;
use crate::read::Context;
use crate::read::encoding::DECLARATION;
use crate::syntax::{is_blank, is_local_name, trim_start};
use crate::{DeviationKind, Error, ErrorKind, Root};

/// A reader that stands just after a start tag.
#[derive(Debug)]
pub struct XmlReader<'a> {
    pub(crate) cx: Context<'a>,
    events: quick_xml::Reader<&'a [u8]>,
    text: &'a str,
    /// The bytes before where `events` starts.
    skipped: usize,
    pub(super) survey: Survey,
    /// The latest start tag's name with its prefix, and its attributes.
    pub(super) name: &'a str,
    pub(super) attributes: Vec<Attribute<'a>>,
    /// The latest start tag closed itself, and its end has not been handed out.
    pub(super) is_self_closed: bool,
    pub(super) open_elements: usize,
    pub(super) namespaces: Namespaces<'a>,
    /// The root of the document being read, which may be one nested in another.
    pub(super) root: Option<&'static Root>,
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

impl<'a> XmlReader<'a> {
    /// Reads the prolog, has `read` read the root, and checks that nothing follows.
    pub(crate) fn document<T>(
        cx: &mut Context<'a>,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut reader = Self::new(std::mem::replace(cx, Context::detached()));
        reader.prolog()?;
        let value = read(&mut reader)?;
        if reader.skip_misc()? {
            return Err(reader.ill_formed(format_args!(
                "found a second root; expected the end of the input"
            )));
        }
        *cx = reader.cx;
        Ok(value)
    }

    fn new(cx: Context<'a>) -> Self {
        let text = cx.text();
        // Starting past the usual declaration saves checking it.
        let skipped = match text.strip_prefix(DECLARATION) {
            Some(rest) if !rest.starts_with('\u{FEFF}') => DECLARATION.len(),
            _ => 0,
        };
        let mut events = quick_xml::Reader::from_str(&text[skipped..]);
        events.config_mut().check_comments = true;
        Self {
            cx,
            events,
            text,
            skipped,
            survey: Survey::default(),
            name: "",
            attributes: Vec::new(),
            is_self_closed: false,
            open_elements: 0,
            namespaces: Namespaces::default(),
            root: None,
        }
    }

    fn prolog(&mut self) -> Result<(), Error> {
        self.survey = Survey::of(&self.cx)?;
        let rest = trim_start(self.text);
        let is_declared = rest
            .strip_prefix("<?xml")
            .is_some_and(|rest| rest.starts_with([' ', '\t', '\r', '\n']));
        if is_declared && self.skipped == 0 {
            if rest.len() < self.text.len() {
                let message = format_args!(
                    "white space precedes the XML declaration; expected it to come first"
                );
                self.cx
                    .deviate(DeviationKind::SpaceBeforeDeclaration, message)?;
            }
            self.events.config_mut().trim_text_start = true;
            let event = self
                .events
                .read_event()
                .map_err(|error| self.refuse(&error))?;
            check_declaration(&event).map_err(|why| self.ill_formed(format_args!("{why}")))?;
        }
        if self.skip_misc()? {
            Ok(())
        } else {
            Err(self.cut_short())
        }
    }

    /// Skips what may stand outside the root, up to a start tag (true) or the end (false).
    fn skip_misc(&mut self) -> Result<bool, Error> {
        self.events.config_mut().trim_text_start = true;
        loop {
            let rest = trim_start(self.rest());
            self.cx.offset = self.text.len() - rest.len();
            match rest.as_bytes() {
                [] => return Ok(false),
                [first, ..] if *first != b'<' || rest.starts_with("<![") => {
                    return Err(
                        self.ill_formed(format_args!("found text outside the root; expected none"))
                    );
                }
                _ if self.step()?.is_some() => return Ok(true),
                _ => {}
            }
        }
    }

    #[inline]
    fn position(&self) -> usize {
        self.text.len() - self.events.get_ref().len()
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.position()..]
    }

    /// Reads through the end of an element that has no attributes and holds nothing but text that
    /// needs no decoding, as nearly every scalar does. Otherwise it reads nothing.
    pub(super) fn plain_content(&mut self) -> Option<&'a str> {
        if !self.attributes.is_empty() || self.is_self_closed || self.survey.has_cdata_end {
            return None;
        }
        let rest = self.rest();
        let (text, after) =
            rest.split_at_checked(memchr::memchr3(b'<', b'&', b'\r', rest.as_bytes())?)?;
        // With its end tag known to match, quick-xml cannot refuse it.
        after
            .strip_prefix("</")?
            .strip_prefix(self.name)?
            .strip_prefix('>')?;
        self.events.stream().consume(text.len());
        self.events.read_event().ok()?;
        self.close();
        Some(text)
    }

    /// The next token in an element whose text counts.
    #[inline]
    pub(super) fn next(&mut self) -> Result<Token<'a>, Error> {
        self.events.config_mut().trim_text_start = false;
        self.next_token()
    }

    /// Moves to the next child's start tag (true) or past the end tag (false), in an element
    /// that holds only elements.
    pub(super) fn next_child(&mut self) -> Result<bool, Error> {
        self.events.config_mut().trim_text_start = true;
        loop {
            match self.next_token()? {
                Token::Start => return Ok(true),
                Token::End => return Ok(false),
                Token::Text(text) if is_blank(text) => {}
                Token::Reference(' ' | '\t' | '\r' | '\n') => {}
                Token::Text(text) => return Err(self.stray_text(text)),
                Token::Reference(character) => return Err(self.stray_text(&character.to_string())),
            }
        }
    }

    #[cold]
    pub(super) fn stray_text(&self, text: &str) -> Error {
        let message = format_args!(
            "found the text `{}` among elements; expected none",
            Shown(text.trim())
        );
        self.cx.error_at(
            self.position().saturating_sub(text.len()),
            ErrorKind::InvalidValue,
            message,
        )
    }

    #[inline]
    fn next_token(&mut self) -> Result<Token<'a>, Error> {
        if self.is_self_closed {
            self.is_self_closed = false;
            return Ok(self.close());
        }
        loop {
            if let Some(token) = self.step()? {
                return Ok(token);
            }
        }
    }

    #[inline]
    fn close(&mut self) -> Token<'a> {
        self.namespaces.leave(self.open_elements);
        self.open_elements -= 1;
        Token::End
    }

    /// Reads one event. Its text is taken from the input by length, to outlive the event.
    fn step(&mut self) -> Result<Option<Token<'a>>, Error> {
        let event = match self.events.read_event() {
            Ok(event) => event,
            Err(error) => return Err(self.refuse(&error)),
        };
        let (text, end) = (self.text, self.position());
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                self.is_self_closed = matches!(event, Event::Empty(_));
                let content_end = end - 1 - usize::from(self.is_self_closed);
                let start = content_end - tag.len();
                let (name, attributes) =
                    text[start..content_end].split_at(tag.len() - tag.attributes_raw().len());
                (self.name, self.cx.offset) = (name, start - 1);
                self.open_elements += 1;
                self.attributes.clear();
                if !attributes.is_empty() {
                    self.read_attributes(attributes)?;
                }
                Ok(Some(Token::Start))
            }
            Event::End(_) => Ok(Some(self.close())),
            Event::Text(run) => {
                let start = end - run.len();
                if self.survey.has_cdata_end
                    && let Some(at) = run.find("]]>")
                {
                    return Err(self.ill_formed_at(
                        start + at,
                        format_args!("found `]]>` in text; expected `]]&gt;`"),
                    ));
                }
                Ok(Some(Token::Text(&text[start..end])))
            }
            _ => self.rare_event(&event, end),
        }
    }

    fn rare_event(&self, event: &Event<'_>, end: usize) -> Result<Option<Token<'a>>, Error> {
        // `around` counts the delimiters that an event's text leaves out.
        let refuse = |around: usize, why: &str| {
            Err(self.ill_formed_at(
                end.saturating_sub(event.len() + around),
                format_args!("{why}"),
            ))
        };
        match event {
            Event::GeneralRef(name) => match resolve_reference(name) {
                Ok(character) => Ok(Some(Token::Reference(character))),
                Err(why) => refuse(2, &why),
            },
            Event::CData(data) => Ok(Some(Token::Text(&self.text[end - 3 - data.len()..end - 3]))),
            Event::Comment(_) => Ok(None),
            Event::PI(pi)
                if is_local_name(pi.target()) && !pi.target().eq_ignore_ascii_case("xml") =>
            {
                Ok(None)
            }
            Event::PI(_) => refuse(4, "a processing instruction has no valid target"),
            Event::Decl(_) => refuse(
                4,
                "found an XML declaration that is misplaced or empty; expected one only at the start",
            ),
            Event::DocType(_) => refuse(11, "found a DOCTYPE, which is never read; expected none"),
            _ => Err(self.cut_short()),
        }
    }

    #[cold]
    fn refuse(&self, error: &quick_xml::Error) -> Error {
        let offset = self
            .skipped
            .saturating_add(usize::try_from(self.events.error_position()).unwrap_or(usize::MAX));
        let why = error.to_string();
        let why = why
            .trim_start_matches("syntax error: ")
            .trim_start_matches("ill-formed document: ");
        self.ill_formed_at(offset, format_args!("{}", Shown(why)))
    }

    #[cold]
    fn cut_short(&self) -> Error {
        let expected = if self.open_elements == 0 {
            "a root element"
        } else {
            "an end tag"
        };
        self.ill_formed_at(
            self.text.len(),
            format_args!("the input ends; expected {expected}"),
        )
    }

    #[cold]
    pub(super) fn ill_formed(&self, why: Arguments<'_>) -> Error {
        self.ill_formed_at(self.cx.offset, why)
    }

    #[cold]
    fn ill_formed_at(&self, offset: usize, why: Arguments<'_>) -> Error {
        self.cx.error_at(
            offset,
            ErrorKind::Syntax,
            format_args!("ill-formed XML: {why}"),
        )
    }
}
