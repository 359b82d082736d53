//! Subscribing to notifications. Chat 6.1 to 6.3.

use omarest_common::{Address, Created};

use super::scopes::{GROUP, ONE_TO_ONE};
use super::{API, checks};
use crate::model::{ChatNotificationSubscription, ChatSubscriptionList, SubscriptionDuration};

omarest_common::resource! {
    /// All of a user's subscriptions. Chat 6.1.
    pub struct SubscriptionsResource(API, "/{userId}/subscriptions") {
        /// The user for whom the application acts.
        user_id: Address,
    }

    /// Lists the active subscriptions. Chat 6.1.3.
    GET ListSubscriptions {
        response ChatSubscriptionList;
        scopes [ONE_TO_ONE, GROUP];
    }

    /// Subscribes to notifications. Chat 6.1.5.
    POST CreateSubscription {
        body subscription: ChatNotificationSubscription;
        response Created<ChatNotificationSubscription>;
        scopes [ONE_TO_ONE, GROUP];
        check checks::create_subscription;
        arbitrary super::generate::create_subscription;
    }
}

omarest_common::resource! {
    /// One subscription. Chat 6.2.
    pub struct SubscriptionResource(API, "/{userId}/subscriptions/{subscriptionId}") {
        /// The user for whom the application acts.
        user_id: Address,
        /// The id that the server gave the subscription.
        subscription_id: String,
    }

    /// Reads a subscription. Chat 6.2.3.
    GET GetSubscription {
        response ChatNotificationSubscription;
        scopes [ONE_TO_ONE, GROUP];
    }

    /// Cancels a subscription. Chat 6.2.6.
    DELETE DeleteSubscription {
        response ();
        scopes [ONE_TO_ONE, GROUP];
    }
}

omarest_common::resource! {
    /// A subscription's lifetime, the API's one light-weight resource. Chat 6.3.
    pub struct SubscriptionDurationResource(API, "/{userId}/subscriptions/{subscriptionId}/duration") {
        /// The subscription.
        subscription: SubscriptionResource,
    }

    /// Reads how many seconds a subscription has left. Chat 6.3.3.
    GET GetSubscriptionDuration {
        response SubscriptionDuration;
        scopes [ONE_TO_ONE, GROUP];
    }

    /// Refreshes a subscription. The response says how long was granted. Chat 6.3.4.
    PUT SetSubscriptionDuration {
        body duration: SubscriptionDuration;
        response SubscriptionDuration;
        scopes [ONE_TO_ONE, GROUP];
        check checks::set_subscription_duration;
        arbitrary super::generate::set_subscription_duration;
    }
}

impl From<i32> for SubscriptionDuration {
    fn from(seconds: i32) -> Self {
        Self::new(seconds)
    }
}
