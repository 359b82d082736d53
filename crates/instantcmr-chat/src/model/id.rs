//! Identifiers. Each is its own type, so that a user cannot be passed for a room.

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$meta:meta])* $name:ident = $wire:literal;)*) => {$(
        text_type! {
            $(#[$meta])*
            ///
            /// Any text will do, except that a URL cannot hold an id that is empty, `.` or `..`.
            #[doc(alias = $wire)]
            $name
        }

        impl crate::json::Check for $name {
            fn is_blank(&self) -> bool {
                self.0.is_empty()
            }
        }

        #[cfg(feature = "schema")]
        described_as!($name, {"type": "string", "minLength": 1});

        #[cfg(feature = "arbitrary")]
        impl crate::generate::Generate for $name {
            fn generate(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                crate::generate::id(u).map(Self)
            }
        }

        #[cfg(feature = "arbitrary")]
        arbitrary_from_generate!($name);
    )*};
}

ids! {
    /// A company, as instantCMR assigns it.
    CompanyId = "copid";
    /// A room. The client chooses it, and keeps it unique.
    RoomId = "roomxtid";
    /// A post. The client chooses a new one for each message, and keeps it across retries.
    PostId = "postxtid";
    /// A user.
    UserId = "userxtid";
    /// An organization unit.
    UnitId = "ouxtid";
    /// An integration endpoint: a company's queue of updates.
    EndpointId = "iep";
    /// An update in the feed. It stays the same when the update is delivered again.
    UpdateId = "dubmid";
    /// The handle that acknowledges one delivery of an update.
    UpdateHandle = "rhnd";
    /// One attempt to receive updates. Repeating it gives the same batch again.
    ReceiveId = "recid";
}

/// What a URL needs to name a room.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoomKey {
    /// The company that has the room.
    pub company: CompanyId,
    /// The room.
    pub id: RoomId,
}

impl RoomKey {
    /// Names a company's room.
    pub fn new(company: impl Into<CompanyId>, id: impl Into<RoomId>) -> Self {
        Self { company: company.into(), id: id.into() }
    }
}

impl From<&RoomKey> for RoomKey {
    fn from(key: &RoomKey) -> Self {
        key.clone()
    }
}
