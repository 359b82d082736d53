//! Sessions between two users.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.session` | id | [`StoredSession`] |
//! | `chat.held` | message id | The packed notice of a message that waits for its session to be accepted |

use omarest_common::codec::Timestamp;
use omarest_common::store::engine::Key;
use omarest_common::{Address, Created, Document, Refusal, SeeOther};
use serde::{Deserialize, Serialize};

use super::event::{Answer, Event, Open, Stored, Timed};
use super::messages::AnyMessage;
use super::quota::{Claim, tag};
use super::receipts::{Creation, repeat_of_ended};
use crate::model::{ChatSessionInformation, MessageStatus};
use crate::operations::*;
use crate::rules::conversation::Masks;
use crate::rules::refusals::{correlator_in_use, not_found};
use crate::rules::session::{initial_message_id, require_room_in_buffer};
use crate::rules::{Context, Group, Notice, Outcome, Session, SessionPhase};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSession {
    session: Session,
    claim: Claim,
    /// The ids of the messages that it has buffered. Their notices have rows of their own.
    held: Vec<String>,
}

impl Timed for StoredSession {
    const KIND: u8 = 1;

    fn deadline(&self) -> Option<Timestamp> {
        self.session.deadline()
    }

    fn advance(event: &mut Event<'_, '_, '_>, mut row: Open<Self>) -> Stored<()> {
        let session: &mut Session = &mut row.value.session;
        let before: SessionPhase = session.phase();
        let invitation = event.parcel(session.invitee(), &initial_message_id(session.id()))?;
        if invitation.is_some_and(|invitation| !invitation.was_offered) {
            event.post(session.unreachable(event.cx))?;
        }
        event.post(session.advance(event.cx))?;
        event.keep_session(&mut row, before)
    }
}

