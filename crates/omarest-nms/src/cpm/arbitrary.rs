//! Views and formats that can be written and that read back equal, for fuzzing.

use omarest_common::Address;

use super::cpim::{self, Headers, Identity};
use super::imdn::{Disposition, NotificationRequest};
use super::sdp::{FileAttributes, FileHash, FileRange};
use super::{
    AnyFolder, AnyObject, CallDisposition, CallLog, ConversationFolder, Direction, Envelope, FileTransferHistory,
    GroupStateObject, ImdnObject, Media, Message, MessageContext, SessionFolder, SessionInfo, UserFolder, date,
};
use crate::codec::arbitrary::{Arbitrary, Error, Result, Unstructured};
use crate::codec::multipart::Part;
use crate::codec::{Timestamp, arbitrary_text as text};
use crate::{Flag, Object};

type Source<'a, 'b> = &'b mut Unstructured<'a>;

macro_rules! arbitrary {
    ($($name:ty: |$u:ident| $value:expr;)*) => {$(
        impl<'a> Arbitrary<'a> for $name {
            fn arbitrary($u: &mut Unstructured<'a>) -> Result<Self> {
                Ok($value)
            }
        }
    )*};
}

arbitrary! {
    Identity: |u| Identity { name: maybe(u, text)?, address: u.arbitrary()? };
    Headers: |u| (0..u.int_in_range(0..=6)?).try_fold(Headers::new(), |headers, _| add_header(u, headers))?;
    cpim::Message: |u| cpim::Message::new(u.arbitrary()?, u.arbitrary()?);
    Disposition: |u| match u.int_in_range(0..=2)? {
        0 => Disposition::Delivery(u.arbitrary()?),
        1 => Disposition::Processing(u.arbitrary()?),
        _ => Disposition::Display(u.arbitrary()?),
    };
    FileAttributes: |u| FileAttributes {
        description: maybe(u, word)?,
        name: maybe(u, text)?,
        media_type: u.arbitrary()?,
        size: u.arbitrary()?,
        hashes: few(u, |u| Ok(FileHash::new("sha-1", u.arbitrary::<[u8; 20]>()?)))?,
        other_selectors: Vec::new(),
        transfer_id: maybe(u, word)?,
        disposition: maybe(u, word)?,
        created: maybe(u, mail_date)?,
        modified: maybe(u, mail_date)?,
        read: maybe(u, mail_date)?,
        icon: maybe(u, |u| Ok(format!("cid:{}@example.com", word(u)?)))?,
        range: maybe(u, |u| Ok(FileRange::new(1, maybe(u, |u| u.int_in_range(1..=u64::MAX))?)))?,
        other_lines: few(u, |u| Ok(format!("a=x-{}", word(u)?)))?,
    };
    Envelope: |u| Envelope {
        direction: u.arbitrary()?,
        from: u.arbitrary()?,
        to: few(u, Address::arbitrary)?,
        cc: few(u, Address::arbitrary)?,
        bcc: few(u, Address::arbitrary)?,
        date: u.arbitrary()?,
        subject: maybe(u, text)?,
        is_group: u.arbitrary()?,
        asserted_service: maybe(u, word)?,
        accept_contact: few(u, word)?,
        conversation_id: maybe(u, word)?,
        contribution_id: maybe(u, word)?,
        in_reply_to_contribution_id: maybe(u, word)?,
        correlation_id: maybe(u, word)?,
        correlation_tag: maybe(u, text)?,
        cpim: u.arbitrary()?,
        text_content: maybe(u, text)?,
    };
    Message: |u| Message {
        envelope: u.arbitrary()?,
        context: Some(u.choose(&[MessageContext::Chat, MessageContext::Sms, MessageContext::Mms])?.clone()),
        payload: u.arbitrary()?,
        object: rest(u)?,
    };
    FileTransferHistory: |u| FileTransferHistory {
        object: rest(u)?,
        ..FileTransferHistory::new(Envelope::arbitrary(u)?, u.arbitrary()?).with_parts(few(u, Part::arbitrary)?)
    };
    SessionInfo: |u| SessionInfo { object: rest(u)?, ..SessionInfo::new(Envelope::arbitrary(u)?, u.arbitrary()?) };
    GroupStateObject: |u| GroupStateObject {
        object: rest(u)?,
        ..GroupStateObject::new(Envelope::arbitrary(u)?, u.arbitrary()?).with_parts(few(u, Part::arbitrary)?)
    };
    Media: |u| Media { object: rest(u)?, ..Media::new(u.arbitrary()?) };
    ImdnObject: |u| ImdnObject {
        object: rest(u)?,
        ..ImdnObject::new(Envelope::arbitrary(u)?, u.arbitrary()?, word(u)?, Address::arbitrary(u)?)
    };
    CallLog: |u| {
        let disposition = CallDisposition::arbitrary(u)?;
        CallLog {
            cc: few(u, Address::arbitrary)?,
            call_subtype: maybe(u, word)?,
            direction: maybe(u, |u| disposition.direction().map_or_else(|| Direction::arbitrary(u), Ok))?,
            date: u.arbitrary()?,
            device_name: maybe(u, text)?,
            data_usage: maybe(u, word)?,
            enriched_content: maybe(u, text)?,
            object: rest(u)?,
            ..CallLog::new(Address::arbitrary(u)?, Address::arbitrary(u)?, u.arbitrary()?, disposition, u.arbitrary()?)
        }
    };
    AnyObject: |u| match u.int_in_range(0..=6)? {
        0 => AnyObject::Message(u.arbitrary()?),
        1 => AnyObject::FileTransfer(u.arbitrary()?),
        2 => AnyObject::SessionInfo(u.arbitrary()?),
        3 => AnyObject::GroupState(u.arbitrary()?),
        4 => AnyObject::Media(u.arbitrary()?),
        5 => AnyObject::Imdn(u.arbitrary()?),
        _ => AnyObject::CallLog(u.arbitrary()?),
    };
    ConversationFolder: |u| ConversationFolder::new(word(u)?);
    SessionFolder: |u| SessionFolder::new(word(u)?, word(u)?);
    UserFolder: |u| UserFolder::new(*u.choose(&["", "/Kept"])?, word(u)?);
    AnyFolder: |u| match u.int_in_range(0..=2)? {
        0 => AnyFolder::Conversation(u.arbitrary()?),
        1 => AnyFolder::Session(u.arbitrary()?),
        _ => AnyFolder::User(u.arbitrary()?),
    };
}

