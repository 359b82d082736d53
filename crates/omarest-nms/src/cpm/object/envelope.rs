//! The fields and attributes that all message objects share. CPM Message Store 5.3.1.2, Table 1.

use omarest_common::Address;

use super::attributes::{Reader, Writer, parse};
use crate::Object;
use crate::codec::Timestamp;
use crate::cpm::Error;
use crate::cpm::cpim::{Headers, Identity};
use crate::cpm::macros::{keywords, setters};
use crate::model::attribute_names::{
    ACCEPT_CONTACT, BCC, CC, CONTRIBUTION_ID, CONVERSATION_ID, CPIM, DATE, DIRECTION, FROM,
    IN_REPLY_TO_CONTRIBUTION_ID, IS_CPM_GROUP, P_ASSERTED_SERVICE, SUBJECT, TEXT_CONTENT, TO,
};

keywords! {
    /// Which way a message or a call went, as seen by the owner of the box.
    #[expect(clippy::exhaustive_enums, reason = "there are two ways to go")]
    pub enum Direction {
        /// To the owner.
        In = "In",
        /// From the owner.
        Out = "Out",
    }
}

/// Who sent a message object, to whom, when, and in which conversation. CPM Message Store 5.3.1.2.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Envelope {
    /// Which way it went. This is the only attribute that reading insists on.
    pub direction: Direction,
    /// The sender, or [`ANONYMOUS`](Self::ANONYMOUS).
    pub from: Option<Address>,
    /// The recipients.
    pub to: Vec<Address>,
    /// Further recipients of an MMS.
    pub cc: Vec<Address>,
    /// Hidden recipients of an MMS.
    pub bcc: Vec<Address>,
    /// When it was sent. A `Date` that cannot be read stays among the view's other attributes.
    pub date: Option<Timestamp>,
    /// The subject.
    pub subject: Option<String>,
    /// Whether it was exchanged in a group session.
    #[doc(alias = "Is-CPM-Group")]
    pub is_group: bool,
    /// The CPM service that carried it, as a URN.
    #[doc(alias = "P-Asserted-Service")]
    pub asserted_service: Option<String>,
    /// The SIP feature tags that it was sent with.
    pub accept_contact: Vec<String>,
    /// The conversation.
    pub conversation_id: Option<String>,
    /// The session or stand-alone message within the conversation.
    pub contribution_id: Option<String>,
    /// The contribution that this one answers.
    pub in_reply_to_contribution_id: Option<String>,
    /// The IMDN Message-ID, or an MMS's Message-ID.
    pub correlation_id: Option<String>,
    /// An SMS's fingerprint; see [`correlation`](crate::cpm::correlation).
    pub correlation_tag: Option<String>,
    /// The headers of the CPIM message that the object stands for. CPM Message Store 5.3.1.3.
    pub cpim: Option<Headers>,
    /// The payload as text, where a store has inlined it.
    pub text_content: Option<String>,
}

impl Envelope {
    /// The sender of a message whose originator withholds their details.
    pub const ANONYMOUS: &str = "anonymous";

    /// An envelope with a sender and recipients.
    pub fn new(
        direction: Direction,
        from: impl Into<Address>,
        to: impl IntoIterator<Item = impl Into<Address>>,
    ) -> Self {
        Self::from(direction).with_from(from).with_to(to)
    }

    setters! {
        with_from => from: Option<Address>,
        with_to => to: Vec<Address>,
        with_cc => cc: Vec<Address>,
        with_bcc => bcc: Vec<Address>,
        with_date => date: Option<Timestamp>,
        with_subject => subject: Option<String>,
        with_asserted_service => asserted_service: Option<String>,
        with_accept_contact => accept_contact: Vec<String>,
        with_conversation_id => conversation_id: Option<String>,
        with_contribution_id => contribution_id: Option<String>,
        with_in_reply_to_contribution_id => in_reply_to_contribution_id: Option<String>,
        with_correlation_id => correlation_id: Option<String>,
        with_correlation_tag => correlation_tag: Option<String>,
        with_cpim => cpim: Option<Headers>,
        with_text_content => text_content: Option<String>,
    }

    /// Sets [`is_group`](Self::is_group).
    #[must_use]
    pub fn with_is_group(mut self, is_group: bool) -> Self {
        self.is_group = is_group;
        self
    }

