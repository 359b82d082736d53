//! Chat messages, SMS and MMS. CPM Message Store 5.3.1.

use super::attributes::{Reader, Writer, media_type};
use super::{Envelope, content, mime};
use crate::Object;
use crate::codec::multipart::Part;
use crate::codec::{Enumeration, Unrecognized};
use crate::cpm::error::PAYLOAD;
use crate::cpm::macros::setters;
use crate::cpm::payload::has_type;
use crate::cpm::{Error, correlation, cpim};
use crate::model::attribute_names::{CONTENT_TYPE, MESSAGE_CONTEXT};

/// What sort of message an object is: the value of its Message-Context (RFC 3458).
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum MessageContext {
    /// A CPM chat message.
    #[oma(name = "chat-message")]
    Chat,
    /// An SMS.
    #[oma(name = "pager-message")]
    Sms,
    /// An MMS.
    #[oma(name = "multimedia-message")]
    Mms,
    /// Any other, such as `voice-message` or a vendor's.
    #[oma(other)]
    Other(Unrecognized),
}

/// A message object. CPM Message Store 5.3.1.
///
/// [`from_object`](Self::from_object) also reads an object whose Message-Context is unknown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The sender, recipients and so on.
    pub envelope: Envelope,
    /// What sort of message it is.
    pub context: Option<MessageContext>,
    /// The content, unless it has not been fetched or the store has inlined it.
    pub payload: Option<Part>,
    /// What this view has no field for: flags, URLs and unknown attributes.
    pub object: Object,
}

impl Message {
    /// A message with no context and no content.
    pub fn new(envelope: impl Into<Envelope>) -> Self {
        Self { envelope: envelope.into(), context: None, payload: None, object: Object::new() }
    }

    /// A chat message.
    pub fn chat(envelope: impl Into<Envelope>, content: Part) -> Self {
        Self::new(envelope).with_context(MessageContext::Chat).with_payload(content)
    }

    /// An SMS, as one UTF-8 `text/plain` part. Unless the envelope has a correlation tag, it gets
    /// the [text correlator](correlation::text_correlator).
    pub fn sms(envelope: impl Into<Envelope>, text: impl Into<String>) -> Self {
        let (mut message, text) = (Self::new(envelope), text.into());
        message.envelope.correlation_tag.get_or_insert_with(|| correlation::text_correlator(&text));
        message.with_context(MessageContext::Sms).with_payload(Part::plain_text(text))
    }

    /// An MMS, as a `multipart/mixed` of its parts. Its id is the envelope's correlation id.
    pub fn mms(envelope: impl Into<Envelope>, parts: impl IntoIterator<Item = Part>) -> Self {
        Self::new(envelope).with_context(MessageContext::Mms).with_payload(Part::mixed(parts))
    }

    setters! {
        with_context => context: Option<MessageContext>,
        with_payload => payload: Option<Part>,
    }

    /// The first `text/plain` part of the payload, or else the text that the store has inlined.
    /// A CPIM wrapper around either is taken off.
    ///
    /// # Errors
    ///
    /// If the text is invalid in its character set, or its wrapper is malformed.
    pub fn text(&self) -> Result<Option<String>, Error> {
        let wrapped = self.wrapped()?;
        let Some(content) = wrapped.as_ref().map(|message| &message.content).or(self.payload.as_ref()) else {
            return Ok(self.envelope.text_content.clone());
        };
        // MIME's default type is text/plain.
        let text = content.leaves().find(|part| part.content_type().is_none() || has_type(part, "text/plain"));
        Ok(text.map(Part::text).transpose()?.map(String::from))
    }

    /// The object for a CPIM message. CPM Message Store 5.3.1.3.
    ///
    /// The headers go into the `CPIM` attribute and the content becomes the payload. Whatever the
    /// envelope lacks is taken from the content's MIME headers, and then from the CPIM headers; a
    /// bare [`Direction`](super::Direction) will do for an envelope.
    ///
    /// # Errors
    ///
    /// If a header that is needed is malformed.
    pub fn from_cpim(envelope: impl Into<Envelope>, message: &cpim::Message) -> Result<Self, Error> {
        let mut envelope: Envelope = envelope.into();
        envelope.cpim = None;
        let mut object = Self::new(envelope).to_upload()?.object;
        mime::fill_from_cpim(&mut object, message)?;
        Self::read(Reader::new(&object, Some(&message.content)))
    }

    /// The CPIM message that this object stands for. With no `CPIM` attribute, the headers are made
    /// from the envelope.
    ///
    /// # Errors
    ///
    /// If there is neither a payload nor inlined text.
    pub fn to_cpim(&self) -> Result<cpim::Message, Error> {
        if let Some(message) = self.wrapped()?.filter(|_| self.payload.is_none() || self.envelope.cpim.is_none()) {
            return Ok(message);
        }
        let inlined = || {
            let media_type = (self.object.attribute(CONTENT_TYPE).and_then(media_type))
                .filter(|own| !own.is_multipart())
                .unwrap_or_else(|| "text/plain".into());
            Some(Part::new(media_type.with_parameter("charset", "utf-8"), self.envelope.text_content.clone()?))
        };
        let content = self.payload.clone().or_else(inlined).ok_or_else(|| Error::missing(PAYLOAD))?;
        Ok(cpim::Message::new(self.envelope.cpim_headers(), content))
    }

    /// The content, where it is a whole CPIM message.
    fn wrapped(&self) -> Result<Option<cpim::Message>, Error> {
        if let Some(payload) = &self.payload {
            return cpim::is_cpim(payload).then(|| cpim::Message::from_part(payload)).transpose();
        }
        let Some(text) = &self.envelope.text_content else {
            return Ok(None);
        };
        let headers: String = self.envelope.cpim.as_ref().map(ToString::to_string).unwrap_or_default();
        let is_wrapped: bool = content::is_wrapped(text, self.object.attribute(CONTENT_TYPE), &headers);
        is_wrapped.then(|| cpim::Message::from_bytes(text.clone())).transpose()
    }

    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Error> {
        Ok(Self {
            envelope: Envelope::read(&mut reader)?,
            context: reader.one(MESSAGE_CONTEXT)?.as_deref().map(MessageContext::from),
            payload: reader.payload.cloned(),
            object: reader.rest,
        })
    }

    pub(super) fn write(&self, writer: &mut Writer) -> Result<Option<Part>, Error> {
        writer.put(MESSAGE_CONTEXT, &self.context);
        self.envelope.write(writer);
        Ok(self.payload.clone())
    }
}