fn add_header(u: Source<'_, '_>, headers: Headers) -> Result<Headers> {
    use NotificationRequest::{Display, PositiveDelivery};
    Ok(match u.int_in_range(0..=7)? {
        0 => headers.with_from(Identity::arbitrary(u)?),
        1 => headers.with_to(Identity::arbitrary(u)?),
        2 => headers.with_date_time(u.arbitrary()?),
        3 => headers.with_subject(text(u)?),
        4 => headers.with_message_id(word(u)?),
        5 => headers.with_requested_notifications([PositiveDelivery, Display]),
        6 => headers.with_record_route(Identity::arbitrary(u)?),
        _ => {
            let namespace = format!("urn:example:{}", u.int_in_range(0..=2)?);
            let added = headers.with_header(&namespace, &word(u)?, &[("p", &text(u)?)], &text(u)?);
            added.map_err(|_| Error::IncorrectFormat)?
        }
    })
}

/// Flags and attributes that no view knows.
fn rest(u: Source<'_, '_>) -> Result<Object> {
    let mut object = Object::new();
    if u.arbitrary()? {
        object = object.with_flag(Flag::SEEN).with_attribute(format!("X-{}", word(u)?), text(u)?);
    }
    Ok(object)
}

fn word(u: Source<'_, '_>) -> Result<String> {
    Ok(format!("{:x}", u32::arbitrary(u)?))
}

/// Mail dates are in whole seconds, and their years have four digits.
fn mail_date(u: Source<'_, '_>) -> Result<Timestamp> {
    Ok(date::in_whole_seconds(Timestamp::arbitrary(u)?.max(Timestamp::UNIX_EPOCH)))
}

fn maybe<'a, T>(u: Source<'a, '_>, value: impl FnOnce(Source<'a, '_>) -> Result<T>) -> Result<Option<T>> {
    u.arbitrary::<bool>()?.then(|| value(u)).transpose()
}

fn few<'a, T>(u: Source<'a, '_>, value: impl Fn(Source<'a, '_>) -> Result<T>) -> Result<Vec<T>> {
    (0..u.int_in_range(0..=2)?).map(|_| value(u)).collect()
}
