//! What a request must and must not hold, beyond its schema. NMS 5.3.2.

use super::{
    CreateFolder, CreateObject, CreateObjects, CreateSubscription, GetFolder, IncludePath, ListFilter, RenameFolder,
    UpdateObjects, Upload,
};
use crate::codec::AnyUri;
use crate::codec::url::Url;
use crate::common::Refusal;
use crate::common::exceptions::{INPUT_NOT_PERMITTED, INVALID_INPUT, INVALID_INPUT_WITH_VALID_VALUES, MISSING_INPUT};
use crate::model::{AttributeName, BulkOperation, Path, PathError};

/// Refuses the first member that is present, of those that only a server may set.
fn none_of<const N: usize>(members: [(&str, bool); N]) -> Result<(), Refusal> {
    match members.into_iter().find(|(_, is_present)| *is_present) {
        Some((name, _)) => Err(INPUT_NOT_PERMITTED.refusal(["element", name])),
        None => Ok(()),
    }
}

/// A client may describe content only to deposit it by reference: it has none to upload, and says
/// where on the web it is. That is later than NMS of 2014.
fn new_object(Upload { object, payload }: &Upload) -> Result<(), Refusal> {
    let is_reference = |url: &AnyUri| {
        payload.is_none() && Url::parse(url.as_str()).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
    };
    none_of([
        ("resourceURL", object.resource_url.is_some()),
        ("path", object.path.is_some()),
        ("payloadPart", !object.payload_part.iter().all(|part| is_reference(&part.href))),
        ("lastModSeq", object.last_mod_seq.is_some()),
    ])
}

/// An empty name passes here, since a root may have one.
fn folder_name(name: &str) -> Result<(), Refusal> {
    match Path::check_name(name) {
        Err(PathError::SlashInName) => Err(INVALID_INPUT.refusal(["name"])),
        _ => Ok(()),
    }
}

pub(super) fn create_object(create: &CreateObject) -> Result<(), Refusal> {
    new_object(&create.upload)
}

pub(super) fn create_objects(create: &CreateObjects) -> Result<(), Refusal> {
    if create.uploads.items.is_empty() {
        return Err(MISSING_INPUT.refusal(["element", "object"]));
    }
    create.uploads.items.iter().try_for_each(new_object)
}

pub(super) fn update_objects(UpdateObjects { update, .. }: &UpdateObjects) -> Result<(), Refusal> {
    let is_on_flags = matches!(update.operation, BulkOperation::AddFlag | BulkOperation::RemoveFlag);
    if is_on_flags && update.flags.is_none() {
        return Err(MISSING_INPUT.refusal(["element", "flags"]));
    }
    Ok(())
}

pub(super) fn create_folder(CreateFolder { folder, .. }: &CreateFolder) -> Result<(), Refusal> {
    if folder.parent.is_none() {
        return Err(INVALID_INPUT.refusal(["parentFolder"]));
    }
    none_of([
        ("resourceURL", folder.resource_url.is_some()),
        ("path", folder.path.is_some()),
        ("lastModSeq", folder.last_mod_seq.is_some()),
        ("cursor", folder.cursor.is_some()),
        ("subFolders", folder.sub_folders.is_some()),
        ("objects", folder.objects.is_some()),
    ])?;
    if folder.attributes.as_ref().is_some_and(|list| list.contains(AttributeName::NAME)) {
        return Err(INPUT_NOT_PERMITTED.refusal(["attribute", AttributeName::NAME.as_str()]));
    }
    folder.name.as_deref().map_or(Ok(()), folder_name)
}

pub(super) fn get_folder(get: &GetFolder) -> Result<(), Refusal> {
    if let Some(ListFilter::Other(_)) = get.list_filter {
        return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["listFilter", "Subfolders, Objects, All"]));
    }
    if let Some(IncludePath::Other(_)) = get.path {
        return Err(INVALID_INPUT_WITH_VALID_VALUES.refusal(["path", "Yes"]));
    }
    Ok(())
}

pub(super) fn rename_folder(rename: &RenameFolder) -> Result<(), Refusal> {
    folder_name(&rename.name.value)
}

pub(super) fn create_subscription(create: &CreateSubscription) -> Result<(), Refusal> {
    none_of([
        ("resourceURL", create.subscription.resource_url.is_some()),
        ("index", create.subscription.index.is_some()),
    ])
}
