//! Groups: inviting, leaving and re-joining.

use super::messages::Kind;
use super::*;

impl<H: Host> Simulation<'_, '_, H> {
    pub(super) fn act_in_a_group(&mut self) {
        let Some(index) = self.recent(self.groups.len()).filter(|_| self.chance(11, 12)) else {
            return self.create_group();
        };
        let group = self.groups[index].clone();
        match self.below(32) {
            0..=7 => self.accept_an_invitation(),
            8..=14 => self.send_in_a_group(&group),
            15..=19 => {
                let address = USERS[self.user()];
                if address != group.user_id.as_str() {
                    let participant = ParticipantInformation::new(address).with_name(self.padding());
                    self.add(&group, participant);
                }
            }
            20..=23 => self.remove(&group, &group.user_id),
            24 => {
                let address = USERS[self.user()].into();
                self.remove(&group, &address);
            }
            25..=29 => self.rejoin(),
            30 => drop(self.call(DeleteGroup::on(group))),
            _ => {
                if let Ok(list) = self.call(ListGroups::new(&group.user_id)) {
                    self.check_size(&list);
                }
            }
        }
    }

    pub(super) fn hear_in_a_group(&mut self, group: &GroupResource, notification: &Notification) {
        if let Notification::GroupInvitation(invitation) = notification {
            let own = invitation.link.href(rel::PARTICIPANT_INFORMATION).unwrap();
            self.group_invitations.push(ParticipantResource::from_url(own).unwrap());
            self.groups.push(group.clone());
        }
    }

    /// The participants, if the user is one of them.
    pub(super) fn read_group(&mut self, group: &GroupResource) -> Option<Vec<ParticipantInformation>> {
        let document = self.call(GetGroup::on(group)).ok()??;
        self.check_size(&document);
        Some(document.participant)
    }

    /// The URL that `address` has in a group at this moment, as the group's user sees it.
    pub(super) fn participant(&mut self, group: &GroupResource, address: &Address) -> Option<ParticipantResource> {
        let participant = self.read_group(group)?.into_iter().find(|participant| participant.address == *address)?;
        ParticipantResource::from_url(participant.resource_url?).ok()
    }

    pub(super) fn check_group_invitations_arrived(&mut self, user: User) {
        let ids: BTreeSet<String> = self.groups.iter().map(|group| group.session_id.clone()).collect();
        for id in ids {
            let participants = self.read_group(&GroupResource::new(USERS[user], id)).unwrap_or_default();
            let own = participants.into_iter().find(|participant| participant.address.as_str() == USERS[user]);
            if let Some(own) = own.filter(|own| own.status == Some(ParticipantStatus::Invited)) {
                let resource = ParticipantResource::from_url(own.resource_url.unwrap()).unwrap();
                let has_arrived = self.group_invitations.contains(&resource);
                self.check(Promise::Delivery, "a pending invitation to a group arrives", has_arrived, resource);
            }
        }
    }

    fn create_group(&mut self) {
        let user = self.user();
        let invited: BTreeSet<User> = (0..3).map(|_| self.other_than(user)).collect();
        let mut information = GroupChatSessionInformation::new()
            .with_participant(invited.into_iter().map(|user| ParticipantInformation::new(USERS[user])))
            .with_subject(self.padding())
            .with_is_closed(self.chance(1, 5));
        information.client_correlator = self.chance(1, 3).then(|| format!("g{}", self.groups.len()));
        let Ok(created) = self.call(CreateGroup::new(USERS[user], information.clone())) else {
            return;
        };
        self.check_size(created.resource.as_ref().unwrap());
        if information.client_correlator.is_some() {
            let again = self.call(CreateGroup::new(USERS[user], information)).map(|again| again.location);
            self.check(Promise::Success, "a repeat makes no group", again.ok() == Some(created.location.clone()), ());
        }
        self.groups.push(GroupResource::from_url(created.location).unwrap());
    }

    fn accept_an_invitation(&mut self) {
        let Some(index) = self.recent(self.group_invitations.len()) else {
            return;
        };
        let own = self.group_invitations[index].clone();
        let is_current = self.participant(&own.group, &own.group.user_id).as_ref() == Some(&own);
        let answer = self.call(AcceptGroup::new(&own, ParticipantStatus::Connected));
        self.check(Promise::Links, "an invitation's link works while it stands", answer.is_ok() == is_current, &own);
        if answer.is_ok() {
            self.left.remove(&own.group);
        }
    }

    fn send_in_a_group(&mut self, group: &GroupResource) {
        let (message, kind) = self.compose();
        let Ok(created) = self.call(SendGroupMessage::new(group, message)) else {
            return;
        };
        self.check(Promise::Bounds, "an external attachment has a full URL", kind != Kind::PartialLink, ());
        let receivers = (self.read_group(group).unwrap_or_default().into_iter())
            .filter(|other| other.status == Some(ParticipantStatus::Connected) && other.address != group.user_id)
            .filter_map(|other| user_of(&other.address));
        self.note_sent_to_a_group(GroupMessageResource::from_url(created.location).unwrap(), receivers.collect(), kind);
    }

    fn add(&mut self, group: &GroupResource, participant: ParticipantInformation) -> u16 {
        let answer = self.call(AddParticipants::new(group, participant.clone()));
        if let Ok(AddedParticipants::One(created)) = &answer {
            let read = self.call(GetParticipant::on(ParticipantResource::from_url(&created.location).unwrap()));
            let is_same = read.is_ok_and(|read| read.address == participant.address);
            self.check(Promise::Links, "a participant's URL leads to that participant", is_same, &created.location);
            self.read_group(group);
        }
        status_of(&answer)
    }

    fn remove(&mut self, group: &GroupResource, address: &Address) {
        let Some(participant) = self.participant(group, address) else {
            return;
        };
        if self.call(DeleteParticipant::on(participant)).is_err() {
            return;
        }
        let theirs = GroupResource::new(address, &group.session_id);
        let is_gone = self.read_group(&theirs).is_none();
        self.check(Promise::Links, "the participant who is removed is the one named", is_gone, &theirs);
        match theirs == *group {
            true => self.left.insert(theirs, self.now),
            false => self.left.remove(&theirs),
        };
    }

    fn rejoin(&mut self) {
        let index = self.below(self.left.len());
        let Some((group, since)) = self.left.iter().nth(index).map(|(group, since)| (group.clone(), *since)) else {
            return;
        };
        self.left.remove(&group);
        let goes_on = USERS.iter().any(|user| self.read_group(&GroupResource::new(*user, &group.session_id)).is_some());
        let own = ParticipantInformation::new(&group.user_id).with_status(ParticipantStatus::Connected);
        let status = self.add(&group, own);
        if goes_on && self.now < since.saturating_add(self.policy.rejoin_period) {
            self.check(Promise::Links, "who left can re-join if there is room", matches!(status, 200 | 413), status);
        }
    }
}
