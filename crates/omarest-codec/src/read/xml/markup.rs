//! quick-xml's events, with the checks for well-formedness that it leaves to its caller.

use std::io::BufRead;

use quick_xml::events::Event;

use super::attributes::check_declaration;
use super::text::Survey;
use super::tokens::{Token, XmlReader};
use crate::error::Shown;
use crate::read::encoding::DECLARATION;
use crate::syntax::is_local_name;
use crate::{DeviationKind, Error};

/// quick-xml does not see every tag, so matching them is left to the caller.
pub(super) fn events(text: &str) -> quick_xml::Reader<&[u8]> {
    let mut events = quick_xml::Reader::from_str(text);
    let config = events.config_mut();
    (config.check_comments, config.check_end_names, config.allow_unmatched_ends) = (true, false, true);
    events
}

impl<'a> XmlReader<'a> {
    /// Reads up to the end of the root's start tag.
    pub(super) fn prolog(&mut self) -> Result<(), Error> {
        self.survey = Survey::of(&self.cx)?;
        self.skip_space();
        if self.rest.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with([' ', '\t', '\r', '\n'])) {
            if self.position() > 0 {
                let message = format_args!("white space precedes the XML declaration; expected it to come first");
                self.cx.deviate(DeviationKind::SpaceBeforeDeclaration, message)?;
            }
            self.rest = match self.rest.strip_prefix(DECLARATION) {
                Some(after) => after,
                None => {
                    let (declaration, after) = self.event()?;
                    check_declaration(&declaration).map_err(|why| self.ill_formed(format_args!("{why}")))?;
                    after
                }
            };
        }
        if self.skip_misc()? { Ok(()) } else { Err(self.cut_short()) }
    }

    /// Reads what follows the root.
    pub(super) fn epilog(&mut self) -> Result<(), Error> {
        if self.skip_misc()? {
            return Err(self.ill_formed(format_args!("found a second root; expected the end of the input")));
        }
        Ok(())
    }

    /// Skips what may stand outside the root, through a start tag (true) or to the end (false).
    fn skip_misc(&mut self) -> Result<bool, Error> {
        loop {
            self.skip_space();
            self.cx.offset = self.position();
            if self.rest.is_empty() {
                return Ok(false);
            }
            if !self.rest.starts_with('<') || self.rest.starts_with("<![") {
                return Err(self.ill_formed(format_args!("found text outside the root; expected none")));
            }
            if self.markup()?.is_some() {
                return Ok(true);
            }
        }
    }

    /// The event that the input goes on with, and what follows it.
    #[inline]
    fn event(&mut self) -> Result<(Event<'a>, &'a str), Error> {
        let lag = self.events.get_ref().len() - self.rest.len();
        self.events.stream().consume(lag);
        match self.events.read_event() {
            Ok(event) => Ok((event, &self.rest[self.rest.len() - self.events.get_ref().len()..])),
            Err(error) => Err(self.refuse(&error)),
        }
    }

    /// Reads what starts with the `<` or `&` that is next. Text is taken from the input by its
    /// length, to outlive the event.
    pub(super) fn markup(&mut self) -> Result<Option<Token<'a>>, Error> {
        let (event, mut after) = self.event()?;
        let token = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let (name, attributes) = self.rest[1..=tag.len()].split_at(tag.len() - tag.attributes_raw().len());
                self.start(name);
                self.is_self_closed = matches!(event, Event::Empty(_));
                if !attributes.is_empty() {
                    self.read_attributes(attributes)?;
                }
                Some(Token::Start)
            }
            Event::End(name) if self.open.last() == Some(&&**name) => {
                self.close();
                Some(Token::End)
            }
            Event::GeneralRef(name) => Some(Token::Reference(self.reference(name, &mut after, self.position())?)),
            Event::CData(data) => Some(Token::Text(&self.rest["<![CDATA[".len()..][..data.len()])),
            Event::Comment(_) => None,
            Event::PI(pi) if is_local_name(pi.target()) && !pi.target().eq_ignore_ascii_case("xml") => None,
            _ => return Err(self.refuse_event(&event)),
        };
        self.rest = after;
        Ok(token)
    }

    #[cold]
    fn refuse_event(&self, event: &Event<'_>) -> Error {
        match (event, self.open.last()) {
            (Event::End(name), Some(open)) => {
                self.misplaced(&format!("found `</{}>`; expected `</{}>`", Shown(name), Shown(open)))
            }
            (Event::End(name), None) => self.misplaced(&format!("found `</{}>`, which closes nothing", Shown(name))),
            (Event::PI(_), _) => self.misplaced("a processing instruction has no valid target"),
            (Event::Decl(_), _) => {
                self.misplaced("found an XML declaration that is misplaced or empty; expected one only at the start")
            }
            (Event::DocType(_), _) => self.misplaced("found a DOCTYPE, which is never read; expected none"),
            _ => self.cut_short(),
        }
    }

    #[cold]
    fn refuse(&self, error: &quick_xml::Error) -> Error {
        let why = error.to_string();
        let why = why.trim_start_matches("syntax error: ").trim_start_matches("ill-formed document: ");
        self.misplaced(&Shown(why).to_string())
    }

    /// An error at the markup that is next.
    #[cold]
    fn misplaced(&self, why: &str) -> Error {
        self.ill_formed_at(self.position(), format_args!("{why}"))
    }
}
