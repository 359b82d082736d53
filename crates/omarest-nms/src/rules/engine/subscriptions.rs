//! Managing subscriptions. NMS 6.17 and 6.18.

use serde::{Deserialize, Serialize};

use super::call::{Call, Post, not_found, storable};
use super::events::Backlog;
use super::names::Named;
use super::rows::{Place, pack, read_document, time, unpack};
use super::tables::{SUBSCRIPTION, last_number};
use super::timers::Alarm;
use crate::codec::Timestamp;
use crate::common::{Correlation, Created, Link, Refusal, StateVersion, correlate};
use crate::engine::hooks::{self, Failure, Step};
use crate::model::{NmsEventList, NmsSubscription, NmsSubscriptionList};
use crate::operations::{
    CreateSubscription, DeleteSubscription, GetSubscription, ListSubscriptions, SubscriptionResource,
    UpdateSubscription,
};
use crate::rules::Subscription;
use crate::rules::policy::within;
use crate::store::{Bytes, StoreError};

/// A subscription as its row has it.
pub(super) struct Held {
    pub(super) id: u64,
    pub(super) subscription: Subscription,
    /// What it has yet to hear. It has one only while a list is in its queue.
    pub(super) backlog: Option<Backlog>,
    /// The request as it is stored.
    request: Bytes,
}

#[derive(Serialize, Deserialize)]
struct Fields<'a> {
    #[serde(deserialize_with = "time")]
    expires_at: Timestamp,
    next_index: u64,
    restart_token: &'a str,
    backlog: Option<Backlog>,
}

impl Held {
    pub(super) fn new(id: u64, subscription: Subscription) -> Result<Self, Refusal> {
        Ok(Self { id, request: storable(subscription.request())?, subscription, backlog: None })
    }

    pub(super) fn read(id: u64, content: &Bytes) -> Result<Self, StoreError> {
        let (Fields { expires_at, next_index, restart_token, backlog }, request) = unpack(SUBSCRIPTION, content)?;
        let subscription = Subscription {
            version: StateVersion,
            request: read_document(SUBSCRIPTION, &request)?,
            expires_at,
            next_index,
            restart_token: restart_token.to_owned(),
        };
        Ok(Self { id, subscription, backlog, request })
    }

    pub(super) fn end(&self) -> Place {
        Place { at: self.subscription.expires_at, number: self.id }
    }
}

impl Call<'_, '_> {
    pub(super) fn list_subscriptions(&mut self, list: ListSubscriptions) -> Result<NmsSubscriptionList, Failure> {
        let all: Vec<Held> = self.active_subscriptions()?;
        let all = all.iter().map(|held| self.render_subscription(held));
        Ok(NmsSubscriptionList::new(self.own_url(&list.resource)).with_subscription(all))
    }

    pub(super) fn create_subscription(
        &mut self,
        create: CreateSubscription,
    ) -> Result<Created<NmsSubscription>, Failure> {
        let request: NmsSubscription = create.subscription;
        let active: Vec<Held> = self.active_subscriptions()?;
        let earlier = correlate(
            request.client_correlator.as_deref().filter(|correlator| !correlator.is_empty()),
            |wanted| {
                active.iter().find(|held| held.subscription.request().client_correlator.as_deref() == Some(wanted))
            },
            |held| *held.subscription.request() == request || storable(&request).is_ok_and(|own| own == held.request),
        )?;
        if let Correlation::Repeated(held) = earlier {
            return Ok(Created::repeated(self.url(Named::Subscription, held.id), self.render_subscription(held)));
        }
        within(active.len() + 1, self.policy.max_subscriptions, "subscriptions")?;
        self.check_storable(&request)?;
        let since: Option<u64> = self.read_token(request.restart_token.as_deref())?;
        let subscription = Subscription::new(request, self.head.token(self.head.clock), self.policy, self.now)?;

        self.head.last_subscription += 1;
        let held = Held::new(self.head.last_subscription, subscription)?;
        self.save_subscription(&held);
        self.replay = since.map(|since| (held.id, since));
        Ok(Created::new(self.url(Named::Subscription, held.id), self.render_subscription(&held)))
    }

    pub(super) fn get_subscription(&mut self, get: GetSubscription) -> Result<NmsSubscription, Failure> {
        let held: Held = self.addressed_subscription(&get.resource)?;
        // A client that has every list below the index takes itself to be caught up.
        let index: u64 = held.subscription.next_index.saturating_add(held.backlog.is_some().into());
        Ok(self.render_subscription(&held).with_index(index))
    }

    pub(super) fn update_subscription(&mut self, request: UpdateSubscription) -> Result<NmsSubscription, Failure> {
        let mut held: Held = self.addressed_subscription(&request.resource)?;
        let since: Option<u64> = self.read_token(request.update.restart_token.as_deref())?;
        held.subscription.update(&request.update, self.policy, self.now)?;
        self.save_subscription(&held);
        self.replay = since.map(|since| (held.id, since));
        let queue = self.queue(held.id);
        if let Post::Outbox(engine, ids) = &mut self.post {
            hooks::hasten(*engine, &mut Step { rows: self.rows, now: self.now, ids: *ids }, &queue)?;
        }
        Ok(self.render_subscription(&held))
    }

    pub(super) fn delete_subscription(&mut self, delete: DeleteSubscription) -> Result<(), Failure> {
        let id: u64 = self.addressed_subscription(&delete.resource)?.id;
        self.rows.delete_unread(self.key(SUBSCRIPTION).number(id));
        Ok(())
    }

    pub(super) fn save_subscription(&mut self, held: &Held) {
        let Subscription { expires_at, next_index, ref restart_token, .. } = held.subscription;
        let fields = Fields { expires_at, next_index, restart_token, backlog: held.backlog };
        self.rows.put_unread(self.key(SUBSCRIPTION).number(held.id), &pack(&fields, &held.request));
        self.set_alarm(Alarm::Unsubscribe, held.end());
    }

    /// Those that have ended are among them until their alarm has rung.
    pub(super) fn all_subscriptions(&mut self) -> Result<Vec<Held>, StoreError> {
        let rows = self.rows.under(&self.key(SUBSCRIPTION), usize::MAX)?;
        let mut all: Vec<Held> = Vec::with_capacity(rows.len());
        for (key, content) in rows {
            all.push(Held::read(last_number(&key), &content)?);
        }
        Ok(all)
    }

    pub(super) fn active_subscriptions(&mut self) -> Result<Vec<Held>, StoreError> {
        if self.head.alarms[Alarm::Unsubscribe as usize].is_none() {
            return Ok(Vec::new());
        }
        let mut all: Vec<Held> = self.all_subscriptions()?;
        all.retain(|held| held.subscription.is_active(self.now));
        Ok(all)
    }

    fn addressed_subscription(&mut self, resource: &SubscriptionResource) -> Result<Held, Failure> {
        if let Some(id) = self.number_in(Named::Subscription, &resource.subscription_id)
            && let Some(content) = self.rows.get(&self.key(SUBSCRIPTION).number(id))?
            && let held = Held::read(id, &content)?
            && held.subscription.is_active(self.now)
        {
            return Ok(held);
        }
        Err(not_found().with_link(Link::new(NmsEventList::SUBSCRIPTION_REL, self.own_url(resource))).into())
    }

    fn render_subscription(&self, held: &Held) -> NmsSubscription {
        held.subscription.describe(self.url(Named::Subscription, held.id), self.now)
    }
}
