//! What each user has made the server hold.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.usage` | user | [`Usage`], while it is not nothing |
//! | `chat.correlator` | user, tag | The id of the session or group that was made under a client correlator |

use omarest_common::Address;
use omarest_common::store::engine::{Key, to_json};
use serde::{Deserialize, Serialize};

use super::event::{Answer, Event, Stored, user_key};
use crate::rules::refusals::too_many;

/// About what the keys, timers and indexes around one row take.
const OVERHEAD_BYTES: u64 = 256;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Usage {
    pub(super) sessions: usize,
    pub(super) bytes: u64,
}

impl Usage {
    pub(super) fn bytes(bytes: u64) -> Self {
        Self { sessions: 0, bytes }
    }
}

/// What a session's or a group's row remembers, to give it all back at its end.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Claim {
    pub(super) bytes: u64,
    pub(super) tag: Option<String>,
}

/// How much storing a value counts for.
pub(super) fn weight(value: &impl Serialize) -> Stored<u64> {
    Ok(to_json(value)?.len() as u64 + OVERHEAD_BYTES)
}

/// Keeps the correlators of different kinds of creation apart. No `kind` has a line break in it.
pub(super) fn tag(kind: &str, correlator: Option<&str>) -> Option<String> {
    correlator.filter(|correlator| !correlator.is_empty()).map(|correlator| format!("{kind}\n{correlator}"))
}

impl Event<'_, '_, '_> {
    /// # Errors
    /// POL2008 past a quota.
    pub(super) fn charge(&mut self, user: &Address, more: Usage) -> Answer<()> {
        let key: Key = user_key("chat.usage", user);
        let usage: Usage = self.step.rows.load(&key)?.unwrap_or_default();
        let usage: Usage = Usage { sessions: usage.sessions + more.sessions, bytes: usage.bytes + more.bytes };
        if more.sessions > 0 && usage.sessions > self.cx.policy.max_sessions {
            return Err(too_many("sessions", self.cx.policy.max_sessions).into());
        }
        if usage.bytes > self.cx.policy.max_stored_bytes {
            return Err(too_many("stored bytes", self.cx.policy.max_stored_bytes).into());
        }
        Ok(self.step.rows.save(key, &usage)?)
    }

    pub(super) fn refund(&mut self, user: &Address, less: Usage) -> Stored<()> {
        let key: Key = user_key("chat.usage", user);
        let mut usage: Usage = self.step.rows.load(&key)?.unwrap_or_default();
        usage.sessions = usage.sessions.saturating_sub(less.sessions);
        usage.bytes = usage.bytes.saturating_sub(less.bytes);
        if usage == Usage::default() { self.step.rows.delete(key) } else { self.step.rows.save(key, &usage) }
    }

    /// The id of what `user` has made under a [`tag`].
    pub(super) fn tagged(&mut self, user: &Address, tag: Option<&str>) -> Stored<Option<String>> {
        tag.map_or(Ok(None), |tag| self.step.rows.load(&tag_key(user, tag)))
    }

    /// Counts a new session or group for its originator, and remembers its tag.
    pub(super) fn claim(
        &mut self,
        user: &Address,
        id: &str,
        row: &impl Serialize,
        tag: Option<String>,
    ) -> Answer<Claim> {
        let bytes: u64 = weight(row)?;
        self.charge(user, Usage { sessions: 1, bytes })?;
        if let Some(tag) = &tag {
            self.step.rows.save(tag_key(user, tag), &id)?;
        }
        Ok(Claim { bytes, tag })
    }

    pub(super) fn release(&mut self, user: &Address, claim: &Claim) -> Stored<()> {
        if let Some(tag) = &claim.tag {
            self.step.rows.delete_unread(tag_key(user, tag));
        }
        self.refund(user, Usage { sessions: 1, bytes: claim.bytes })
    }
}

fn tag_key(user: &Address, tag: &str) -> Key {
    user_key("chat.correlator", user).text(tag)
}
