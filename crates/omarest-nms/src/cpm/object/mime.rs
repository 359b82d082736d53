//! MIME and CPIM headers to attributes. CPM Message Store 5.3.1.2, Table 1, and 5.3.1.3.

use std::collections::{HashMap, HashSet};

use super::attributes::Reader;
use super::{AnyObject, Direction, Envelope, ImdnObject, Kind, Message, MessageContext};
use crate::codec::multipart::{Limits, Part, decode_words};
use crate::cpm::cpim::{self, Identity};
use crate::cpm::imdn::{self, Notification};
use crate::cpm::payload::has_type;
use crate::cpm::{Error, date};
use crate::model::attribute_names::{BCC, CC, CPIM, DATE, DIRECTION, FROM, MESSAGE_CONTEXT, SUBJECT, TO};
use crate::{Attribute, AttributeName, Object};

pub(super) const MESSAGE_ID: &str = "IMDN-Message-ID";
pub(super) const CORRELATOR: &str = "Message-Correlator";
const MESSAGE_DIRECTION: &str = "Message-Direction";

impl AnyObject {
    /// The object for a MIME message, such as one that a CPM store holds for IMAP clients.
    ///
    /// Headers become attributes as in Table 1, with a readable date converted and encoded words
    /// decoded; those that the table lacks keep their names.
    /// A `message/cpim` body is unwrapped, and a lone notification becomes an [`ImdnObject`]. With
    /// no `direction`, Message-Direction gives it.
    ///
    /// # Errors
    ///
    /// If a header or the body is malformed, or a message's direction is unknown.
    pub fn from_mime(entity: &Part, direction: Option<Direction>) -> Result<Self, Error> {
        let mut object = from_headers(entity)?;
        if let Some(direction) = direction {
            object.attributes.get_or_insert_default().set(DIRECTION, [direction.as_str()]);
        }
        let mut content = body(entity)?;
        if cpim::is_cpim(&content) {
            let message = cpim::Message::from_part(&content)?;
            fill_from_cpim(&mut object, &message)?;
            content = message.content;
        }
        if has_type(&content, imdn::MEDIA_TYPE) {
            // Any context that the wrapper has gives way to `imdn-message`.
            let Message { envelope, object, .. } = Message::read(Reader::new(&object, None))?;
            let view = ImdnObject::from_notification(envelope, &Notification::from_part(&content)?)?;
            return Ok(ImdnObject { object, ..view }.into());
        }
        if Kind::of(&object, Some(&content)) == Kind::Other && object.attribute(MESSAGE_CONTEXT).is_none() {
            return Err(Error::missing(DIRECTION));
        }
        Self::from_object(&object, Some(&content))
    }
}

fn describes_content(header: &str) -> bool {
    header.get(.."Content-".len()).is_some_and(|start| start.eq_ignore_ascii_case("Content-"))
}

/// The entity with only the headers that describe its content.
fn body(entity: &Part) -> Result<Part, Error> {
    // OMA's example of a file transfer has a stray blank line before its Content-Type.
    if let (None, Some(content)) = (entity.content_type(), entity.content())
        && content.get(..13).is_some_and(|start| start.eq_ignore_ascii_case(b"Content-Type:"))
    {
        return Ok(Part::from_mime(content.clone(), &Limits::new())?);
    }
    let body = entity.clone().with_only_headers(describes_content);
    // MIME's default, spelt out because a payload with no type may be taken for none at all.
    Ok(if body.content_type().is_none() { body.with_header("Content-Type", "text/plain") } else { body })
}

/// Collects attributes with each name once.
#[derive(Default)]
struct Collected {
    attributes: Vec<Attribute>,
    places: HashMap<AttributeName, usize>,
}

impl Collected {
    fn add(&mut self, name: &str, values: impl IntoIterator<Item = String>) {
        let place = *self.places.entry(name.into()).or_insert(self.attributes.len());
        if place == self.attributes.len() {
            self.attributes.push(Attribute::new(name));
        }
        self.attributes[place].value.extend(values);
    }

    fn into_object(self) -> Object {
        let mut object = Object::new();
        object.attributes = Some(self.attributes.into_iter().filter(|own| !own.value.is_empty()).collect());
        object
    }
}

