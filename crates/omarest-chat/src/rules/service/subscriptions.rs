//! The service's subscriptions and lists.

use std::collections::BTreeSet;

use omarest_common::codec::{AnyUri, Timestamp};
use omarest_common::{Address, Created, Delivery, Refusal, Scopes, ServiceError};

use super::timers::Row;
use super::{Service, context, next_id, unindex};
use crate::model::{ChatNotificationSubscription, ChatSubscriptionList, Notification, SubscriptionDuration};
use crate::operations::*;
use crate::rules::refusals::{not_found, too_many};
use crate::rules::{Context, Notice, Subscription};

impl Service {
    /// Sets who is on one of `owner`'s lists, such as the bots of a bot platform. Those of the
    /// owner's subscriptions that name the list as their `listId` get the members' notifications.
    /// Chat 5.2.2.2 leaves the keeping of lists outside the API.
    pub fn set_list(
        &mut self,
        owner: impl Into<Address>,
        list_id: impl Into<AnyUri>,
        members: impl IntoIterator<Item = impl Into<Address>>,
    ) {
        let list = (owner.into(), list_id.into().as_str().to_owned());
        for member in self.lists.remove(&list).unwrap_or_default() {
            unindex(&mut self.listed, &member, &list);
        }
        for member in members.into_iter().map(Into::into) {
            self.listed.entry(member.clone()).or_default().insert(list.clone());
            self.lists.entry(list.clone()).or_default().insert(member);
        }
    }

    /// Ends a subscription for a reason of the provider's, and tells the subscriber. Returns
    /// whether there was one.
    pub fn cancel_subscription(
        &mut self,
        resource: &SubscriptionResource,
        reason: ServiceError,
        now: Timestamp,
    ) -> bool {
        self.advance(now);
        self.end_subscription(resource, now, |subscription, cx| subscription.cancel(reason, cx))
    }

    pub(super) fn list_subscriptions(
        &self,
        request: &ListSubscriptions,
        now: Timestamp,
    ) -> Result<ChatSubscriptionList, Refusal> {
        let cx = self.context(now);
        let mut list = ChatSubscriptionList::new(cx.url(&request.resource));
        list.chat_notification_subscription = (self.owned_by(&request.resource.user_id).iter())
            .map(|subscription| subscription.read(cx))
            .collect::<Result<_, _>>()?;
        Ok(list)
    }

    pub(super) fn create_subscription(
        &mut self,
        request: &CreateSubscription,
        granted: &Scopes,
        now: Timestamp,
    ) -> Result<Created<ChatNotificationSubscription>, Refusal> {
        let cx = context!(self, now);
        let user = &request.resource.user_id;
        let owned = self.owned_by(user);
        if let Some(correlator) = request.subscription.client_correlator.as_deref()
            && let Some(earlier) = owned.iter().find(|s| s.client_correlator() == Some(correlator))
        {
            return earlier.repeat(request, cx);
        }
        if owned.len() >= self.policy.max_subscriptions {
            return Err(too_many("subscriptions", self.policy.max_subscriptions));
        }
        let id = next_id("sub", &mut self.counters.subscription);
        let (subscription, created) = Subscription::create(request, id, granted, cx)?;
        let resource = subscription.resource();
        self.subscriptions.entry(user.clone()).or_default().push(subscription);
        self.renewed(&resource, now)?;
        Ok(created)
    }

    pub(super) fn get_subscription(
        &self,
        request: &GetSubscription,
        now: Timestamp,
    ) -> Result<ChatNotificationSubscription, Refusal> {
        self.subscription(&request.resource)?.read(self.context(now))
    }

    pub(super) fn delete_subscription(&mut self, request: &DeleteSubscription, now: Timestamp) -> Result<(), Refusal> {
        let was_there = self.end_subscription(&request.resource, now, |_, _| None);
        was_there.then_some(()).ok_or_else(not_found)
    }

