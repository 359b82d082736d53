//! Groups.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.group` | id | [`StoredGroup`] |
//! | `chat.joined` | user, id | The id of a group in which the user is connected or invited |

use std::collections::BTreeMap;

use omarest_common::codec::Timestamp;
use omarest_common::store::engine::{Key, to_json};
use omarest_common::{Address, Created, Document, Refusal};
use serde::{Deserialize, Serialize};

use super::event::{Answer, Event, Open, Stored, Timed, user_key};
use super::messages::AnyMessage;
use super::quota::{Claim, Usage, tag, weight};
use super::receipts::{Creation, repeat_of_ended};
use crate::model::*;
use crate::operations::*;
use crate::rules::refusals::{not_found, require_portable, xml_bytes};
use crate::rules::{Context, Group, Notice, Outcome};

/// No group takes less room in a list than this.
const LEAST_LISTED_BYTES: usize = 100;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredGroup {
    group: Group,
    claim: Claim,
}

/// A group's users, each with the id of its invitation's parcel while that is open.
type Roll = BTreeMap<Address, Option<String>>;

impl Timed for StoredGroup {
    const KIND: u8 = 0;

    fn deadline(&self) -> Option<Timestamp> {
        self.group.deadline()
    }

    fn advance(event: &mut Event<'_, '_, '_>, mut row: Open<Self>) -> Stored<()> {
        let before: Roll = roll(&row.value.group);
        let notices: Vec<Notice> = row.value.group.advance(event.cx);
        event.keep_group(row, &before, notices)
    }
}

