//! Subscriptions.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.subscription` | user, id | [`StoredSubscription`] |

use omarest_common::codec::__private::sort_by_key;
use omarest_common::codec::{AnyUri, Timestamp};
use omarest_common::engine::Caller;
use omarest_common::exceptions::INVALID_VALUE;
use omarest_common::store::engine::Key;
use omarest_common::{Address, Created, Delivery, Scopes, ServiceError};
use serde::{Deserialize, Serialize};

use super::event::{Answer, Event, Open, Stored, Timed, user_key};
use super::letters::queue;
use crate::model::{ChatNotificationSubscription, ChatSubscriptionList, Notification, SubscriptionDuration};
use crate::operations::*;
use crate::rules::refusals::{not_found, require_portable, too_many};
use crate::rules::{Notice, Subscription};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSubscription {
    subscription: Subscription,
    /// Its place among its user's, since ids have no order.
    number: u64,
}

impl Timed for StoredSubscription {
    const KIND: u8 = 3;

    fn deadline(&self) -> Option<Timestamp> {
        self.subscription.deadline()
    }

    fn advance(event: &mut Event<'_, '_, '_>, mut row: Open<Self>) -> Stored<()> {
        let farewell: Option<Delivery<Notification>> = row.value.subscription.advance(event.cx);
        event.end_subscription(row, farewell)
    }
}

