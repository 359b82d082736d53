//! A service, a clock and a few users, with notifications put in a line each for comparing.

use std::fmt::Debug;
use std::time::Duration;

use omarest_chat::common::{Delivery, ResponseError};
use omarest_chat::operations::*;
use omarest_chat::rules::{Policy, Service};
use omarest_chat::*;

pub(crate) const ALICE: &str = "tel:+19585550100";
pub(crate) const BOB: &str = "tel:+19585550101";
pub(crate) const CAROL: &str = "tel:+19585550102";
pub(crate) const DAVE: &str = "tel:+19585550103";
pub(crate) const BOT: &str = "sip:bot@example.com";
const NAMES: [(&str, &str); 5] = [(ALICE, "alice"), (BOB, "bob"), (CAROL, "carol"), (DAVE, "dave"), (BOT, "bot")];

pub(crate) const ROOT: &str = "https://chat.example/api";
pub(crate) const NOTHING: [&str; 0] = [];

pub(crate) fn server() -> Server {
    Server::new(ROOT).unwrap()
}

pub(crate) fn start() -> Timestamp {
    "2030-01-01T00:00:00Z".parse().unwrap()
}

#[derive(Clone)]
pub(crate) struct World {
    pub(crate) service: Service,
    pub(crate) server: Server,
    pub(crate) now: Timestamp,
}

impl World {
    pub(crate) fn new(policy: Policy, subscribed: &[&str]) -> Self {
        let mut world = Self { service: Service::new(server()).with_policy(policy), server: server(), now: start() };
        subscribed.iter().for_each(|user| world.subscribe(user));
        world
    }

    /// Alice, Bob, Carol and Dave are subscribed.
    pub(crate) fn with(policy: Policy) -> Self {
        Self::new(policy, &[ALICE, BOB, CAROL, DAVE])
    }

    pub(crate) fn subscribe(&mut self, user: &str) {
        self.call(CreateSubscription::new(user, subscription(user))).unwrap();
    }

    pub(crate) fn exchange(&mut self, request: &http::Request<Vec<u8>>) -> http::Response<Vec<u8>> {
        self.service.handle_http(request, self.now)
    }

    pub(crate) fn call<O: Operation>(&mut self, operation: O) -> Result<O::Response, ResponseError> {
        O::read_response(self.exchange(&operation.to_http(&self.server).unwrap()))
    }

    /// The status, and the exception's id or the Location.
    pub(crate) fn ask(&mut self, request: impl Into<Request>) -> String {
        let request = request.into().to_http(&self.server).unwrap();
        outcome(&self.exchange(&request))
    }

    pub(crate) fn wait(&mut self, seconds: u64) {
        self.now = self.now.saturating_add(Duration::from_secs(seconds));
    }

    pub(crate) fn deliveries(&mut self) -> Vec<Delivery<Notification>> {
        self.service.deliver_all(self.now)
    }

    /// What has been notified since the last call, without links.
    pub(crate) fn heard(&mut self) -> Vec<String> {
        self.deliveries().iter().map(summary).collect()
    }

    /// The same with every link but the one to the subscription.
    pub(crate) fn heard_with_links(&mut self) -> Vec<String> {
        let line = |delivery: &Delivery<Notification>| {
            let links = (delivery.notification.links().iter())
                .filter(|link| !link.has_rel(rel::CHAT_NOTIFICATION_SUBSCRIPTION))
                .map(|link| format!(" {}={}", link.rel, short(link.href.as_str())));
            summary(delivery) + &links.collect::<String>()
        };
        self.deliveries().iter().map(line).collect()
    }

    /// Alice invites Bob to `sess001`, if that is the first session.
    pub(crate) fn invited(mut self) -> Self {
        self.call(CreateSession::invite(ChatSessionInformation::new(ALICE, BOB))).unwrap();
        self.heard();
        self
    }

    /// And Bob accepts.
    pub(crate) fn connected(self) -> Self {
        let mut world = self.invited();
        world.call(accept_session(BOB, ALICE)).unwrap();
        world.heard();
        world
    }

    /// Alice invites Bob and Carol to the group `sess001`, and these accept.
    pub(crate) fn grouped(mut self, accepting: &[&str]) -> Self {
        self.call(CreateGroup::new(ALICE, group_of(&[ALICE, BOB, CAROL]))).unwrap();
        accepting.iter().for_each(|user| self.call(accept_group(user, user)).unwrap());
        self.heard();
        self
    }
}

