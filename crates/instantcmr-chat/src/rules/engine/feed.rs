//! An endpoint's queue. Transaction API, "GET unprocessed updates" and "DELETE update".
//!
//! Each room with updates has a *lane* in the queue, so that rooms share no row and each keeps its
//! order. A lane has one timer, which is due when its first update may be delivered: at once, or when
//! the time to acknowledge its last delivery is up. An empty lane has no rows.

use std::time::Duration;

use http::StatusCode;
use omarest_store::engine::{Fired, Key, Rows, Time, Timers, from_json, to_json};
use omarest_store::{Ids, StoreError, Wait};
use serde::{Deserialize, Serialize};

use super::{Failure, Response};
use crate::model::{
    CompanyId, EndpointId, FeedBatch, FeedUpdate, ReceiveId, RoomChange, RoomEtag, RoomId, Timestamp, UpdateHandle,
    UpdateId,
};
use crate::operations::{AcknowledgeUpdate, Operation, ReceiveUpdates, Refusal};
use crate::rules::Policy;

const BATCH: usize = 10;

pub(super) struct Feed<'a> {
    policy: &'a Policy,
    company: &'a CompanyId,
    /// Empty for a company's one feed.
    endpoint: &'a str,
}

#[derive(Serialize, Deserialize)]
struct Lane {
    room: RoomId,
    /// The size of its updates.
    bytes: u64,
    /// The time of its timer.
    due: Option<Timestamp>,
    /// The poll that `deliveries` answered, if it gave an id.
    receive_id: Option<ReceiveId>,
    /// Its first updates, which have been delivered and not acknowledged.
    deliveries: Vec<Delivery>,
}

#[derive(Serialize, Deserialize)]
struct Delivery {
    version: u64,
    handle: UpdateHandle,
    /// Its place in the batch.
    place: usize,
}

#[derive(Serialize, Deserialize)]
struct Update<C> {
    id: UpdateId,
    change: C,
}

impl<'a> Feed<'a> {
    pub(super) fn all(policy: &'a Policy, company: &'a CompanyId) -> impl Iterator<Item = Self> {
        let names = policy.endpoints.iter().map(EndpointId::as_str).chain(policy.endpoints.is_empty().then_some(""));
        names.map(move |endpoint| Self { policy, company, endpoint })
    }

