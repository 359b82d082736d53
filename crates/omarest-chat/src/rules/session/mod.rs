//! A session between two users.

mod extension;
mod messages;
mod opening;

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Operation, Refusal, SeeOther};
use serde::{Deserialize, Serialize};

pub(super) use self::messages::require_room_in_buffer;
pub(super) use self::opening::initial_message_id;
use super::conversation::{Conversation, Side};
use super::refusals::{denied, not_found, unavailable};
use super::{Context, Notice, Outcome};
use crate::model::{ChatEventNotification, ChatSessionInformation, EventType, ParticipantStatus};
use crate::operations::{AcceptSession, DeleteSession, GetSession, GroupResource, SessionLookup, SessionResource};
use omarest_common::StateVersion;

const BOTH: &[Side] = &[Side::Originator, Side::Invitee];

/// A 1-1 session, as a server stores it. Chat 5.3.3 to 5.3.6 and 6.4 to 6.8.
///
/// One row serves both users; look it up by its id. A URL that is neither user's view of it gets
/// 404. An ad-hoc chat has no row: make one for the request with [`Session::adhoc`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Session {
    version: StateVersion,
    conversation: Conversation,
    /// As submitted, to recognize a repeat.
    #[serde(with = "crate::rules::kept")]
    request: ChatSessionInformation,
    phase: SessionPhase,
    /// Set from the moment that one user extends the session.
    successor: Option<Successor>,
    /// Messages that wait for the invitation to be accepted.
    buffered: Vec<Notice>,
    deadline: Option<Timestamp>,
}

/// Where a 1-1 session stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SessionPhase {
    /// The invitation has not been answered.
    Invited,
    /// Both users take part.
    Connected,
    /// It has become a group, and redirects both users there.
    Extended,
    /// It is over.
    Ended,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Successor {
    group_id: String,
    extended_by: Side,
}

impl Session {
    /// The session as one of its users sees it, or the group that it has become.
    ///
    /// # Errors
    /// 404 once it is over.
    pub fn read(&self, request: &GetSession, cx: Context<'_>) -> Result<SessionLookup, Refusal> {
        let side = self.side(&request.resource, cx)?;
        Ok(match self.redirect(side, cx) {
            Some(group) => SessionLookup::Extended(group),
            None => SessionLookup::Found(self.document(side, cx)),
        })
    }

    /// The invited user accepts: the originator is told, and buffered messages go out. Accepting
    /// again changes nothing.
    ///
    /// # Errors
    /// 403 for the originator, and in an ad-hoc chat.
    pub fn accept(&mut self, request: &AcceptSession, cx: Context<'_>) -> Result<Outcome<()>, Refusal> {
        request.check()?;
        if self.manage(&request.resource.session, cx)? == Side::Originator {
            return Err(denied());
        }
        let mut notices = Vec::new();
        if self.phase == SessionPhase::Invited {
            self.phase = SessionPhase::Connected;
            self.touch(cx);
            notices = self.tell(&[Side::Originator], EventType::Accepted, cx);
            notices.append(&mut self.buffered);
        }
        Ok(Outcome::new((), notices))
    }

    /// Cancels the invitation, declines it or ends the session, according to who asks and when.
    ///
    /// # Errors
    /// 403 in an ad-hoc chat.
    pub fn delete(&mut self, request: &DeleteSession, cx: Context<'_>) -> Result<Outcome<()>, Refusal> {
        let notices = match (self.manage(&request.resource, cx)?, self.phase) {
            (Side::Originator, SessionPhase::Invited) => self.close(BOTH, EventType::SessionCancelled, cx),
            (Side::Invitee, SessionPhase::Invited) => self.close(&[Side::Originator], EventType::Declined, cx),
            _ => self.close(BOTH, EventType::SessionEnded, cx),
        };
        Ok(Outcome::new((), notices))
    }

    /// Gives up an invitation because the invited user is unknown or cannot be reached. In any
    /// other phase it changes nothing.
    #[must_use = "the notices must be sent"]
    pub fn unreachable(&mut self, cx: Context<'_>) -> Vec<Notice> {
        if self.phase != SessionPhase::Invited {
            return Vec::new();
        }
        self.close(&[Side::Originator], EventType::Unreachable, cx)
    }

    /// Times out an invitation, ends an idle session, or stops redirecting, if the time has come.
    #[must_use = "the notices must be sent"]
    pub fn advance(&mut self, cx: Context<'_>) -> Vec<Notice> {
        if !cx.is_due(self.deadline) {
            return Vec::new();
        }
        match self.phase {
            SessionPhase::Invited if self.successor.is_none() => {
                self.close(&[Side::Originator], EventType::Timeout, cx)
            }
            SessionPhase::Invited | SessionPhase::Connected => self.close(BOTH, EventType::SessionEnded, cx),
            SessionPhase::Extended | SessionPhase::Ended => {
                (self.phase, self.deadline) = (SessionPhase::Ended, None);
                Vec::new()
            }
        }
    }

