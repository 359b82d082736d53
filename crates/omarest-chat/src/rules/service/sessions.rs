//! The service's 1-1 sessions.

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Created, Refusal, SeeOther};

use super::timers::Row;
use super::{Service, context, next_id, tag};
use crate::model::{ChatSessionInformation, MessageStatus};
use crate::operations::*;
use crate::rules::refusals::not_found;
use crate::rules::{Context, Session};

#[derive(Clone, Debug)]
pub(super) struct StoredSession {
    pub(super) session: Session,
    /// Whether the invited user had a subscription to send the invitation to.
    was_offered: bool,
}

impl Service {
    pub(super) fn create_session(
        &mut self,
        request: &CreateSession,
        now: Timestamp,
    ) -> Result<Created<ChatSessionInformation>, Refusal> {
        let cx = context!(self, now);
        let correlator = request.session.information.client_correlator.as_deref();
        let tag = tag(&request.resource.user_id, correlator);
        let earlier = tag.as_ref().and_then(|tag| self.sessions.get(self.session_tags.get(tag)?));
        if let Some(earlier) = earlier {
            return earlier.session.repeat(request, cx);
        }

        let id = next_id("sess", &mut self.counters.session);
        // A token for each session, so that a bot cannot tell that two are with the same user.
        let token = Address::from(format!("sip:{id}@anonymous.invalid;user=rcstk"));
        let (session, message, outcome) = Session::create(request, id.as_str(), Some(token), cx)?;
        self.session_tags.extend(tag.map(|tag| (tag, id.clone())));
        if let Some(message) = message {
            self.store_message(message.into(), &request.session.attachments);
        }
        let was_offered = (outcome.notices.iter()).any(|invitation| !self.deliveries(invitation, now).is_empty());
        self.sessions.insert(id.clone(), StoredSession { session, was_offered });
        self.session_changed(&id, now);
        Ok(self.finish(outcome, now))
    }

    pub(super) fn get_session(&mut self, request: &GetSession, now: Timestamp) -> Result<SessionLookup, Refusal> {
        self.in_session(&request.resource, now, |session, cx| session.read(request, cx))
    }

    pub(super) fn delete_session(&mut self, request: &DeleteSession, now: Timestamp) -> Result<(), Refusal> {
        let outcome = self.in_session(&request.resource, now, |s, cx| s.delete(request, cx))?;
        self.post(outcome.notices, now);
        Ok(())
    }

    pub(super) fn accept_session(&mut self, request: &AcceptSession, now: Timestamp) -> Result<(), Refusal> {
        let resource = &request.resource.session;
        let outcome = self.in_session(resource, now, |s, cx| s.accept(request, cx))?;
        self.post(outcome.notices, now);
        Ok(())
    }

    pub(super) fn extend_session(&mut self, request: &ExtendSession, now: Timestamp) -> Result<SeeOther, Refusal> {
        let resource = &request.resource.session;
        // The group keeps the session's id, as in Chat 6.7.5.1; that is how each finds the other.
        let id = match resource.is_adhoc() {
            true => next_id("sess", &mut self.counters.session),
            false => resource.session_id.clone(),
        };
        let (group, outcome) = self.in_session(resource, now, |s, cx| s.extend(request, id, cx))?;
        self.store_group(group);
        Ok(self.finish(outcome, now))
    }

    pub(super) fn advance_session(&mut self, id: &str, now: Timestamp) {
        let Some(stored) = self.sessions.get_mut(id) else {
            return;
        };
        let cx = context!(self, now);
        let mut notices = match stored.was_offered {
            true => Vec::new(),
            false => stored.session.unreachable(cx),
        };
        notices.append(&mut stored.session.advance(cx));
        self.post(notices, now);
        self.session_changed(id, now);
    }

    /// Ends the session that a group grew out of, if its other user has now answered.
    pub(super) fn follow_group(&mut self, id: &str, now: Timestamp) {
        if let (Some(stored), Some(group)) = (self.sessions.get_mut(id), self.groups.get(id)) {
            let notices = stored.session.follow(group, context!(self, now));
            self.post(notices, now);
            self.session_changed(id, now);
        }
    }

    /// Takes a step in the session that a URL names or, if it is ad-hoc, implies.
    pub(super) fn in_session<T>(
        &mut self,
        resource: &SessionResource,
        now: Timestamp,
        step: impl FnOnce(&mut Session, Context<'_>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let cx = context!(self, now);
        if resource.is_adhoc() {
            return step(&mut Session::adhoc(resource, cx)?, cx);
        }
        let stored = self.sessions.get_mut(&resource.session_id).ok_or_else(not_found)?;
        let result = step(&mut stored.session, cx)?;
        self.session_changed(&resource.session_id, now);
        Ok(result)
    }

    /// Reschedules a session or deletes it, and fails the messages that it can no longer deliver.
    fn session_changed(&mut self, id: &str, now: Timestamp) {
        let Some(StoredSession { session, .. }) = self.sessions.get_mut(id) else {
            return;
        };
        let undelivered = session.take_undelivered();
        self.timers.set(Row::Session(id.to_owned()), session.deadline());
        if session.deadline().is_none() {
            if let Some(tag) = tag(session.originator(), session.client_correlator()) {
                self.session_tags.remove(&tag);
            }
            self.sessions.remove(id);
        }
        for message_id in undelivered {
            self.update_one_to_one(&message_id, MessageStatus::Failed, now);
        }
    }
}
