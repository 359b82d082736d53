//! Storing, reading and removing objects. NMS 6.1, 6.2, 6.5 and 6.6.

use std::collections::BTreeMap;

use super::call::{Call, Kind, not_found, number_in};
use super::rows::{Cause, Id, Row, message_id};
use crate::codec::Timestamp;
use crate::codec::multipart::{Part, decode_words};
use crate::common::exceptions::{INPUT_NOT_PERMITTED, INVALID_VALUE};
use crate::common::{Created, Refusal, Resource};
use crate::model::{AttributeName, Folder, Imdn, ImdnInfo, ImdnList, Object, Parent, Path, PayloadPartInfo};
use crate::operations::{
    CreateObject, CreatedObject, DeleteObject, GetImdns, GetObject, GetPayload, GetPayloadPart, ImdnsResource,
    PayloadPartResource, PayloadResource, Upload,
};
use crate::rules::guards::{Role, Session, Standing, recency};
use crate::rules::policy::within;
use crate::rules::{Item, check_removal, default_parent, reported_message_id, supply_correlation};

const PART_PREFIX: char = 'p';
const DEFAULT_MEDIA_TYPE: &str = "text/plain";

impl Call<'_> {
    pub(super) fn create_object(&mut self, create: CreateObject) -> Result<Created<CreatedObject>, Refusal> {
        let id: Id = self.store_upload(create.upload)?;
        let reference = self.reference(Kind::Object, id);
        Ok(Created::new(reference.resource_url.clone(), CreatedObject::Reference(reference)))
    }

    pub(super) fn store_upload(&mut self, mut upload: Upload) -> Result<Id, Refusal> {
        let parent: Option<Parent> = upload.object.parent.take();
        let Upload { object, payload } = self.prepare(upload)?;
        let session: Option<Session<'_>> = Session::of(&object, payload.as_ref()).filter(|_| parent.is_none());
        let path: Path;
        let (mut folder, missing): (Id, Vec<&str>) = match &parent {
            Some(Parent::Folder(url)) => (self.referenced(Kind::Folder, url)?, Vec::new()),
            Some(Parent::Path(path)) => self.descend(path)?,
            None => match self.folder_of_kin(&object, session.as_ref()) {
                Some(folder) => (folder, Vec::new()),
                None => {
                    let default: &Path = &self.policy().default_folder;
                    let group = session.as_ref().filter(|session| session.standing != Standing::Silent);
                    path = group.map_or_else(|| default_parent(&object, default), |group| group.folder(default));
                    self.descend(&path)?
                }
            },
        };
        // The server's own filing may use a reserved folder.
        match &parent {
            Some(Parent::Path(path)) => self.check_open(path)?,
            Some(Parent::Folder(_)) => self.check_open(&self.store().path(folder))?,
            None => {}
        }
        self.check_room(folder, missing.len(), missing.len() + 1)?;
        missing.iter().try_for_each(|name| self.check_name(name))?;

        for name in missing {
            folder = self.mailbox.store.create_folder(folder, name, Folder::new(), self.now);
        }
        if let Some(group) = session.filter(|session| session.standing != Standing::Silent) {
            self.gather(&group, folder);
        }
        Ok(self.mailbox.store.create_object(folder, object, payload, self.now))
    }

    /// Where the message is that an object reports on, or else the group that it belongs to.
    fn folder_of_kin(&self, object: &Object, session: Option<&Session<'_>>) -> Option<Id> {
        let message = reported_message_id(object).and_then(|id| self.store().messages.all(id).next());
        message.map(|(folder, _)| folder).or_else(|| {
            let session: &Session<'_> = session?;
            let usual = self.at_path(Kind::Folder, &session.folder(&self.policy().default_folder)).ok().flatten();
            usual.or_else(|| Some(self.store().sessions.all(&session.key(Standing::Describes)).next()?.0))
        })
    }

    /// Brings in what was filed before its session was known to be a group's.
    fn gather(&mut self, group: &Session<'_>, target: Id) {
        for (folder, id) in Vec::from_iter(self.store().sessions.all(&group.key(Standing::Silent))) {
            let usual: Path = default_parent(&self.store().object(id).metadata, &self.policy().default_folder);
            if self.store().path(folder) == usual {
                self.mailbox.store.move_object(id, target);
            }
        }
    }

    /// Checks an upload, and gives it the form in which it is kept.
    fn prepare(&self, Upload { mut object, mut payload }: Upload) -> Result<Upload, Refusal> {
        if object.payload_url.is_some() {
            return Err(INPUT_NOT_PERMITTED.refusal(["element", "payloadURL"]));
        }
        object.flags = Some(self.checked_flags(object.flags.take().unwrap_or_default())?);
        let attributes = object.attributes.get_or_insert_default();
        within(attributes.attribute.len(), self.policy().max_attributes, "attributes")?;

        if let Some(text) = payload.as_ref().and_then(|payload| self.inlined(payload))
            && !attributes.contains(AttributeName::TEXT_CONTENT)
        {
            attributes.append(AttributeName::TEXT_CONTENT, text);
            payload = None;
        }
        if let Some(payload) = &payload {
            payload.to_mime().map_err(|error| INVALID_VALUE.refusal(["form field", "attachments", error.message()]))?;
            let location: Option<String> = content_location(payload);
            let kind = payload.content_type().map(ToString::to_string);
            for (name, value) in [(AttributeName::CONTENT_TYPE, kind), (AttributeName::CONTENT_LOCATION, location)] {
                if let Some(value) = value.filter(|_| !attributes.contains(&name)) {
                    attributes.append(name, value);
                }
            }
            object.payload_part = payload.parts().iter().map(|part| describe(part, "")).collect();
        }
        supply_correlation(&mut object, payload.as_ref());
        self.check_storable(&object)?;
        if payload.is_some() {
            object.payload_part = Vec::new();
        }
        Ok(Upload { object, payload })
    }

    /// A payload's text, if the policy would have it as an attribute. NMS 5.1.9.
    fn inlined(&self, payload: &Part) -> Option<String> {
        let limit: usize = self.policy().inline_text_bytes?;
        if payload.content_type()?.essence() != "text/plain" || payload.size() > limit {
            return None;
        }
        let text = payload.text().ok()?;
        let fits_xml = |character: char| matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
        text.chars().all(fits_xml).then(|| text.into_owned())
    }

    pub(super) fn get_object(&self, get: GetObject) -> Result<Object, Refusal> {
        Ok(self.render_object(self.addressed(Kind::Object, &get.resource.object_id)?))
    }

    pub(super) fn render_object(&self, id: Id) -> Object {
        let row: &Row<Object> = self.store().object(id);
        let object = (row.metadata.clone())
            .with_parent(self.url(Kind::Folder, row.parent))
            .with_resource_url(self.url(Kind::Object, id))
            .with_path(self.path(Kind::Object, id))
            .with_last_mod_seq(row.mod_seq);
        let Some(payload) = &row.payload else {
            return object;
        };
        let name: String = Kind::Object.name(id);
        let parts = payload.parts().iter().zip(1_u64..).map(|(part, number)| {
            let resource = PayloadPartResource::new(self.box_id(), &name, format!("{PART_PREFIX}{number}"));
            describe(part, resource.url(self.server).as_str())
        });
        object.with_payload_url(PayloadResource::new(self.box_id(), &name).url(self.server)).with_payload_part(parts)
    }

    pub(super) fn get_payload(&self, get: GetPayload) -> Result<Part, Refusal> {
        self.payload(&get.resource.object_id).map(typed)
    }

    pub(super) fn get_payload_part(&self, get: GetPayloadPart) -> Result<Part, Refusal> {
        let parts: &[Part] = self.payload(&get.resource.object_id)?.parts();
        number_in(&get.resource.payload_part_id, PART_PREFIX)
            .and_then(|number| parts.get(usize::try_from(number - 1).ok()?).map(typed))
            .ok_or_else(not_found)
    }

    fn payload(&self, object_id: &str) -> Result<&Part, Refusal> {
        self.store().object(self.addressed(Kind::Object, object_id)?).payload.as_ref().ok_or_else(not_found)
    }

    pub(super) fn get_imdns(&self, get: GetImdns) -> Result<ImdnList, Refusal> {
        Ok(self.render_imdns(self.addressed(Kind::Object, &get.resource.object_id)?))
    }

    /// The list that came with an object, then what the stored disposition notifications say.
    pub(super) fn render_imdns(&self, id: Id) -> ImdnList {
        let (store, row) = (self.store(), self.store().object(id));
        let mut by_recipient: BTreeMap<&str, Vec<ImdnInfo>> = BTreeMap::new();
        if let Some(message) = message_id(&row.metadata) {
            // A report beside a copy of the message is that copy's.
            let is_ours = |folder: Id| folder == row.parent || store.messages.within(message, folder).next().is_none();
            for (_, report) in store.reports.all(message).filter(|&(folder, _)| is_ours(folder)) {
                let report: &Row<Object> = store.object(report);
                let value = |name: AttributeName| report.metadata.attribute(name).unwrap_or_default();
                let info = ImdnInfo::new(value(AttributeName::DISPOSITION_STATUS), recency(&report.item()).0);
                by_recipient.entry(value(AttributeName::DISPOSITION_ORIGINAL_TO)).or_default().push(info);
            }
        }
        let mut list: ImdnList = row.metadata.imdns.clone().unwrap_or_default();
        list.imdn.extend(by_recipient.into_iter().map(|(to, infos)| Imdn::new(to).with_imdn_info(infos)));
        list.with_resource_url(ImdnsResource::new(self.box_id(), Kind::Object.name(id)).url(self.server))
    }

    pub(super) fn delete_object(&mut self, delete: DeleteObject) -> Result<(), Refusal> {
        self.remove_object(self.addressed(Kind::Object, &delete.resource.object_id)?, Cause::Deletion)
    }

    pub(super) fn remove_object(&mut self, id: Id, cause: Cause) -> Result<(), Refusal> {
        self.check_may_leave(id)?;
        self.mailbox.store.remove_object(id, cause, self.now);
        Ok(())
    }

    /// Applies CPM's guard, showing it only the neighbours that can decide.
    pub(super) fn check_may_leave(&self, id: Id) -> Result<(), Refusal> {
        let row: &Row<Object> = self.store().object(id);
        let role = row.role();
        if role == Role::Content || !row.is_live() {
            return Ok(());
        }
        let contents = self.store().contents(row.parent);
        let latest = contents.session.range((role, recency(&row.item()))..).take(2);
        let latest = latest.map(|&(_, (_, id))| self.store().object(id).item());
        let any_message = Object::new();
        let content = (contents.objects.len() > contents.session.len()).then(|| Item::object(&any_message, self.now));
        check_removal(&row.item(), latest.chain(content))
    }

    /// Whether an object may have to wait until the others of a request have left its folder.
    pub(super) fn is_guarded(&self, id: Id) -> bool {
        self.store().object(id).role() != Role::Content
    }

    pub(super) fn expire_old_objects(&mut self) {
        let Some(lifetime) = self.policy().object_lifetime else {
            return;
        };
        let is_old = |stored_at: Timestamp| self.now.saturating_duration_since(stored_at) >= lifetime;
        let rows = self.store().objects.values().filter(|row| row.is_live() && is_old(row.stored_at));
        let mut old: Vec<Id> = rows.map(|row| row.id).collect();
        old.sort_by_cached_key(|&id| self.is_guarded(id));
        for id in old {
            if self.check_may_leave(id).is_ok() {
                self.mailbox.store.remove_object(id, Cause::Expiry, self.now);
            }
        }
    }
}

