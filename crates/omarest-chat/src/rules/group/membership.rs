//! Joining and leaving a group.

use omarest_common::codec::Timestamp;
use omarest_common::exceptions::DUPLICATED_ADDRESSES;
use omarest_common::http::StatusCode;
use omarest_common::{Address, Created, Operation, Refusal};

use super::{Former, Group, ID_PREFIX, Member, Standing, named_address, require_room, resolve};
use crate::model::exceptions::{GROUP_CLOSED, TOO_MANY_PARTICIPANTS};
use crate::model::{ParticipantInformation, ParticipantStatus};
use crate::operations::{
    AcceptGroup, AddParticipants, AddedParticipants, DeleteParticipant, GroupResource, ParticipantResource,
};
use crate::rules::refusals::{correlator_in_use, denied, not_found, require_portable, require_user, unavailable};
use crate::rules::{Context, Notice, Outcome};

impl Group {
    /// Invites more users, or lets a former participant who names itself re-join under a new id.
    /// Chat 6.12.5.
    ///
    /// A participant that was added before with the same client correlator is not added again, even if
    /// it has declined or left since.
    ///
    /// # Errors
    /// POL1029 for a new user in a closed group; POL1017 if the group would be too large; POL0013
    /// for somebody who is there already; 409 for a correlator in use; 403 for a user who may not
    /// invite or re-join; 413 if the group's documents would be too large. Nobody is added unless all can be.
    pub fn add(&mut self, request: &AddParticipants, cx: Context<'_>) -> Result<Outcome<AddedParticipants>, Refusal> {
        request.check()?;
        require_portable(&request.participants, cx)?;
        let resource = &request.resource.group;
        let user = &resource.user_id;
        let listed: Vec<ParticipantInformation> =
            (request.participants.participants().iter()).map(|participant| resolve(participant, user)).collect();
        let is_rejoining = self
            .admission(resource, &listed, cx)
            .map_err(|refusal| refusal.with_link(self.participants_link(user, cx)))?;

        // Whether the group's documents still fit shows only once it has grown.
        let mut grown: Self = self.clone();
        grown.members.retain(|member| !member.has_timed_out(cx));
        let (is_repeat, notices): (bool, Vec<Notice>) = if is_rejoining {
            (false, grown.rejoin(&listed[0], cx)?)
        } else {
            require_room(&listed, cx)?;
            let new: Vec<ParticipantInformation> = grown.newcomers(&grown.without_departed(&listed, user, cx), cx)?;
            (new.is_empty(), grown.invite(new, cx)?)
        };
        *self = grown;
        let only = if let [only] = &listed[..] { self.added(only, cx) } else { None };
        let response = match only {
            Some((member, status)) => {
                let url = cx.url(&self.participant_resource(&member, user));
                let mut document = self.participant_document(&member, user, cx);
                document.status = Some(status);
                AddedParticipants::One(match is_repeat {
                    true => Created::repeated(url, document),
                    false => Created::new(url, document),
                })
            }
            None => AddedParticipants::Many(self.participant_list(user, cx)),
        };
        Ok(Outcome::new(response, notices))
    }

    /// An invited user accepts, and all who are connected are told. Accepting again changes
    /// nothing. Chat 6.14.4.
    ///
    /// # Errors
    /// 403 for another user's participant; 404 for one that is not there.
    pub fn accept(&mut self, request: &AcceptGroup, cx: Context<'_>) -> Result<Outcome<()>, Refusal> {
        request.check()?;
        let resource = &request.resource.participant;
        let user = &resource.group.user_id;
        let index = self.position(resource, cx)?;
        let member = &mut self.members[index];
        if member.address() != user {
            return Err(denied());
        }
        let notices = match member.invited_until.take() {
            Some(_) => self.welcome(user, cx),
            None => Vec::new(),
        };
        Ok(Outcome::new((), notices))
    }

