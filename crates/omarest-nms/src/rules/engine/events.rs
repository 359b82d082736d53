//! Restart tokens, and the events since one. NMS 5.1.4.
//!
//! Live changes and replays take the same way: both read the log from some point on.

use serde::{Deserialize, Serialize};

use super::call::{Call, Post};
use super::letter::Letter;
use super::names::Named;
use super::rows::{Cause, Facts, FolderRow, Head, Id, Kind, ObjectRow, Row, damaged, unpack};
use super::subscriptions::Held;
use super::tables::{LOG, Scan};
use crate::codec::multipart::Part;
use crate::common::Refusal;
use crate::common::exceptions::INVALID_INPUT;
use crate::engine::hooks::{self, Step};
use crate::model::{
    AttributeList, ChangedFolder, ChangedObject, DeletedFolder, DeletedObject, EventKind, NmsSubscription, ResetBox,
};
use crate::rules::Filter;
use crate::store::StoreError;
use crate::store::engine::Key;

/// How many lists one event puts into a subscription's queue. The rest wait in the log, and follow
/// one by one as the queue moves, so neither a long replay nor a full queue costs a change.
const LISTS_AT_ONCE: usize = 4;

/// Where a subscriber's news begins.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Backlog {
    since: u64,
    /// Later items are new to it, where earlier ones are replayed.
    created_after: Id,
}

impl Head {
    pub(super) fn token(&self, mod_seq: u64) -> String {
        [&format!("{:016x}", self.validity), "-", itoa::Buffer::new().format(mod_seq)].concat()
    }
}

impl Call<'_, '_> {
    /// The point that a token marks. One from another history is placed before this one began, and
    /// so leads to a box reset.
    pub(super) fn read_token(&self, token: Option<&str>) -> Result<Option<u64>, Refusal> {
        let Some(token) = token.filter(|token| !token.is_empty()) else { return Ok(None) };
        let numbers = token.split_once('-').and_then(|(validity, mod_seq)| {
            Some((u64::from_str_radix(validity, 16).ok()?, mod_seq.parse::<u64>().ok()?))
        });
        let (validity, mod_seq) = numbers.ok_or_else(|| INVALID_INPUT.refusal(["restartToken"]))?;
        let is_ours: bool = validity == self.head.validity && mod_seq <= self.head.clock;
        Ok(Some(if is_ours { mod_seq } else { 0 }))
    }

    pub(super) fn queue(&self, subscription: u64) -> Key {
        self.box_key.clone().number(subscription)
    }

    /// After work that succeeded: tells each subscriber what it has yet to hear.
    pub(super) fn notify_all(&mut self) -> Result<(), StoreError> {
        let told: u64 = self.before.clock;
        if self.head.clock == told && self.replay.is_none() {
            return Ok(());
        }
        let lists: usize = if matches!(self.post, Post::Outbox(..)) { LISTS_AT_ONCE } else { usize::MAX };
        for held in self.active_subscriptions()? {
            let news = Backlog { since: told, created_after: told };
            match (self.replay.filter(|&(id, _)| id == held.id), held.backlog) {
                (Some((_, since)), backlog) => {
                    self.notify(held, Backlog { since, ..backlog.unwrap_or(news) }, lists)?
                }
                (None, None) if told < self.head.clock => self.notify(held, news, lists)?,
                (None, _) => {}
            }
        }
        Ok(())
    }

    /// Posts up to `lists` lists, and keeps the place of what is left.
    pub(super) fn notify(&mut self, mut held: Held, mut news: Backlog, mut lists: usize) -> Result<(), StoreError> {
        let before: (u64, Option<Backlog>) = (held.subscription.next_index, held.backlog);
        // The filter passed when the subscription was made; only edited state could fail here.
        let filter: Filter = Filter::for_subscription(held.subscription.request().filter.as_ref()).unwrap_or_default();
        let mut scan: Scan = Scan::under(self.key(LOG), 16);
        scan.start = scan.start.number(news.since.max(self.head.horizon)).successor();

        let (mut batch, mut reached): (Vec<EventKind>, u64) = (Vec::with_capacity(1), self.head.horizon);
        batch.extend((news.since < self.head.horizon).then(|| EventKind::ResetBox(ResetBox::new())));
        held.backlog = loop {
            let next = self.next_event(&mut scan, held.subscription.request(), &filter, news.created_after)?;
            if !batch.is_empty() && (next.is_none() || batch.len() == held.subscription.max_events(self.policy)) {
                let point: u64 = if next.is_some() { reached } else { self.head.clock };
                if !self.post(&mut held, std::mem::take(&mut batch), point)? {
                    break Some(news);
                }
                (news.since, lists) = (point, lists - 1);
            }
            match next {
                None => break None,
                Some(_) if lists == 0 => break Some(news),
                Some((mod_seq, event)) => {
                    batch.push(event);
                    reached = mod_seq;
                }
            }
        };
        if (held.subscription.next_index, held.backlog) != before {
            self.save_subscription(&held);
        }
        Ok(())
    }

