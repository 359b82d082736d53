//! Tells the kinds of object apart.

use std::borrow::Cow;

use super::attributes::media_type;
use super::call_log::{CALL_DISPOSITION, CALL_DISPOSITION_ALIAS, CALL_TYPE};
use crate::Object;
use crate::codec::multipart::{MediaType, Part};
use crate::cpm::payload::{FileTransfer, GroupState, Session};
use crate::cpm::{Error, ErrorKind};
use crate::model::attribute_names::{
    CONTENT_TYPE, CONTRIBUTION_ID, CONVERSATION_ID, CPIM, DIRECTION, DISPOSITION_TYPE, FROM, MESSAGE_CONTEXT, TO,
};

/// The kinds of object in a CPM store. CPM Message Store 5.3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A [`Message`](super::Message).
    Message,
    /// A [`FileTransferHistory`](super::FileTransferHistory).
    FileTransfer,
    /// A [`SessionInfo`](super::SessionInfo).
    SessionInfo,
    /// A [`GroupStateObject`](super::GroupStateObject).
    GroupState,
    /// A [`Media`](super::Media) object.
    Media,
    /// An [`ImdnObject`](super::ImdnObject).
    Imdn,
    /// A [`CallLog`](super::CallLog).
    CallLog,
    /// None of these.
    Other,
}

/// The values of Message-Context: the profile's first, then those of Samsung and T-Mobile.
const CONTEXTS: [(&str, Kind); 19] = [
    ("chat-message", Kind::Message),
    ("pager-message", Kind::Message),
    ("multimedia-message", Kind::Message),
    ("file-message", Kind::FileTransfer),
    ("session-info-message", Kind::SessionInfo),
    ("group-state-message", Kind::GroupState),
    ("imdn-message", Kind::Imdn),
    ("standalone-message", Kind::Message),
    ("bot-message", Kind::Message),
    ("response-message", Kind::Message),
    ("geolocation-message", Kind::Message),
    ("conference-message", Kind::Message),
    ("X-RCS-Chat", Kind::Message),
    ("X-RCS-PM", Kind::Message),
    ("X-RCS-LM", Kind::Message),
    ("X-RCS-FT", Kind::FileTransfer),
    ("X-RCS-Chat-Session", Kind::SessionInfo),
    ("X-RCS-Chat-GSO", Kind::GroupState),
    ("X-Call-History", Kind::CallLog),
];

const MEDIA_TYPES: [(&str, Kind); 3] = [
    (FileTransfer::MEDIA_TYPE, Kind::FileTransfer),
    (Session::MEDIA_TYPE, Kind::SessionInfo),
    (GroupState::MEDIA_TYPE, Kind::GroupState),
];

impl Kind {
    /// Classifies any object, with its payload if that has been fetched.
    ///
    /// Message-Context decides. An object without one is told by its other attributes and its
    /// media type, and one that has content but none of a message's attributes is media.
    pub fn of(object: &Object, payload: Option<&Part>) -> Self {
        let has = |names: &[&str]| names.iter().any(|name| object.attribute(name).is_some());
        let context = object.attribute(MESSAGE_CONTEXT).map(str::trim);
        // `none` is how RFC 3458 says that there is no context.
        if let Some(context) = context.filter(|context| !context.eq_ignore_ascii_case("none")) {
            look_up(&CONTEXTS, context).unwrap_or(Self::Other)
        } else if has(&[CALL_TYPE, CALL_DISPOSITION, CALL_DISPOSITION_ALIAS]) {
            Self::CallLog
        } else if has(&[DISPOSITION_TYPE]) {
            Self::Imdn
        } else if has(&[DIRECTION]) {
            by_media_type(object, payload).unwrap_or(Self::Message)
        } else if has(&[FROM, TO, CONVERSATION_ID, CONTRIBUTION_ID, CPIM]) {
            Self::Other
        } else if payload.is_some()
            || has(&[CONTENT_TYPE])
            || object.payload_url.is_some()
            || !object.payload_part.is_empty()
        {
            Self::Media
        } else {
            Self::Other
        }
    }

    /// The Message-Context that the profile gives objects of this kind, or the first of them.
    pub(super) fn context(self) -> Option<&'static str> {
        CONTEXTS.iter().find(|(_, kind)| *kind == self).map(|(context, _)| *context)
    }

    /// Refuses an object of another kind. The message view also serves for unknown contexts.
    pub(super) fn check(self, object: &Object, payload: Option<&Part>) -> Result<(), Error> {
        match Self::of(object, payload) {
            found if found == self => Ok(()),
            Self::Other if self == Self::Message => Ok(()),
            found => {
                let message = format!("expected an object of kind {self:?}, but this one is {found:?}");
                Err(Error::new(ErrorKind::WrongKind, MESSAGE_CONTEXT, message))
            }
        }
    }
}

fn look_up(table: &[(&str, Kind)], name: &str) -> Option<Kind> {
    table.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, kind)| *kind)
}

fn by_media_type(object: &Object, payload: Option<&Part>) -> Option<Kind> {
    media_types(object, payload, |_| true).find_map(|own| look_up(&MEDIA_TYPES, root_type(&own)))
}

/// Whether an object holds conference information (RFC 4575). CPM Message Store 6.4.1.4 guards it
/// but gives it no context, so it has no view.
pub(crate) fn is_conference_info(object: &Object, payload: Option<&Part>) -> bool {
    const WANTED: &str = "application/conference-info+xml";
    // This is asked of every object that is stored, and most types are too short to be worth reading.
    media_types(object, payload, |text| text.len() >= WANTED.len())
        .any(|own| root_type(&own).eq_ignore_ascii_case(WANTED))
}

/// A `multipart/related` names the type of its root in a parameter.
fn root_type(media_type: &MediaType) -> &str {
    media_type.parameter("type").unwrap_or(media_type.essence())
}

/// The types of the whole payload and of its first part.
fn media_types<'a>(
    object: &'a Object,
    payload: Option<&'a Part>,
    is_candidate: fn(&&str) -> bool,
) -> impl Iterator<Item = Cow<'a, MediaType>> {
    let first_part = object.payload_part.first().map(|part| part.content_type.as_str());
    let described = object.attribute(CONTENT_TYPE).into_iter().chain(first_part).filter(is_candidate);
    let parts = payload.into_iter().chain(payload.and_then(|payload| payload.parts().first()));
    described.filter_map(media_type).map(Cow::Owned).chain(parts.filter_map(Part::content_type).map(Cow::Borrowed))
}
