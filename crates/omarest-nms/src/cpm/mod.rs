//! The CPM profile of NMS: typed views of stored objects and folders, and the formats inside them.
//! CPM Message Store 5.3.
//!
//! A view builds an NMS object and reads one back. Whatever it has no field for, from flags to
//! attributes that it does not know, stays in its `object` field.
//!
//! ```
//! use omarest_nms::Flag;
//! use omarest_nms::cpm::{AnyObject, Direction, Envelope, Message};
//!
//! let envelope = Envelope::new(Direction::In, "tel:+12025550101", ["tel:+12025550100"]);
//! let sms = Message::sms(envelope, "On my way").with_flag(Flag::SEEN);
//!
//! let upload = sms.to_upload()?;
//! assert_eq!(upload.object.attribute("Message-Context"), Some("pager-message"));
//! assert_eq!(upload.object.correlation_tag.as_deref(), Some("On my way"));
//!
//! assert_eq!(AnyObject::from_upload(&upload)?, AnyObject::Message(sms));
//! # Ok::<(), omarest_nms::cpm::Error>(())
//! ```

#[cfg(feature = "arbitrary")]
mod arbitrary;
pub mod correlation;
mod folder;
pub(crate) mod object;
pub mod payload;

use omarest_rcs::__private::{date, error, macros};
#[doc(inline)]
pub use omarest_rcs::{Error, ErrorKind, cpim, imdn, sdp};

pub use self::folder::{AnyFolder, ConversationFolder, Layout, SessionFolder, UserFolder};
pub(crate) use self::folder::{DEFAULT_FOLDER, folder_name};
pub(crate) use self::object::content::{Content, group_claim, has_group_document};
pub(crate) use self::object::is_conference_info;
pub use self::object::{
    AnyObject, CallDisposition, CallLog, CallType, Direction, Envelope, FileTransferHistory, GroupStateObject,
    ImdnObject, Kind, Media, Message, MessageContext, SessionInfo, TransferredFile,
};
