//! [`Content`] to parts and messages.

use super::Content;
use crate::bot::Chips;
use crate::cpim::{Headers, Message};
use crate::{Error, Part, Payload};

/// Whether the payloads' limits are checked.
#[derive(Clone, Copy)]
struct Writer {
    is_checking: bool,
}

const CHECKED: Writer = Writer { is_checking: true };

impl Content {
    /// Writes one part: a `multipart/mixed` if there are chips or several items, and a `message/cpim` if there is a
    /// reference, which only its headers can carry.
    ///
    /// # Errors
    ///
    /// As [`Payload::to_part`].
    pub fn to_part(&self) -> Result<Part, Error> {
        CHECKED.part(self)
    }

    /// As [`to_part`](Self::to_part) without checking the limits, to pass on what somebody else sent.
    ///
    /// # Errors
    ///
    /// As [`Payload::to_part_unchecked`].
    pub fn to_part_unchecked(&self) -> Result<Part, Error> {
        Writer { is_checking: false }.part(self)
    }

    /// The parts of [`to_part`](Self::to_part) with no `multipart/mixed` around them.
    ///
    /// # Errors
    ///
    /// As [`to_part`](Self::to_part).
    pub fn to_parts(&self) -> Result<Vec<Part>, Error> {
        CHECKED.parts(self)
    }

    /// Writes a message with these headers, and adds those of the reference unless they are there.
    ///
    /// # Errors
    ///
    /// As [`to_part`](Self::to_part), or if the headers refer to something else than the content does.
    pub fn to_cpim(&self, headers: Headers) -> Result<Message, Error> {
        CHECKED.message(self, headers)
    }
}

impl Writer {
    fn message(self, content: &Content, headers: Headers) -> Result<Message, Error> {
        let Content::Referring { reference, content } = content else {
            return Ok(Message::new(headers, self.typed_part(content)?));
        };
        let is_new: bool = headers.reference()?.is_none();
        let headers: Headers = if is_new { headers.with_reference(reference) } else { headers };
        if headers.reference().map_err(Error::into_unwritable)?.as_ref() != Some(reference) {
            return Err(Error::unwritable("Reference-ID", &reference.target, "the headers refer to something else"));
        }
        Ok(Message::new(headers, self.typed_part(content)?))
    }

    /// CPIM insists on a type, which MIME does not. A part that still has none here is no text.
    fn typed_part(self, content: &Content) -> Result<Part, Error> {
        let part: Part = self.part(content)?;
        Ok(if part.content_type().is_some() {
            part
        } else {
            part.with_header("Content-Type", "application/octet-stream")
        })
    }

    fn part(self, content: &Content) -> Result<Part, Error> {
        let is_batch: bool = matches!(content, Content::Parts(items)
            if !items.is_empty() && items.iter().all(|item| matches!(item, Content::Notification(_))));
        Ok(match <[Part; 1]>::try_from(self.parts(content)?) {
            // Only between delimiters can it be read again.
            Ok([only]) if only.fault().is_some() => Part::mixed([only]),
            Ok([only]) => only,
            Err(parts) if is_batch => Part::mixed(parts).with_disposition("notification"),
            Err(parts) => Part::mixed(parts),
        })
    }

    fn parts(self, content: &Content) -> Result<Vec<Part>, Error> {
        let (part, chips): (Part, Option<&Chips>) = match content {
            Content::Parts(items) => {
                let mut parts: Vec<Part> = Vec::new();
                for item in items {
                    match item {
                        Content::Parts(_) => parts.push(self.part(item)?),
                        _ => parts.extend(self.parts(item)?),
                    }
                }
                return Ok(parts);
            }
            Content::Text { text, chips } => (Part::plain_text(text), Some(chips)),
            Content::File { file, chips } => (self.payload(file)?, Some(chips)),
            Content::Card { card, chips } => (self.payload(card)?, Some(chips)),
            Content::Location(location) => (self.payload(location)?, None),
            Content::Geo(geo) => (geo.to_part()?, None),
            Content::Composing(composing) => (self.payload(composing)?, None),
            Content::Notification(notification) => (notification.to_part()?, None),
            Content::Response(response) => (self.payload(response)?, None),
            Content::SharedData(data) => (self.payload(data)?, None),
            Content::Chips(chips) => (self.payload(chips)?, None),
            Content::Referring { .. } => (self.message(content, Headers::new())?.to_part()?, None),
            Content::Other(part) => (part.clone(), None),
            Content::Unreadable(unreadable) => (unreadable.part.clone(), None),
        };
        let chips: Option<Part> =
            chips.filter(|chips| !chips.is_empty()).map(|chips| self.payload(chips)).transpose()?;
        Ok([part].into_iter().chain(chips).collect())
    }

    fn payload(self, payload: &impl Payload) -> Result<Part, Error> {
        if self.is_checking { payload.to_part() } else { payload.to_part_unchecked() }
    }
}