    /// A user declines or leaves, or the originator removes somebody. Those connected are told,
    /// and so is a user who was removed. Chat 6.13.6.
    ///
    /// # Errors
    /// 403 for another user's participant, unless the originator asks; POL2006 if the policy has no
    /// removal; 404 for a participant that is not there.
    pub fn remove(&mut self, request: &DeleteParticipant, cx: Context<'_>) -> Result<Outcome<()>, Refusal> {
        let resource = &request.resource;
        let user = &resource.group.user_id;
        let index = self.position(resource, cx)?;
        let was_removed = self.members[index].address() != user;
        if was_removed && *self.connected(&resource.group, cx)?.address() != self.originator {
            return Err(denied());
        }
        if was_removed && !cx.policy.participant_removal {
            return Err(unavailable("removing a participant"));
        }

        let member = self.members.remove(index);
        let status: ParticipantStatus = disconnected(was_removed);
        let told = self.members.iter().filter(|other| other.is_connected());
        let mut notices: Vec<Notice> = (told.chain(was_removed.then_some(&member)))
            .map(|to| self.status_notice(to, [(&member, status.clone())], cx))
            .collect();

        self.remember(&member, was_removed, cx);
        self.touch(cx);
        if *member.address() == self.originator && cx.policy.group_ends_with_originator {
            notices.append(&mut self.dissolve(cx));
        }
        self.linger_if_empty();
        Ok(Outcome::new((), notices))
    }

    /// Where the participant that a URL names is among the members.
    pub(super) fn position(&self, resource: &ParticipantResource, cx: Context<'_>) -> Result<usize, Refusal> {
        let standing = self.standing(&resource.group, cx)?;
        let address: Option<Address> = named_address(&resource.participant_id, &resource.group.user_id);
        let is_named = |member: &Member| {
            (member.id == resource.participant_id || Some(member.address()) == address.as_ref())
                && !member.has_timed_out(cx)
        };
        let index = self.members.iter().position(is_named).ok_or_else(not_found)?;
        match standing {
            Standing::Member(_) => Ok(index),
            Standing::Former => Err(denied()),
        }
    }

    pub(super) fn admit(&mut self, request: ParticipantInformation, invited_until: Option<Timestamp>) {
        self.admitted = self.admitted.saturating_add(1);
        self.members.push(Member { id: self.latest_id(), request, invited_until });
    }

    pub(super) fn latest_id(&self) -> String {
        format!("{ID_PREFIX}{:03}", self.admitted)
    }

    pub(super) fn invite(
        &mut self,
        invited: Vec<ParticipantInformation>,
        cx: Context<'_>,
    ) -> Result<Vec<Notice>, Refusal> {
        let first = self.members.len();
        for request in invited {
            self.admit(request, Some(cx.after(cx.policy.invitation_timeout)));
        }
        self.require_fit(cx)?;
        self.touch(cx);
        Ok(self.members[first..].iter().map(|member| self.invitation(member, cx)).collect())
    }

    /// Those listed, less the former participants whom an earlier attempt at the same request added. One with no
    /// correlator goes by the others'.
    pub(in crate::rules) fn without_departed(
        &self,
        listed: &[ParticipantInformation],
        user: &Address,
        cx: Context<'_>,
    ) -> Vec<ParticipantInformation> {
        // An originator who has removed somebody knows that they were added.
        let former = |listed: &ParticipantInformation| {
            self.former(&listed.address, cx).filter(|former| !former.was_removed || *user != self.originator)
        };
        let was_added = |listed: &ParticipantInformation| {
            let before: Option<&(String, String)> = former(listed).and_then(|former| former.added_as.as_ref());
            before.is_some_and(|(tag, _)| Some(tag.as_str()) == correlator(listed))
                || self.members.iter().any(|member| member.request == *listed)
        };
        let mut tagged = listed.iter().filter(|listed| correlator(listed).is_some()).peekable();
        let is_repeat: bool = tagged.peek().is_some() && tagged.all(was_added);
        let has_departed = |listed: &ParticipantInformation| {
            former(listed).is_some() && if correlator(listed).is_some() { was_added(listed) } else { is_repeat }
        };
        listed.iter().filter(|listed| !has_departed(listed)).cloned().collect()
    }

    /// What a listed participant has become, whether it is still there or not.
    fn added(&self, listed: &ParticipantInformation, cx: Context<'_>) -> Option<(Member, ParticipantStatus)> {
        if let Some(member) = self.members.iter().find(|member| *member.address() == listed.address) {
            return Some((member.clone(), member.status()));
        }
        let former: &Former = self.former(&listed.address, cx)?;
        let id: String = former.added_as.clone()?.1;
        Some((Member { id, request: listed.clone(), invited_until: None }, disconnected(former.was_removed)))
    }

    /// A user who has been invited again meanwhile keeps that id, so the invitation's links still work.
    fn rejoin(&mut self, own: &ParticipantInformation, cx: Context<'_>) -> Result<Vec<Notice>, Refusal> {
        let index: Option<usize> = self.members.iter().position(|member| *member.address() == own.address);
        let invited: Option<Member> = index.map(|index| self.members.remove(index));
        self.newcomers(std::slice::from_ref(own), cx)?;
        match invited {
            Some(Member { id, .. }) => self.members.push(Member { id, request: own.clone(), invited_until: None }),
            None => self.admit(own.clone(), None),
        }
        self.require_fit(cx)?;
        Ok(self.welcome(&own.address, cx))
    }

