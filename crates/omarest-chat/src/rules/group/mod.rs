//! A group session.

mod membership;
mod views;

use omarest_common::codec::Timestamp;
use omarest_common::{Address, Created, Operation, Refusal};
use serde::{Deserialize, Serialize};

use super::content::{Envelope, Sender, requested_reports};
use super::refusals::{
    correlator_in_use, denied, no_valid_address, not_found, require_notifiable, require_portable, require_user,
};
use super::{ChatKind, Context, GroupMessage, Notice, Outcome};
use crate::model::exceptions::{GROUP_TERMINATION_NOT_SUPPORTED, TOO_MANY_PARTICIPANTS};
use crate::model::{EventType, GroupChatSessionInformation, ParticipantInformation, ParticipantStatus, rel};
use crate::operations::{
    CreateGroup, DeleteGroup, Extension, GroupMessageResource, GroupMessageStatusResource, GroupResource,
    OutgoingContent, SendGroupMessage,
};
use omarest_common::StateVersion;

const ID_PREFIX: &str = "part";

/// A group session with its participants, as a server stores it. Chat 5.3.8 to 5.3.10 and 6.10 to
/// 6.15.
///
/// One row serves all its users; look it up by its id. A user who was never in it gets 403, and
/// everybody gets 404 once it is over. Where a URL has a participant's id, the participant's
/// address will do too, as in the examples of Chat 6.16, unless it has the form of an id.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    version: StateVersion,
    id: String,
    originator: Address,
    /// As submitted, to recognize a repeat.
    #[serde(with = "crate::rules::kept")]
    request: GroupChatSessionInformation,
    /// Those connected or invited. The policy bounds their number, so a scan is cheap.
    members: Vec<Member>,
    /// Those who left, oldest first. Bounded likewise.
    former: Vec<Former>,
    /// How many participant ids have been given out.
    admitted: u64,
    /// Whether anybody has accepted an invitation, which turns cancelling into terminating.
    has_started: bool,
    /// When the group is idle or, with no members left, when it is forgotten.
    expires_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Member {
    id: String,
    /// As submitted, to recognize a repeat.
    #[serde(with = "crate::rules::kept")]
    request: ParticipantInformation,
    /// `None` once connected.
    invited_until: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Former {
    address: Address,
    was_removed: bool,
    until: Timestamp,
    /// The client correlator under which it was added and the id that it got, to recognize a repeat.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    added_as: Option<(String, String)>,
}

/// What a user is to a group, short of being a stranger.
enum Standing<'a> {
    Member(&'a Member),
    Former,
}

impl Member {
    fn address(&self) -> &Address {
        &self.request.address
    }

    fn is_connected(&self) -> bool {
        self.invited_until.is_none()
    }

    fn has_timed_out(&self, cx: Context<'_>) -> bool {
        cx.is_due(self.invited_until)
    }

    fn status(&self) -> ParticipantStatus {
        match self.invited_until {
            None => ParticipantStatus::Connected,
            Some(_) => ParticipantStatus::Invited,
        }
    }
}

impl Group {
    /// Creates a group and invites its participants. The asking user is its originator, listed or
    /// not. Chat 6.10.5.
    ///
    /// # Errors
    /// POL1017 if it would be too large; 400 if nobody else is listed.
    pub fn create(
        request: &CreateGroup,
        id: impl Into<String>,
        cx: Context<'_>,
    ) -> Result<(Self, Outcome<Created<GroupChatSessionInformation>>), Refusal> {
        request.check()?;
        let user = &request.resource.user_id;
        let (group, notices) = Self::open(id.into(), user, request.group.clone(), cx)?;
        let created = Created::new(cx.url(&group.resource(user)), group.document(user, cx));
        Ok((group, Outcome::new(created, notices)))
    }

    /// Answers a request that bears this group's client correlator.
    ///
    /// # Errors
    /// 409 unless it is the request that created the group, and its sender is still there.
    pub fn repeat(
        &self,
        request: &CreateGroup,
        cx: Context<'_>,
    ) -> Result<Created<GroupChatSessionInformation>, Refusal> {
        let user = &request.resource.user_id;
        let resource = self.resource(user);
        if *user != self.originator || request.group != self.request || self.member(&resource, cx).is_err() {
            return Err(correlator_in_use(self.client_correlator()));
        }
        Ok(Created::repeated(cx.url(&resource), self.document(user, cx)))
    }

    /// The originator cancels the group or, once somebody has accepted, terminates it. Chat 6.11.6.
    ///
    /// # Errors
    /// 403 for anybody else; POL1018 if the policy has no termination.
    pub fn delete(&mut self, request: &DeleteGroup, cx: Context<'_>) -> Result<Outcome<()>, Refusal> {
        if *self.connected(&request.resource, cx)?.address() != self.originator {
            return Err(denied());
        }
        if self.has_started && !cx.policy.group_termination {
            return Err(GROUP_TERMINATION_NOT_SUPPORTED.refusal([]));
        }
        Ok(Outcome::new((), self.terminate(cx)))
    }

    /// Sends a message to everybody else who is connected. Chat 6.15.5.
    ///
    /// # Errors
    /// 403 unless the sender is connected; 400 for text that a receiver of XML could not be given.
    pub fn send(
        &mut self,
        request: &SendGroupMessage,
        message_id: impl Into<String>,
        cx: Context<'_>,
    ) -> Result<(GroupMessage, Outcome<Created<OutgoingContent>>), Refusal> {
        request.check()?;
        let sender = self.connected(&request.resource.group, cx)?;
        let id: String = message_id.into();
        let notification = |to: &Member| self.envelope(sender, to, &id, cx).notification(&request.message, cx.now);
        let receivers = (self.members.iter()).filter(|member| member.is_connected() && member.id != sender.id);
        require_notifiable(&notification(&self.widest(receivers.clone(), cx).unwrap_or_else(|| sender.clone())), cx)?;
        let notice =
            |to: &Member| Notice::new(to.address(), ChatKind::Group, notification(to)).with_message_id(id.as_str());
        let notices = receivers.clone().map(notice).collect();
        let resource = GroupMessageResource::new(self.resource(sender.address()), id.as_str());
        let message = GroupMessage::new(
            &resource,
            receivers.map(|member| (member.id.as_str(), member.address())),
            requested_reports(&request.message.content, cx.policy),
            cx,
        );
        self.touch(cx);
        Ok((message, Outcome::new(Created::reference(cx.url(&resource)), notices)))
    }

    /// Drops invitations that have timed out, of which nobody is told (Chat 5.2.2.5), and ends the
    /// group if it has been idle for too long.
    #[must_use = "the notices must be sent"]
    pub fn advance(&mut self, cx: Context<'_>) -> Vec<Notice> {
        self.members.retain(|member| !member.has_timed_out(cx));
        if cx.is_due(self.expires_at) {
            return self.terminate(cx);
        }
        self.linger_if_empty();
        Vec::new()
    }

    /// Ends the group for a reason of the provider's, and tells its participants.
    #[must_use = "the notices must be sent"]
    pub fn terminate(&mut self, cx: Context<'_>) -> Vec<Notice> {
        let notices = self.dissolve(cx);
        self.former.clear();
        self.expires_at = None;
        notices
    }

    /// When to [`advance`](Self::advance). `None` once the row can be deleted.
    pub fn deadline(&self) -> Option<Timestamp> {
        let invitations = self.members.iter().filter_map(|member| member.invited_until);
        invitations.chain(self.expires_at).min()
    }

    /// The session's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Who started it.
    pub fn originator(&self) -> &Address {
        &self.originator
    }

    /// The tag under which the originator created it.
    pub fn client_correlator(&self) -> Option<&str> {
        self.request.client_correlator.as_deref().filter(|correlator| !correlator.is_empty())
    }

    /// Who is connected or invited: the users in whose list of groups this one appears.
    pub fn users(&self) -> impl Iterator<Item = &Address> {
        self.members.iter().map(Member::address)
    }

    /// `Connected`, `Invited`, or `None` for anybody else.
    pub fn status_of(&self, user: &Address) -> Option<ParticipantStatus> {
        let member = self.members.iter().find(|member| member.address() == user);
        member.map(Member::status)
    }

    pub(super) fn is_closed(&self) -> bool {
        self.request.is_closed()
    }

    /// The id that a user has at present.
    pub(super) fn participant_id(&self, user: &Address) -> Option<&str> {
        self.members.iter().find(|member| member.address() == user).map(|member| member.id.as_str())
    }

    /// Whether both were started by the same request.
    pub(super) fn has_same_origin(&self, other: &Self) -> bool {
        (&self.originator, &self.request) == (&other.originator, &other.request)
    }

    /// The group that a 1-1 session becomes. Clients differ on whether they list its two users.
    pub(super) fn extend(
        id: String,
        subject: Option<String>,
        user: ParticipantInformation,
        other: ParticipantInformation,
        extension: &Extension,
        cx: Context<'_>,
    ) -> Result<(Self, Vec<Notice>), Refusal> {
        require_room(extension.participants(), cx)?;
        let originator = user.address.clone();
        let mut request = GroupChatSessionInformation::new().with_participant([user, other]);
        let is_new = |listed: &&ParticipantInformation| {
            let is_listed = |known: &ParticipantInformation| known.address == listed.address;
            !listed.address.is_auth() && !request.participant.iter().any(is_listed)
        };
        let added: Vec<_> = extension.participants().iter().filter(is_new).cloned().collect();
        request.participant.extend(added);
        request.subject = subject;
        request.is_closed = extension.is_closed().then_some(true);
        Self::open(id, &originator, request, cx)
    }

    fn open(
        id: String,
        originator: &Address,
        request: GroupChatSessionInformation,
        cx: Context<'_>,
    ) -> Result<(Self, Vec<Notice>), Refusal> {
        require_user(originator, "userId")?;
        require_room(&request.participant, cx)?;
        require_portable(&request, cx)?;
        let (own, invited): (Vec<_>, Vec<_>) = (request.participant.iter())
            .map(|participant| resolve(participant, originator))
            .partition(|participant| participant.address == *originator);
        if invited.is_empty() {
            return Err(no_valid_address("participant"));
        }
        if invited.len() >= cx.policy.max_participants {
            return Err(TOO_MANY_PARTICIPANTS.refusal([]));
        }
        invited.iter().try_for_each(|invitee| require_user(&invitee.address, "participant"))?;

        let mut group = Self {
            version: StateVersion,
            id,
            originator: originator.clone(),
            request,
            members: Vec::new(),
            former: Vec::new(),
            admitted: 0,
            has_started: false,
            expires_at: None,
        };
        let own = own.into_iter().next();
        group.admit(own.unwrap_or_else(|| ParticipantInformation::new(originator)), None);
        let notices = group.invite(invited, cx)?;
        Ok((group, notices))
    }

    fn standing(&self, resource: &GroupResource, cx: Context<'_>) -> Result<Standing<'_>, Refusal> {
        if resource.session_id != self.id || cx.is_past(self.expires_at) {
            return Err(not_found());
        }
        let user = &resource.user_id;
        let member = self.present(cx).find(|member| member.address() == user);
        let former = || self.former(user, cx).map(|_| Standing::Former);
        let stranger = || {
            if self.members.is_empty() { not_found() } else { denied() }
        };
        member.map(Standing::Member).or_else(former).ok_or_else(stranger)
    }

    fn former(&self, user: &Address, cx: Context<'_>) -> Option<&Former> {
        self.former.iter().find(|former| former.address == *user && cx.now < former.until)
    }

    /// The asking user, who must be connected or invited.
    fn member(&self, resource: &GroupResource, cx: Context<'_>) -> Result<&Member, Refusal> {
        match self.standing(resource, cx)? {
            Standing::Member(member) => Ok(member),
            Standing::Former => Err(denied()),
        }
    }

    /// The asking user, who must be connected.
    fn connected(&self, resource: &GroupResource, cx: Context<'_>) -> Result<&Member, Refusal> {
        let member = self.member(resource, cx)?;
        member.is_connected().then_some(member).ok_or_else(denied)
    }

    /// The members, less those whom the next `advance` will drop.
    fn present(&self, cx: Context<'_>) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(move |member| !member.has_timed_out(cx))
    }

    fn resource(&self, user: &Address) -> GroupResource {
        GroupResource::new(user, self.id.as_str())
    }

    fn envelope(&self, from: &Member, to: &Member, message_id: &str, cx: Context<'_>) -> Envelope {
        let group = self.resource(to.address());
        let message = GroupMessageResource::new(&group, message_id);
        Envelope {
            sender: Sender {
                addresses: vec![from.address().clone()],
                name: from.request.name.clone(),
                anonymization: None,
            },
            session: cx.link(rel::GROUP_CHAT_SESSION_INFORMATION, &group),
            message: cx.url(&message),
            status: cx.url(&GroupMessageStatusResource::new(&message, to.id.as_str())),
        }
    }

    fn touch(&mut self, cx: Context<'_>) {
        self.expires_at = Some(cx.after(cx.policy.idle_timeout));
    }

    /// Sends everybody away.
    fn dissolve(&mut self, cx: Context<'_>) -> Vec<Notice> {
        let event = match self.has_started {
            true => EventType::SessionEnded,
            false => EventType::SessionCancelled,
        };
        let notices = self.announce_event(&event, cx);
        self.members.clear();
        notices
    }

    /// An empty group is over, but Chat 6.13.6 keeps its URL for those who left.
    fn linger_if_empty(&mut self) {
        if self.members.is_empty() {
            self.expires_at = self.former.iter().map(|former| former.until).max();
        }
    }
}

/// The address that a URL's `participantId` is, unless it has the form of an id. `user` is asking.
pub(super) fn named_address(participant_id: &str, user: &Address) -> Option<Address> {
    let address: Address = participant_id.into();
    let number: Option<&str> = address.as_str().strip_prefix(ID_PREFIX);
    if number.is_some_and(|number| number.len() >= 3 && number.bytes().all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    Some(if address.is_auth() { user.clone() } else { address })
}

/// Checked first, so that scans of a request's participants are bounded by the policy.
fn require_room(listed: &[ParticipantInformation], cx: Context<'_>) -> Result<(), Refusal> {
    if listed.len() > cx.policy.max_participants {
        return Err(TOO_MANY_PARTICIPANTS.refusal([]));
    }
    Ok(())
}

/// A participant as listed, with the asking user in place of `acr:auth`.
fn resolve(participant: &ParticipantInformation, user: &Address) -> ParticipantInformation {
    let mut participant = participant.clone();
    if participant.address.is_auth() {
        participant.address = user.clone();
    }
    participant
}
