//! How a 1-1 session begins.

use omarest_common::exceptions::{INVALID_INPUT_WITH_VALID_VALUES, SERVICE_ERROR};
use omarest_common::http::StatusCode;
use omarest_common::{Address, Created, Operation, Refusal};

use super::{Session, SessionPhase};
use crate::model::exceptions::{ADHOC_CHAT_NOT_SUPPORTED, ANONYMIZATION_NOT_POSSIBLE, CONFIRMED_CHAT_NOT_SUPPORTED};
use crate::model::*;
use crate::operations::{ADHOC, CreateSession, NewSession, SessionResource, SessionStatusResource};
use crate::rules::content::requested_reports;
use crate::rules::conversation::{Conversation, Party, Side};
use crate::rules::refusals::{correlator_in_use, no_valid_address, not_found, require_portable, require_user};
use crate::rules::{Context, Message, Notice, Outcome};
use omarest_common::StateVersion;

/// A new session, its initial message, and the response and invitation.
type Opened = (Session, Option<Message>, Outcome<Created<ChatSessionInformation>>);

impl Session {
    /// Creates a session and invites the other user. Chat 6.4.5.
    ///
    /// `token` is the anonymized SIP URI that stands for the originator before this partner, if the
    /// provider has one; it is used only if the request asks. An initial message travels in the
    /// invitation, and gets the id `{id}-initial`.
    ///
    /// # Errors
    /// POL1013 if the policy has no confirmed chat; POL1040 if `UseToken` cannot be honoured; 400
    /// for a chat with oneself.
    pub fn create(
        request: &CreateSession,
        id: impl Into<String>,
        token: Option<Address>,
        cx: Context<'_>,
    ) -> Result<Opened, Refusal> {
        request.check()?;
        if !cx.policy.confirmed_chat {
            return Err(CONFIRMED_CHAT_NOT_SUPPORTED.refusal([]));
        }
        let information = &request.session.information;
        require_portable(information, cx)?;
        let (user, other) = (&request.resource.user_id, &request.resource.other_user_id);
        let mut session = Self::between(user, other, id.into(), information.clone())?;
        if session.conversation.is_adhoc() {
            let refusal = SERVICE_ERROR.refusal(["the session id \"adhoc\" is reserved"]);
            return Err(refusal.with_status(StatusCode::INTERNAL_SERVER_ERROR));
        }
        let token = token.filter(|_| cx.policy.anonymization);
        anonymize(&mut session.conversation.originator, information, token)?;
        session.phase = SessionPhase::Invited;
        session.deadline = Some(cx.after(cx.policy.invitation_timeout));

        let (invitation, message) = session.invitation(&request.session, cx);
        require_portable(&invitation.notification, cx)?;
        let url = cx.url(&session.conversation.resource(Side::Originator));
        let created = Created::new(url, session.document(Side::Originator, cx));
        Ok((session, message, Outcome::new(created, vec![invitation])))
    }

    /// Answers a request that bears this session's client correlator.
    ///
    /// # Errors
    /// 409 unless it is the request that created the session.
    pub fn repeat(&self, request: &CreateSession, cx: Context<'_>) -> Result<Created<ChatSessionInformation>, Refusal> {
        let url = &request.resource;
        let resource = SessionResource::new(&url.user_id, &url.other_user_id, self.id());
        if self.conversation.side(&resource) != Some(Side::Originator) || request.session.information != self.request {
            return Err(correlator_in_use(self.client_correlator()));
        }
        let side = self.enter(&resource, cx)?;
        Ok(Created::repeated(cx.url(&resource), self.document(side, cx)))
    }

