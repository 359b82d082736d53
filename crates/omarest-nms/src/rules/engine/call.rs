//! One event's view of a box.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fmt;

use super::NmsEngine;
use super::rows::{Head, Id, Place, pack, unpack};
use super::tables::{HEAD, box_key};
use crate::codec::{Document, Error, Timestamp};
use crate::common::exceptions::{INVALID_VALUE, NO_VALID_ADDRESSES};
use crate::common::{Delivery, Refusal, Server};
use crate::engine::hooks::Failure;
use crate::fingerprint::fingerprint;
use crate::kept;
use crate::model::{NmsEventList, Path};
use crate::operations::BoxId;
use crate::rules::Policy;
use crate::rules::policy::within;
use crate::store::engine::{Key, Rows};
use crate::store::{Bytes, Ids, StoreError};

/// How many boxes one user can have, each under another store's name.
const MAX_BOXES: usize = 16;

/// The rows of one box, with what the host brings to them.
pub struct Call<'a, 'tx> {
    pub(super) rows: &'a mut Rows<'tx>,
    pub(super) policy: &'a Policy,
    pub(super) now: Timestamp,
    /// With none, URLs are relative to the box's.
    pub(super) server: Option<&'a Server>,
    pub(super) post: Post<'a>,
    pub(super) box_id: BoxId,
    pub(super) box_key: Key,
    pub(super) head: Head,
    /// The head as it is stored. Every subscriber with no backlog has been told of all changes up to its clock.
    pub(super) before: Head,
    /// The alarms that have a timer.
    pub(super) timers: [Option<Place>; 3],
    /// A subscription that asked to hear again from an earlier point.
    pub(super) replay: Option<(u64, u64)>,
    pub(super) box_url: OnceCell<String>,
    pub(super) paths: HashMap<Id, Path>,
}

/// Where notifications go.
pub(super) enum Post<'a> {
    /// Back to the caller, all at once.
    Caller(Vec<Delivery<NmsEventList>>),
    Outbox(&'a NmsEngine, &'a mut dyn Ids),
}

pub(super) fn not_found() -> Refusal {
    NO_VALID_ADDRESSES.refusal(["Request-URI"])
}

/// A document as a row holds it.
pub(super) fn storable(document: &(impl Document + PartialEq)) -> Result<Bytes, Refusal> {
    let refuse = || INVALID_VALUE.refusal(["element", document.root().name(), "it could not be read again"]);
    kept::write(document).map(Bytes::from).ok_or_else(refuse)
}

/// Tells the answer to one item from the failure of the whole transaction.
pub(super) fn outcome<T>(result: Result<T, Failure>) -> Result<Result<T, Refusal>, StoreError> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(Failure::Refused(refusal)) => Ok(Err(refusal)),
        Err(Failure::Store(error)) => Err(error),
    }
}

impl<'a, 'tx> Call<'a, 'tx> {
    /// Opens a box, which need not [exist](Self::exists).
    pub(super) fn open(
        rows: &'a mut Rows<'tx>,
        box_id: &BoxId,
        policy: &'a Policy,
        now: Timestamp,
    ) -> Result<Self, StoreError> {
        let box_key: Key = box_key(box_id);
        let (box_id, head): (BoxId, Head) = match rows.get(&Key::new(HEAD).bytes(&box_key))? {
            Some(content) => {
                let ((store_name, owner, head), _): ((&str, &str, Head), _) = unpack(HEAD, &content)?;
                (BoxId::new(store_name, owner), head)
            }
            None => (box_id.clone(), Head::default()),
        };
        Ok(Self {
            rows,
            policy,
            now,
            server: None,
            post: Post::Caller(Vec::with_capacity(1)),
            box_id,
            box_key,
            head,
            before: head,
            timers: head.alarms,
            replay: None,
            box_url: OnceCell::new(),
            paths: HashMap::new(),
        })
    }

    pub(super) fn exists(&self) -> bool {
        self.head.clock > 0
    }

    /// Makes the box. `salt` sets it apart from another that was made at the same instant.
    pub(super) fn create(&mut self, salt: u64) -> Result<(), StoreError> {
        let BoxId { store_name, id, .. } = &self.box_id;
        self.head.validity = fingerprint(&format!("{store_name}/{id}/{}", self.now)) ^ salt;
        self.plant_root()?;
        // The root is no news to a subscription that this very request makes.
        self.before.clock = self.head.clock;
        Ok(())
    }

    /// Counts a new box for its owner, who could otherwise pass any quota by naming other stores.
    pub(super) fn count_box(&mut self) -> Result<(), Failure> {
        let key: Key = Key::new("nms.owner").text(&self.box_id.id.canonical());
        let boxes: usize = self.rows.load::<usize>(&key)?.unwrap_or(0) + 1;
        within(boxes, MAX_BOXES, "boxes")?;
        Ok(self.rows.save(key, &boxes)?)
    }

    /// Saves the head, and gives the notifications that did not go to an outbox.
    pub(super) fn close(mut self) -> Vec<Delivery<NmsEventList>> {
        self.save_alarms();
        if self.head != self.before {
            let fields = (&self.box_id.store_name, self.box_id.id.as_str(), self.head);
            self.rows.put_unread(self.key(HEAD), &pack(&fields, &[]));
        }
        match self.post {
            Post::Caller(deliveries) => deliveries,
            Post::Outbox(..) => Vec::new(),
        }
    }

    /// Does some work, and refuses it if it has taken the box past its quota. A box that is past
    /// it already can still be read and tidied.
    pub(super) fn within_quota<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Failure>) -> Result<T, Failure> {
        let before: usize = self.head.bytes;
        let result: T = work(self)?;
        self.check_growth(before)?;
        Ok(result)
    }

    fn check_growth(&self, before: usize) -> Result<(), Refusal> {
        match self.policy.max_stored_bytes.filter(|_| self.head.bytes > before) {
            Some(quota) => within(self.head.bytes, quota.try_into().unwrap_or(usize::MAX), "stored bytes"),
            None => Ok(()),
        }
    }

    /// Does the work for one item of a request, and takes it back if it is refused.
    pub(super) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<Result<T, Refusal>, StoreError> {
        let (mark, head) = (self.rows.mark(), self.head);
        let result: Result<T, Refusal> = outcome(self.within_quota(work))?;
        if result.is_err() {
            self.rows.roll_back(mark);
            self.head = head;
            self.paths.clear();
        }
        Ok(result)
    }

    /// Checks what is about to be kept. Text that came as JSON and has no XML form would spoil every
    /// XML list that held it.
    pub(super) fn check_storable(&self, document: &impl Document) -> Result<(), Refusal> {
        let refuse = |error: Error| INVALID_VALUE.refusal(["element", document.root().name(), error.message()]);
        let xml: String = document.to_xml().map_err(refuse)?;
        within(xml.len(), self.policy.max_metadata_bytes, "bytes of metadata")
    }
}

impl fmt::Debug for Call<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("box_id", &self.box_id).field("now", &self.now).finish_non_exhaustive()
    }
}
