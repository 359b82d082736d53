//! How a 1-1 session begins.

use omarest_common::exceptions::{INVALID_INPUT_WITH_VALID_VALUES, SERVICE_ERROR};
use omarest_common::http::StatusCode;
use omarest_common::{Address, Created, Operation, Refusal};

use super::{BOTH, Session, SessionPhase};
use crate::model::exceptions::{ADHOC_CHAT_NOT_SUPPORTED, ANONYMIZATION_NOT_POSSIBLE, CONFIRMED_CHAT_NOT_SUPPORTED};
use crate::model::*;
use crate::operations::{ADHOC, CreateSession, NewSession, SessionResource, SessionStatusResource};
use crate::rules::content::requested_reports;
use crate::rules::conversation::{Conversation, Masks, Party, Side};
use crate::rules::refusals::{correlator_in_use, no_valid_address, not_found, require_notifiable, require_user};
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
        Self::create_masked(request, id.into(), token, Masks::default(), cx)
    }

    pub(in crate::rules) fn create_masked(
        request: &CreateSession,
        id: String,
        token: Option<Address>,
        masks: Masks,
        cx: Context<'_>,
    ) -> Result<Opened, Refusal> {
        request.check()?;
        if !cx.policy.confirmed_chat {
            return Err(CONFIRMED_CHAT_NOT_SUPPORTED.refusal([]));
        }
        let information = &request.session.information;
        require_notifiable(information, cx)?;
        let (user, other) = (&request.resource.user_id, &request.resource.other_user_id);
        let mut session = Self::between(user, other, id, information.clone(), masks)?;
        if session.conversation.is_adhoc() {
            let refusal = SERVICE_ERROR.refusal(["the session id \"adhoc\" is reserved"]);
            return Err(refusal.with_status(StatusCode::INTERNAL_SERVER_ERROR));
        }
        let token = token.filter(|_| cx.policy.anonymization);
        anonymize(&mut session.conversation.originator, information, token)?;
        session.phase = SessionPhase::Invited;
        session.deadline = Some(cx.after(cx.policy.invitation_timeout));

        let (invitation, message) = session.invitation(&request.session, cx);
        require_notifiable(&invitation.notification, cx)?;
        // An event is smaller than either user's document, which holds the same URL.
        BOTH.iter().try_for_each(|side| require_notifiable(&session.document(*side, cx), cx))?;
        message.iter().try_for_each(|message| message.require_reportable(cx))?;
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
        Self::adhoc_masked(resource, Masks::default(), cx)
    }

    pub(in crate::rules) fn adhoc_masked(
        resource: &SessionResource,
        masks: Masks,
        cx: Context<'_>,
    ) -> Result<Self, Refusal> {
        if !resource.is_adhoc() {
            return Err(not_found());
        }
        if !cx.policy.adhoc_chat {
            return Err(ADHOC_CHAT_NOT_SUPPORTED.refusal([]));
        }
        let (user, other) = (&resource.user_id, &resource.other_user_id);
        Self::between(user, other, ADHOC.to_owned(), ChatSessionInformation::new(user, other), masks)
    }

    fn between(
        user: &Address,
        other: &Address,
        session_id: String,
        request: ChatSessionInformation,
        masks: Masks,
    ) -> Result<Self, Refusal> {
        require_user(user, "userId")?;
        require_user(other, "otherUserId")?;
        if user == other {
            return Err(no_valid_address("otherUserId"));
        }
        let mut originator: Party = Party::new(user, request.originator_name.as_ref());
        let mut invitee: Party = Party::new(other, request.t_participant_name.as_ref());
        if let Some(token) = masks.own_token {
            originator.hide_behind(token);
        }
        if let Some(address) = masks.other_user {
            invitee.address = address;
            invitee.hide_behind(other.clone());
        }
        Ok(Self {
            version: StateVersion,
            conversation: Conversation { session_id, originator, invitee },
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
            let id = initial_message_id(self.id());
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

pub(in crate::rules) fn initial_message_id(session_id: &str) -> String {
    format!("{session_id}-initial")
}

/// Decides what the invited party learns of the originator. Chat 5.2.2.13 and 5.2.3.4.
fn anonymize(originator: &mut Party, request: &ChatSessionInformation, token: Option<Address>) -> Result<(), Refusal> {
    use AnonymizationFlag::{Other, TokenLink, TokenUsed, UseToken};
    (originator.anonymization, originator.token) = match (&request.anonymization, token) {
        // Chat 5.2.2.4 leaves this to the provider: who was hidden stays so until `TokenLink`.
        (None, _) => return Ok(()),
        (Some(TokenUsed), _) if originator.mask().is_some() => return Ok(()),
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