    /// Makes the next list. False if its queue is full; the subscription is then unchanged.
    fn post(&mut self, held: &mut Held, events: Vec<EventKind>, reached: u64) -> Result<bool, StoreError> {
        let (token, url, queue) =
            (self.head.token(reached), self.url(Named::Subscription, held.id), self.queue(held.id));
        let subscription = &mut held.subscription;
        let before: (u64, String) = (subscription.next_index, std::mem::take(&mut subscription.restart_token));
        let delivery = subscription.notify(events, token, url);
        let is_posted: bool = match &mut self.post {
            Post::Caller(deliveries) => {
                deliveries.push(delivery);
                true
            }
            Post::Outbox(engine, ids) => {
                let letter: Vec<u8> = Letter::write(&self.box_id, held.id, &delivery.notification);

                hooks::push(*engine, &mut Step { rows: self.rows, now: self.now, ids: *ids }, &queue, &letter)?
            }
        };
        if !is_posted {
            (subscription.next_index, subscription.restart_token) = before;
        }
        Ok(is_posted)
    }

    /// The latest state of the next item in the log that passes the filter, with its mod-sequence.
    fn next_event(
        &mut self,
        scan: &mut Scan,
        request: &NmsSubscription,
        filter: &Filter,
        created_after: Id,
    ) -> Result<Option<(u64, EventKind)>, StoreError> {
        while let Some((_, content)) = scan.next(self.rows)? {
            let ((kind, id), _): ((Kind, Id), _) = unpack(LOG, &content)?;
            let (mod_seq, passed): (u64, Option<EventKind>) = if kind == Kind::Object {
                let row: ObjectRow = self.remembered(id)?.ok_or_else(|| damaged(LOG))?;
                let event: EventKind = self.object_event(&row, request)?;
                (row.mod_seq, self.passes(filter, &event, &row, id > created_after)?.then_some(event))
            } else {
                let row: FolderRow = self.remembered(id)?.ok_or_else(|| damaged(LOG))?;
                let event: EventKind = self.folder_event(&row);
                (row.mod_seq, self.passes(filter, &event, &row, id > created_after)?.then_some(event))
            };
            if let Some(event) = passed {
                return Ok(Some((mod_seq, event)));
            }
        }
        Ok(None)
    }

    fn passes<F: Facts>(
        &mut self,
        filter: &Filter,
        event: &EventKind,
        row: &Row<F>,
        is_creation: bool,
    ) -> Result<bool, StoreError> {
        if filter.is_empty() {
            return Ok(true);
        }
        let (document, payload): (F::Document, Option<Part>) =
            (row.outline(filter.needs_attributes())?, self.payload_for(filter, row)?);
        Ok(filter.passes(event, &row.item(&document).with_payload(&payload), is_creation))
    }

    fn object_event(&mut self, row: &ObjectRow, request: &NmsSubscription) -> Result<EventKind, StoreError> {
        let (url, names) = (self.url(Kind::Object, row.id), &request.object_attribute_names);
        let mut attributes: Option<AttributeList> = None;
        if !names.is_empty() {
            let all = row.document()?.attributes.into_iter().flatten();
            attributes = Some(all.filter(|attribute| names.contains(&attribute.name)).collect());
        }
        let (correlation_id, correlation_tag) = (row.facts.correlation_id.clone(), row.facts.correlation_tag.clone());
        let last_mod_seq: Option<u64> = Some(row.mod_seq);
        let Some(removal) = row.removal else {
            return Ok(EventKind::ChangedObject(ChangedObject {
                imdns: (request.inline_imdn == Some(true)).then(|| self.render_imdns(row)).transpose()?,
                attributes,
                last_mod_seq,
                correlation_id,
                correlation_tag,
                ..ChangedObject::new(self.url(Kind::Folder, row.parent), row.facts.flag_list(), url)
            }));
        };
        let gone =
            DeletedObject { attributes, last_mod_seq, correlation_id, correlation_tag, ..DeletedObject::new(url) };
        Ok(match removal.cause {
            Cause::Deletion => EventKind::DeletedObject(gone),
            Cause::Expiry => EventKind::ExpiredObject(gone),
        })
    }

    fn folder_event(&self, row: &FolderRow) -> EventKind {
        let url = self.url(Kind::Folder, row.id);
        let Some(removal) = row.removal else {
            let changed = ChangedFolder::new(self.url(Kind::Folder, row.parent), url, &row.facts.name);
            return EventKind::ChangedFolder(changed.with_last_mod_seq(row.mod_seq));
        };
        let gone = DeletedFolder::new(url).with_last_mod_seq(row.mod_seq);
        match removal.cause {
            Cause::Deletion => EventKind::DeletedFolder(gone),
            Cause::Expiry => EventKind::ExpiredFolder(gone),
        }
    }
}
