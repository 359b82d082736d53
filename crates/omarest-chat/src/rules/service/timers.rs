//! Each row's deadline, in the order in which they come.

use std::collections::{BTreeMap, BTreeSet};

use omarest_common::codec::Timestamp;

use crate::operations::SubscriptionResource;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Row {
    Group(String),
    Session(String),
    Message(String),
    Subscription(SubscriptionResource),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Timers {
    by_time: BTreeSet<(Timestamp, Row)>,
    by_row: BTreeMap<Row, Timestamp>,
}

impl Timers {
    pub(super) fn set(&mut self, row: Row, deadline: Option<Timestamp>) {
        if let Some(old) = self.by_row.remove(&row) {
            self.by_time.remove(&(old, row.clone()));
        }
        if let Some(deadline) = deadline {
            self.by_time.insert((deadline, row.clone()));
            self.by_row.insert(row, deadline);
        }
    }

    pub(super) fn first(&self) -> Option<Timestamp> {
        self.by_time.first().map(|(deadline, _)| *deadline)
    }

    /// Takes the earliest row that is due.
    pub(super) fn pop(&mut self, now: Timestamp) -> Option<(Timestamp, Row)> {
        self.first().filter(|deadline| *deadline <= now)?;
        let (deadline, row) = self.by_time.pop_first()?;
        self.by_row.remove(&row);
        Some((deadline, row))
    }
}