pub(crate) fn subscription(user: &str) -> ChatNotificationSubscription {
    let callback = CallbackReference::new("http://client.example/").with_callback_data(short(user));
    ChatNotificationSubscription::new(callback).with_confirmed_chat_supported(true)
}

pub(crate) fn session(user: &str, other: &str) -> SessionResource {
    SessionResource::new(user, other, "sess001")
}

pub(crate) fn accept_session(user: &str, other: &str) -> AcceptSession {
    AcceptSession::new(session(user, other), ParticipantStatus::Connected)
}

pub(crate) fn extend(session: SessionResource, invited: &str) -> ExtendSession {
    ExtendSession::new(session, ExtensionParameters::new([ParticipantInformation::new(invited)]))
}

pub(crate) fn group(user: &str) -> GroupResource {
    GroupResource::new(user, "sess001")
}

pub(crate) fn group_of(users: &[&str]) -> GroupChatSessionInformation {
    let participants = users.iter().map(|user| ParticipantInformation::new(*user));
    GroupChatSessionInformation::new().with_participant(participants)
}

pub(crate) fn accept_group(user: &str, participant: &str) -> AcceptGroup {
    let participant = ParticipantResource::new(group(user), participant);
    AcceptGroup::new(participant, ParticipantStatus::Connected)
}

pub(crate) fn add(user: &str, added: &str) -> AddParticipants {
    AddParticipants::new(group(user), ParticipantInformation::new(added))
}

/// A text that asks for every report.
pub(crate) fn tracked(text: &str) -> ChatMessage {
    use MessageStatus::{Delivered, Displayed, Failed};
    ChatMessage::new(text).with_report_request([Delivered, Displayed, Failed])
}

pub(crate) fn set_status(session: SessionResource, id: &str, status: MessageStatus) -> SetMessageStatus {
    SetMessageStatus::new(MessageResource::new(session, id), status)
}

pub(crate) fn outcome(response: &http::Response<Vec<u8>>) -> String {
    let status = response.status().as_u16();
    if let Ok(error) = common::RequestError::from_slice(response.body()) {
        return format!("{status} {}", error.message_id().unwrap());
    }
    match response.headers().get("location") {
        Some(location) => format!("{status} {}", short(location.to_str().unwrap())),
        None => status.to_string(),
    }
}

/// Drops the server's root, and puts names for addresses.
pub(crate) fn short(text: &str) -> String {
    let text = text.replace(&format!("{ROOT}/chat/v1"), "");
    NAMES.iter().fold(text, |text, (address, name)| {
        let encoded = address.replace(':', "%3A").replace('+', "%2B").replace('@', "%40");
        text.replace(&encoded, name).replace(address, name)
    })
}

pub(crate) fn summary(delivery: &Delivery<Notification>) -> String {
    fn list<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
        items.iter().map(show).collect::<Vec<_>>().join(", ")
    }
    fn state(address: &Address, status: &Option<impl Debug + ToString>) -> String {
        format!("{address} {}", status.as_ref().unwrap().to_string())
    }
    delivery.to_http().expect("every notification has its links and can be written");
    let what = match &delivery.notification {
        Notification::Message(message) => {
            let from = list(&message.sender_address, Address::to_string);
            format!("{} from {from}", message.text().unwrap_or("composing"))
        }
        Notification::MultimediaMessage(message) => {
            format!("media from {}", list(&message.sender_address, Address::to_string))
        }
        Notification::MessageStatus(news) => news.status.to_string(),
        Notification::Invitation(invitation) => {
            format!("invited by {}", list(&invitation.originator_address, Address::to_string))
        }
        Notification::GroupInvitation(invitation) => {
            format!("invited to {}", list(&invitation.participant, |p| state(&p.address, &p.status)))
        }
        Notification::Event(event) => event.event_type.to_string(),
        Notification::ParticipantStatus(news) => {
            list(&news.participant, |p| state(&p.address, &p.status) + if p.is_your_own() { " (you)" } else { "" })
        }
        Notification::SubscriptionCancellation(end) => match &end.reason {
            Some(reason) => format!("cancelled: {reason}"),
            None => "expired".to_owned(),
        },
        other => panic!("unexpected {other:?}"),
    };
    short(&format!("{}: {what}", delivery.notification.callback_data().unwrap()))
}
