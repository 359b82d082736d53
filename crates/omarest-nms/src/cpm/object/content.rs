//! What a store learns from an object that it cannot insist on: each function takes what is
//! readable, and passes over the rest.

use std::borrow::Cow;

use super::attributes::media_type;
use super::mime::{CORRELATOR, MESSAGE_ID};
use super::{Kind, MessageContext, envelope};
use crate::Object;
use crate::codec::multipart::Part;
use crate::cpm::imdn::Notification;
use crate::cpm::payload::{FileTransfer, FileTransferType, Session, SessionType, has_type};
use crate::cpm::{correlation, cpim};
use crate::model::attribute_names::{
    CONTENT_TYPE, CPIM, DISPOSITION_ORIGINAL_MESSAGE_ID, DISPOSITION_ORIGINAL_TO, DISPOSITION_STATUS, DISPOSITION_TYPE,
    FROM, MESSAGE_CONTEXT, P_ASSERTED_SERVICE, TEXT_CONTENT,
};

/// Whether inlined text is a whole CPIM message, as Table 1 has it for what came over SIP. The
/// attributes must say so, since a person can type something that looks like one.
pub(super) fn is_wrapped(text: &str, content_type: Option<&str>, headers: &str) -> bool {
    content_type.and_then(media_type).is_some_and(|own| own.essence() == cpim::MEDIA_TYPE)
        || (!headers.is_empty() && text.starts_with(headers))
}

/// An object's content with its CPIM wrappers taken off.
#[derive(Default)]
pub(crate) struct Content<'a> {
    /// Those of the `CPIM` attribute, then those of each wrapper.
    pub(crate) headers: Vec<cpim::Headers>,
    /// What the attribute `TextContent` holds.
    pub(crate) inlined: Vec<Cow<'a, Part>>,
    /// The leaves of the payload.
    pub(crate) leaves: Vec<Cow<'a, Part>>,
}

impl<'a> Content<'a> {
    pub(crate) fn of(object: &Object, payload: Option<&'a Part>) -> Self {
        let mut content = Self::default();
        let headers: &str = object.attribute(CPIM).unwrap_or_default().trim();
        content.headers.extend(Some(headers).filter(|text| !text.is_empty()).and_then(|text| text.parse().ok()));
        for text in object.attributes.iter().flat_map(|attributes| attributes.values(TEXT_CONTENT)) {
            let media_type: &str = match Kind::of(object, payload) {
                _ if is_wrapped(text, object.attribute(CONTENT_TYPE), headers) => cpim::MEDIA_TYPE,
                Kind::SessionInfo | Kind::GroupState | Kind::FileTransfer if text.trim_start().starts_with('<') => {
                    "application/xml"
                }
                _ => "text/plain",
            };
            let part = Part::new(format!("{media_type}; charset=utf-8").as_str(), text.to_owned());
            unwrap(Cow::Owned(part), &mut content.headers, &mut content.inlined);
        }
        for leaf in payload.into_iter().flat_map(Part::leaves) {
            unwrap(Cow::Borrowed(leaf), &mut content.headers, &mut content.leaves);
        }
        content
    }

    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.leaves.iter().chain(&self.inlined).map(|part| &**part)
    }

    fn plain_text(&self) -> Option<Cow<'_, str>> {
        self.parts().find(|part| part.content_type().is_none() || has_type(part, "text/plain"))?.text().ok()
    }
}

fn unwrap<'a>(leaf: Cow<'a, Part>, headers: &mut Vec<cpim::Headers>, leaves: &mut Vec<Cow<'a, Part>>) {
    match cpim::is_cpim(&leaf).then(|| cpim::Message::from_part(&leaf)) {
        Some(Ok(message)) => {
            leaves.extend(message.content.leaves().cloned().map(Cow::Owned));
            headers.push(message.headers);
        }
        _ => leaves.push(leaf),
    }
}

