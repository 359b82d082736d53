//! Notifications on the wire, and the requests that answer them. Chat 6.17 to 6.24.

use omarest_common::__private::child;
use omarest_common::codec::AnyUri;
use omarest_common::exceptions::MISSING_INPUT;
use omarest_common::{Link, Links, Notify, Refusal, Resource, Scopes};

use super::scopes::{GROUP, ONE_TO_ONE};
use super::*;
use crate::model::*;

/// The relations under which a link to a group's session appears.
pub(crate) const GROUP_SESSION: &[&str] = &[rel::GROUP_CHAT_SESSION_INFORMATION, rel::GROUP_SESSION_INFORMATION];
/// The same for a session of either kind.
const SESSION: &[&str] =
    &[rel::CHAT_SESSION_INFORMATION, rel::GROUP_CHAT_SESSION_INFORMATION, rel::GROUP_SESSION_INFORMATION];

impl Notify for Notification {
    fn set_callback_data(&mut self, data: Option<String>) {
        *self.callback_data_mut() = data;
    }

    fn check(&self) -> Result<(), Refusal> {
        let is_in_group = |message: &AnyUri| GroupMessageResource::from_url(message).is_ok();
        let required: &[&[&str]] = match self {
            Self::MessageStatus(news) if news.link.href(rel::CHAT_MESSAGE).is_some_and(is_in_group) => {
                &[SESSION, &[rel::PARTICIPANT]]
            }
            Self::Message(_) | Self::MessageStatus(_) => &[SESSION, &[rel::CHAT_MESSAGE]],
            Self::MultimediaMessage(_) => &[SESSION, &[rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE]],
            Self::Invitation(_) => &[&[rel::CHAT_SESSION_INFORMATION]],
            Self::GroupInvitation(_) => &[GROUP_SESSION, &[rel::PARTICIPANT_INFORMATION]],
            Self::Event(_) => &[SESSION],
            Self::ParticipantStatus(_) => &[GROUP_SESSION],
            Self::SubscriptionCancellation(_) => &[&[rel::CHAT_NOTIFICATION_SUBSCRIPTION]],
        };
        required.iter().try_for_each(|relations| href(self.links(), relations).map(drop))
    }
}

impl Notification {
    /// Whether a subscription made with these scopes may receive this kind of notification.
    /// Chat G.1.1.3, table 5.
    pub fn is_allowed_by(&self, scopes: &Scopes) -> bool {
        let any_of: &[&str] = match self {
            Self::Invitation(_) => &[ONE_TO_ONE],
            Self::GroupInvitation(_) | Self::ParticipantStatus(_) => &[GROUP],
            _ => &[ONE_TO_ONE, GROUP],
        };
        scopes.allows(&API, any_of)
    }
}

impl ChatMessageNotification {
    /// A message to the chat that this one came from, be it 1-1 or a group.
    ///
    /// # Errors
    /// The notification has no link to its session.
    pub fn reply(&self, message: impl Into<OutgoingMessage>) -> Result<SendMessage<AnyUri>, Refusal> {
        reply(&self.link, message.into())
    }

    /// The report to send once the message has been shown. `None` if the sender did not ask for
    /// one, or the links do not show where it goes.
    pub fn report_displayed(&self) -> Option<SetMessageStatus<AnyUri>> {
        let IncomingContent::Text(message) = &self.content else {
            return None;
        };
        report_displayed(&self.link, rel::CHAT_MESSAGE, &message.report_request)
    }
}

impl MultimediaChatMessageNotification {
    /// As [`ChatMessageNotification::reply`].
    ///
    /// # Errors
    /// The notification has no link to its session.
    pub fn reply(&self, message: impl Into<OutgoingMessage>) -> Result<SendMessage<AnyUri>, Refusal> {
        reply(&self.link, message.into())
    }

    /// As [`ChatMessageNotification::report_displayed`].
    pub fn report_displayed(&self) -> Option<SetMessageStatus<AnyUri>> {
        let relation = rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE;
        report_displayed(&self.link, relation, &self.message.report_request)
    }
}

impl ChatSessionInvitationNotification {
    /// The request that accepts the invitation.
    ///
    /// # Errors
    /// The notification has no link to its session.
    pub fn accept(&self) -> Result<AcceptSession<AnyUri>, Refusal> {
        let url = status_url(&self.link, rel::CHAT_SESSION_INFORMATION)?;
        Ok(AcceptSession::at(url, ParticipantStatus::Connected))
    }

