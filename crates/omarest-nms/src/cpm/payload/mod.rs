//! The XML documents inside session info, file transfer history and group state objects.
//! CPM Message Store Appendices D to G.
//!
//! None has a namespace. Each is a [`Document`], and `from_part` also reads the form with no root
//! element that Appendix F shows.

mod addresses;
mod file_transfer;
mod group_state;
mod rootless;
mod session;

pub use self::addresses::AddressList;
pub use self::file_transfer::{FileObject, FileTransfer, FileTransferType};
pub use self::group_state::{
    GroupIcon, GroupState, GroupStatus, GroupSubject, GroupType, IconLocation, IconSource, Participant, Removal,
};
pub use self::rootless::restore_root;
pub use self::session::{Session, SessionType};
use super::{Error, imdn};
use crate::codec::multipart::Part;
use crate::codec::{Document, Namespace};

const NO_NAMESPACE: Namespace = Namespace::new("", "");

/// Any XML document of the CPM profile, told by its root.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum AnyDocument {
    /// `file-transfer`.
    FileTransfer(FileTransfer),
    /// `groupstate`.
    GroupState(GroupState),
    /// `imdn`.
    Notification(imdn::Notification),
    /// `session`.
    Session(Session),
}

impl AnyDocument {
    /// Reads the document that a part's media type announces, or gives `None` for any other type.
    ///
    /// # Errors
    ///
    /// If the part is not the document that it claims to be.
    pub fn from_part(part: &Part) -> Result<Option<Self>, Error> {
        let is = |media_type: &str| has_type(part, media_type);
        Ok(Some(if is(FileTransfer::MEDIA_TYPE) {
            Self::FileTransfer(read(part)?)
        } else if is(GroupState::MEDIA_TYPE) {
            Self::GroupState(read(part)?)
        } else if is(imdn::MEDIA_TYPE) {
            Self::Notification(read(part)?)
        } else if is(Session::MEDIA_TYPE) {
            Self::Session(read(part)?)
        } else {
            return Ok(None);
        }))
    }
}

macro_rules! in_parts {
    ($($document:ident: $media_type:literal,)*) => {$(
        impl $document {
            /// The document's media type.
            pub const MEDIA_TYPE: &str = $media_type;

            /// Reads the XML in a part, after [restoring its root](restore_root) if need be.
            ///
            /// # Errors
            ///
            /// If the part holds no such document.
            pub fn from_part(part: &Part) -> Result<Self, Error> {
                read(part)
            }

            /// Writes the XML as a part of type [`MEDIA_TYPE`](Self::MEDIA_TYPE).
            ///
            /// # Errors
            ///
            /// If a value holds a character that XML cannot.
            pub fn to_part(&self) -> Result<Part, Error> {
                write(self, Self::MEDIA_TYPE)
            }
        }
    )*};
}

in_parts! {
    FileTransfer: "Application/X-CPM-File-Transfer",
    GroupState: "application/group-state-object+xml",
    Session: "Application/X-CPM-Session",
}

pub(super) fn has_type(part: &Part, media_type: &str) -> bool {
    part.content_type().is_some_and(|own| own.essence().eq_ignore_ascii_case(media_type))
}

pub(super) fn read<D: Document>(part: &Part) -> Result<D, Error> {
    let (bytes, options) = omarest_rcs::__private::xml_of(part)?;
    Ok(match restore_root(&options.decode(bytes)?) {
        Some(text) => options.with_charset("utf-8").read(text)?,
        None => options.read(bytes)?,
    })
}

pub(super) fn write(document: &impl Document, media_type: &str) -> Result<Part, Error> {
    Ok(Part::new(media_type, document.to_xml()?))
}