    /// The stored CPIM headers, or else headers that say what the envelope does.
    pub(super) fn cpim_headers(&self) -> Headers {
        if let Some(stored) = &self.cpim {
            return stored.clone();
        }
        let identity = |address: &Address| match address.as_str() {
            Self::ANONYMOUS => Identity::anonymous(),
            text => Identity::parse(text),
        };
        let mut headers = self.from.iter().map(identity).fold(Headers::new(), Headers::with_from);
        headers = self.to.iter().map(identity).fold(headers, Headers::with_to);
        headers = self.cc.iter().map(identity).fold(headers, Headers::with_cc);
        headers = self.date.into_iter().fold(headers, Headers::with_date_time);
        headers = self.subject.iter().fold(headers, Headers::with_subject);
        self.correlation_id.iter().fold(headers, Headers::with_message_id)
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self, Error> {
        Ok(Self {
            direction: parse(DIRECTION, &reader.required(DIRECTION, &[])?)?,
            from: reader.one(FROM)?.map(Address::from),
            to: reader.addresses(TO),
            cc: reader.addresses(CC),
            bcc: reader.addresses(BCC),
            date: reader.date(),
            subject: reader.one(SUBJECT)?,
            is_group: read_is_group(reader)?,
            asserted_service: reader.one(P_ASSERTED_SERVICE)?,
            accept_contact: reader.many(ACCEPT_CONTACT),
            conversation_id: reader.one(CONVERSATION_ID)?,
            contribution_id: reader.one(CONTRIBUTION_ID)?,
            in_reply_to_contribution_id: reader.one(IN_REPLY_TO_CONTRIBUTION_ID)?,
            correlation_id: reader.rest.correlation_id.take(),
            correlation_tag: reader.rest.correlation_tag.take(),
            cpim: reader.one(CPIM)?.as_deref().map(str::parse).transpose()?,
            text_content: reader.one(TEXT_CONTENT)?,
        })
    }

    pub(super) fn write(&self, writer: &mut Writer) {
        writer.put(DIRECTION, [self.direction]);
        writer.put(FROM, &self.from);
        writer.put(TO, &self.to);
        writer.put(CC, &self.cc);
        writer.put(BCC, &self.bcc);
        writer.put(DATE, self.date);
        writer.put(SUBJECT, &self.subject);
        writer.put(IS_CPM_GROUP, self.is_group.then_some("Yes"));
        writer.put(P_ASSERTED_SERVICE, &self.asserted_service);
        writer.put(ACCEPT_CONTACT, &self.accept_contact);
        writer.put(CONVERSATION_ID, &self.conversation_id);
        writer.put(CONTRIBUTION_ID, &self.contribution_id);
        writer.put(IN_REPLY_TO_CONTRIBUTION_ID, &self.in_reply_to_contribution_id);
        writer.put(CPIM, &self.cpim);
        writer.put(TEXT_CONTENT, &self.text_content);
        let object = &mut writer.object;
        object.correlation_id = self.correlation_id.clone().or(object.correlation_id.take());
        object.correlation_tag = self.correlation_tag.clone().or(object.correlation_tag.take());
    }
}

/// What Is-CPM-Group says, if it is there. Table 1 gives the attribute no values: it is there in a
/// group and absent otherwise. Some clients send a denial all the same.
pub(super) fn group_mark(object: &Object) -> Option<bool> {
    let is_present = object.attributes.as_ref().is_some_and(|attributes| attributes.contains(IS_CPM_GROUP));
    is_present.then(|| object.attribute(IS_CPM_GROUP).and_then(yes_or_no) != Some(false))
}

fn yes_or_no(value: &str) -> Option<bool> {
    match value.trim().to_ascii_lowercase().as_str() {
        "" | "yes" | "true" | "1" => Some(true),
        "no" | "false" | "0" => Some(false),
        _ => None,
    }
}

fn read_is_group(reader: &mut Reader<'_>) -> Result<bool, Error> {
    let is_group: bool = group_mark(&reader.rest) == Some(true);
    let value: String = reader.one(IS_CPM_GROUP)?.unwrap_or_default();
    yes_or_no(&value).map(|_| is_group).ok_or_else(|| Error::invalid(IS_CPM_GROUP, &value, "expected Yes or No"))
}

impl From<&Envelope> for Envelope {
    fn from(envelope: &Envelope) -> Self {
        envelope.clone()
    }
}

/// An envelope with nothing but a direction, for a CPIM message's headers to fill.
impl From<Direction> for Envelope {
    fn from(direction: Direction) -> Self {
        Self {
            direction,
            from: None,
            to: Vec::new(),
            cc: Vec::new(),
            bcc: Vec::new(),
            date: None,
            subject: None,
            is_group: false,
            asserted_service: None,
            accept_contact: Vec::new(),
            conversation_id: None,
            contribution_id: None,
            in_reply_to_contribution_id: None,
            correlation_id: None,
            correlation_tag: None,
            cpim: None,
            text_content: None,
        }
    }
}
