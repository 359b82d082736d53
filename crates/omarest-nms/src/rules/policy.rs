//! What NMS leaves to the provider.

use std::time::Duration;

use crate::common::Refusal;
use crate::common::exceptions::TOO_MANY_RESOURCES;
use crate::cpm::DEFAULT_FOLDER;
use crate::model::Path;
use crate::store::engine::{policy, seconds};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

policy! {
    /// A provider's choices. A request past a limit is refused with 403 and POL2008, naming it.
    pub struct Policy {
        /// Where objects with no parent are [filed](super::default_parent). Default: `/Default`.
        default_folder: Path = DEFAULT_FOLDER.into(), with_default_folder(impl Into<Path>);
        /// Folders that only the server files into (POL1031), and that clients cannot rename
        /// (POL1030), move or delete. Default: none; the root always stays as it is.
        reserved_folders: Vec<Path> = Vec::new(), with_reserved_folders(impl Into<Vec<Path>>);
        /// How long after being stored an object expires. Default: never.
        #[serde(deserialize_with = "seconds::optional")]
        object_lifetime: Option<Duration> = None, with_object_lifetime(impl Into<Option<Duration>>);
        /// How long a deletion is remembered. A restart token from before a forgotten one gets a
        /// box reset. Default: 30 days.
        #[serde(deserialize_with = "seconds::deserialize")]
        deletion_retention: Duration = DAY * 30, with_deletion_retention(Duration);
        /// A `text/plain` payload of up to this many bytes becomes the attribute `TextContent`
        /// (NMS 5.1.9). Default: none does, as CPM wants an SMS to keep its payload.
        inline_text_bytes: Option<usize> = None, with_inline_text_bytes(impl Into<Option<usize>>);
        /// The lifetime of a subscription that asks for none. Default: one day.
        #[serde(deserialize_with = "seconds::deserialize")]
        subscription_duration: Duration = DAY, with_subscription_duration(Duration);
        /// Longer lifetimes are cut to this. Default: 30 days.
        #[serde(deserialize_with = "seconds::deserialize")]
        max_subscription_duration: Duration = DAY * 30, with_max_subscription_duration(Duration);
        /// The most entries in one batch; more come with a cursor. Default: 1,000.
        max_entries: usize = 1_000, with_max_entries(usize);
        /// The most events in one list; more go in the next. Default: 1,000.
        max_events: usize = 1_000, with_max_events(usize);
        /// The most items that one bulk request names. Default: 1,000.
        max_bulk_items: usize = 1_000, with_max_bulk_items(usize);
        /// The most criteria in a search, a sort or a filter. Default: 100.
        max_criteria: usize = 100, with_max_criteria(usize);
        /// The most flags on an object. Default: 256.
        max_flags: usize = 256, with_max_flags(usize);
        /// The most attributes that a client gives an object or folder. Default: 1,000.
        max_attributes: usize = 1_000, with_max_attributes(usize);
        /// The largest object, folder or subscription, as XML and without a payload. Default: 1 MiB.
        max_metadata_bytes: usize = 1 << 20, with_max_metadata_bytes(usize);
        /// The most bytes in a flag or a folder's name. Default: 1,024.
        max_name_bytes: usize = 1_024, with_max_name_bytes(usize);
        /// The most levels of folders below the root. Default: 64.
        max_depth: usize = 64, with_max_depth(usize);
        /// The most objects and folders in a box, apart from the root. Default: 1,000,000.
        max_items: usize = 1_000_000, with_max_items(usize);
        /// The most active subscriptions to a box. Default: 100.
        max_subscriptions: usize = 100, with_max_subscriptions(usize);
        /// The most bytes of payloads and metadata that a box's objects and folders take, flags
        /// apart. Default: no limit.
        // Left out when unset, so that a stored mailbox keeps its form. That needs it to be last.
        #[serde(skip_serializing_if = "Option::is_none")]
        max_stored_bytes: Option<u64> = None, with_max_stored_bytes(impl Into<Option<u64>>);
    }
}

/// Refuses a count past its limit.
pub(super) fn within(count: usize, limit: usize, what: &str) -> Result<(), Refusal> {
    if count > limit {
        return Err(TOO_MANY_RESOURCES.refusal([&format!("the limit is {limit} {what}")]));
    }
    Ok(())
}