    /// Lets a request for the status of a message with no row through, unless the session has become
    /// a group. A message that has a row stays where it is.
    ///
    /// # Errors
    /// 303, with the group's URL. Chat 6.5.
    pub fn check_redirect(&self, resource: &SessionResource, cx: Context<'_>) -> Result<(), Refusal> {
        let side = self.side(resource, cx).ok();
        match side.and_then(|side| self.redirect(side, cx)) {
            Some(group) => Err(Refusal::see_other(group.location)),
            None => Ok(()),
        }
    }

    /// When to [`advance`](Self::advance). `None` once the row can be deleted.
    pub fn deadline(&self) -> Option<Timestamp> {
        self.deadline
    }

    /// The session's id.
    pub fn id(&self) -> &str {
        &self.conversation.session_id
    }

    /// Where it stands.
    pub fn phase(&self) -> SessionPhase {
        self.phase
    }

    /// Who invited.
    pub fn originator(&self) -> &Address {
        &self.conversation.originator.address
    }

    /// The session's URL variables for its originator and for the invited user.
    pub fn resources(&self) -> [SessionResource; 2] {
        [Side::Originator, Side::Invitee].map(|side| self.conversation.resource(side))
    }

    /// The tag under which the originator created it.
    pub fn client_correlator(&self) -> Option<&str> {
        self.request.client_correlator.as_deref().filter(|correlator| !correlator.is_empty())
    }

    pub(super) fn invitee(&self) -> &Address {
        &self.conversation.invitee.address
    }

    pub(super) fn is_open(&self) -> bool {
        matches!(self.phase, SessionPhase::Invited | SessionPhase::Connected)
    }

    fn side(&self, resource: &SessionResource, cx: Context<'_>) -> Result<Side, Refusal> {
        let is_live = self.conversation.is_adhoc() || !cx.is_past(self.deadline);
        let side = self.conversation.side(resource);
        side.filter(|_| is_live).ok_or_else(not_found)
    }

    /// Who is asking, provided that the session is still theirs to use.
    fn enter(&self, resource: &SessionResource, cx: Context<'_>) -> Result<Side, Refusal> {
        self.check_redirect(resource, cx)?;
        self.side(resource, cx)
    }

    fn manage(&self, resource: &SessionResource, cx: Context<'_>) -> Result<Side, Refusal> {
        if self.conversation.is_adhoc() {
            return Err(unavailable("session management in an ad-hoc chat"));
        }
        self.enter(resource, cx)
    }

    fn redirect(&self, side: Side, cx: Context<'_>) -> Option<SeeOther> {
        let successor = self.successor.as_ref()?;
        (successor.extended_by == side || self.phase == SessionPhase::Extended)
            .then(|| self.group_url(successor, side, cx))
    }

    fn group_url(&self, successor: &Successor, side: Side, cx: Context<'_>) -> SeeOther {
        let user = &self.conversation.party(side).address;
        SeeOther::new(cx.url(&GroupResource::new(user, successor.group_id.as_str())))
    }

    fn document(&self, side: Side, cx: Context<'_>) -> ChatSessionInformation {
        let Conversation { originator, invitee, .. } = &self.conversation;
        let mut document = self.request.clone();
        document.originator_address = originator.address.clone();
        if let Some(token) = originator.mask().filter(|_| side == Side::Invitee) {
            // The originator's own tags and extensions could give it away too.
            document = ChatSessionInformation::new(token, document.t_participant_address);
            document.subject = self.request.subject.clone();
            document.t_participant_name = self.request.t_participant_name.clone();
            document.service_capability = self.request.service_capability.clone();
        }
        if side == Side::Invitee && invitee.mask().is_some() {
            document.t_participant_address = invitee.address.clone();
        }
        document.anonymization = originator.anonymization.clone().or_else(|| invitee.anonymization.clone());
        document.initial_message = None;
        document.status = Some(match self.phase {
            SessionPhase::Invited => ParticipantStatus::Invited,
            _ => ParticipantStatus::Connected,
        });
        document.with_resource_url(cx.url(&self.conversation.resource(side)))
    }

    /// Notes activity. An extended session keeps the deadline of the group's invitation.
    fn touch(&mut self, cx: Context<'_>) {
        if self.successor.is_none() {
            self.deadline = Some(cx.after(cx.policy.idle_timeout));
        }
    }

    fn close(&mut self, told: &[Side], event: EventType, cx: Context<'_>) -> Vec<Notice> {
        (self.phase, self.deadline) = match self.successor {
            Some(_) => (SessionPhase::Extended, Some(cx.after(cx.policy.redirect_period))),
            None => (SessionPhase::Ended, None),
        };
        self.tell(told, event, cx)
    }

    /// Chat 6.21.
    fn tell(&self, sides: &[Side], event: EventType, cx: Context<'_>) -> Vec<Notice> {
        let notice = |side: &Side| {
            let link = self.conversation.link(*side, cx);
            let notification = ChatEventNotification::new(event.clone()).with_link([link]);
            self.conversation.notice(*side, notification)
        };
        sides.iter().map(notice).collect()
    }
}
