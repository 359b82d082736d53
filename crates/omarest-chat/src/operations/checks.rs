//! What a request may hold, beyond what its schema allows.

use std::collections::HashSet;

use omarest_common::codec::AnyUri;
use omarest_common::codec::multipart::Part;
use omarest_common::codec::url::Url;
use omarest_common::exceptions::{
    DUPLICATED_ADDRESSES, INPUT_NOT_PERMITTED, INVALID_INPUT_WITH_VALID_VALUES, INVALID_VALUE, MISSING_INPUT,
};
use omarest_common::{Address, Link, Refusal};

use super::*;
use crate::model::*;

type Checked = Result<(), Refusal>;

pub(super) fn create_subscription(request: &CreateSubscription) -> Checked {
    let subscription = &request.subscription;
    no_url(&subscription.resource_url)?;
    if subscription.callback_reference.notify_url.as_str().is_empty() {
        return Err(invalid("notifyURL", "it is empty"));
    }
    subscription.duration.map_or(Ok(()), duration)
}

pub(super) fn set_subscription_duration(request: &SetSubscriptionDuration) -> Checked {
    duration(request.duration.seconds)
}

pub(super) fn create_session(request: &CreateSession) -> Checked {
    let (url, session) = (&request.resource, &request.session);
    let information = &session.information;
    no_url(&information.resource_url)?;
    absent("status", &information.status)?;
    if !may_be_same(&information.originator_address, &url.user_id) {
        return Err(invalid("originatorAddress", "it differs from the URL's userId"));
    }
    if information.t_participant_address != url.other_user_id {
        return Err(invalid("tParticipantAddress", "it differs from the URL's otherUserId"));
    }
    match session.initial_message() {
        Some(initial) => message(&initial),
        None => no_attachments(&session.attachments),
    }
}

pub(super) fn accept_session(request: &AcceptSession) -> Checked {
    connected(&request.status.status)
}

pub(super) fn extend_session(request: &ExtendSession) -> Checked {
    if let Extension::List(list) = &request.extension {
        no_url(&list.resource_url)?;
    }
    let user = &request.resource.session.user_id;
    participants(request.extension.participants(), user, Role::Invite)
}

pub(super) fn send_message(request: &SendMessage) -> Checked {
    message(&request.message)
}

pub(super) fn set_message_status(request: &SetMessageStatus) -> Checked {
    match request.report.status {
        MessageStatus::Displayed | MessageStatus::RevokeRequested => Ok(()),
        _ => Err(invalid_status("Displayed, RevokeRequested")),
    }
}

pub(super) fn create_group(request: &CreateGroup) -> Checked {
    no_url(&request.group.resource_url)?;
    participants(&request.group.participant, &request.resource.user_id, Role::Invite)
}

pub(super) fn add_participants(request: &AddParticipants) -> Checked {
    if let NewParticipants::List(list) = &request.participants {
        no_url(&list.resource_url)?;
    }
    let user = &request.resource.group.user_id;
    participants(request.participants.participants(), user, Role::InviteOrRejoin)
}

pub(super) fn accept_group(request: &AcceptGroup) -> Checked {
    connected(&request.status.status)
}

pub(super) fn send_group_message(request: &SendGroupMessage) -> Checked {
    message(&request.message)
}

pub(super) fn set_group_message_status(request: &SetGroupMessageStatus) -> Checked {
    match request.report.status {
        MessageStatus::Displayed => Ok(()),
        _ => Err(invalid_status("Displayed")),
    }
}

/// What a list of participants is sent for.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Invite,
    InviteOrRejoin,
}

fn participants(participants: &[ParticipantInformation], user: &Address, role: Role) -> Checked {
    if participants.is_empty() {
        return Err(MISSING_INPUT.refusal(["element", "participant"]));
    }
    let mut seen = HashSet::new();
    for participant in participants {
        no_url(&participant.resource_url)?;
        // Comparing costs the length of the URL's address, so it is not done for everybody.
        let is_user = || may_be_same(&participant.address, user);
        match &participant.status {
            // Chat 5.3.8 has a user who re-joins say `Connected`; otherwise only servers set it.
            Some(status) if role == Role::InviteOrRejoin && is_user() => connected(status)?,
            status => absent("status", status)?,
        }
        if participant.is_originator() && !is_user() {
            return Err(invalid("isOriginator", "the participant is not the URL's userId"));
        }
        if !seen.insert(&participant.address) {
            return Err(DUPLICATED_ADDRESSES.refusal([participant.address.as_str()]));
        }
    }
    Ok(())
}

