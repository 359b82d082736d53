//! Views that can be written and that read back equal, for fuzzing.

use omarest_common::Address;
use omarest_rcs::__private::generate::{arbitrary, few, maybe, word};

use super::{
    AnyFolder, AnyObject, CallDisposition, CallLog, ConversationFolder, Direction, Envelope, FileTransferHistory,
    GroupStateObject, ImdnObject, Media, Message, MessageContext, SessionFolder, SessionInfo, UserFolder,
};
use crate::codec::arbitrary::{Arbitrary, Result, Unstructured};
use crate::codec::arbitrary_text as text;
use crate::codec::multipart::Part;
use crate::{Flag, Object};

type Source<'a, 'b> = &'b mut Unstructured<'a>;

arbitrary! {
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

/// Flags and attributes that no view knows.
fn rest(u: Source<'_, '_>) -> Result<Object> {
    let mut object = Object::new();
    if u.arbitrary()? {
        object = object.with_flag(Flag::SEEN).with_attribute(format!("X-{}", word(u)?), text(u)?);
    }
    Ok(object)
}
