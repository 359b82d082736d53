//! The configuration's Chat lists, brought into the store.

use std::sync::Arc;

use omarest_chat::rules::ChatEngine;
use omarest_common::store::StoreError;
use omarest_common::store::engine::{Key, Rows};
use omarest_common::{Address, AnyUri};

use crate::config::List;
use crate::{Database, now, random};

/// A list lets its owner act for its members, so one that has left the configuration is emptied. A row remembers
/// which came from there.
pub(crate) async fn store(database: &Database, chat: Arc<ChatEngine>, lists: Vec<List>) -> Result<(), StoreError> {
    let names: Vec<(Address, AnyUri)> = lists.iter().map(|list| (list.owner.clone(), list.id.clone())).collect();
    let work = database.spawn(move |tx| {
        let (mut rows, key): (Rows<'_>, Key) = (Rows::new(tx), Key::new("server.lists"));
        let before: Vec<(Address, AnyUri)> = rows.load(&key)?.unwrap_or_default();
        if names.is_empty() { rows.delete(key) } else { rows.save(key, &names) }?;
        rows.commit()?;
        for (owner, id) in before.into_iter().filter(|name| !names.contains(name)) {
            chat.set_list(tx, owner, id, None::<Address>, now(), &mut random)?;
        }
        lists.iter().try_for_each(|list| chat.set_list(tx, &list.owner, &list.id, &list.members, now(), &mut random))
    });
    work.await
}
