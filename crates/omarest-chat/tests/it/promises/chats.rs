//! Chats between two users: invitations, tokens and extensions.

use omarest_chat::AnonymizationFlag::{TokenLink, UseToken};

use super::messages::Kind;
use super::*;

/// A session that was created.
#[derive(Clone)]
pub(super) struct Invited {
    /// The originator's view.
    resource: SessionResource,
    /// The originator and the invited user, and whether each is to be hidden from the other.
    users: [(User, bool); 2],
    is_linking: bool,
    has_arrived: bool,
    pub(super) was_accepted: bool,
}

impl<H: Host> Simulation<'_, '_, H> {
    pub(super) fn act_in_a_chat(&mut self) {
        let user = self.user();
        let adhoc = SessionResource::adhoc(USERS[user], USERS[self.other_than(user)]);
        let chat = match self.recent(self.chats.len()) {
            Some(index) if self.chance(5, 6) => self.chats[index].clone(),
            _ => adhoc,
        };
        match self.below(16) {
            0..=2 => self.invite(&chat),
            3..=5 => {
                let answer = self.call(AcceptSession::new(&chat, ParticipantStatus::Connected));
                let session = self.sessions.get_mut(&chat.session_id).filter(|_| answer.is_ok());
                session.into_iter().for_each(|session| session.was_accepted = true);
            }
            6..=11 => self.send_in_a_chat(&chat),
            12 | 13 => self.extend(&chat),
            14 => drop(self.call(DeleteSession::on(chat))),
            _ => self.write_to_a_token(),
        }
    }

    pub(super) fn hear_in_a_chat(&mut self, chat: &SessionResource, notification: &Notification) {
        let Some(user) = user_of(&chat.user_id) else {
            return self.check(Promise::Anonymity, "a token is no user", false, chat);
        };
        if !self.chats.contains(chat) {
            self.chats.push(chat.clone());
        }
        if chat.is_adhoc() {
            let answer = self.call(GetSession::on(chat));
            return self.check(Promise::Links, "an ad-hoc chat can be read", answer.is_ok(), chat);
        }
        let Some(session) = self.sessions.get_mut(&chat.session_id) else {
            return self.check(Promise::Success, "a session that is heard of was created", false, chat);
        };
        session.has_arrived |= matches!(notification, Notification::Invitation(_));
        let session = session.clone();
        let (other, is_hidden) = session.users[usize::from(session.users[0].0 == user)];
        if is_hidden {
            self.check_hidden(other, user, chat, notification);
            if let Ok(SessionLookup::Found(document)) = self.call(GetSession::on(chat)) {
                self.check_hidden(other, user, chat, &document);
            }
        }
        if let Notification::Invitation(invitation) = notification {
            if session.is_linking {
                let addresses = &invitation.originator_address;
                let shows_both = addresses.len() == 2 && addresses[0].as_str() == USERS[other];
                self.check(Promise::Anonymity, "TokenLink shows the address and a token", shows_both, addresses);
                self.check_token(other, user, addresses.last().unwrap());
            }
            if let Ok(SessionLookup::Found(_)) = self.call(GetSession::on(&session.resource)) {
                let answer = self.call(GetSession::on(chat));
                self.check(Promise::Links, "an invitation leads to its session", answer.is_ok(), chat);
            }
        }
    }

    /// `bot` knows `user` by a token only.
    pub(super) fn check_hidden(&mut self, user: User, bot: User, chat: &SessionResource, document: &impl Document) {
        let json = document.to_json();
        let is_shown = [USERS[user], &USERS[user][5..]].iter().any(|mark| mark.len() > 4 && json.contains(mark));
        self.check(Promise::Anonymity, "the address is hidden", !is_shown, json);
        if !is_shown {
            self.check_token(user, bot, &chat.other_user_id);
        }
    }

    pub(super) fn check_invitations_arrived(&mut self, user: User) {
        for session in self.sessions.clone().into_values().filter(|session| session.users[1].0 == user) {
            if let Ok(SessionLookup::Found(document)) = self.call(GetSession::on(&session.resource))
                && document.status == Some(ParticipantStatus::Invited)
            {
                self.check(Promise::Delivery, "a pending invitation arrives", session.has_arrived, session.resource);
            }
        }
    }

    /// Whether a session has neither ended nor been left for a group.
    pub(super) fn is_open(&mut self, chat: &SessionResource) -> bool {
        matches!(self.call(GetSession::on(chat)), Ok(SessionLookup::Found(_)))
    }

    fn check_token(&mut self, user: User, bot: User, token: &Address) {
        let is_in_domain = token.as_str().ends_with(&format!("@{TOKEN_DOMAIN};user=rcstk"));
        self.check(Promise::Anonymity, "a token lies in the host's domain", is_in_domain, token);
        let known = self.tokens.entry((user, bot)).or_insert_with(|| token.clone()).clone();
        self.check(Promise::Anonymity, "a token is stable", known == *token, (&known, token));
        let pairs = self.tokens.values().filter(|known| *known == token).count();
        self.check(Promise::Anonymity, "a token is one bot's", pairs <= 1, token);
    }

