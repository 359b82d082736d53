//! Taking in an object: what is checked, what is added to it, and where it is filed. NMS 6.1.

use super::call::{Call, outcome, storable};
use super::rows::{Id, Kind, ObjectFacts, ObjectRow, PayloadFacts, Row};
use super::tables::{MESSAGE, SESSION};
use crate::codec::Timestamp;
use crate::codec::multipart::{self, Part, decode_words};
use crate::common::exceptions::{INPUT_NOT_PERMITTED, INVALID_VALUE};
use crate::common::{Created, Refusal};
use crate::engine::hooks::Failure;
use crate::model::{AttributeName, FlagList, Folder, Object, Parent, Path, PayloadPartInfo, Reference};
use crate::operations::{CreateObject, CreatedObject, Upload};
use crate::rules::guards::{Role, Session, Standing, own_date};
use crate::rules::policy::within;
use crate::rules::text::may_hold_text;
use crate::rules::{Item, default_parent, reported_message_id, supply_correlation};
use crate::store::StoreError;

pub(super) const DEFAULT_MEDIA_TYPE: &str = "text/plain";

impl Call<'_, '_> {
    pub(super) fn create_object(&mut self, create: CreateObject) -> Result<Created<CreatedObject>, Failure> {
        let reference: Reference = self.store_upload(create.upload)?;
        Ok(Created::new(reference.resource_url.clone(), CreatedObject::Reference(reference)))
    }

    pub(super) fn store_upload(&mut self, mut upload: Upload) -> Result<Reference, Failure> {
        let parent: Option<Parent> = upload.object.parent.take();
        let entity: Option<Vec<u8>> = self.prepare(&mut upload)?;
        let Upload { object, payload } = upload;
        let session: Option<Session<'_>> = Session::of(&object, payload.as_ref());
        let folder: Id = match &parent {
            Some(Parent::Folder(url)) => {
                let folder: Id = self.referenced(Kind::Folder, url)?;
                self.check_open_folder(folder)?;
                self.make_folders(folder, &[])?
            }
            Some(Parent::Path(path)) => {
                let (folder, missing) = self.descend(path)?;
                self.check_open(path)?;
                self.make_folders(folder, &missing)?
            }
            // The server's own filing may use a reserved folder.
            None => self.file(&object, session.as_ref())?,
        };
        // A report follows its message, so it must not move that from under itself.
        if let Some(group) = session.filter(|own| own.standing != Standing::Silent)
            && reported_message_id(&object).is_none()
            && let Some(home) =
                self.folder_of_group(&group)?.or((group.standing == Standing::Describes).then_some(folder))
        {
            self.gather(&group, home)?;
        }
        let row: ObjectRow = object_row(object, payload.as_ref().zip(entity.as_deref()), self.now)?;
        let early: Vec<(Id, Id)> = self.stray_reports(&row)?;
        let id: Id = self.create_object_in(folder, row, entity.as_deref())?;
        for (place, report) in early {
            // Outside the store's own filing, a client has chosen the place.
            if self.path(place)?.starts_with(&self.policy.default_folder) {
                self.object(report).and_then(|report| self.move_object(report, folder))?;
            }
        }
        Ok(self.object_reference(folder, id)?)
    }

    /// Makes each folder inside the one before, if there is room for them and an object.
    fn make_folders(&mut self, top: Id, names: &[&str]) -> Result<Id, Failure> {
        self.check_room(top, names.len(), names.len() + 1)?;
        names.iter().try_for_each(|name| self.check_name(name))?;
        names.iter().try_fold(top, |parent, name| self.create_folder_in(parent, name, Folder::new()))
    }

    /// Finds or makes the folder for an object that names none. CPM Message Store 7.3.3.1.
    fn file(&mut self, object: &Object, session: Option<&Session<'_>>) -> Result<Id, Failure> {
        if let Some(folder) = self.folder_of_kin(object, session)? {
            return self.make_folders(folder, &[]);
        }
        let group: Option<&Session<'_>> = session.filter(|session| session.standing != Standing::Silent);
        let default: &Path = &self.policy.default_folder;
        let path: Path = group.map_or_else(|| default_parent(object, default), |group| group.folder(default));
        let (folder, missing) = self.descend(&path)?;
        self.make_folders(folder, &missing)
    }

    /// Where the message is that an object reports on, or else the group that it belongs to.
    fn folder_of_kin(&mut self, object: &Object, session: Option<&Session<'_>>) -> Result<Option<Id>, StoreError> {
        if let Some(message) = reported_message_id(object)
            && let Some((folder, _)) = self.anywhere(MESSAGE, message, 1)?.pop()
        {
            return Ok(Some(folder));
        }
        session.map_or(Ok(None), |session| self.folder_of_group(session))
    }

    /// A session's usual folder, or else where the objects are that describe its group.
    fn folder_of_group(&mut self, session: &Session<'_>) -> Result<Option<Id>, StoreError> {
        if let Ok(Some(usual)) = outcome(self.at_path(Kind::Folder, &session.folder(&self.policy.default_folder)))? {
            return Ok(Some(usual));
        }
        Ok(self.anywhere(SESSION, &session.key(Standing::Describes), 1)?.pop().map(|(folder, _)| folder))
    }

