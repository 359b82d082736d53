//! Requests that reach into a service's state, for fuzzing sequences of events.

use omarest_common::Address;
use omarest_common::codec::arbitrary::{Result, Unstructured};

use super::Service;
use crate::model::*;
use crate::operations::*;
use crate::rules::engine::AnyMessage;

const USERS: [&str; 4] = ["tel:+19585550100", "tel:+19585550101", "tel:+19585550102", "sip:bot@example.com"];

impl Service {
    /// A well-formed request by one of four users, mostly about things that this service holds.
    ///
    /// An arbitrary [`Request`] has random ids and so gets little but 404. A sequence of these goes
    /// through every flow, with users who act out of turn too.
    ///
    /// # Errors
    /// Those of `Unstructured`.
    pub fn arbitrary_request(&self, u: &mut Unstructured<'_>) -> Result<Request> {
        let user = any_user(u)?;
        match u.int_in_range(0..=9)? {
            0 => self.about_subscription(user, u),
            1..=3 => self.about_session(user, u),
            4..=7 => self.about_group(user, u),
            _ => self.about_message(user, u),
        }
    }

    fn about_subscription(&self, user: Address, u: &mut Unstructured<'_>) -> Result<Request> {
        let owned = self.look(self.now, |event| event.subscriptions(&user)).into_iter().flatten();
        let known = pick(owned.map(|subscription| subscription.resource()), u)?;
        let seconds: i32 = u.int_in_range(0..=100_000)?;
        Ok(match (known, u.int_in_range(0..=5)?) {
            (Some(resource), 0) => GetSubscription::on(resource).into(),
            (Some(resource), 1) => DeleteSubscription::on(resource).into(),
            (Some(resource), 2) => GetSubscriptionDuration::new(resource).into(),
            (Some(resource), 3) => SetSubscriptionDuration::new(resource, seconds).into(),
            (Some(_), 4) => ListSubscriptions::new(user).into(),
            _ => {
                let callback = omarest_common::CallbackReference::new("http://client.example/");
                let mut subscription = ChatNotificationSubscription::new(callback);
                subscription.confirmed_chat_supported = u.arbitrary()?;
                subscription.client_correlator = correlator(u)?;
                CreateSubscription::new(user, subscription.with_duration(seconds)).into()
            }
        })
    }

    fn about_session(&self, user: Address, u: &mut Unstructured<'_>) -> Result<Request> {
        let other = any_user(u)?;
        let stored = pick(self.look(self.now, |event| event.all_sessions()).into_iter().flatten(), u)?;
        let session = match stored.filter(|_| u.ratio(4, 5).unwrap_or(true)) {
            Some(stored) => u.choose(&stored.resources())?.clone(),
            None => SessionResource::adhoc(&user, &other),
        };
        Ok(match u.int_in_range(0..=9)? {
            0 => GetSession::on(session).into(),
            1 => DeleteSession::on(session).into(),
            2 | 3 => AcceptSession::new(session, ParticipantStatus::Connected).into(),
            4 => {
                let parameters = ExtensionParameters::new([ParticipantInformation::new(other)]);
                ExtendSession::new(session, parameters.with_is_closed(u.ratio(1, 4)?)).into()
            }
            5..=7 => SendMessage::new(session, u.arbitrary::<OutgoingMessage>()?).into(),
            _ => {
                let mut session: NewSession = u.arbitrary()?;
                session.information.originator_address = user;
                session.information.t_participant_address = other;
                session.information.client_correlator = correlator(u)?;
                CreateSession::invite(session).into()
            }
        })
    }

    fn about_group(&self, user: Address, u: &mut Unstructured<'_>) -> Result<Request> {
        let stored = pick(self.look(self.now, |event| event.all_groups()).into_iter().flatten(), u)?;
        let id = stored.as_ref().map_or("none", |group| group.id());
        let group = GroupResource::new(&user, id);
        let named = if u.ratio(3, 4)? { user.clone() } else { any_user(u)? };
        let participant = ParticipantResource::new(&group, named.as_str());
        let mut listed = ParticipantInformation::new(any_user(u)?);
        listed.client_correlator = correlator(u)?;
        Ok(match u.int_in_range(0..=15)? {
            0 => ListGroups::new(user).into(),
            1 => GetGroup::on(group).into(),
            2 => DeleteGroup::on(group).into(),
            3 => ListParticipants::new(group).into(),
            4 => GetParticipant::on(participant).into(),
            5 | 6 => DeleteParticipant::on(participant).into(),
            7 | 8 => AddParticipants::new(group, listed).into(),
            9..=11 => AcceptGroup::new(participant, ParticipantStatus::Connected).into(),
            12..=14 => SendGroupMessage::new(group, u.arbitrary::<OutgoingMessage>()?).into(),
            _ => {
                let invited = USERS.iter().take(u.int_in_range(1..=USERS.len())?);
                let mut information = GroupChatSessionInformation::new()
                    .with_participant(invited.map(|user| ParticipantInformation::new(*user)))
                    .with_is_closed(u.ratio(1, 4)?);
                information.client_correlator = correlator(u)?;
                CreateGroup::new(user, information).into()
            }
        })
    }

    fn about_message(&self, user: Address, u: &mut Unstructured<'_>) -> Result<Request> {
        let Some(stored) = pick(self.look(self.now, |event| event.all_messages()).into_iter().flatten(), u)? else {
            return self.about_session(user, u);
        };
        let choice = u.int_in_range(0..=3)?;
        Ok(match &stored {
            AnyMessage::OneToOne(row) => {
                let mut message = row.resource();
                if u.arbitrary()? {
                    let session = &mut message.session;
                    std::mem::swap(&mut session.user_id, &mut session.other_user_id);
                }
                match choice {
                    0 => GetMessageStatus::new(message).into(),
                    1 => GetAttachment::new(message, "1").into(),
                    2 => SetMessageStatus::new(message, MessageStatus::Displayed).into(),
                    _ => SetMessageStatus::new(message, MessageStatus::RevokeRequested).into(),
                }
            }
            AnyMessage::Group(row) => {
                let mut message = row.resource();
                message.group.user_id = user.clone();
                let named = if u.ratio(3, 4)? { user.clone() } else { any_user(u)? };
                match choice {
                    0 => GetGroupMessageStatus::new(message, named.as_str()).into(),
                    1 => GetGroupAttachment::new(message, "1").into(),
                    _ => SetGroupMessageStatus::new(message, named.as_str(), MessageStatus::Displayed).into(),
                }
            }
        })
    }
}

fn any_user(u: &mut Unstructured<'_>) -> Result<Address> {
    u.choose(&USERS).map(|user| Address::from(*user))
}

/// Drawn from so few that repeats and conflicts happen.
fn correlator(u: &mut Unstructured<'_>) -> Result<Option<String>> {
    Ok(u.choose(&[None, None, Some("a"), Some("b")])?.map(str::to_owned))
}

fn pick<T>(items: impl Iterator<Item = T>, u: &mut Unstructured<'_>) -> Result<Option<T>> {
    let mut items: Vec<T> = items.collect();
    if items.is_empty() {
        return Ok(None);
    }
    Ok(Some(items.swap_remove(u.choose_index(items.len())?)))
}
