//! The service's groups.

use std::collections::BTreeSet;

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Created, Refusal};

use super::timers::Row;
use super::{Service, context, next_id, tag, unindex};
use crate::model::*;
use crate::operations::*;
use crate::rules::refusals::not_found;
use crate::rules::{Context, Group, Outcome};

impl Service {
    pub(super) fn list_groups(
        &self,
        request: &ListGroups,
        now: Timestamp,
    ) -> Result<GroupChatSessionInformationList, Refusal> {
        let cx = self.context(now);
        let user = &request.resource.user_id;
        let mut list = GroupChatSessionInformationList::new(cx.url(&request.resource));
        for id in self.groups_of.get(user).into_iter().flatten() {
            let group = self.get_group(&GetGroup::new(user, id.as_str()), now)?;
            list.group_chat_session_information.extend(group);
        }
        Ok(list)
    }

    pub(super) fn create_group(
        &mut self,
        request: &CreateGroup,
        now: Timestamp,
    ) -> Result<Created<GroupChatSessionInformation>, Refusal> {
        let cx = context!(self, now);
        let tag = tag(&request.resource.user_id, request.group.client_correlator.as_deref());
        if let Some(earlier) = tag.and_then(|tag| self.groups.get(self.group_tags.get(&tag)?)) {
            return earlier.repeat(request, cx);
        }
        let id = next_id("sess", &mut self.counters.session);
        let (group, outcome) = Group::create(request, id, cx)?;
        self.store_group(group);
        Ok(self.finish(outcome, now))
    }

    pub(super) fn get_group(
        &self,
        request: &GetGroup,
        now: Timestamp,
    ) -> Result<Option<GroupChatSessionInformation>, Refusal> {
        self.group(&request.resource)?.read(request, self.context(now))
    }

    pub(super) fn delete_group(&mut self, request: &DeleteGroup, now: Timestamp) -> Result<(), Refusal> {
        self.in_group(&request.resource.session_id, now, |group, cx| group.delete(request, cx))
    }

    pub(super) fn list_participants(
        &self,
        request: &ListParticipants,
        now: Timestamp,
    ) -> Result<Option<ParticipantList>, Refusal> {
        self.require_participants(&request.resource, now)?.participants(request, self.context(now))
    }

    pub(super) fn add_participants(
        &mut self,
        request: &AddParticipants,
        now: Timestamp,
    ) -> Result<AddedParticipants, Refusal> {
        self.require_participants(&request.resource, now)?;
        self.in_group(&request.resource.group.session_id, now, |group, cx| group.add(request, cx))
    }

    pub(super) fn get_participant(
        &self,
        request: &GetParticipant,
        now: Timestamp,
    ) -> Result<ParticipantInformation, Refusal> {
        self.group(&request.resource.group)?.participant(request, self.context(now))
    }

    pub(super) fn delete_participant(&mut self, request: &DeleteParticipant, now: Timestamp) -> Result<(), Refusal> {
        let id = &request.resource.group.session_id;
        self.in_group(id, now, |group, cx| group.remove(request, cx))
    }

    pub(super) fn accept_group(&mut self, request: &AcceptGroup, now: Timestamp) -> Result<(), Refusal> {
        let id = &request.resource.participant.group.session_id;
        self.in_group(id, now, |group, cx| group.accept(request, cx))
    }

    pub(super) fn send_group_message(
        &mut self,
        request: &SendGroupMessage,
        now: Timestamp,
    ) -> Result<Created<OutgoingContent>, Refusal> {
        let message_id = self.next_message_id();
        let id = &request.resource.group.session_id;
        let group = self.groups.get_mut(id).ok_or_else(not_found)?;
        let (message, outcome) = group.send(request, message_id, context!(self, now))?;
        self.timers.set(Row::Group(id.clone()), group.deadline());
        self.store_message(message.into(), &request.message.attachments);
        Ok(self.finish(outcome, now))
    }

    pub(super) fn advance_group(&mut self, id: &str, now: Timestamp) {
        let step = |group: &mut Group, cx: Context<'_>| Ok(Outcome::new((), group.advance(cx)));
        let result = self.in_group(id, now, step);
        debug_assert!(result.is_ok(), "a group's timer is removed with the group");
    }

    pub(super) fn store_group(&mut self, group: Group) {
        let id = group.id().to_owned();
        let tag = tag(group.originator(), group.client_correlator());
        self.group_tags.extend(tag.map(|tag| (tag, id.clone())));
        self.groups.insert(id.clone(), group);
        self.group_changed(&id, &BTreeSet::new());
    }

    fn group(&self, resource: &GroupResource) -> Result<&Group, Refusal> {
        self.groups.get(&resource.session_id).ok_or_else(not_found)
    }

    /// As [`group`](Self::group), with the link that the refusal has in Chat 6.12.5.3.
    fn require_participants(&self, resource: &ParticipantsResource, now: Timestamp) -> Result<&Group, Refusal> {
        let link = || self.context(now).link(rel::PARTICIPANT_LIST, resource);
        self.group(&resource.group).map_err(|refusal| refusal.with_link(link()))
    }

    /// Takes a step that may change who is in a group.
    fn in_group<R>(
        &mut self,
        id: &str,
        now: Timestamp,
        step: impl FnOnce(&mut Group, Context<'_>) -> Result<Outcome<R>, Refusal>,
    ) -> Result<R, Refusal> {
        let group = self.groups.get_mut(id).ok_or_else(not_found)?;
        let before = group.users().cloned().collect();
        let outcome = step(group, context!(self, now))?;
        let response = self.finish(outcome, now);
        self.follow_group(id, now);
        self.group_changed(id, &before);
        Ok(response)
    }

    /// Brings the timer and the indexes up to date, and deletes a group that is over.
    fn group_changed(&mut self, id: &str, before: &BTreeSet<Address>) {
        let Some(group) = self.groups.get(id) else {
            return;
        };
        let id = id.to_owned();
        let after: BTreeSet<Address> = group.users().cloned().collect();
        for user in before.difference(&after) {
            unindex(&mut self.groups_of, user, &id);
        }
        for user in after.difference(before) {
            self.groups_of.entry(user.clone()).or_default().insert(id.clone());
        }
        self.timers.set(Row::Group(id.clone()), group.deadline());
        if group.deadline().is_none() {
            if let Some(tag) = tag(group.originator(), group.client_correlator()) {
                self.group_tags.remove(&tag);
            }
            self.groups.remove(&id);
        }
    }
}
