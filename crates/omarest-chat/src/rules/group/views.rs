//! A group as each of its users sees it, in responses and in notifications.

use omarest_common::{Address, Link, Refusal};

use super::{Group, Member, Standing};
use crate::model::*;
use crate::operations::{
    GetGroup, GetParticipant, ListParticipants, ParticipantResource, ParticipantStatusResource, ParticipantsResource,
};
use crate::rules::refusals::require_notifiable;
use crate::rules::{ChatKind, Context, Notice};

impl Group {
    /// The group, or `None` for a former participant. Chat 6.11.3.
    ///
    /// # Errors
    /// 403 for a stranger; 404 once the group is over.
    pub fn read(&self, request: &GetGroup, cx: Context<'_>) -> Result<Option<GroupChatSessionInformation>, Refusal> {
        Ok(match self.standing(&request.resource, cx)? {
            Standing::Member(_) => Some(self.document(&request.resource.user_id, cx)),
            Standing::Former => None,
        })
    }

    /// Those connected or invited, or `None` for a former participant. Chat 6.12.3.
    ///
    /// # Errors
    /// 403 for a stranger; 404 once the group is over.
    pub fn participants(
        &self,
        request: &ListParticipants,
        cx: Context<'_>,
    ) -> Result<Option<ParticipantList>, Refusal> {
        let user = &request.resource.group.user_id;
        match self.standing(&request.resource.group, cx) {
            Ok(Standing::Member(_)) => Ok(Some(self.participant_list(user, cx))),
            Ok(Standing::Former) => Ok(None),
            Err(refusal) => Err(refusal.with_link(self.participants_link(user, cx))),
        }
    }

    /// One participant. Chat 6.13.3.
    ///
    /// # Errors
    /// 403 unless the asking user is connected or invited; 404 for a participant that is not there.
    pub fn participant(&self, request: &GetParticipant, cx: Context<'_>) -> Result<ParticipantInformation, Refusal> {
        let member = &self.members[self.position(&request.resource, cx)?];
        Ok(self.participant_document(member, &request.resource.group.user_id, cx))
    }

    pub(super) fn document(&self, viewer: &Address, cx: Context<'_>) -> GroupChatSessionInformation {
        let mut document = self.request.clone();
        document.participant = self.participant_list(viewer, cx).participant;
        document.with_resource_url(cx.url(&self.resource(viewer)))
    }

    pub(super) fn participant_list(&self, viewer: &Address, cx: Context<'_>) -> ParticipantList {
        let documents = self.present(cx).map(|member| self.participant_document(member, viewer, cx));
        ParticipantList::new(documents).with_resource_url(self.participants_link(viewer, cx).href)
    }

    pub(super) fn participant_document(
        &self,
        member: &Member,
        viewer: &Address,
        cx: Context<'_>,
    ) -> ParticipantInformation {
        let mut document = member.request.clone().with_status(member.status());
        document.is_originator = (*member.address() == self.originator).then_some(true);
        document.with_resource_url(cx.url(&self.participant_resource(member, viewer)))
    }

    pub(super) fn participant_resource(&self, member: &Member, viewer: &Address) -> ParticipantResource {
        ParticipantResource::new(self.resource(viewer), member.id.as_str())
    }

    pub(super) fn participants_link(&self, viewer: &Address, cx: Context<'_>) -> Link {
        cx.link(rel::PARTICIPANT_LIST, &ParticipantsResource::new(self.resource(viewer)))
    }

    /// Chat 6.20.
    pub(super) fn invitation(&self, to: &Member, cx: Context<'_>) -> Notice {
        let own = self.participant_resource(to, to.address());
        let links = [
            self.link(to, cx),
            cx.link(rel::PARTICIPANT_INFORMATION, &own),
            cx.link(rel::PARTICIPANT_SESSION_STATUS, &ParticipantStatusResource::new(&own)),
        ];
        let participants = self.participant_list(to.address(), cx).participant;
        let mut invitation = GroupChatSessionInvitationNotification::new(participants);
        invitation.subject = self.request.subject.clone();
        invitation.is_closed = self.request.is_closed;
        Notice::new(to.address(), ChatKind::Group, invitation.with_link(links))
    }

    /// Chat 6.22.
    pub(super) fn status_notice<'a>(
        &self,
        to: &Member,
        statuses: impl IntoIterator<Item = (&'a Member, ParticipantStatus)>,
        cx: Context<'_>,
    ) -> Notice {
        let entry = |(member, status): (&Member, ParticipantStatus)| {
            let resource = self.participant_resource(member, to.address());
            let mut entry = ParticipantStatusEntry::new(member.address())
                .with_status(status)
                .with_your_own(member.id == to.id)
                .with_link([cx.link(rel::PARTICIPANT_INFORMATION, &resource)]);
            entry.name = member.request.name.clone();
            entry
        };
        let notification = ChatParticipantStatusNotification::new(statuses.into_iter().map(entry));
        Notice::new(to.address(), ChatKind::Group, notification.with_link([self.link(to, cx)]))
    }

    /// Chat 6.21.
    pub(super) fn announce_event(&self, event: &EventType, cx: Context<'_>) -> Vec<Notice> {
        let notice = |to: &Member| {
            let notification = ChatEventNotification::new(event.clone());
            Notice::new(to.address(), ChatKind::Group, notification.with_link([self.link(to, cx)]))
        };
        self.present(cx).map(notice).collect()
    }

    /// Refuses a group that could give one of its users too large a document, whatever their statuses come to be.
    pub(super) fn require_fit(&self, cx: Context<'_>) -> Result<(), Refusal> {
        let Some(viewer) = self.widest(self.members.iter(), cx) else {
            return Ok(());
        };
        let mut document: GroupChatSessionInformation = self.document(viewer.address(), cx);
        document.participant.iter_mut().for_each(|participant| participant.status = Some(ParticipantStatus::Connected));
        require_notifiable(&document, cx)?;
        let statuses = self.members.iter().map(|member| (member, ParticipantStatus::DisconnectedDeparted));
        require_notifiable(&self.status_notice(&viewer, statuses, cx).notification, cx)?;
        match self.members.len() {
            ..2 => Ok(()),
            2.. => require_notifiable(&self.invitation(&viewer, cx).notification, cx),
        }
    }

    /// A stand-in for `members` whose links are at least as long as those of any of them.
    pub(super) fn widest<'a>(&self, members: impl Iterator<Item = &'a Member>, cx: Context<'_>) -> Option<Member> {
        let member: &Member = members.max_by_key(|member| self.link(member, cx).href.as_str().len())?;
        let request: ParticipantInformation = ParticipantInformation::new(member.address());
        Some(Member { id: self.latest_id(), request, invited_until: None })
    }

    fn link(&self, viewer: &Member, cx: Context<'_>) -> Link {
        cx.link(rel::GROUP_CHAT_SESSION_INFORMATION, &self.resource(viewer.address()))
    }
}
