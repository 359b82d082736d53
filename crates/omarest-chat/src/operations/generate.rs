//! Makes generated requests pass their checks, so that `Arbitrary` gives valid operations.

use std::collections::HashSet;

use omarest_common::codec::arbitrary::{Arbitrary, Result, Unstructured};
use omarest_common::codec::multipart::Part;
use omarest_common::{Created, Link};

use super::*;
use crate::model::*;

pub(super) fn create_subscription(request: &mut CreateSubscription) {
    let subscription = &mut request.subscription;
    subscription.resource_url = None;
    subscription.duration = subscription.duration.map(i32::saturating_abs);
    let url = &mut subscription.callback_reference.notify_url;
    if url.as_str().is_empty() {
        *url = "http://client.example/".into();
    }
}

pub(super) fn set_subscription_duration(request: &mut SetSubscriptionDuration) {
    request.duration.seconds = request.duration.seconds.saturating_abs();
}

pub(super) fn create_session(request: &mut CreateSession) {
    let information = &mut request.session.information;
    information.originator_address = request.resource.user_id.clone();
    information.t_participant_address = request.resource.other_user_id.clone();
}

pub(super) fn accept_session(request: &mut AcceptSession) {
    request.status.status = ParticipantStatus::Connected;
}

pub(super) fn extend_session(request: &mut ExtendSession) {
    match &mut request.extension {
        Extension::Parameters(parameters) => participants(&mut parameters.participant),
        Extension::List(list) => participant_list(list),
    }
}

pub(super) fn set_message_status(request: &mut SetMessageStatus) {
    use MessageStatus::{Displayed, RevokeFailed, RevokeRequested, Revoked};
    request.report.status = match request.report.status {
        RevokeRequested | Revoked | RevokeFailed => RevokeRequested,
        _ => Displayed,
    };
}

pub(super) fn create_group(request: &mut CreateGroup) {
    request.group.resource_url = None;
    participants(&mut request.group.participant);
}

pub(super) fn add_participants(request: &mut AddParticipants) {
    match &mut request.participants {
        NewParticipants::One(one) => participant(one),
        NewParticipants::List(list) => participant_list(list),
    }
}

pub(super) fn accept_group(request: &mut AcceptGroup) {
    request.status.status = ParticipantStatus::Connected;
}

pub(super) fn set_group_message_status(request: &mut SetGroupMessageStatus) {
    request.report.status = MessageStatus::Displayed;
}

fn participant_list(list: &mut ParticipantList) {
    list.resource_url = None;
    participants(&mut list.participant);
}

fn participants(participants: &mut Vec<ParticipantInformation>) {
    let mut seen = HashSet::new();
    participants.retain(|participant| seen.insert(participant.address.clone()));
    participants.iter_mut().for_each(participant);
    if participants.is_empty() {
        participants.push(ParticipantInformation::new("tel:+19585550199"));
    }
}

fn participant(participant: &mut ParticipantInformation) {
    participant.is_originator = participant.is_originator.map(|_| false);
    participant.status = None;
    participant.resource_url = None;
}

/// Generates a message's media, and points the message's links at it or at a web server.
fn media(message: &mut OutgoingMultimediaChatMessage, u: &mut Unstructured<'_>) -> Result<Vec<Part>> {
    message.resource_url = None;
    let parts = (0..u.int_in_range(0..=3)?).map(|_| Part::arbitrary(u)).collect::<Result<Vec<Part>>>()?;
    let link = |relation: &str, part: Option<&Part>| {
        let href = part.and_then(Part::cid_url);
        Link::new(relation, href.as_deref().unwrap_or("http://media.example/item"))
    };
    if let Some(attachment) = &mut message.attachment {
        attachment.link = link(rel::ATTACHMENT, parts.first());
        if let Some(thumbnail) = &mut attachment.thumbnail {
            thumbnail.link = link(rel::THUMBNAIL, parts.get(1));
        }
    }
    Ok(parts)
}

impl<'a> Arbitrary<'a> for OutgoingMessage {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut message = Self::new(OutgoingContent::arbitrary(u)?);
        match &mut message.content {
            OutgoingContent::Text(text) => text.resource_url = None,
            OutgoingContent::Composing(_) => {}
            OutgoingContent::Multimedia(multimedia) => message.attachments = media(multimedia, u)?,
        }
        Ok(message)
    }
}

impl<'a> Arbitrary<'a> for NewSession {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut session = Self::new(u.arbitrary()?);
        session.information.status = None;
        session.information.resource_url = None;
        match &mut session.information.initial_message {
            Some(OutgoingInitialMessage::Text(text)) => text.resource_url = None,
            Some(OutgoingInitialMessage::Multimedia(multimedia)) => {
                session.attachments = media(multimedia, u)?;
            }
            None => {}
        }
        Ok(session)
    }
}

impl<'a> Arbitrary<'a> for AddedParticipants {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        if u.arbitrary()? {
            return Created::arbitrary(u).map(Self::One);
        }
        // The list's URL is also a header, so it must be one that a server would give.
        let list = ParticipantList::arbitrary(u)?;
        Ok(Self::Many(list.with_resource_url("http://server.example/participants")))
    }
}
