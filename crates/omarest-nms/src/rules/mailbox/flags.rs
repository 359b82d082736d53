//! Reading and changing flags. NMS 6.3 and 6.4.

use super::call::{Call, Kind};
use super::rows::Id;
use crate::common::exceptions::INVALID_INPUT;
use crate::common::{Refusal, Resource};
use crate::model::FlagList;
use crate::operations::{
    AddFlag, FlagAddition, FlagRemoval, FlagState, FlagsResource, GetFlag, GetFlags, RemoveFlag, ReplaceFlags,
};
use crate::rules::policy::within;

impl Call<'_> {
    pub(super) fn get_flags(&self, get: GetFlags) -> Result<FlagList, Refusal> {
        Ok(self.render_flags(self.addressed(Kind::Object, &get.resource.object_id)?))
    }

    pub(super) fn replace_flags(&mut self, replace: ReplaceFlags) -> Result<FlagList, Refusal> {
        let id: Id = self.addressed(Kind::Object, &replace.resource.object_id)?;
        self.set_flags(id, replace.replacement.flags)?;
        Ok(self.render_flags(id))
    }

    pub(super) fn get_flag(&self, GetFlag { resource, .. }: GetFlag) -> Result<FlagState, Refusal> {
        let id: Id = self.addressed(Kind::Object, &resource.object_id)?;
        let is_set: bool = self.store().object(id).metadata.has_flag(&resource.flag);
        Ok(if is_set { FlagState::Set } else { FlagState::NotSet })
    }

    pub(super) fn add_flag(&mut self, AddFlag { resource, .. }: AddFlag) -> Result<FlagAddition, Refusal> {
        let id: Id = self.addressed(Kind::Object, &resource.object_id)?;
        let mut flags: FlagList = self.flags(id);
        if !flags.insert(&resource.flag) {
            return Ok(FlagAddition::AlreadySet);
        }
        self.set_flags(id, flags)?;
        Ok(FlagAddition::Added(Some(resource.url(self.server))))
    }

    pub(super) fn remove_flag(&mut self, RemoveFlag { resource, .. }: RemoveFlag) -> Result<FlagRemoval, Refusal> {
        let id: Id = self.addressed(Kind::Object, &resource.object_id)?;
        let mut flags: FlagList = self.flags(id);
        flags.remove(&resource.flag);
        let was_set: bool = self.mailbox.store.set_flags(id, flags);
        Ok(if was_set { FlagRemoval::Removed } else { FlagRemoval::NotSet })
    }

    pub(super) fn flags(&self, id: Id) -> FlagList {
        self.store().object(id).metadata.flags.clone().unwrap_or_default()
    }

    pub(super) fn set_flags(&mut self, id: Id, flags: FlagList) -> Result<(), Refusal> {
        let flags: FlagList = self.checked_flags(flags)?;
        self.mailbox.store.set_flags(id, flags);
        Ok(())
    }

    /// The flags alone, without the list's URL, if the policy allows them.
    pub(super) fn checked_flags(&self, flags: FlagList) -> Result<FlagList, Refusal> {
        within(flags.len(), self.policy().max_flags, "flags")?;
        for flag in &flags {
            within(flag.as_str().len(), self.policy().max_name_bytes, "bytes in a name")?;
            if flag.as_str().is_empty() {
                return Err(INVALID_INPUT.refusal(["flag"]));
            }
        }
        let flags: FlagList = flags.into_iter().collect();
        self.check_storable(&flags)?;
        Ok(flags)
    }

    fn render_flags(&self, id: Id) -> FlagList {
        self.flags(id).with_resource_url(FlagsResource::new(self.box_id(), Kind::Object.name(id)).url(self.server))
    }
}