    /// Whether the asking user may add these participants; `true` if that is re-joining.
    fn admission(
        &self,
        resource: &GroupResource,
        listed: &[ParticipantInformation],
        cx: Context<'_>,
    ) -> Result<bool, Refusal> {
        let user = &resource.user_id;
        let names_itself = matches!(listed, [only] if only.address == *user);
        let may_invite = *user == self.originator || cx.policy.participants_may_invite;
        let may_rejoin: bool = names_itself && self.former(user, cx).is_some_and(|former| !former.was_removed);
        match self.standing(resource, cx) {
            Ok(Standing::Member(member)) if member.is_connected() && (may_invite || names_itself) => Ok(false),
            Ok(Standing::Former) if self.members.is_empty() => Err(not_found()),
            Ok(_) if may_rejoin => Ok(true),
            Ok(_) => Err(denied()),
            Err(refusal) => {
                let is_stranger = refusal.status() == StatusCode::FORBIDDEN;
                let is_shut_out = is_stranger && names_itself && self.request.is_closed();
                Err(if is_shut_out { GROUP_CLOSED.refusal([]) } else { refusal })
            }
        }
    }

    /// Those listed who are not repeats, provided that all of them can be added.
    fn newcomers(
        &self,
        listed: &[ParticipantInformation],
        cx: Context<'_>,
    ) -> Result<Vec<ParticipantInformation>, Refusal> {
        require_room(listed, cx)?;
        let mut new = Vec::new();
        for participant in listed {
            let (address, correlator) = (&participant.address, &participant.client_correlator);
            require_user(address, "participant")?;
            let tagged = |member: &&Member| {
                correlator.as_ref().is_some_and(|text| !text.is_empty())
                    && member.request.client_correlator == *correlator
            };
            if self.present(cx).filter(tagged).any(|member| member.request == *participant) {
                continue;
            }
            if self.present(cx).any(|member| tagged(&member)) {
                return Err(correlator_in_use(correlator.as_deref()));
            }
            if self.present(cx).any(|member| member.address() == address) {
                return Err(DUPLICATED_ADDRESSES.refusal([address.as_str()]));
            }
            if self.is_closed() && self.former(address, cx).is_none() {
                return Err(GROUP_CLOSED.refusal([]));
            }
            new.push(participant.clone());
        }
        if !new.is_empty() && self.present(cx).count() + new.len() > cx.policy.max_participants {
            return Err(TOO_MANY_PARTICIPANTS.refusal([]));
        }
        Ok(new)
    }

    /// Tells all who are connected that a user has joined, and that user who else is there.
    fn welcome(&mut self, user: &Address, cx: Context<'_>) -> Vec<Notice> {
        self.has_started |= *user != self.originator;
        self.former.retain(|former| former.address != *user);
        self.touch(cx);
        let connected = || self.members.iter().filter(|member| member.is_connected());
        let notice = |to: &Member| {
            let joined = connected().filter(|member| member.address() == user);
            let others = connected().filter(|member| member.address() != user);
            let count = if to.address() == user { usize::MAX } else { 1 };
            let entries = joined.chain(others).take(count);
            self.status_notice(to, entries.map(|member| (member, member.status())), cx)
        };
        connected().map(notice).collect()
    }

    fn remember(&mut self, member: &Member, was_removed: bool, cx: Context<'_>) {
        self.former.retain(|former| former.address != *member.address());
        self.former.push(Former {
            address: member.address().clone(),
            was_removed,
            until: cx.after(cx.policy.rejoin_period),
            added_as: correlator(&member.request).map(|tag| (tag.to_owned(), member.id.clone())),
        });
        self.former.retain(|former| cx.now < former.until);
        let excess = self.former.len().saturating_sub(cx.policy.max_participants);
        self.former.drain(..excess);
    }
}

fn correlator(participant: &ParticipantInformation) -> Option<&str> {
    participant.client_correlator.as_deref().filter(|text| !text.is_empty())
}

fn disconnected(was_removed: bool) -> ParticipantStatus {
    if was_removed { ParticipantStatus::DisconnectedBooted } else { ParticipantStatus::DisconnectedDeparted }
}