fn from_headers(entity: &Part) -> Result<Object, Error> {
    let mut collected = Collected::default();
    let lacks_date = entity.header(DATE).is_none();
    for (name, value) in entity.headers() {
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        if is(FROM) {
            collected.add(FROM, [sender(decode_words(value).into_owned())]);
        } else if is(TO) || is(CC) || is(BCC) {
            collected.add(name, split_addresses(value).map(|address| decode_words(address).into_owned()));
        } else if is(DATE) || (is("DateTime") && lacks_date) {
            collected
                .add(DATE, [date::from_mail(DATE, value).map_or_else(|_| value.to_owned(), |date| date.to_string())]);
        } else if is(MESSAGE_DIRECTION) {
            collected.add(DIRECTION, [direction(value)?.to_string()]);
        } else if is(CORRELATOR) || is(MESSAGE_ID) {
            // These are compared, not read, so an encoded word stays encoded.
            collected.add(name, [value.to_owned()]);
        } else if !describes_content(name) && !is("MIME-Version") {
            collected.add(name, [decode_words(value).into_owned()]);
        }
    }
    correlate(&collected.into_object())
}

/// Moves the two correlating headers to their fields. An MMS is known by its own id, which its
/// Message-Correlator holds, so its IMDN-Message-ID stays an attribute.
fn correlate(object: &Object) -> Result<Object, Error> {
    let is_mms = object.attribute(MESSAGE_CONTEXT).map(MessageContext::from) == Some(MessageContext::Mms);
    let mut reader = Reader::new(object, None);
    match reader.one(CORRELATOR)? {
        Some(id) if is_mms => reader.rest.correlation_id = Some(id),
        tag => (reader.rest.correlation_id, reader.rest.correlation_tag) = (reader.one(MESSAGE_ID)?, tag),
    }
    Ok(reader.rest)
}

fn direction(value: &str) -> Result<Direction, Error> {
    match value.to_ascii_lowercase().as_str() {
        "received" => Ok(Direction::In),
        "sent" => Ok(Direction::Out),
        _ => Err(Error::invalid(MESSAGE_DIRECTION, value, "expected sent or received")),
    }
}

/// Table 1 has one word for a sender who hides behind SIP's anonymous URI.
fn sender(from: String) -> String {
    let address = Identity::parse(&from).address.as_str().to_ascii_lowercase();
    if address.ends_with("@anonymous.invalid") { Envelope::ANONYMOUS.to_owned() } else { from }
}

/// Splits at the commas outside quotes, angle brackets and comments.
fn split_addresses(list: &str) -> impl Iterator<Item = &str> {
    let (mut closer, mut is_escaped) = (None, false);
    let is_separator = move |c: char| {
        match (closer, c) {
            _ if is_escaped => {}
            (None, '"') => closer = Some('"'),
            (None, '<') => closer = Some('>'),
            (None, '(') => closer = Some(')'),
            (Some(expected), _) if expected == c => closer = None,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
        c == ',' && closer.is_none()
    };
    list.split(is_separator).map(str::trim).filter(|address| !address.is_empty())
}

/// Adds the `CPIM` attribute, and whatever else the object lacks and the message says.
pub(super) fn fill_from_cpim(object: &mut Object, message: &cpim::Message) -> Result<(), Error> {
    let headers = &message.headers;
    object.attributes.get_or_insert_default().set(CPIM, [headers.to_string()]);
    fill(object, from_headers(&message.content)?);

    let address = |identity: Identity| identity.address.as_str().to_owned();
    let mut collected = Collected::default();
    collected.add(FROM, headers.from().map(address).map(sender));
    collected.add(TO, headers.to().map(address));
    collected.add(CC, headers.cc().map(address));
    collected.add(SUBJECT, headers.subject().map(str::to_owned));
    if object.attribute(DATE).is_none() {
        // One that cannot be read stays in the CPIM attribute.
        collected.add(DATE, headers.date_time().unwrap_or_default().map(|sent| sent.to_string()));
    }
    let mut source = collected.into_object();
    source.correlation_id = headers.message_id().map(str::to_owned);
    fill(object, source);
    Ok(())
}

fn fill(object: &mut Object, source: Object) {
    let attributes = &mut object.attributes.get_or_insert_default().attribute;
    let present: HashSet<AttributeName> = attributes.iter().map(|own| own.name.clone()).collect();
    attributes.extend(source.attributes.into_iter().flatten().filter(|new| !present.contains(&new.name)));
    object.correlation_id = object.correlation_id.take().or(source.correlation_id);
    object.correlation_tag = object.correlation_tag.take().or(source.correlation_tag);
}
