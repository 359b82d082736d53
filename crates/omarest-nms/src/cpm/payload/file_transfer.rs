//! The document of a file transfer history object.

use std::borrow::Cow;

use super::{AddressList, NO_NAMESPACE};
use crate::codec::multipart::cid_to_content_id;
use crate::codec::{AnyUri, Element, Enumeration, Extensions, Unrecognized};
use crate::cpm::{Error, cpim};

/// Which files were sent, and to whom. CPM Message Store 5.3.2 and Appendix E.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "file-transfer", namespace = NO_NAMESPACE)]
#[non_exhaustive]
pub struct FileTransfer {
    /// Whether it went to one party or to a group.
    #[oma(name = "file-transfer-type")]
    pub file_transfer_type: FileTransferType,
    /// For a group: those invited, or a pre-defined group's address.
    #[oma(name = "invited-participants")]
    pub invited_participants: Option<AddressList>,
    /// The CPIM headers that asked for notifications; see [`imdn_headers`](Self::imdn_headers).
    pub imdn: Option<String>,
    /// SDP lines that describe the files. Older clients put them in each file object instead.
    #[oma(required)]
    pub sdp: Option<String>,
    /// One for each file that is stored with the document.
    #[oma(name = "file-object")]
    pub file_object: Vec<FileObject>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl FileTransfer {
    /// The headers in [`imdn`](Self::imdn), which are none if it is absent or empty.
    ///
    /// # Errors
    ///
    /// If they are malformed.
    pub fn imdn_headers(&self) -> Result<cpim::Headers, Error> {
        // The lines are indented along with the XML.
        let lines = self.imdn.iter().flat_map(|text| text.lines()).map(str::trim_ascii);
        Vec::from_iter(lines.filter(|line| !line.is_empty())).join("\n").parse()
    }
}

/// The kind of a [`FileTransfer`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum FileTransferType {
    /// To one party.
    #[oma(name = "1-1")]
    OneToOne,
    /// To a list of recipients.
    #[oma(name = "Ad-Hoc")]
    AdHoc,
    /// To a group that has an address of its own.
    #[oma(name = "Pre-Defined")]
    PreDefined,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// A pointer to the part that holds one file.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct FileObject {
    /// The part's `cid:` URL.
    pub cid: AnyUri,
    /// The file's SDP lines, where an older client put them.
    pub sdp: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl FileObject {
    /// The Content-ID that [`cid`](Self::cid) names, without angle brackets.
    pub fn content_id(&self) -> Cow<'_, str> {
        // Appendix E repeats the end of the start tag, and implementations copy examples.
        let url = self.cid.as_str();
        cid_to_content_id(url.strip_prefix("cid>").unwrap_or(url))
    }
}
