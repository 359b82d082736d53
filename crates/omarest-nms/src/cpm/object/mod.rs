//! Typed views of the objects in a CPM store. CPM Message Store 5.3.

mod attributes;
mod call_log;
pub(crate) mod content;
mod documents;
mod envelope;
mod files;
mod imdn;
mod kind;
mod media;
mod message;
mod mime;
mod rcs;

use self::attributes::{Reader, Writer};
pub use self::call_log::{CallDisposition, CallLog, CallType};
pub use self::documents::{FileTransferHistory, GroupStateObject, SessionInfo};
pub use self::envelope::{Direction, Envelope};
pub use self::files::TransferredFile;
pub use self::imdn::ImdnObject;
pub use self::kind::Kind;
pub(crate) use self::kind::is_conference_info;
pub use self::media::Media;
pub use self::message::{Message, MessageContext};
use super::Error;
use crate::codec::multipart::Part;
use crate::{AttributeName, Flag, Object, Parent, Upload};

/// Gives every view the same conversions, on top of its own `read` and `write`.
macro_rules! views {
    ($($(#[$doc:meta])* $kind:ident($view:ident),)*) => {
        /// The view of whichever kind an object is.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum AnyObject {
            $($(#[$doc])* $kind($view),)*
            /// An object that the profile does not define, such as a voicemail, as it came.
            Other(Upload),
        }

        impl AnyObject {
            /// Classifies an object and reads it. Give the payload if it has been fetched.
            ///
            /// # Errors
            ///
            /// If the object is of a CPM kind, and an attribute or the payload is missing or wrong.
            pub fn from_object(object: &Object, payload: Option<&Part>) -> Result<Self, Error> {
                match Kind::of(object, payload) {
                    $(Kind::$kind => $view::from_object(object, payload).map(Self::$kind),)*
                    Kind::Other => Ok(Self::Other(Upload::new(object.clone()).with_payload(payload.cloned()))),
                }
            }

            /// Builds the object and its payload.
            ///
            /// # Errors
            ///
            /// As each view's `to_upload`.
            pub fn to_upload(&self) -> Result<Upload, Error> {
                match self {
                    $(Self::$kind(view) => view.to_upload(),)*
                    Self::Other(upload) => Ok(upload.clone()),
                }
            }

            /// Which kind this is.
            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$kind(_) => Kind::$kind,)*
                    Self::Other(_) => Kind::Other,
                }
            }

            /// What the view has no field for: flags, URLs and unknown attributes.
            pub fn object(&self) -> &Object {
                match self {
                    $(Self::$kind(view) => &view.object,)*
                    Self::Other(upload) => &upload.object,
                }
            }
        }

        $(impl From<$view> for AnyObject {
            fn from(view: $view) -> Self {
                Self::$kind(view)
            }
        }

        impl $view {
            /// Reads an object. Give the payload if it has been fetched.
            ///
            /// # Errors
            ///
            /// If the object is of another kind, or an attribute or the payload is missing or wrong.
            pub fn from_object(object: &Object, payload: Option<&Part>) -> Result<Self, Error> {
                Kind::$kind.check(object, payload)?;
                Self::read(Reader::new(object, payload))
            }

            /// Reads an object with its payload, as a server receives them.
            ///
            /// # Errors
            ///
            /// As [`from_object`](Self::from_object).
            pub fn from_upload(upload: &Upload) -> Result<Self, Error> {
                Self::from_object(&upload.object, upload.payload.as_ref())
            }

            /// Builds the object and its payload, ready to be created in a store.
            ///
            /// # Errors
            ///
            /// If values contradict each other, `object` has an attribute that a field also sets,
            /// or the payload cannot be written.
            pub fn to_upload(&self) -> Result<Upload, Error> {
                let mut writer = Writer::new(&self.object);
                let payload = self.write(&mut writer)?;
                let upload = writer.finish(payload)?;
                Kind::$kind.check(&upload.object, upload.payload.as_ref())?;
                Ok(upload)
            }

            /// Names the folder to create the object in. With none, the store chooses.
            #[must_use]
            pub fn with_parent(mut self, folder: impl Into<Parent>) -> Self {
                self.object.parent = Some(folder.into());
                self
            }

            /// Sets a flag.
            #[must_use]
            pub fn with_flag(mut self, flag: impl Into<Flag>) -> Self {
                self.object = self.object.with_flag(flag);
                self
            }

            /// Adds a value to an attribute that this view has no field for.
            #[must_use]
            pub fn with_attribute(mut self, name: impl Into<AttributeName>, value: impl Into<String>) -> Self {
                self.object = self.object.with_attribute(name, value);
                self
            }
        })*
    };
}

views! {
    /// A chat message, an SMS or an MMS.
    Message(Message),
    /// A record of a file transfer.
    FileTransfer(FileTransferHistory),
    /// The start of a session.
    SessionInfo(SessionInfo),
    /// The members of a group at one moment.
    GroupState(GroupStateObject),
    /// A file on its own.
    Media(Media),
    /// A disposition notification.
    Imdn(ImdnObject),
    /// A record of a call.
    CallLog(CallLog),
}

impl AnyObject {
    /// Classifies and reads an object with its payload, as a server receives them.
    ///
    /// # Errors
    ///
    /// As [`from_object`](Self::from_object).
    pub fn from_upload(upload: &Upload) -> Result<Self, Error> {
        Self::from_object(&upload.object, upload.payload.as_ref())
    }

    /// The sender, recipients and so on, for the kinds that are message objects.
    pub fn envelope(&self) -> Option<&Envelope> {
        match self {
            Self::Message(Message { envelope, .. })
            | Self::FileTransfer(FileTransferHistory { envelope, .. })
            | Self::SessionInfo(SessionInfo { envelope, .. })
            | Self::GroupState(GroupStateObject { envelope, .. })
            | Self::Imdn(ImdnObject { envelope, .. }) => Some(envelope),
            Self::Media(_) | Self::CallLog(_) | Self::Other(_) => None,
        }
    }
}