/// Gives an object the `correlationId` and `correlationTag` that it lacks, as a store must. CPM
/// Message Store 7.4.1.
///
/// The id is an MMS's own, or else the IMDN Message-ID, wherever the attributes or a CPIM wrapper
/// hold it, or else a `Message-ID` attribute. An SMS, and any other message with text and no id,
/// gets the [text correlator](correlation::text_correlator) as its tag.
///
/// A disposition notification that names its message only in its content gets the `Disposition`
/// attributes that it lacks, unless it is a batch on several messages.
pub fn supply_correlation(object: &mut Object, payload: Option<&Part>) {
    if Kind::of(object, payload) == Kind::Imdn && object.attribute(DISPOSITION_ORIGINAL_MESSAGE_ID).is_none() {
        supply_disposition(object, payload);
    }
    let context: Option<MessageContext> = object.attribute(MESSAGE_CONTEXT).map(|context| context.trim().into());
    let (is_sms, is_mms) = (context == Some(MessageContext::Sms), context == Some(MessageContext::Mms));
    if object.correlation_id.is_some() && (object.correlation_tag.is_some() || !is_sms) {
        return;
    }
    let content = Content::of(object, payload);
    let correlator: Option<&str> = object.attribute(CORRELATOR);
    let mail_id: Option<&str> = object.attribute("Message-ID");
    let id: Option<String> = object.correlation_id.clone().or_else(|| {
        let of_mms = [correlator, mail_id].into_iter().filter(|_| is_mms);
        let of_imdn = content.headers.iter().map(cpim::Headers::message_id);
        let ids = of_mms.chain([object.attribute(MESSAGE_ID)]).chain(of_imdn).chain([mail_id]).flatten();
        ids.map(str::trim).find(|id| !id.is_empty() && !id.contains(char::is_control)).map(str::to_owned)
    });
    let needs_tag: bool = is_sms || (id.is_none() && Kind::of(object, payload) == Kind::Message);
    if object.correlation_tag.is_none() && needs_tag {
        let computed = || content.plain_text().map(|text| correlation::text_correlator(&text));
        object.correlation_tag = correlator.map(str::to_owned).or_else(computed);
    }
    object.correlation_id = id;
}

fn supply_disposition(object: &mut Object, payload: Option<&Part>) {
    let content = Content::of(object, payload);
    let mut reports = content.parts().filter_map(|part| Notification::from_part(part).ok());
    let Some(report) = reports.next().filter(|first| reports.all(|other| other.message_id == first.message_id)) else {
        return;
    };
    let named = report.original_recipient_uri.as_ref().or(report.recipient_uri.as_ref());
    let recipient: Option<String> = named.map(|uri| uri.as_str()).or(object.attribute(FROM)).map(str::to_owned);
    let attributes = object.attributes.get_or_insert_default();
    for (name, value) in [
        (DISPOSITION_TYPE, report.disposition().map(|own| own.kind())),
        (DISPOSITION_STATUS, report.disposition().map(|own| own.status())),
        (DISPOSITION_ORIGINAL_MESSAGE_ID, Some(report.message_id.as_str())),
        (DISPOSITION_ORIGINAL_TO, recipient.as_deref()),
    ] {
        if let Some(value) = value.filter(|value| !value.is_empty() && attributes.first(name).is_none()) {
            attributes.append(name, value);
        }
    }
}

/// Whether an object says that it belongs to a group, by its mark or else by its service. `None`
/// if it says nothing: Table 1 demands the mark, and the specification's own examples lack it.
pub(crate) fn group_claim(object: &Object) -> Option<bool> {
    let is_group_service = |service: &str| service.trim().to_ascii_lowercase().ends_with(".group");
    envelope::group_mark(object).or(object.attribute(P_ASSERTED_SERVICE).is_some_and(is_group_service).then_some(true))
}

/// Whether an object's document is that of a session or a file transfer among more than two.
pub(crate) fn has_group_document(object: &Object, payload: Option<&Part>) -> bool {
    let is_of_group: fn(&Part) -> bool = match Kind::of(object, payload) {
        Kind::SessionInfo => |part| Session::from_part(part).is_ok_and(|own| is_group_session(&own.session_type)),
        Kind::FileTransfer => |part| {
            let kind = FileTransfer::from_part(part).map(|own| own.file_transfer_type);
            matches!(kind, Ok(FileTransferType::AdHoc | FileTransferType::PreDefined))
        },
        _ => return false,
    };
    Content::of(object, payload).parts().next().is_some_and(is_of_group)
}

/// Earlier editions of CPM name a group's session as they name its file transfer.
fn is_group_session(kind: &SessionType) -> bool {
    *kind == SessionType::Group
        || matches!(kind.to_string().as_str().into(), FileTransferType::AdHoc | FileTransferType::PreDefined)
}
