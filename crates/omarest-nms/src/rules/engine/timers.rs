//! What time does to a box: objects expire, removals are forgotten, subscriptions end. NMS 5.1.7.
//!
//! A box has one timer for each of these. It is set for the time of the first item concerned, and
//! the policy's delay is added only when timers are run, so a new policy holds for what is stored.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::call::Call;
use super::rows::{
    Cause, Facts, FolderFacts, Id, Kind, NO_PARENT, ObjectFacts, ObjectRow, Place, Removal, pack, unpack,
};
use super::tables::{BY_DATE, LOG, REMOVAL, SUBSCRIPTION, Scan, last_number, with_time};
use crate::codec::__private::sort_by;
use crate::codec::Timestamp;
use crate::engine::hooks::time;
use crate::rules::Policy;
use crate::rules::guards::Role;
use crate::store::StoreError;
use crate::store::engine::{Key, Timers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Alarm {
    Expire,
    Forget,
    Unsubscribe,
}

impl Alarm {
    pub(super) const ALL: [Self; 3] = [Self::Expire, Self::Forget, Self::Unsubscribe];

    pub(super) fn timers(self) -> Timers {
        Timers::new(Key::new("nms.timer").bytes(&[self as u8]))
    }

    /// How long after its time the alarm rings; `None` for never.
    pub(super) fn delay(self, policy: &Policy) -> Option<Duration> {
        match self {
            Self::Expire => policy.object_lifetime,
            // A removal is remembered up to and including the end of its retention.
            Self::Forget => Some(policy.deletion_retention.saturating_add(Duration::from_nanos(1))),
            Self::Unsubscribe => Some(Duration::ZERO),
        }
    }
}

impl Call<'_, '_> {
    /// Has an alarm's work begin at `place` at the latest.
    pub(super) fn set_alarm(&mut self, alarm: Alarm, place: Place) {
        let first: &mut Option<Place> = &mut self.head.alarms[alarm as usize];
        *first = Some(first.map_or(place, |first| first.min(place)));
    }

    /// Brings the timers into line with the head.
    pub(super) fn save_alarms(&mut self) {
        for alarm in Alarm::ALL {
            let [old, new] = [self.timers, self.head.alarms].map(|all| all[alarm as usize].map(|place| time(place.at)));
            if old != new {
                let content: Vec<u8> = pack(&(alarm, &self.box_id.store_name, self.box_id.id.as_str()), &[]);
                alarm.timers().set(self.rows, &self.box_key, &content, old, new);
            }
        }
    }

    fn is_due(&self, alarm: Alarm, at: Timestamp) -> bool {
        alarm.delay(self.policy).and_then(|delay| at.checked_add(delay)).is_some_and(|due| due <= self.now)
    }

    /// Does an alarm's work on up to `limit` items, and tells whether it was due.
    pub(super) fn ring(&mut self, alarm: Alarm, limit: usize) -> Result<bool, StoreError> {
        let Some(first) = self.head.alarms[alarm as usize].filter(|first| self.is_due(alarm, first.at)) else {
            return Ok(false);
        };
        self.head.alarms[alarm as usize] = None;
        match alarm {
            Alarm::Expire => self.expire_objects(first, limit)?,
            Alarm::Forget => self.forget_removals(limit)?,
            Alarm::Unsubscribe => self.drop_ended_subscriptions()?,
        }
        Ok(true)
    }

    /// An object that CPM guards is passed over. A change that may free it sets the alarm back.
    fn expire_objects(&mut self, first: Place, limit: usize) -> Result<(), StoreError> {
        let mut scan: Scan = Scan::under(self.index(BY_DATE, Kind::Object, NO_PARENT), 2);
        scan.start = with_time(scan.start, first.at).number(first.number);
        let mut old: Vec<(bool, Id)> = Vec::new();
        while let Some((key, _)) = scan.next(self.rows)? {
            let row: ObjectRow = self.object(last_number(&key))?;
            if old.len() == limit || !self.is_due(Alarm::Expire, row.stored_at) {
                self.set_alarm(Alarm::Expire, row.place());
                break;
            }
            old.push((row.facts.role != Role::Content, row.id));
        }
        sort_by(&mut old, Ord::cmp);
        for (_, id) in old {
            if self.check_may_leave(id)?.is_ok() {
                self.remove_object(id, Cause::Expiry)?;
            }
        }
        Ok(())
    }

    fn forget_removals(&mut self, mut limit: usize) -> Result<(), StoreError> {
        let mut scan: Scan = Scan::under(self.key(REMOVAL), 2);
        while let Some((key, content)) = scan.next(self.rows)? {
            let ((kind, id, removal), _): ((Kind, Id, Removal), _) = unpack(REMOVAL, &content)?;
            let mod_seq: u64 = last_number(&key);
            if limit == 0 || !self.is_due(Alarm::Forget, removal.at) {
                self.set_alarm(Alarm::Forget, Place { at: removal.at, number: mod_seq });
                break;
            }
            let table: &str = if kind == Kind::Object { ObjectFacts::REMOVED } else { FolderFacts::REMOVED };
            self.rows.delete(self.key(table).number(id))?;
            self.rows.delete_unread(self.key(LOG).number(mod_seq));
            self.rows.delete_unread(Key::from(&*key));
            self.head.horizon = self.head.horizon.max(mod_seq);
            limit -= 1;
        }
        Ok(())
    }

    fn drop_ended_subscriptions(&mut self) -> Result<(), StoreError> {
        for held in self.all_subscriptions()? {
            if held.subscription.is_active(self.now) {
                self.set_alarm(Alarm::Unsubscribe, held.end());
            } else {
                self.rows.delete_unread(self.key(SUBSCRIPTION).number(held.id));
            }
        }
        Ok(())
    }
}
