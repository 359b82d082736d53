//! Subscriptions, and the notifications that they bring.

use super::{API, BoxId, checks, scopes};
use crate::common::{Created, Notify};
use crate::model::{NmsEventList, NmsSubscription, NmsSubscriptionList, NmsSubscriptionUpdate, Notification};

omarest_common::resource! {
    /// All subscriptions of a box. NMS 6.17.
    pub struct SubscriptionsResource(API, "/{storeName}/{boxId}/subscriptions") {
        /// The box.
        box_id: BoxId,
    }

    /// Lists the active subscriptions. NMS 6.17.3.
    GET ListSubscriptions { response NmsSubscriptionList; scopes [scopes::SUBSCRIPTION]; }

    /// Subscribes to changes, from now or from a restart token. NMS 6.17.5.
    POST CreateSubscription {
        body subscription: NmsSubscription;
        response Created<NmsSubscription>;
        scopes [scopes::SUBSCRIPTION];
        check checks::create_subscription;
        arbitrary super::arbitrary::create_subscription;
    }
}

omarest_common::resource! {
    /// One subscription. NMS 6.18.
    pub struct SubscriptionResource(API, "/{storeName}/{boxId}/subscriptions/{subscriptionId}") {
        /// The box.
        box_id: BoxId,
        /// The subscription's id.
        subscription_id: String,
    }

    /// Reads a subscription. NMS 6.18.3.
    GET GetSubscription { response NmsSubscription; scopes [scopes::SUBSCRIPTION]; }

    /// Extends a subscription, or has it report again from a restart token. NMS 6.18.5.
    POST UpdateSubscription {
        body update: NmsSubscriptionUpdate;
        response NmsSubscription;
        scopes [scopes::SUBSCRIPTION];
    }

    /// Cancels a subscription. NMS 6.18.6.
    DELETE DeleteSubscription { response (); scopes [scopes::SUBSCRIPTION]; }
}

/// NMS 6.19.
impl Notify for NmsEventList {
    fn set_callback_data(&mut self, data: Option<String>) {
        self.callback_data = data;
    }
}

impl Notify for Notification {
    fn set_callback_data(&mut self, data: Option<String>) {
        match self {
            Self::EventList(list) => list.set_callback_data(data),
        }
    }
}
