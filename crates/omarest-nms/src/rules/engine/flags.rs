//! Reading and changing flags. NMS 6.3 and 6.4.

use super::call::Call;
use super::rows::{Kind, ObjectRow};
use crate::common::Refusal;
use crate::common::exceptions::INVALID_INPUT;
use crate::engine::hooks::Failure;
use crate::model::FlagList;
use crate::operations::{AddFlag, FlagAddition, FlagRemoval, FlagState, GetFlag, GetFlags, RemoveFlag, ReplaceFlags};
use crate::rules::policy::within;

impl Call<'_, '_> {
    pub(super) fn get_flags(&mut self, get: GetFlags) -> Result<FlagList, Failure> {
        self.addressed_object(&get.resource.object_id).map(|row| self.render_flags(&row))
    }

    pub(super) fn replace_flags(&mut self, replace: ReplaceFlags) -> Result<FlagList, Failure> {
        let mut row: ObjectRow = self.addressed_object(&replace.resource.object_id)?;
        self.set_flags(&mut row, replace.replacement.flags)?;
        Ok(self.render_flags(&row))
    }

    pub(super) fn get_flag(&mut self, GetFlag { resource, .. }: GetFlag) -> Result<FlagState, Failure> {
        let is_set: bool = self.addressed_object(&resource.object_id)?.facts.flags.contains(&resource.flag);
        Ok(if is_set { FlagState::Set } else { FlagState::NotSet })
    }

    pub(super) fn add_flag(&mut self, AddFlag { resource, .. }: AddFlag) -> Result<FlagAddition, Failure> {
        let mut row: ObjectRow = self.addressed_object(&resource.object_id)?;
        let mut flags: FlagList = row.facts.flag_list();
        if !flags.insert(&resource.flag) {
            return Ok(FlagAddition::AlreadySet);
        }
        self.set_flags(&mut row, flags)?;
        Ok(FlagAddition::Added(Some(self.own_url(&resource))))
    }

    pub(super) fn remove_flag(&mut self, RemoveFlag { resource, .. }: RemoveFlag) -> Result<FlagRemoval, Failure> {
        let mut row: ObjectRow = self.addressed_object(&resource.object_id)?;
        let mut flags: FlagList = row.facts.flag_list();
        flags.remove(&resource.flag);
        let was_set: bool = self.store_flags(&mut row, flags)?;
        Ok(if was_set { FlagRemoval::Removed } else { FlagRemoval::NotSet })
    }

    pub(super) fn set_flags(&mut self, row: &mut ObjectRow, flags: FlagList) -> Result<(), Failure> {
        self.store_flags(row, self.checked_flags(flags)?)?;
        Ok(())
    }

    /// The flags alone, without the list's URL, if the policy allows them.
    pub(super) fn checked_flags(&self, flags: FlagList) -> Result<FlagList, Refusal> {
        within(flags.len(), self.policy.max_flags, "flags")?;
        for flag in &flags {
            within(flag.as_str().len(), self.policy.max_name_bytes, "bytes in a name")?;
            if flag.as_str().is_empty() {
                return Err(INVALID_INPUT.refusal(["flag"]));
            }
        }
        let flags: FlagList = flags.into_iter().collect();
        self.check_storable(&flags)?;
        Ok(flags)
    }

    fn render_flags(&self, row: &ObjectRow) -> FlagList {
        row.facts.flag_list().with_resource_url(self.url_below(Kind::Object, row.id, "/flags"))
    }
}
