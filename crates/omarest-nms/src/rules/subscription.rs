//! One subscription, as a server stores it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Filter, Policy, policy::within};
use crate::codec::{AnyUri, Timestamp};
use crate::common::StateVersion;
use crate::common::exceptions::{INVALID_INPUT, NO_VALID_ADDRESSES};
use crate::common::{Delivery, Link, Refusal};
use crate::model::{NmsEvent, NmsEventList, NmsSubscription, NmsSubscriptionUpdate};

/// A subscription's lifetime, index and restart token. NMS 5.1.4 and 6.17 to 6.19.
///
/// Tokens are the store's own and opaque here. After a creation or update that carried one, the
/// store answers with [`describe`](Self::describe) first, and then passes every change since that
/// token to [`notify`](Self::notify).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subscription {
    pub(super) version: StateVersion,
    pub(super) request: NmsSubscription,
    pub(super) expires_at: Timestamp,
    pub(super) next_index: u64,
    pub(super) restart_token: String,
}

impl Subscription {
    /// Accepts a request. `current_token` marks the present in the box's history.
    ///
    /// # Errors
    /// If the filter is [refused](Filter::for_subscription) or too long, the callback has no URL,
    /// or `maxEvents` is 0.
    pub fn new(
        request: NmsSubscription,
        current_token: impl Into<String>,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<Self, Refusal> {
        let criteria: usize = request.filter.as_ref().map_or(0, |filter| filter.criterion.len());
        within(criteria, policy.max_criteria, "criteria")?;
        within(request.object_attribute_names.len(), policy.max_attributes, "attributes")?;
        Filter::for_subscription(request.filter.as_ref())?;
        if request.callback_reference.notify_url.as_str().is_empty() {
            return Err(INVALID_INPUT.refusal(["notifyURL"]));
        }
        if request.max_events == Some(0) {
            return Err(INVALID_INPUT.refusal(["maxEvents"]));
        }
        Ok(Self {
            version: StateVersion,
            expires_at: expiry(request.duration.unwrap_or(0), policy, now),
            next_index: 1,
            restart_token: request
                .restart_token
                .clone()
                .filter(|token| !token.is_empty())
                .unwrap_or_else(|| current_token.into()),
            request,
        })
    }

    /// The request that created it, with its callback, filter and client correlator.
    pub fn request(&self) -> &NmsSubscription {
        &self.request
    }

    /// When it ends, unless it is updated.
    pub fn expires_at(&self) -> Timestamp {
        self.expires_at
    }

    /// Whether it has yet to end.
    pub fn is_active(&self, now: Timestamp) -> bool {
        now < self.expires_at
    }

    /// Applies an update. The index runs on.
    ///
    /// # Errors
    /// 404 once the subscription has ended.
    pub fn update(&mut self, update: &NmsSubscriptionUpdate, policy: &Policy, now: Timestamp) -> Result<(), Refusal> {
        if !self.is_active(now) {
            return Err(NO_VALID_ADDRESSES.refusal(["Request-URI"]));
        }
        if let Some(seconds) = update.duration {
            self.expires_at = expiry(seconds, policy, now);
        }
        if let Some(token) = update.restart_token.as_ref().filter(|token| !token.is_empty()) {
            self.restart_token.clone_from(token);
        }
        Ok(())
    }

    /// The body of a response: the time left, the next index, and the token reached so far.
    pub fn describe(&self, url: impl Into<AnyUri>, now: Timestamp) -> NmsSubscription {
        let left: Duration = self.expires_at.saturating_duration_since(now);
        // Rounded up, since 0 would mean "the server chooses".
        let seconds: u64 = left.as_secs() + u64::from(left.subsec_nanos() > 0);
        // Tolerant reading took these, and a response must fit the schema.
        let mut granted: NmsSubscription = self.request.clone();
        granted.callback_reference = granted.callback_reference.as_granted();
        granted.filter.take_if(|filter| filter.criterion.is_empty());
        for criterion in granted.filter.iter_mut().flat_map(|filter| &mut filter.criterion) {
            criterion.value.get_or_insert_default();
        }
        granted
            .with_duration(u32::try_from(seconds).unwrap_or(u32::MAX))
            .with_resource_url(url)
            .with_index(self.next_index)
            .with_restart_token(&self.restart_token)
    }

    /// The most events that one list may hold.
    pub fn max_events(&self, policy: &Policy) -> usize {
        let wanted = self.request.max_events.and_then(|count| usize::try_from(count).ok());
        wanted.unwrap_or(usize::MAX).min(policy.max_events).max(1)
    }

    /// Makes the next list from events that passed the filter. `token` marks the point just after
    /// them, and `url` is the subscription's own.
    pub fn notify(
        &mut self,
        events: impl IntoIterator<Item = impl Into<NmsEvent>>,
        token: impl Into<String>,
        url: impl Into<AnyUri>,
    ) -> Delivery<NmsEventList> {
        self.restart_token = token.into();
        let list = NmsEventList::new()
            .with_nms_event(events)
            .with_index(self.next_index)
            .with_restart_token(&self.restart_token)
            .with_link([Link::new(NmsEventList::SUBSCRIPTION_REL, url)]);
        self.next_index = self.next_index.saturating_add(1);
        Delivery::new(self.request.callback_reference.clone(), list)
    }
}

fn expiry(seconds: u32, policy: &Policy, now: Timestamp) -> Timestamp {
    let wanted = if seconds == 0 { policy.subscription_duration } else { Duration::from_secs(seconds.into()) };
    now.saturating_add(wanted.min(policy.max_subscription_duration))
}