    /// The session that an ad-hoc URL implies. It can be read, sent to and extended, and is not
    /// to be stored. Chat 5.3.3.
    ///
    /// # Errors
    /// POL1014 if the policy has no ad-hoc chat; 404 if the URL is not ad-hoc; 400 for a chat with
    /// oneself.
    pub fn adhoc(resource: &SessionResource, cx: Context<'_>) -> Result<Self, Refusal> {
        if !resource.is_adhoc() {
            return Err(not_found());
        }
        if !cx.policy.adhoc_chat {
            return Err(ADHOC_CHAT_NOT_SUPPORTED.refusal([]));
        }
        let (user, other) = (&resource.user_id, &resource.other_user_id);
        Self::between(user, other, ADHOC.to_owned(), ChatSessionInformation::new(user, other))
    }

    fn between(
        user: &Address,
        other: &Address,
        session_id: String,
        request: ChatSessionInformation,
    ) -> Result<Self, Refusal> {
        require_user(user, "userId")?;
        require_user(other, "otherUserId")?;
        if user == other {
            return Err(no_valid_address("otherUserId"));
        }
        Ok(Self {
            version: StateVersion,
            conversation: Conversation {
                session_id,
                originator: Party::new(user, request.originator_name.as_ref()),
                invitee: Party::new(other, request.t_participant_name.as_ref()),
            },
            request,
            phase: SessionPhase::Connected,
            successor: None,
            buffered: Vec::new(),
            deadline: None,
        })
    }

    /// Chat 6.19.
    fn invitation(&self, session: &NewSession, cx: Context<'_>) -> (Notice, Option<Message>) {
        let conversation = &self.conversation;
        let sender = conversation.originator.as_sender();
        let invitee = &conversation.invitee;
        let mut invitation = ChatSessionInvitationNotification::new(sender.addresses, &invitee.address);
        invitation.subject = self.request.subject.clone();
        invitation.originator_name = sender.name;
        invitation.t_participant_name = invitee.name.clone();
        invitation.service_capability = self.request.service_capability.clone();
        invitation.anonymization = sender.anonymization;
        invitation.link = vec![conversation.link(Side::Invitee, cx)];

        let message = session.initial_message().map(|initial| {
            let id = format!("{}-initial", self.id());
            let envelope = conversation.envelope(Side::Invitee, &id, cx);
            invitation.link = envelope.links(&initial.content);
            invitation.initial_message = self.request.initial_message.as_ref().map(|sent| match sent {
                OutgoingInitialMessage::Text(text) => envelope.text(text).into(),
                OutgoingInitialMessage::Multimedia(multimedia) => {
                    envelope.multimedia(multimedia, &initial.attachments).into()
                }
            });
            let reports = requested_reports(&initial.content, cx.policy);
            Message::new(conversation, id, Side::Originator, reports, cx)
        });

        let status = SessionStatusResource::new(conversation.resource(Side::Invitee));
        invitation.link.push(cx.link(rel::PARTICIPANT_SESSION_STATUS, &status));
        let mut notice = conversation.notice(Side::Invitee, invitation);
        notice.message_id = message.as_ref().map(|message| message.id().to_owned());
        (notice, message)
    }
}

/// Decides what the invited party learns of the originator. Chat 5.2.2.13 and 5.2.3.4.
fn anonymize(originator: &mut Party, request: &ChatSessionInformation, token: Option<Address>) -> Result<(), Refusal> {
    use AnonymizationFlag::{Other, TokenLink, TokenUsed, UseToken};
    (originator.anonymization, originator.token) = match (&request.anonymization, token) {
        (None, _) => (None, None),
        (Some(UseToken), None) => return Err(ANONYMIZATION_NOT_POSSIBLE.refusal([])),
        (Some(UseToken), token) => (Some(TokenUsed), token),
        (Some(TokenLink), token) => (Some(TokenLink), token),
        // A bot platform says so about the user whom it invites; the originator hides nothing.
        (Some(TokenUsed), _) => (Some(TokenUsed), None),
        // Guessing could reveal somebody who asked to be hidden.
        (Some(Other(_)), _) => {
            let valid = "UseToken, TokenUsed, TokenLink";
            return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["anonymization", valid]));
        }
    };
    Ok(())
}
