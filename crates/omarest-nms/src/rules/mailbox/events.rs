//! Restart tokens, and the events since one. NMS 5.1.4.
//!
//! Live changes and replays take the same way: both read the log from some point on.

use std::ops::Bound;

use super::Mailbox;
use super::call::{Call, Kind};
use super::rows::{Cause, Id, Row};
use crate::common::exceptions::INVALID_INPUT;
use crate::common::{Delivery, Refusal};
use crate::model::{
    AttributeList, ChangedFolder, ChangedObject, DeletedFolder, DeletedObject, EventKind, Folder, NmsEventList,
    NmsSubscription, Object, ResetBox,
};
use crate::rules::{Filter, Item, Subscription};

impl Mailbox {
    pub(super) fn token(&self, mod_seq: u64) -> String {
        format!("{:016x}-{mod_seq}", self.validity)
    }
}

impl Call<'_> {
    /// The point that a token marks. One from another history is placed before this one began, and
    /// so leads to a box reset.
    pub(super) fn read_token(&self, token: Option<&str>) -> Result<Option<u64>, Refusal> {
        let Some(token) = token else { return Ok(None) };
        let numbers = token.split_once('-').and_then(|(validity, mod_seq)| {
            Some((u64::from_str_radix(validity, 16).ok()?, mod_seq.parse::<u64>().ok()?))
        });
        let (validity, mod_seq) = numbers.ok_or_else(|| INVALID_INPUT.refusal(["restartToken"]))?;
        let is_ours: bool = validity == self.mailbox.validity && mod_seq <= self.store().clock;
        Ok(Some(if is_ours { mod_seq } else { 0 }))
    }

    /// Ends a request that succeeded: tells each subscriber what it has yet to hear.
    pub(super) fn finish(self) -> Vec<Delivery<NmsEventList>> {
        let mut subscriptions = std::mem::take(&mut self.mailbox.subscriptions);
        subscriptions.retain(|_, subscription| subscription.is_active(self.now));
        let mut deliveries: Vec<Delivery<NmsEventList>> = Vec::new();
        for (&id, subscription) in &mut subscriptions {
            let replay: Option<u64> = self.replay.filter(|&(replayed, _)| replayed == id).map(|(_, since)| since);
            self.notify(id, subscription, replay.unwrap_or(self.clock_before), &mut deliveries);
        }
        self.mailbox.subscriptions = subscriptions;
        self.mailbox.store.forget_removals(self.mailbox.policy.deletion_retention, self.now);
        deliveries
    }

    fn notify(
        &self,
        id: u64,
        subscription: &mut Subscription,
        since: u64,
        deliveries: &mut Vec<Delivery<NmsEventList>>,
    ) {
        if since >= self.store().clock {
            return;
        }
        let mut events = self.events(subscription.request(), since).into_iter().peekable();
        while events.peek().is_some() {
            let batch: Vec<(u64, EventKind)> = events.by_ref().take(subscription.max_events(self.policy())).collect();
            let reached: u64 = match (batch.last(), events.peek()) {
                (Some(&(mod_seq, _)), Some(_)) => mod_seq,
                _ => self.store().clock,
            };
            let batch = batch.into_iter().map(|(_, event)| event);
            deliveries.push(subscription.notify(batch, self.mailbox.token(reached), self.subscription_url(id)));
        }
    }

    /// The latest state of each item that changed after `since`, with its mod-sequence.
    fn events(&self, request: &NmsSubscription, since: u64) -> Vec<(u64, EventKind)> {
        // The filter passed when the subscription was made; only edited state could fail here.
        let filter: Filter = Filter::for_subscription(request.filter.as_ref()).unwrap_or_default();
        let horizon: u64 = self.store().horizon;
        let reset = (since < horizon).then(|| (horizon, EventKind::ResetBox(ResetBox::new())));
        let changes = self.store().log.range((Bound::Excluded(since.max(horizon)), Bound::Unbounded));
        let changes = changes.filter_map(|(&mod_seq, &id)| {
            let (event, item) = self.event(id, request);
            filter.passes(&event, &item, id > self.clock_before).then_some((mod_seq, event))
        });
        reset.into_iter().chain(changes).collect()
    }

    fn event(&self, id: Id, request: &NmsSubscription) -> (EventKind, Item<'_>) {
        match self.store().objects.get(&id) {
            Some(row) => (self.object_event(row, request), row.item()),
            None => (self.folder_event(self.store().folder(id)), self.store().folder(id).item()),
        }
    }

    fn object_event(&self, row: &Row<Object>, request: &NmsSubscription) -> EventKind {
        let (object, url) = (&row.metadata, self.url(Kind::Object, row.id));
        let names = &request.object_attribute_names;
        let attributes: Option<AttributeList> = (!names.is_empty()).then(|| {
            object.attributes.iter().flatten().filter(|attribute| names.contains(&attribute.name)).cloned().collect()
        });
        let (correlation_id, correlation_tag) = (object.correlation_id.clone(), object.correlation_tag.clone());
        let last_mod_seq: Option<u64> = Some(row.mod_seq);
        let Some(removal) = row.removal else {
            return EventKind::ChangedObject(ChangedObject {
                imdns: (request.inline_imdn == Some(true)).then(|| self.render_imdns(row.id)),
                attributes,
                last_mod_seq,
                correlation_id,
                correlation_tag,
                ..ChangedObject::new(self.url(Kind::Folder, row.parent), self.flags(row.id), url)
            });
        };
        let gone =
            DeletedObject { attributes, last_mod_seq, correlation_id, correlation_tag, ..DeletedObject::new(url) };
        match removal.cause {
            Cause::Deletion => EventKind::DeletedObject(gone),
            Cause::Expiry => EventKind::ExpiredObject(gone),
        }
    }

    fn folder_event(&self, row: &Row<Folder>) -> EventKind {
        let url = self.url(Kind::Folder, row.id);
        let Some(removal) = row.removal else {
            let changed = ChangedFolder::new(self.url(Kind::Folder, row.parent), url, row.name());
            return EventKind::ChangedFolder(changed.with_last_mod_seq(row.mod_seq));
        };
        let gone = DeletedFolder::new(url).with_last_mod_seq(row.mod_seq);
        match removal.cause {
            Cause::Deletion => EventKind::DeletedFolder(gone),
            Cause::Expiry => EventKind::ExpiredFolder(gone),
        }
    }
}