fn message(message: &OutgoingMessage) -> Checked {
    let parts = &message.attachments;
    match &message.content {
        OutgoingContent::Text(text) => no_url(&text.resource_url).and(no_attachments(parts)),
        OutgoingContent::Composing(_) => no_attachments(parts),
        OutgoingContent::Multimedia(multimedia) => {
            no_url(&multimedia.resource_url)?;
            multimedia.attachment.iter().try_for_each(|attachment| media(attachment, parts))
        }
    }
}

/// The links of an item and of its thumbnail. Chat 5.2.2.23 and 5.2.2.25.
fn media(attachment: &AttachmentInfo, parts: &[Part]) -> Checked {
    media_link(&attachment.link, rel::ATTACHMENT, parts)?;
    attachment.thumbnail.iter().try_for_each(|thumbnail| media_link(&thumbnail.link, rel::THUMBNAIL, parts))
}

fn media_link(link: &Link, relation: &str, parts: &[Part]) -> Checked {
    if !link.has_rel(relation) {
        return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["rel", relation]));
    }
    let has_media = named_part(&link.href, parts).is_some_and(|part| part.leaves().next().is_some());
    if is_cid(&link.href) && !has_media {
        return Err(invalid("link", &format!("no media in the request is {}", link.href)));
    }
    if !is_cid(&link.href) && !is_full_url(link.href.as_str()) {
        return Err(invalid("link", "media that is stored elsewhere needs a full URL, with a scheme and a host"));
    }
    Ok(())
}

/// The parser alone would mend `https:a.png`, which a receiver may well resolve against its own base.
fn is_full_url(text: &str) -> bool {
    let has_authority = |url: &Url| {
        let rest: &str = text.get(url.scheme().len()..).unwrap_or_default();
        rest.strip_prefix("://").is_some_and(|rest| !rest.starts_with(['/', '\\']))
    };
    Url::parse(text).is_ok_and(|url| url.has_host() && has_authority(&url))
}

/// The part that a `cid:` URL names.
pub(crate) fn named_part<'a>(url: &AnyUri, parts: &'a [Part]) -> Option<&'a Part> {
    is_cid(url).then(|| parts.iter().find_map(|part| part.resolve(url.as_str())))?
}

/// Whether a URL names a part of the same request. RFC 2392.
fn is_cid(url: &AnyUri) -> bool {
    let scheme = url.as_str().get(..4);
    scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case("cid:"))
}

pub(super) fn no_attachments(parts: &[Part]) -> Checked {
    match parts {
        [] => Ok(()),
        _ => Err(INPUT_NOT_PERMITTED.refusal(["part", "attachments"])),
    }
}

fn duration(seconds: i32) -> Checked {
    match seconds {
        0.. => Ok(()),
        _ => Err(invalid("duration", "it is negative")),
    }
}

fn connected(status: &ParticipantStatus) -> Checked {
    match status {
        ParticipantStatus::Connected => Ok(()),
        _ => Err(invalid_status("Connected")),
    }
}

/// `acr:auth` can be anybody until the access token has been looked at.
fn may_be_same(address: &Address, user: &Address) -> bool {
    address == user || address.is_auth() || user.is_auth()
}

fn no_url(url: &Option<AnyUri>) -> Checked {
    absent("resourceURL", url)
}

fn absent<T>(name: &str, member: &Option<T>) -> Checked {
    match member {
        None => Ok(()),
        Some(_) => Err(INPUT_NOT_PERMITTED.refusal(["element", name])),
    }
}

fn invalid(name: &str, reason: &str) -> Refusal {
    INVALID_VALUE.refusal(["element", name, reason])
}

fn invalid_status(valid: &str) -> Refusal {
    INVALID_INPUT_WITH_VALID_VALUES.refusal(["status", valid])
}