impl Event<'_, '_, '_> {
    pub(super) fn create_session(&mut self, request: &CreateSession) -> Answer<Created<ChatSessionInformation>> {
        let SessionsResource { user_id: user, other_user_id: other, .. } = &request.resource;
        let information: &ChatSessionInformation = &request.session.information;
        let tag: Option<String> = tag("session", information.client_correlator.as_deref());
        if let Some(id) = self.tagged(user, tag.as_deref())?
            && let Some(earlier) = self.open::<StoredSession>(&key(&id))?
        {
            return Ok(earlier.value.session.repeat(request, self.cx)?);
        }
        let creation: Option<Creation> =
            Creation::of(user, tag.as_deref(), || format!("{}\n{}", other.canonical(), information.to_json()));
        if let Some(id) = self.made_by(creation.as_ref())? {
            return Ok(repeat_of_ended(self.cx.url(&SessionResource::new(user, other, id))));
        }

        let id: String = self.step.ids.text("sess");
        self.keep_receipt(creation, &id)?;
        let masks: Masks = self.masks(user, other)?;
        let bot: &Address = masks.other_user.as_ref().unwrap_or(other);
        let token: Option<Address> = self.token_for(user, bot, information.anonymization.as_ref())?;
        let (session, message, outcome) = Session::create_masked(request, id.clone(), token, masks, self.cx)?;
        if let Some((message, sent)) = message.zip(request.session.initial_message()) {
            self.store_message(AnyMessage::OneToOne(message), &sent)?;
        }
        let claim: Claim = self.claim(user, &id, &session, tag)?;
        self.keep(&mut Open::new(key(&id), StoredSession { session, claim, held: Vec::new() }))?;
        for invitation in outcome.notices {
            self.post_parcel(invitation, initial_message_id(&id), true)?;
        }
        Ok(outcome.response)
    }

    pub(super) fn get_session(&mut self, request: &GetSession) -> Answer<SessionLookup> {
        self.in_session(&request.resource, |session, cx| session.read(request, cx))
    }

    pub(super) fn delete_session(&mut self, request: &DeleteSession) -> Answer<()> {
        let SessionResource { user_id: user, session_id: id, .. } = &request.resource;
        if let Some(row) = self.peek::<StoredSession>(&key(id))?.filter(|row| row.value.session.originator() == user) {
            self.forget_receipt(user, row.value.claim.tag.as_deref())?;
        }
        let outcome: Outcome<()> = self.in_session(&request.resource, |session, cx| session.delete(request, cx))?;
        Ok(self.finish(outcome)?)
    }

    pub(super) fn accept_session(&mut self, request: &AcceptSession) -> Answer<()> {
        let resource: &SessionResource = &request.resource.session;
        let outcome: Outcome<()> = self.in_session(resource, |session, cx| session.accept(request, cx))?;
        self.finish(outcome)?;

        let mut row: Open<StoredSession> = self.peek(&key(&resource.session_id))?.ok_or_else(not_found)?;
        for id in std::mem::take(&mut row.value.held) {
            let packed = self.step.rows.get(&held_key(&id))?;
            self.step.rows.delete(held_key(&id))?;
            // While it waited it may have expired, or been reported as displayed.
            let is_on_its_way: bool = matches!(
                self.message(&id)?,
                Some(AnyMessage::OneToOne(message)) if *message.status() == MessageStatus::Sent
            );
            if let Some(packed) = packed.filter(|_| is_on_its_way) {
                self.post(vec![self.unpack(&packed)?])?;
            }
        }
        Ok(self.keep(&mut row)?)
    }

    pub(super) fn extend_session(&mut self, request: &ExtendSession) -> Answer<SeeOther> {
        let resource: &SessionResource = &request.resource.session;
        self.require_no_token(request.extension.participants())?;
        if resource.is_adhoc() {
            return self.extend_adhoc(request);
        }
        // The group keeps the session's id, as in Chat 6.7.5.1; that is how each finds the other.
        let id: &str = &resource.session_id;
        let row: Open<StoredSession> = self.open(&key(id))?.ok_or_else(not_found)?;
        if row.value.session.group_id().is_some() {
            return self.grow_group(id, |group, cx| row.value.session.extend_again(request, group, cx));
        }
        let (group, outcome) = self.in_session(resource, |session, cx| session.extend(request, id, cx))?;
        self.start_group(group, None, outcome)
    }

    /// Ends the session that a group grew out of, if its other user has now answered.
    pub(super) fn follow_group(&mut self, group: &Group) -> Stored<()> {
        let Some(mut row) = self.peek::<StoredSession>(&key(group.id()))? else {
            return Ok(());
        };
        let before: SessionPhase = row.value.session.phase();
        self.post(row.value.session.follow(group, self.cx))?;
        self.keep_session(&mut row, before)
    }

    /// Takes a step in the session that a URL names or, if it is ad-hoc, implies.
    pub(super) fn in_session<T>(
        &mut self,
        resource: &SessionResource,
        step: impl FnOnce(&mut Session, Context<'_>) -> Result<T, Refusal>,
    ) -> Answer<T> {
        if resource.is_adhoc() {
            let masks: Masks = self.masks(&resource.user_id, &resource.other_user_id)?;
            return Ok(step(&mut Session::adhoc_masked(resource, masks, self.cx)?, self.cx)?);
        }
        let mut row: Open<StoredSession> = self.open(&key(&resource.session_id))?.ok_or_else(not_found)?;
        let StoredSession { session, held, .. } = &mut row.value;
        let before: SessionPhase = session.phase();
        let result: T = step(session, self.cx)?;
        for notice in session.take_buffered() {
            require_room_in_buffer(held.len(), self.cx)?;
            held.push(self.hold(notice)?);
        }
        self.keep_session(&mut row, before)?;
        Ok(result)
    }

    pub(super) fn check_redirect(&mut self, resource: &SessionResource) -> Answer<()> {
        let row: Option<Open<StoredSession>> = self.open(&key(&resource.session_id))?;
        Ok(row.map_or(Ok(()), |row| row.value.session.check_redirect(resource, self.cx))?)
    }

    /// Takes a message out of its session's buffer. Returns whether it was there.
    pub(super) fn withdraw_held(&mut self, session_id: &str, message_id: &str) -> Stored<bool> {
        let row: Option<Open<StoredSession>> = self.peek(&key(session_id))?;
        let Some(mut row) = row.filter(|row| row.value.held.iter().any(|id| id == message_id)) else {
            return Ok(false);
        };
        row.value.held.retain(|id| id != message_id);
        self.step.rows.delete_unread(held_key(message_id));
        self.keep(&mut row).map(|()| true)
    }

    #[cfg(feature = "arbitrary")]
    pub(in crate::rules) fn all_sessions(&mut self) -> Stored<Vec<Session>> {
        Ok(self.all::<StoredSession>(&Key::new("chat.session"))?.into_iter().map(|row| row.session).collect())
    }

    /// An ad-hoc chat has no row to show a repeat, so its participants' correlators do.
    fn extend_adhoc(&mut self, request: &ExtendSession) -> Answer<SeeOther> {
        let resource: &SessionResource = &request.resource.session;
        let correlators = request.extension.participants().iter().filter_map(|p| p.client_correlator.as_deref());
        let correlator: Option<&str> = correlators.into_iter().find(|correlator| !correlator.is_empty());
        let tag: Option<String> = tag(&format!("extension {}", resource.other_user_id.canonical()), correlator);
        let mut earlier: Option<Group> = None;
        if let Some(id) = self.tagged(&resource.user_id, tag.as_deref())? {
            earlier = self.group(&id)?;
        }
        let listed = || request.extension.participants().iter().map(Document::to_json).collect();
        let creation: Option<Creation> = Creation::of(&resource.user_id, tag.as_deref(), listed);
        if let (None, Some(id)) = (&earlier, self.made_by(creation.as_ref())?) {
            return Ok(SeeOther::new(self.cx.url(&GroupResource::new(&resource.user_id, id))));
        }
        let id: String = earlier.as_ref().map_or_else(|| self.step.ids.text("sess"), |group| group.id().to_owned());
        let (group, outcome) = self.in_session(resource, |session, cx| session.extend(request, id, cx))?;
        match earlier {
            None => {
                self.keep_receipt(creation, group.id())?;
                self.start_group(group, tag, outcome)
            }
            Some(earlier) if earlier.has_same_origin(&group) && earlier.status_of(&resource.user_id).is_some() => {
                Ok(outcome.response)
            }
            Some(_) => Err(correlator_in_use(correlator).into()),
        }
    }

    fn hold(&mut self, notice: Notice) -> Stored<String> {
        let id: String = notice.message_id.clone().unwrap_or_default();
        let packed: Vec<u8> = self.pack(notice)?;
        self.step.rows.put_unread(held_key(&id), &packed);
        Ok(id)
    }

    /// Stores a session or deletes it, and fails the messages that it can no longer deliver.
    fn keep_session(&mut self, row: &mut Open<StoredSession>, before: SessionPhase) -> Stored<()> {
        let StoredSession { session, claim, held } = &mut row.value;
        if session.phase() != before {
            self.withdraw_invitation(session.invitee(), &initial_message_id(session.id()), session.is_open())?;
        }
        if !session.is_open() {
            for id in held.drain(..) {
                self.step.rows.delete_unread(held_key(&id));
                self.update_message(&id, session.invitee(), MessageStatus::Failed)?;
            }
        }
        if session.deadline().is_none() {
            self.release(session.originator(), claim)?;
        }
        self.keep(row)
    }
}

fn key(id: &str) -> Key {
    Key::new("chat.session").text(id)
}

fn held_key(message_id: &str) -> Key {
    Key::new("chat.held").text(message_id)
}