    /// Brings in what was filed before its session was known to be a group's. This runs for each of
    /// a group's uploads, so it reads objects only in the folders that such filing uses.
    fn gather(&mut self, group: &Session<'_>, target: Id) -> Result<(), StoreError> {
        let (silent, default): (String, &Path) = (group.key(Standing::Silent), &self.policy.default_folder);
        for folder in self.folders_with(SESSION, &silent)? {
            let path: Path = self.path(folder)?;
            if folder == target || (path != *default && path.parent().as_ref() != Some(default)) {
                continue;
            }
            for id in self.ids(&self.key(SESSION).text(&silent).number(folder), usize::MAX)? {
                let row: ObjectRow = self.object(id)?;
                if path == default_parent(&row.document()?, default) {
                    self.move_object(row, target)?;
                }
            }
        }
        Ok(())
    }

    /// Checks an upload, adds what the server does, and gives the payload as it is to be kept.
    fn prepare(&self, Upload { object, payload }: &mut Upload) -> Result<Option<Vec<u8>>, Refusal> {
        if object.payload_url.is_some() {
            return Err(INPUT_NOT_PERMITTED.refusal(["element", "payloadURL"]));
        }
        object.flags = Some(self.checked_flags(object.flags.take().unwrap_or_default())?);
        let attributes = object.attributes.get_or_insert_default();
        within(attributes.attribute.len(), self.policy.max_attributes, "attributes")?;

        if let Some(text) = payload.as_ref().and_then(|payload| self.inlined(payload))
            && !attributes.contains(AttributeName::TEXT_CONTENT)
        {
            attributes.append(AttributeName::TEXT_CONTENT, text);
            *payload = None;
        }
        let refuse = |error: multipart::Error| INVALID_VALUE.refusal(["form field", "attachments", error.message()]);
        let entity: Option<Vec<u8>> = payload.as_mut().map(entity).transpose().map_err(refuse)?;
        if let Some(payload) = payload {
            let kind: Option<String> = payload.content_type().map(ToString::to_string);
            let location: Option<String> = content_location(payload);
            for (name, value) in [(AttributeName::CONTENT_TYPE, kind), (AttributeName::CONTENT_LOCATION, location)] {
                if let Some(value) = value.filter(|_| !attributes.contains(&name)) {
                    attributes.append(name, value);
                }
            }
            object.payload_part = payload.parts().iter().map(|part| describe(part, String::new())).collect();
        }
        supply_correlation(object, payload.as_ref());
        self.check_storable(object)?;
        Ok(entity)
    }

    /// A payload's text, if the policy would have it as an attribute. NMS 5.1.9.
    fn inlined(&self, payload: &Part) -> Option<String> {
        let limit: usize = self.policy.inline_text_bytes?;
        if payload.content_type()?.essence() != "text/plain" || payload.size() > limit {
            return None;
        }
        let text = payload.text().ok()?;
        let fits_xml = |character: char| matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
        text.chars().all(fits_xml).then(|| text.into_owned())
    }
}

/// Writes a payload. Bytes that are labelled a multipart will be read as one, so they become one now.
fn entity(payload: &mut Part) -> Result<Vec<u8>, multipart::Error> {
    let entity: Vec<u8> = payload.to_mime()?;
    if payload.leaves().any(|leaf| leaf.content_type().is_some_and(|kind| kind.is_multipart())) {
        *payload = Part::from_stored(entity.clone())?;
    }
    Ok(entity)
}

/// The row for an object, and for its payload with the entity that is kept of it.
pub(super) fn object_row(
    mut object: Object,
    payload: Option<(&Part, &[u8])>,
    stored_at: Timestamp,
) -> Result<ObjectRow, Refusal> {
    let part: Option<&Part> = payload.map(|(part, _)| part);
    let role: Role = Role::of(&object, part);
    let session: Option<Session<'_>> = Session::of(&object, part).filter(|own| own.standing != Standing::Claims);
    let facts = ObjectFacts {
        session: session.map(|session| session.key(session.standing)),
        reports_on: reported_message_id(&object).map(str::to_owned),
        role,
        date: (role != Role::Content).then(|| own_date(&Item::object(&object, stored_at))).flatten(),
        payload: payload.map(|(part, entity)| PayloadFacts {
            size: part.size(),
            stored_bytes: entity.len(),
            has_text: may_hold_text(part),
        }),
        flags: object.flags.replace(FlagList::new()).into_iter().flatten().collect(),
        correlation_id: object.correlation_id.take(),
        correlation_tag: object.correlation_tag.take(),
    };
    if let Some(part) = part {
        // Each link is kept relative to the object.
        let parts = part.parts().iter().zip(1_u64..);
        object.payload_part = parts.map(|(part, number)| describe(part, part_link(number))).collect();
    }
    Ok(Row::new(facts, storable(&object)?, stored_at))
}

pub(super) fn part_link(number: u64) -> String {
    format!("/payloadParts/p{number}")
}

/// The header unfolded and decoded, as NMS 5.3.2.7 has it. RFC 2557 section 4.4.
fn content_location(part: &Part) -> Option<String> {
    let written: &str = part.header("Content-Location")?;
    // White space in a URL comes from folding. An MMS puts a file's name here, which may have its own.
    let unfolded: String = if written.contains("://") { written.split([' ', '\t']).collect() } else { written.into() };
    let decoded: String = decode_words(&unfolded).into_owned();
    Some(if decoded.contains(char::is_control) { unfolded } else { decoded })
}

fn describe(part: &Part, href: String) -> PayloadPartInfo {
    let content_type: &str = part.content_type().map_or(DEFAULT_MEDIA_TYPE, |kind| kind.essence());
    PayloadPartInfo {
        content_id: part.content_id().map(Into::into),
        content_location: content_location(part).map(Into::into),
        content_disposition: part.disposition().map(ToString::to_string),
        size: u64::try_from(part.size()).ok(),
        ..PayloadPartInfo::new(content_type, href)
    }
}