    pub(super) fn named(policy: &'a Policy, company: &'a CompanyId, name: &EndpointId) -> Result<Self, Refusal> {
        let feed: Option<Self> = Self::all(policy, company).find(|feed| ["", name.as_str()].contains(&feed.endpoint));
        feed.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, "there is no such endpoint"))
    }

    pub(super) fn publish(
        &self,
        rows: &mut Rows<'_>,
        room: &RoomId,
        version: RoomEtag,
        change: &RoomChange,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<(), Failure> {
        let empty = || Lane { room: room.clone(), bytes: 0, due: None, receive_id: None, deliveries: Vec::new() };
        let mut lane: Lane = rows.load(&self.lane_key(room))?.unwrap_or_else(empty);
        if lane.bytes >= self.policy.max_backlog_bytes.max(1) {
            let refusal: Refusal = Refusal::new(StatusCode::TOO_MANY_REQUESTS, "the room's updates fill the feed");
            return Err(refusal.with_retry_after(self.policy.poll_timeout).into());
        }
        let content: Vec<u8> = to_json(&Update { id: ids.text("update").into(), change })?;
        rows.put_unread(self.updates_key(room).number(version.get()), &content);
        lane.bytes += content.len() as u64;
        let due: Timestamp = lane.due.unwrap_or(now);
        Ok(self.close(rows, lane, due, now)?)
    }

    pub(super) fn receive(
        &self,
        rows: &mut Rows<'_>,
        receive_id: Option<&ReceiveId>,
        wait: Option<&Wait>,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Response, StoreError> {
        let mut batch: Vec<FeedUpdate> = receive_id.map_or(Ok(Vec::new()), |id| self.repeat(rows, id, now))?;
        let mut next: Option<Time> = None;
        let mut is_due: bool = batch.is_empty();
        while is_due && batch.len() < BATCH {
            let mut fired: Fired = self.timers().run(rows, now.to_datetime(), 1, |rows, _, key| {
                let lane: Lane = Lane { due: None, ..load(rows, &key)? };
                batch.extend(self.deliver(rows, lane, batch.len(), receive_id, now, ids)?);
                Ok(())
            })?;
            // A room whose rows cannot be read holds no other back, and is not passed over in silence.
            if let Some(error) = fired.skipped.pop().filter(|_| batch.is_empty()) {
                return Err(error);
            }
            next = fired.next;
            is_due = next.is_some_and(|next| next <= now.to_datetime());
        }

        let began: Option<Timestamp> = wait.and_then(|wait| serde_json::from_slice(wait.state()).ok());
        let began: Timestamp = began.map_or(now, |began| began.min(now));
        let end: Timestamp = began.saturating_add(self.policy.poll_timeout);
        let should_wait: bool = batch.is_empty() && now < end;
        let mut response: Response = ReceiveUpdates::write_response(Ok(FeedBatch::new(batch)));
        if should_wait {
            let until: Time = next.map_or(end.to_datetime(), |next| next.min(end.to_datetime()));
            let timeout: Duration = (until - now.to_datetime()).to_std().unwrap_or_default();
            response.extensions_mut().insert(Wait::new(self.topic(), timeout, to_json(&began)?));
        }
        Ok(response)
    }

    pub(super) fn acknowledge(
        &self,
        rows: &mut Rows<'_>,
        handle: &UpdateHandle,
        now: Timestamp,
    ) -> Result<Response, Failure> {
        let unknown = || Refusal::new(StatusCode::BAD_REQUEST, "the handle is not that of an update's last delivery");
        let lane_key = rows.get(&self.handle_key(handle))?.ok_or_else(unknown)?;
        let mut lane: Lane = load(rows, &lane_key)?;
        let index: usize = lane.deliveries.iter().position(|each| each.handle == *handle).ok_or_else(unknown)?;
        let key: Key = self.updates_key(&lane.room).number(lane.deliveries.remove(index).version);
        lane.bytes = lane.bytes.saturating_sub(rows.get(&key)?.map_or(0, |content| content.len() as u64));
        rows.delete_unread(key);
        rows.delete_unread(self.handle_key(handle));
        let mut due: Timestamp = lane.due.unwrap_or(now);
        if lane.deliveries.is_empty() {
            self.end_deliveries(rows, &mut lane);
            due = due.min(now);
        }
        self.close(rows, lane, due, now)?;
        Ok(AcknowledgeUpdate::write_response(Ok(())))
    }

    /// Gives a lane's first updates new handles, as many as fit in the batch from `place` on.
    fn deliver(
        &self,
        rows: &mut Rows<'_>,
        mut lane: Lane,
        place: usize,
        receive_id: Option<&ReceiveId>,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Vec<FeedUpdate>, StoreError> {
        self.end_deliveries(rows, &mut lane);
        let lane_key: Key = self.lane_key(&lane.room);
        let mut updates: Vec<FeedUpdate> = Vec::new();
        for (place, (key, content)) in (place..).zip(rows.under(&self.updates_key(&lane.room), BATCH - place)?) {
            let handle: UpdateHandle = ids.text("handle").into();
            updates.push(to_update(from_json(&key, &content)?, &handle));
            rows.put_unread(self.handle_key(&handle), &lane_key);
            lane.deliveries.push(Delivery { version: Key::last_number(&key).unwrap_or_default(), handle, place });
        }
        if let Some(id) = receive_id {
            rows.put_unread(self.poll_key(id).text(lane.room.as_str()), &lane_key);
        }
        lane.receive_id = receive_id.cloned();
        self.close(rows, lane, self.deadline(now), now).map(|()| updates)
    }

    /// What an earlier poll with this id was given and still holds. The time to acknowledge it starts again.
    fn repeat(&self, rows: &mut Rows<'_>, id: &ReceiveId, now: Timestamp) -> Result<Vec<FeedUpdate>, StoreError> {
        let mut batch: Vec<(usize, FeedUpdate)> = Vec::new();
        for (_, lane_key) in rows.under(&self.poll_key(id), BATCH)? {
            let lane: Lane = load(rows, &lane_key)?;
            for Delivery { version, handle, place } in &lane.deliveries {
                batch.push((*place, to_update(load(rows, &self.updates_key(&lane.room).number(*version))?, handle)));
            }
            self.close(rows, lane, self.deadline(now), now)?;
        }
        batch.sort_by_key(|(place, _)| *place);
        Ok(batch.into_iter().map(|(_, update)| update).collect())
    }

    fn end_deliveries(&self, rows: &mut Rows<'_>, lane: &mut Lane) {
        lane.deliveries.drain(..).for_each(|delivery| rows.delete_unread(self.handle_key(&delivery.handle)));
        if let Some(id) = lane.receive_id.take() {
            rows.delete_unread(self.poll_key(&id).text(lane.room.as_str()));
        }
    }

    /// Stores the lane with its timer at `due`, or removes both if it is empty.
    fn close(&self, rows: &mut Rows<'_>, mut lane: Lane, due: Timestamp, now: Timestamp) -> Result<(), StoreError> {
        let (key, due): (Key, Option<Timestamp>) = (self.lane_key(&lane.room), (lane.bytes > 0).then_some(due));
        let owner: Key = Key::new(lane.room.as_str());
        self.timers().set(rows, &owner, &key, lane.due.map(Timestamp::to_datetime), due.map(Timestamp::to_datetime));
        if due != lane.due && due.is_some_and(|due| due <= now) {
            rows.signal(self.topic());
        }
        lane.due = due;
        if due.is_some() { rows.save(key, &lane) } else { rows.delete(key) }
    }

    /// Never `now` itself, or one poll would deliver a lane again and again.
    fn deadline(&self, now: Timestamp) -> Timestamp {
        now.saturating_add(self.policy.processing_timeout.max(Duration::from_millis(1)))
    }

    fn key(&self, table: &str) -> Key {
        Key::new(table).text(self.company.as_str()).text(self.endpoint)
    }

    fn topic(&self) -> Key {
        self.key("icmr.feed")
    }

    fn timers(&self) -> Timers {
        Timers::new(self.key("icmr.ready"))
    }

    fn lane_key(&self, room: &RoomId) -> Key {
        self.key("icmr.lane").text(room.as_str())
    }

    fn updates_key(&self, room: &RoomId) -> Key {
        self.key("icmr.update").text(room.as_str())
    }

    fn handle_key(&self, handle: &UpdateHandle) -> Key {
        self.key("icmr.handle").text(handle.as_str())
    }

    fn poll_key(&self, id: &ReceiveId) -> Key {
        self.key("icmr.poll").text(id.as_str())
    }
}

/// A row that another one points to.
fn load<T: serde::de::DeserializeOwned>(rows: &mut Rows<'_>, key: &[u8]) -> Result<T, StoreError> {
    rows.load(key)?.ok_or_else(|| StoreError::corrupt("a row of a feed is missing"))
}

fn to_update(update: Update<RoomChange>, handle: &UpdateHandle) -> FeedUpdate {
    FeedUpdate::new(update.id, handle, "chat").with_room(update.change)
}