    /// The request that declines the invitation.
    ///
    /// # Errors
    /// The notification has no link to its session.
    pub fn decline(&self) -> Result<DeleteSession<AnyUri>, Refusal> {
        let url = href(&self.link, &[rel::CHAT_SESSION_INFORMATION])?;
        Ok(DeleteSession::at(url.clone()))
    }

    /// A message to the session, to send once the invitation is accepted.
    ///
    /// # Errors
    /// The notification has no link to its session.
    pub fn reply(&self, message: impl Into<OutgoingMessage>) -> Result<SendMessage<AnyUri>, Refusal> {
        reply(&self.link, message.into())
    }

    /// As [`ChatMessageNotification::report_displayed`], for the initial message.
    pub fn report_displayed(&self) -> Option<SetMessageStatus<AnyUri>> {
        match self.initial_message.as_ref()? {
            IncomingInitialMessage::Text(message) => {
                report_displayed(&self.link, rel::CHAT_MESSAGE, &message.report_request)
            }
            IncomingInitialMessage::Multimedia(message) => {
                let relation = rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE;
                report_displayed(&self.link, relation, &message.report_request)
            }
        }
    }
}

impl GroupChatSessionInvitationNotification {
    /// The request that accepts the invitation.
    ///
    /// # Errors
    /// The notification has no link to the invited participant.
    pub fn accept(&self) -> Result<AcceptGroup<AnyUri>, Refusal> {
        let url = status_url(&self.link, rel::PARTICIPANT_INFORMATION)?;
        Ok(AcceptGroup::at(url, ParticipantStatus::Connected))
    }

    /// The request that declines the invitation, or later leaves the group.
    ///
    /// # Errors
    /// The notification has no link to the invited participant.
    pub fn decline(&self) -> Result<DeleteParticipant<AnyUri>, Refusal> {
        let url = href(&self.link, &[rel::PARTICIPANT_INFORMATION])?;
        Ok(DeleteParticipant::at(url.clone()))
    }

    /// A message to the group, to send once the invitation is accepted.
    ///
    /// # Errors
    /// The notification has no link to its session.
    pub fn reply(&self, message: impl Into<OutgoingMessage>) -> Result<SendGroupMessage<AnyUri>, Refusal> {
        Ok(SendGroupMessage::at(child(href(&self.link, GROUP_SESSION)?, "messages"), message))
    }
}

pub(crate) fn reply(links: &[Link], message: OutgoingMessage) -> Result<SendMessage<AnyUri>, Refusal> {
    Ok(SendMessage::at(child(href(links, SESSION)?, "messages"), message))
}

fn report_displayed(
    links: &[Link],
    message_relation: &str,
    requested: &[MessageStatus],
) -> Option<SetMessageStatus<AnyUri>> {
    if !requested.contains(&MessageStatus::Displayed) {
        return None;
    }
    let url = match links.href(rel::MESSAGE_STATUS_REPORT) {
        Some(url) => url.clone(),
        None => {
            let message: &AnyUri = links.href(message_relation)?;
            match user_in_group(message) {
                // The links of Chat 6.17 give no participant id. The examples of 6.16 have the address in its place.
                Some(user) => child(&child(message, "status"), user),
                None if first_href(links, GROUP_SESSION).is_some() => return None,
                None => child(message, "status"),
            }
        }
    };
    Some(SetMessageStatus::at(url, MessageStatus::Displayed))
}

/// The `{userId}` in the URL of a group's message, as the server spelled it.
fn user_in_group(message: &AnyUri) -> Option<&str> {
    let path: &str = message.as_str().split(['?', '#']).next()?;
    match path.trim_end_matches('/').rsplit('/').take(5).collect::<Vec<&str>>()[..] {
        [_, "messages", _, "group", user] if user != "oneToOne" => Some(user),
        _ => None,
    }
}

/// Chat 5.2 promises a link to the status, but Chat 6 only one to the resource above it.
fn status_url(links: &[Link], parent_relation: &str) -> Result<AnyUri, Refusal> {
    match links.href(rel::PARTICIPANT_SESSION_STATUS) {
        Some(url) => Ok(url.clone()),
        None => Ok(child(href(links, &[parent_relation])?, "status")),
    }
}

/// The target of the first link that has one of these relations.
pub(crate) fn first_href<'a>(links: &'a [Link], relations: &[&str]) -> Option<&'a AnyUri> {
    relations.iter().find_map(|relation| links.href(relation))
}

fn href<'a>(links: &'a [Link], relations: &[&str]) -> Result<&'a AnyUri, Refusal> {
    first_href(links, relations).ok_or_else(|| MISSING_INPUT.refusal(["link", &relations.join(" or ")]))
}
