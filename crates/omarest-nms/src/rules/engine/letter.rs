//! An event list as it waits in the outbox, with its URLs relative to the box's.

use super::names::box_url;
use super::rows::{pack, read_document, unpack};
use super::subscriptions::Held;
use super::tables::{SUBSCRIPTION, box_key};
use crate::codec::{AnyUri, Document};
use crate::common::Server;
use crate::engine::hooks::Step;
use crate::model::{EventKind, NmsEventList};
use crate::operations::BoxId;
use crate::store::engine::Key;
use crate::store::{Bytes, StoreError};

const TABLE: &str = "outbox.letter";

pub(super) struct Letter {
    pub(super) box_id: BoxId,
    subscription: u64,
    list: Bytes,
}

impl Letter {
    pub(super) fn write(box_id: &BoxId, subscription: u64, list: &NmsEventList) -> Vec<u8> {
        pack(&(&box_id.store_name, box_id.id.as_str(), subscription), list.to_json().as_bytes())
    }

    pub(super) fn read(content: &[u8]) -> Result<Self, StoreError> {
        let content: Bytes = Bytes::copy_from_slice(content);
        let ((store_name, owner, subscription), list): ((&str, &str, u64), Bytes) = unpack(TABLE, &content)?;
        Ok(Self { box_id: BoxId::new(store_name, owner), subscription, list })
    }

    /// The subscription that it is for, unless that has ended.
    pub(super) fn subscription(&self, step: &mut Step<'_, '_>) -> Result<Option<Held>, StoreError> {
        let key: Key = Key::new(SUBSCRIPTION).bytes(&box_key(&self.box_id)).number(self.subscription);
        let held: Option<Held> = step.rows.get(&key)?.map(|row| Held::read(self.subscription, &row)).transpose()?;
        Ok(held.filter(|held| held.subscription.is_active(step.now)))
    }

    /// The list, with whole URLs.
    pub(super) fn list(&self, server: &Server) -> Result<NmsEventList, StoreError> {
        let mut list: NmsEventList = read_document(TABLE, &self.list)?;
        let base: String = box_url(&self.box_id, server);
        let complete = |url: &mut AnyUri| *url = [&base, url.as_str()].concat().into();
        list.link.iter_mut().for_each(|link| complete(&mut link.href));
        for event in &mut list.nms_event {
            match &mut event.kind {
                EventKind::ChangedObject(object) => {
                    let imdns = object.imdns.as_mut().and_then(|imdns| imdns.resource_url.as_mut());
                    [&mut object.resource_url, &mut object.parent_folder].into_iter().chain(imdns).for_each(complete);
                }
                EventKind::ChangedFolder(folder) => {
                    [&mut folder.resource_url, &mut folder.parent_folder].into_iter().for_each(complete);
                }
                EventKind::DeletedObject(gone) | EventKind::ExpiredObject(gone) => complete(&mut gone.resource_url),
                EventKind::DeletedFolder(gone) | EventKind::ExpiredFolder(gone) => complete(&mut gone.resource_url),
                EventKind::ResetBox(_) | EventKind::Other(_) => {}
            }
        }
        Ok(list)
    }
}
