//! How a 1-1 session becomes a group.

use omarest_common::{Address, Link, Operation, Refusal, SeeOther};

use super::{BOTH, Session, SessionPhase, Successor};
use crate::model::exceptions::ANONYMIZATION_NOT_POSSIBLE;
use crate::model::{EventType, ParticipantInformation, ParticipantList, ParticipantStatus, rel};
use crate::operations::{AddParticipants, ExtendSession, GroupResource};
use crate::rules::conversation::Side;
use crate::rules::refusals::{conflict, denied, not_found};
use crate::rules::{Context, Group, Notice, Outcome};

impl Session {
    /// Starts a group with the asking user as its originator, and invites the other user and those
    /// listed. Chat 6.7.5.
    ///
    /// The asking user is redirected to the group from now on. The other keeps the session until it
    /// answers that invitation: call [`follow`](Self::follow) whenever the group has changed.
    ///
    /// # Errors
    /// 403 for an invited user who has not accepted; POL1040 if one user is anonymous, since a
    /// group shows addresses; POL1017 if the group would be too large; 409 if the session has a
    /// [group](Self::group_id) already, which calls for [`extend_again`](Self::extend_again).
    pub fn extend(
        &mut self,
        request: &ExtendSession,
        group_id: impl Into<String>,
        cx: Context<'_>,
    ) -> Result<(Group, Outcome<SeeOther>), Refusal> {
        request.check()?;
        let side = self.side(&request.resource.session, cx)?;
        if let Some(successor) = &self.successor {
            return Err(self.extended_already(successor, side, cx));
        }
        if (self.phase, side) == (SessionPhase::Invited, Side::Invitee) {
            return Err(denied());
        }
        if self.conversation.is_anonymous() {
            return Err(ANONYMIZATION_NOT_POSSIBLE.refusal([]));
        }
        let [user, other] = [side, side.other()].map(|side| {
            let party = self.conversation.party(side);
            let mut participant = ParticipantInformation::new(&party.address);
            participant.name = party.name.clone();
            participant
        });
        let subject = self.request.subject.clone();
        let (group, notices) = Group::extend(group_id.into(), subject, user, other, &request.extension, cx)?;

        let successor = Successor { group_id: group.id().to_owned(), extended_by: side };
        let response = self.group_url(&successor, side, cx);
        self.successor = Some(successor);
        self.deadline = Some(cx.after(cx.policy.invitation_timeout));
        Ok((group, Outcome::new(response, notices)))
    }

    /// Answers an extension of a session that has its `group` already. Those listed who are not in
    /// the group are invited, as by [`Group::add`], so a repeat changes nothing.
    ///
    /// # Errors
    /// 409 if the group is to be closed and is not, or the asking user has yet to join it; those of
    /// [`Group::add`].
    pub fn extend_again(
        &self,
        request: &ExtendSession,
        group: &mut Group,
        cx: Context<'_>,
    ) -> Result<Outcome<SeeOther>, Refusal> {
        request.check()?;
        let side: Side = self.side(&request.resource.session, cx)?;
        let successor: &Successor =
            self.successor.as_ref().filter(|s| s.group_id == group.id()).ok_or_else(not_found)?;
        let user: &Address = &self.conversation.party(side).address;
        let mut missing: Vec<ParticipantInformation> = request.extension.participants().to_vec();
        missing.retain(|listed| !listed.address.is_auth() && listed.address != *user);
        // The session's other user came into the group without the correlator that it was listed with.
        let other: &Address = &self.conversation.party(side.other()).address;
        missing.iter_mut().filter(|listed| listed.address == *other).for_each(|listed| listed.client_correlator = None);
        missing = group.without_departed(&missing, user, cx);
        missing.retain(|listed| group.status_of(&listed.address).is_none());
        let may_go_on: bool = match group.status_of(user) {
            Some(ParticipantStatus::Connected) => true,
            Some(_) => missing.is_empty(),
            None => false,
        };
        if !may_go_on || (request.extension.is_closed() && !group.is_closed()) {
            return Err(self.extended_already(successor, side, cx));
        }
        let mut notices: Vec<Notice> = Vec::new();
        if !missing.is_empty() {
            let resource: GroupResource = GroupResource::new(user, group.id());
            notices = group.add(&AddParticipants::new(resource, ParticipantList::new(missing)), cx)?.notices;
        }
        Ok(Outcome::new(self.group_url(successor, side, cx), notices))
    }

    /// Ends an extended session once the other user has answered the invitation to its `group`.
    /// Any other group changes nothing.
    #[must_use = "the notices must be sent"]
    pub fn follow(&mut self, group: &Group, cx: Context<'_>) -> Vec<Notice> {
        let is_answered = self.successor.as_ref().is_some_and(|successor| {
            let other = &self.conversation.party(successor.extended_by.other()).address;
            successor.group_id == group.id() && group.status_of(other) != Some(ParticipantStatus::Invited)
        });
        if !is_answered || !self.is_open() {
            return Vec::new();
        }
        self.close(BOTH, EventType::SessionEnded, cx)
    }

    /// The id of the group that the session has been extended to.
    pub fn group_id(&self) -> Option<&str> {
        self.successor.as_ref().map(|successor| successor.group_id.as_str())
    }

    /// A redirection would not do: to an extension, 303 is the answer that means success.
    fn extended_already(&self, successor: &Successor, side: Side, cx: Context<'_>) -> Refusal {
        let group: Link = Link::new(rel::GROUP_CHAT_SESSION_INFORMATION, self.group_url(successor, side, cx).location);
        conflict("participant", "the session has become a group").with_link(group)
    }
}
