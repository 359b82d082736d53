//! Managing subscriptions. NMS 6.17 and 6.18.

use super::call::{Call, not_found, number_in};
use crate::codec::AnyUri;
use crate::common::{Correlation, Created, Link, Refusal, Resource, correlate};
use crate::model::{NmsEventList, NmsSubscription, NmsSubscriptionList};
use crate::operations::{
    CreateSubscription, DeleteSubscription, GetSubscription, ListSubscriptions, SubscriptionResource,
    UpdateSubscription,
};
use crate::rules::Subscription;
use crate::rules::policy::within;

const PREFIX: char = 's';

impl Call<'_> {
    pub(super) fn list_subscriptions(&self, list: ListSubscriptions) -> Result<NmsSubscriptionList, Refusal> {
        let all = self.active().map(|(id, _)| self.render_subscription(id));
        Ok(NmsSubscriptionList::new(list.resource.url(self.server)).with_subscription(all))
    }

    pub(super) fn create_subscription(
        &mut self,
        create: CreateSubscription,
    ) -> Result<Created<NmsSubscription>, Refusal> {
        let request: NmsSubscription = create.subscription;
        let earlier = correlate(
            request.client_correlator.as_deref(),
            |correlator| {
                self.active().find(|(_, held)| held.request().client_correlator.as_deref() == Some(correlator))
            },
            |(_, held)| *held.request() == request,
        )?;
        if let Correlation::Repeated((id, _)) = earlier {
            return Ok(Created::repeated(self.subscription_url(id), self.render_subscription(id)));
        }
        within(self.active().count() + 1, self.policy().max_subscriptions, "subscriptions")?;
        self.check_storable(&request)?;
        let since: Option<u64> = self.read_token(request.restart_token.as_deref())?;
        let subscription = Subscription::new(request, self.mailbox.token(self.store().clock), self.policy(), self.now)?;

        self.mailbox.last_subscription += 1;
        let id: u64 = self.mailbox.last_subscription;
        self.mailbox.subscriptions.insert(id, subscription);
        self.replay = since.map(|since| (id, since));
        Ok(Created::new(self.subscription_url(id), self.render_subscription(id)))
    }

    pub(super) fn get_subscription(&self, get: GetSubscription) -> Result<NmsSubscription, Refusal> {
        Ok(self.render_subscription(self.subscription(&get.resource)?))
    }

    pub(super) fn update_subscription(&mut self, request: UpdateSubscription) -> Result<NmsSubscription, Refusal> {
        let id: u64 = self.subscription(&request.resource)?;
        let since: Option<u64> = self.read_token(request.update.restart_token.as_deref())?;
        let subscription = self.mailbox.subscriptions.get_mut(&id).ok_or_else(not_found)?;
        subscription.update(&request.update, &self.mailbox.policy, self.now)?;
        self.replay = since.map(|since| (id, since));
        Ok(self.render_subscription(id))
    }

    pub(super) fn delete_subscription(&mut self, delete: DeleteSubscription) -> Result<(), Refusal> {
        let id: u64 = self.subscription(&delete.resource)?;
        self.mailbox.subscriptions.remove(&id);
        Ok(())
    }

    fn active(&self) -> impl Iterator<Item = (u64, &Subscription)> {
        let all = self.mailbox.subscriptions.iter();
        all.filter(|(_, held)| held.is_active(self.now)).map(|(&id, held)| (id, held))
    }

    fn subscription(&self, resource: &SubscriptionResource) -> Result<u64, Refusal> {
        let is_active = |id: &u64| self.mailbox.subscriptions.get(id).is_some_and(|held| held.is_active(self.now));
        let link = || Link::new(NmsEventList::SUBSCRIPTION_REL, resource.url(self.server));
        number_in(&resource.subscription_id, PREFIX).filter(is_active).ok_or_else(|| not_found().with_link(link()))
    }

    pub(super) fn subscription_url(&self, id: u64) -> AnyUri {
        SubscriptionResource::new(self.box_id(), format!("{PREFIX}{id}")).url(self.server)
    }

    fn render_subscription(&self, id: u64) -> NmsSubscription {
        self.mailbox.subscriptions[&id].describe(self.subscription_url(id), self.now)
    }
}
