//! Parts and messages to [`Content`].

use super::{Content, Unreadable, named};
use crate::bot::{Chips, Response, RichCard, SharedData};
use crate::codec::multipart::{Limits, MediaType};
use crate::composing::IsComposing;
use crate::error::PAYLOAD;
use crate::file::FileTransfer;
use crate::location::Location;
use crate::part::has_type;
use crate::payload::MOST_BYTES;
use crate::{Error, ErrorKind, Part, Payload, cpim, imdn};

/// A CPIM message in a CPIM message is read again from its bytes, so nesting multiplies the work.
const DEEPEST_CPIM: usize = 2;

type Read = fn(&Part) -> Result<Content, Error>;

const fn payload<P: Payload + Into<Content>>() -> (&'static str, Read) {
    (P::MEDIA_TYPE, |part| P::from_part(part).map(Into::into))
}

const DOCUMENTS: [(&str, Read); 8] = [
    payload::<FileTransfer>(),
    payload::<Location>(),
    payload::<IsComposing>(),
    payload::<RichCard>(),
    payload::<Chips>(),
    payload::<Response>(),
    payload::<SharedData>(),
    (imdn::MEDIA_TYPE, |part| imdn::Notification::from_part(part).map(Into::into)),
];

impl Content {
    /// Reads a part by its media type. A `multipart/mixed` is split, and a `message/cpim` is unwrapped.
    ///
    /// Of a part that is typed, only the content is kept: its other MIME headers stay with `part`.
    pub fn from_part(part: &Part) -> Self {
        Reader::new().part(part, false)
    }

    /// Reads parts as if they stood in one `multipart/mixed`, as a Chat message's attachments do.
    pub fn from_parts<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Self {
        Reader::new().parts(parts)
    }

    /// Reads a message's content, with what its headers say that it refers to.
    pub fn from_cpim(message: &cpim::Message) -> Self {
        Reader::new().message(message)
    }
}

struct Reader {
    /// How many more bytes of documents may be read. They take many times their size in memory.
    allowance: usize,
    cpim_depth: usize,
}

impl Reader {
    fn new() -> Self {
        Self { allowance: MOST_BYTES, cpim_depth: 0 }
    }

    fn message(&mut self, message: &cpim::Message) -> Content {
        match message.headers.reference() {
            Ok(None) => self.part(&message.content, false),
            Ok(Some(reference)) => match self.part(&message.content, false) {
                // A store may hold the headers both beside a message and in it.
                Content::Referring { reference: inner, content } if inner == reference => {
                    Content::Referring { reference, content }
                }
                content => Content::Referring { reference, content: Box::new(content) },
            },
            // Read without its reference, a reaction or an edit would pass for a new message.
            Err(error) => Content::Unreadable(Unreadable { part: message.content.clone(), error }),
        }
    }

    fn parts<'a>(&mut self, parts: impl IntoIterator<Item = &'a Part>) -> Content {
        let parts: Vec<&Part> = parts.into_iter().collect();
        gather(parts.iter().zip(named::by_siblings(&parts)).map(|(part, is_named)| self.part(part, is_named)))
    }

    fn part(&mut self, part: &Part, is_named: bool) -> Content {
        self.typed(part, is_named)
            .unwrap_or_else(|error| Some(Content::Unreadable(Unreadable { part: part.clone(), error })))
            .unwrap_or_else(|| Content::Other(part.clone()))
    }

    fn typed(&mut self, part: &Part, is_named: bool) -> Result<Option<Content>, Error> {
        // MIME's default type is text/plain.
        let essence: &str = part.content_type().map_or("text/plain", MediaType::essence);
        if essence == "multipart/mixed" && part.is_multipart() {
            return Ok(Some(self.parts(part.parts())));
        }
        if let Some(fault) = part.leaves().find_map(Part::fault) {
            return Err(fault.clone().into());
        }
        if let Some((_, read)) = DOCUMENTS.iter().find(|(media_type, _)| *media_type == essence) {
            self.allowance = self.allowance.checked_sub(part.size()).ok_or_else(|| {
                over_limit(format!("over the limit of {MOST_BYTES} bytes of documents in one message"))
            })?;
            return read(part).map(Some);
        }
        Ok(match essence {
            cpim::MEDIA_TYPE if self.cpim_depth == DEEPEST_CPIM => {
                return Err(over_limit(format!("over the limit of {DEEPEST_CPIM} nested CPIM messages")));
            }
            cpim::MEDIA_TYPE => {
                let message: cpim::Message = match part.content() {
                    Some(bytes) => {
                        cpim::Message::from_bytes_with(bytes.clone(), &Limits::new().with_faulty_parts_kept(true))
                    }
                    None => cpim::Message::from_part(part),
                }?;
                // A fault here keeps the whole part, with its headers.
                message.headers.reference()?;
                self.cpim_depth += 1;
                let content: Content = self.message(&message);
                self.cpim_depth -= 1;
                Some(content)
            }
            // A file, or a part that another names, would lose its name as text.
            "text/plain" if part.filename().is_some() || is_named => None,
            "text/plain" => match part.text() {
                Ok(text) => Some(text.parse().map_or_else(|_| Content::from(&*text), Content::Geo)),
                Err(error) if has_type(part, essence) => return Err(error.into()),
                Err(_) => None,
            },
            _ => None,
        })
    }
}

fn over_limit(message: String) -> Error {
    Error::new(ErrorKind::LimitExceeded, PAYLOAD, message)
}

/// Puts chips with the text, file or card before them. One item that is left is not a list.
pub(super) fn gather(items: impl Iterator<Item = Content>) -> Content {
    let mut gathered: Vec<Content> = Vec::new();
    for item in items {
        match (item, gathered.last_mut().and_then(Content::chips_mut)) {
            (Content::Chips(chips), Some(slot)) if slot.is_empty() => *slot = chips,
            (item, _) => gathered.push(item),
        }
    }
    <[Content; 1]>::try_from(gathered).map_or_else(Content::Parts, |[only]| only)
}