    /// The two users of a chat, and whether each is to be hidden from the other.
    fn users_of(&self, chat: &SessionResource) -> Option<[(User, bool); 2]> {
        let user = user_of(&chat.user_id)?;
        if let Some(session) = self.sessions.get(&chat.session_id) {
            let [first, second] = session.users;
            return Some(if first.0 == user { [first, second] } else { [second, first] });
        }
        let behind_token = self.tokens.iter().find(|(pair, token)| pair.1 == user && **token == chat.other_user_id);
        let other = behind_token.map(|(pair, _)| pair.0).or(user_of(&chat.other_user_id))?;
        Some([(user, self.hidden.contains(&(user, other))), (other, behind_token.is_some())])
    }

    fn invite(&mut self, chat: &SessionResource) {
        let adhoc = SessionResource::adhoc(&chat.user_id, &chat.other_user_id);
        let Some([(user, was_hidden), (other, is_token)]) = self.users_of(&adhoc) else {
            return;
        };
        let flag = [None, None, None, Some(UseToken), Some(UseToken), Some(TokenLink)][self.below(6)].clone();
        let mut information = ChatSessionInformation::new(&chat.user_id, &chat.other_user_id)
            .with_originator_name(USERS[user])
            .with_subject(self.padding());
        information.anonymization = flag.clone();
        information.client_correlator = self.chance(1, 3).then(|| format!("s{}", self.sessions.len()));
        let (message, kind) = self.compose();
        let mut session = NewSession::new(information);
        match message.content {
            OutgoingContent::Text(text) if self.chance(1, 2) => session.information.initial_message = Some(text.into()),
            OutgoingContent::Multimedia(multimedia) if kind == Kind::Media => {
                session.information.initial_message = Some(multimedia.into());
                session.attachments = message.attachments;
            }
            _ => {}
        }
        let Ok(created) = self.call(CreateSession::invite(session.clone())) else {
            return;
        };
        self.check_size(created.resource.as_ref().unwrap());
        if session.information.client_correlator.is_some() {
            let again = self.call(CreateSession::invite(session.clone())).map(|again| again.location);
            self.check(Promise::Success, "a repeat makes no session", again.ok() == Some(created.location.clone()), ());
        }

        let is_hidden = flag.as_ref().map_or(was_hidden, |flag| *flag == UseToken);
        match is_hidden {
            true => self.hidden.insert((user, other)),
            false => self.hidden.remove(&(user, other)),
        };
        let resource = SessionResource::from_url(&created.location).unwrap();
        let (users, is_linking) = ([(user, is_hidden), (other, is_token)], flag == Some(TokenLink));
        if session.information.initial_message.is_some() {
            let id = format!("{}-initial", resource.session_id);
            self.note_sent(MessageResource::new(&resource, id), users, kind, true);
        }
        self.chats.push(resource.clone());
        let id = resource.session_id.clone();
        self.sessions.insert(id, Invited { resource, users, is_linking, has_arrived: false, was_accepted: false });
    }

    fn send_in_a_chat(&mut self, chat: &SessionResource) {
        let Some(users) = self.users_of(chat) else {
            return;
        };
        let (message, kind) = self.compose();
        let answer = self.call(SendMessage::new(chat, message));
        if kind == Kind::PartialLink {
            return self.check(Promise::Bounds, "an external attachment has a full URL", answer.is_err(), ());
        }
        if let Ok(created) = answer {
            self.note_sent(MessageResource::from_url(created.location).unwrap(), users, kind, false);
        }
    }

    fn write_to_a_token(&mut self) {
        let index = self.below(self.tokens.len());
        let Some((&(user, bot), token)) = self.tokens.iter().nth(index) else {
            return;
        };
        let (token, stranger) = (token.clone(), self.other_than(bot));
        let answer = self.call(SendMessage::adhoc(USERS[stranger], &token, "hi"));
        self.check(Promise::Anonymity, "a token routes for no other", answer.is_err(), &token);
        let answer = self.call(SendMessage::adhoc(USERS[bot], &token, "hi"));
        self.check(Promise::Anonymity, "a token routes for its bot", answer.is_ok(), &token);
        if let Ok(created) = answer {
            let users = [(bot, self.hidden.contains(&(bot, user))), (user, true)];
            self.note_sent(MessageResource::from_url(created.location).unwrap(), users, Kind::Text, false);
        }
    }

    fn extend(&mut self, chat: &SessionResource) {
        let Some(users) = self.users_of(chat) else {
            return;
        };
        let invited = USERS[self.other_than(users[0].0)];
        let mut participant = ParticipantInformation::new(invited).with_name(self.padding());
        participant.client_correlator = self.chance(1, 2).then(|| format!("e{}", self.groups.len()));
        let request = ExtendSession::new(chat, ExtensionParameters::new([participant.clone()]));
        let Some(group) = self.extended_to(request.clone()) else {
            return;
        };
        self.check(Promise::Anonymity, "a hidden user's chat is not extended", !users[0].1 && !users[1].1, chat);
        if participant.client_correlator.is_some() {
            let again = self.extended_to(request);
            self.check(Promise::Success, "a repeat makes no group", again.as_ref() == Some(&group), (&group, &again));
        }
        let is_there = self.read_group(&GroupResource::new(invited, &group.session_id)).is_some();
        self.check(Promise::Success, "an extension invites its people", is_there, (invited, &group));
        self.groups.push(group);
    }

    /// A client cannot tell a redirection from the success of an extension: both are 303.
    fn extended_to(&mut self, request: ExtendSession) -> Option<GroupResource> {
        match self.call(request) {
            Ok(group) => GroupResource::from_url(group.location).ok(),
            Err(refusal) => GroupResource::from_url(refusal.headers().get("location")?.to_str().ok()?).ok(),
        }
    }
}
