//! The lists that a subscription's `listId` can name. Chat 5.2.2.2.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.list` | owner, list | Nothing: the list is known |
//! | `chat.member` | owner, list, member | The member |
//! | `chat.listed` | member, owner, list | The owner and the list |

use omarest_common::Address;
use omarest_common::codec::AnyUri;
use omarest_common::store::engine::{Key, to_json};

use super::event::{Event, Stored, user_key};

impl Event<'_, '_, '_> {
    pub(in crate::rules) fn set_list(&mut self, owner: &Address, list: &AnyUri, members: &[Address]) -> Stored<()> {
        self.step.rows.put(list_key("chat.list", owner, list), b"")?;
        for member in self.members(owner, list)? {
            self.step.rows.delete_unread(member_key(owner, list, &member));
            self.step.rows.delete_unread(listed_key(&member, owner, list));
        }
        for member in members {
            self.step.rows.put_unread(member_key(owner, list, member), &to_json(member)?);
            self.step.rows.put_unread(listed_key(member, owner, list), &to_json(&(owner, list))?);
        }
        for subscription in self.subscriptions(owner)?.iter().filter(|own| own.list_id() == Some(list)) {
            members.iter().try_for_each(|member| self.offer_waiting(member, subscription))?;
        }
        Ok(())
    }

    pub(super) fn has_list(&mut self, owner: &Address, list: &AnyUri) -> Stored<bool> {
        Ok(self.step.rows.get(&list_key("chat.list", owner, list))?.is_some())
    }

    pub(super) fn members(&mut self, owner: &Address, list: &AnyUri) -> Stored<Vec<Address>> {
        self.all(&list_key("chat.member", owner, list))
    }

    /// The lists that a user is on, with their owners.
    pub(super) fn lists_with(&mut self, member: &Address) -> Stored<Vec<(Address, AnyUri)>> {
        self.all(&user_key("chat.listed", member))
    }
}

fn list_key(table: &str, owner: &Address, list: &AnyUri) -> Key {
    user_key(table, owner).text(list.as_str())
}

fn member_key(owner: &Address, list: &AnyUri, member: &Address) -> Key {
    list_key("chat.member", owner, list).text(&member.canonical())
}

fn listed_key(member: &Address, owner: &Address, list: &AnyUri) -> Key {
    user_key("chat.listed", member).text(&owner.canonical()).text(list.as_str())
}
