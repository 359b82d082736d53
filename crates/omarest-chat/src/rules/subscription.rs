//! A subscription's life, and which notifications it receives.

use std::time::Duration;

use omarest_common::codec::{AnyUri, Timestamp};
use omarest_common::{Address, Created, Delivery, Link, Operation, Refusal, Scopes, ServiceError};
use serde::{Deserialize, Serialize};

use super::refusals::{correlator_in_use, not_found, require_portable, require_user, too_large, xml_bytes};
use super::{ChatKind, Context, Notice};
use crate::model::exceptions::{ADHOC_CHAT_NOT_SUPPORTED, CONFIRMED_CHAT_NOT_SUPPORTED};
use crate::model::*;
use crate::operations::{API, CreateSubscription, SetSubscriptionDuration, SubscriptionResource, scopes};
use omarest_common::StateVersion;

/// One subscription, as a server stores it. Chat 5.3.1, 5.3.2 and 6.1 to 6.3.
///
/// Look rows up by user and id. To answer a DELETE, drop the row: nobody is notified.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subscription {
    version: StateVersion,
    user: Address,
    id: String,
    /// As submitted, to recognize a repeat.
    #[serde(with = "crate::rules::kept")]
    request: ChatNotificationSubscription,
    /// The two flags as the server answered them.
    confirmed_chat: Option<bool>,
    adhoc_chat: Option<bool>,
    /// What the access token allowed.
    one_to_one_scope: bool,
    group_scope: bool,
    expires_at: Option<Timestamp>,
}

impl Subscription {
    /// Creates a subscription that will receive what `granted`, the access token's scopes, allow.
    ///
    /// # Errors
    /// POL1013 or POL1014 if client and server have no kind of 1-1 chat in common; 413 if its
    /// callback data could make a notification too large.
    pub fn create(
        request: &CreateSubscription,
        id: impl Into<String>,
        granted: &Scopes,
        cx: Context<'_>,
    ) -> Result<(Self, Created<ChatNotificationSubscription>), Refusal> {
        request.check()?;
        let wanted = &request.subscription;
        require_user(&request.resource.user_id, "userId")?;
        require_portable(wanted, cx)?;

        let confirmed = wanted.supports_confirmed_chat() && cx.policy.confirmed_chat;
        let adhoc = wanted.supports_adhoc_chat() && cx.policy.adhoc_chat;
        if !confirmed && !adhoc {
            return Err(match wanted.supports_confirmed_chat() {
                true => CONFIRMED_CHAT_NOT_SUPPORTED.refusal([]),
                false => ADHOC_CHAT_NOT_SUPPORTED.refusal([]),
            });
        }
        let subscription = Self {
            version: StateVersion,
            user: request.resource.user_id.clone(),
            id: id.into(),
            request: wanted.clone(),
            confirmed_chat: wanted.confirmed_chat_supported.map(|_| confirmed),
            adhoc_chat: if adhoc { wanted.adhoc_chat_supported } else { Some(false) },
            one_to_one_scope: granted.allows(&API, &[scopes::ONE_TO_ONE]),
            group_scope: granted.allows(&API, &[scopes::GROUP]),
            expires_at: Some(expiry(wanted.duration, cx)),
        };
        subscription.require_small(cx)?;
        let created = Created::new(subscription.url(cx), subscription.document(cx));
        Ok((subscription, created))
    }

    /// Answers a request that bears this subscription's client correlator.
    ///
    /// # Errors
    /// 409 unless it is the request that created the subscription.
    pub fn repeat(
        &self,
        request: &CreateSubscription,
        cx: Context<'_>,
    ) -> Result<Created<ChatNotificationSubscription>, Refusal> {
        if request.resource.user_id != self.user || request.subscription != self.request {
            return Err(correlator_in_use(self.client_correlator()));
        }
        Ok(Created::repeated(self.url(cx), self.read(cx)?))
    }

    /// The subscription as its owner reads it, with the seconds that remain.
    ///
    /// # Errors
    /// 404 once it has expired.
    pub fn read(&self, cx: Context<'_>) -> Result<ChatNotificationSubscription, Refusal> {
        self.duration(cx).map(|_| self.document(cx))
    }

    /// The seconds that remain.
    ///
    /// # Errors
    /// 404 once it has expired.
    pub fn duration(&self, cx: Context<'_>) -> Result<SubscriptionDuration, Refusal> {
        if cx.is_past(self.expires_at) {
            return Err(not_found());
        }
        Ok(self.seconds_left(cx).into())
    }

    /// Starts a new lifetime from now, and says how long was granted.
    ///
    /// # Errors
    /// 404 once it has expired.
    pub fn refresh(
        &mut self,
        request: &SetSubscriptionDuration,
        cx: Context<'_>,
    ) -> Result<SubscriptionDuration, Refusal> {
        request.check()?;
        if request.resource.subscription != self.resource() || cx.is_past(self.expires_at) {
            return Err(not_found());
        }
        self.expires_at = Some(expiry(Some(request.duration.seconds), cx));
        Ok(self.seconds_left(cx).into())
    }

