//! What a Chat server promises in any order of events, checked from the outside.
//!
//! Four users act at random and follow the links that they are sent, while their callbacks hang, fail and recover and
//! their subscriptions come and go. The seeded tests and the fuzz target `rules` both run this module.

#![allow(clippy::unwrap_used, reason = "helpers fail their test by panicking")]

mod callbacks;
mod chats;
mod groups;
mod host;
mod messages;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use omarest_chat::codec::arbitrary::Unstructured;
use omarest_chat::operations::*;
use omarest_chat::rules::{Policy, ServiceOperation};
use omarest_chat::*;

use self::callbacks::Callback;
use self::chats::Invited;
pub(crate) use self::host::{Host, OnFlakyStore};
use self::messages::Sent;

/// The third has an address that looks like a participant's id.
const USERS: [&str; 4] = ["tel:+19585550100", "tel:+19585550101", "part003", "sip:bot@example.com"];
/// Its list holds the bot.
const PLATFORM: &str = "sip:platform@example.com";
const LIST: &str = "sip:bots@example.com";
const TOKEN_DOMAIN: &str = "tokens.example";
const DOCUMENT_BYTES: usize = 5_000;
const MOST_STEPS: usize = 60;

/// An index into [`USERS`].
type User = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Promise {
    /// A message or a pending invitation reaches a working subscription, once and in order, and its status is true.
    Delivery,
    /// No POST begins after a subscription's end.
    SilenceAfterTheEnd,
    /// Revoked media cannot be fetched.
    Revocation,
    /// A success means that it happened, and a repeat makes nothing new.
    Success,
    /// Links work while they should, and so does re-joining.
    Links,
    /// A token is stable, routes for its bot alone and hides the address.
    Anonymity,
    /// No document is larger than the policy's bound, and no link is partial.
    Bounds,
}

#[derive(Debug, Default)]
pub(crate) struct Verdict {
    /// The first breach of each promise.
    pub(crate) broken: BTreeMap<Promise, String>,
    /// The checks that were reached, by their descriptions.
    pub(crate) checked: BTreeSet<&'static str>,
}

struct Simulation<'a, 'b, H: Host> {
    u: &'a mut Unstructured<'b>,
    host: H,
    policy: Policy,
    now: Timestamp,
    verdict: Verdict,
    callbacks: Vec<Callback<H::Post>>,
    sent: Vec<Sent>,
    /// The messages that have arrived, as indexes into `sent`.
    received: Vec<(User, usize, Notification)>,
    sessions: BTreeMap<String, Invited>,
    /// The 1-1 chats and the groups whose URLs their users have been given.
    chats: Vec<SessionResource>,
    groups: Vec<GroupResource>,
    group_invitations: Vec<ParticipantResource>,
    /// When a user left a group of its own accord.
    left: BTreeMap<GroupResource, Timestamp>,
    /// By user and bot: who has asked to be hidden, and the token that the bot has seen.
    hidden: BTreeSet<(User, User)>,
    tokens: BTreeMap<(User, User), Address>,
}

/// Runs the events that `u` encodes against a host with nothing in it.
pub(crate) fn run<H: Host>(u: &mut Unstructured<'_>, host: impl FnOnce(Policy) -> H) -> Verdict {
    let choices: u8 = u.arbitrary().unwrap_or_default();
    let policy = Policy::new()
        .with_buffer_during_setup(choices & 1 == 0)
        .with_group_ends_with_originator(choices & 6 == 6)
        .with_max_waiting_messages(if choices & 56 == 56 { 2 } else { 1_000 })
        .with_max_document_bytes(DOCUMENT_BYTES)
        .with_token_domain(TOKEN_DOMAIN.to_owned())
        .with_message_retention(Duration::from_secs(20_000));
    let mut simulation = Simulation {
        u,
        host: host(policy.clone()),
        policy,
        now: Timestamp::UNIX_EPOCH,
        verdict: Verdict::default(),
        callbacks: Vec::new(),
        sent: Vec::new(),
        received: Vec::new(),
        sessions: BTreeMap::new(),
        chats: Vec::new(),
        groups: Vec::new(),
        group_invitations: Vec::new(),
        left: BTreeMap::new(),
        hidden: BTreeSet::new(),
        tokens: BTreeMap::new(),
    };
    simulation.play(choices >> 6);
    simulation.verdict
}

impl<H: Host> Simulation<'_, '_, H> {
    /// `theme` favours 1-1 chats or groups, so that a short run goes deep into one of them.
    fn play(&mut self, theme: u8) {
        self.host.set_list(PLATFORM, LIST, USERS[3], self.now);
        for user in USERS {
            if self.chance(3, 4) {
                self.subscribe(user);
            }
        }
        for _ in 0..MOST_STEPS {
            if self.u.is_empty() {
                break;
            }
            match (self.below(20), theme) {
                (0..=2, _) => self.disturb_a_subscription(),
                (3..=6, _) => self.act_on_a_message(),
                (7..=18, 0) | (7..=12, 2 | 3) => self.act_in_a_chat(),
                (7..=18, _) => self.act_in_a_group(),
                _ => {
                    let seconds = [2, 2, 5, 5, 100, 100, 4_000, 19_000][self.below(8)];
                    self.wait(seconds);
                }
            }
            if self.chance(3, 4) {
                self.post();
            }
        }
        self.calm_down();
    }

    fn call<O: ServiceOperation>(&mut self, operation: O) -> Result<O::Response, Refusal> {
        self.host.call(operation, self.now)
    }

    fn check(&mut self, promise: Promise, what: &'static str, holds: bool, details: impl std::fmt::Debug) {
        self.verdict.checked.insert(what);
        if !holds {
            self.verdict.broken.entry(promise).or_insert_with(|| format!("not so: {what}: {details:?}"));
        }
    }

    fn check_size(&mut self, document: &impl Document) {
        let bytes = document.to_xml().map_or(usize::MAX, |xml| xml.len());
        self.check(Promise::Bounds, "a document fits", bytes <= DOCUMENT_BYTES, (document.root().name(), bytes));
    }

    fn below(&mut self, bound: usize) -> usize {
        self.u.choose_index(bound).unwrap_or_default()
    }

    fn chance(&mut self, times: usize, out_of: usize) -> bool {
        self.below(out_of) < times
    }

    /// An index below `length`, most often one of the last.
    fn recent(&mut self, length: usize) -> Option<usize> {
        let reach = if self.chance(3, 4) { length.min(4) } else { length };
        length.checked_sub(1 + self.below(reach))
    }

    fn user(&mut self) -> User {
        self.below(USERS.len())
    }

    fn other_than(&mut self, user: User) -> User {
        (user + 1 + self.below(USERS.len() - 1)) % USERS.len()
    }

    /// Mostly nothing, and now and then a good share of the largest document.
    fn padding(&mut self) -> String {
        "x".repeat(if self.chance(5, 6) { 0 } else { self.below(250) * DOCUMENT_BYTES / 250 })
    }
}

fn user_of(address: &Address) -> Option<User> {
    USERS.iter().position(|user| *user == address.as_str())
}

fn after(time: Timestamp, seconds: u64) -> Timestamp {
    time.saturating_add(Duration::from_secs(seconds))
}

fn status_of<T>(answer: &Result<T, Refusal>) -> u16 {
    answer.as_ref().map_or_else(|refusal| refusal.status().as_u16(), |_| 200)
}
