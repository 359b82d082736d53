//! The subscription, and the place reached in its stream of notifications. NMS 5.1.4.5.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::codec::{AnyUri, Timestamp};
use crate::model::{EventKind, NmsEventList};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Stream {
    /// A point up to which every change has been applied, or will be found by the listing.
    pub(super) restart_token: Option<String>,
    pub(super) subscription: Option<Subscribed>,
    /// The tokens of lists that came after a gap. A restart asks for a replay, so none is stored.
    #[serde(skip)]
    ahead: BTreeMap<u64, Option<String>>,
    #[serde(skip)]
    pub(super) gap_since: Option<Timestamp>,
    /// The least index that the server can name next, if every list before the last update was real.
    #[serde(skip)]
    least_next: u64,
    /// The token of the newest list that had come after a gap when a replay was asked for.
    #[serde(skip)]
    pub(super) token_after_gap: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Subscribed {
    pub(super) url: AnyUri,
    pub(super) correlator: String,
    pub(super) next_index: u64,
}

impl Subscribed {
    /// Whether a list belongs to this subscription rather than an earlier one, whose indexes mean
    /// nothing here. `is_marked` says that the callback data is the correlator.
    fn owns(&self, list: &NmsEventList, is_marked: bool) -> bool {
        // Only the id is compared, since servers spell the rest of a URL in several ways.
        fn id(url: &AnyUri) -> Option<&str> {
            url.as_str().trim_end_matches('/').rsplit('/').next()
        }
        match &list.callback_data {
            Some(data) if is_marked && !data.is_empty() => *data == self.correlator,
            _ => list.subscription_url().is_none_or(|url| id(url) == id(&self.url)),
        }
    }
}

impl Stream {
    /// Takes note of a list, and tells whether its events are to be applied.
    pub(super) fn admit(&mut self, list: &NmsEventList, is_marked: bool, now: Timestamp) -> bool {
        let Some(subscription) = self.subscription.as_mut().filter(|held| held.owns(list, is_marked)) else {
            return false;
        };
        let is_reset: bool = list.nms_event.iter().any(|event| matches!(event.kind, EventKind::ResetBox(_)));
        let Some(index) = list.index else {
            // With no index a loss cannot be seen, so only a reset may move the token.
            if is_reset {
                self.restart_token.clone_from(&list.restart_token);
            }
            return true;
        };
        if index < subscription.next_index || self.ahead.contains_key(&index) {
            return false;
        }
        self.ahead.insert(index, list.restart_token.clone());
        if is_reset && let Some((newest, token)) = self.ahead.pop_last() {
            // The listing that follows a reset covers all that has been sent, lost or not.
            subscription.next_index = newest.saturating_add(1);
            self.restart_token = token;
        }
        self.advance(now);
        true
    }

    pub(super) fn next_index(&self) -> u64 {
        self.subscription.as_ref().map_or(0, |held| held.next_index)
    }

    pub(super) fn unsubscribe(&mut self) {
        *self = Self { restart_token: self.restart_token.take(), ..Self::default() };
    }

    /// Takes note that a replay is being asked for, which will close any gap.
    pub(super) fn await_replay(&mut self) {
        let next: u64 = self.next_index();
        self.token_after_gap = self.ahead.last_key_value().and_then(|(_, token)| token.clone());
        self.least_next = self.ahead.last_key_value().map_or(next, |(newest, _)| newest.saturating_add(1));
        self.gap_since = None;
    }

    /// Skips to the list with which a replay begins, if the server names it.
    pub(super) fn resume_at(&mut self, index: Option<u64>, now: Timestamp) {
        if let Some(subscription) = &mut self.subscription {
            let index: u64 = index.unwrap_or(self.least_next);
            if index < self.least_next {
                // A list had an index that the server never gave out. It must not block the real ones.
                self.ahead.clear();
                subscription.next_index = index;
            }
            subscription.next_index = subscription.next_index.max(index);
        }
        self.advance(now);
    }

    /// Moves the token across consecutive lists.
    fn advance(&mut self, now: Timestamp) {
        let Some(subscription) = &mut self.subscription else {
            return;
        };
        while let Some(first) = self.ahead.first_entry()
            && *first.key() <= subscription.next_index
        {
            let (index, token) = first.remove_entry();
            if index == subscription.next_index {
                subscription.next_index = index.saturating_add(1);
                self.restart_token = token.or(self.restart_token.take());
            }
        }
        self.gap_since = if self.ahead.is_empty() { None } else { self.gap_since.or(Some(now)) };
    }
}
