//! Reading and removing objects. NMS 6.2, 6.5 and 6.6.

use std::collections::BTreeMap;

use super::call::{Call, not_found};
use super::rows::{Cause, FolderFacts, Id, Kind, ObjectRow};
use super::tables::REPORT;
use super::upload::{DEFAULT_MEDIA_TYPE, part_link};
use crate::codec::multipart::Part;
use crate::common::Refusal;
use crate::engine::hooks::Failure;
use crate::model::{AttributeName, Imdn, ImdnInfo, ImdnList, Object};
use crate::operations::{DeleteObject, GetImdns, GetObject, GetPayload, GetPayloadPart};
use crate::rules::guards::{Role, recency};
use crate::store::{KeyRange, StoreError};

impl Call<'_, '_> {
    pub(super) fn get_object(&mut self, get: GetObject) -> Result<Object, Failure> {
        let row: ObjectRow = self.addressed_object(&get.resource.object_id)?;
        Ok(self.render_object(&row)?)
    }

    pub(super) fn render_object(&mut self, row: &ObjectRow) -> Result<Object, StoreError> {
        let mut object: Object = row.document()?;
        object.parent = Some(self.url(Kind::Folder, row.parent).into());
        object.path = Some(self.object_path(row.parent, row.id)?);
        object.last_mod_seq = Some(row.mod_seq);
        let url = self.url(Kind::Object, row.id);
        // An object with no payload may have a client's own links.
        if row.facts.payload.is_some() {
            let below = |rest: &str| [url.as_str(), rest].concat().into();
            object.payload_url = Some(below("/payload"));
            object.payload_part.iter_mut().for_each(|part| part.href = below(part.href.as_str()));
        }
        object.resource_url = Some(url);
        Ok(object)
    }

    pub(super) fn get_payload(&mut self, get: GetPayload) -> Result<Part, Failure> {
        self.addressed_payload(&get.resource.object_id).map(typed)
    }

    pub(super) fn get_payload_part(&mut self, get: GetPayloadPart) -> Result<Part, Failure> {
        let wanted: String = format!("/payloadParts/{}", get.resource.payload_part_id);
        let mut parts = self.addressed_payload(&get.resource.object_id)?.into_parts().into_iter().zip(1..);
        Ok(parts.find(|&(_, number)| part_link(number) == wanted).map(|(part, _)| typed(part)).ok_or_else(not_found)?)
    }

    fn addressed_payload(&mut self, object_id: &str) -> Result<Part, Failure> {
        let row: ObjectRow = self.addressed_object(object_id)?;
        Ok(self.payload(&row)?.ok_or_else(not_found)?)
    }

    pub(super) fn get_imdns(&mut self, get: GetImdns) -> Result<ImdnList, Failure> {
        let row: ObjectRow = self.addressed_object(&get.resource.object_id)?;
        Ok(self.render_imdns(&row)?)
    }

    /// The list that came with an object, then what the stored disposition notifications say.
    pub(super) fn render_imdns(&mut self, row: &ObjectRow) -> Result<ImdnList, StoreError> {
        let mut by_recipient: BTreeMap<String, Vec<ImdnInfo>> = BTreeMap::new();
        if let Some(message) = row.facts.message_id() {
            for (folder, id) in self.anywhere(REPORT, message, usize::MAX)? {
                // A report beside a copy of the message is that copy's.
                if folder != row.parent && self.has_message(message, folder)? {
                    continue;
                }
                let report: ObjectRow = self.indexed(id)?;
                let document: Object = report.document()?;
                let value = |name: AttributeName| document.attribute(name).unwrap_or_default();
                let info = ImdnInfo::new(value(AttributeName::DISPOSITION_STATUS), recency(&report.item(&document)).0);
                by_recipient.entry(value(AttributeName::DISPOSITION_ORIGINAL_TO).to_owned()).or_default().push(info);
            }
        }
        let mut list: ImdnList = row.document()?.imdns.unwrap_or_default();
        list.imdn.extend(by_recipient.into_iter().map(|(to, infos)| Imdn::new(to).with_imdn_info(infos)));
        Ok(list.with_resource_url(self.url_below(Kind::Object, row.id, "/imdns")))
    }

    pub(super) fn delete_object(&mut self, delete: DeleteObject) -> Result<(), Failure> {
        let id: Id = self.addressed_object(&delete.resource.object_id)?.id;
        self.delete_if_free(id)
    }

    pub(super) fn delete_if_free(&mut self, id: Id) -> Result<(), Failure> {
        self.check_may_leave(id)??;
        Ok(self.remove_object(id, Cause::Deletion)?)
    }

    /// Removes an object as the server's own act, whatever CPM's guards say.
    pub(super) fn expire_object(&mut self, object_id: &str) -> Result<(), Failure> {
        let id: Id = self.addressed_object(object_id)?.id;
        Ok(self.remove_object(id, Cause::Expiry)?)
    }

    /// Applies CPM's guard to an object, unless it is gone.
    pub(super) fn check_may_leave(&mut self, id: Id) -> Result<Result<(), Refusal>, StoreError> {
        let Some(row) = self.guarded(id)? else {
            return Ok(Ok(()));
        };
        let (index, own) = self.guard_keys(&row);
        let has_later: bool = !self.rows.range(KeyRange::new(&own.successor(), &index.end()), 1)?.is_empty();
        let sums: FolderFacts = self.folder(row.parent)?.facts;
        Ok(row.facts.role.check_removal(has_later, sums.objects > sums.guarded))
    }

    /// An object, if it is live and may have to wait until the others have left its folder.
    pub(super) fn guarded(&mut self, id: Id) -> Result<Option<ObjectRow>, StoreError> {
        Ok(self.live(id)?.filter(|row: &ObjectRow| row.facts.role != Role::Content))
    }
}

/// HTTP has no default media type, so MIME's is spelt out.
fn typed(part: Part) -> Part {
    if part.content_type().is_some() { part } else { part.with_header("Content-Type", DEFAULT_MEDIA_TYPE) }
}