    /// The POST that brings a notice to this subscription, if it is to have it.
    ///
    /// It gets its owner's notices and, if it names a list, most of those for the list's members;
    /// `is_listed` says whether a user is on a list. It gets none about chats outside its scopes,
    /// nor about a kind of 1-1 chat whose flag it states to be false.
    pub fn delivery(
        &self,
        notice: &Notice,
        is_listed: impl FnOnce(&AnyUri, &Address) -> bool,
        cx: Context<'_>,
    ) -> Option<Delivery<Notification>> {
        self.wants(notice, is_listed, cx).then(|| {
            let mut notification = notice.notification.clone();
            notification.links_mut().push(self.link(cx));
            self.to_callback(notification)
        })
    }

    pub(super) fn wants(
        &self,
        notice: &Notice,
        is_listed: impl FnOnce(&AnyUri, &Address) -> bool,
        cx: Context<'_>,
    ) -> bool {
        let is_of_its_kind: bool = match notice.kind {
            ChatKind::Adhoc => self.one_to_one_scope && self.adhoc_chat != Some(false),
            ChatKind::Confirmed => self.one_to_one_scope && self.confirmed_chat != Some(false),
            ChatKind::Group => self.group_scope,
        };
        let list: Option<&AnyUri> = self.list_id().filter(|_| goes_to_lists(&notice.notification));
        is_of_its_kind
            && !cx.is_past(self.expires_at)
            && (notice.recipient == self.user || list.is_some_and(|list| is_listed(list, &notice.recipient)))
    }

    /// Expires the subscription if its time has come, and tells the subscriber. Chat 6.23.
    pub fn advance(&mut self, cx: Context<'_>) -> Option<Delivery<Notification>> {
        cx.is_due(self.expires_at).then(|| self.end(None, cx))?
    }

    /// Ends the subscription for a reason of the provider's, and tells the subscriber. `None` if it
    /// was over already. Chat 6.23.
    pub fn cancel(&mut self, reason: ServiceError, cx: Context<'_>) -> Option<Delivery<Notification>> {
        self.end(Some(reason), cx)
    }

    /// When to [`advance`](Self::advance). `None` once the subscription is over.
    pub fn deadline(&self) -> Option<Timestamp> {
        self.expires_at
    }

    /// Its owner and id.
    pub fn resource(&self) -> SubscriptionResource {
        SubscriptionResource::new(&self.user, self.id.as_str())
    }

    /// The tag under which it was created.
    pub fn client_correlator(&self) -> Option<&str> {
        self.request.client_correlator.as_deref().filter(|correlator| !correlator.is_empty())
    }

    /// The list whose members' notifications it also receives.
    pub fn list_id(&self) -> Option<&AnyUri> {
        self.request.list_id.as_ref()
    }

    /// Senders are told how large a message can be without regard to who subscribes, then or later.
    fn require_small(&self, cx: Context<'_>) -> Result<(), Refusal> {
        let mut longest: ChatNotificationSubscription = self.document(cx);
        longest.duration = Some(i32::MAX);
        require_portable(&longest, cx)?;

        let bare: ChatEventNotification = ChatEventNotification::new(EventType::Accepted);
        let full: Notification = self.to_callback(bare.clone().with_link([self.link(cx)]).into()).notification;
        if xml_bytes(&full)? > xml_bytes(&bare)? + cx.policy.subscriber_bytes() {
            return Err(too_large("callbackData and the subscription's link", cx.policy.subscriber_bytes()));
        }
        Ok(())
    }

    fn end(&mut self, reason: Option<ServiceError>, cx: Context<'_>) -> Option<Delivery<Notification>> {
        self.expires_at.take()?;
        let mut notification = ChatSubscriptionCancellationNotification::new([self.link(cx)]);
        notification.reason = reason;
        Some(self.to_callback(notification.into()))
    }

    fn document(&self, cx: Context<'_>) -> ChatNotificationSubscription {
        let mut document = self.request.clone();
        document.callback_reference = document.callback_reference.as_granted();
        document.confirmed_chat_supported = self.confirmed_chat;
        document.adhoc_chat_supported = self.adhoc_chat;
        document.duration = Some(self.seconds_left(cx));
        document.with_resource_url(self.url(cx))
    }

    /// Rounded up, since 0 would read as "the default".
    fn seconds_left(&self, cx: Context<'_>) -> i32 {
        let end = self.expires_at.unwrap_or(cx.now);
        let left = end.saturating_duration_since(cx.now);
        i32::try_from(left.as_nanos().div_ceil(1_000_000_000)).unwrap_or(i32::MAX)
    }

    fn to_callback(&self, notification: Notification) -> Delivery<Notification> {
        Delivery::new(self.request.callback_reference.clone(), notification)
    }

    fn url(&self, cx: Context<'_>) -> AnyUri {
        cx.url(&self.resource())
    }

    fn link(&self, cx: Context<'_>) -> Link {
        cx.link(rel::CHAT_NOTIFICATION_SUBSCRIPTION, &self.resource())
    }
}

fn expiry(seconds: Option<i32>, cx: Context<'_>) -> Timestamp {
    let longest = cx.policy.max_subscription_duration;
    let wanted = match seconds {
        None => longest,
        Some(0) => cx.policy.default_subscription_duration,
        Some(seconds) => Duration::from_secs(seconds.unsigned_abs().into()),
    };
    cx.after(wanted.min(longest))
}

/// The five kinds for which Chat 5.2.2.2 has `listId` count.
fn goes_to_lists(notification: &Notification) -> bool {
    matches!(
        notification,
        Notification::Event(_)
            | Notification::Invitation(_)
            | Notification::Message(_)
            | Notification::MultimediaMessage(_)
            | Notification::MessageStatus(_)
    )
}