    pub(super) fn get_duration(
        &self,
        request: &GetSubscriptionDuration,
        now: Timestamp,
    ) -> Result<SubscriptionDuration, Refusal> {
        self.subscription(&request.resource.subscription)?.duration(self.context(now))
    }

    pub(super) fn set_duration(
        &mut self,
        request: &SetSubscriptionDuration,
        now: Timestamp,
    ) -> Result<SubscriptionDuration, Refusal> {
        let resource = &request.resource.subscription;
        let mut owned = self.subscriptions.get_mut(&resource.user_id).into_iter().flatten();
        let subscription = owned.find(|s| s.resource() == *resource).ok_or_else(not_found)?;
        let granted = subscription.refresh(request, context!(self, now))?;
        self.renewed(resource, now)?;
        Ok(granted)
    }

    pub(super) fn advance_subscription(&mut self, resource: &SubscriptionResource, now: Timestamp) {
        self.end_subscription(resource, now, Subscription::advance);
    }

    /// The user, and the owners of the lists that it is on.
    pub(super) fn representatives<'a>(&'a self, user: &'a Address) -> BTreeSet<&'a Address> {
        let lists = self.listed.get(user).into_iter().flatten();
        lists.map(|(owner, _)| owner).chain([user]).collect()
    }

    /// A POST for each subscription that is to have a notice.
    pub(super) fn deliveries(&self, notice: &Notice, now: Timestamp) -> Vec<Delivery<Notification>> {
        let cx = self.context(now);
        let mut deliveries = Vec::new();
        for owner in self.representatives(&notice.recipient) {
            let is_listed =
                |list: &AnyUri, user: &Address| self.members(owner, list).is_some_and(|members| members.contains(user));
            let subscriptions = self.owned_by(owner).iter();
            deliveries.extend(subscriptions.filter_map(|s| s.delivery(notice, is_listed, cx)));
        }
        deliveries
    }

    fn members(&self, owner: &Address, list_id: &AnyUri) -> Option<&BTreeSet<Address>> {
        self.lists.get(&(owner.clone(), list_id.as_str().to_owned()))
    }

    fn owned_by(&self, user: &Address) -> &[Subscription] {
        self.subscriptions.get(user).map_or(&[], Vec::as_slice)
    }

    fn subscription(&self, resource: &SubscriptionResource) -> Result<&Subscription, Refusal> {
        let mut owned = self.owned_by(&resource.user_id).iter();
        owned.find(|s| s.resource() == *resource).ok_or_else(not_found)
    }

    /// Schedules a subscription's expiry, and offers it what has been waiting.
    fn renewed(&mut self, resource: &SubscriptionResource, now: Timestamp) -> Result<(), Refusal> {
        let subscription = self.subscription(resource)?;
        let deadline = subscription.deadline();
        let members = subscription.list_id().and_then(|list| self.members(&resource.user_id, list));
        let mut users = members.cloned().unwrap_or_default();
        users.insert(resource.user_id.clone());
        self.timers.set(Row::Subscription(resource.clone()), deadline);
        users.iter().for_each(|user| self.retry(user, now));
        Ok(())
    }

    /// Removes a subscription and sends its `farewell`. Returns whether there was one.
    fn end_subscription(
        &mut self,
        resource: &SubscriptionResource,
        now: Timestamp,
        farewell: impl FnOnce(&mut Subscription, Context<'_>) -> Option<Delivery<Notification>>,
    ) -> bool {
        let Some(owned) = self.subscriptions.get_mut(&resource.user_id) else {
            return false;
        };
        let Some(index) = owned.iter().position(|s| s.resource() == *resource) else {
            return false;
        };
        let mut subscription = owned.remove(index);
        if owned.is_empty() {
            self.subscriptions.remove(&resource.user_id);
        }
        self.timers.set(Row::Subscription(resource.clone()), None);
        if let Some(delivery) = farewell(&mut subscription, self.context(now)) {
            self.enqueue(delivery);
        }
        true
    }
}
