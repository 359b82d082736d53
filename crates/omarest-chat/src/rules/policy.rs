//! What Chat leaves to the service provider.

use std::time::Duration;

use omarest_common::store::engine::{policy, seconds};

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(60 * 60);
const DAY: Duration = Duration::from_secs(24 * 60 * 60);

policy! {
    /// The provider's choices.
    pub struct Policy {
        /// Whether 1-1 chats can begin with an invitation; otherwise POL1013. Default: true.
        confirmed_chat: bool = true, with_confirmed_chat(bool);
        /// Whether 1-1 chats can do without a session; otherwise POL1014. Default: true.
        adhoc_chat: bool = true, with_adhoc_chat(bool);
        /// Whether senders can take undelivered messages back; otherwise POL2006. Default: true.
        revocation: bool = true, with_revocation(bool);
        /// Whether a user can hide behind a token; otherwise POL1040. Default: true.
        anonymization: bool = true, with_anonymization(bool);
        /// The host in anonymization tokens, which Chat 5.2.2.4 wants to be routable.
        /// Default: `anonymous.invalid`.
        token_domain: String = "anonymous.invalid".to_owned(), with_token_domain(impl Into<String>);
        /// Whether messages sent before an invitation is accepted wait for it; otherwise POL1012.
        /// Default: false.
        buffer_during_setup: bool = false, with_buffer_during_setup(bool);
        /// Whether the sender of a typing indication hears that it was delivered, although it has no
        /// way to ask for that. Default: false.
        report_composing_delivered: bool = false, with_report_composing_delivered(bool);

        /// Whether the originator can end a group that somebody has joined; otherwise POL1018.
        /// Default: true.
        group_termination: bool = true, with_group_termination(bool);
        /// Whether the originator can remove participants; otherwise POL2006. Default: true.
        participant_removal: bool = true, with_participant_removal(bool);
        /// Whether participants other than the originator can invite; otherwise POL2003.
        /// Default: true.
        participants_may_invite: bool = true, with_participants_may_invite(bool);
        /// Whether a group ends when its originator leaves. Default: false.
        group_ends_with_originator: bool = false, with_group_ends_with_originator(bool);

        /// How many users can be connected or invited to a group; more get POL1017. A group remembers
        /// as many former participants, the latest. Default: 100.
        max_participants: usize = 100, with_max_participants(usize);
        /// How many messages can wait for an invitation to be accepted (more get POL2008) and, in a
        /// [`ChatEngine`](super::ChatEngine), for a user who has no subscription, or none whose last POST
        /// succeeded (a further one fails at once). Default: 1,000.
        max_waiting_messages: usize = 1_000, with_max_waiting_messages(usize);
        /// How large a response or a notification can be, as XML and without media. A request that
        /// would make a larger one, now or later, gets 413 and POL2004. A quarter of this, 16 KiB at
        /// most, is kept for a subscription's callback data and link. Default: 1 MiB.
        max_document_bytes: usize = 1 << 20, with_max_document_bytes(usize);
        /// How many subscriptions a user can have in a [`ChatEngine`](super::ChatEngine); more get
        /// POL2008. Default: 100.
        max_subscriptions: usize = 100, with_max_subscriptions(usize);
        /// How many of the sessions and groups that a user has started can last at once in a
        /// [`ChatEngine`](super::ChatEngine); more get POL2008. Default: 100,000.
        max_sessions: usize = 100_000, with_max_sessions(usize);
        /// About how many bytes a user's sessions, groups, tokens, messages and media can take in a
        /// [`ChatEngine`](super::ChatEngine); more get POL2008. A message counts once, however many receive
        /// it, and until it is forgotten. Default: 1 GiB.
        max_stored_bytes: u64 = 1 << 30, with_max_stored_bytes(u64);

        /// The lifetime of a subscription that asks for 0 seconds. Default: a day.
        #[serde(deserialize_with = "seconds::deserialize")]
        default_subscription_duration: Duration = DAY, with_default_subscription_duration(Duration);
        /// The longest lifetime of a subscription, and that of one which names none. Default: 30 days.
        #[serde(deserialize_with = "seconds::deserialize")]
        max_subscription_duration: Duration = DAY * 30, with_max_subscription_duration(Duration);
        /// How long an invitation waits for its answer. Default: 3 minutes.
        #[serde(deserialize_with = "seconds::deserialize")]
        invitation_timeout: Duration = MINUTE * 3, with_invitation_timeout(Duration);
        /// How long a session or a group lasts with nothing happening in it. Default: a day.
        #[serde(deserialize_with = "seconds::deserialize")]
        idle_timeout: Duration = DAY, with_idle_timeout(Duration);
        /// How long an extended 1-1 session redirects to its group. Default: an hour.
        #[serde(deserialize_with = "seconds::deserialize")]
        redirect_period: Duration = HOUR, with_redirect_period(Duration);
        /// How long a former participant can re-join a group. Default: an hour.
        #[serde(deserialize_with = "seconds::deserialize")]
        rejoin_period: Duration = HOUR, with_rejoin_period(Duration);
        /// How long a message's status and media are kept. A message not delivered by then has failed.
        /// Default: a day.
        #[serde(deserialize_with = "seconds::deserialize")]
        message_retention: Duration = DAY, with_message_retention(Duration);
    }
}

impl Policy {
    /// How much a subscription may add to each notification.
    pub(super) fn subscriber_bytes(&self) -> usize {
        (self.max_document_bytes / 4).clamp(256, 16 << 10)
    }
}