impl Event<'_, '_, '_> {
    /// Others decide how many groups a user is in. If they do not fit, the list leaves out their participants, as
    /// Chat 5.2.2.15 allows, and then all but their URLs.
    pub(super) fn list_groups(&mut self, request: &ListGroups) -> Answer<GroupChatSessionInformationList> {
        let user: &Address = &request.resource.user_id;
        let limit: usize = self.cx.policy.max_document_bytes;
        let ids: Vec<String> = self.first(&user_key("chat.joined", user), limit / LEAST_LISTED_BYTES + 1)?;
        let shortenings: [fn(&mut GroupChatSessionInformation); 2] =
            [|group| group.participant.clear(), |group| group.resource_url = std::mem::take(group).resource_url];
        let mut list = GroupChatSessionInformationList::new(self.cx.url(&request.resource));
        let (mut level, mut bytes): (usize, usize) = (0, xml_bytes(&list)?);
        for id in &ids {
            let resource: GetGroup = GetGroup::new(user, id.as_str());
            let Some(mut group) = self.group(id)?.and_then(|group| group.read(&resource, self.cx).ok()?) else {
                continue;
            };
            shortenings[..level].iter().for_each(|shorten| shorten(&mut group));
            // A document of its own is a little larger than it is in the list, so this errs on the safe side.
            bytes += xml_bytes(&group)?;
            list.group_chat_session_information.push(group);
            while bytes > limit && level < shortenings.len() {
                bytes = xml_bytes(&list)?;
                if bytes > limit {
                    list.group_chat_session_information.iter_mut().for_each(shortenings[level]);
                    level += 1;
                }
            }
        }
        require_portable(&list, self.cx)?;
        Ok(list)
    }

    pub(super) fn create_group(&mut self, request: &CreateGroup) -> Answer<Created<GroupChatSessionInformation>> {
        let tag: Option<String> = tag("group", request.group.client_correlator.as_deref());
        let user: &Address = &request.resource.user_id;
        if let Some(id) = self.tagged(user, tag.as_deref())?
            && let Some(earlier) = self.group(&id)?
        {
            return Ok(earlier.repeat(request, self.cx)?);
        }
        let creation: Option<Creation> = Creation::of(user, tag.as_deref(), || request.group.to_json());
        if let Some(id) = self.made_by(creation.as_ref())? {
            return Ok(repeat_of_ended(self.cx.url(&GroupResource::new(user, id))));
        }
        self.require_no_token(&request.group.participant)?;
        let (group, outcome) = Group::create(request, self.step.ids.text("sess"), self.cx)?;
        self.keep_receipt(creation, group.id())?;
        self.start_group(group, tag, outcome)
    }

    pub(super) fn get_group(&mut self, request: &GetGroup) -> Answer<Option<GroupChatSessionInformation>> {
        Ok(self.group(&request.resource.session_id)?.ok_or_else(not_found)?.read(request, self.cx)?)
    }

    pub(super) fn delete_group(&mut self, request: &DeleteGroup) -> Answer<()> {
        // Anybody but the originator is refused, which takes this back.
        if let Some(row) = self.peek::<StoredGroup>(&key(&request.resource.session_id))? {
            self.forget_receipt(row.value.group.originator(), row.value.claim.tag.as_deref())?;
        }
        self.in_group(&request.resource.session_id, |group, cx| group.delete(request, cx))
    }

    pub(super) fn list_participants(&mut self, request: &ListParticipants) -> Answer<Option<ParticipantList>> {
        Ok(self.group_with_link(&request.resource)?.participants(request, self.cx)?)
    }

    pub(super) fn add_participants(&mut self, request: &AddParticipants) -> Answer<AddedParticipants> {
        self.group_with_link(&request.resource)?;
        self.require_no_token(request.participants.participants())?;
        self.grow_group(&request.resource.group.session_id, |group, cx| group.add(request, cx))
    }

    pub(super) fn get_participant(&mut self, request: &GetParticipant) -> Answer<ParticipantInformation> {
        Ok(self.group(&request.resource.group.session_id)?.ok_or_else(not_found)?.participant(request, self.cx)?)
    }

    pub(super) fn delete_participant(&mut self, request: &DeleteParticipant) -> Answer<()> {
        self.in_group(&request.resource.group.session_id, |group, cx| group.remove(request, cx))
    }

    pub(super) fn accept_group(&mut self, request: &AcceptGroup) -> Answer<()> {
        self.in_group(&request.resource.participant.group.session_id, |group, cx| group.accept(request, cx))
    }

    pub(super) fn send_group_message(&mut self, request: &SendGroupMessage) -> Answer<Created<OutgoingContent>> {
        let message_id: String = self.step.ids.text("msg");
        let mut row: Open<StoredGroup> = self.open(&key(&request.resource.group.session_id))?.ok_or_else(not_found)?;
        let (message, outcome) = row.value.group.send(request, message_id, self.cx)?;
        self.keep(&mut row)?;
        self.store_message(AnyMessage::Group(message), &request.message)?;
        Ok(self.finish(outcome)?)
    }

    pub(super) fn start_group<R>(&mut self, group: Group, tag: Option<String>, outcome: Outcome<R>) -> Answer<R> {
        let claim: Claim = self.claim(group.originator(), group.id(), &group, tag)?;
        self.keep_group(Open::new(key(group.id()), StoredGroup { group, claim }), &Roll::new(), outcome.notices)?;
        Ok(outcome.response)
    }

    /// As [`in_group`](Self::in_group), for a step that may make the group larger, at its originator's charge.
    pub(super) fn grow_group<R>(
        &mut self,
        id: &str,
        step: impl FnOnce(&mut Group, Context<'_>) -> Result<Outcome<R>, Refusal>,
    ) -> Answer<R> {
        let response: R = self.in_group(id, step)?;
        if let Some(mut row) = self.peek::<StoredGroup>(&key(id))? {
            let growth: u64 = weight(&row.value.group)?.saturating_sub(row.value.claim.bytes);
            if growth > 0 {
                self.charge(row.value.group.originator(), Usage::bytes(growth))?;
                row.value.claim.bytes += growth;
                self.keep(&mut row)?;
            }
        }
        Ok(response)
    }

    pub(super) fn group(&mut self, id: &str) -> Stored<Option<Group>> {
        Ok(self.open::<StoredGroup>(&key(id))?.map(|row| row.value.group))
    }

    /// A group, even if it is overdue.
    pub(super) fn stored_group(&mut self, id: &str) -> Stored<Option<Group>> {
        Ok(self.peek::<StoredGroup>(&key(id))?.map(|row| row.value.group))
    }

    #[cfg(feature = "arbitrary")]
    pub(in crate::rules) fn all_groups(&mut self) -> Stored<Vec<Group>> {
        Ok(self.all::<StoredGroup>(&Key::new("chat.group"))?.into_iter().map(|row| row.group).collect())
    }

    /// The refusal has the link of Chat 6.12.5.3.
    fn group_with_link(&mut self, resource: &ParticipantsResource) -> Answer<Group> {
        let group: Option<Group> = self.group(&resource.group.session_id)?;
        Ok(group.ok_or_else(|| not_found().with_link(self.cx.link(rel::PARTICIPANT_LIST, resource)))?)
    }

    /// Takes a step that may change who is in a group.
    fn in_group<R>(
        &mut self,
        id: &str,
        step: impl FnOnce(&mut Group, Context<'_>) -> Result<Outcome<R>, Refusal>,
    ) -> Answer<R> {
        let mut row: Open<StoredGroup> = self.open(&key(id))?.ok_or_else(not_found)?;
        let before: Roll = roll(&row.value.group);
        let outcome: Outcome<R> = step(&mut row.value.group, self.cx)?;
        self.keep_group(row, &before, outcome.notices)?;
        Ok(outcome.response)
    }

    /// Sends a step's notices, brings the index and the invitations up to date, and deletes a group that is over.
    fn keep_group(&mut self, mut row: Open<StoredGroup>, before: &Roll, notices: Vec<Notice>) -> Stored<()> {
        self.keep(&mut row)?;
        let StoredGroup { group, claim } = &row.value;
        let after: Roll = roll(group);
        for notice in notices {
            match (&notice.notification, after.get(&notice.recipient)) {
                (Notification::GroupInvitation(_), Some(Some(id))) => self.post_parcel(notice, id.clone(), true)?,
                _ => self.post(vec![notice])?,
            }
        }
        for (user, invitation) in before {
            if let Some(id) = invitation.as_ref().filter(|_| after.get(user) != Some(invitation)) {
                self.withdraw_invitation(user, id, false)?;
            }
            if !after.contains_key(user) {
                self.step.rows.delete_unread(joined_key(user, group));
            }
        }
        for user in after.keys().filter(|user| !before.contains_key(user)) {
            self.step.rows.put_unread(joined_key(user, group), &to_json(&group.id())?);
        }
        if group.deadline().is_none() {
            self.release(group.originator(), claim)?;
        }
        self.follow_group(group)
    }
}

fn roll(group: &Group) -> Roll {
    let invitation = |user: &Address| match group.status_of(user) {
        Some(ParticipantStatus::Invited) => group.participant_id(user).map(|id| format!("{}-{id}", group.id())),
        _ => None,
    };
    group.users().map(|user| (user.clone(), invitation(user))).collect()
}

fn key(id: &str) -> Key {
    Key::new("chat.group").text(id)
}

fn joined_key(user: &Address, group: &Group) -> Key {
    user_key("chat.joined", user).text(group.id())
}
