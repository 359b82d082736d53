//! Generated requests that reach into a mailbox's present state.

use super::Mailbox;
use super::call::Call;
use super::rows::{Facts, FolderFacts, ObjectFacts};
use crate::codec::Timestamp;
use crate::codec::arbitrary::{Result, Unstructured};
use crate::common::{CallbackReference, Resource, Server};
use crate::model::{
    BulkDelete, BulkTarget, BulkUpdate, Flag, FlagList, Folder, NmsSubscription, NmsSubscriptionUpdate, Object, Path,
    SearchCriterion, SelectionCriteria, TargetSourceRef,
};
use crate::operations::{self as op, FolderResource, ObjectResource, Request, Upload};
use crate::store::StoreError;

impl Mailbox {
    /// A request for fuzzing. Unlike an arbitrary [`Request`] it is for this box, mostly names items
    /// that exist or did, and makes objects that CPM's rules connect.
    ///
    /// # Errors
    /// As [`Arbitrary`](crate::codec::arbitrary::Arbitrary).
    pub fn arbitrary_request(&self, server: &Server, u: &mut Unstructured<'_>) -> Result<Request> {
        let (objects, folders, head) = self.surely(Timestamp::UNIX_EPOCH, |call| {
            Ok((ids::<ObjectFacts>(call)?, ids::<FolderFacts>(call)?, call.head))
        });
        let mut pick = |ids: &[String], none: &str| u.choose(ids).map_or(none.to_owned(), Clone::clone);
        let [object, other] = [(); 2].map(|()| pick(&objects, "o0"));
        let [folder, target] = [(); 2].map(|()| pick(&folders, "f0"));
        let b = &self.box_id;
        let folder_url = |id: &str| FolderResource::new(b, id).url(server);
        let objects = [&object, &other].map(|id| ObjectResource::new(b, id).url(server));
        let items = TargetSourceRef::to_folder(folder_url(&target));
        let subscription = format!("s{}", u.int_in_range(0..=head.last_subscription)?);
        let token: String = head.token(u.int_in_range(0..=head.clock)?);
        let name: &str = u.choose(&["a", "b", "Default"])?;
        let search: SelectionCriteria = selection(u)?;

        Ok(match u.int_in_range(0..=23)? {
            0..=2 => op::CreateObject::new(b, linked_object(u)?).into(),
            3 => op::CreateObject::new(b, linked_object(u)?.with_parent(folder_url(&folder))).into(),
            4 => op::CreateObjects::new(b, [u.arbitrary::<Upload>()?, linked_object(u)?.into()]).into(),
            5 => op::CreateFolder::new(b, Folder::new().with_parent(folder_url(&folder)).with_name(name)).into(),
            6 => op::DeleteObject::new(b, object).into(),
            7 => op::DeleteObjects::new(b, BulkDelete::new(BulkTarget::objects(objects))).into(),
            8 => op::DeleteFolder::new(b, folder).into(),
            9 => op::RenameFolder::new(b, folder, name).into(),
            10 => op::AddFlag::new(b, object, u.arbitrary::<Flag>()?).into(),
            11 => op::ReplaceFlags::new(b, object, u.arbitrary::<FlagList>()?).into(),
            12 => op::UpdateObjects::new(b, BulkUpdate::add_flags(search, [Flag::SEEN])).into(),
            13 => op::MoveToFolder::new(b, items.with_objects(objects)).into(),
            14 => op::MoveToFolder::new(b, items.with_folders([folder_url(&folder)])).into(),
            15 => op::CopyToFolder::new(b, items.with_objects(objects)).into(),
            16 => op::CopyToFolder::new(b, items.with_folders([folder_url(&folder)])).into(),
            17 => op::SearchObjects::new(b, search.with_search_scope(folder_url(&folder))).into(),
            18 => op::SearchFolders::new(b, search).into(),
            19 => op::GetFolder::new(b, folder)
                .with_list_filter(op::ListFilter::All)
                .with_attr_filter(["SubtreeSize"])
                .into(),
            20 => op::GetImdns::new(b, object).into(),
            21 => op::DeleteSubscription::new(b, subscription).into(),
            22 => op::UpdateSubscription::new(b, subscription, NmsSubscriptionUpdate::new().with_restart_token(token))
                .into(),
            _ => {
                let callback = CallbackReference::new("https://client.example.com/notify");
                op::CreateSubscription::new(
                    b,
                    NmsSubscription { filter: search.search_criteria, ..NmsSubscription::new(callback) },
                )
                .into()
            }
        })
    }
}

fn ids<F: Facts>(call: &mut Call<'_, '_>) -> std::result::Result<Vec<String>, StoreError> {
    Ok(call.all::<F>()?.iter().map(|row| call.name(F::KIND, row.id)).collect())
}

/// A message, a report on one, or a session's description, from so few ids that they meet.
fn linked_object(u: &mut Unstructured<'_>) -> Result<Object> {
    let contexts = ["chat-message", "imdn-message", "session-info-message", "group-state-message"];
    let id: &str = u.choose(&["m1", "m2"])?;
    let object = Object::new()
        .with_attribute("Message-Context", *u.choose(&contexts)?)
        .with_attribute("DispositionOriginalMessageID", id)
        .with_correlation_id(id);
    let object: Object = if u.ratio(1, 3)? { object.with_attribute("Contribution-ID", id) } else { object };
    Ok(Object { parent: u.arbitrary::<Option<Path>>()?.map(Into::into), ..object })
}

fn selection(u: &mut Unstructured<'_>) -> Result<SelectionCriteria> {
    let criteria = [
        None,
        Some(SearchCriterion::flag_unset(Flag::SEEN)),
        Some(SearchCriterion::created_objects()),
        Some(SearchCriterion::vanished_objects()),
        Some(SearchCriterion::root_folder()),
    ];
    Ok(SelectionCriteria {
        search_criteria: u.choose(&criteria)?.clone().map(Into::into),
        sort_criteria: if u.ratio(1, 4)? { Some(u.arbitrary()?) } else { None },
        ..SelectionCriteria::new(u.int_in_range(0..=4_u32)?)
    })
}