impl Event<'_, '_, '_> {
    pub(super) fn list_subscriptions(&mut self, request: &ListSubscriptions) -> Answer<ChatSubscriptionList> {
        let owned: Vec<Subscription> = self.subscriptions(&request.resource.user_id)?;
        self.subscription_list(&request.resource, &owned)
    }

    pub(super) fn create_subscription(
        &mut self,
        request: &CreateSubscription,
        caller: &Caller,
    ) -> Answer<Created<ChatNotificationSubscription>> {
        let user: &Address = &request.resource.user_id;
        let stored: Vec<StoredSubscription> = self.stored_subscriptions(user)?;
        let number: u64 = stored.last().map_or(0, |last| last.number + 1);
        let mut owned: Vec<Subscription> = stored.into_iter().map(|stored| stored.subscription).collect();
        if let Some(correlator) = request.subscription.client_correlator.as_deref().filter(|text| !text.is_empty())
            && let Some(earlier) = owned.iter().find(|own| own.client_correlator() == Some(correlator))
        {
            return Ok(earlier.repeat(request, self.cx)?);
        }
        if owned.len() >= self.cx.policy.max_subscriptions {
            return Err(too_many("subscriptions", self.cx.policy.max_subscriptions).into());
        }
        let granted: Scopes = caller.scopes().cloned().unwrap_or_else(|| scopes::ALL.into());
        let (subscription, created) = Subscription::create(request, self.step.ids.text("sub"), &granted, self.cx)?;
        if let Some(list) = subscription.list_id()
            && !self.has_list(user, list)?
        {
            return Err(INVALID_VALUE.refusal(["element", "listId", "the user has no such list"]).into());
        }
        owned.push(subscription.clone());
        let mut list: ChatSubscriptionList = self.subscription_list(&request.resource, &owned)?;
        list.chat_notification_subscription.iter_mut().for_each(|listed| listed.duration = Some(i32::MAX));
        require_portable(&list, self.cx)?;

        self.renew(Open::new(key(&subscription.resource()), StoredSubscription { subscription, number }))?;
        Ok(created)
    }

    pub(super) fn get_subscription(&mut self, request: &GetSubscription) -> Answer<ChatNotificationSubscription> {
        Ok(self.subscription(&request.resource)?.ok_or_else(not_found)?.read(self.cx)?)
    }

    pub(super) fn delete_subscription(&mut self, request: &DeleteSubscription) -> Answer<()> {
        let row: Open<StoredSubscription> = self.open(&key(&request.resource))?.ok_or_else(not_found)?;
        Ok(self.end_subscription(row, None)?)
    }

    pub(super) fn get_duration(&mut self, request: &GetSubscriptionDuration) -> Answer<SubscriptionDuration> {
        Ok(self.subscription(&request.resource.subscription)?.ok_or_else(not_found)?.duration(self.cx)?)
    }

    pub(super) fn set_duration(&mut self, request: &SetSubscriptionDuration) -> Answer<SubscriptionDuration> {
        let resource: &SubscriptionResource = &request.resource.subscription;
        let mut row: Open<StoredSubscription> = self.open(&key(resource))?.ok_or_else(not_found)?;
        let granted: SubscriptionDuration = row.value.subscription.refresh(request, self.cx)?;
        self.sink.hasten(self.step, queue(resource))?;
        self.renew(row)?;
        Ok(granted)
    }

    pub(in crate::rules) fn cancel_subscription(
        &mut self,
        resource: &SubscriptionResource,
        reason: ServiceError,
    ) -> Stored<bool> {
        let Some(mut row) = self.open::<StoredSubscription>(&key(resource))? else {
            return Ok(false);
        };
        let farewell: Option<Delivery<Notification>> = row.value.subscription.cancel(reason, self.cx);
        self.end_subscription(row, farewell).map(|()| true)
    }

    /// A subscription, even if it is overdue.
    pub(super) fn subscription(&mut self, resource: &SubscriptionResource) -> Stored<Option<Subscription>> {
        Ok(self.peek::<StoredSubscription>(&key(resource))?.map(|row| row.value.subscription))
    }

    /// A user's live subscriptions, oldest first.
    pub(in crate::rules) fn subscriptions(&mut self, user: &Address) -> Stored<Vec<Subscription>> {
        Ok(self.stored_subscriptions(user)?.into_iter().map(|stored| stored.subscription).collect())
    }

    /// The subscriptions that are to have a notice: its recipient's, and those that name a list which has it.
    pub(super) fn audience(&mut self, notice: &Notice) -> Stored<Vec<SubscriptionResource>> {
        let lists: Vec<(Address, AnyUri)> = self.lists_with(&notice.recipient)?;
        let owners: Vec<&Address> = distinct(lists.iter().map(|(owner, _)| owner).chain([&notice.recipient]).collect());
        let mut audience: Vec<SubscriptionResource> = Vec::new();
        for owner in owners {
            let is_listed = |list: &AnyUri, _: &Address| lists.iter().any(|(of, id)| (of, id) == (owner, list));
            let owned: Vec<Subscription> = self.subscriptions(owner)?;
            audience
                .extend(owned.iter().filter(|own| own.wants(notice, is_listed, self.cx)).map(Subscription::resource));
        }
        Ok(audience)
    }

    fn stored_subscriptions(&mut self, user: &Address) -> Stored<Vec<StoredSubscription>> {
        let mut stored: Vec<StoredSubscription> = self.all(&user_key("chat.subscription", user))?;
        stored.retain(|stored| !self.cx.is_past(stored.deadline()));
        sort_by_key(&mut stored, |stored| stored.number);
        Ok(stored)
    }

    fn subscription_list(
        &self,
        resource: &SubscriptionsResource,
        owned: &[Subscription],
    ) -> Answer<ChatSubscriptionList> {
        let mut list: ChatSubscriptionList = ChatSubscriptionList::new(self.cx.url(resource));
        list.chat_notification_subscription = owned.iter().map(|own| own.read(self.cx)).collect::<Result<_, _>>()?;
        Ok(list)
    }

    /// Stores a subscription, and gives it what has been waiting.
    fn renew(&mut self, mut row: Open<StoredSubscription>) -> Stored<()> {
        self.keep(&mut row)?;
        let subscription: &Subscription = &row.value.subscription;
        let owner: Address = subscription.resource().user_id;
        let members: Vec<Address> = subscription.list_id().map_or(Ok(Vec::new()), |list| self.members(&owner, list))?;
        let users: Vec<&Address> = distinct(members.iter().chain([&owner]).collect());
        users.into_iter().try_for_each(|user| self.offer_waiting(user, subscription))
    }

    fn end_subscription(
        &mut self,
        mut row: Open<StoredSubscription>,
        farewell: Option<Delivery<Notification>>,
    ) -> Stored<()> {
        self.remove(&mut row);
        let resource: SubscriptionResource = row.value.subscription.resource();
        self.sink.close(self.step, queue(&resource))?;
        farewell.map_or(Ok(()), |farewell| self.send_farewell(&resource, farewell))
    }
}

fn key(resource: &SubscriptionResource) -> Key {
    user_key("chat.subscription", &resource.user_id).text(&resource.subscription_id)
}

/// In order, and each once.
fn distinct(mut users: Vec<&Address>) -> Vec<&Address> {
    sort_by_key(&mut users, |&user| user);
    users.dedup();
    users
}
