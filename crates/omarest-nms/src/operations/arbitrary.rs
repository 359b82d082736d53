//! Generated requests that pass the checks.

use super::{
    BulkResults, CreateFolder, CreateSubscription, FlagAddition, FlagReplacement, RenameFolder, UpdateObjects, Upload,
    Uploads,
};
use crate::codec::arbitrary::{Arbitrary, Result, Unstructured};
use crate::codec::multipart::Part;
use crate::common::Created;
use crate::model::{AttributeName, BulkResponseList, Empty, FlagList, Folder, Object, Path};

impl<'a> Arbitrary<'a> for Upload {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let object = Object {
            resource_url: None,
            path: None,
            payload_url: None,
            payload_part: Vec::new(),
            last_mod_seq: None,
            ..u.arbitrary()?
        };
        // An empty field with no headers is how a form says that there is no payload.
        let payload = u.arbitrary::<Option<Part>>()?.filter(|part| *part != Part::untyped(""));
        Ok(Self::new(object).with_payload(payload))
    }
}

impl<'a> Arbitrary<'a> for Uploads {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        (0..u.int_in_range(1..=3)?).map(|_| Upload::arbitrary(u)).collect()
    }
}

impl<'a> Arbitrary<'a> for BulkResults {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        BulkResponseList::arbitrary(u).map(Self::from)
    }
}

impl<'a> Arbitrary<'a> for FlagReplacement {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        FlagList::arbitrary(u).map(Self::from)
    }
}

impl<'a> Arbitrary<'a> for FlagAddition {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let created: Option<Created<Empty>> = u.arbitrary()?;
        Ok(created.map_or(Self::AlreadySet, |created| Self::Added(Some(created.location))))
    }
}

pub(super) fn update_objects(operation: &mut UpdateObjects) {
    operation.update.flags.get_or_insert_default();
}

pub(super) fn create_folder(CreateFolder { folder, .. }: &mut CreateFolder) {
    let mut attributes = folder.attributes.take().unwrap_or_default();
    attributes.remove(AttributeName::NAME);
    *folder = Folder {
        parent: folder.parent.take().or(Some(Path::root().into())),
        attributes: Some(attributes),
        name: folder.name.take().map(|name| name.replace('/', "")).filter(|name| !name.is_empty()),
        ..Folder::new()
    };
}

pub(super) fn rename_folder(rename: &mut RenameFolder) {
    rename.name.value.retain(|character| character != '/');
}

pub(super) fn create_subscription(create: &mut CreateSubscription) {
    create.subscription.resource_url = None;
    create.subscription.index = None;
}