/// HTTP has no default media type, so MIME's is spelt out.
fn typed(part: &Part) -> Part {
    match part.content_type() {
        Some(_) => part.clone(),
        None => part.clone().with_header("Content-Type", DEFAULT_MEDIA_TYPE),
    }
}

/// The header unfolded and decoded, as NMS 5.3.2.7 has it. RFC 2557 section 4.4.
fn content_location(part: &Part) -> Option<String> {
    let written: &str = part.header("Content-Location")?;
    // White space in a URL comes from folding. An MMS puts a file's name here, which may have its own.
    let unfolded: String = if written.contains("://") { written.split([' ', '\t']).collect() } else { written.into() };
    let decoded: String = decode_words(&unfolded).into_owned();
    Some(if decoded.contains(char::is_control) { unfolded } else { decoded })
}

fn describe(part: &Part, href: &str) -> PayloadPartInfo {
    let content_type: &str = part.content_type().map_or(DEFAULT_MEDIA_TYPE, |kind| kind.essence());
    PayloadPartInfo {
        content_id: part.content_id().map(Into::into),
        content_location: content_location(part).map(Into::into),
        content_disposition: part.disposition().map(ToString::to_string),
        size: u64::try_from(part.size()).ok(),
        ..PayloadPartInfo::new(content_type, href)
    }
}
