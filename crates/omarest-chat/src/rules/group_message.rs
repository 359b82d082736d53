//! The status of a group's message at each participant.

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Operation, Refusal};
use serde::{Deserialize, Serialize};

use super::group::named_address;
use super::refusals::{denied, not_found};
use super::{ChatKind, Context, Group, Notice, Outcome, progress};
use crate::model::{ChatMessageStatusNotification, MessageStatus, MessageStatusReport, rel};
use crate::operations::{
    GetGroupMessageStatus, GroupMessageResource, GroupMessageStatusResource, GroupResource, ParticipantResource,
    SetGroupMessageStatus,
};
use omarest_common::StateVersion;

/// What a server remembers of a group's message: how far it has come at each participant who was
/// connected when it was sent. Chat 6.16. [`Group::send`](super::Group::send) makes one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroupMessage {
    version: StateVersion,
    group_id: String,
    id: String,
    sender: Address,
    receivers: Vec<Receiver>,
    requested_reports: Vec<MessageStatus>,
    expires_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Receiver {
    participant_id: String,
    /// The id under which the participant has come back since.
    #[serde(skip)]
    later_id: Option<String>,
    address: Address,
    status: MessageStatus,
}

impl GroupMessage {
    pub(super) fn new<'a>(
        resource: &GroupMessageResource,
        receivers: impl Iterator<Item = (&'a str, &'a Address)>,
        requested_reports: Vec<MessageStatus>,
        cx: Context<'_>,
    ) -> Self {
        let receiver = |(participant_id, address): (&str, &Address)| Receiver {
            participant_id: participant_id.to_owned(),
            later_id: None,
            address: address.clone(),
            status: MessageStatus::Sent,
        };
        Self {
            version: StateVersion,
            group_id: resource.group.session_id.clone(),
            id: resource.message_id.clone(),
            sender: resource.group.user_id.clone(),
            receivers: receivers.map(receiver).collect(),
            requested_reports,
            expires_at: Some(cx.after(cx.policy.message_retention)),
        }
    }

    /// The status at one participant, for the sender or that participant.
    ///
    /// # Errors
    /// 404 while there is no news from that participant (Chat 6.16.3); 403 for anybody else.
    pub fn read(&self, request: &GetGroupMessageStatus, cx: Context<'_>) -> Result<MessageStatusReport, Refusal> {
        let user = &request.resource.message.group.user_id;
        let receiver = self.receiver(&request.resource, cx)?.ok_or_else(not_found)?;
        if *user != self.sender && *user != receiver.address {
            return Err(denied());
        }
        match &receiver.status {
            MessageStatus::Sent => Err(not_found()),
            status => Ok(status.clone().into()),
        }
    }

    /// Takes a participant's `Displayed`.
    ///
    /// # Errors
    /// 403 for any participant but the user's own.
    pub fn report(&mut self, request: &SetGroupMessageStatus, cx: Context<'_>) -> Result<Outcome<()>, Refusal> {
        request.check()?;
        let user = &request.resource.message.group.user_id;
        let receiver = self.receiver(&request.resource, cx)?;
        if receiver.is_none_or(|receiver| receiver.address != *user) {
            return Err(denied());
        }
        Ok(Outcome::new((), self.update(user, MessageStatus::Displayed, cx)))
    }

    /// Takes what the network says of one receiver: `Delivered`, `Displayed` or `Failed`. News that
    /// would move its status back, or is of somebody else, changes nothing.
    ///
    /// The sender is told of the statuses that it asked for. Chat 6.18.
    #[must_use = "the notices must be sent"]
    pub fn update(&mut self, user: &Address, news: MessageStatus, cx: Context<'_>) -> Vec<Notice> {
        let index = self.receivers.iter().position(|receiver| receiver.address == *user);
        index.map_or_else(Vec::new, |index| self.update_at(index, &news, cx))
    }

    /// Learns the ids of the receivers who have left the message's `group` and come back. Call it
    /// whenever the row is loaded: their old ids go on working, and reports name the new ones.
    pub fn follow(&mut self, group: &Group) {
        for receiver in self.receivers.iter_mut().filter(|_| group.id() == self.group_id) {
            if let Some(id) = group.participant_id(&receiver.address).filter(|id| *id != receiver.participant_id) {
                receiver.later_id = Some(id.to_owned());
            }
        }
    }

    /// Forgets the message if its time has come. Where it is still on its way it has then failed.
    #[must_use = "the notices must be sent"]
    pub fn advance(&mut self, cx: Context<'_>) -> Vec<Notice> {
        if !cx.is_due(self.expires_at) {
            return Vec::new();
        }
        self.expires_at = None;
        (0..self.receivers.len()).flat_map(|index| self.update_at(index, &MessageStatus::Failed, cx)).collect()
    }

    /// When to [`advance`](Self::advance). `None` once the row can be deleted.
    pub fn deadline(&self) -> Option<Timestamp> {
        self.expires_at
    }

    /// The message's URL variables, as its sender sees them.
    pub fn resource(&self) -> GroupMessageResource {
        let group = GroupResource::new(&self.sender, self.group_id.as_str());
        GroupMessageResource::new(group, self.id.as_str())
    }

    /// The message's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Whom it is for, and how far it has come at each.
    pub fn receivers(&self) -> impl Iterator<Item = (&Address, &MessageStatus)> {
        self.receivers.iter().map(|receiver| (&receiver.address, &receiver.status))
    }

    /// Whether a URL is this message's, as its sender or a receiver sees it. Only they may fetch
    /// its media.
    pub fn is_at(&self, resource: &GroupMessageResource) -> bool {
        let user = &resource.group.user_id;
        self.has_ids(resource) && (*user == self.sender || self.receivers().any(|(address, _)| address == user))
    }

    fn has_ids(&self, resource: &GroupMessageResource) -> bool {
        resource.message_id == self.id && resource.group.session_id == self.group_id
    }

    /// The receiver that a URL names, by participant id or by address.
    fn receiver(&self, resource: &GroupMessageStatusResource, cx: Context<'_>) -> Result<Option<&Receiver>, Refusal> {
        if !self.has_ids(&resource.message) || cx.is_past(self.expires_at) {
            return Err(not_found());
        }
        if !self.is_at(&resource.message) {
            return Err(denied());
        }
        let id: &String = &resource.participant_id;
        let address: Option<Address> = named_address(id, &resource.message.group.user_id);
        Ok(self.receivers.iter().find(|receiver| {
            receiver.participant_id == *id
                || receiver.later_id.as_ref() == Some(id)
                || address.as_ref() == Some(&receiver.address)
        }))
    }

    fn update_at(&mut self, index: usize, news: &MessageStatus, cx: Context<'_>) -> Vec<Notice> {
        let message = self.resource();
        let receiver = &mut self.receivers[index];
        let reports = progress::advance(&mut receiver.status, news, &self.requested_reports);
        let id: &str = receiver.later_id.as_ref().unwrap_or(&receiver.participant_id);
        let participant = ParticipantResource::new(&message.group, id);
        let notice = |status: MessageStatus| {
            let notification = ChatMessageStatusNotification::new(status).with_link([
                cx.link(rel::CHAT_SESSION_INFORMATION, &message.group),
                cx.link(rel::CHAT_MESSAGE, &message),
                cx.link(rel::PARTICIPANT, &participant),
            ]);
            Notice::new(&self.sender, ChatKind::Group, notification)
        };
        reports.into_iter().map(notice).collect()
    }
}
